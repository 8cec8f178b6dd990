"""Repeated work on joblib, with answers that do not depend on the number of workers."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from comovelib.core.arguments import Seed, check_integer
from comovelib.core.sample import numeric_frame


def parallel_map(function: Callable[[Any], Any], items: Sequence[Any], n_jobs: int | None) -> list:
    """Apply `function` to each item, in order.

    The progress bar is drawn only on a terminal and erased at the end, so that notebooks and
    logs store none of it.
    """
    results = Parallel(n_jobs=n_jobs, return_as="generator")(map(delayed(function), items))
    return list(tqdm(results, total=len(items), leave=False, disable=None, delay=1))


def monte_carlo(
    experiment: Callable[[np.random.Generator], Any],
    replications: int,
    *,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> Any:
    """Repeat a random experiment, giving each replication its own random stream.

    Replication i gets the i-th child of `rng`. The answer is therefore the same for any number
    of workers, and a short run is the beginning of a longer one with the same seed.

    Parameters
    ----------
    experiment : callable
        Takes a ``numpy.random.Generator``; returns a number, an array or a dict of numbers.
    replications : int
        How many times to run it.
    rng : int or Generator, optional
        Seed.
    n_jobs : int, optional
        Workers, as in joblib: -1 is every core, and None is one unless
        ``joblib.parallel_config`` says otherwise.

    Returns
    -------
    ndarray or DataFrame
        One row a replication; a DataFrame if the experiment returns a dict or a Series.

    Examples
    --------
    >>> means = cl.monte_carlo(lambda rng: rng.normal(size=100).mean(), 2000, rng=0)
    >>> print(means.shape, means.std().round(1))
    (2000,) 0.1
    """
    if not callable(experiment):
        raise ValueError("experiment must be a function that takes a random generator.")
    replications = check_integer(replications, "replications", 1)
    results = parallel_map(experiment, np.random.default_rng(rng).spawn(replications), n_jobs)
    if isinstance(results[0], Mapping | pd.Series):
        return pd.DataFrame([dict(result) for result in results])
    return np.array(results)


def pairwise(
    test: Callable[..., Any], returns: Any, *, n_jobs: int | None = None, **options: Any
) -> pd.DataFrame:
    """Run a test on every ordered pair of columns.

    Parameters
    ----------
    test : callable
        Called as ``test(target, source, **options)``; returns a result with a ``pvalue``.
    returns : DataFrame or array
        One column an asset. Each pair uses the rows on which neither is NaN.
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
    mask = options.get("crisis")
    if isinstance(mask, np.ndarray | list) and np.shape(mask) == (len(frame),):
        # Labels let the mask follow each pair's own rows.
        options["crisis"] = pd.Series(mask, index=frame.index)

    pairs = list(permutations(range(frame.shape[1]), 2))
    jobs = [(pair, options) for pair in pairs]
    if "rng" in options:
        streams = np.random.default_rng(options["rng"]).spawn(len(pairs))
        jobs = [(p, {**options, "rng": rng}) for p, rng in zip(pairs, streams, strict=True)]

    pvalues = np.full((frame.shape[1],) * 2, np.nan)
    pvalues[tuple(np.transpose(pairs))] = parallel_map(partial(_pvalue, test, frame), jobs, n_jobs)
    return pd.DataFrame(
        pvalues, index=frame.columns.rename("target"), columns=frame.columns.rename("source")
    )


def _pvalue(test: Callable[..., Any], frame: pd.DataFrame, job: tuple[Any, dict]) -> float:
    columns, options = job
    pair = frame.iloc[:, list(columns)].dropna()
    target, source = pair.iloc[:, 0], pair.iloc[:, 1]
    try:
        result = test(target, source, **options)
    except ValueError as error:
        raise ValueError(f"Target {target.name!r}, source {source.name!r}: {error}") from error
    if not hasattr(result, "pvalue"):
        raise ValueError(
            "test must return a result with a pvalue. For the comovement box, pass "
            "lambda target, source: comovement_box(target, source, crisis=...).test()."
        )
    return float(result.pvalue)
