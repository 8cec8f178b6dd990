"""Scaillet's smoothed marginal expected shortfall, equation (9), for many draws at once.

Results have one row a draw and one column a point.
"""

from collections.abc import Iterator

import numpy as np
import scipy
from numpy.polynomial import chebyshev

# Over a panel this many bandwidths wide, a polynomial through the nodes gives every weight to
# within 1e-13.
PANEL = 10
NODES = chebyshev.chebpts1(52)
TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(NODES, len(NODES) - 1))
WEIGHTS = 2**21  # the most that are computed at once: 16 MB


def _bandwidth(x: np.ndarray) -> np.ndarray:
    return np.asarray(x.std(axis=0, ddof=1) * len(x) ** -0.2)


def _batches(points: np.ndarray, days: int) -> list[np.ndarray]:
    size = max(WEIGHTS // days, 1)
    return [points[first : first + size] for first in range(0, len(points), size)]


def _sums(y: np.ndarray, distances: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, ...]:
    """The estimator's numerator and denominator."""
    weights = scipy.special.ndtr(distances).prod(axis=2)
    weights[weights < 1e-200] = 0.0  # denormal numbers would slow the products down
    both = counts @ np.vstack([weights * y, weights]).T
    return both[:, : len(weights)], both[:, len(weights) :]


def smoothed_mes(
    y: np.ndarray, x: np.ndarray, points: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    distances = (points[:, None] - x) / _bandwidth(x)
    weighted, total = _sums(y, distances, counts)
    mes = weighted / np.maximum(total, 1e-300)
    # A draw that misses a far outlier has no weight left near it: redo those in logarithms.
    for j in np.flatnonzero((total < 1e-150).any(axis=0)):
        logs = scipy.special.log_ndtr(distances[j]).sum(axis=1)
        for r in np.flatnonzero(total[:, j] < 1e-150):
            drawn = counts[r] > 0
            rescaled = counts[r, drawn] * np.exp(logs[drawn] - logs[drawn].max())
            mes[r, j] = rescaled @ y[drawn] / rescaled.sum()
    return mes


def interpolated_mes(
    y: np.ndarray, x: np.ndarray, points: np.ndarray, counts: np.ndarray
) -> Iterator[np.ndarray]:
    """`smoothed_mes` for one source and rising points, a run of points at a time.

    Both sums are smooth in the point. Where points are crowded, the sums are therefore computed
    at a few nodes and interpolated, so that a point costs the same however many days there are.
    """
    bandwidth = _bandwidth(x)
    panels = (points[:, 0] - points[0]) // (PANEL * bandwidth)
    for run in np.split(points, 1 + np.flatnonzero(np.diff(panels))):
        thin, rest = len(run), []
        if len(run) > 1.5 * len(NODES):
            # Measured from the run's start, so that a large mean costs no digits.
            along, half = run[:, 0] - run[0], (run[-1] - run[0]) / 2
            at_nodes = [
                _sums(y, (nodes[:, None, None] - (x - run[0])) / bandwidth, counts)
                for nodes in _batches(half * (1 + NODES), len(y))
            ]
            basis = (chebyshev.chebvander(along / half - 1, len(NODES) - 1) @ TO_COEFFICIENTS).T
            weighted, total = (np.hstack(sums) @ basis for sums in zip(*at_nodes, strict=True))
            # The total rises with the point, and is too small to divide by at the lowest ones.
            thin = int(np.count_nonzero(total.min(axis=0) < 0.1))
            if thin < len(run):
                rest = [np.divide(weighted[:, thin:], total[:, thin:], out=weighted[:, thin:])]
        for batch in _batches(run[:thin], len(y)):
            yield smoothed_mes(y, x, batch, counts)
        yield from rest
