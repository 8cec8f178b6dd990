import numpy as np
import pytest

import comovelib as cl
from comovelib.replication.massacci.extensions import TESTS, simulate_markets
from comovelib.threshold.inputs import default_grid
from comovelib.threshold.likelihood import Likelihood
from comovelib.threshold.bootstrap import coarse_grid, null_draw, sup_lr


def test_statistic_equals_fitting_every_threshold_in_full(rng):
    markets = simulate_markets(rng, "fat", 0.5)
    found, levels = sup_lr(markets), markets.y * markets.scale
    likelihood = Likelihood(markets, [default_grid(levels[:, 0]), coarse_grid(levels[:, 1])])
    nulls = [
        likelihood.maximise((i, 0), without=[0]).loglik for i in range(len(likelihood.grids[0]))
    ]
    i = int(np.searchsorted(likelihood.grids[0], found.null_thresholds[0]))
    assert nulls[i] == pytest.approx(max(nulls), abs=1e-4)
    best = max(likelihood.maximise((i, j)).loglik for j in range(len(likelihood.grids[1])))
    assert found.statistic == pytest.approx(2 * (best - max(nulls)), abs=1e-3)


def test_wild_draws_remove_a_jump(rng):
    markets = simulate_markets(rng, "gaussian", 1.0)
    found = sup_lr(markets)
    draws = [sup_lr(null_draw(markets, found, "wild", rng)).statistic for _ in range(10)]
    assert max(draws) < found.statistic / 2


def test_stored_size_and_power():
    rates = TESTS.table()["wild"]
    assert rates.loc[["gaussian", "fat"], 0.0].between(0.02, 0.08).all()
    assert (rates.xs(0.5, level="jump") > 0.5).all()


@pytest.mark.parametrize("method", ["bootstrap", "hansen"])
def test_finds_a_large_jump_in_the_right_direction(rng, method):
    source, noise = rng.normal(size=(2, 600))
    target = 0.4 * source + noise - 2.5 * (source < -1.2)
    test = cl.threshold_test(target, source, method=method, n_resamples=39, rng=0)
    assert test.pvalue == 1 / 40
    assert test.estimate > 0.8
    assert test.threshold == pytest.approx(1.2, abs=0.15)
