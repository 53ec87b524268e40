"""Check a student's answer to an exercise, without giving the solution away."""

from __future__ import annotations

import base64
import dataclasses
import html
import json
import sys
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np

from .._validation import check_callable, show
from ._marking import Key, fault, is_unfinished, slips
from .comparison import is_strict, print_line
from .report import SamplerReport

State = Literal["unanswered", "right", "wrong", "undecided"]
SIGNS = {"unanswered": "○", "right": "✓", "wrong": "✗", "undecided": "?"}
MOST_TYPED = 6  # the longest list that a reader is asked to type into the site


@dataclasses.dataclass(frozen=True)
class Mark:
    """What a check found. `form` lets the site mark a typed answer."""

    label: str
    state: State
    words: str
    report: SamplerReport | None = None
    form: str = ""

    def __str__(self) -> str:
        return f"{SIGNS[self.state]} {self.label}: {self.words}"

    def as_html(self) -> str:
        """Return the line as HTML, with the data for the site's answer box."""
        data = f' data-form="{self.form}"' if self.form else ""
        return (
            f'<div class="ml-answer ml-{self.state} tex2jax_ignore mathjax_ignore"'
            f"{data}>{html.escape(str(self))}</div>"
        )


def check_answer(
    label: str,
    answer: Any,
    exact: Any = None,
    *,
    measure: Callable[[Any], Any] | None = None,
    tolerance: Any = None,
    mistakes: Iterable[tuple[Any, str]] = (),
    hint: str = "",
) -> None:
    """Say whether the answer to an exercise is right, and never what the right one is.

    An answer that is ``...``, or a function with ``...`` left in it, is "not answered
    yet", which is never an error.

    Parameters
    ----------
    label : str
        What was asked for.
    answer : object
        A number, an array, a string, a function, or a tuple of several things.
    exact : float, int, str, bool or array_like, optional
        The right value. Omit it if `measure` returns True or False, or a report.
    measure : callable, optional
        ``measure(answer)`` gives the value to judge in place of the answer. It may
        return the report of `check_sampler`. An exception in it is a wrong answer.
    tolerance : float or array_like, optional
        The difference allowed. By default it is 0.5% of each entry, so that three
        figures are enough; integers must be equal, and strings equal but for case.
    mistakes : iterable of (value, str), optional
        Known wrong values, each with what to say about it.
    hint : str, optional
        What to say about any other wrong answer.

    Raises
    ------
    AssertionError
        If the answer is not right and ``MCMC_LESSONS_STRICT=1``.

    Examples
    --------
    >>> check_answer("The mean of a die", ..., 3.5)
    ○ The mean of a die: not answered yet.
    >>> check_answer("The mean of a die", 21 / 6, 3.5)
    ✓ The mean of a die: right.
    >>> check_answer("square", lambda x: x * x, 9, measure=lambda f: f(3))
    ✓ square: right.
    """
    if not isinstance(label, str):
        raise TypeError(
            f"label must be a string, not {show(label)}. "
            "Call check_answer(label, answer, exact)."
        )
    if measure is not None:
        check_callable("measure", measure, "measure(answer)")
    elif exact is None:
        raise TypeError(
            "Give exact, or a measure that returns True, False or a report."
        )
    right = Key.of(True if exact is None else exact, tolerance)
    wrong = [Key.of(value, tolerance, words) for value, words in mistakes]
    if any(right.matches(key.value) for key in wrong):
        raise ValueError(
            "A mistake is within the tolerance of exact. Narrow the tolerance."
        )

    form = ""
    if measure is None:
        wrong += slips(
            right, rounded=tolerance is None and right.value.dtype.kind == "f"
        )
        form = _form(label, right, wrong, hint)
    if is_unfinished(answer):
        mark = Mark(label, "unanswered", "not answered yet.")
    else:
        mark = _mark(label, answer, measure, right, wrong, hint)
    announce(dataclasses.replace(mark, form=form))


def _mark(
    label: str,
    answer: Any,
    measure: Callable[[Any], Any] | None,
    right: Key,
    wrong: list[Key],
    hint: str,
) -> Mark:
    try:
        value = answer if measure is None else measure(answer)
    except Exception as error:
        return Mark(label, "wrong", _describe(error, answer))
    if isinstance(value, SamplerReport):
        if value.passed:
            return Mark(label, "right", "right. The sampler passed.")
        if value.verdict == "failed":
            return Mark(label, "wrong", f"The sampler failed. {hint}".strip(), value)
        return Mark(label, "undecided", "The check could not decide.", value)
    words = fault(value, right, wrong, hint)
    return (
        Mark(label, "right", "right.") if words is None else Mark(label, "wrong", words)
    )


def _describe(error: Exception, answer: Any) -> str:
    """Say what was raised, and on which line if that is in the student's function."""
    where, step = "", error.__traceback__
    while step is not None:
        code = step.tb_frame.f_code
        if code is getattr(answer, "__code__", None):
            line = step.tb_lineno - code.co_firstlineno + 1
            where = f" on line {line} of {code.co_name}"
        step = step.tb_next
    words = f"Trying it raised {type(error).__name__}{where}: {error}"
    return words + (" Is a `return` missing?" if "NoneType" in str(error) else "")


def _form(label: str, right: Key, wrong: list[Key], hint: str) -> str:
    """Encode a short numerical question, so that the page's source does not show it."""
    size = right.value.size
    keys = [k for k in [right, *wrong] if k.is_numerical and k.value.size == size]
    typed = right.is_numerical and right.value.ndim <= 1 and size <= MOST_TYPED
    if not typed or not np.isfinite(right.value).all():
        return ""
    rows = [
        {
            "value": k.value.ravel().tolist(),
            "allowed": k.allowed.ravel().tolist(),
            "words": k.words,
        }
        for k in keys
        if np.isfinite(k.value).all()
    ]
    question = {"label": label, "right": rows[0], "wrong": rows[1:], "hint": hint}
    return base64.b64encode(json.dumps(question).encode()).decode()


def announce(mark: Mark) -> None:
    """Show a mark: as HTML in a notebook, and otherwise as a line of text."""
    text = str(mark) if mark.report is None else f"{mark}\n{mark.report!r}"
    if mark.state in ("wrong", "undecided") and is_strict():
        raise AssertionError(text)
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if getattr(shell, "kernel", None) is None:
        print_line(text)
        return
    from IPython.display import display

    display({"text/plain": str(mark), "text/html": mark.as_html()}, raw=True)
    if mark.report is not None:
        display(mark.report)
