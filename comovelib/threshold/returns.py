"""The paper's model for stock returns: equations (27) to (29)."""

from typing import Any

import numpy as np

from comovelib.core.warnings import FitWarning, warn
from comovelib.threshold.fitting import fit_markets
from comovelib.threshold.inputs import two_markets
from comovelib.threshold.model import Markets
from comovelib.threshold.result import ThresholdFit

LAGS = 5
MIN_ROWS = 200


def _volatility(returns: np.ndarray) -> np.ndarray:
    from arch import arch_model  # slow to import

    # The optimiser is given the same numbers whatever the units.
    sd = returns.std()
    model = arch_model(np.round(returns / sd, 10), mean="ar", lags=LAGS, dist="t", rescale=False)
    start = np.r_[np.zeros(1 + LAGS), 0.03, 0.08, 0.89, 8]  # typical of daily returns
    fit = model.fit(disp="off", show_warning=False, starting_values=start, options={"maxiter": 500})
    if fit.convergence_flag:
        warn(
            "A GARCH fit did not converge. Check the returns for outliers and stale prices.",
            FitWarning,
        )
    volatility = np.array(fit.conditional_volatility)
    volatility[:LAGS] = volatility[LAGS]  # these days serve only as lags
    return sd * volatility


def devolatilise(returns: np.ndarray, scale: np.ndarray | None = None) -> Markets:
    """Losses in conditional standard deviations, each explained by five of its own lags."""
    if scale is None:
        scale = np.column_stack([_volatility(series) for series in returns.T])
    y = -returns / scale
    first, second = (
        np.column_stack(
            [np.ones(len(y) - LAGS), *(series[LAGS - k : -k] for k in range(1, LAGS + 1))]
        )
        for series in y.T
    )
    return Markets(y[LAGS:], (first, second), scale[LAGS:])


def threshold_contagion(
    returns: Any, *, thresholds: Any = None, method: str = "cfiml", grid: Any = None
) -> ThresholdFit:
    """Fit the threshold model to two series of returns, as Massacci (2006, section 8) does.

    Each market's loss is divided by its AR(5)-GARCH(1,1)-t volatility and regressed on five of
    its own lags. A market is in crisis when its raw loss exceeds its threshold.

    Parameters
    ----------
    returns : DataFrame or array
        Two columns of at least 200 returns, best from markets that close at the same time.
    thresholds, method, grid
        As in `fit_threshold_model`. Thresholds are losses, so 2.5 means a return below -2.5.

    Returns
    -------
    ThresholdFit
        Its ``contagion`` is the extra loss, in conditional standard deviations. To test it, use
        `threshold_test`.

    Examples
    --------
    >>> r = cl.log_returns(cl.datasets.world_indices()[["mexico", "chile"]])
    >>> cl.threshold_contagion(r, thresholds=(2.0, 2.0)).crisis_days.index.tolist()
    ['mexico', 'chile']
    """
    sample, labels = two_markets(returns, "returns", MIN_ROWS)
    names = [[f"lag {k}" for k in range(1, LAGS + 1)]] * 2
    return fit_markets(devolatilise(sample.values), labels, names, thresholds, method, grid=grid)
