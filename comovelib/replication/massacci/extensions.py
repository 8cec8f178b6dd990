"""Beyond the paper: when the exact likelihood matters, and which test has size and power."""

import numpy as np

from comovelib.replication.massacci.simulation import THRESHOLDS, cfiml, simulate
from comovelib.replication.processes import garch
from comovelib.replication.study import Study, grid
from comovelib.threshold.exact import fit_exact
from comovelib.threshold.model import Markets
from comovelib.threshold.returns import devolatilise
from comovelib.threshold.testing import ERRORS, coarse_grid, hansen_bound, null_draw, sup_lr

SIZES = {"paper": (0.5, 0.2), "large": (1.5, 1.5)}
DAYS, DRAWS = 1000, 19


def selection_experiment(
    rng: np.random.Generator, jumps: str, selection: float
) -> dict[str, float]:
    markets, truth = simulate(rng, SIZES[jumps], 1.0, 0.2, DAYS, selection), SIZES[jumps][0]
    estimate, std_error = cfiml(markets)
    exact, _, estimated_selection = fit_exact(markets, THRESHOLDS)
    return {
        "CFIML bias": estimate - truth,
        "CFIML mse": (estimate - truth) ** 2,
        "CFIML size": abs(estimate - truth) > 1.96 * std_error,
        "exact bias": exact.jumps[0] - truth,
        "exact mse": (exact.jumps[0] - truth) ** 2,
        "exact selection": 0.5 if np.isnan(estimated_selection) else estimated_selection,
    }


def simulate_markets(rng: np.random.Generator, shocks: str, jump: float) -> Markets:
    """1,000 days of a GARCH target and source, with known volatilities and correlation near 0.6.

    The target loses `jump` standard deviations more when the source falls by more than 1.5.
    "fat" shocks are bivariate Student-t with 5 degrees of freedom. "bent" ones are Gaussian, but
    the target follows the source's falls with a slope of 0.8 and its rises with 0.4.
    """
    source, noise = rng.standard_normal((2, DAYS))
    if shocks == "fat":
        source, noise = np.array([source, noise]) / np.sqrt(rng.chisquare(5, DAYS) / 3)
    bend = 0.2 * (np.sqrt(2 / np.pi) - np.abs(source)) if shocks == "bent" else 0.0
    source_returns = garch(source[None], 0.08, 0.9)[0]
    target = 0.6 * source + bend + 0.8 * noise - jump * (source_returns < -1.5)
    standardised = np.array([target / target.std(), source])
    returns = garch(standardised, 0.08, 0.9)
    return devolatilise(returns.T, (returns / standardised).T)


def bootstrap_rejects(markets: Markets, errors: str, rng: np.random.Generator) -> bool:
    """The 5% test with 19 draws, which is decided by the first draw to reach the statistic."""
    found = sup_lr(markets)
    draws = (sup_lr(null_draw(markets, found, errors, rng)).statistic for _ in range(DRAWS))
    return all(draw < found.statistic for draw in draws)


def size_and_power(rng: np.random.Generator, shocks: str, jump: float) -> dict[str, bool]:
    markets = simulate_markets(rng, shocks, jump)
    # Ten thresholds a market keep the study affordable; the public test searches the full grid.
    grids = [coarse_grid(levels)[::2] for levels in markets.levels.T]
    statistic, bound, *_ = hansen_bound(markets, grids, 99, rng)
    rejections = {errors: bootstrap_rejects(markets, errors, rng) for errors in ERRORS}
    return {"hansen": bool(np.sum(bound >= statistic) < 5), **rejections}


SELECTION = Study(
    "massacci-selection",
    selection_experiment,
    grid(jumps=list(SIZES), selection=[0.1, 0.5, 0.9]),
    300,
)
TESTS = Study(
    "massacci-tests",
    size_and_power,
    grid(shocks=["gaussian", "fat", "bent"], jump=[0.0])
    + grid(shocks=["gaussian", "fat"], jump=[0.5]),
    400,
)
