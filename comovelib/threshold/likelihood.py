"""Maximise the normalised likelihood (CFIML), at one pair of thresholds or over a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from comovelib.threshold import _kernels
from comovelib.threshold._normaliser import expand
from comovelib.threshold.model import Estimates, Markets, daily_loglik

BLOCK = 0.1  # width of a screening block, in standard deviations of the crisis variable


@dataclass(frozen=True)
class Maximum:
    theta: np.ndarray
    free: np.ndarray
    loglik: float
    converged: bool
    information: np.ndarray


def sums_above(levels: np.ndarray, grid: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each threshold, the sum of the rows of `values` on days when `levels` exceeds it."""
    if len(grid) == 1:
        return ((levels > grid[0]) @ values)[None]
    days = np.flatnonzero(levels > grid[0])
    days = days[np.argsort(-levels[days])]
    sums = np.zeros((len(days) + 1, values.shape[1]))
    np.cumsum(values[days], axis=0, out=sums[1:])
    return sums[np.searchsorted(-levels[days], -grid)]


class Likelihood:
    """The likelihood on a grid of thresholds, with cell (i, j) for the i-th and the j-th."""

    def __init__(self, markets: Markets, grids: Sequence[np.ndarray]) -> None:
        self.markets, self.grids = markets, grids
        terms, levels = markets.terms, markets.levels
        self.split, n = markets.regressors[0].shape[1] + 2, len(terms) + 1
        self.jumps = [self.split - 2, n - 3]
        self.blocks = [slice(0, self.split), slice(self.split, n - 1)]

        # The limits of region E are linear in the same terms, with 1 / scale for the outcome.
        rows = np.empty((n, len(levels)))
        rows[:-1], rows[-1] = terms, 1.0
        for jump, scale in zip(self.jumps, markets.scale.T, strict=True):
            rows[jump], rows[jump + 1] = 1.0, 1 / scale
        self.problem = (markets.products.copy(), rows, self.split, np.ones(n))
        self.expansion, self.no_expansion = (
            (np.zeros(n), np.zeros(1), np.zeros(n), np.zeros((n, n))) for _ in range(2)
        )

        sums = [-sums_above(levels[:, i], grids[i], terms.T) for i in (0, 1)]
        stressed = levels[np.flatnonzero(levels[:, 0] > grids[0][0])]
        both = sums_above(stressed[:, 0], grids[0], (stressed[:, 1:] > grids[1]) * 1.0)
        self.grid = tuple(np.array(part, float, order="C") for part in (*grids, *sums, both))

    def thresholds(self, cell: Sequence[int]) -> np.ndarray:
        return np.array([self.grids[0][cell[0]], self.grids[1][cell[1]]])

    def free(self, without: Sequence[int] = ()) -> np.ndarray:
        """All parameters but the jumps in the markets listed."""
        free = np.ones(len(self.problem[1]), dtype=bool)
        for market in without:
            free[self.jumps[market]] = False
        return free

    def start(self, cell: Sequence[int]) -> np.ndarray:
        """Least squares with no jumps: with them it is biased, and Newton takes longer."""
        _kernels.place(self.problem, self.grid, *cell)
        moments, days = self.problem[0], len(self.markets.y)
        theta, (first, second) = np.zeros(len(moments) + 1), self.blocks
        # One solve serves both markets, once the terms that link them are set to zero.
        separate, outcomes = moments.copy(), np.zeros(len(moments))
        separate[first, second] = separate[second, first] = 0.0
        for jump in self.jumps:
            separate[jump] = separate[:, jump] = 0.0
            separate[jump, jump] = outcomes[jump + 1] = 1.0
        column = np.linalg.solve(separate, outcomes)
        for block in self.blocks:
            theta[block] = column[block] * np.sqrt(days / column[block][-1])
        rho = theta[first] @ moments[first, second] @ theta[second] / days
        theta[-1] = min(max(rho, -0.9999), 0.9999)
        return theta

    def approach(self, cell: Sequence[int], start: np.ndarray) -> Maximum:
        """Almost `maximise`, from the cell last fitted, for one pass over the days."""
        _kernels.place(self.problem, self.grid, *cell)
        theta, free = start.copy(), self.free()
        if _kernels.newton(theta, self.problem, self.expansion, free)[1]:
            expand(theta, self.problem, self.expansion)
            found = Maximum(
                theta, free, *_kernels.newton(theta, self.problem, self.expansion, free)
            )
            if found.converged:
                return found
        return self.maximise(cell)

    def maximise(
        self, cell: Sequence[int], start: np.ndarray | None = None, without: Sequence[int] = ()
    ) -> Maximum:
        """Without one of the jumps region E is empty, and there is nothing to normalise."""
        theta = self.start(cell) if start is None else start.copy()
        _kernels.place(self.problem, self.grid, *cell)
        free = self.free(without)
        if without:
            outcome = _kernels.newton(theta, self.problem, self.no_expansion, free)
        else:
            outcome = _kernels.exact_newton(theta, self.problem, self.expansion, free)
        found = Maximum(theta, free, *outcome)
        return found if found.converged or start is None else self.maximise(cell, None, without)

    def with_jump(self, cell: Sequence[int], start: np.ndarray, size: float) -> Maximum:
        """The maximum with the first market's jump held at `size` standard deviations."""
        _kernels.place(self.problem, self.grid, *cell)
        theta, free = start.copy(), self.free([0])
        theta[self.jumps[0]] = size
        return Maximum(
            theta, free, *_kernels.exact_newton(theta, self.problem, self.expansion, free)
        )

    def daily(self, cell: Sequence[int], maximum: Maximum) -> np.ndarray:
        """Each day's log density."""
        return daily_loglik(self.markets, self.thresholds(cell), self.estimates(maximum))

    def robust(self, cell: Sequence[int], maximum: Maximum) -> Maximum:
        """The same maximum, with the inverse of the sandwich covariance for its information."""
        information = maximum.information
        widths = 1e-3 / np.sqrt(np.abs(information.diagonal()))
        above, below = (
            np.array([self.daily(cell, replace(maximum, theta=theta)) for theta in points])
            for points in (maximum.theta + np.diag(widths), maximum.theta - np.diag(widths))
        )
        # In these units the parameters are alike, so that the scores' products can be inverted.
        scores, curvature = (above - below) / 2, information * widths
        inverse = np.linalg.pinv(scores @ scores.T, hermitian=True)
        return replace(maximum, information=curvature @ inverse @ curvature.T)

    def estimates(self, maximum: Maximum) -> Estimates:
        """Back to the model's own parameters, with covariances by the delta method."""
        theta, free = maximum.theta, maximum.free
        # Scaled to a unit diagonal, with the fixed parameters set apart.
        scale = free / (np.sqrt(np.abs(maximum.information.diagonal())) + 1e-150)
        scales = scale[:, None] * scale
        invert = np.linalg.inv if maximum.converged else np.linalg.pinv
        inverse = invert(maximum.information * scales + np.diag(~free)) * scales
        coefficients, covariances = [], []
        for block in self.blocks:
            tau = theta[block.stop - 1]
            coefficients.append(theta[block][:-1] / tau)
            jacobian = np.eye(len(coefficients[-1]), block.stop - block.start)
            jacobian[:, -1] = -coefficients[-1]
            covariances.append(jacobian @ inverse[block, block] @ jacobian.T / tau**2)
        sd1, sd2, rho = 1 / theta[self.split - 1], 1 / theta[-2], theta[-1]
        shocks = np.array([[sd1 * sd1, rho * sd1 * sd2], [rho * sd1 * sd2, sd2 * sd2]])
        return Estimates(tuple(coefficients), tuple(covariances), shocks, maximum.converged)

    def best_one_way(self) -> tuple[tuple[int, int], Maximum]:
        """The maximum with no jump in the first market, over that market's threshold."""
        # Thresholds with no day between them give the same fit, and the lowest stands for all.
        crisis_days = self.grid[2][:, self.jumps[1]]
        distinct = np.flatnonzero(np.diff(crisis_days, prepend=np.inf))
        cells, start = np.column_stack([distinct, 0 * distinct]), self.start((0, 0))
        values = _kernels.screen(
            start, self.problem, self.no_expansion, self.free([0]), self.grid, cells
        )
        cell = (int(distinct[np.argmax(values >= np.nanmax(values) - 1e-6)]), 0)
        return cell, self.maximise(cell, without=[0])


class Search:
    """The profile likelihood over a grid: screened everywhere, and exact wherever it matters.

    One cell of each block is fitted exactly, and its expansion of the normaliser serves the
    others. The Gaussian part, which is what jumps from cell to cell, is never approximated.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        markets, grids = likelihood.markets, likelihood.grids
        shape = (len(grids[0]), len(grids[1]))
        self.surface, self.anchor = np.empty(shape), np.empty(shape, dtype=int)
        self.starts: list[np.ndarray] = []
        self.exact: dict[tuple[int, int], Maximum] = {}
        self.error = 0.0

        widths = BLOCK * markets.levels.std(axis=0)
        groups = [
            np.split(np.arange(len(grid)), 1 + np.flatnonzero(np.diff((grid - grid[0]) // width)))
            for grid, width in zip(grids, widths, strict=True)
        ]
        for first, second in product(*groups):
            middle = (int(first[len(first) // 2]), int(second[len(second) // 2]))
            found = likelihood.maximise(middle, self.starts[-1] if second[0] else None)
            cells = np.array(list(product(first, second)))
            self.surface[*cells.T] = (
                _kernels.screen(
                    found.theta,
                    likelihood.problem,
                    likelihood.expansion,
                    likelihood.free(),
                    likelihood.grid,
                    cells,
                )
                if found.converged
                else np.nan
            )
            self.anchor[*cells.T] = len(self.starts)
            self.starts.append(found.theta)
        for i, j in np.argwhere(np.isnan(self.surface)):
            self._refit((int(i), int(j)))

    def _refit(self, cell: tuple[int, int]) -> float:
        if cell not in self.exact:
            found = self.exact[cell] = self.likelihood.maximise(
                cell, self.starts[self.anchor[cell]]
            )
            self.error = np.fmax(self.error, found.loglik - self.surface[cell])
            self.surface[cell] = found.loglik
        return self.exact[cell].loglik

    def best(self, column: int | None = None) -> tuple[tuple[int, int], Maximum]:
        """The highest cell, or the highest with a given threshold for the second market.

        Cells are refitted from the top down, until the rest trail by more than a safety margin
        plus twice the most by which screening has yet fallen short.
        """
        values = self.surface.ravel() if column is None else self.surface[:, column]
        screened, best, highest = values.copy(), (0, 0), -np.inf
        for k in map(int, np.argsort(-screened)):
            if screened[k] + 2 * self.error + (0.25 if column is None else 0.02) < highest:
                break
            cell = divmod(k, self.surface.shape[1]) if column is None else (k, column)
            if self._refit(cell) > highest:
                best, highest = cell, self.exact[cell].loglik
        return best, self.exact[best]
