"""Fit the threshold model by any of its three estimators."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from comovelib.core.arguments import Seed, check_choice, check_integer
from comovelib.core.results import chi2_test
from comovelib.core.warnings import FitWarning, SmallSampleWarning, warn
from comovelib.threshold import inputs
from comovelib.threshold.exact import fit_exact
from comovelib.threshold.instruments import best_threshold, give, instrument_basis
from comovelib.threshold.likelihood import Likelihood, Search
from comovelib.threshold.model import Estimates, Markets, check_pair, daily_loglik, draw
from comovelib.threshold.result import ThresholdFit

EXACT_DRAWS = 100
WALD = ("statistic", "df", "pvalue")


def fit_threshold_model(
    y: Any,
    exog: Any,
    *,
    thresholds: Any = None,
    scale: Any = None,
    method: str = "cfiml",
    degree: int = 6,
    grid: Any = None,
    robust: bool = False,
    rng: Seed = None,
) -> ThresholdFit:
    """Fit two markets that each jump when the other crosses a threshold.

    The model is equations (1) and (2) of Massacci (2006), with correlated shocks u::

        y[i] = intercept[i] + exog[i] @ slopes[i] + contagion[i] 1{scale[j] y[j] > c[j]} + u[i]

    A crisis is a *high* value of y. For returns, `threshold_contagion` prepares the inputs.

    Parameters
    ----------
    y : DataFrame or array
        Two columns.
    exog : pair of arrays
        Each market's predetermined regressors, without an intercept. Put a common regressor in
        both. Each market needs at least one that the other lacks.
    thresholds : pair of float, optional
        The thresholds c. By default they are estimated on `grid`.
    scale : DataFrame or array, optional
        Two positive columns, such as the volatilities by which y was divided.
    method : {"cfiml", "give", "exact"}
        The paper's normalised Gaussian likelihood; instrumental variables; or the likelihood
        with the probability of each equilibrium estimated. The last matters when both jumps are
        large; it allows no negative jump, and takes any unknown thresholds from the first.
    degree : int
        Highest power of the other market's regressors that ``"give"`` uses as an instrument.
    grid : pair of arrays, optional
        Thresholds to try. By default those that put 0.5% to 20% of days in crisis, in about
        300 steps of a power of ten.
    robust : bool
        Sandwich standard errors and Wald tests, for ``"cfiml"`` and ``"give"``. Use them if the
        shocks have fat tails, when the usual ones for a jump are far too small. They need some
        tens of crisis days.
    rng : int or Generator, optional
        Seed for the bootstrap standard errors of ``"exact"``; by default a fixed one.

    Returns
    -------
    ThresholdFit

    Warns
    -----
    FitWarning
        If a market's own regressors are not significant, a threshold is on the edge of its
        grid, or the optimiser did not converge.
    SmallSampleWarning
        If a market has fewer than ten crisis or calm days.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=(20000, 2))
    >>> y = cl.simulate_threshold_model(x, contagion=(0.5, 0.2), thresholds=(1, 1), rng=1)
    >>> fit = cl.fit_threshold_model(y, (x[:, 0], x[:, 1]), thresholds=(1, 1))
    >>> fit.contagion.round(1).tolist()
    [0.5, 0.2]
    """
    sample, labels = inputs.two_markets(y, "y", inputs.MIN_ROWS)
    markets, names = inputs.read_markets(sample, exog, scale)
    return fit_markets(markets, labels, names, thresholds, method, degree, grid, rng, robust)


def fit_markets(
    markets: Markets,
    labels: pd.Index,
    names: list[list[str]],
    thresholds: Any,
    method: str,
    degree: int = 6,
    grid: Any = None,
    rng: Seed = None,
    robust: bool = False,
) -> ThresholdFit:
    check_choice(method, "method", ("cfiml", "give", "exact"))
    if robust and method == "exact":
        raise ValueError(
            "robust=True needs a smooth criterion, and the exact likelihood has steps. "
            "Use method='cfiml' or 'give'."
        )
    degree = check_integer(degree, "degree", 1, 12)
    specific, levels = inputs.specific_columns(markets), markets.levels
    if thresholds is not None and grid is not None:
        raise ValueError("Pass thresholds or a grid to search, not both.")
    if thresholds is not None:
        grids = list(check_pair(thresholds, "thresholds")[:, None])
    else:
        grids = list(map(inputs.default_grid, levels.T)) if grid is None else inputs.read_grid(grid)
    inputs.require_both_regimes(
        levels, grids, labels, "grid" if thresholds is None else "thresholds"
    )

    surface, selection = None, None
    if method == "give":
        chosen, estimates = _fit_give(markets, specific, grids, degree, robust)
        loglik = float(daily_loglik(markets, chosen, estimates).sum())
    else:
        likelihood = Likelihood(markets, grids)
        if thresholds is None:
            search = Search(likelihood)
            cell, maximum = search.best()
            surface = pd.DataFrame(search.surface, *map(pd.Index, grids))
        else:
            cell, maximum = (0, 0), likelihood.maximise((0, 0))
        if robust:
            maximum = likelihood.robust(cell, maximum)
        chosen, estimates = likelihood.thresholds(cell), likelihood.estimates(maximum)
        loglik = maximum.loglik
    std_errors = partial(_from_covariances, estimates)
    if method == "exact":
        estimates, loglik, selection = fit_exact(markets, chosen)
        seed = int(np.random.default_rng(0 if rng is None else rng).integers(2**63))
        bare = replace(markets)  # the result need not carry the cached arrays
        std_errors = partial(_bootstrap_exact, bare, chosen, estimates, selection, seed)

    tests = [
        chi2_test("", coefficients[own], covariance[own[:, None], own])
        for coefficients, covariance, own in zip(
            estimates.coefficients, estimates.covariances, specific, strict=True
        )
    ]
    terms, codes = _terms(*map(tuple, names))
    index = pd.MultiIndex([labels, terms], codes, verify_integrity=False)
    days = markets.crises(chosen).sum(axis=0)
    wald = {key: np.array([getattr(test, key) for test in tests]) for key in WALD}
    fit = ThresholdFit(
        contagion=pd.Series(estimates.jumps, labels, copy=False),
        thresholds=pd.Series(chosen, labels, copy=True),  # the lazy bootstrap holds `chosen`
        crisis_days=pd.Series(days, labels, copy=False),
        params=pd.Series(np.concatenate(estimates.coefficients), index, copy=False),
        covariance=pd.DataFrame(estimates.shocks, labels, labels),
        loglik=loglik,
        identification=pd.DataFrame(wald, labels, copy=False),
        surface=surface,
        selection=selection,
        converged=estimates.converged,
        method=method,
        _levels=levels,
        _std_errors=std_errors,
    )
    _warn_of_doubts(fit, grids, [test.pvalue for test in tests])
    return fit


@lru_cache(maxsize=16)
def _terms(*names: tuple[str, ...]) -> tuple[pd.Index, np.ndarray]:
    """The distinct terms of both equations, and each parameter's market and term by position.

    Remembered, since pandas is slow to build an index of text, and a simulation repeats it.
    """
    terms = [(i, term) for i, own in enumerate(names) for term in ("intercept", *own, "contagion")]
    distinct = list(dict.fromkeys(term for _, term in terms))
    return pd.Index(distinct), np.array([(i, distinct.index(term)) for i, term in terms]).T


def _fit_give(
    markets: Markets, specific: list[np.ndarray], grids: list[np.ndarray], degree: int, robust: bool
) -> tuple[np.ndarray, Estimates]:
    x = markets.regressors
    bases = [instrument_basis(x[i], x[1 - i][:, specific[1 - i]], degree) for i in (0, 1)]
    # A market's threshold appears in the other's equation.
    chosen = np.array(
        [
            grid[best_threshold(markets, 1 - i, bases[1 - i], grid) if len(grid) > 1 else 0]
            for i, grid in enumerate(grids)
        ]
    )
    designs = [markets.design(i, chosen) for i in (0, 1)]
    fits = map(partial(give, robust=robust), markets.y.T, designs, bases)
    coefficients, covariances = zip(*fits, strict=True)
    residuals = markets.y.T - [designs[i] @ coefficients[i] for i in (0, 1)]
    return chosen, Estimates(coefficients, covariances, np.cov(residuals, ddof=0))


def _from_covariances(estimates: Estimates) -> np.ndarray:
    return np.sqrt(np.abs(np.concatenate([np.diag(part) for part in estimates.covariances])))


def _bootstrap_exact(
    markets: Markets, thresholds: np.ndarray, estimates: Estimates, selection: float, seed: int
) -> np.ndarray:
    rng, means, draws = np.random.default_rng(seed), estimates.means(markets), []
    selection = 0.5 if np.isnan(selection) else selection
    for _ in range(20 * EXACT_DRAWS):
        y = draw(
            rng, means, estimates.jumps, thresholds / markets.scale, estimates.shocks, selection
        )
        resampled = replace(markets, y=y)
        if np.ptp(resampled.crises(thresholds) * 1, axis=0).all():
            draws.append(np.concatenate(fit_exact(resampled, thresholds)[0].coefficients))
        if len(draws) == EXACT_DRAWS:
            return np.std(draws, axis=0, ddof=1)
    raise ValueError("The fitted model almost never has a crisis. Use lower thresholds.")


def _warn_of_doubts(fit: ThresholdFit, grids: list[np.ndarray], pvalues: list[float]) -> None:
    if not fit.converged:
        warn("The optimiser did not converge. Try thresholds with more crisis days.", FitWarning)
    markets = zip(fit.thresholds.items(), fit.crisis_days, grids, pvalues, strict=True)
    for (label, threshold), days, grid, pvalue in markets:
        if len(grid) > 1 and threshold in (grid[0], grid[-1]):
            warn(
                f"The threshold of market {label!r}, {threshold:g}, is on the edge of its grid. "
                "Look at the surface, or widen the grid.",
                FitWarning,
            )
        if pvalue > 0.05:
            warn(
                f"The regressors specific to market {label!r} are not significant (p = "
                f"{pvalue:.2f}), so contagion is weakly identified. Add stronger ones to exog.",
                FitWarning,
            )
        if min(days, len(fit._levels) - days) < 10:
            warn(
                f"Market {label!r} has {days} crisis days in {len(fit._levels)}, so the standard "
                "errors are rough. Use a less extreme threshold.",
                SmallSampleWarning,
            )
