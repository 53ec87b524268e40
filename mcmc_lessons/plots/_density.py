"""Turn a target into the normalised curve that a histogram is compared with.

The density is normalised over the whole line, not over the range of the draws.
Otherwise a chain that had missed a mode would seem to fit perfectly.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._calls import evaluate, probe
from .._distributions import as_distribution
from .._survey import Survey, body
from .._validation import Array, LogDensity, check_log_density, is_known_law, show

#: The quantiles that `body` needs: the ends, and those of the central 95%.
LEVELS = (0.0001, 0.025, 0.975, 0.9999)
#: Not far beyond this, every float is a whole number.
LARGEST_WHOLE = 1e14
#: How far beyond whole-number draws the target is always examined.
MARGIN = 2000
MAX_SHARE = 1 / 500  # of the mass, between two points of the survey

# Distances from the centre, in half-widths of the draws: each 1% beyond the last
# while a second mode is likely, then more thinly to gather the tails.
_REACH = np.r_[np.geomspace(1, 200, 530), np.geomspace(210, 1e9, 200)]


class Density:
    """A target, normalised on a grid that spreads out from the `draws`."""

    def __init__(self, target: Any, draws: Array, whole: bool) -> None:
        self.function = target
        if not callable(target) and any(hasattr(target, m) for m in ("rvs", "icdf")):
            law = as_distribution("target", target)
            self.function = law.logpmf if hasattr(law, "logpmf") else law.logpdf
        check_log_density(self.function, "target")
        self.whole = whole
        self.visited = float(draws.min()), float(draws.max())
        low, high = body(np.quantile(draws, LEVELS)).tolist()
        top = (int(high) if whole else high) + MARGIN
        is_list = self.visited[0] >= 0 and _indexes_a_list(self.function, top)
        self._least = 0 if is_list else -math.inf
        if whole:
            grid, logs = self._whole_numbers(draws, low, high)
        else:
            reach = (high - low) / 2 or 1.0
            offsets = np.r_[-_REACH, np.linspace(-1, 1, 400), _REACH]
            grid = np.unique((low + high) / 2 + reach * offsets)
            logs = self._log_values(grid)
        if logs.max() == -math.inf:
            raise ValueError(
                f"target is -inf at and around the draws, {show(self.visited)}. "
                "Pass the log-density that they were drawn from."
            )
        self._survey = found = Survey.of(self._forgiving, grid, logs, MAX_SHARE)
        self._cdf = np.cumsum(found.density * np.gradient(found.x))  # in whole cells
        if max(found.cdf(grid[1]), 1 - found.cdf(grid[-2])) > 1e-4:
            raise ValueError(
                f"target does not die away by {grid[0]:.3g} and {grid[-1]:.3g}, so it "
                "cannot be normalised. Pass the logarithm of a density, and return "
                "-inf outside its support."
            )
        self.view = body(found.x[np.searchsorted(self._cdf, LEVELS)]).tolist()

    def __call__(self, points: Array) -> Array:
        """Return the normalised density at `points`."""
        return np.exp(self._log_values(points) - self._survey.log_normalizer)

    def average(self, edges: Array) -> Array:
        """Return the mean of the normalised density between each pair of `edges`."""
        ends = self._survey.x[:-1] + np.diff(self._survey.x) / 2
        return np.diff(np.interp(edges, ends, self._cdf[:-1])) / np.diff(edges)

    def _whole_numbers(
        self, draws: Array, low: float, high: float
    ) -> tuple[Array, Array]:
        """Return whole numbers that cover the target, and its logarithm at them.

        They reach only as far as they must, since a mass function may hold a factorial.
        """
        margin = max(MARGIN, high - low)
        body = np.linspace(low - margin, high + margin, 10 * MARGIN)
        # An atom, as of a zero-inflated law, is among the quantiles of the draws.
        atoms = np.quantile(draws, np.linspace(0, 1, 201), method="lower")
        grid = np.unique(np.r_[body, atoms - 1, atoms, atoms + 1].round())
        logs = self._log_values(grid)
        while logs.max() > -math.inf and np.abs(grid).max() < LARGEST_WHOLE:
            heights = np.exp(logs - logs.max())
            if heights[[0, -1]].max() * margin < 1e-5 * (heights @ np.gradient(grid)):
                break
            steps = np.round(margin * (np.geomspace(1, 4, 100)[1:] - 1))
            left, right, margin = grid[0] - steps[::-1], grid[-1] + steps, 4 * margin
            grid = np.r_[left, grid, right]
            logs = np.r_[self._log_values(left), logs, self._log_values(right)]
        return grid.astype(np.int64), logs

    def _log_values(self, points: Array) -> Array:
        """Return the log-density; failure counts as -inf only where no draw went."""
        points = points.astype(np.int64) if self.whole else points
        logs, (low, high) = self._forgiving(points), self.visited
        if not is_known_law(self.function):
            suspects = (logs == -np.inf) & (low <= points) & (points <= high)
            for x in points[suspects].tolist():
                with np.errstate(all="ignore"):
                    evaluate(self.function, x)  # for its error, if it has one
        return logs

    def _forgiving(self, points: Array) -> Array:
        """Return the log-density, or -inf where it fails, as it may at a pole."""
        logs = probe(self.function, points, -np.inf)
        return np.where(points < self._least, -np.inf, logs)


def _indexes_a_list(log_density: LogDensity, beyond: float) -> bool:
    """Say whether it looks states up in a list, which would answer for -1 too."""
    try:
        with np.errstate(all="ignore"):
            log_density(beyond)
    except Exception as error:
        return isinstance(error, IndexError)
    return False
