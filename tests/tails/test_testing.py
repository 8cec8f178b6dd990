import numpy as np
import pytest
from arch.bootstrap import optimal_block_length
from scipy import signal, stats

import comovelib as cl
from comovelib.replication.escanciano_hualde.simulation import simulate


@pytest.mark.parametrize(("dgp", "low", "high"), [(2, 0.02, 0.09), (4, 0.97, 1)])
def test_size_and_power_at_lag_five(dgp, low, high):
    def experiment(rng):
        y, x = simulate(rng, 600, 0.1, dgp)
        return cl.tail_test(np.roll(y, 5), x, lag=5, tail=0.1, n_resamples=99, rng=rng).pvalue

    assert low <= np.mean(cl.monte_carlo(experiment, 300, rng=0) <= 0.05) <= high


def test_persistence_finds_the_lag_and_its_direction(rng, ax):
    y, x = simulate(rng, 2000, 0.1, 4)
    found = cl.tail_persistence(np.roll(y, 3), x, lags=range(1, 6), rng=0)
    assert found.table["statistic"].idxmax() == 3
    assert found.table.loc[3, "statistic"] > 2 * found.table.loc[3, "critical_value"]
    assert cl.tail_test(x, np.roll(y, 3), lag=3, rng=0).pvalue > 0.01
    np.testing.assert_array_equal(
        found.plot(ax).lines[0].get_ydata(), found.table["critical_value"]
    )


def test_block_length_is_the_longer_of_the_two(rng):
    y, x = rng.normal(size=1000), signal.lfilter([1], [1, -0.8], rng.normal(size=1000))
    expected = np.ceil(optimal_block_length(x)["circular"].iloc[0])
    assert cl.tail_test(y, x, n_resamples=9).block_length == expected > 10


def test_band_covers_the_gaussian_curve():
    def covered(rng):
        y, x = rng.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 400).T
        fit = cl.integrated_regression(y, x, confidence=0.9, n_resamples=199, rng=rng)
        truth = -0.5 * stats.norm.pdf(fit.curve.index)
        return ((fit.band["lower"] < truth) & (truth < fit.band["upper"])).all()

    assert 0.84 < cl.monte_carlo(covered, 300, rng=0).mean() < 0.96


def test_curves_equal_their_definitions_with_ties(pair, ax):
    y, x = pair.round(1).to_numpy().T
    fit = cl.integrated_regression(y, x, lag=2, n_resamples=19)
    y, x = y[2:], x[:-2]
    np.testing.assert_array_equal(fit.curve.index, np.unique(x))
    np.testing.assert_allclose(fit.mes, [y[x <= c].mean() for c in np.unique(x)], atol=1e-12)
    weights = stats.norm.cdf(-1, x, x.std(ddof=1) * len(x) ** -0.2)
    assert fit.smoothed_mes([-1]).item() == pytest.approx(np.average(y, weights=weights))
    assert np.isfinite(fit.smoothed_mes([-500]).item())
    np.testing.assert_array_equal(fit.plot(ax).lines[1].get_ydata(), fit.curve)
    assert "lag 2" in repr(fit)


def test_eta_is_the_copula_less_independence(rng):
    y, x = rng.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 50_000).T
    eta = cl.distributional_dependence(y, x, quantiles=[0.5])
    assert eta.iat[0, 0] == pytest.approx(np.arcsin(0.5) / (2 * np.pi), abs=0.003)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tail": 0}, "tail must"),
        ({"tail": 5}, "tail must"),
        ({"tail": 1e-4}, "tail is empty"),
        ({"lag": 1000}, "lag 1000"),
        ({"lag": -1}, "lag must"),
        ({"block_length": 0}, "block_length"),
        ({"block_length": 2.5}, "block_length"),
        ({"block_length": 1000}, "block_length"),
        ({"measure": "K"}, "measure"),
        ({"n_resamples": 0}, "n_resamples"),
    ],
)
def test_bad_options(pair, options, message):
    with pytest.raises(ValueError, match=message):
        cl.tail_test(pair["a"], pair["b"], **options)


def test_sources_that_are_never_low_together(pair):
    with pytest.raises(ValueError, match="tail is empty"):
        cl.tail_test(pair["a"], np.c_[pair["b"], 0.1 * pair["a"] - pair["b"]])


@pytest.mark.parametrize("options", [{"form": "crash"}, {"measure": "distribution"}])
def test_few_joint_events_warn(pair, options):
    with pytest.warns(cl.SmallSampleWarning, match="2.5 joint tail events"):
        cl.tail_test(pair["a"], pair["b"], **options)
