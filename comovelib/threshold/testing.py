"""Tests of no contagion from the second market to the first, whose threshold then means nothing."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from comovelib.core.arguments import Seed, check_choice, check_integer
from comovelib.core.resampling import resampling_pvalue
from comovelib.core.results import HypothesisTest
from comovelib.core.sample import series_sample
from comovelib.threshold.inputs import MIN_GRID_DAYS, default_grid, quantiles, require_distinct
from comovelib.threshold.likelihood import Likelihood, Maximum, Search
from comovelib.threshold.model import Estimates, Markets, daily_loglik
from comovelib.threshold.returns import MIN_ROWS, devolatilise

SOURCE_THRESHOLDS = 20
ERRORS = ("wild", "gaussian", "empirical")


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ThresholdTest(HypothesisTest):
    """A test of threshold contagion, whose `estimate` is the jump in the target.

    Attributes
    ----------
    threshold : float
        The source's loss at which the statistic is largest.
    """

    threshold: float

    def _details(self) -> dict[str, Any]:
        return {"threshold": self.threshold, "jump": self.estimate}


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


def sup_lr(markets: Markets) -> SupLR:
    """Twice the best gain from a positive jump, over the source's thresholds.

    The target's threshold stays at its estimate under the null. That makes the search a line
    and not a plane, and costs nothing in validity since each draw is treated alike.
    """
    levels = markets.levels
    likelihood = Likelihood(markets, [default_grid(levels[:, 0]), coarse_grid(levels[:, 1])])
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
    if errors == "gaussian":
        u = rng.standard_normal((days, 2)) @ np.linalg.cholesky(shocks).T
    elif errors == "empirical":
        u = u[rng.integers(days, size=days)]
    else:
        explained = u[:, 1] * shocks[0, 1] / shocks[1, 1]
        u[:, 0] = explained + rng.choice([-1.0, 1.0], days) * (u[:, 0] - explained)
    w = replace(markets, y=means + u)
    return replace(markets, y=w.y + reverse * w.crises(found.null_thresholds)[:, :1])


def hansen_bound(
    markets: Markets, grids: list[np.ndarray], draws: int, rng: np.random.Generator
) -> tuple[float, np.ndarray, float, float]:
    """Appendix C: the standardised statistic, draws of its bound, the jump and the threshold."""
    likelihood = Likelihood(markets, grids)
    cell, null = likelihood.best_one_way()
    restricted = likelihood.estimates(null)
    baseline = daily_loglik(markets, likelihood.thresholds(cell), restricted)
    search, gains, jumps = Search(likelihood), [], []
    for j in range(len(grids[1])):
        cell, maximum = search.best(j)
        estimates = likelihood.estimates(maximum)
        gains.append(daily_loglik(markets, likelihood.thresholds(cell), estimates) - baseline)
        jumps.append(estimates.jumps[0])
    centred = gains - np.mean(gains, axis=1, keepdims=True)
    spread = np.linalg.norm(centred, axis=1).clip(1e-12)
    standardised = np.sum(gains, axis=1) / spread
    batches = np.diff(np.r_[0:draws:256, draws])
    bound = [
        (rng.standard_normal((size, len(baseline))) @ centred.T / spread).max(axis=1)
        for size in batches
    ]
    j = int(np.argmax(standardised))
    return float(standardised[j]), np.concatenate(bound), float(jumps[j]), float(grids[1][j])


def threshold_test(
    target: Any,
    source: Any,
    *,
    method: str = "bootstrap",
    errors: str = "wild",
    n_resamples: int = 199,
    rng: Seed = None,
) -> ThresholdTest:
    """Test that the target's loss does not jump when the source's crosses some threshold.

    The model is that of `threshold_contagion`, and contagion in the other direction is allowed
    under the null. The model's link between the shocks is a straight line, so a smooth bend in
    it, such as stronger dependence in the lower tail, can be taken for a jump. So can a
    correlation that is higher whenever the source is volatile.

    Parameters
    ----------
    target, source : Series or array
        At least 200 returns each. Series align on their index.
    method : {"bootstrap", "hansen"}
        The largest likelihood ratio for a positive jump over 20 thresholds, against bootstrap
        draws; or the standardised ratio of the paper's Appendix C on the full grid, against a
        bound that rejects very seldom and counts a jump of either sign.
    errors : {"wild", "gaussian", "empirical"}
        How the bootstrap makes shocks. ``"wild"`` keeps the source's, and gives a random sign to
        the part of the target's that it does not explain. ``"gaussian"`` rejects too often
        under fat tails. ``"empirical"`` resamples pairs: it allows a bend, and has little power.
    n_resamples : int
        Draws from the null distribution.
    rng : int or Generator, optional
        Seed.

    Returns
    -------
    ThresholdTest

    Examples
    --------
    >>> source, noise = np.random.default_rng(0).normal(size=(2, 1000))
    >>> target = 0.5 * source + noise - 1.5 * (source < -1.5)
    >>> cl.threshold_test(target, source, n_resamples=19, rng=0).pvalue
    0.05
    """
    check_choice(method, "method", ("bootstrap", "hansen"))
    check_choice(errors, "errors", ERRORS)
    n_resamples = check_integer(n_resamples, "n_resamples", 1)
    sample = series_sample(target=target, source=source, min_rows=MIN_ROWS)
    require_distinct(sample, "target and source")
    markets, generator = devolatilise(sample.values), np.random.default_rng(rng)
    grids = list(map(default_grid, markets.levels.T))
    if method == "hansen":
        statistic, null, jump, threshold = hansen_bound(markets, grids, n_resamples, generator)
    else:
        found = sup_lr(markets)
        statistic, jump, threshold = found.statistic, found.jump, found.threshold
        draws = (null_draw(markets, found, errors, generator) for _ in range(n_resamples))
        null = np.array([sup_lr(resampled).statistic for resampled in draws])
    return ThresholdTest(
        name="Standardised likelihood ratio"
        if method == "hansen"
        else f"Sup-LR test, {errors} bootstrap",
        statistic=float(statistic),
        pvalue=resampling_pvalue(statistic, null),
        estimate=jump,
        null_distribution=null,
        threshold=threshold,
    )
