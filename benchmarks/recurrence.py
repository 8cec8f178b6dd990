"""The paper's recurrence test against scipy.stats.permutation_test."""

from functools import partial

import numpy as np
from scipy import stats

import comovelib as cl
from benchmarks.timing import Finding, growth, peak_memory, speed_up


def statistic(target_gaps, source_gaps):
    target, source = np.cumsum(target_gaps), np.cumsum(source_gaps)
    answers = np.searchsorted(target, source)
    kept = (answers < len(target)) & np.r_[True, answers[1:] > answers[:-1]]
    return target[-1] / len(target) - (target[answers[kept]] - source[kept] + 1).mean()


def with_scipy(y, x):
    gaps = [np.diff(1 + np.flatnonzero(s < np.quantile(s, 0.1)), prepend=0) for s in (y, x)]
    return stats.permutation_test(gaps, statistic, n_resamples=999, vectorized=False, rng=0)


def run():
    small, large = (np.random.default_rng(0).normal(size=(2, n)) for n in (1000, 10_000))
    for data, floor in ((small, 15), (large, 0)):
        ours = partial(cl.recurrence_test, *data, null="pooled", alternative="two-sided", rng=0)
        peer = with_scipy(*data)
        np.testing.assert_allclose(ours().statistic, peer.statistic)
        assert stats.ks_2samp(ours().null_distribution, peer.null_distribution).pvalue > 1e-3
        name = f"Pooled recurrence test, {data.shape[1]:,} days"
        yield speed_up(name, ours, partial(with_scipy, *data), floor)
    shifts = [partial(cl.recurrence_test, *data, rng=0) for data in (small, large)]
    shifts[0]()
    yield growth("Shift test", *shifts)
    yield Finding("Pooled recurrence test, 10,000 days: peak MB", peak_memory(ours), at_most=1000)
