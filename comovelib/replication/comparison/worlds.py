"""Eight worlds with fat tails and volatility clustering, whose truth is known."""

import numpy as np
from scipy import special

from comovelib.replication.processes import garch, student_pair

WORLDS = [
    "independent",
    "joint burst",
    "source burst",
    "factor burst",
    "correlation rise",
    "lower tail",
    "threshold jump",
    "delayed crashes",
]
DF, BURST, ALPHA, BETA = 6, 2.0, 0.06, 0.9


def crisis_days(days: int, late: float = 0.0) -> np.ndarray:
    """Two windows of a tenth of the sample each, moved on by `late` times their length."""
    position = (np.arange(days) + 0.5) / days % 0.5 - 0.1 * late
    return (position > 0.2) & (position < 0.3)


def student(rng: np.random.Generator, days: int, series: int = 1) -> np.ndarray:
    """Independent Student-t shocks of unit variance."""
    return rng.standard_t(DF, (series, days)) * np.sqrt((DF - 2) / DF)


def clayton(rng: np.random.Generator, days: int) -> np.ndarray:
    """The same margins and Kendall's tau as `student_pair` at 0.5, but tied in the lower tail."""
    ranks = 1 / (1 + rng.exponential(size=(2, days)) / rng.exponential(size=days))
    return special.stdtrit(DF, ranks) * np.sqrt((DF - 2) / DF)


def simulate(rng: np.random.Generator, world: str, days: int) -> tuple[np.ndarray, np.ndarray]:
    """Target and source."""
    crisis = crisis_days(days)
    burst = np.where(crisis, BURST, 1.0)
    if world == "source burst":
        noise, source = garch(student(rng, days, 2), ALPHA, BETA)
        return 0.5 * burst * source + np.sqrt(0.75) * noise, burst * source
    if world == "factor burst":
        first, second, factor = garch(student(rng, days, 3), ALPHA, BETA) * np.sqrt(0.5)
        return first + burst * factor, second + burst * factor

    if world in ("independent", "delayed crashes"):
        shocks = student(rng, days, 2)
    else:
        rho = np.where(crisis & (world == "correlation rise"), 0.75, 0.5)
        shocks = student_pair(rng, rho, DF)
    if world == "lower tail":
        shocks[:, crisis] = clayton(rng, crisis.sum())
    target, source = garch(shocks, ALPHA, BETA)
    if world == "threshold jump":
        return target - 1.0 * (source < -1.5), source
    if world == "delayed crashes":
        echoes = np.flatnonzero(source < -1.5)
        echoes += rng.integers(1, 6, len(echoes))
        np.subtract.at(target, echoes[echoes < days], 2.5)
    if world in ("independent", "delayed crashes"):
        return target, source
    return burst * target, burst * source
