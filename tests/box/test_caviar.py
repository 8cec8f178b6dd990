import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import comovelib as cl
from comovelib.box import _kernels
from comovelib.box.quantile_path import fit_path
from comovelib.core.warnings import silenced
from comovelib.replication.cappiello.simulation import simulate


def recursion(params, y, theta, dummies):
    b0, b1, b2, b3, *shifts = params
    q = np.full(len(y), np.quantile(y[:300], theta))
    for t in range(2, len(y)):
        q[t] = b0 + b1 * y[t - 1] + b2 * q[t - 1] - b1 * b2 * y[t - 2] + b3 * abs(y[t - 1])
        q[t] += dummies[t] @ shifts
    return q


@given(st.integers(0, 10**6), st.integers(1, 6), st.floats(0.02, 0.98), st.booleans())
def test_quantile_regression_equals_linear_programming(seed, p, theta, ties):
    rng = np.random.default_rng(seed)
    x = np.vstack([np.ones(200), rng.normal(size=(p - 1, 200))])
    y = rng.standard_t(3, 200) + x.sum(axis=0)
    if ties:
        x, y = x.round(), y.round()
    dual = optimize.linprog(-y, A_eq=x, b_eq=np.zeros(p), bounds=(theta - 1, theta))
    loss = _kernels.quantile_regression(x, y, theta, np.zeros(p), 0.1)
    assert loss == pytest.approx(-dual.fun, rel=1e-8)


@pytest.mark.parametrize("theta", [0.05, 0.3, 0.9])
def test_path_loss_and_gradient_follow_equation_5(rng, theta):
    y, _, crisis = simulate(rng)
    dummies = crisis[:, None].astype(float)
    with silenced():
        fit = cl.fit_caviar(y, theta, dummies=crisis)
    q = recursion(fit.params, y, theta, dummies)
    np.testing.assert_allclose(fit.fitted, q, atol=1e-9)
    assert fit.loss == pytest.approx(np.mean(((y - q) * (theta - (y < q)))[2:]))
    for j, step in enumerate(1e-6 * np.eye(5)):
        up, down = (recursion(fit.params + s, y, theta, dummies) for s in (step, -step))
        np.testing.assert_allclose(fit._path.gradient[:, j], (up - down)[2:] / 2e-6, atol=1e-4)


@pytest.mark.parametrize("theta", [0.05, 0.4, 0.55])
def test_no_global_search_finds_a_lower_loss(latin, theta):
    from benchmarks.box import check_loss

    y = latin["brazil"].to_numpy(copy=True)[:1500]
    problem = (y, np.quantile(y[:300], theta), theta)
    bounds = [(-4, 4), (-1, 1), (0, 0.999), (-1, 1)]
    search = optimize.differential_evolution(check_loss, bounds, problem, rng=0, tol=1e-8)
    with silenced():
        assert cl.fit_caviar(y, theta).loss <= search.fun * (1 + 1e-6)


def test_intervals_cover_and_dq_holds_its_size():
    def experiment(rng):
        y, x, crisis = simulate(rng)
        fit, other = (cl.fit_caviar(series, 0.25, dummies=crisis) for series in (y, x))
        covered = abs(fit.params["b1"]) < 1.96 * fit.std_errors["b1"]
        return covered, fit.dq_test(other).pvalue < 0.05

    with silenced():
        coverage, size = cl.monte_carlo(experiment, 300, rng=0).mean(axis=0)
    assert 0.88 < coverage < 0.99
    assert 0.01 < size < 0.09


def test_dq_finds_a_market_that_leads(rng):
    x = rng.normal(size=2000)
    y = 0.5 * np.roll(x, 1) + rng.normal(size=2000)
    with silenced():
        assert cl.fit_caviar(y, 0.1).dq_test(cl.fit_caviar(x, 0.1)).pvalue < 1e-6


def test_units_do_not_matter(latin):
    per_cent, decimal = (cl.fit_caviar(latin["brazil"] / k, 0.1) for k in (1, 100))
    np.testing.assert_allclose(per_cent.fitted, 100 * decimal.fitted, atol=1e-4)
    assert per_cent.dq_test().statistic == pytest.approx(decimal.dq_test().statistic, rel=1e-3)


@pytest.mark.parametrize("theta", [0.1, 0.5])
def test_stale_prices_and_an_outlier_give_a_finite_fit(rng, theta):
    y = rng.normal(size=1000) * (rng.random(1000) < 0.6)
    y[500] = -50
    path = fit_path(y, theta, np.empty((1000, 0)))
    constant = np.quantile(y[2:], theta, method="inverted_cdf")
    loss, flat = (np.sum(e * (theta - (e < 0))) for e in (path.residuals, y[2:] - constant))
    assert loss <= flat * (1 + 1e-9)
    assert np.isfinite(path.inverse_curvature).all()


@pytest.mark.parametrize("quantile", [0, 1, 5, np.nan, "0.1", 1e-5])
def test_bad_quantile(pair, quantile):
    with pytest.raises(ValueError, match="quantile"):
        cl.fit_caviar(pair["a"], quantile)


def test_bad_data(pair):
    with pytest.raises(ValueError, match="Too few rows in returns"):
        cl.fit_caviar(pair["a"][:50], 0.1)
    with pytest.raises(ValueError, match="returns is constant"):
        cl.fit_caviar(np.zeros(500), 0.1)
    with pytest.raises(ValueError, match="dummies are collinear"):
        cl.fit_caviar(pair["a"], 0.1, dummies=np.c_[pair["b"] > 0, pair["b"] <= 0])


def test_plot_draws_the_fit(latin, ax):
    fit = cl.fit_caviar(latin["brazil"], 0.1)
    np.testing.assert_array_equal(fit.plot(ax).lines[1].get_ydata(), fit.fitted)
