"""The targets on which a sampler is tried, all in one form."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._distributions import as_distribution, distribution_name
from .._validation import Array, LogDensity, show
from ..targets import Gamma, Normal, NormalMixture, Target


@dataclasses.dataclass(frozen=True)
class Case:
    """A target with exact draws, and the most work to spend on it."""

    name: str
    log_density: LogDensity  # of one state, or of an array of states
    draw: Callable[[int, np.random.Generator], Any]
    runs: int
    evaluations: int
    slope: LogDensity | None = None  # the gradient, if it is not to be estimated
    chosen_for: str = ""  # the states to which a sampler seemed to be confined

    def gradient(self, x: Any) -> Any:
        """Return the gradient of the log-density, or 0 outside the support."""
        if self.slope is not None:
            return self.slope(x)
        f, h = self.log_density, 1e-5  # central differences
        if np.ndim(x) == 0:
            slope = (f(x + h) - f(x - h)) / (2 * h)
            return slope if math.isfinite(slope) else 0.0
        rises = np.ravel([f(x + e) - f(x - e) for e in h * np.eye(len(x))])
        return np.where(np.isfinite(rises), rises / (2 * h), 0.0)

    def sample(self, n: int, rng: np.random.Generator) -> Array:
        """Return `n` exact draws, less any that rounding put on a pole or an edge."""
        states = np.asarray(self.draw(n + n // 100 + 10, rng))
        try:
            heights = np.asarray(self.log_density(states))
        except ValueError:
            heights = np.empty(0)
        if states.ndim > 2 or heights.shape != states.shape[:1]:
            raise TypeError(
                "target must be a law of numbers or vectors whose log-density takes "
                f"one state in each row of an array, which {self.name} is not."
            )
        usable = states[np.isfinite(heights)]
        if len(usable) < n:
            raise ValueError(
                f"target={self.name} has no finite log-density at many of its own "
                "draws. Choose less extreme parameters."
            )
        return usable[:n]


def cases_for(target: Any) -> list[Case]:
    """Return the cases that the argument `target` stands for."""
    if target is None:
        return _default_cases()
    if isinstance(target, Target):
        return [Case(_short(repr(target)), target, target.sample, 4000, 1_000_000)]
    if not (hasattr(target, "rvs") or hasattr(target, "icdf")):
        raise TypeError(
            "target must be one of ml.targets, such as ml.targets.Gamma(3), or a "
            f"frozen SciPy distribution, not {show(target)}. The check needs exact "
            "draws, which a log-density alone cannot give."
        )
    target = as_distribution("target", target)
    if (twin := _own_twin(target)) is not None:
        name = _short(distribution_name(target))
        return [dataclasses.replace(cases_for(twin)[0], name=name)]

    def draw(n: int, rng: np.random.Generator) -> Any:
        return target.rvs(size=n, random_state=rng)

    # One call of a SciPy density costs as much as dozens of calls of ours.
    is_discrete = hasattr(target, "logpmf")
    slow = target.logpmf if is_discrete else target.logpdf
    remembered = functools.lru_cache(1000)(slow)

    def log_density(x: Any) -> Any:
        return remembered(x) if isinstance(x, float | int | np.integer) else slow(x)

    name, evaluations = distribution_name(target), 600_000 if is_discrete else 60_000
    return [Case(_short(name), log_density, draw, 4000, evaluations)]


def _own_twin(law: Any) -> Target | None:
    """Return a common SciPy law as one of our targets, which cost far less."""
    family = getattr(getattr(law, "dist", None), "name", "")
    if family == "norm":
        return Normal(law.mean(), law.std())
    if family in ("expon", "gamma") and law.support()[0] == 0:
        return Gamma(law.mean() ** 2 / law.var(), rate=law.mean() / law.var())
    return None


def _short(name: str) -> str:
    return name if len(name) <= 56 else f"{name.partition('(')[0]}(...)"


def _default_cases() -> list[Case]:
    """Return four cheap targets that differ in shape, place, scale and constant."""

    def two_peaks(x: Any, lib: Any) -> Any:
        left, right = (x + 1.5) / 0.15, (x - 1.2) / 0.9
        return lib.log(2 * lib.exp(-left * left / 2) + lib.exp(-right * right / 2))

    def skewed(x: Any, lib: Any) -> Any:
        z = (x + 1) / 1.5
        return -z - lib.exp(-z)

    def narrow(x: Any, lib: Any) -> Any:
        z = (x - 2) / 0.15
        return -z * z / 2

    mixture = NormalMixture([-1.5, 1.2], [0.15, 0.9], weights=[1, 3])
    table: list[tuple[str, LogDensity, Any]] = [
        ("a two-peaked target", _shifted(two_peaks, 0), mixture.sample),
        (
            "a target with a hard edge at 0",
            _shifted(lambda x, lib: -1.5 * x, 3, edge=0),
            Gamma(1, rate=1.5).sample,
        ),
        (
            "a wide, skewed target",
            _shifted(skewed, 40),
            lambda n, rng: rng.gumbel(-1, 1.5, n),
        ),
        ("a narrow target at 2", _shifted(narrow, -100), Normal(2, 0.15).sample),
    ]
    return [Case(*row, runs=1600, evaluations=400_000) for row in table]


def positive_cases() -> list[Case]:
    """Return targets for a sampler that is written for positive states."""
    shape = _shifted(lambda x, lib: 2 * lib.log(x) - x, 10, edge=0)
    gamma = Case("a gamma law", shape, Gamma(3).sample, 1600, 400_000, None, "positive")
    return [gamma, *_default_cases()[1::2]]


def unit_cases() -> list[Case]:
    """Return targets for a sampler that is written for states between 0 and 1."""

    def beta(a: int, b: int) -> Case:
        def shape(x: Any, lib: Any) -> Any:
            return (a - 1) * lib.log(x) + (b - 1) * lib.log(1 - x)

        def draw(n: int, rng: np.random.Generator) -> Array:
            return rng.beta(a, b, n)

        name, density = f"Beta({a}, {b})", _shifted(shape, a, edge=0)
        return Case(name, density, draw, 2400, 400_000, None, "between 0 and 1")

    return [beta(3, 2), beta(1, 4)]


def vector_cases() -> list[Case]:
    """Return two targets in the plane, for a sampler that is written for vectors."""

    def ridge(u: Any, v: Any) -> Any:
        return 5 - (u - 1) ** 2 / 2 - ((v + 0.8 * u) / 0.6) ** 2 / 2

    def wedge(u: Any, v: Any) -> Any:
        return -20 - u - ((v - u) / 0.5) ** 2 / 2 - 1000 * (u <= 0)

    def draw_ridge(n: int, rng: np.random.Generator) -> Array:
        u = rng.normal(1, 1, n)
        return np.column_stack([u, rng.normal(-0.8 * u, 0.6)])

    def draw_wedge(n: int, rng: np.random.Generator) -> Array:
        u = rng.exponential(1, n)
        return np.column_stack([u, rng.normal(u, 0.5)])

    table = [
        ("a correlated normal in the plane", _planar(ridge), draw_ridge),
        ("a target in the half-plane x[0] > 0", _planar(wedge), draw_wedge),
    ]
    return [Case(*row, runs=2400, evaluations=300_000) for row in table]


def _planar(shape: Callable[[Any, Any], Any]) -> LogDensity:
    def log_density(x: Any) -> Any:
        x = np.asarray(x, dtype=float)
        if x.shape == (2,):
            value = shape(x[0], x[1])
            return value if value > -500 else -math.inf
        u, v = np.moveaxis(x, -1, 0)
        return np.where((values := shape(u, v)) > -500, values, -np.inf)

    return log_density


def _shifted(
    shape: Callable[[Any, Any], Any], constant: float, edge: float = -math.inf
) -> LogDensity:
    """Add a constant, and cut off the tails where the density is below e^−500.

    `shape` takes its functions from `math` for a float and from NumPy for an array.

    No draw ever falls in the cut, and with it a sound sampler that exponentiates a
    log-density, or a difference of two, meets no overflow.
    """

    def log_density(x: Any) -> Any:
        if isinstance(x, float):
            try:
                value = shape(float(x), math)
            except (OverflowError, ValueError):  # far out in a tail
                return -math.inf
            return value + constant if x > edge and value > -500 else -math.inf
        x = np.asarray(x, dtype=float)
        with np.errstate(all="ignore"):
            values = shape(x, np)
        return np.where((x > edge) & (values > -500), values + constant, -np.inf)[()]

    return log_density
