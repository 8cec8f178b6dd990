from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import comovelib as cl


def test_pairwise_puts_targets_in_rows_and_drops_nan_by_pair():
    returns = pd.DataFrame({"a": [1.0, 1, 1], "b": [2.0, 2, np.nan], "c": [3.0, 3, 3]})
    table = cl.pairwise(
        lambda y, x, k: SimpleNamespace(pvalue=k * y.sum() + x.mean()), returns, k=10
    )
    assert table.loc["a", "b"] == 22
    assert table.loc["c", "a"] == 91
    assert np.isnan(np.diag(table)).all()


def test_pairwise_gives_each_pair_its_own_stream(pair):
    def draw(target, source, rng):
        return SimpleNamespace(pvalue=rng.random())

    serial = cl.pairwise(draw, pair, rng=1)
    pd.testing.assert_frame_equal(serial, cl.pairwise(draw, pair, rng=1, n_jobs=2))
    assert serial.loc["a", "b"] != serial.loc["b", "a"]


def test_pairwise_mask_follows_missing_rows(pair):
    mask = np.arange(1000) >= 800
    pair.iloc[:100, 0] = np.nan
    direct = cl.forbes_rigobon_test(pair["a"][100:], pair["b"][100:], crisis=mask[100:])
    assert cl.pairwise(cl.forbes_rigobon_test, pair, crisis=mask).loc["a", "b"] == direct.pvalue


def test_pairwise_names_the_failing_pair(pair):
    with pytest.raises(ValueError, match=r"Target 'a', source 'c'.*constant"):
        cl.pairwise(cl.forbes_rigobon_test, pair.assign(c=1.0), crisis=np.arange(1000) > 500)


def test_false_discovery_correction_and_heat_map(rng, ax):
    returns = rng.normal(size=(400, 4))
    returns[:, 1] += 2 * returns[:, 0]
    raw, adjusted = (cl.pairwise(cl.recurrence_test, returns, fdr=fdr) for fdr in (None, "bh"))
    expected = multipletests(raw.stack().dropna(), method="fdr_bh")[1]
    np.testing.assert_allclose(adjusted.stack().dropna(), expected)
    dots = cl.plot_pvalues(adjusted, ax).collections[0].get_offsets()
    assert dots.tolist() == [[1, 0], [0, 1]]


def test_moving_windows_are_labelled_by_their_last_day(pair):
    found = cl.moving_window(cl.recurrence_test, pair["a"], pair["b"], window=300, step=350)
    assert found.index.equals(pair.index[[299, 649, 999]])
    assert found.iloc[1] == cl.recurrence_test(pair["a"][350:650], pair["b"][350:650]).pvalue
