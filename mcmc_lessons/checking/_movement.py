"""Whether a chain moves, and how freely: what invariance alone cannot tell."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._validation import Array


class Movement:
    """Tallies of the runs on one target, for each coordinate."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.moves: Array = np.zeros(1, dtype=int)
        self.left_start = False
        self._most_values = 0
        self._changes_sign = self._is_whole = False
        self._ends: list[Array] = []
        self._lengths: set[float] = set()  # of the first few hundred moves
        self._ranks: list[int] = []  # of the spaces that busy runs explored

    def add(self, starts: Array, draws: Array) -> None:
        """Count in some runs."""
        draws = draws.reshape(*draws.shape[:2], -1)
        starts = starts.reshape(len(starts), 1, -1)
        self.moves = self.moves + (np.diff(draws, axis=1) != 0).sum(axis=(0, 1))
        self.left_start |= bool((draws != starts).any())
        values = 1 + (np.diff(np.sort(draws, axis=1), axis=1) != 0).sum(axis=1)
        self._most_values = max(self._most_values, values.max())
        self._changes_sign |= bool((draws * starts < 0).any())
        self._is_whole = starts.dtype.kind in "iu"
        self._ends.append(np.concatenate([starts, draws[:, -1:]], axis=1))
        steps = np.diff(draws, axis=1)
        if len(self._lengths) < 300:
            self._lengths.update(np.unique(steps[:50].astype(np.float32)).tolist())
        if (dim := draws.shape[2]) > 1:
            busy = steps[steps.any(axis=2).sum(axis=1) >= dim + 8]
            self._ranks += [
                np.linalg.matrix_rank(run, 1e-9 * abs(run).max()) for run in busy
            ]

    @property
    def on_lattice(self) -> bool:
        """Whether the moves of real-valued runs were all of a few fixed lengths."""
        return not self._is_whole and 1 < len(self._lengths) <= 21

    @property
    def is_confined(self) -> bool:
        """Whether every run that moved often kept to a line or a plane."""
        return len(self._ranks) >= 20 and max(self._ranks) < len(self.moves)

    @property
    def memory(self) -> float:
        """The largest correlation of a run's first and last sides of the mean."""
        ends = self.ends
        sides = ends > ends[:, 0].mean(axis=0)
        changed = (sides[:, 0] != sides[:, 1]).mean(axis=0)
        share = sides.mean(axis=(0, 1))
        return float(1 - np.min(changed / np.maximum(2 * share * (1 - share), 1e-9)))

    @property
    def ends(self) -> Array:
        """The start and the last draw of each run: ``(run, 2, coordinate)``."""
        return np.concatenate(self._ends)

    @property
    def keeps_sign(self) -> bool:
        """Whether runs began on both sides of zero and moved, yet none crossed."""
        starts = self.ends[:, 0]
        both = (starts < 0).any(axis=0) & (starts > 0).any(axis=0)
        return bool(both.any() and self.moves.any() and not self._changes_sign)

    @property
    def cycles(self) -> bool:
        """Whether real-valued runs moved often, but among a few values only."""
        n_runs = sum(map(len, self._ends))
        busy = self.moves.max() > 2 * self._most_values * n_runs
        return bool(busy and not self._is_whole)


def movement_findings(movements: Sequence[Movement]) -> list[str]:
    """Return a finding if the chain, or a coordinate, moved on none of the targets."""
    movements = [m for m in movements if len(m.moves) == len(movements[0].moves)]
    still = np.flatnonzero(np.sum([each.moves for each in movements], axis=0) == 0)
    if len(still) == 0:
        if not all(each.is_confined for each in movements):
            return []
        return [
            "The chain never forgets how it began: each run keeps to one line or plane "
            "through its start. Hint: every coordinate needs a random step of its own, "
            "as from rng.normal(size=len(x)) (chapter 3)."
        ]
    if len(still) < len(movements[0].moves):
        return [
            f"The chain never moves in {', '.join(f'x[{k}]' for k in still)}. Hint: "
            "check that the updates reach every coordinate (chapter 7, Gibbs sampling)."
        ]
    if any(each.left_start for each in movements):
        return [
            "The chain never moves within a run: the draws are all equal, though not "
            "to the start. Hint: it may record one array again and again while "
            "changing it in place. Record a copy (chapter 7, Gibbs sampling)."
        ]
    return [
        "The chain never moves: every draw of every run equals the start. Hint: check "
        "that an accepted proposal becomes the current state, and that the steps are "
        "not far too long for the target (chapter 3, Metropolis-Hastings)."
    ]


def movement_remarks(movements: Sequence[Movement], n_draws: int) -> list[str]:
    """Return remarks on a chain that is slow, or that may be reducible."""
    remarks = []
    if slow := [each.name for each in movements if each.memory > 0.7]:
        remarks.append(
            f"The chain is slow on {'; '.join(slow)}. After {n_draws} draws it is "
            "mostly still on the side where it began. That is no fault, but a slow "
            "chain shows little of any fault it has: try a larger n_draws."
        )
    if still := [each.name for each in movements if not each.moves.any()]:
        remarks.append(f"It never moved on {'; '.join(still)}, which tested nothing.")
    if any(each.keeps_sign for each in movements):
        remarks.append(
            "No run crossed zero, though the target lies on both sides. If none can, "
            "the chain is reducible, and suits only a target on one side."
        )
    if any(each.cycles for each in movements):
        remarks.append(
            "Each run went to and fro among a few values. The chain may be reducible."
        )
    return remarks
