"""SciPy's distributions, in either of its two styles, behind the older interface."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._validation import Array, is_from_scipy, show


def as_distribution(name: str, value: Any) -> Any:
    """Return `value` with the methods of a frozen SciPy distribution, or refuse it."""
    if is_from_scipy(value) and hasattr(value, "icdf"):
        ancestors = [kind.__name__ for kind in type(value).__mro__]
        adapter = _Discrete if "DiscreteDistribution" in ancestors else _Continuous
        return adapter(value)
    has_density = hasattr(value, "logpdf") or hasattr(value, "logpmf")
    if not (hasattr(value, "rvs") and has_density) or callable(value):
        raise TypeError(
            f"{name} must be a frozen SciPy distribution, with its parameters "
            f"given, such as scipy.stats.norm(0, 2), not {show(value)}."
        )
    return value


def distribution_name(law: Any) -> str:
    """Return what `as_distribution` gave, much as the caller wrote it."""
    if isinstance(law, _Adapter):
        return " ".join(str(law.variable).split())
    if not hasattr(law, "dist"):
        return type(law).__name__.removesuffix("_frozen")
    named = [f"{key}={show(value)}" for key, value in law.kwds.items()]
    return f"{law.dist.name}({', '.join([*map(show, law.args), *named])})"


class _Adapter:
    """A random variable of SciPy 1.15 or later, such as ``stats.Normal()``."""

    dtype: type = float
    methods: tuple[str, ...]  # the older interface's names for those that it passes on

    def __init__(self, variable: Any) -> None:
        self.variable = variable

    def __getstate__(self) -> tuple[Any, str]:
        return self.variable, distribution_name(self)

    def __setstate__(self, state: tuple[Any, str]) -> None:
        # SciPy 1.17 unpickles every Normal as the standard one, and says nothing.
        self.variable, name = state
        if distribution_name(self) != name:
            raise ValueError(
                f"Pickling turned the distribution {name} into another. With an "
                "executor, use a frozen one, such as scipy.stats.norm(0, 2)."
            )

    def rvs(self, size: Any = None, *, random_state: np.random.Generator) -> Array:
        # `size` includes the shape of the parameters, which `sample` appends itself.
        shape = () if size is None else tuple(np.atleast_1d(size).tolist())
        leading = shape[: len(shape) - np.ndim(self.support()[0])]
        return np.asarray(self.variable.sample(leading, rng=random_state), self.dtype)

    def __getattr__(self, name: str) -> Any:
        if name not in self.methods:
            raise AttributeError(name)
        return getattr(self.variable, "icdf" if name == "ppf" else name)


class _Continuous(_Adapter):
    methods = ("support", "cdf", "ppf", "logpdf", "pdf")


class _Discrete(_Adapter):
    dtype = np.int64
    methods = ("support", "cdf", "ppf", "logpmf")
