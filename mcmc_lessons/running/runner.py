"""Seeds, chains, warm-up, progress and interrupts, for every MCMC sampler.

A chain is run in short spells. Between spells the progress bar moves, Ctrl-C gets
through even to compiled code, and an executor hands back the draws so far.
"""

from __future__ import annotations

import copy
import time
import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._validation import Seed, as_count, as_generator, check_memory, show
from ..algorithms.metropolis import Steps
from ..trace import Trace
from .chain import Chain, Record
from .progress import Progress
from .review import review
from .starts import as_state, coordinate_names

if TYPE_CHECKING:
    from concurrent.futures import Executor
else:  # slow to import, and most runs have none
    Executor = Any

SPELL_SECONDS = 0.2
MAX_STRIDE = 2**22
WARM_UP_PIECE = 4096
Result = TypeVar("Result", bound=Trace)


class _Job:
    """A chain, and how far it has got.

    It must not be a dataclass. Dask would then tell jobs apart by declared fields
    alone, and hand back one chain's draws for another's.
    """

    def __init__(self, chain: Chain, warmup: int, n_draws: int) -> None:
        self.chain, self.warmup, self.n_draws = chain, warmup, n_draws
        self.done = 0  # steps, warm-up included
        self.stride = 32  # the steps expected to fit in one spell

    @property
    def drawn(self) -> int:
        return max(self.done - self.warmup, 0)

    def next_span(self) -> slice:
        """Return the draws that the next spell will make: none during warm-up."""
        n = self.stride if self.done >= self.warmup else 0
        return slice(self.drawn, min(self.drawn + n, self.n_draws))

    def work(self, record: Record) -> None:
        """Run for one spell: warm up, or else fill `record`."""
        deadline = time.perf_counter() + SPELL_SECONDS
        if self.done >= self.warmup:
            self._advance(record)
        while self.done < self.warmup and time.perf_counter() < deadline:
            n = min(self.stride, WARM_UP_PIECE, self.warmup - self.done)
            self._advance(self.chain.empty_record(n))

    def _advance(self, record: Record) -> None:
        began = time.perf_counter()
        try:
            self.chain.advance(record)
        finally:
            self.done = self.chain.n_steps
        growth = min(16, SPELL_SECONDS / (time.perf_counter() - began + 1e-9))
        self.stride = min(max(1, int(len(record["draws"]) * growth)), MAX_STRIDE)


def run_chains(
    sampler: Chain,
    starts: list[ArrayLike],
    n_draws: int,
    warmup: int,
    seed: Seed,
    executor: Executor | None,
    result: Callable[..., Result],
    integer: bool = False,
) -> Result:
    """Run a copy of `sampler` from each start, and return a `Trace`.

    If the run is stopped, the exception is given the attribute ``partial_traces``.
    """
    n_draws, warmup = as_count("n_draws", n_draws), as_count("warmup", warmup, 0)
    rng = as_generator(seed)
    streams = np.random.SeedSequence([int(rng.integers(2**63)) for _ in range(2)])
    jobs: list[_Job] = []
    for start in starts:
        chain, stream = copy.copy(sampler), np.random.default_rng(streams.spawn(1)[0])
        chain.begin(as_state(start, integer=integer), stream)
        if not jobs:
            per_draw = sum(np.asarray(v).nbytes for v in chain.specimen.values())
            request = f"n_draws={n_draws:,} with chains={len(starts):,}"
            check_memory(request, float(per_draw) * n_draws * len(starts))
        if warmup:
            chain.tune_for(warmup)
        jobs.append(_Job(chain, warmup, n_draws))
    store = chain.empty_record(len(jobs), n_draws)
    highest = max(range(len(jobs)), key=lambda k: jobs[k].chain.log_f)

    def collect(which: slice, length: int) -> Result:
        arrays = {name: array[which, :length] for name, array in store.items()}
        return result(
            **{name: arrays.pop(name, None) for name in Steps._fields},
            stats=arrays,
            n_evaluations=sum(job.chain.n_evaluations for job in jobs[which]),
            tuning=tuple(job.chain.settings() for job in jobs[which]),
            names=coordinate_names(starts[0]),
        )

    try:
        with Progress(len(jobs) * (warmup + n_draws)) as progress:
            if executor is None:
                _run_here(jobs, store, progress)
            else:
                _run_elsewhere(jobs, store, progress, executor)
    except (Exception, KeyboardInterrupt) as error:
        error.partial_traces = [  # type: ignore[union-attr]
            collect(slice(k, k + 1), job.drawn)
            for k, job in enumerate(jobs)
            if job.drawn
        ]
        if n_kept := sum(job.drawn for job in jobs):
            error.add_note(
                f"The {n_kept:,} draws made so far are in this exception's "
                "`partial_traces`, a list with one Trace for each chain that drew "
                "any. In a notebook: import sys; sys.last_value.partial_traces"
            )
        raise
    trace = collect(slice(None), n_draws)
    review(*jobs[highest].chain.visits(trace))
    return trace


def _run_here(jobs: list[_Job], store: Record, progress: Progress) -> None:
    for k, job in enumerate(jobs):
        while job.drawn < job.n_draws:
            span = job.next_span()
            job.work({name: array[k, span] for name, array in store.items()})
            progress.reach(k * (job.warmup + job.n_draws) + job.done)


def _work_elsewhere(job: _Job) -> tuple[_Job, Record, Exception | None, str]:
    """Run one spell in a worker. An error is returned, so its draws return too."""
    span = job.next_span()
    job = copy.copy(job)  # a thread must not count draws that are not yet stored
    record = job.chain.empty_record(span.stop - span.start)
    try:
        job.work(record)
    except Exception as error:
        return job, record, error, "".join(traceback.format_tb(error.__traceback__))
    return job, record, None, ""


def _run_elsewhere(
    jobs: list[_Job], store: Record, progress: Progress, executor: Executor
) -> None:
    from concurrent import futures

    if not isinstance(executor, futures.Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor, such as "
            f"ProcessPoolExecutor(), not {show(executor)}. For Dask, pass "
            "client.get_executor()."
        )
    pending: dict[futures.Future[Any], int] = {}
    try:
        for k, job in enumerate(jobs):
            pending[_explained(executor.submit, _work_elsewhere, job)] = k
        while pending:
            ready, _ = futures.wait(pending, SPELL_SECONDS, futures.FIRST_COMPLETED)
            for future in ready:
                k = pending.pop(future)
                job, record, error, frames = _explained(future.result)
                for name, array in record.items():
                    made = array[: job.drawn - jobs[k].drawn]
                    store[name][k, jobs[k].drawn : job.drawn] = made
                jobs[k] = job
                if error is not None:
                    if error.__traceback__ is None:
                        error.add_note(f"Traceback in the worker:\n{frames}")
                    raise error
                if job.drawn < job.n_draws:
                    pending[_explained(executor.submit, _work_elsewhere, job)] = k
            progress.reach(sum(job.done for job in jobs))
    finally:
        for future in pending:
            future.cancel()


def _explained(call: Callable[..., Any], *arguments: Any) -> Any:
    """Call on the executor, and add advice if it cannot carry a chain."""
    from concurrent.futures import BrokenExecutor

    advice = (
        "A process pool must pickle your functions, which fails for a lambda, a "
        "nested function and often one defined in a notebook. Define them at the top "
        "level of a .py file and import them, or use Dask's client.get_executor(), "
        "which can send most functions, or leave executor=None."
    )
    try:
        return call(*arguments)
    except BrokenExecutor as error:
        error.add_note(
            "A worker stopped. In a script, create the pool and call the sampler under "
            '`if __name__ == "__main__":`. Without that guard, each new process runs '
            f"the whole script again, and fails. If that is not the cause: {advice}"
        )
        raise
    except Exception as error:
        if not any(word in repr(error).lower() for word in _PICKLING_WORDS):
            raise
        raise TypeError(
            f"executor could not send the chain to a worker ({error}). {advice}"
        ) from error


_PICKLING_WORDS = ("pickl", "serializ", "local object")
