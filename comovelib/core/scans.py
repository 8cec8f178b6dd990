"""One test run many times: over pairs of markets, or over moving windows."""

from collections.abc import Callable
from functools import partial
from itertools import permutations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from comovelib.core import plotting
from comovelib.core.arguments import check_choice, check_integer
from comovelib.core.parallel import parallel_map
from comovelib.core.sample import numeric_frame, series_sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def pairwise(
    test: Callable[..., Any],
    returns: Any,
    *,
    fdr: str | None = None,
    n_jobs: int | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Run a test on every ordered pair of columns.

    Parameters
    ----------
    test : callable
        Called as ``test(target, source, **options)``; returns a result with a ``pvalue``.
    returns : DataFrame or array
        One column an asset. Each pair uses the rows on which neither is NaN.
    fdr : {"bh", "by"}, optional
        Adjust the p-values to control the share of false discoveries, by Benjamini-Hochberg
        or by Benjamini-Yekutieli, which is valid however the tests are related.
    n_jobs : int, optional
        Workers, as in `monte_carlo`.
    **options
        Passed to `test`. An ``rng`` is split into one stream a pair.

    Returns
    -------
    DataFrame
        p-values. Rows are targets and columns sources; the diagonal is NaN.

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["brazil", "mexico"]])
    >>> p = cl.pairwise(cl.forbes_rigobon_test, r, crisis=[("2008-09", "2009-03")])
    >>> print(p.loc["mexico", "brazil"] < 0.05)
    False
    """
    frame = numeric_frame(returns, "returns")
    if frame.shape[1] < 2 or frame.columns.has_duplicates:
        raise ValueError("returns must have two or more columns, each with its own name.")
    if fdr is not None:
        check_choice(fdr, "fdr", ("bh", "by"))
    mask = options.get("crisis")
    if isinstance(mask, np.ndarray | list) and np.shape(mask) == (len(frame),):
        # Labels let the mask follow each pair's own rows.
        options["crisis"] = pd.Series(mask, index=frame.index)

    pairs = list(permutations(range(frame.shape[1]), 2))
    samples = {
        f"Target {frame.columns[i]!r}, source {frame.columns[j]!r}": frame.iloc[:, [i, j]].dropna()
        for i, j in pairs
    }
    found = _pvalues(test, samples, options, n_jobs)
    if fdr is not None:
        from scipy import stats  # slow to import

        found = stats.false_discovery_control(found, method=fdr)
    pvalues = np.full((frame.shape[1],) * 2, np.nan)
    pvalues[tuple(np.transpose(pairs))] = found
    if frame.columns.nlevels > 1:
        return pd.DataFrame(pvalues, frame.columns, frame.columns)
    return pd.DataFrame(pvalues, frame.columns.rename("target"), frame.columns.rename("source"))


def moving_window(
    test: Callable[..., Any],
    target: Any,
    source: Any,
    *,
    window: int,
    step: int = 1,
    n_jobs: int | None = None,
    **options: Any,
) -> pd.Series:
    """Run a test on successive stretches of two series.

    Parameters
    ----------
    test, n_jobs, **options
        As in `pairwise`.
    target, source : Series or array
        Returns. Series align on their index.
    window, step : int
        Rows in a stretch, and between the starts of two. Overlapping stretches give strongly
        related p-values.

    Returns
    -------
    Series
        p-values, each labelled by its stretch's last row.

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["mexico", "us"]])
    >>> len(cl.moving_window(cl.recurrence_test, r["mexico"], r["us"], window=1000, step=1000))
    5
    """
    sample = series_sample(target=target, source=source, min_rows=20, distinct=False)
    window = check_integer(window, "window", 2, len(sample))
    ends = np.arange(window, len(sample) + 1, check_integer(step, "step", 1))
    frame = pd.DataFrame(sample.values, sample.index, list(sample.names))
    samples = {
        f"Window ending {sample.index[end - 1]}": frame.iloc[end - window : end] for end in ends
    }
    return pd.Series(
        _pvalues(test, samples, options, n_jobs), sample.index[ends - 1], name="pvalue"
    )


def plot_pvalues(pvalues: pd.DataFrame, ax: "Axes | None" = None, *, level: float = 0.05) -> "Axes":
    """Draw the result of `pairwise` as a heat map, with a dot on each significant pair.

    Parameters
    ----------
    pvalues : DataFrame
        Rows are targets and columns sources.
    ax : Axes, optional
        Where to draw.
    level : float
        p-values up to this get a dot.

    Returns
    -------
    Axes

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["mexico", "us", "japan"]])
    >>> cl.plot_pvalues(cl.pairwise(cl.recurrence_test, r, rng=0)).get_ylabel()
    'target'
    """
    values = numeric_frame(pvalues, "pvalues")
    if ((values < 0) | (values > 1)).any(axis=None):
        raise ValueError("pvalues must lie between 0 and 1. Pass the result of pairwise.")
    ax = plotting.axes(ax)
    image = ax.imshow(values.clip(lower=1e-3), cmap="cividis_r", norm="log", vmin=1e-3, vmax=1)
    rows, columns = np.nonzero(values.to_numpy() <= level)
    ax.scatter(columns, rows, s=14, color="black", edgecolor="white", linewidth=0.5)
    ax.set_xticks(
        range(values.shape[1]), [plotting.plain(str(c)) for c in values.columns], rotation=90
    )
    ax.set_yticks(range(len(values)), [plotting.plain(str(label)) for label in values.index])
    ax.set(xlabel="source", ylabel="target")
    ax.figure.colorbar(image, ax=ax, label="p-value", shrink=0.7)
    return ax


def _pvalues(
    test: Callable[..., Any],
    samples: dict[str, pd.DataFrame],
    options: dict[str, Any],
    n_jobs: int | None,
) -> list[float]:
    settings = [options] * len(samples)
    if "rng" in options:
        streams = np.random.default_rng(options["rng"]).spawn(len(samples))
        settings = [{**options, "rng": stream} for stream in streams]
    jobs = list(zip(samples, samples.values(), settings, strict=True))
    return parallel_map(partial(_pvalue, test), jobs, n_jobs)


def _pvalue(test: Callable[..., Any], job: tuple[str, pd.DataFrame, dict[str, Any]]) -> float:
    name, pair, options = job
    try:
        result = test(pair.iloc[:, 0], pair.iloc[:, 1], **options)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error
    if not hasattr(result, "pvalue"):
        raise ValueError(
            "test must return a result with a pvalue. For the comovement box, pass "
            "lambda target, source: comovement_box(target, source, crisis=...).test()."
        )
    return float(result.pvalue)
