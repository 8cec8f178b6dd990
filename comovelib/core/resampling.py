"""What the resampling tests share."""

import numpy as np


def resampling_pvalue(statistic: float, null_distribution: np.ndarray) -> float:
    """(1 + hits) / (1 + draws), where a draw that ties up to rounding is a hit."""
    slack = 1e-10 * max(abs(statistic), float(np.abs(null_distribution).mean()))
    hits = np.count_nonzero(null_distribution >= statistic - slack)
    return float((1 + hits) / (1 + len(null_distribution)))


def critical_value(null_distribution: np.ndarray, level: float) -> float:
    """What a statistic must exceed for its p-value to be at most `level`."""
    rank = int(np.ceil((1 - level) * (len(null_distribution) + 1) - 1e-9))
    if rank > len(null_distribution):
        raise ValueError(
            f"n_resamples={len(null_distribution)} is too few for a level of {level:.3g}. "
            f"Use at least {int(np.ceil(1 / level - 1e-9)) - 1}."
        )
    return float(np.sort(null_distribution)[rank - 1])
