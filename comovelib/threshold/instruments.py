"""Single-equation instrumental variables (GIVE), with powers of the other market's regressors."""

import numpy as np
import scipy

from comovelib.threshold._kernels import sums_above
from comovelib.threshold.basis import orthonormal
from comovelib.threshold.model import Estimates, Markets


def instrument_basis(own: np.ndarray, excluded: np.ndarray, degree: int) -> np.ndarray:
    """Orthonormal columns that span the instruments. Repeats, as of a dummy's powers, drop out."""
    powers = [(excluded - excluded.mean(axis=0)).T]
    for _ in range(1, degree):
        powers.append(powers[-1] * powers[0])
    return orthonormal(np.vstack([own.T, *powers]))


def give(
    y: np.ndarray, design: np.ndarray, basis: np.ndarray, robust: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients (equation 21), and a matrix whose product with itself is their covariance.

    It has one column a day, and the covariance is White's if `robust`.
    """
    projected = basis.T @ design
    weights = np.linalg.solve(projected.T @ projected, projected.T) @ basis.T
    coefficients = weights @ y
    residuals = y - design @ coefficients
    spread = np.sqrt(residuals @ residuals / (len(y) - design.shape[1]))
    return coefficients, weights * (residuals if robust else spread)


def fit_give(
    markets: Markets, specific: list[np.ndarray], grids: list[np.ndarray], degree: int, robust: bool
) -> tuple[np.ndarray, Estimates]:
    """Both markets' thresholds and estimates. `specific` lists each one's own regressors."""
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
    (first, root1), (second, root2) = map(give, markets.y.T, designs, bases, [robust] * 2)
    residuals = markets.y.T - [designs[0] @ first, designs[1] @ second]
    shocks = residuals @ residuals.T / len(markets.y)  # each equation has an intercept
    correlation = 1 if robust else shocks[0, 1] / np.sqrt(shocks.diagonal().prod())
    across = correlation * root1 @ root2.T
    covariance = np.block([[root1 @ root1.T, across], [across.T, root2 @ root2.T]])
    return chosen, Estimates((first, second), covariance, shocks)


def best_threshold(markets: Markets, market: int, basis: np.ndarray, grid: np.ndarray) -> int:
    """Which of the other market's thresholds minimises this market's GIVE criterion."""
    if basis.shape[1] <= markets.regressors[market].shape[1] + 1:
        raise ValueError(
            "With one instrument every threshold fits exactly. Raise degree, or pass thresholds."
        )
    others = scipy.linalg.null_space(markets.regressors[market].T @ basis)
    outcome = markets.y[:, market] @ basis @ others
    dummies = (
        sums_above(markets.levels[:, 1 - market], grid, np.ascontiguousarray(basis.T)) @ others
    )
    explained = (dummies @ outcome) ** 2 / (dummies**2).sum(axis=1)
    return int(np.argmax(explained >= explained.max() * (1 - 1e-10)))
