"""The kernels against the definitions, applied to each resample in full."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import comovelib as cl
from comovelib.core.warnings import silenced


def quantile(values, share):
    return np.sort(values, axis=0)[int(np.ceil(round(share * len(values), 9))) - 1]


def function(measure, y, x, sample_y, sample_x, tail):
    """A measure's values at every point searched; the tuning comes from the sample."""
    corner = quantile(sample_x, tail)
    points = np.vstack([sample_x[(sample_x <= corner).all(axis=1)], corner])
    below = (x[None] <= points[:, None]).all(axis=2)
    if measure == "irf":
        return below @ (y - y.mean()) / len(y)
    if measure == "mes":
        bandwidth = sample_x.std(axis=0, ddof=1) * len(x) ** -0.2
        logs = special.log_ndtr((points[:, None] - x) / bandwidth).sum(axis=2)
        return special.softmax(logs, axis=1) @ y - y.mean()
    if measure == "correlation":
        columns = (x * below[-1][:, None]).T
        return np.array([np.corrcoef(y, z)[0, 1] if np.ptp(z) * np.ptp(y) else 0 for z in columns])
    events = y <= sample_y[sample_y <= quantile(sample_y, tail), None]
    return (events - events.mean(axis=1, keepdims=True)) @ below.T / len(y)


def check(measure, target, source, lag, tail, length, form="mean"):
    options = {"lag": lag, "tail": tail, "measure": measure, "form": form, "crash_quantile": 0.2}
    with silenced():
        test = cl.tail_test(target, source, n_resamples=12, block_length=length, rng=5, **options)
    y, x = target[lag:], source[: len(source) - lag]
    y = {"mean": y, "volatility": y**2, "crash": 1.0 * (y <= quantile(y, 0.2))}[form]
    n, observed = len(y), function(measure, y, x, y, x, tail)
    starts = np.random.default_rng(5).integers(n, size=(12, -(-n // length)))
    draws = (starts[:, :, None] + np.arange(length)).reshape(12, -1)[:, :n] % n
    null = [np.abs(function(measure, y[d], x[d], y, x, tail) - observed).max() for d in draws]
    assert test.statistic == pytest.approx(np.abs(observed).max(), abs=1e-10)
    np.testing.assert_allclose(test.null_distribution, null, atol=1e-9)


@pytest.mark.parametrize("measure", ["irf", "mes", "correlation", "distribution"])
@given(
    seed=st.integers(0, 10**6),
    lag=st.integers(0, 5),
    tail=st.sampled_from([0.3, 0.5, 1.0]),
    length=st.integers(1, 9),
    kind=st.sampled_from(["continuous", "tied", "binary", "several"]),
    form=st.sampled_from(["mean", "volatility", "crash"]),
)
def test_equals_the_definition(measure, seed, lag, tail, length, kind, form):
    rng = np.random.default_rng(seed)
    target, source = rng.normal(size=70), rng.normal(size=(70, 1))
    if kind == "tied":
        target, source = target.round(), source.round(1)
    elif kind == "binary":
        source = np.sign(source) + 0.5
    elif kind == "several":
        source = (source + 0.5 * rng.normal(size=(70, 3))).round(1)
    check(measure, target, source, lag, tail, length, "mean" if measure == "distribution" else form)


@pytest.mark.parametrize("measure", ["irf", "mes", "correlation", "distribution"])
def test_extreme_outlier(rng, measure):
    target, source = rng.normal(size=600), rng.normal(size=(600, 1))
    source[7] = -60
    check(measure, target, source, 0, 0.1, 2)
