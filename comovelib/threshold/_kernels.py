"""The normalised log-likelihood, its first two derivatives, and Newton's method.

Parameters are theta = (gamma1, b1, tau1, gamma2, b2, tau2, rho), where tau is one over a
shock's standard deviation and the coefficients are multiplied by it. Standardised shocks and
the limits of region E are then linear in theta. `split` is the length of the first market's part.

The normaliser, sum(log q), sees the thresholds c only through tau c. It is always used through
its second-order expansion in theta with tau c in the place of tau. Expanding afresh at each
step gives the exact likelihood; keeping a neighbour's expansion screens a grid; and an expansion
of zeros gives seemingly unrelated regressions.
"""

from functools import partial
from typing import Any

import numpy as np

from comovelib.core.jit import kernel
from comovelib.threshold._normaliser import expand


@kernel()
def _admissible(theta: np.ndarray, split: int) -> bool:
    """False outside the parameter space, and for jumps too large to integrate over."""
    rho, jump = theta[-1], max(abs(theta[split - 2]), abs(theta[-3]))
    if min(theta[split - 1], theta[-2]) <= 0 or abs(rho) > 0.99999:
        return False
    return bool(jump * jump <= 1e5 * (1 - rho * rho))


@kernel()
def evaluate(
    theta: np.ndarray,
    problem: tuple,
    expansion: tuple,
    gradient: np.ndarray,
    information: np.ndarray,
) -> float:
    """Return the log-likelihood, and write its gradient and minus its Hessian."""
    moments, rows, split, units = problem
    n, days = rows.shape
    last, rho = n - 1, theta[n - 1]
    r = 1 / (1 - rho * rho)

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


def _newton(
    theta: np.ndarray, problem: tuple, expansion: tuple, free: np.ndarray, refresh: Any = None
) -> tuple[float, bool, np.ndarray]:
    """Maximise in place. Returns the log-likelihood, convergence and the information matrix.

    `refresh` is called to update the expansion at each trial point.
    """
    n = len(theta)
    gradient, information = np.zeros(n), np.zeros((n, n))
    new_gradient, new_information = np.zeros(n), np.zeros((n, n))
    step, trial, value, damping, gain = np.zeros(n), np.empty(n), -np.inf, 0.0, 0.0
    for _ in range(201):
        np.add(theta, step, trial)
        new_value = -np.inf
        if gain >= 0 and _admissible(trial, problem[2]):
            if refresh is not None:
                refresh(trial, problem, expansion)
            new_value = evaluate(trial, problem, expansion, new_gradient, new_information)
        if new_value > -np.inf and new_value >= value - 1e-8:
            np.add(theta, step, theta)
            value, damping = new_value, (damping / 10 if damping > 2e-3 else 0.0)
            gradient, new_gradient = new_gradient, gradient
            information, new_information = new_information, information
        elif value == -np.inf:
            break
        else:
            damping = max(5 * damping, 1e-2)
        gain = _damped_step(information, gradient, free, damping, step)
        if 0 <= gain < 1e-4 and damping == 0:  # the last step needs no check
            np.add(theta, step, theta)
            return value + gain / 2, True, information
    return value, False, information


newton = kernel()(_newton)
# A pass over the days outweighs the interpreter, and numba would compile that pass again here.
exact_newton = partial(_newton, refresh=expand)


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
        values[k], converged, _ = newton(theta, problem, expansion, free)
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
        values[k] = newton(theta, (net, rows, split, units), expansion, free)[0]
    return values
