"""The normalised log-likelihood, its first two derivatives, and Newton's method.

Parameters are theta = (gamma1, b1, tau1, gamma2, b2, tau2, rho), where tau is one over a
shock's standard deviation and the coefficients are multiplied by it. Standardised shocks and
the limits of region E are then linear in theta. `split` is the length of the first market's part.

The normaliser, sum(log q), sees the thresholds c only through tau c. It is always used through
its second-order expansion in theta with tau c in the place of tau. Expanding afresh at each
step gives the exact likelihood; keeping a neighbour's expansion screens a grid; and an expansion
of zeros gives seemingly unrelated regressions.
"""

import numpy as np
from numpy.polynomial.legendre import Legendre

from comovelib.core.jit import kernel

REACH = 7.5  # standard deviations beyond which the normal density is taken as zero
# The widest tile, in conditional standard deviations, that 4, 5, ... nodes integrate to 1e-10.
WIDTHS = np.array([0.22, 0.53, 0.95, 1.4, 1.9, 2.5, 3.0])


def _lobatto_rules() -> np.ndarray:
    """Nodes and weights on [-1/2, 1/2]. They include the ends, which give edges and corners."""
    rules = np.zeros((len(WIDTHS), 2, len(WIDTHS) + 3))
    for row, n in enumerate(range(4, 4 + len(WIDTHS))):
        polynomial = Legendre.basis(n - 1)
        nodes = np.r_[-1, polynomial.deriv().roots().real, 1]
        rules[row, :, :n] = nodes / 2, 1 / (n * (n - 1) * polynomial(nodes) ** 2)
    return rules


RULES = _lobatto_rules()


@kernel()
def _tiling(side: float, s: float) -> tuple[int, float, int, np.ndarray]:
    """Number of tiles along a side, their signed width, and their rule's size and table."""
    tiles = int(abs(side) / (s * WIDTHS[-1])) + 1
    row = 0
    while abs(side) / tiles > s * WIDTHS[row] and row < len(WIDTHS) - 1:
        row += 1
    return tiles, side / tiles, row + 4, RULES[row]


@kernel()
def rectangles(a1: np.ndarray, a2: np.ndarray, b1: float, b2: float, rho: float) -> np.ndarray:
    """Signed integrals of the standard bivariate normal over [a1 - b1, a1] x [a2 - b2, a2].

    Columns: the area; the edges x = low, x = high, y = low, y = high; and the density at the
    corners (low, low), (low, high), (high, low), (high, high). About a tile's centre the density
    is a product of one factor in x, one in y and one that is the same every day, so a day costs
    a few exponentials and not one a node.
    """
    s2 = 1 - rho * rho
    s = np.sqrt(s2)
    tiles1, w1, n1, rule1 = _tiling(b1, s)
    tiles2, w2, n2, rule2 = _tiling(b2, s)
    shared = np.empty((n1, n2))
    for i in range(n1):
        for j in range(n2):
            x, y = w1 * rule1[0, i], w2 * rule2[0, j]
            shared[i, j] = np.exp(-(x * x - 2 * rho * x * y + y * y) / (2 * s2)) / (2 * np.pi * s)
    limit = (REACH + (abs(w1) + abs(w2)) / (2 * s)) ** 2

    out = np.zeros((len(a1), 9))
    along1, along2 = np.ones(n1), np.ones(n2)
    for t in range(len(a1)):
        for k1 in range(tiles1):
            x = a1[t] - b1 + (k1 + 0.5) * w1
            for k2 in range(tiles2 if x * x < limit else 0):
                y = a2[t] - b2 + (k2 + 0.5) * w2
                slope1, slope2 = (x - rho * y) / s2, (y - rho * x) / s2
                if x * slope1 + y * slope2 > limit:
                    continue
                for i in range(n1 // 2):
                    along1[i] = np.exp(-slope1 * w1 * rule1[0, i])
                    along1[n1 - 1 - i] = 1 / along1[i]
                for j in range(n2 // 2):
                    along2[j] = np.exp(-slope2 * w2 * rule2[0, j])
                    along2[n2 - 1 - j] = 1 / along2[j]
                centre = np.exp(-(x * slope1 + y * slope2) / 2)
                area, bottom, top = 0.0, 0.0, 0.0
                for i in range(n1):
                    line = 0.0
                    for j in range(n2):
                        line += shared[i, j] * along2[j] * rule2[1, j]
                    factor = centre * along1[i]
                    line *= factor * w2
                    low = factor * shared[i, 0] * along2[0] * (k2 == 0)
                    high = factor * shared[i, n2 - 1] * along2[n2 - 1] * (k2 == tiles2 - 1)
                    area += rule1[1, i] * line
                    bottom += rule1[1, i] * low
                    top += rule1[1, i] * high
                    if (i == 0 and k1 == 0) or (i == n1 - 1 and k1 == tiles1 - 1):
                        end = min(i, 1)
                        out[t, 1 + end] += line
                        out[t, 5 + 2 * end] += low
                        out[t, 6 + 2 * end] += high
                out[t, 0] += w1 * area
                out[t, 3] += w1 * bottom
                out[t, 4] += w1 * top
    return out


@kernel()
def _log_q(a: np.ndarray, b1: float, b2: float, rho: float) -> tuple[float, np.ndarray, np.ndarray]:
    """Sum of log q, and its daily first and second derivatives in (a1, a2, b1, b2, rho).

    Second derivatives are packed by rows of the lower triangle.
    """
    parts, r = rectangles(a[0], a[1], b1, b2, rho), 1 / (1 - rho * rho)
    first, second = np.empty((5, len(parts))), np.empty((15, len(parts)))
    total, product = 0.0, 1.0
    for t in range(len(parts)):
        q, left, right, bottom, top = (
            1 + parts[t, 0],
            parts[t, 1],
            parts[t, 2],
            parts[t, 3],
            parts[t, 4],
        )
        ll, lh, hl, hh = parts[t, 5], parts[t, 6], parts[t, 7], parts[t, 8]
        if q < 1e-9:
            return np.inf, first, second
        product *= q  # one logarithm serves sixteen days
        if t % 16 == 15:
            total, product = total + np.log(product), 1.0
        h1, h2, l1, l2 = a[0, t], a[1, t], a[0, t] - b1, a[1, t] - b2
        # Each corner's density has slope -x_ in x and -y_ in y.
        x_ll, x_lh, x_hl, x_hh = (
            r * (l1 - rho * l2),
            r * (l1 - rho * h2),
            r * (h1 - rho * l2),
            r * (h1 - rho * h2),
        )
        y_ll, y_lh, y_hl, y_hh = (
            r * (l2 - rho * l1),
            r * (h2 - rho * l1),
            r * (l2 - rho * h1),
            r * (h2 - rho * h1),
        )
        corners = hh - hl - lh + ll
        d_left, d_bottom = -l1 * left - rho * (lh - ll), -l2 * bottom - rho * (hl - ll)
        gradient = (right - left, top - bottom, left, bottom, corners)
        hessian = (
            -h1 * right - rho * (hh - hl) - d_left,
            corners,
            -h2 * top - rho * (hh - lh) - d_bottom,
            d_left,
            lh - ll,
            -d_left,
            hl - ll,
            d_bottom,
            ll,
            -d_bottom,
            hl * x_hl + lh * x_lh - hh * x_hh - ll * x_ll,
            hl * y_hl + lh * y_lh - hh * y_hh - ll * y_ll,
            ll * x_ll - lh * x_lh,
            ll * y_ll - hl * y_hl,
            rho * r * corners
            + hh * x_hh * y_hh
            - hl * x_hl * y_hl
            - lh * x_lh * y_lh
            + ll * x_ll * y_ll,
        )
        for i in range(5):
            first[i, t] = gradient[i] / q
        for k in range(15):
            second[k, t] = hessian[k] / q
    for i in range(5):
        for j in range(i + 1):
            row = second[i * (i + 1) // 2 + j]
            for t in range(len(parts)):
                row[t] -= first[i, t] * first[j, t]
    return total + np.log(product), first, second


@kernel()
def _expand(point: np.ndarray, rows: np.ndarray, split: int, expansion: tuple) -> None:
    """Expand the normaliser at `point`.

    Row k of `rows` is the daily derivative, in parameter k, of the one of (a1, a2, b1, b2, rho)
    that it moves.
    """
    centre, value, gradient, hessian = expansion
    n, days = rows.shape
    moves, a = np.empty(n, np.int64), np.zeros((2, days))
    for k in range(n):
        centre[k] = point[k]
        moves[k] = (
            2 if k == split - 2 else 3 if k == n - 3 else 4 if k == n - 1 else 1 * (k >= split)
        )
        if moves[k] < 2:
            limit, weight = a[moves[k]], point[k]
            for t in range(days):
                limit[t] += weight * rows[k, t]
    value[0], first, second = _log_q(a, point[split - 2], point[n - 3], point[n - 1])
    for k in range(n):
        total, daily = 0.0, first[moves[k]]
        for t in range(days):
            total += daily[t] * rows[k, t]
        gradient[k] = total
        for m in range(k + 1):
            i, j = max(moves[k], moves[m]), min(moves[k], moves[m])
            total, daily = 0.0, second[i * (i + 1) // 2 + j]
            for t in range(days):
                total += daily[t] * rows[k, t] * rows[m, t]
            hessian[k, m] = hessian[m, k] = total


@kernel()
def evaluate(
    theta: np.ndarray,
    problem: tuple,
    expansion: tuple,
    refresh: bool,
    gradient: np.ndarray,
    information: np.ndarray,
) -> float:
    """Return the log-likelihood, and write its gradient and minus its Hessian."""
    moments, rows, split, units = problem
    n, days = rows.shape
    last, rho = n - 1, theta[n - 1]
    if min(theta[split - 1], theta[n - 2]) <= 0 or abs(rho) > 0.99999:
        return -np.inf
    r = 1 / (1 - rho * rho)
    if r * max(abs(theta[split - 2]), abs(theta[n - 3])) ** 2 > 1e5:
        return -np.inf

    # The Gaussian part needs the data only through their cross products.
    squares, cross = 0.0, 0.0
    for k in range(last):
        own, other = 0.0, 0.0
        for m in range(last):
            if (k < split) == (m < split):
                own += moments[k, m] * theta[m]
                information[k, m] = r * moments[k, m]
            else:
                other += moments[k, m] * theta[m]
                information[k, m] = -rho * r * moments[k, m]
        squares, cross = squares + theta[k] * own, cross + theta[k] * other
        gradient[k] = -r * (own - rho * other)
        information[k, last] = information[last, k] = (
            r * r * (2 * rho * own - (1 + rho * rho) * other)
        )
    form = squares - rho * cross
    value = days * np.log(theta[split - 1] * theta[n - 2] * np.sqrt(r) / (2 * np.pi)) - r * form / 2
    gradient[last] = r * (days * rho + cross / 2 - rho * r * form)
    information[last, last] = (
        r * r * (form * (1 + 4 * rho * rho * r) - 2 * rho * cross - days * (1 + rho * rho))
    )
    for k in (split - 1, n - 2):
        gradient[k] += days / theta[k]
        information[k, k] += days / theta[k] ** 2

    point = np.empty(n)
    for k in range(n):
        point[k] = theta[k] * units[k]
    if refresh:
        _expand(point, rows, split, expansion)
    centre, level, slope, curvature = expansion
    value -= level[0]
    for k in range(n):
        change = 0.0
        for m in range(n):
            change += curvature[k, m] * (point[m] - centre[m])
            information[k, m] += curvature[k, m] * units[k] * units[m]
        value -= (slope[k] + change / 2) * (point[k] - centre[k])
        gradient[k] -= (slope[k] + change) * units[k]
    return value


@kernel()
def _damped_step(
    information: np.ndarray,
    gradient: np.ndarray,
    free: np.ndarray,
    damping: float,
    step: np.ndarray,
) -> float:
    """Solve for the free parameters by Cholesky. Returns gradient'step, or -1 if not definite."""
    n = len(step)
    factor, gain = np.zeros((n, n)), 0.0
    for k in range(n):
        for m in range(k + 1):
            total = information[k, m] if free[k] and free[m] else 1.0 * (k == m)
            if m == k:
                total += damping * abs(total)
            for j in range(m):
                total -= factor[k, j] * factor[m, j]
            if m == k and not total > 0:
                return -1.0
            factor[k, m] = np.sqrt(total) if m == k else total / factor[m, m]
        total = gradient[k] * free[k]
        for m in range(k):
            total -= factor[k, m] * step[m]
        step[k] = total / factor[k, k]
        gain += step[k] ** 2
    for k in range(n - 1, -1, -1):
        for m in range(k + 1, n):
            step[k] -= factor[m, k] * step[m]
        step[k] /= factor[k, k]
    return gain


@kernel()
def newton(
    theta: np.ndarray, problem: tuple, expansion: tuple, refresh: bool, free: np.ndarray
) -> tuple[float, bool, np.ndarray]:
    """Maximise in place. Returns the log-likelihood, convergence and the information matrix."""
    n = len(theta)
    gradient, information = np.zeros(n), np.zeros((n, n))
    new_gradient, new_information = np.zeros(n), np.zeros((n, n))
    step, trial, damping = np.empty(n), np.empty(n), 0.0
    value = evaluate(theta, problem, expansion, refresh, gradient, information)
    for _ in range(200 if value > -np.inf else 0):
        gain = _damped_step(information, gradient, free, damping, step)
        if 0 <= gain < 1e-4 and damping == 0:  # the last step needs no check
            for k in range(n):
                theta[k] += step[k]
            return value + gain / 2, True, information
        new_value = -np.inf
        if gain >= 0:
            for k in range(n):
                trial[k] = theta[k] + step[k]
            new_value = evaluate(trial, problem, expansion, refresh, new_gradient, new_information)
        if new_value >= value - 1e-8:
            for k in range(n):
                theta[k] = trial[k]
            value, damping = new_value, (damping / 10 if damping > 2e-3 else 0.0)
            gradient, new_gradient = new_gradient, gradient
            information, new_information = new_information, information
        else:
            damping = max(5 * damping, 1e-2)
    return value, False, information


@kernel()
def place(problem: tuple, grid: tuple, i: int, j: int) -> None:
    """Set a problem's cross products and units to those of thresholds i and j of a grid."""
    moments, _, split, units = problem
    thresholds1, thresholds2, sums1, sums2, both = grid
    on1, on2 = split - 2, len(moments) - 2  # where the dummy that acts on each market sits
    for k in range(len(moments)):
        moments[on1, k] = moments[k, on1] = sums2[j, k]
        moments[on2, k] = moments[k, on2] = sums1[i, k]
    moments[on1, on1], moments[on2, on2] = sums2[j, on1], sums1[i, on2]
    moments[on1, on2] = moments[on2, on1] = both[i, j]
    units[on1 + 1], units[on2 + 1] = thresholds1[i], thresholds2[j]


@kernel()
def screen(
    start: np.ndarray,
    problem: tuple,
    expansion: tuple,
    free: np.ndarray,
    grid: tuple,
    cells: np.ndarray,
) -> np.ndarray:
    """Maximised log-likelihood at each of `cells`, with the normaliser's expansion held fixed."""
    values, theta = np.empty(len(cells)), start.copy()
    for k in range(len(cells)):
        place(problem, grid, cells[k, 0], cells[k, 1])
        values[k], converged, _ = newton(theta, problem, expansion, False, free)
        if not converged:
            values[k], theta = np.nan, start.copy()
    return values


@kernel()
def profile_jumps(
    start: np.ndarray, problem: tuple, expansion: tuple, free: np.ndarray, jumps: np.ndarray
) -> np.ndarray:
    """Maximised Gaussian log-likelihood with each pair of `jumps` taken off the outcomes."""
    moments, rows, split, units = problem
    values, theta = np.empty(len(jumps)), start.copy()
    for k in range(len(jumps)):
        net = moments.copy()
        for market, dummy in enumerate((split - 2, len(net) - 2)):
            for m in range(len(net)):
                net[dummy + 1, m] += jumps[k, market] * net[dummy, m]
            for m in range(len(net)):
                net[m, dummy + 1] += jumps[k, market] * net[m, dummy]
        values[k] = newton(theta, (net, rows, split, units), expansion, False, free)[0]
    return values
