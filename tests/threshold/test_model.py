import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

import comovelib as cl
from comovelib.replication.massacci.simulation import intercepts, simulate
from comovelib.threshold import _kernels
from comovelib.threshold._normaliser import expand
from comovelib.threshold.likelihood import Likelihood
from comovelib.threshold.model import Estimates, Markets, daily_loglik, region_e

SIGNS = [(1.2, 0.7), (-1.2, -0.7), (1.2, -0.7), (-1.2, 0.7), (0.0, 0.7)]


def by_quadrature(a1, a2, b1, b2, rho):
    def strip(x):
        high, low = special.ndtr((np.array([[a2], [a2 - b2]]) - rho * x) / np.sqrt(1 - rho**2))
        return np.exp(-x * x / 2) / np.sqrt(2 * np.pi) * (high - low)

    edges = np.linspace(a1 - b1, a1, 9)
    return sum(integrate.fixed_quad(strip, *edges[k : k + 2], n=40)[0] for k in range(8))


@pytest.mark.parametrize("rho", [-0.99, -0.5, 0.0, 0.6, 0.9, 0.99])
@given(
    st.floats(-4, 6),
    st.floats(-4, 6),
    st.floats(-8, 8),
    st.floats(-8, 8),
    st.sampled_from([0.03, 0.2, 1]),
)
def test_rectangle_equals_scipy(rho, a1, a2, b1, b2, shrink):
    jumps = shrink * np.array([b1, b2])
    ours = region_e(np.array([[a1, a2]]), jumps, np.array([[1, rho], [rho, 1]]))[0]
    assert ours == pytest.approx(by_quadrature(a1, a2, *jumps, rho), abs=1e-9)


@pytest.mark.parametrize("jumps", SIGNS)
def test_density_integrates_to_one(jumps):
    # Cell edges fall on the thresholds, so the midpoint rule never straddles a jump.
    axis = 0.5 + 0.04 * (np.arange(-225, 225) + 0.5)
    y = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    markets = Markets(y, (np.ones((len(y), 1)),) * 2, np.ones(y.shape))
    estimates = Estimates(
        (np.r_[0.2, jumps[0]], np.r_[-0.1, jumps[1]]), (), np.array([[1.2, 0.5], [0.5, 0.8]])
    )
    density = np.exp(daily_loglik(markets, np.array([0.5, 0.5]), estimates))
    assert density.sum() * 0.04**2 == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("jumps", [*SIGNS, (4.0, 3.0)])
def test_derivatives_equal_finite_differences(rng, jumps):
    markets = simulate(rng, (0.5, 0.2), 1.0, 0.2, 200)
    markets = Markets(markets.y, markets.regressors, rng.uniform(0.5, 2, (200, 2)))
    likelihood = Likelihood(markets, [np.array([1.0]), np.array([1.3])])
    theta = likelihood.start((0, 0))
    theta[likelihood.jumps] = jumps

    def evaluate(point):
        gradient, information = np.empty(9), np.empty((9, 9))
        state = point, likelihood.problem, likelihood.expansion
        expand(*state)
        value = _kernels.evaluate(*state, gradient, information)
        return np.r_[value, gradient], information

    first, information = evaluate(theta)
    slopes = (
        np.array([evaluate(theta + h)[0] - evaluate(theta - h)[0] for h in 1e-5 * np.eye(9)]) / 2e-5
    )
    np.testing.assert_allclose(first[1:], slopes[:, 0], rtol=1e-6, atol=1e-4)
    np.testing.assert_allclose(information, -slopes[:, 1:], rtol=1e-6, atol=1e-4)


@pytest.mark.parametrize("jumps", SIGNS)
def test_simulated_outcomes_solve_the_equations(jumps):
    y = cl.simulate_threshold_model(
        np.zeros((50_000, 2)), contagion=jumps, thresholds=(0.5, 0.5), rng=0
    )
    shocks = np.random.default_rng(0).standard_normal((50_000, 2))
    kept = np.isclose(y - np.array(jumps) * (y > 0.5)[:, ::-1], shocks).all(axis=1)
    no_solution = max(-by_quadrature(0.5, 0.5, *jumps, 0.0), 0)
    assert 1 - kept.mean() == pytest.approx(no_solution, abs=0.005 if no_solution else 0)


@pytest.mark.parametrize(
    ("jumps", "selection"), [((0.0, 0.2), 0.5), ((1.5, 1.0), 0.1), ((1.5, 1.0), 0.9)]
)
def test_appendix_b_gives_the_simulated_crisis_probability(rng, jumps, selection):
    markets = simulate(rng, jumps, 1.0, 0.2, 200_000, selection)
    np.testing.assert_allclose((markets.y > 1.64).mean(axis=0), 0.2, atol=0.003)
    if jumps[0] == 0:
        assert intercepts(jumps, 1.0, 0.2, selection)[0] == pytest.approx(
            1.64 - 2**0.5 * special.ndtri(0.8)
        )
