"""Tests that comovement is the same in the calm and the volatile state, or in both tails."""

from typing import Any

import numpy as np

from comovelib.core.arguments import check_choice
from comovelib.core.dummies import warn_if_thin
from comovelib.core.results import HypothesisTest, z_test
from comovelib.core.sample import Sample, series_sample
from comovelib.core.warnings import FitWarning, warn
from comovelib.regimes import _kernels, em
from comovelib.regimes.contrast import VARIANCES, contrast, long_run_test
from comovelib.regimes.fitting import check_fittable, warn_of_failure

MIN_ROWS, MIN_DAYS, THIN = 50, 5, 30


def concordance(y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Equation (3.3): 1 if both returns change in the same direction by tomorrow, -1 if not."""
    return np.sign(np.diff(y)) * np.sign(np.diff(x))


def whole_cycles(states: np.ndarray) -> slice:
    """From just after the first visit to the first state entered, to the last visit to it."""
    visits = np.flatnonzero(states == states[np.argmax(states != states[0])])
    return slice(visits[0] + 1, visits[-1] + 1)


def all_pairs_test(
    y: np.ndarray, x: np.ndarray, high: np.ndarray, low: np.ndarray
) -> HypothesisTest:
    means = [_kernels.mean_concordance(y[days], x[days]) for days in (high, low)]
    variance = sum(4 * daily.var(ddof=1) / len(daily) for daily in means)
    if not variance > 0:
        raise ValueError("target and source have identical ranks. Pass different series.")
    return z_test(
        "Kendall's tau, volatile less calm", means[0].mean() - means[1].mean(), np.sqrt(variance)
    )


def _states(sample: Sample, states: Any) -> np.ndarray:
    if states is not None:
        frame = sample.align(states, "states")
        if frame.shape[1] != 1 or (frame % 1 != 0).any(axis=None):
            raise ValueError("states must be one whole number a day, rising with volatility.")
        return frame.to_numpy()[:, 0]
    x = np.ascontiguousarray(sample.values.T)
    check_fittable(x, 2, list(sample.names))
    run = em.fit(x, 2, None, 2000, 1e-3, None)
    warn_of_failure(run)
    return run.model.viterbi(x)


def _require_days(high: np.ndarray, low: np.ndarray, name: str, remedy: str) -> None:
    fewest = int(min(high.sum(), low.sum())) if not (high & low).any() else 0
    if fewest < MIN_DAYS:
        raise ValueError(
            f"{name} leaves {fewest} usable days on one side of the comparison. {remedy}"
        )
    warn_if_thin(fewest, "days on one side of the comparison", name, THIN)


def _extremes(states: np.ndarray, kept: slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
    high, low = states[kept] == states.max(), states[kept] == states.min()
    _require_days(high, low, "states", "The sample needs both calm and volatile spells.")
    return high, low


def concordance_test(
    target: Any,
    source: Any,
    *,
    states: Any = None,
    pairs: str = "consecutive",
    variance: str = "kernel",
    trim: bool = True,
) -> HypothesisTest:
    """Two-sided test that rank comovement is the same in the most and least volatile states.

    This is equation (3.10) of Deng (2015). It is symmetric in the two markets. With three or more
    states it rejects too often, since days of the middle ones leak into the comparison. So it
    does, about twice as often as it should, if it has to estimate the states from fat-tailed
    returns that have no real regimes; prefer states from an index or from dates.

    Parameters
    ----------
    target, source : Series or array
        At least 50 returns each. Series align on their index.
    states : Series or array, optional
        Whole numbers that rise with volatility, or a crisis mask. By default, the most likely
        path of a two-state Markov model of the pair.
    pairs : {"consecutive", "all"}
        Compare each day with the next, as the thesis does, or with every other day in its state.
        The second is Kendall's tau. It has more power, but rejects too often if the states were
        estimated from the same pair and are poorly separated.
    variance : {"kernel", "var", "prewhitened", "fixed-b"}
        For consecutive pairs; see `contrast_test`.
    trim : bool
        For consecutive pairs, keep only whole cycles of the chain. This is skipped if it would
        drop more than half of either state's days, as it does with a single crisis window.

    Returns
    -------
    HypothesisTest
        Its ``estimate`` is the concordance in the volatile state less that in the calm one.

    Warns
    -----
    FitWarning
        For all pairs with estimated states, or if the estimation fails.
    SmallSampleWarning
        If a state has fewer than 30 days.

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["canada", "us"]])
    >>> print(cl.concordance_test(r["canada"], r["us"]).estimate > 0)
    True
    """
    check_choice(pairs, "pairs", ("consecutive", "all"))
    check_choice(variance, "variance", VARIANCES)
    sample = series_sample(target=target, source=source, min_rows=MIN_ROWS)
    y, x, path = sample.column(0), sample.column(1), _states(sample, states)
    if pairs == "all":
        if states is None:
            warn(
                "With states estimated from the same pair, pairs='all' can reject too often. "
                "Pass states from an index or from dates.",
                FitWarning,
            )
        return all_pairs_test(y, x, *_extremes(path))
    path = path[:-1]
    kept = whole_cycles(path)
    if not trim or any(
        2 * np.sum(path[kept] == s) < np.sum(path == s) for s in (path.min(), path.max())
    ):
        kept = slice(None)
    high, low = _extremes(path, kept)
    return contrast("Concordance, volatile less calm", concordance(y, x)[kept], high, low, variance)


def state_correlation_test(target: Any, source: Any, *, states: Any = None) -> HypothesisTest:
    """Two-sided Wald test of equal correlation in the most and least volatile states.

    The states are taken as known. The standard error allows for fat tails and serial
    dependence; the correlations are not adjusted for volatility.

    Parameters
    ----------
    target, source, states
        As in `concordance_test`.

    Returns
    -------
    HypothesisTest
        Its ``estimate`` is the correlation in the volatile state less that in the calm one.

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["canada", "us"]])
    >>> print(cl.state_correlation_test(r["canada"], r["us"]).estimate > 0)
    True
    """
    sample = series_sample(target=target, source=source, min_rows=MIN_ROWS)
    estimate, terms = 0.0, np.zeros(len(sample))
    for sign, days in zip((1, -1), _extremes(_states(sample, states)), strict=True):
        part = sample.values[days]
        if not np.ptp(part, axis=0).all():
            raise ValueError("target or source is constant within a state. Check for stale prices.")
        y, x = ((part - part.mean(axis=0)) / part.std(axis=0)).T
        rho = np.mean(y * x)
        estimate += sign * float(rho)
        terms[days] = sign * np.round(y * x - rho * (y**2 + x**2) / 2, 12) / days.mean()
    return long_run_test("Correlation, volatile less calm", estimate, terms, "kernel")


def tail_asymmetry_test(
    target: Any, source: Any, *, threshold: float = 0.0, variance: str = "kernel"
) -> HypothesisTest:
    """Two-sided test that concordance is the same after joint rises as after joint falls.

    This is Li's state-free test, as rebuilt from sections 3.5.3 and 3.6 of Deng (2015). Returns
    are not demeaned, so a mean other than zero can cause a rejection by itself.

    Parameters
    ----------
    target, source : Series or array
        At least 50 returns each. Series align on their index.
    threshold : float
        Both returns must be above this, or both below its negative, in the returns' own units.
    variance : {"kernel", "var", "prewhitened", "fixed-b"}
        See `contrast_test`.

    Returns
    -------
    HypothesisTest
        Its ``estimate`` is the upper tail's concordance less the lower's.

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["canada", "us"]])
    >>> print(cl.tail_asymmetry_test(r["canada"], r["us"]).estimate < 0)
    True
    """
    check_choice(variance, "variance", VARIANCES)
    if not threshold >= 0:
        raise ValueError(f"threshold must not be negative; got {threshold}.")
    sample = series_sample(target=target, source=source, min_rows=MIN_ROWS)
    today = sample.values[:-1]
    upper, lower = today.min(axis=1) > threshold, today.max(axis=1) < -threshold
    _require_days(upper, lower, "threshold", "Lower it, and check that these are returns.")
    score = concordance(sample.column(0), sample.column(1))
    return contrast("Concordance, upper tail less lower", score, upper, lower, variance)
