"""Random processes that several papers' designs use."""

import numpy as np


def garch(shocks: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    """GARCH(1,1) returns of unit variance from shocks of unit variance, one row a series."""
    returns = np.empty(shocks.shape)
    for row, series in zip(returns, shocks.tolist(), strict=True):
        variance, path = 1.0, []
        for shock in series:
            path.append(variance**0.5 * shock)
            variance = 1 - alpha - beta + (alpha * shock * shock + beta) * variance
        row[:] = path
    return returns
