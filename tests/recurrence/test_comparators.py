from functools import partial

import numpy as np
import pytest
from statsmodels.distributions.copula.api import GumbelCopula

import comovelib as cl
from comovelib.recurrence.comparators import FALK_MICHEL, largest_spacing_pvalue
from comovelib.replication.tan_sen_chaudhuri.simulation import correlated, delayed_extremes

TESTS = [cl.ledford_tawn_test, *(partial(cl.falk_michel_test, method=m) for m in FALK_MICHEL)]


@pytest.mark.parametrize("test", TESTS, ids=["ledford-tawn", *FALK_MICHEL])
def test_size_and_power(test):
    def rate(rho, replications):
        return np.mean(
            cl.monte_carlo(lambda g: test(*correlated(g, rho)).pvalue, replications, rng=0) < 0.05
        )

    assert 0.005 < rate(0, 400) < 0.08  # ranks make the Falk-Michel tests somewhat cautious
    assert rate(0.9, 100) > (0.1 if test is TESTS[2] else 0.9)


def test_ledford_tawn_recovers_the_logistic_parameter(rng):
    u, v = GumbelCopula(2.0).rvs(20_000, rng=rng).T
    assert cl.ledford_tawn_test(u, v, quantiles=(0.9, 0.95)).estimate == pytest.approx(
        0.5, abs=0.025
    )


@pytest.mark.parametrize("m", [3, 100, 800])
def test_largest_spacing_equals_simulation(rng, m):
    gaps = rng.dirichlet(np.ones(m + 1), 5000).max(axis=1)
    for level in (0.02, 0.5, 0.95):
        assert largest_spacing_pvalue(np.quantile(gaps, level), m) == pytest.approx(
            1 - level, abs=0.02
        )


def test_extremogram_sees_each_delay(rng):
    found = cl.extremogram(*delayed_extremes(rng, 50_000), quantiles=(0.9, 0.9), lags=range(4))
    excess = found - found[3]
    np.testing.assert_allclose(excess / excess.sum(), [1 / 6, 1 / 3, 1 / 2, 0], atol=0.03)
    assert found[3] == pytest.approx(0.1, abs=0.015)
