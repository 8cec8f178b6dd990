"""The largest likelihood ratio for a jump in the first market, and samples with no such jump."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from comovelib.threshold.inputs import MIN_GRID_DAYS, default_grid, quantiles
from comovelib.threshold.likelihood import Likelihood, Maximum
from comovelib.threshold.maximum import Finding
from comovelib.threshold.model import Estimates, Markets

SOURCE_THRESHOLDS = 20
ERRORS = ("mirror", "wild", "gaussian", "empirical")


@dataclass(frozen=True)
class SupLR:
    """The statistic, where it was found, and the fit under the null."""

    statistic: float
    jump: float
    threshold: float
    null: Estimates
    null_thresholds: np.ndarray


@cache
def _shares(days: int) -> np.ndarray:
    return np.geomspace(0.2, max(0.005, MIN_GRID_DAYS / days), SOURCE_THRESHOLDS)


def coarse_grid(levels: np.ndarray) -> np.ndarray:
    """Thresholds that put 20% down to 0.5% of days in crisis, in equal ratios."""
    grid = np.unique(quantiles(levels, 1 - _shares(len(levels))))
    return grid[grid < levels.max()]


def search_grids(markets: Markets, grids: list[np.ndarray] | None) -> list[np.ndarray]:
    """The thresholds that a test tries. Given ones move in if a draw has no day beyond them."""
    if grids is None:
        return [default_grid(markets.levels[:, 0]), coarse_grid(markets.levels[:, 1])]
    ordered = np.sort(markets.levels, axis=0)
    return [np.unique(grid.clip(ordered[0, i], ordered[-2, i])) for i, grid in enumerate(grids)]


def sup_lr(markets: Markets, grids: list[np.ndarray] | None = None) -> SupLR:
    """Twice the best gain from a positive jump, over the source's thresholds.

    The target's threshold stays at its estimate under the null. That makes the search a line
    and not a plane, and costs nothing in validity since each draw is treated alike.
    """
    likelihood = Likelihood(markets, search_grids(markets, grids))
    cell, null = likelihood.best_one_way()
    fits = [likelihood.maximise((cell[0], 0), null.theta)]
    for j in range(1, len(likelihood.grids[1])):
        fits.append(likelihood.approach((cell[0], j), fits[-1].theta))
    jump = likelihood.jumps[0]

    def signed_gain(fit: Maximum) -> float:
        return np.sign(fit.theta[jump]) * max(fit.loglik - null.loglik, 0)

    j = int(np.argmax(list(map(signed_gain, fits))))
    best = likelihood.maximise((cell[0], j), fits[j].theta)
    return SupLR(
        statistic=2 * max(signed_gain(best), 0.0),
        jump=float(best.theta[jump] / best.theta[jump + 1]),
        threshold=float(likelihood.grids[1][j]),
        null=likelihood.estimates(null),
        null_thresholds=likelihood.thresholds(cell),
    )


def null_draw(markets: Markets, found: SupLR, errors: str, rng: np.random.Generator) -> Markets:
    """New outcomes from the fit under the null, for the same regressors and volatilities."""
    means, shocks, days = found.null.means(markets), found.null.shocks, len(markets.y)
    reverse = found.null.jumps  # zero for the target
    u = markets.y - means - reverse * markets.crises(found.null_thresholds)[:, :1]
    if errors == "mirror":
        u *= rng.choice([-1.0, 1.0], days)[:, None]
    elif errors == "gaussian":
        u = rng.standard_normal((days, 2)) @ np.linalg.cholesky(shocks).T
    elif errors == "empirical":
        u = u[rng.integers(days, size=days)]
    else:
        explained = u[:, 1] * shocks[0, 1] / shocks[1, 1]
        u[:, 0] = explained + rng.choice([-1.0, 1.0], days) * (u[:, 0] - explained)
    w = replace(markets, y=means + u)
    return replace(markets, y=w.y + reverse * w.crises(found.null_thresholds)[:, :1])


def bootstrap_test(
    markets: Markets,
    grids: list[np.ndarray] | None,
    errors: str,
    draws: int,
    rng: np.random.Generator,
) -> Finding:
    found = sup_lr(markets, grids)
    null = [sup_lr(null_draw(markets, found, errors, rng), grids).statistic for _ in range(draws)]
    return Finding(float(found.statistic), np.array(null), found.jump, found.threshold)
