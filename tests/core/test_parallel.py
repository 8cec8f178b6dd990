from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import comovelib as cl


def test_one_seed_one_answer_for_any_number_of_workers(capfd):
    def draw(rng):
        return {"x": rng.normal(), "y": rng.random()}

    serial = cl.monte_carlo(draw, 40, rng=3)
    pd.testing.assert_frame_equal(serial, cl.monte_carlo(draw, 40, rng=3, n_jobs=2))
    pd.testing.assert_frame_equal(serial.head(7), cl.monte_carlo(draw, 7, rng=3))
    assert serial["x"].is_unique
    assert not serial.equals(cl.monte_carlo(draw, 40, rng=4))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("replications", [0, 2.5, True])
def test_bad_replications(replications):
    with pytest.raises(ValueError, match="replications"):
        cl.monte_carlo(lambda rng: 0, replications)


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
