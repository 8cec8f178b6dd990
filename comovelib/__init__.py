"""Tests of comovement and contagion between financial markets.

Every test asks whether a shock in ``source`` reaches ``target``. The names listed in ``__all__``
are the public interface; the book *Comovement and Contagion* derives the methods.
"""

from comovelib import datasets
from comovelib.box.caviar import fit_caviar
from comovelib.box.comovement import comovement_box
from comovelib.box.controls import ewma_dummy
from comovelib.box.copulas import copula_benchmarks
from comovelib.box.correlation import forbes_rigobon_test
from comovelib.core.parallel import monte_carlo, pairwise
from comovelib.core.warnings import ComovementWarning, DataWarning, FitWarning, SmallSampleWarning
from comovelib.data.returns import log_returns

__all__ = [
    "ComovementWarning",
    "DataWarning",
    "FitWarning",
    "SmallSampleWarning",
    "comovement_box",
    "copula_benchmarks",
    "datasets",
    "ewma_dummy",
    "fit_caviar",
    "forbes_rigobon_test",
    "log_returns",
    "monte_carlo",
    "pairwise",
]
