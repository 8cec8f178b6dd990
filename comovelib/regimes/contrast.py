"""Compare the mean of a daily score on two sets of days, allowing for serial dependence."""

from typing import Any

import numpy as np
import scipy

from comovelib.core.arguments import check_choice
from comovelib.core.dummies import dummy_frame
from comovelib.core.results import HypothesisTest, normal_pvalue
from comovelib.core.sample import series_sample

VARIANCES = ("kernel", "var", "prewhitened", "fixed-b")


def _autocovariances(terms: np.ndarray, lags: int) -> np.ndarray:
    return np.correlate(np.r_[terms, np.zeros(lags)], terms) / len(terms)


def _newey_west(terms: np.ndarray) -> float:
    """Bartlett weights, with the automatic lag of Newey and West (1994)."""
    n = len(terms)
    pilot = _autocovariances(terms, int(4 * (n / 100) ** (2 / 9)))
    ratio = 2 * (np.arange(len(pilot)) @ pilot) / (2 * pilot.sum() - pilot[0])
    lags = min(int(1.1447 * (n * ratio**2) ** (1 / 3)), n - 1)
    c = _autocovariances(terms, lags)
    return float(2 * (1 - np.arange(lags + 1) / (lags + 1)) @ c - c[0])


def _autoregression(terms: np.ndarray) -> np.ndarray:
    """Yule-Walker coefficients by Levinson's recursion, at the order that AIC prefers."""
    n = len(terms)
    c = _autocovariances(terms, int(n ** (1 / 3)))
    coefficients, error = np.empty(0), c[0]
    best, lowest = coefficients, n * np.log(error)
    for order in range(1, len(c)):
        partial = (c[order] - coefficients @ c[order - 1 : 0 : -1]) / error
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
        error *= 1 - partial**2
        if n * np.log(error) + 2 * order < lowest:
            best, lowest = coefficients, n * np.log(error) + 2 * order
    return best


def long_run_variance(terms: np.ndarray, method: str) -> float:
    if method == "kernel":
        return _newey_west(terms)
    if method == "fixed-b":
        return float(2 * np.sum(np.cumsum(terms) ** 2) / len(terms) ** 2)
    coefficients = _autoregression(terms)
    residuals = np.convolve(terms, np.r_[1, -coefficients], mode="valid")
    white = np.mean(residuals**2) if method == "var" else _newey_west(residuals)
    return float(white / (1 - coefficients.sum()) ** 2)


def fixed_b_pvalue(z: float) -> float:
    """Two-sided tail of Z / sqrt(2 Q), where Q is the integral of a squared Brownian bridge.

    Craig's form of the normal tail turns it into an integral of Q's Laplace transform.
    """

    def transform(angle: float) -> float:
        root = np.sqrt(2) * max(abs(z), 1e-8) / np.sin(angle)
        return np.sqrt(2 * root / -np.expm1(-2 * root)) * np.exp(-root / 2)

    return float(min(2 / np.pi * scipy.integrate.quad(transform, 0, np.pi / 2)[0], 1.0))


def influence(
    score: np.ndarray, days: np.ndarray, share: float | None = None
) -> tuple[float, np.ndarray]:
    """The score's mean on `days`, and equation (3.4): each day's part in that mean's error."""
    mean = float(score[days].mean())
    return mean, (score - mean) * days / (days.mean() if share is None else share)


def long_run_test(name: str, estimate: float, terms: np.ndarray, variance: str) -> HypothesisTest:
    if not np.abs(terms).max() > 1e-12 * max(abs(estimate), 1e-100):
        raise ValueError(
            "The score does not vary within the sets of days, so it has no standard error. "
            "Are the two series identical?"
        )
    std_error = np.sqrt(long_run_variance(terms, variance) / len(terms))
    z = float(estimate / std_error)
    pvalue = fixed_b_pvalue(z) if variance == "fixed-b" else normal_pvalue(z)
    return HypothesisTest(
        name=name, statistic=z, pvalue=pvalue, estimate=estimate, std_error=float(std_error)
    )


def contrast(
    name: str, score: np.ndarray, first: np.ndarray, second: np.ndarray, variance: str
) -> HypothesisTest:
    (high, high_terms), (low, low_terms) = influence(score, first), influence(score, second)
    return long_run_test(name, high - low, high_terms - low_terms, variance)


def contrast_test(
    score: Any, first: Any, second: Any = None, *, variance: str = "kernel"
) -> HypothesisTest:
    """Two-sided test that a daily score has the same mean on two sets of days.

    This is the mechanism of `concordance_test`, and gives all six extensions in section 3.6 of
    Deng (2015): choose the score, such as the indicator of a large swing, and the days.

    Parameters
    ----------
    score : Series or array
        One number a day.
    first, second : boolean mask
        The two sets. Without `second`, the mean on `first` is compared with zero.
    variance : {"kernel", "var", "prewhitened", "fixed-b"}
        The long-run variance: Newey-West; an autoregression chosen by AIC; Newey-West on that
        autoregression's residuals; or Bartlett weights over the whole sample, with their own
        null distribution.

    Returns
    -------
    HypothesisTest
        Its ``estimate`` is the first mean less the second.

    Examples
    --------
    >>> us = cl.log_returns(cl.datasets.world_indices()["us"])
    >>> year = us.index.year
    >>> print(cl.contrast_test(us.abs() > 2, year == 2008, year == 2017).pvalue < 0.01)
    True
    """
    check_choice(variance, "variance", VARIANCES)
    sample = series_sample(score=score, min_rows=30)
    masks = [
        dummy_frame(days, name, sample).to_numpy(dtype=bool)[:, 0]
        for name, days in (("first", first), ("second", second))
        if days is not None
    ]
    if second is None:
        return long_run_test("Mean score", *influence(sample.column(0), masks[0]), variance)
    return contrast("Difference in mean score", sample.column(0), masks[0], masks[1], variance)
