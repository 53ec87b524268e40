"""Tell an attempt from an untouched starter, and find words for one that is wrong.

book/_static/answers.js marks a number typed into the site by the same rules.
"""

from __future__ import annotations

import ast
import dataclasses
import dis
import inspect
import textwrap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._validation import show

RELATIVE_TOLERANCE = 0.005  # any number that is right to three figures passes
CLOSE = 4  # a miss of up to this many tolerances may be rounding


@dataclasses.dataclass(frozen=True)
class Key:
    """A value to look for, how near counts as finding it, and what to say then."""

    value: NDArray[Any]
    allowed: NDArray[np.float64]
    words: str = ""

    @classmethod
    def of(cls, value: Any, tolerance: Any, words: str = "") -> Key:
        """Make the key for a value, with an absolute tolerance or the default."""
        array = np.asarray(value)
        if array.dtype.kind not in "biufU" or array.size == 0:
            raise TypeError(
                "exact and each mistake must be a number, a string, True or False, or "
                f"an array of them, not {show(value)}."
            )
        if array.dtype.kind == "f" and np.isnan(array).any():
            raise ValueError("exact and the mistakes must not be NaN.")
        if tolerance is not None:
            allowed = np.asarray(tolerance, dtype=float)
            if not np.all((allowed >= 0) & np.isfinite(allowed)):
                raise ValueError(f"tolerance must be zero or more, not {tolerance}.")
        elif array.dtype.kind == "f":
            sizes = np.where(np.isfinite(array), np.abs(array), 0)
            allowed = np.where(sizes > 0, RELATIVE_TOLERANCE * sizes, 1e-9)
        else:
            allowed = np.asarray(1e-9)
        return cls(array, np.broadcast_to(allowed, array.shape), words)

    @property
    def is_numerical(self) -> bool:
        """Whether the value is made of numbers, and not of words or truths."""
        return self.value.dtype.kind in "iuf"

    def hits(self, given: NDArray[Any]) -> NDArray[np.bool_]:
        """Say which entries of an array of the right shape match."""
        if not self.is_numerical:
            return np.asarray(_plain(given) == _plain(self.value))
        with np.errstate(invalid="ignore"):  # infinity minus infinity
            return (given == self.value) | (np.abs(given - self.value) <= self.allowed)

    def matches(self, given: NDArray[Any]) -> bool:
        """Say whether the whole of an array matches."""
        return given.shape == self.value.shape and bool(self.hits(given).all())


def _plain(words: NDArray[Any]) -> NDArray[np.str_]:
    return np.char.lower(np.char.strip(words.astype(str)))


def slips(right: Key, *, rounded: bool) -> list[Key]:
    """Return the slips that any numerical answer may have."""
    if not right.is_numerical:
        return []
    value, allowed = right.value, right.allowed
    found = [Key(-value, allowed, "Check the sign.")]
    if np.all((value >= 0) & (value <= 1)):
        found.append(
            Key(100 * value, 100 * allowed, "Give a fraction, not a percentage.")
        )
    if rounded:
        words = "That is close. Check the working, and keep at least three figures."
        found.append(Key(value, CLOSE * allowed, words))
    return found


def fault(value: Any, right: Key, wrong: list[Key], hint: str) -> str | None:
    """Return what to say about a value, or None if it is right."""
    if value is None:
        return "The result is None. Is a `return` missing?"
    try:
        given = np.asarray(value)
        if right.is_numerical:
            if given.dtype.kind in "USc":
                raise TypeError
            given = given.astype(float)
    except (TypeError, ValueError, OverflowError):
        return f"This needs {_shape(right)}, not {show(value)}."
    if given.size == right.value.size == 1:
        given = given.reshape(right.value.shape)
    if right.matches(given):
        return None
    for key in wrong:
        if key.matches(given):
            return key.words
    if given.shape != right.value.shape:
        found = f"an array of shape {given.shape}" if given.ndim else show(value)
        return f"This needs {_shape(right)}, not {found}."
    if right.is_numerical and np.isnan(given).any():
        return "The result holds NaN. Look for 0/0, or the log of a negative number."
    # Which of several truths or choices are wrong would give the answer away.
    if right.is_numerical and given.size > 1:
        misses = np.count_nonzero(~right.hits(given))
        verb = "is" if misses == 1 else "are"
        return f"{misses} of the {given.size} values {verb} not right. {hint}".strip()
    return f"That is not right. {hint}".strip()


def _shape(key: Key) -> str:
    kind = {"b": "truth value", "U": "string"}.get(key.value.dtype.kind, "number")
    if key.value.ndim == 0:
        return f"one {kind}"
    if key.value.ndim == 1:
        return f"a list of {key.value.size} {kind}s"
    return f"an array of shape {key.value.shape}"


def is_unfinished(answer: Any) -> bool:
    """Say whether a value is, or holds, ``...`` or a function with a gap left in it."""
    if answer is ...:
        return True
    if isinstance(answer, dict):
        answer = list(answer.values())
    if isinstance(answer, list | tuple):
        return any(is_unfinished(part) for part in answer)
    if inspect.isclass(answer):
        return is_unfinished(
            [v for v in vars(answer).values() if inspect.isfunction(v)]
        )
    function = getattr(answer, "__wrapped__", answer)
    return inspect.isfunction(function) and _has_gap(function)


def _has_gap(function: Any) -> bool:
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError):  # no source, as at the plain prompt
        steps = list(dis.get_instructions(function))
        return all(
            step.opname in ("RESUME", "NOP") or _is_empty(step) for step in steps
        )
    indices = {  # the dots in x[..., 0] are not a gap
        node
        for subscript in ast.walk(tree)
        if isinstance(subscript, ast.Subscript)
        for node in ast.walk(subscript.slice)
    }
    return any(
        isinstance(node, ast.Constant) and node.value is ... and node not in indices
        for node in ast.walk(tree)
    )


def _is_empty(step: dis.Instruction) -> bool:
    """Say whether an instruction only helps to return None or ``...``."""
    returns = step.opname in ("LOAD_CONST", "RETURN_CONST", "RETURN_VALUE")
    return returns and (step.argval is None or step.argval is ...)
