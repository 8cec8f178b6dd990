"""A fitted regime model, and its parametric bootstrap."""

from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from comovelib.core import plotting
from comovelib.core.arguments import Seed, check_choice, check_integer
from comovelib.core.parallel import monte_carlo
from comovelib.core.results import HypothesisTest, Result, chi2_test
from comovelib.core.warnings import FitWarning, warn
from comovelib.regimes.em import refit
from comovelib.regimes.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MEASURES = ["top", "spread", "average"]


@dataclass(frozen=True, repr=False, eq=False)
class RegimeBootstrap(Result):
    """The comovement measures in samples drawn from a fitted model, and fitted again.

    Attributes
    ----------
    comovement, std_errors : DataFrame
        The estimates and their bootstrap standard errors, one row a state.
    draws : ndarray
        Indexed by draw, state and measure.
    """

    comovement: pd.DataFrame
    std_errors: pd.DataFrame
    draws: np.ndarray

    def test(self, measure: str = "average") -> HypothesisTest:
        """Wald test that a measure is the same in all states, if the Gaussian model is right."""
        check_choice(measure, "measure", MEASURES)
        if len(self.comovement) < 2:
            raise ValueError("One state leaves nothing to compare. Fit with n_states of 2 or more.")
        gaps = np.diff(self.draws[:, :, MEASURES.index(measure)], axis=1)
        covariance = np.atleast_2d(np.cov(gaps, rowvar=False))
        return chi2_test(
            f"Equal {measure} in all states", np.diff(self.comovement[measure]), covariance
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each state's bootstrap distribution of the top measure."""
        ax = plotting.axes(ax)
        for state, values in enumerate(self.draws[:, :, 0].T):
            ax.hist(values, bins=15, alpha=0.6, hatch="/" * 2 * state, label=f"state {state}")
        ax.set(xlabel="share of the top eigenvalue", ylabel="draws")
        ax.legend()
        return ax

    def _summary(self) -> tuple[str, pd.DataFrame]:
        table = pd.concat({"estimate": self.comovement, "std. error": self.std_errors}, axis=1)
        return f"Comovement by state, {len(self.draws)} bootstrap draws", table.rename(index=str)


@dataclass(frozen=True, repr=False, eq=False)
class RegimeFit(Result):
    """A Gaussian regime-switching model. States run from calm (0) to volatile.

    Attributes
    ----------
    initial : ndarray
        Probability of each state on the first day.
    transition : ndarray
        From the row's state to the column's: on the next day with geometric durations, and at
        the end of a spell, so with a zero diagonal, with gamma ones.
    duration_pmf : ndarray
        Probability that a spell lasts 1, 2, ..., ``max_duration`` days, one row a state.
        Geometric spells can last longer, so their rows sum to less than one.
    duration_params : DataFrame
        ``shape`` and ``rate`` of each state's gamma distribution; geometric is shape one.
    means, covariances : ndarray
        Of the returns, indexed by state first.
    returns : DataFrame
        The data as fitted, after any clipping or prewhitening.
    states : Series
        The most likely path (Viterbi).
    filtered, smoothed : DataFrame
        State probabilities given the days so far, and given all days.
    comovement : DataFrame
        For each state's correlation matrix: its ``top`` eigenvalue, the ``spread`` from the
        smallest to the largest, both over the number of assets, and its ``average`` off the
        diagonal. A single asset has 1, 0 and 1.
    loglik : float
        The log-likelihood.
    history : ndarray
        Its value at the start and after each iteration.
    converged : bool
        False at the iteration limit, or if a state collapsed or has too few days for the assets.
    criteria : Series
        AIC, AICc, BIC and MSwC; lower is better. The last is infinite if a state has too few
        days for the number of parameters.
    """

    initial: np.ndarray
    transition: np.ndarray
    duration_pmf: np.ndarray
    duration_params: pd.DataFrame
    means: np.ndarray
    covariances: np.ndarray
    returns: pd.DataFrame
    states: pd.Series
    filtered: pd.DataFrame
    smoothed: pd.DataFrame
    comovement: pd.DataFrame
    loglik: float
    history: np.ndarray
    converged: bool
    criteria: pd.Series
    _model: Model = field(repr=False)

    def simulate(self, days: int, *, rng: Seed = None) -> tuple[pd.DataFrame, pd.Series]:
        """Draw returns and their true states."""
        x, states = self._model.simulate(check_integer(days, "days", 1), np.random.default_rng(rng))
        return pd.DataFrame(x.T, columns=self.returns.columns), pd.Series(states, name="state")

    def bootstrap(
        self, n_resamples: int = 199, *, rng: Seed = None, n_jobs: int | None = None
    ) -> RegimeBootstrap:
        """Simulate samples of the same length, and fit each from the estimates."""
        if self.means.shape[1] < 2:
            raise ValueError("Comovement needs two or more assets. Fit a table of returns.")
        experiment = partial(_refitted_comovement, self._model, len(self.states))
        draws = monte_carlo(
            experiment, check_integer(n_resamples, "n_resamples", 10), rng=rng, n_jobs=n_jobs
        )
        if failures := int(np.isnan(draws[:, 0, 0]).sum()):
            draws = draws[~np.isnan(draws[:, 0, 0])]
            advice = f"{failures} of {n_resamples} refits collapsed or did not converge"
            if len(draws) < 2:
                raise ValueError(f"{advice}. Use fewer states.")
            warn(f"{advice}, and are left out. Use fewer states.", FitWarning)
        std_errors = pd.DataFrame(draws.std(axis=0, ddof=1), self.comovement.index, MEASURES)
        return RegimeBootstrap(self.comovement, std_errors, draws)

    def matching_rates(
        self, replications: int = 200, days: int = 1000, *, rng: Seed = None
    ) -> pd.DataFrame:
        """Share of each state's days that each decoder finds, in samples from this very model."""
        experiment = partial(_matches, self._model, check_integer(days, "days", 2))
        counts = monte_carlo(experiment, replications, rng=rng).sum(axis=0)
        rates = counts[:, :3] / np.maximum(counts[:, 3:], 1)
        return pd.DataFrame(rates, self.comovement.index, ["filter", "smooth", "viterbi"])

    def squared_autocorrelation(self, lags: int = 100) -> pd.DataFrame:
        """Autocorrelation of squared returns, ``implied`` by the model and in the ``sample``."""
        lags = check_integer(lags, "lags", 1, len(self.returns) - 3)
        index, squares = pd.RangeIndex(1, lags + 1, name="lag"), self.returns.to_numpy() ** 2
        centred = squares - squares.mean(axis=0)
        sample = np.array([(centred[k:] * centred[:-k]).sum(axis=0) for k in index]) / (
            centred**2
        ).sum(axis=0)
        parts = {"implied": self._model.squared_autocorrelation(lags), "sample": sample}
        return pd.concat(
            {k: pd.DataFrame(v, index, self.returns.columns) for k, v in parts.items()}, axis=1
        )

    def coordinates(self, state: int) -> pd.DataFrame:
        """A map of the assets in one state, by classical scaling of sqrt(2 (1 - correlation))."""
        correlation = self._model.correlations()[
            check_integer(state, "state", 0, len(self.means) - 1)
        ]
        centring = np.eye(len(correlation)) - 1 / len(correlation)
        values, vectors = np.linalg.eigh(centring @ correlation @ centring)
        points = (vectors * np.sqrt(values.clip(0)))[:, ::-1][:, :2]
        points *= np.where(points.max(axis=0) >= -points.min(axis=0), 1, -1)
        return pd.DataFrame(points, self.returns.columns)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the assets' mean return, with the background darker in more volatile states."""
        ax = plotting.axes(ax)
        index = self.states.index
        days = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
        for state in range(1, len(self.means)):
            ax.fill_between(
                days,
                (self.states == state).to_numpy(dtype=float),
                step="mid",
                transform=ax.get_xaxis_transform(),
                color=plotting.ORANGE,
                alpha=0.7 * state / (len(self.means) - 1),
                linewidth=0,
                label=f"state {state}",
            )
        ax.plot(days, self.returns.mean(axis=1), color=plotting.BLUE, linewidth=0.5)
        ax.set(ylabel="mean return", xlim=(days[0], days[-1]))
        if len(self.means) > 1:
            ax.legend(loc="upper left", frameon=True)
        return ax

    def _summary(self) -> tuple[str, pd.DataFrame]:
        table = self.comovement.copy()
        table.insert(0, "share of days", self.smoothed.mean().to_numpy())
        table.insert(
            1, "volatility", np.sqrt(np.diagonal(self.covariances, axis1=1, axis2=2).mean(axis=1))
        )
        kind = "Markov" if self._model.pmf is None else "Semi-Markov"
        days, assets = self.returns.shape
        title = (
            f"{kind} model of {assets} assets over {days} days, log-likelihood {self.loglik:.1f}"
        )
        return title + " (not converged)" * (not self.converged), table.reset_index()


def _refitted_comovement(model: Model, days: int, rng: np.random.Generator) -> np.ndarray:
    run = refit(model.simulate(days, rng)[0], model, 500, 1e-2)
    return run.model.comovement() * (1 if run.converged and not run.collapsed else np.nan)


def _matches(model: Model, days: int, rng: np.random.Generator) -> np.ndarray:
    x, states = model.simulate(days, rng)
    posterior = model.posterior(x)
    guesses = [
        posterior.filtered.argmax(axis=0),
        posterior.smoothed.argmax(axis=0),
        model.viterbi(x),
        states,
    ]
    return np.array(
        [np.bincount(states[g == states], minlength=len(model.means)) for g in guesses]
    ).T
