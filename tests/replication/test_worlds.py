"""The worlds are what chapter 6 says they are, and the defaults hold their size in them."""

import numpy as np
import pytest
from scipy import stats

from comovelib.replication.comparison.simulation import BOOTSTRAPS, COMPARISON, NULL_IS_FALSE
from comovelib.replication.comparison.worlds import crisis_days, crisis_in, simulate

DAYS = 200_000


def test_mixed_burst_has_the_covariances_of_the_correlation_rise(rng):
    crisis = crisis_days(DAYS)
    for world in ("mixed burst", "correlation rise"):
        pair = np.array(simulate(rng, world, DAYS))
        np.testing.assert_allclose(np.cov(pair[:, crisis]), [[4, 3], [3, 4]], rtol=0.1)


def test_each_awkward_feature_is_there(rng):
    y, x = simulate(rng, "different hours", DAYS)
    assert stats.spearmanr(y[1:], x[:-1]).statistic == pytest.approx(0.24, abs=0.02)
    assert np.mean(simulate(rng, "stale prices", DAYS)[0] == 0) == pytest.approx(0.2, abs=0.005)
    assert stats.skew(simulate(rng, "skewed factor", DAYS)[1]) < -0.3
    x = simulate(rng, "leverage", DAYS)[1]
    assert stats.spearmanr(x[:-1], np.abs(x[1:])).statistic < -0.02
    y, x = simulate(rng, "Clayton", DAYS)
    assert np.mean((y < -3) & (x < -3)) > 2 * np.mean((y > 3) & (x > 3))
    x, crisis = simulate(rng, "real volatility", 2500)[1], crisis_in("real volatility", 2500)
    assert x[crisis].std() > 1.5 * x[~crisis].std()


@pytest.mark.parametrize("test", ["box", "mirror", "step", "step, dated", "concordance"])
def test_stored_size_is_at_most_eight_per_cent(test):
    rates = COMPARISON.table()[test].xs(2500, level="days")
    assert COMPARISON.replications >= 1000
    assert rates.drop(NULL_IS_FALSE[test.partition(",")[0]]).max() <= 0.08


def test_stored_size_of_the_mirror_test_with_its_own_volatilities():
    assert BOOTSTRAPS.table()["mirror"].max() <= 0.08


def test_stored_power_is_at_least_95_per_cent():
    rates = COMPARISON.table().xs(2500, level="days")
    assert rates.loc["correlation rise", ["box", "concordance"]].min() >= 0.95
    assert rates.loc["threshold jump", ["mirror", "step", "step, dated"]].min() >= 0.95
