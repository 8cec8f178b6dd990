"""Random processes that several papers' designs use."""

import numpy as np

from comovelib.core.jit import AS_WRITTEN, kernel


@kernel(AS_WRITTEN)
def garch(shocks: np.ndarray, alpha: float, beta: float, leverage: float = 0.0) -> np.ndarray:
    """GARCH(1,1) returns of unit variance from shocks of unit variance, one row a series.

    The weight on a squared return is `alpha` plus `leverage` for a fall, and less it for a rise.
    """
    returns = np.empty(shocks.shape)
    for row in range(len(shocks)):
        variance = 1.0
        for t, shock in enumerate(shocks[row]):
            returns[row, t] = np.sqrt(variance) * shock
            weight = alpha + leverage if shock < 0 else alpha - leverage
            variance = 1 - alpha - beta + (weight * shock * shock + beta) * variance
    return returns


def student_pair(rng: np.random.Generator, rho: np.ndarray, df: int) -> np.ndarray:
    """Bivariate Student-t shocks of unit variance, with a correlation for each day."""
    source, noise = rng.standard_normal((2, len(rho)))
    pair = np.array([rho * source + np.sqrt(1 - rho**2) * noise, source])
    return pair / np.sqrt(rng.chisquare(df, len(rho)) / (df - 2))
