"""CAViaR against the usual recipe: 10,000 random starts, then Nelder-Mead from the best ten."""

import time
from functools import partial
from itertools import product

import numpy as np
from numba import njit
from scipy.optimize import minimize

import comovelib as cl
from benchmarks.timing import Finding, growth, once, peak_memory, speed_up


@njit(cache=True)
def check_loss(beta, y, start, theta):
    b0, b1, b2, b3 = beta
    if not 0 <= b2 <= 0.999:
        return np.inf
    q, total = start, 0.0
    for t in range(2, len(y)):
        q = b2 * q + (b0 + b1 * (y[t - 1] - b2 * y[t - 2]) + b3 * abs(y[t - 1]))
        total += (y[t] - q) * (theta - (y[t] < q))
    return total / (len(y) - 2)


@njit(cache=True)
def screen(starts, y, start, theta):
    return np.array([check_loss(beta, y, start, theta) for beta in starts])


def random_starts(y, theta, rng):
    problem = (y, np.quantile(y[:300], theta), theta)
    starts = rng.uniform([-1, -1, 0, -1], [1, 1, 0.999, 1], (10_000, 4))
    best = starts[np.argsort(screen(starts, *problem))[:10]]
    options = {"xatol": 1e-6, "fatol": 1e-10}
    return min(minimize(check_loss, b, problem, "Nelder-Mead", options=options).fun for b in best)


def run():
    prices, rng = cl.datasets.world_indices(), np.random.default_rng(0)
    random_starts(rng.normal(size=200), 0.1, rng)  # compile
    cl.fit_caviar(rng.normal(size=200), 0.1)
    ours, baseline, gaps = [], [], []
    for market, theta in product(["brazil", "mexico", "argentina", "chile"], np.arange(1, 20) / 20):
        y = cl.log_returns(prices[market]).to_numpy(copy=True)
        ours.append(once(partial(cl.fit_caviar, y, theta)))
        start = time.perf_counter()
        loss = random_starts(y, theta, rng)
        baseline.append(time.perf_counter() - start)
        gaps.append(cl.fit_caviar(y, theta).loss / loss - 1)
    detail = f"{1000 * np.mean(baseline):.0f} ms over {1000 * np.mean(ours):.2f} ms"
    name = f"CAViaR, mean of {len(gaps)} fits: times faster"
    yield Finding(name, sum(baseline) / sum(ours), at_least=15, detail=detail)
    better = f"lower by more than 1e-6 in {np.sum(np.array(gaps) < -1e-6)} fits"
    yield Finding("CAViaR: worst relative excess loss", max(gaps), at_most=1e-6, detail=better)

    # Ten markets end to end, in units of their own standard deviations.
    series = [cl.log_returns(prices[market]).to_numpy() for market in prices]
    long = np.concatenate([y / y.std() for y in series])[:50_000]
    small, large = (partial(cl.fit_caviar, y, 0.05) for y in (long[:5000], long))
    yield speed_up("CAViaR, 50,000 days", large, partial(random_starts, long, 0.05, rng), rounds=3)
    yield growth("CAViaR", small, large, at_most=np.inf)
    yield Finding("CAViaR, 50,000 days: peak MB", peak_memory(large), at_most=1000)
