"""The tail tests against NumPy code that treats each draw as a new sample."""

from functools import partial

import numpy as np
from scipy import special

import comovelib as cl
from benchmarks.timing import Finding, growth, peak_memory, speed_up

DAYS, DRAWS, BLOCK = 3300, 500, 5


def resamples(n, draws):
    starts = np.random.default_rng(0).integers(n, size=(draws, -(-n // BLOCK)))
    return ((row[:, None] + np.arange(BLOCK)).ravel()[:n] % n for row in starts)


def sorting_each_draw(y, x, draws):
    points = np.sort(x)

    def curve(y, x):
        order = np.argsort(x)
        sums = np.r_[0, np.cumsum(y[order] - y.mean())] / len(y)
        return sums[np.searchsorted(x[order], points, side="right")]

    observed = curve(y, x)
    return [np.abs(curve(y[days], x[days]) - observed).max() for days in resamples(len(y), draws)]


def kernel_matrix_each_draw(y, x, tail, draws):
    points, bandwidth = np.sort(x)[: round(tail * len(x))], x.std(ddof=1) * len(x) ** -0.2

    def curve(y, x):
        weights = special.ndtr((points[:, None] - x) / bandwidth)
        return weights @ y / weights.sum(axis=1) - y.mean()

    observed = curve(y, x)
    return [np.abs(curve(y[days], x[days]) - observed).max() for days in resamples(len(y), draws)]


def ours(y, x, measure, tail):
    options = {"n_resamples": DRAWS, "block_length": BLOCK, "rng": 0}
    return cl.tail_test(y, x, measure=measure, tail=tail, **options).null_distribution


def run():
    small, large = (np.random.default_rng(1).normal(size=(2, n)) for n in (DAYS, 10 * DAYS))
    for data, floor in ((small, 10), (large, 0)):
        fast, slow = partial(ours, *data, "irf", 1), partial(sorting_each_draw, *data, DRAWS)
        np.testing.assert_allclose(fast(), slow())
        yield speed_up(f"K, {data.shape[1]:,} days", fast, slow, floor, rounds=5)
    # The baseline costs the same for each draw, so a few are timed and scaled up.
    for data, tail, few in ((small, 1, 5), (small, 0.05, 50), (large, 0.05, 1)):
        fast, slow = (
            partial(ours, *data, "mes", tail),
            partial(kernel_matrix_each_draw, *data, tail, few),
        )
        np.testing.assert_allclose(fast()[:few], slow())
        name, floor = f"T, {data.shape[1]:,} days, tail {tail}", 50 if data is small else 0
        yield speed_up(name, fast, slow, floor, rounds=3, scale=(DRAWS + 1) / (few + 1))
    for name, measure in (("K", "irf"), ("L", "correlation")):
        yield growth(name, *(partial(ours, *data, measure, 1) for data in (small, large)))
    for measure in ("irf", "mes", "correlation", "distribution"):
        peak = peak_memory(partial(ours, *large, measure, 0.05))
        yield Finding(f"{measure}, {10 * DAYS:,} days: peak MB", peak, at_most=1000)
