"""A table of estimates and diagnostics, with advice in plain words."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping

import numpy as np

from .._validation import show
from . import _advice
from ._coordinate import Chains
from ._summary_table import HEADINGS, as_html, as_text
from .effective_size import bulk_ess, mean_ess, standard_error, tail_ess
from .rhat import rank_rhat
from .run import Run, count_draws


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Summary(Mapping[str, dict[str, float]]):
    """What `Trace.summary` returns: a row of numbers for each named coordinate.

    ``summary[name]`` is a dictionary with the keys ``"mean"``, ``"mcse"``, ``"sd"``,
    ``"q5"``, ``"q50"``, ``"q95"``, ``"ess_bulk"``, ``"ess_tail"`` and ``"rhat"``.
    It holds every digit; the printed table stops at the second digit of the MCSE.
    A diagnostic that cannot be computed is NaN, and `problems` says why.

    Attributes
    ----------
    problems : tuple of str
        What is wrong and what to try. It is empty if every R-hat is at most 1.01,
        every ESS is at least 400, the chains are at least 50 autocorrelation times
        long, and none of them sticks, cycles, diverges, copies another or is biased by
        its start. Where the draws show a cause, it comes first: a stray chain, a
        funnel, or a direction in which the target is flat or improper.
    remarks : tuple of str
        What to bear in mind even when the chains mix well, such as a tail that is
        too heavy for a mean and its MCSE, or one that needs ``bounds``.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> draws = np.random.default_rng(1).normal(3, 1, size=(4, 1000))
    >>> summary = ml.Trace(draws, names=["mu"]).summary()
    >>> round(summary["mu"]["mean"], 1), summary.problems
    (3.0, ())
    >>> print(ml.Trace(draws + [[0], [0], [0], [5]]).summary().problems[0])
    R-hat is above 1.01 for x (up to 1.5...): the chains disagree...
    """

    _caption: str
    _rows: dict[str, dict[str, float]]
    problems: tuple[str, ...]
    remarks: tuple[str, ...]

    def __getitem__(self, name: str) -> dict[str, float]:
        if name not in self._rows:
            raise KeyError(
                f"No coordinate is called {show(name)}; use one of {show(list(self))}, "
                f"as in summary[{next(iter(self))!r}]['mean']."
            )
        return dict(self._rows[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return as_text(self._caption, self._rows, self.problems, self.remarks)

    def _repr_html_(self) -> str:
        return as_html(self._caption, self._rows, self.problems, self.remarks)


def summarize(run: Run) -> Summary:
    """Return the `Summary` of a run."""
    rows, symptoms = {}, {}
    for index, name in enumerate(run.names):
        chains = run.coordinate(index)
        rows[name] = _row(chains)
        symptoms[name] = _advice.examine(chains, rows[name], run)
    caption = count_draws(run.draws)
    if not math.isnan(run.acceptance_rate):
        caption += f", acceptance rate {run.acceptance_rate:.3f}"
    problems = _advice.problems(run, rows, symptoms)
    return Summary(caption, rows, problems, _advice.remarks(run, symptoms))


def _row(chains: Chains) -> dict[str, float]:
    """Return the estimates and diagnostics of one coordinate."""
    row = dict.fromkeys(HEADINGS, math.nan)
    if np.isfinite(chains.values).all():
        draws = chains.scaled if chains.fault else chains.ordered
        quantiles = np.quantile(draws, [0.05, 0.5, 0.95]) * chains.unit
        row["q5"], row["q50"], row["q95"] = quantiles.tolist()
        row["mean"] = float(chains.scaled.mean()) * chains.unit
        row["sd"] = chains.sd if draws.size > 1 else math.nan
    if not chains.fault:
        row["mcse"] = standard_error(chains, mean_ess(chains))
        row["ess_bulk"] = bulk_ess(chains)
        row["ess_tail"] = tail_ess(chains)
        row["rhat"] = rank_rhat(chains)
    return row
