"""An orthonormal basis for regressors that may repeat one another."""

import numpy as np
import scipy


def orthonormal(rows: np.ndarray) -> np.ndarray:
    """Columns that span the `rows`. Their units do not matter, and repeats drop out."""
    unit = rows / np.sqrt(np.einsum("ij,ij->i", rows, rows)).clip(1e-150)[:, None]
    # scipy.linalg.qr with pivoting, without the checks that take longer in a short sample.
    packed, _, reflections, *_ = scipy.linalg.lapack.dgeqp3(unit.T, overwrite_a=True)
    rank = np.count_nonzero(np.abs(packed.diagonal()) > 1e-9)
    return scipy.linalg.lapack.dorgqr(packed[:, :rank], reflections[:rank], overwrite_a=True)[0]
