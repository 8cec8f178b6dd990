"""The mean residual time under each draw from a null. Times count from 1."""

import numpy as np

from comovelib.core.jit import kernel


@kernel()
def shifted_waits(
    target: np.ndarray, source: np.ndarray, shifts: np.ndarray, days: int, min_lag: int
) -> np.ndarray:
    """Mean residual time after turning the source's events round the sample by each shift."""
    following = np.zeros(days + min_lag + 1, np.int64)  # the next target event, or 0 if none
    k = 0
    for t in range(1, target[-1] + 1):
        following[t] = target[k]
        k += t == target[k]
    means, events = np.empty(len(shifts)), len(source)
    for r, shift in enumerate(shifts):
        first = np.searchsorted(source, days - shift, side="right")  # the first to wrap round
        total, count, previous = 0, 0, 0
        for low, high, offset in ((first, events, shift - days), (0, first, shift + 0)):
            for j in range(low, high):
                time = source[np.uint64(j)] + offset + min_lag
                answer = following[np.uint64(time)]
                fresh = answer > previous
                total += fresh * (answer - time + 1)
                count += fresh
                previous = answer
        means[r] = total / count if count else np.nan
    return means


@kernel()
def pooled_statistics(
    gaps: np.ndarray, n_target: int, bits: np.ndarray, min_lag: int
) -> np.ndarray:
    """Mean recurrence less mean residual time, with the gaps dealt out afresh for each row.

    `bits` holds uniform 32-bit integers; a multiplication and a shift scale each to its range.
    """
    n, deck = len(gaps), gaps.copy()
    times, out = np.zeros(n + 1, np.int64), np.empty(len(bits))
    for r in range(len(bits)):
        time = 0
        for i in range(n):
            pick = np.uint64(i) + (np.uint64(bits[r, i]) * np.uint64(n - i) >> np.uint64(32))
            gap, deck[pick] = deck[pick], deck[i]
            deck[i] = gap
            time = gap + (min_lag if i == n_target else time)
            times[i] = time
        # Merge the two lists of times. Which comes next is a coin toss, so avoid branching on it.
        i, j, total, count, waiting = 0, n_target, 0, 0, False
        while i < n_target and j < n:
            target, source = times[np.uint64(i)], times[np.uint64(j)]
            before = source <= target
            fresh = before & (not waiting)
            total += fresh * (target - source + 1)
            count += fresh
            waiting = before
            j += before
            i += not before
        out[r] = times[n_target - 1] / n_target - total / count if count else np.nan
    return out
