"""Forward-backward passes, Viterbi paths and EM for Gaussian Markov and semi-Markov models.

Arrays over time have one row a state or an asset, so that loops over days are contiguous.
Returns have been whitened before they get here.
"""

import numpy as np

from comovelib.core.jit import kernel

BLOCK = 512  # days handled at a time, few enough to stay in the first-level cache
# Floors that keep an absurd day from having probability zero in every reachable state.
DENSITY_FLOOR, PROBABILITY_FLOOR = 1e-80, 1e-20
COLLAPSED = 1e-6  # a variance this small, relative to the sample's, is a state collapsing


@kernel()
def cholesky(covariances: np.ndarray, roots: np.ndarray) -> bool:
    """Write each state's lower triangular factor. False if a state has collapsed."""
    m, d, _ = covariances.shape
    for j in range(m):
        for a in range(d):
            for b in range(a + 1):
                total = covariances[j, a, b]
                for c in range(b):
                    total -= roots[j, a, c] * roots[j, b, c]
                if a == b and not total > COLLAPSED:
                    return False
                roots[j, a, b] = np.sqrt(total) if a == b else total / roots[j, b, b]
    return True


@kernel()
def log_densities(x: np.ndarray, means: np.ndarray, roots: np.ndarray) -> np.ndarray:
    (m, d), days = means.shape, x.shape[1]
    out, z = np.empty((m, days)), np.empty((d, BLOCK))
    for j in range(m):
        constant = -d / 2 * np.log(2 * np.pi)
        for a in range(d):
            constant -= np.log(roots[j, a, a])
        for first in range(0, days, BLOCK):
            total = out[j, first : first + BLOCK]
            for t in range(len(total)):
                total[t] = constant
            for a in range(d):
                row, data, mean = z[a], x[a, first : first + BLOCK], means[j, a]
                for t in range(len(total)):
                    row[t] = data[t] - mean
                for b in range(a):
                    weight, earlier = roots[j, a, b], z[b]
                    for t in range(len(total)):
                        row[t] -= weight * earlier[t]
                scale = 1 / roots[j, a, a]
                for t in range(len(total)):
                    row[t] *= scale
                    total[t] -= row[t] * row[t] / 2
    return out


@kernel()
def rescale(logs: np.ndarray) -> tuple[np.ndarray, float]:
    """Densities relative to each day's largest, and the sum of the logarithms taken out."""
    m, days = logs.shape
    out, top, removed = np.empty((m, days)), logs[0].copy(), 0.0
    for j in range(1, m):
        for t in range(days):
            top[t] = max(top[t], logs[j, t])
    for t in range(days):
        removed += top[t]
    for j in range(m):
        for t in range(days):
            gap = logs[j, t] - top[t]
            out[j, t] = 1.0 if gap == 0 else np.exp(max(gap, -200.0)) + DENSITY_FLOOR
    return out, removed


@kernel()
def markov_pass(
    b: np.ndarray, initial: np.ndarray, transition: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """Log-likelihood, forward weights, smoothed probabilities and expected transitions.

    Weights are rescaled only when they near underflow, so that a day costs no division. The
    forward ones are proportional to the filtered probabilities.
    """
    m, days = b.shape
    forward, smoothed, factors = np.empty((m, days)), np.empty((m, days)), np.ones(days)
    loglik, total = 0.0, 1.0
    for t in range(days):
        total = 0.0
        for j in range(m):
            prior = 0.0
            for i in range(m if t else 0):
                prior += forward[i, t - 1] * transition[i, j]
            forward[j, t] = (prior if t else initial[j]) * b[j, t]
            total += forward[j, t]
        if total < 1e-60 or t == days - 1:
            factors[t], loglik = 1 / total, loglik + np.log(total)
            for j in range(m):
                forward[j, t] /= total

    ahead = np.empty((m, days))  # density times backward weight
    for t in range(days - 1, -1, -1):
        for i in range(m):
            backward = 0.0 if t < days - 1 else 1.0
            for j in range(m if t < days - 1 else 0):
                backward += transition[i, j] * ahead[j, t + 1]
            smoothed[i, t], ahead[i, t] = forward[i, t] * backward, b[i, t] * factors[t] * backward
    moves = np.empty((m, m))
    for i in range(m):
        for j in range(m):
            total, before, after = 0.0, forward[i], ahead[j, 1:]
            for t in range(days - 1):
                total += before[t] * after[t]
            moves[i, j] = total * transition[i, j]
    return loglik, forward, smoothed, moves


@kernel()
def semi_markov_pass(
    b: np.ndarray, initial: np.ndarray, jumps: np.ndarray, pmf: np.ndarray, survivor: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """As `markov_pass`, and also the expected number of spells of each length.

    `spells` has one weight for each day on which the current spell may have begun (forwards) or
    will end (backwards). Forwards it is stored in reverse, to line up with the durations.
    """
    (m, days), longest = b.shape, pmf.shape[1]
    enter, leave, ratio = np.empty((m, days)), np.empty((m, days)), np.ones((m, days + 1))
    filtered, spells, loglik = np.empty((m, days)), np.zeros((m, days)), 0.0
    for t in range(days):
        total = 0.0
        for j in range(m):
            enter[j, t] = 0.0 if t else initial[j]
            for i in range(m if t else 0):
                enter[j, t] += leave[i, t - 1] * jumps[i, j]
            window, p, q = spells[j, days - 1 - t :][:longest], pmf[j], survivor[j]
            carry, ending, running = ratio[j, t], 0.0, 0.0
            window[0] = enter[j, t] / carry
            for u in range(len(window)):
                weight = window[u] * carry
                window[u] = weight if weight > 1e-250 else 0.0  # denormal numbers are slow
                ending += window[u] * p[u]
                running += window[u] * q[u]
            leave[j, t], filtered[j, t] = ending * b[j, t], running * b[j, t]
            total += filtered[j, t]
        for j in range(m):
            ratio[j, t + 1] = b[j, t] / total
            leave[j, t] /= total
            filtered[j, t] /= total
        loglik += np.log(total)

    smoothed, moves, lengths = np.empty((m, days)), np.zeros((m, m)), np.zeros((m, longest))
    begin, later, censored = np.zeros(m), np.zeros(m), np.zeros((m, longest))
    last, inside, spells = np.ones(m), filtered[:, days - 1].copy(), np.zeros((m, days))
    for t in range(days - 1, -1, -1):
        for j in range(m):
            for k in range(m):
                spells[j, t] += jumps[j, k] * later[k]
                moves[j, k] += leave[j, t] * jumps[j, k] * later[k]
            inside[j] += leave[j, t] * spells[j, t]
            smoothed[j, t] = max(inside[j], 0.0)
            window, p, counts = spells[j, t:][:longest], pmf[j], lengths[j]
            carry, entering, total = ratio[j, t + 1], enter[j, t], 0.0
            for u in range(len(window)):
                weight = window[u] * carry
                window[u] = weight if weight > 1e-150 else 0.0
                total += window[u] * p[u]
                counts[u] += window[u] * entering
            if days - t <= longest:  # a spell that begins now may outlast the sample
                last[j] *= carry
                total += last[j] * survivor[j, days - t - 1]
                censored[j, days - t - 1] = last[j] * entering
            begin[j] = total
            inside[j] -= entering * total
        begin, later = later, begin
    for j in range(m):
        total = 0.0
        for u in range(longest):
            total += censored[j, u]
            lengths[j, u] = (lengths[j, u] + total) * pmf[j, u]
    return loglik, filtered, smoothed, moves, lengths


@kernel()
def maximise(x: np.ndarray, smoothed: np.ndarray, moves: np.ndarray) -> tuple[tuple, bool]:
    """The M-step: initial and transition probabilities, means, covariances and their roots.

    The flag is False if a state has collapsed.
    """
    (m, days), d = smoothed.shape, len(x)
    initial, transition = np.empty(m), np.empty((m, m))
    means, covariances, roots = np.zeros((m, d)), np.zeros((m, d, d)), np.zeros((m, d, d))
    weighted, healthy = np.empty(BLOCK), True
    for j in range(m):
        initial[j] = max(smoothed[j, 0], PROBABILITY_FLOOR)
        leaving, size = moves[j].sum(), smoothed[j].sum()
        for k in range(m):
            transition[j, k] = max(moves[j, k] / leaving, PROBABILITY_FLOOR)
        healthy &= size > d + 1 and leaving > 0
        for first in range(0, days, BLOCK):
            weights = smoothed[j, first : first + BLOCK]
            for a in range(d):
                total, data = 0.0, x[a, first : first + BLOCK]
                for t in range(len(weights)):
                    weighted[t] = weights[t] * data[t]
                    total += weighted[t]
                means[j, a] += total / size
                for b in range(a + 1):
                    total, data = 0.0, x[b, first : first + BLOCK]
                    for t in range(len(weights)):
                        total += weighted[t] * data[t]
                    covariances[j, a, b] += total / size
        for a in range(d):
            for b in range(a + 1):
                covariances[j, a, b] -= means[j, a] * means[j, b]
                covariances[j, b, a] = covariances[j, a, b]
    return (initial, transition, means, covariances, roots), healthy and cholesky(
        covariances, roots
    )


@kernel()
def markov_em(
    x: np.ndarray, model: tuple, max_iter: int, tol: float
) -> tuple[tuple, np.ndarray, bool]:
    """Iterate from `model`. Returns the last sound model, the history and whether all is well."""
    history, healthy, done = np.empty(max_iter + 1), True, 0
    for done in range(max_iter + 1):
        b, removed = rescale(log_densities(x, model[2], model[4]))
        loglik, _, smoothed, moves = markov_pass(b, model[0], model[1])
        history[done] = loglik + removed
        if done == max_iter or (done and abs(history[done] - history[done - 1]) < tol):
            break
        proposal, healthy = maximise(x, smoothed, moves)
        if not healthy:
            break
        model = proposal
    return model, history[: done + 1], healthy


@kernel()
def markov_path(
    logs: np.ndarray, log_initial: np.ndarray, log_transition: np.ndarray
) -> np.ndarray:
    m, days = logs.shape
    best, came_from = np.empty((days, m)), np.zeros((days, m), np.int64)
    for t in range(days):
        for j in range(m):
            score = -np.inf if t else log_initial[j]
            for i in range(m if t else 0):
                if best[t - 1, i] + log_transition[i, j] > score:
                    score, came_from[t, j] = best[t - 1, i] + log_transition[i, j], i
            best[t, j] = score + logs[j, t]
    path = np.zeros(days, np.int64)
    for j in range(m):
        if best[days - 1, j] > best[days - 1, path[days - 1]]:
            path[days - 1] = j
    for t in range(days - 1, 0, -1):
        path[t - 1] = came_from[t, path[t]]
    return path


@kernel()
def semi_markov_path(
    logs: np.ndarray,
    log_initial: np.ndarray,
    log_jumps: np.ndarray,
    log_pmf: np.ndarray,
    log_survivor: np.ndarray,
) -> np.ndarray:
    (m, days), longest = logs.shape, log_pmf.shape[1]
    # A spell's score is its entry plus a difference of running sums, so entries are kept net.
    enter, leave, running = np.empty((m, days)), np.empty((m, days)), np.zeros(m)
    came_from, began = np.zeros((m, days), np.int64), np.zeros((m, days), np.int64)
    for t in range(days):
        for j in range(m):
            score = -np.inf if t else log_initial[j]
            for i in range(m if t else 0):
                if i != j and leave[i, t - 1] + log_jumps[i, j] > score:
                    score, came_from[j, t] = leave[i, t - 1] + log_jumps[i, j], i
            enter[j, t] = score - running[j]
            running[j] += logs[j, t]
            weights, score, start = log_pmf[j] if t < days - 1 else log_survivor[j], -np.inf, t
            for u in range(min(longest, t + 1)):
                if enter[j, t - u] + weights[u] > score:
                    score, start = enter[j, t - u] + weights[u], t - u
            leave[j, t], began[j, t] = score + running[j], start
    path, state, start = np.empty(days, np.int64), 0, 0
    for j in range(m):
        if leave[j, days - 1] > leave[state, days - 1]:
            state = j
    start = began[state, days - 1]
    for t in range(days - 1, -1, -1):
        if t < start:
            state = came_from[state, start]
            start = began[state, t]
        path[t] = state
    return path


@kernel()
def walk(first: int, cumulative: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
    """A Markov chain from the cumulative sums of its transition matrix's rows."""
    path, state = np.empty(len(uniforms), np.int64), first
    for t in range(len(uniforms)):
        path[t], following = state, 0
        while following < len(cumulative) - 1 and uniforms[t] >= cumulative[state, following]:
            following += 1
        state = following
    return path


@kernel()
def mean_concordance(y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """For each day, the mean over the other days of the sign of the product of differences."""
    out = np.empty(len(y))
    for t in range(len(y)):
        total = 0
        for u in range(len(y)):
            product = (y[t] - y[u]) * (x[t] - x[u])
            total += (product > 0) - (product < 0)
        out[t] = total / (len(y) - 1)
    return out
