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
from comovelib.core.parallel import monte_carlo
from comovelib.core.scans import moving_window, pairwise, plot_pvalues
from comovelib.core.warnings import ComovementWarning, DataWarning, FitWarning, SmallSampleWarning
from comovelib.data.reader import read_prices
from comovelib.data.returns import log_returns
from comovelib.data.screen import check_prices
from comovelib.recurrence.comparators import extremogram, falk_michel_test, ledford_tawn_test
from comovelib.recurrence.testing import recurrence_test
from comovelib.regimes.concordance import (
    concordance_test,
    state_correlation_test,
    tail_asymmetry_test,
)
from comovelib.regimes.contrast import contrast_test
from comovelib.regimes.fitting import fit_regimes
from comovelib.tails.curves import distributional_dependence, integrated_regression
from comovelib.tails.testing import tail_persistence, tail_test
from comovelib.threshold.fitting import fit_threshold_model
from comovelib.threshold.model import simulate_threshold_model
from comovelib.threshold.returns import threshold_contagion
from comovelib.threshold.testing import threshold_test

__all__ = [
    "ComovementWarning",
    "DataWarning",
    "FitWarning",
    "SmallSampleWarning",
    "check_prices",
    "comovement_box",
    "concordance_test",
    "contrast_test",
    "copula_benchmarks",
    "datasets",
    "distributional_dependence",
    "ewma_dummy",
    "extremogram",
    "falk_michel_test",
    "fit_caviar",
    "fit_regimes",
    "fit_threshold_model",
    "forbes_rigobon_test",
    "integrated_regression",
    "ledford_tawn_test",
    "log_returns",
    "monte_carlo",
    "moving_window",
    "pairwise",
    "plot_pvalues",
    "read_prices",
    "recurrence_test",
    "simulate_threshold_model",
    "state_correlation_test",
    "tail_asymmetry_test",
    "tail_persistence",
    "tail_test",
    "threshold_contagion",
    "threshold_test",
]
