"""Call somebody's sampler so that whatever it does ends in draws or in a finding."""

from __future__ import annotations

import contextlib
import ctypes
import itertools
import math
import os
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._validation import Array, LogDensity, show
from ._cases import Case
from ._chance import Chance
from ._results import find_draws, find_state
from ._signature import Form


class NoDraws(Exception):
    """The sampler gave no usable draws, perhaps for no fault of its own."""


class Endless(NoDraws):
    """The sampler was stopped."""


class Broken(NoDraws):
    """The sampler did what no sound one would, however it was called."""


class _Stop(BaseException):
    """Ends a call. Not an `Exception`, so ``except Exception`` lets it through."""


class Runner:
    """Runs a sampler under two caps, and counts its evaluations of the density."""

    def __init__(
        self, sampler: Callable[..., Any], max_evaluations: int, max_seconds: float
    ) -> None:
        self.sampler, self.chance = sampler, Chance(sampler)
        self.max_evaluations, self.max_seconds = max_evaluations, max_seconds
        self.form = Form({})
        self.ask = self.n_draws = 0  # Asked for `ask` draws, it returns `n_draws`.
        self.evaluations, self.dim, self.where = 0, 1, ""  # of the latest run
        self._began: float | None = None

    def run(self, case: Case, start: Array) -> Array:
        """Return exactly `n_draws` draws, repeating those of a run that fell short."""
        draws = self.call(case, start, self.ask)
        if len(draws) >= self.n_draws:
            return draws[-self.n_draws :]
        return np.resize(draws if len(draws) else start, (self.n_draws, *start.shape))

    def call(
        self,
        case: Case,
        start: Array,
        ask: int,
        cap: float | None = None,
        options: dict[str, int] | None = None,
    ) -> Array:
        """Ask for `ask` draws, and return as many as came."""
        count, cap, density = 0, cap or self.max_evaluations, case.log_density

        def log_density(x: Any) -> Any:
            nonlocal count
            count += 1 if isinstance(x, float) else 1 + np.size(x) // 100
            if count > cap:
                raise _Stop
            return density(x)

        def gradient(x: Any) -> Any:
            nonlocal count
            if (count := count + 2) > cap:
                raise _Stop
            return self.form.gradient_sign * case.gradient(x)

        self.chance.begin_run()
        given = self._arguments(log_density, gradient, start.size, ask)
        try:
            self._began = time.monotonic()
            result = self._invoke(given, start, options or {})
        except _Stop:
            if count <= cap:
                raise
        except (Exception, SystemExit) as error:
            kind = Broken if isinstance(error, NameError) else NoDraws
            raise kind(_raised(error, case, start)) from error
        finally:
            self._began, self.evaluations, self.dim = None, count, start.size
        if count > cap:
            raise Endless(
                f"Asked for {ask:,} draws from {case.name}, the sampler evaluated the "
                f"density more than {cap:,.0f} times, and was stopped. If it does need "
                "so many, raise max_evaluations; if not, look for a loop that cannot "
                "end."
            )
        return self._as_draws(result, case, start)

    def _arguments(
        self, log_density: LogDensity, gradient: LogDensity, dim: int, ask: int
    ) -> dict[str, Any]:
        form, rng = self.form, self.chance.rng
        function = {
            "log_density": log_density,
            "density": lambda x: np.exp(log_density(x)),
            "energy": lambda x: -log_density(x),
        }[form.scale]
        given = form.settings(dim) | {"n_draws": ask, "rng": rng, "gradient": gradient}
        given["log_density"] = function
        if form.boxed:
            given["log_density"] = lambda x: function(np.squeeze(x)[()])
        if form.name_of("start[1]"):
            given["log_density"] = lambda *x: function(np.hstack(x))
        if form.name_of("covariance"):
            given["covariance"] = np.array(given["covariance"])[()]
        if form.name_of("random_state"):
            given["random_state"] = np.random.RandomState(rng.bit_generator)
        return given

    def _invoke(self, given: dict[str, Any], start: Array, options: Any) -> Any:
        form, ask = self.form, given["n_draws"]

        def once(state: Array) -> Any:
            plain = state.ndim == 0 and not form.boxed
            given["start"] = state.item() if plain else np.array(state, ndmin=1)
            if form.name_of("start[1]"):
                given["start"], given["start[1]"] = state.tolist()
            if form.name_of("seed"):
                given["seed"] = int(self.chance.rng.integers(2**31))
            pairs = [(name, given[role]) for name, role in form.roles.items()]
            values = [value for _, value in pairs[: form.n_positional]]
            return self.sampler(*values, **dict(pairs[form.n_positional :]), **options)

        result = once(start)
        if isinstance(result, Iterator):  # a generator, which may never end
            return [np.copy(x) for x in itertools.islice(result, ask + 1)]
        if form.name_of("n_draws"):
            return result
        shape = start.shape or (1,) * form.boxed
        states: list[Array] = []
        while (state := find_state(result, shape)) is not None:  # one step a call
            if not states and type(result) is tuple and np.ndim(result[0]) > len(shape):
                break  # a whole chain, and a number beside it
            states.append(state)
            if len(states) == ask:
                return np.array(states)
            result = once(state.astype(start.dtype))
        return result

    def _as_draws(self, result: Any, case: Case, start: Array) -> Array:
        if result is None:
            raise Broken("The sampler returned None. Hint: is a `return` missing?")
        if (found := find_draws(result, start.shape)) is None:
            is_array = isinstance(result, np.ndarray) and result.dtype.kind in "iuf"
            what = f"an array of shape {result.shape}" if is_array else ""
            raise NoDraws(
                f"The sampler returned {what or show(result)[:200]}, which has the "
                "wrong shape or type. It should return one chain, as a list or an "
                "array of real numbers with a state for each draw."
            )
        draws, self.where = found
        if not np.isfinite(draws).all():
            raise Broken(
                f"The sampler returned NaN or infinity on {case.name}, from the start "
                f"{show(start)}. Hint: look for an entry that is never filled in, a "
                "move that is kept without a test, or arithmetic on a log-density of "
                "-inf, which marks the end of the support."
            )
        return draws

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Silence the sampler, and stop any one run that outlasts `max_seconds`."""
        finished, caller = threading.Event(), ctypes.c_ulong(threading.get_ident())

        def watch() -> None:
            while not finished.wait(0.05):
                if time.monotonic() - (self._began or math.inf) > self.max_seconds:
                    # Like Ctrl-C, but in any thread and on any operating system.
                    stop = ctypes.py_object(_Stop)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(caller, stop)

        watchdog = threading.Thread(target=watch, daemon=True)
        watchdog.start()
        try:
            with (
                open(os.devnull, "w", encoding="utf-8") as nowhere,
                contextlib.redirect_stdout(nowhere),
                contextlib.redirect_stderr(nowhere),
                warnings.catch_warnings(action="ignore"),
                np.errstate(all="ignore"),
                self.chance.borrowed(),
                self.timed(),
            ):
                yield
        finally:
            finished.set()
            watchdog.join()

    @contextlib.contextmanager
    def timed(self) -> Iterator[None]:
        """Mark the work that is abandoned when a run outlasts `max_seconds`."""
        try:
            yield
        except _Stop:
            raise Endless(
                f"The sampler had not returned after {self.max_seconds:g} seconds, and "
                "was stopped. If it does need so long, raise max_seconds; if not, look "
                "for a loop that cannot end."
            ) from None


def _raised(error: BaseException, case: Case, start: Array) -> str:
    stack = traceback.extract_tb(error.__traceback__)
    frames = [frame for frame in stack if frame.filename != __file__]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    line = f", at `{own[-1].line}`" if own and own[-1].line else ""
    finding = (
        f"The sampler raised {type(error).__name__} on {case.name}, from the start "
        f"{show(start)}{line}: {str(error).rstrip('.') or 'no message'}."
    )
    if start.ndim == 0 and start <= 0 and isinstance(error, ValueError):
        return (
            f"{finding} Hint: if it is meant for positive states only, pass such a "
            "target, as in target=ml.targets.Gamma(3)."
        )
    return finding
