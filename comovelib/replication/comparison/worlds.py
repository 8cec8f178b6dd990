"""Sixteen worlds with fat tails and volatility clustering, whose truth is known."""

import numpy as np
from scipy import special

from comovelib.core.arguments import check_choice
from comovelib.replication.cappiello.simulation import real_paths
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
# No link changes in these, and there is no jump. Each has one awkward feature of real data.
HARDER = [
    "constant",
    "leverage",
    "real volatility",
    "mixed burst",
    "Clayton",
    "skewed factor",
    "different hours",
    "stale prices",
]
DF, BURST, ALPHA, BETA = 6, 2.0, 0.06, 0.9
STALE = 0.2  # share of days on which the target's price is not updated


def crisis_days(days: int, late: float = 0.0) -> np.ndarray:
    """Two windows of a tenth of the sample each, moved on by `late` times their length."""
    position = (np.arange(days) + 0.5) / days % 0.5 - 0.1 * late
    return (position > 0.2) & (position < 0.3)


def crisis_in(world: str, days: int) -> np.ndarray:
    """A world's crisis days."""
    return real_paths(days).crisis if world == "real volatility" else crisis_days(days)


def student(rng: np.random.Generator, days: int, series: int = 1) -> np.ndarray:
    """Independent Student-t shocks of unit variance."""
    return rng.standard_t(DF, (series, days)) * np.sqrt((DF - 2) / DF)


def clayton(rng: np.random.Generator, days: int) -> np.ndarray:
    """The same margins and Kendall's tau as `student_pair` at 0.5, but tied in the lower tail."""
    ranks = 1 / (1 + rng.exponential(size=(2, days)) / rng.exponential(size=days))
    return special.stdtrit(DF, ranks) * np.sqrt((DF - 2) / DF)


def simulate(rng: np.random.Generator, world: str, days: int) -> tuple[np.ndarray, np.ndarray]:
    """Target and source."""
    if world in HARDER:
        target, source = _harder(rng, world, days)
        return target, source
    check_choice(world, "world", WORLDS + HARDER)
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


def _harder(rng: np.random.Generator, world: str, days: int) -> np.ndarray:
    if world == "real volatility":
        return real_paths(days).draw(rng)
    crisis, rho = crisis_days(days), np.full(days, 0.5)
    burst = np.where(crisis, BURST, 1.0)
    if world in ("mixed burst", "skewed factor"):
        shocks = student(rng, days, 3)
        if world == "skewed factor":
            shocks[2] = (4 - rng.gamma(4, size=days)) / 2
        parts = garch(shocks, ALPHA, BETA) * np.sqrt(0.5)
        own, factor = parts[:2], parts[2]
        if world == "skewed factor":
            return own + burst * factor
        # These multiples give the crisis the covariances of the "correlation rise" world.
        return np.sqrt(1 + crisis) * own + np.sqrt(1 + 5 * crisis) * factor
    if world == "Clayton":
        return burst * garch(clayton(rng, days), ALPHA, BETA)
    if world == "different hours":
        # The target closes at noon, so it learns of the afternoon's news on the next day.
        morning, afternoon = student_pair(rng, rho, DF), student_pair(rng, rho, DF)
        afternoon[0] = np.roll(afternoon[0], 1)
        return burst * garch((morning + afternoon) / np.sqrt(2), ALPHA, BETA)

    shocks = student_pair(rng, rho, DF)
    if world == "constant":
        return garch(shocks, ALPHA, BETA)
    if world == "leverage":
        return burst * garch(shocks, 0.08, BETA, 0.07)
    returns = burst * garch(shocks, ALPHA, BETA)
    last_trade = np.maximum.accumulate(np.arange(1, days + 1) * (rng.random(days) >= STALE))
    returns[0] = np.diff(np.r_[0, returns[0].cumsum()][last_trade], prepend=0)
    return returns
