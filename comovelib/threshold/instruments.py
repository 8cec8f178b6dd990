"""Single-equation instrumental variables (GIVE), with powers of the other market's regressors."""

import numpy as np
import scipy

from comovelib.threshold.likelihood import sums_above
from comovelib.threshold.model import Markets


def instrument_basis(own: np.ndarray, excluded: np.ndarray, degree: int) -> np.ndarray:
    """Orthonormal columns that span the instruments. Repeats, as of a dummy's powers, drop out."""
    powers = [(excluded - excluded.mean(axis=0)).T]
    for _ in range(1, degree):
        powers.append(powers[-1] * powers[0])
    instruments = np.vstack([own.T, *powers])
    instruments /= np.sqrt(np.einsum("ij,ij->i", instruments, instruments))[:, None]
    # scipy.linalg.qr with pivoting, without the checks that take longer in a short sample.
    packed, _, reflections, *_ = scipy.linalg.lapack.dgeqp3(instruments.T)
    q = scipy.linalg.lapack.dorgqr(packed[:, : len(reflections)], reflections)[0]
    return q[:, np.abs(packed.diagonal()) > 1e-9]


def give(
    y: np.ndarray, design: np.ndarray, basis: np.ndarray, robust: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients (equation 21) and their covariance, which is White's if `robust`."""
    projected = basis.T @ design
    inverse = np.linalg.solve(projected.T @ projected, projected.T)
    coefficients = inverse @ (y @ basis)
    residuals = y - design @ coefficients
    if robust:
        influence = inverse @ basis.T * residuals
        return coefficients, influence @ influence.T
    return coefficients, residuals @ residuals / (len(y) - design.shape[1]) * inverse @ inverse.T


def best_threshold(markets: Markets, market: int, basis: np.ndarray, grid: np.ndarray) -> int:
    """Which of the other market's thresholds minimises this market's GIVE criterion."""
    if basis.shape[1] <= markets.regressors[market].shape[1] + 1:
        raise ValueError(
            "With one instrument every threshold fits exactly. Raise degree, or pass thresholds."
        )
    others = scipy.linalg.null_space(markets.regressors[market].T @ basis)
    outcome = markets.y[:, market] @ basis @ others
    dummies = sums_above(markets.levels[:, 1 - market], grid, basis) @ others
    explained = (dummies @ outcome) ** 2 / (dummies**2).sum(axis=1)
    return int(np.argmax(explained >= explained.max() * (1 - 1e-10)))
