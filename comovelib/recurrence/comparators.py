"""Methods from extreme value theory. The two tests assume independent days."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import scipy

from comovelib.core.arguments import check_choice, check_integer
from comovelib.core.results import HypothesisTest, normal_pvalue
from comovelib.recurrence.events import both_event_times, oriented

FALK_MICHEL = ("neyman-pearson", "fisher", "kolmogorov-smirnov", "chi-square")


def _exponential_margins(values: np.ndarray) -> np.ndarray:
    """Minus the logarithm of the ranks over n + 1: near zero for the most extreme days."""
    return -np.log(pd.DataFrame(values.T).rank().to_numpy().T / (values.shape[1] + 1))


def ledford_tawn_test(target: Any, source: Any, *, quantiles: Any = (0.1, 0.1)) -> HypothesisTest:
    """Likelihood-ratio test of independent same-day extremes, in a censored logistic model.

    Values inside the thresholds count only as being inside (Ledford and Tawn, 1996).

    Parameters
    ----------
    target, source, quantiles
        As in `recurrence_test`.

    Returns
    -------
    HypothesisTest
        Its ``estimate`` is the logistic parameter: 1 for independence, near 0 for lockstep.

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["mexico", "us"]])
    >>> print(cl.ledford_tawn_test(r["mexico"], r["us"]).estimate < 0.7)
    True
    """
    values, tails = oriented(target, source, quantiles)
    both_event_times(values, tails)
    margins, limits = _exponential_margins(values), -np.log1p(-tails)[:, None]
    beyond = margins < limits
    logs, extremes = np.log(np.minimum(margins, limits)), beyond.sum(axis=0)
    beyond_total, joint = logs[beyond].sum(), extremes == 2

    def minus_loglik(alpha: float) -> float:
        log_sum = np.logaddexp(*(logs / alpha))
        exponent = np.exp(alpha * log_sum)
        slopes = (1 / alpha - 1) * beyond_total + (alpha - 1) * log_sum @ extremes
        return float(exponent.sum() - slopes - np.log1p((1 / alpha - 1) / exponent[joint]).sum())

    best = scipy.optimize.minimize_scalar(minus_loglik, bounds=(0.01, 1), options={"xatol": 1e-7})
    ratio = max(2 * (minus_loglik(1.0) - best.fun), 0.0)
    # Independence is on the edge of the model, so the ratio is zero in half of null samples.
    pvalue = normal_pvalue(np.sqrt(ratio), "greater") if ratio > 0 else 1.0
    estimate = float(best.x) if ratio > 0 else 1.0
    return HypothesisTest(
        name="Ledford-Tawn test", statistic=float(ratio), pvalue=pvalue, estimate=estimate
    )


def largest_spacing_pvalue(spacing: float, m: int) -> float:
    """Chance that m uniform points leave a gap at least this wide, by inclusion and exclusion."""
    j = np.arange(1, min(m + 1, int(np.ceil(1 / spacing)) - 1) + 1)
    choose = (
        scipy.special.gammaln(m + 2)
        - scipy.special.gammaln(j + 1)
        - scipy.special.gammaln(m + 2 - j)
    )
    logs = choose + scipy.special.xlog1py(m, -np.minimum(j * spacing, 1))
    # With more than 15 such gaps expected one is all but sure, and the sum would lose its digits.
    return (
        1.0
        if len(j) and logs[0] > np.log(15)
        else float(np.clip(np.exp(logs) @ (-1.0) ** (j - 1), 0, 1))
    )


def falk_michel_test(
    target: Any, source: Any, *, quantiles: Any = (0.1, 0.1), method: str = "neyman-pearson"
) -> HypothesisTest:
    """One of the four tests of tail independence of Falk and Michel (2006).

    Days are ordered by the sum of the logarithms of their two ranks. The most extreme are
    transformed so that they are uniform if the markets are independent, and then tested.

    Parameters
    ----------
    target, source, quantiles
        As in `recurrence_test`. The mean size of the two tails is the share of days kept.
    method : {"neyman-pearson", "fisher", "kolmogorov-smirnov", "chi-square"}
        The sum of logarithms, the largest gap, the largest distance, or counts in four bins.
        Only the first is one-sided; the rest also reject negative dependence.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["mexico", "us"]])
    >>> print(cl.falk_michel_test(r["mexico"], r["us"]).pvalue < 0.01)
    True
    """
    from scipy import stats  # slow to import

    check_choice(method, "method", FALK_MICHEL)
    values, tails = oriented(target, source, quantiles)
    both_event_times(values, tails)
    m = max(round(tails.mean() * values.shape[1]), 2)
    # Under independence the sum of two standard exponentials is Gamma(2).
    levels = scipy.special.gammainc(2, np.sort(_exponential_margins(values).sum(axis=0))[: m + 1])
    uniform = levels[:m] / levels[m]
    if method == "neyman-pearson":
        statistic = -np.log(uniform).sum()
        pvalue = scipy.special.gammaincc(m, statistic)
    elif method == "fisher":
        spacing = np.diff(uniform, prepend=0, append=1).max()
        statistic, pvalue = (m + 1) * spacing, largest_spacing_pvalue(spacing, m)
    elif method == "kolmogorov-smirnov":
        statistic, pvalue = stats.ks_1samp(uniform, lambda u: u)
    else:
        statistic = np.sum((np.histogram(uniform, 4, (0, 1))[0] - m / 4) ** 2) / (m / 4)
        pvalue = scipy.special.chdtrc(3, statistic)
    return HypothesisTest(
        name=f"Falk-Michel test, {method}", statistic=float(statistic), pvalue=float(pvalue)
    )


def extremogram(
    target: Any, source: Any, *, quantiles: Any = (0.1, 0.1), lags: Iterable[int] = range(11)
) -> pd.Series:
    """Frequency of a target event at each lag after a source event (Davis and Mikosch, 2009).

    Parameters
    ----------
    target, source, quantiles
        As in `recurrence_test`.
    lags : sequence of int
        Rows from the source's event to the target's.

    Returns
    -------
    Series
        Indexed by lag. Under independence it is the size of the target's tail.

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["mexico", "us"]])
    >>> cl.extremogram(r["mexico"], r["us"], lags=[0, 1]).round(1).tolist()
    [0.5, 0.2]
    """
    values, tails = oriented(target, source, quantiles, distinct=False)
    (own, other), days = both_event_times(values, tails), values.shape[1]
    if not isinstance(lags, Iterable):
        raise ValueError("lags must list one or more lags, such as range(11).")
    index = pd.Index([check_integer(lag, "lags", 0, days - other[0]) for lag in lags], name="lag")
    shares = [np.isin(other[other + lag <= days] + lag, own).mean() for lag in index]
    return pd.Series(shares, index, name="extremogram")
