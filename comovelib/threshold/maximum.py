"""The null distribution of the largest of many standardised sums."""

from typing import NamedTuple

import numpy as np

from comovelib.core.progress import progress


class Finding(NamedTuple):
    """What a search for a jump gives, whichever the method."""

    statistic: float
    null_distribution: np.ndarray
    jump: float
    threshold: float


def normal_maxima(terms: np.ndarray, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Draws of the largest of standard normals that are correlated as the rows of `terms` are.

    Each row has one sum's daily terms. The symmetric root is the one that rounding cannot turn.
    """
    products = terms @ terms.T
    lengths = np.sqrt(products.diagonal()).clip(1e-12)
    values, vectors = np.linalg.eigh(products / np.outer(lengths, lengths))
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    batches = progress(np.diff(np.r_[0:draws:4096, draws]), "Batches of draws")
    return np.concatenate(
        [(root @ rng.standard_normal((size, len(root))).T).max(axis=0) for size in batches]
    )
