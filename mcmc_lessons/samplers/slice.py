"""`slice_sample`, which runs the step in `algorithms.slice`."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from .._calls import ConditionalDensity
from .._validation import (
    LogDensity,
    Seed,
    as_choice,
    as_count,
    as_positive_array,
    check_log_density,
    show,
    warn,
)
from ..algorithms import State
from ..algorithms.slice import Bracket, Curve, SliceStep, double, slice_step, step_out
from ..algorithms.transforms import from_free, log_jacobian, to_free
from ..running.bounds import GivenBounds, as_bounds
from ..running.chain import Chain, Record, Settings
from ..running.compilation import unboxed
from ..running.runner import Executor, run_chains
from ..running.starts import Starts, each_start, like_start
from ..trace import Trace

#: What is recorded of each coordinate's update.
_COLUMNS = ("draws", "log_height", "left", "right", "open_ends", "evaluations")
DEFAULT_STEPS = {"stepping_out": 1000, "doubling": 30}
PATIENCE = 100  # updates
_FREE = (-inf, inf)
_CAUSES = (
    "Either the target is improper (its density has no finite integral, as with a "
    "flat prior and no data), or width is far too small. Check the log-density (is it "
    "the logarithm?), or raise width."
)


def slice_sample(
    log_density: LogDensity,
    start: ArrayLike | Starts,
    n_draws: int,
    width: ArrayLike = 1.0,
    *,
    method: str = "stepping_out",
    max_steps: int | None = None,
    bounds: GivenBounds | None = None,
    chains: int = 1,
    warmup: int = 0,
    seed: Seed = None,
    executor: Executor | None = None,
) -> Trace:
    """Sample a density by slice sampling, one coordinate at a time.

    The step is in ``mcmc_lessons.algorithms.slice``.

    Parameters
    ----------
    log_density : callable
        Takes one state and returns the logarithm of the density, up to a constant;
        ``-inf`` outside the support.
    start : float, array_like or Starts
        One state, a number or a vector, or `Starts` to start chains apart.
    n_draws : int
        The draws to keep in each chain. A draw updates every coordinate in turn.
    width : float or array_like
        The width of the first bracket: one number, or one for each coordinate. It
        is never tuned. A poor width costs evaluations, but does not bias the draws.
    method : {"stepping_out", "doubling"}
        How the bracket grows: by one width at a time, or by its own length.
    max_steps : int, optional
        The longest bracket in widths (by default 1,000), or the most doublings (by
        default 30). Any limit leaves the target invariant. With the default, 100
        updates in a row that find neither end of the slice are an error, since the
        target looks flat; with a limit of your own, the run goes on.
    bounds : (low, high) or list of them, optional
        As for `metropolis`. A bounded coordinate is sliced on the free scale, so its
        `width` is on that scale too. The ``stats`` are on your own.
    chains, warmup, seed, executor
        As for `metropolis`.

    Returns
    -------
    Trace
        Its ``stats``, each shaped like the draws, describe every update:
        ``"log_height"``; ``"left"`` and ``"right"``, the bracket before shrinkage;
        ``"open_ends"``, how many of its ends `max_steps` stopped; and
        ``"evaluations"``. One further evaluation is made at the start.

    Notes
    -----
    The loop always runs in plain Python, even for a compiled log-density. If the run
    is stopped, the exception's ``partial_traces`` holds the draws so far.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> trace = ml.slice_sample(lambda x: -x * x / 2, 0.0, 10_000, width=3, seed=1)
    >>> round(float(trace.draws.std()), 1)
    1.0
    >>> bool((trace.log_densities >= trace.stats["log_height"]).all())
    True
    """
    check_log_density(log_density)
    starts = each_start(start, chains)
    widths = as_positive_array("width", like_start("width", width, starts[0]))
    if widths.shape not in ((), np.shape(starts[0])):
        raise ValueError(
            f"width={show(widths)} does not fit start={show(starts[0])}. Give one "
            "number, or one for each coordinate of a vector."
        )
    each_width = np.broadcast_to(widths, np.size(starts[0])).tolist()
    slicers = [Slicer(each, method, max_steps) for each in each_width]
    chain = SliceChain(log_density, as_bounds(bounds, starts), slicers)
    trace = run_chains(chain, starts, n_draws, warmup, seed, executor, Trace)
    slicers[0].review(trace)
    return trace


@dataclass(eq=False)
class SliceChain(Chain):
    """Applies `slice_step` to each coordinate in turn."""

    log_density: LogDensity
    slicers: list[Slicer]

    def begin(self, state: State, rng: Generator) -> None:
        """Stand at the start, with a slicer of its own for each coordinate."""
        super().begin(state, rng)
        self.slicers = [copy.copy(slicer) for slicer in self.slicers]
        if bounds := self.bounds:
            for k, pair in enumerate(np.c_[bounds.low, bounds.high].tolist()):
                self.slicers[k].ends = tuple(pair)
        counts = np.zeros(np.shape(state), np.int64)
        columns = state, state, state, state, counts.astype(np.int8), counts
        self.specimen = dict(zip(_COLUMNS, columns, strict=True))
        self.specimen |= {"accepted": True, "log_densities": 0.0}

    def settings(self) -> Settings:
        """Return the width and the limit in use."""
        widths = np.reshape([s.width for s in self.slicers], np.shape(self.state))
        return {"width": widths.tolist(), "max_steps": self.slicers[0].steps}

    def advance(self, record: Record) -> None:
        """Update every coordinate in turn, as often as fills `record`."""
        # Flat views, with an entry for each update. They are quicker to write to.
        columns = (unboxed(record[name].ravel()) for name in _COLUMNS)
        xs, log_ys, lefts, rights, ends, calls = columns
        log_densities = unboxed(record["log_densities"])
        density, j = ConditionalDensity(self.log_density), 0
        vector = self.state if isinstance(self.state, np.ndarray) else None
        record["accepted"][:] = True
        for i in range(len(log_densities)):
            for k, slicer in enumerate(self.slicers):
                x: Any = self.state if vector is None else density.through(vector, k)
                density.n_calls = 0
                step = slicer.step(density.at, x, self.log_f, self.rng)
                x, self.log_f, log_ys[j], (lefts[j], rights[j], ends[j], _) = step
                xs[j], calls[j], j = x, density.n_calls, j + 1
                self.n_evaluations += density.n_calls
                if vector is None:
                    self.state = x
                else:
                    vector[k] = x
            log_densities[i] = self.log_f
            self.n_steps += 1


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
