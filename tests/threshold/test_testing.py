import numpy as np
import pytest
from scipy import optimize, stats

import comovelib as cl
from comovelib.replication.massacci.extensions import TESTS, simulate_markets
from comovelib.threshold.bootstrap import coarse_grid, null_draw, sup_lr
from comovelib.threshold.inputs import default_grid
from comovelib.threshold.likelihood import Likelihood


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


@pytest.mark.parametrize("errors", ["mirror", "wild"])
def test_draws_remove_a_jump(rng, errors):
    markets = simulate_markets(rng, "gaussian", 1.0)
    found = sup_lr(markets)
    draws = [sup_lr(null_draw(markets, found, errors, rng)).statistic for _ in range(10)]
    assert max(draws) < found.statistic / 2


def test_stored_size_and_power():
    rates = TESTS.table()
    assert rates["wild"].loc[["gaussian", "fat"], 0.0].between(0.02, 0.08).all()
    assert rates["mirror"].loc[["gaussian", "fat", "moving"], 0.0].between(0.02, 0.08).all()
    power = rates.xs(0.5, level="jump")
    assert (power["hansen-grid"] > 3 * power["hansen"]).all()


@pytest.mark.parametrize("method", ["bootstrap", "step", "hansen", "hansen-grid"])
def test_finds_a_large_jump_in_the_right_direction(rng, method):
    source, noise = rng.normal(size=(2, 1500 if method == "step" else 600))
    target = 0.4 * source + noise - 2.5 * (source < -1.2)
    test = cl.threshold_test(target, source, method=method, n_resamples=39, rng=0)
    assert test.pvalue == 1 / 40
    assert test.estimate > 0.8
    assert test.threshold == pytest.approx(1.2, abs=0.15)


def test_mirror_draws_keep_each_days_product_of_shocks(rng):
    markets = simulate_markets(rng, "moving", 0.0)
    found = sup_lr(markets)

    def shocks(sample):
        reverse = found.null.jumps * sample.crises(found.null_thresholds)[:, :1]
        return sample.y - found.null.means(markets) - reverse

    signs = shocks(null_draw(markets, found, "mirror", rng)) / shocks(markets)
    np.testing.assert_allclose(signs.prod(axis=1), 1)
    assert abs(signs.mean()) < 0.1


def test_the_result_says_what_a_rejection_means(pair):
    test = cl.threshold_test(pair["a"], pair["b"], n_resamples=1, rng=0)
    assert "mirror" in test.name
    assert "skewness" in test.meaning
    assert test.meaning in " ".join(repr(test).split())
    assert "skewness" in test._repr_html_()


def test_a_model_with_its_own_regressors_and_grid_is_tested_as_it_is_fitted(rng):
    x, grid = rng.normal(size=(800, 2)), ([1.0], [0.5, 1.0, 1.5])
    y = cl.simulate_threshold_model(x, contagion=(0.6, 0), thresholds=(1, 1), rng=rng)
    test = cl.threshold_test(
        *-y.T, exog=tuple(x.T), lags=0, scale=1, grid=grid, n_resamples=19, rng=0
    )
    fit = cl.fit_threshold_model(y, tuple(x.T), grid=grid)
    assert test.threshold == fit.thresholds[1]
    assert test.estimate == pytest.approx(fit.contagion[0], abs=1e-3)
    assert test.pvalue == 0.05

    def minus_loglik(p):  # of the null, by a general optimiser
        means = p[:2] + p[2:4] * x + np.outer(y[:, 0] > 1, [0, p[4]])
        root = np.array([[p[5], 0], p[6:]])
        return -stats.multivariate_normal(cov=root @ root.T).logpdf(y - means).sum()

    null = -optimize.minimize(minus_loglik, [0, 0, 1, 1, 0, 1, 0, 1]).fun
    assert test.statistic == pytest.approx(2 * (fit.loglik - null), abs=1e-2)


@pytest.mark.parametrize("method", ["bootstrap", "step", "hansen-grid"])
def test_a_regressor_takes_the_credit_for_the_step_that_it_causes(rng, method):
    source, noise = rng.normal(size=(2, 1500))
    news = (source < -1.5) | (rng.random(1500) < 0.05)
    target, options = 0.4 * source + noise - 3 * news, {"method": method, "n_resamples": 19}
    without, given = (
        cl.threshold_test(target, source, exog=exog, scale=1, rng=0, **options)
        for exog in (None, (news, None))
    )
    assert without.pvalue == 0.05
    assert given.pvalue > 0.05


def test_a_grid_at_the_samples_edge_survives_draws_with_no_day_beyond_it(pair):
    edges = [[np.sort(-pair[market])[-2]] for market in "ab"]
    test = cl.threshold_test(pair["a"], pair["b"], grid=edges, scale=1, n_resamples=19, rng=0)
    assert np.isfinite(test.null_distribution).all()


def test_hansens_own_ratio_is_near_t_and_the_papers_near_half_of_it(rng):
    x, grid = rng.normal(size=(4000, 2)), ([1.0], [1.0])
    y = cl.simulate_threshold_model(x, contagion=(0.8, 0), thresholds=(1, 1), rng=rng)
    fit = cl.fit_threshold_model(y, tuple(x.T), thresholds=(1, 1))
    jump, t = fit.contagion[0], fit.contagion[0] / fit.contagion_std_errors[0]
    papers, own = (
        cl.threshold_test(*-y.T, exog=tuple(x.T), lags=0, scale=1, grid=grid, method=method)
        for method in ("hansen", "hansen-grid")
    )
    assert papers.statistic == pytest.approx(t / 2, rel=0.1)
    assert own.statistic == pytest.approx(t * (1 - 0.1 / jump / 2), rel=0.15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"crisis": [("2011", "2011")]}, "only by method='step'"),
        ({"lags": 0}, "not identified"),
        ({"lags": -1}, "lags"),
        ({"scale": 0}, "scale"),
        ({"exog": np.ones(1000)}, "exog must be a pair"),
        ({"exog": (np.ones(1000), None)}, "collinear"),
        ({"grid": ([1], [50]), "method": "step"}, "grid gives market 'b' no crisis days"),
    ],
)
def test_bad_options(pair, options, message):
    with pytest.raises(ValueError, match=message):
        cl.threshold_test(pair["a"], pair["b"], **{"scale": 1, **options})
