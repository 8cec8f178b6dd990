"""The integrated regression function, marginal expected shortfall and eta, as functions."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from comovelib.core import plotting
from comovelib.core.arguments import Seed, check_integer, check_probability, check_quantiles
from comovelib.core.resampling import critical_value
from comovelib.core.results import Result
from comovelib.tails import measures
from comovelib.tails.pairs import Pairs, form_pairs, lower_quantile
from comovelib.tails.smoothing import smoothed_mes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class IntegratedRegression(Result):
    """The estimated functions, indexed by the distinct values of the source.

    Attributes
    ----------
    curve : Series
        The integrated regression function: the covariance of the target with the event that
        the source is at or below the threshold.
    band : DataFrame
        Columns ``lower`` and ``upper``, which cover the whole curve at once.
    mes : Series
        Marginal expected shortfall: the target's mean given that event.
    probability : Series
        The event's frequency.
    confidence : float
        The band's coverage.
    lag, block_length : int
        As used.
    """

    curve: pd.Series
    band: pd.DataFrame
    mes: pd.Series
    probability: pd.Series
    confidence: float
    lag: int
    block_length: int
    _pairs: Pairs = field(repr=False)

    def smoothed_mes(self, thresholds: Any = None) -> pd.Series:
        """Scaillet's smoothed marginal expected shortfall, by default at every threshold."""
        points = np.ravel(self.curve.index if thresholds is None else thresholds).astype(float)
        if not len(points) or not np.isfinite(points).all():
            raise ValueError("thresholds must be one or more finite values of the source.")
        y, x = self._pairs.y, self._pairs.x
        batches = np.array_split(points, 1 + len(points) * len(y) // measures.MATRIX_CELLS)
        values = [smoothed_mes(y, x, p[:, None], np.ones((1, len(y))))[0] for p in batches]
        return pd.Series(np.concatenate(values), pd.Index(points, name="threshold"), name="mes")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the curve and its band against the source's quantile."""
        ax = plotting.axes(ax)
        ax.axhline(0, color=plotting.GREY, linewidth=0.8)
        ax.step(self.probability, self.curve, where="post", color=plotting.BLUE)
        ax.fill_between(
            self.probability,
            self.band["lower"],
            self.band["upper"],
            step="post",
            color=plotting.BLUE,
            alpha=0.2,
            linewidth=0,
        )
        target, source = map(plotting.plain, self._pairs.names)
        ax.set(xlabel=f"quantile of {source}", ylabel="integrated regression", xlim=(0, 1))
        ax.set_title(f"{target}, lag {self.lag}")
        return ax

    def _summary(self) -> tuple[str, pd.DataFrame]:
        table = pd.concat([self.curve, self.band, self.mes], axis=1).reset_index()
        levels = pd.Index([0.01, 0.05, 0.1, 0.25, 0.5, 0.75], name="quantile")
        rows = np.searchsorted(self.probability, levels - 1e-9)
        target, source = self._pairs.names
        title = f"Integrated regression of {target} on {source}, lag {self.lag}"
        return f"{title}, {100 * self.confidence:g}% uniform band", table.iloc[rows].set_axis(
            levels
        )


def integrated_regression(
    target: Any,
    source: Any,
    *,
    lag: int = 0,
    form: str = "mean",
    crash_quantile: float = 0.05,
    confidence: float = 0.95,
    n_resamples: int = 999,
    block_length: int | None = None,
    rng: Seed = None,
) -> IntegratedRegression:
    """Estimate Cov(target[t + lag], 1{source[t] <= x}) at every x, with a uniform band.

    These are equations (7) to (9) of Escanciano and Hualde (2019). A curve below zero means
    that low returns in the source go with low returns in the target.

    Parameters
    ----------
    target, source : Series or array
        Returns. Series align on their index.
    lag, form, crash_quantile, n_resamples, block_length, rng
        As in `tail_test`. Only the band is random.
    confidence : float
        Probability that the band covers the whole curve.

    Returns
    -------
    IntegratedRegression

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["germany", "us"]])
    >>> fit = cl.integrated_regression(r["germany"], r["us"], lag=1, rng=0)
    >>> print(fit.band["upper"].min() < 0)
    True
    """
    confidence = check_probability(confidence, "confidence")
    n_resamples = check_integer(n_resamples, "n_resamples", 1)
    pairs = form_pairs(target, source, lag, form, crash_quantile, several=False)
    everything = measures.Tail(pairs.x, pairs.x.max(axis=0))
    length = pairs.block_length(block_length)
    _, distances = measures.irf(pairs.y, everything, pairs.draws(n_resamples, length, rng))
    margin = critical_value(np.concatenate(distances), 1 - confidence)

    order, last = everything.sweep
    ends, mean = np.flatnonzero(last), pairs.y.mean()
    index = pd.Index(pairs.x[order[ends], 0], name="threshold")
    curve = pd.Series(np.cumsum(pairs.y[order] - mean)[ends] / len(pairs), index, name="curve")
    probability = pd.Series((ends + 1) / len(pairs), index, name="probability")
    return IntegratedRegression(
        curve=curve,
        band=pd.DataFrame({"lower": curve - margin, "upper": curve + margin}),
        mes=(mean + curve / probability).rename("mes"),
        probability=probability,
        confidence=confidence,
        lag=int(lag),
        block_length=length,
        _pairs=pairs,
    )


def distributional_dependence(
    target: Any, source: Any, *, lag: int = 0, quantiles: Any = None
) -> pd.DataFrame:
    """Estimate eta, the covariance of two lower-tail events, on a grid of quantiles.

    This is equation (10) of Escanciano and Hualde (2019): the joint frequency less the product
    of the separate frequencies. To test it, use ``tail_test(measure="distribution")``.

    Parameters
    ----------
    target, source : Series or array
        Returns. Series align on their index.
    lag : int
        The target is taken this many rows after the source.
    quantiles : sequence of float, optional
        By default 0.05, 0.10, ..., 0.95.

    Returns
    -------
    DataFrame
        Rows are the target's quantiles and columns the source's.

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["germany", "france"]])
    >>> print(cl.distributional_dependence(r["germany"], r["france"]).loc[0.5, 0.5].round(2))
    0.18
    """
    levels = check_quantiles(quantiles)
    pairs = form_pairs(target, source, lag, "mean", 0.05, several=False)
    rows, columns = (
        np.array([values <= lower_quantile(values, level) for level in levels], dtype=float)
        for values in (pairs.y, pairs.x[:, 0])
    )
    eta = rows @ columns.T / len(pairs) - np.outer(rows.mean(axis=1), columns.mean(axis=1))
    return pd.DataFrame(eta, pd.Index(levels, name="target"), pd.Index(levels, name="source"))
