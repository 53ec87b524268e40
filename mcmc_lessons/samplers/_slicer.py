"""One coordinate's slice steps: their bounds, and the limit on their bracket."""

from __future__ import annotations

from math import inf

import numpy as np
from numpy.random import Generator

from .._validation import as_choice, as_count, warn
from ..algorithms.slice import Bracket, Curve, SliceStep, double, slice_step, step_out
from ..algorithms.transforms import from_free, log_jacobian, to_free
from ..trace import Trace

DEFAULT_STEPS = {"stepping_out": 1000, "doubling": 30}
PATIENCE = 100  # updates
_FREE = (-inf, inf)
_CAUSES = (
    "Either the target is improper (its density has no finite integral, as with a "
    "flat prior and no data), or width is far too small. Check the log-density (is it "
    "the logarithm?), or raise width."
)


class Slicer:
    """Takes the slice steps of one coordinate in one chain."""

    def __init__(self, width: float, method: str, max_steps: int | None) -> None:
        doubling = as_choice("method", method, DEFAULT_STEPS) == "doubling"
        self.width, self.grow = width, double if doubling else step_out
        self._is_default = max_steps is None
        given = DEFAULT_STEPS[method] if max_steps is None else max_steps
        self.steps = as_count("max_steps", given)
        self.ends = _FREE  # the coordinate's bounds
        self._streak = 0  # the updates in a row that found neither end of the slice

    def step(self, f: Curve, x: float, log_f: float, rng: Generator) -> SliceStep:
        """Take a step, and stop a run whose target looks flat."""
        if self.ends == _FREE:
            step = slice_step(f, x, log_f, self.width, self.grow, self.steps, rng)
        else:
            step = self._free_step(f, x, log_f, rng)
        left, right, open_ends, _ = step.bracket
        self._streak = self._streak + 1 if open_ends == 2 else 0
        if self._streak >= PATIENCE and self._is_default:
            raise ValueError(
                f"In {PATIENCE} updates in a row, the slice had no end within "
                f"max_steps={self.steps}: log_density looks flat from {left:g} to "
                f"{right:g}. {_CAUSES} To go on regardless, set max_steps yourself."
            )
        return step

    def _free_step(self, f: Curve, x: float, log_f: float, rng: Generator) -> SliceStep:
        """Take the step on the free scale, and describe it on the caller's."""
        (low, high), how = self.ends, (self.width, self.grow, self.steps, rng)

        def curve(z: float) -> float:
            log_j = log_jacobian(x := from_free(z, low, high), low, high)
            return f(x) + log_j if log_j > -inf else log_j

        z, log_f = to_free(x, low, high), log_f + log_jacobian(x, low, high)
        z, log_f, log_y, bracket = slice_step(curve, z, log_f, *how)
        x, left, right = (from_free(each, low, high) for each in (z, *bracket[:2]))
        log_j, bracket = log_jacobian(x, low, high), Bracket(left, right, *bracket[2:])
        return SliceStep(x, log_f - log_j, log_y - log_j, bracket)

    def review(self, trace: Trace) -> None:
        """Warn of a coordinate whose slices were seldom bracketed."""
        open_ends = np.atleast_3d(trace.stats["open_ends"])
        if open_ends.shape[1] < PATIENCE and not self._is_default:
            return
        if self._is_default:
            # A short run from a distant start may fairly leave one end open.
            ends = 1 if open_ends.shape[1] >= PATIENCE else 2
            suspect = (open_ends >= ends).mean(axis=(0, 1)) > 0.5
        else:  # a small limit may be deliberate, and one width has no steps to take
            takes_steps = self.grow is double or self.steps > 1
            suspect = (open_ends == 2).all(axis=(0, 1)) & takes_steps
        if suspect.any():
            warn(
                f"In most updates of {trace.names[suspect.argmax()]}, the bracket "
                f"reached max_steps={self.steps} before the slice ended. {_CAUSES} "
                "From a distant start, allow a longer warmup."
            )
