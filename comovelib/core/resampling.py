"""What the resampling tests share."""

import numpy as np


def resampling_pvalue(statistic: float, null_distribution: np.ndarray) -> float:
    """(1 + hits) / (1 + draws), where a draw that ties up to rounding is a hit."""
    slack = 1e-10 * max(abs(statistic), float(np.abs(null_distribution).mean()))
    hits = np.count_nonzero(null_distribution >= statistic - slack)
    return float((1 + hits) / (1 + len(null_distribution)))
