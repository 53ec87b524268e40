"""Read a run: all that the diagnostics know of its draws, and of their sampler."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterable
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .._validation import Array, show, unmasked, warn
from ._coordinate import Chains

_SHAPES = "(draw,), (chain, draw) or (chain, draw, dim)"
MIN_ROWS = 6
CORNER = 100


@dataclasses.dataclass(frozen=True, eq=False)
class Run:
    """Named draws, and whatever their sampler declares about them."""

    #: Shaped ``(chain, draw)`` or ``(chain, draw, dim)``.
    draws: Array
    names: tuple[str, ...]
    #: Shaped ``(chain, draw)``, or None if the sampler was given no log-density.
    log_densities: Array | None = None
    #: Shaped like `draws`, or None if the sampler makes no single proposal.
    proposals: Array | None = None
    n_divergent: int = 0
    #: NaN unless the sampler proposes steps and records which it accepts.
    acceptance_rate: float = math.nan
    #: The acceptance rates between which those steps are well sized.
    sound_acceptance: tuple[float, float] = (0.0, 1.0)

    @property
    def size(self) -> int:
        """The number of draws in all the chains together."""
        return self.draws.shape[0] * self.draws.shape[1]

    def coordinate(self, index: int) -> Chains:
        """Return the chains of one coordinate."""
        return Chains(np.atleast_3d(self.draws)[:, :, index], index)


@runtime_checkable
class Recorded(Protocol):
    """A sampler's result, which can describe itself to the diagnostics."""

    def _as_run(self) -> Run: ...


def each_coordinate(
    draws: ArrayLike,
    statistic: Callable[[Chains], float | Array],
    what: str,
    *,
    missing: float | Array = np.nan,
    outcome: str = "is NaN",
) -> Any:
    """Apply `statistic` to each coordinate; vectors gain a last axis.

    A coordinate that cannot be judged gets `missing`. However many there are, one
    warning gives the reasons, and those for doubting the others.
    """
    run = as_run(draws)
    doubts = [] if isinstance(draws, Recorded) else [doubt_about_axes(run.draws)]
    results, faults = [], dict[str, list[str]]()
    for index, name in enumerate(run.names):
        chains = run.coordinate(index)
        if chains.fault:
            faults.setdefault(f"{outcome}: {chains.fault}", []).append(name)
        elif doubt := chains.doubt or chains.copies:
            faults.setdefault(f"cannot be trusted: {doubt}", []).append(name)
        results.append(missing if chains.fault else statistic(chains))
    for fault, names in list(faults.items())[:3]:
        of = f" of {listing(names)}" if run.draws.ndim == 3 else ""
        doubts.append(f"{what}{of} {fault}")
    if any(doubts):
        warn(" ".join(filter(None, doubts)))
    if run.draws.ndim == 2:
        return results[0]
    return np.stack(np.broadcast_arrays(*results), axis=-1)


def as_run(draws: object) -> Run:
    """Return what is known of a sampler's result, or of a bare array."""
    if isinstance(draws, Recorded):
        return draws._as_run()
    return Run(array := as_chains(draws), as_names((), array))


def count_draws(draws: Array) -> str:
    """Return a phrase such as "4 chains of 1,000 draws"."""
    k, n = draws.shape[:2]
    return f"{k} chain{'s' * (k != 1)} of {n:,} draw{'s' * (n != 1)}"


def listing(names: list[str]) -> str:
    """Return a few names as a phrase."""
    if len(names) > 4:
        names = [*names[:3], f"{len(names) - 3} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def as_chains(draws: object) -> Array:
    """Return `draws` shaped ``(chain, draw)`` or ``(chain, draw, dim)``."""
    array = _as_array(draws)
    if array.ndim not in (1, 2, 3) or array.size == 0:
        raise ValueError(
            f"draws must be shaped {_SHAPES}, with at least one draw, "
            f"not {array.shape}."
        )
    return np.atleast_2d(array)


def _as_array(draws: object) -> Array:
    """Return `draws` as an array of real numbers; masked ones become NaN."""
    chains: Any = draws
    if {"chain", "draw"} <= set(getattr(draws, "dims", ())):  # xarray names its axes.
        chains = chains.transpose("chain", "draw", ...)
    if isinstance(draws, list | tuple) and draws:
        if isinstance(draws[0], Recorded):
            raise TypeError(
                "draws is a list of Traces. To take them as the chains of one run, "
                "pass np.concatenate([trace.draws for trace in traces])."
            )
        if isinstance(draws[0], np.ndarray):
            chains = [unmasked(chain) for chain in draws]
    try:
        array = np.asarray(unmasked(chains))
    except ValueError:
        raise ValueError(
            f"draws must be chains of the same length, shaped {_SHAPES}, not "
            f"{show(draws)}. Cut every chain to the length of the shortest."
        ) from None
    try:
        if array.dtype.kind in "biuf":
            return array
        if array.dtype.kind == "O" and array.ndim > 0:
            return array.astype(float)
    except (TypeError, ValueError):
        pass
    remedy = "Pass the array of draws itself, with any labels turned into numbers."
    if hasattr(draws, "resample") and hasattr(draws, "log_weights"):
        remedy = "Its draws are weighted: pass its resample(n_draws), or read its ess."
    elif hasattr(draws, "draws"):
        remedy = "Pass its attribute draws."
    raise TypeError(
        f"draws must be real numbers, in a Trace or an array shaped {_SHAPES}, not "
        f"{show(draws)}. {remedy}"
    )


def as_names(names: str | Iterable[str], draws: Array) -> tuple[str, ...]:
    """Return one distinct name for each coordinate, made up if none is given."""
    size = np.atleast_3d(draws).shape[2]
    if not np.iterable(names) or isinstance(names, set | frozenset):
        raise TypeError(f"names must be a list of strings, not {show(names)}.")
    given = (names,) if isinstance(names, str) else tuple(map(str, names))
    if not given:
        return tuple(f"x[{k}]" for k in range(size)) if draws.ndim == 3 else ("x",)
    if len(given) != size or len(set(given)) != size:
        raise ValueError(
            f"names must be {size} different names, one for each coordinate, "
            f"not {show(given)}."
        )
    return given


def doubt_about_axes(draws: Array) -> str:
    """Return a warning if the first axis seems to be time, not chains; otherwise "".

    The shape is one clue, since a run seldom has more chains than draws. The values are
    another, whatever the shape: chains come in no order, so a row is no more like the
    next row than like a distant one, unless the rows are really the steps of a chain.
    """
    n_chains, length = draws.shape[:2]
    is_tall = n_chains > length and (length < 50 or n_chains >= 10 * length)
    if not (is_tall or _rows_follow_one_another(draws)):
        return ""
    return (
        f"draws has shape {draws.shape}, which is read as {n_chains:,} chains of "
        f"{length:,} draws{'' if is_tall else ', yet each resembles the next'}: the "
        "expected order is (chain, draw) or (chain, draw, dim). If the draws run down "
        "the rows, as emcee's do, pass np.swapaxes(draws, 0, 1) when the columns are "
        "chains, or np.asarray(draws)[None] when they are coordinates. Join several "
        "runs with np.concatenate. If the shape is right, pass "
        "ml.Trace(draws, check_axes=False)."
    )


def _rows_follow_one_another(draws: Array) -> bool:
    """Tell whether adjacent rows are closer than distant rows and adjacent columns."""
    x = np.atleast_3d(draws)[-CORNER:, -CORNER:, :10]
    if len(x) < MIN_ROWS or x.shape[1] < 3:
        return False
    ranks = np.array(
        [np.sort(c, axis=None).searchsorted(c) for c in x.transpose(2, 0, 1)]
    )
    down = np.abs(np.diff(ranks, axis=1)).mean()
    # A chain that alternates is closer to itself two draws on than one.
    across = min(np.abs(ranks[..., k:] - ranks[..., :-k]).mean() for k in (1, 2))
    distant = np.abs(ranks - np.roll(ranks, len(x) // 2, axis=1))
    n_compared = np.count_nonzero(distant.any(axis=0))
    margin = max(0.1, 4 / math.sqrt(n_compared + 1))
    return bool(down < (1 - margin) * min(distant.mean(), across))
