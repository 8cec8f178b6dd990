"""Tell which of one asset's large moves are in how its price was recorded."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

SPLITS = np.array([2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50])
Fault = tuple[int, str, str]  # the position of the first doubtful price, the kind, and advice


def spikes(prices: pd.Series) -> Iterator[Fault]:
    """A price that leaps and comes back on the next day."""
    changes = np.diff(np.log(prices.to_numpy()))
    size = np.minimum(np.abs(changes[:-1]), np.abs(changes[1:]))
    found = (size > 0.2) & (np.abs(changes[:-1] + changes[1:]) < size / 4)
    for t in np.flatnonzero(found):
        nearby = np.abs(changes[max(t - 20, 0) : t + 22])  # in a panic, real prices do this
        if len(changes) > 10 and size[t] <= 15 * np.median(nearby):
            continue
        before, spike, after = prices.iloc[t : t + 3]
        advice = f"The price goes {before:g}, {spike:g}, {after:g}. If a bad tick, set it to NaN."
        yield int(t) + 1, "spike", advice


def _tolerance(changes: np.ndarray, t: int) -> float:
    """How far from a split's ratio the day's own return can put the move.

    A split leaves volatility as it was. After a crash it leaps, and we then ask for a close fit.
    """
    before, after = np.abs(changes[max(t - 60, 0) : t]), np.abs(changes[t + 1 : t + 6])
    if len(before) < 10:
        return 0.05
    if len(after) and after.mean() > 1.5 * before.mean() and abs(changes[t]) < 0.9:
        return 0.025
    return float(np.clip(4 * before.mean(), 0.05, 0.12))


def large_moves(prices: pd.Series) -> Iterator[Fault]:
    """Splits, changes of unit and bad ticks, in one asset's prices without NaN."""
    changes = np.diff(np.log(prices.to_numpy()))
    ticks = {t: fault for t, *fault in spikes(prices)}
    days = [int(t) for t in np.flatnonzero(np.abs(changes) > 0.39)]
    while days:
        t = days.pop(0)
        size, tolerance = abs(changes[t]), _tolerance(changes, t)
        rose, ratio = changes[t] > 0, np.exp(size)
        moved = f"The price goes from {prices.iloc[t]:g} to {prices.iloc[t + 1]:g}"
        power = 10 ** round(np.log10(ratio))
        split = SPLITS[np.argmin(np.abs(size - np.log(SPLITS)))]
        back = days[0] if days and abs(changes[t] + changes[days[0]]) < 0.25 else None
        if power >= (100 if back is None else 10) and abs(size - np.log(power)) < 0.25:
            ticks.pop(t + 1, None)
            end = "on" if back is None else f"to {label(prices.index[days.pop(0)])}"
            remedy = (
                f"{'Divide' if rose else 'Multiply'} the prices from this date {end} by {power}"
            )
            yield t + 1, "change of unit", f"{moved}, as between pounds and pence. {remedy}."
        elif t in ticks or t + 1 in ticks:
            continue
        elif abs(size - np.log(split)) < tolerance:
            kind, remedy = ("reverse split", "multiply") if rose else ("split", "divide")
            advice = f"Use adjusted closes, or {remedy} the earlier prices by {split}."
            yield t + 1, kind, f"{moved}, a ratio of {split} to 1. {advice}"
        # Real falls of a third are not rare, so this ratio must be met almost exactly.
        elif not rose and abs(size - np.log(1.5)) < 0.01:
            advice = "Use adjusted closes, or divide the earlier prices by 1.5."
            yield t + 1, "split", f"{moved}, a ratio of 3 to 2. {advice}"
        elif ratio > 2.4:
            advice = "If the news does not explain it, rescale the earlier prices."
            yield t + 1, "jump", f"{moved}, perhaps by a change of currency or shares. {advice}"
    yield from ((t, kind, advice) for t, (kind, advice) in ticks.items())


def label(day: object) -> str:
    return f"{day:%Y-%m-%d}" if isinstance(day, pd.Timestamp) else str(day)
