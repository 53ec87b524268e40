"""Argument checks shared by the whole package.

Every error names the argument, the value and the remedy.
"""

from __future__ import annotations

import functools
import inspect
import math
import numbers
import os
import reprlib
import sys
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from math import inf
from typing import Any, TypeAlias

import numpy as np

from .algorithms import Array as Array

#: The caller's own function, which may take and return anything until it is checked.
LogDensity: TypeAlias = Callable[[Any], Any]
Seed: TypeAlias = "int | np.random.Generator | None"

MEMORY_LIMIT_VARIABLE = "MCMC_LESSONS_MAX_GB"
DEFAULT_MEMORY_LIMIT_GB = 4.0
_REAL = (int, float, numbers.Real)  # the first two are much quicker to test for


class SamplingWarning(UserWarning):
    """A result was computed, but there is a reason not to trust it.

    Examples
    --------
    Turn every such warning into an error:

    >>> import warnings
    >>> import mcmc_lessons as ml
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ml.SamplingWarning)
    ...     trace = ml.metropolis(lambda x: -x * x / 2, 0.0, 100, seed=1)
    """


def warn(message: str) -> None:
    """Issue a `SamplingWarning` that points at the caller's own line."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SamplingWarning, stacklevel=level)


def show(value: object) -> str:
    """Return a short form of `value` for an error message."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    short = reprlib.Repr()
    short.maxlist = short.maxtuple = 20
    short.maxother = short.maxstring = 60
    return short.repr(value)


def as_number(name: str, value: object) -> float:
    """Return `value` as a finite float."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, _REAL):
        raise TypeError(f"{name} must be one real number, not {show(value)}.")
    try:
        if math.isfinite(value):
            return float(value)
    except OverflowError:  # an int too large for a float
        pass
    raise ValueError(f"{name} must be a finite number, not {show(value)}.")


def as_positive(name: str, value: object) -> float:
    """Return `value` as a finite float above zero."""
    number = as_number(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be greater than zero, not {show(value)}.")
    return number


def as_count(name: str, value: Any, minimum: int = 1, *, bytes_each: float = 0) -> int:
    """Return `value` as an int of at least `minimum`; ``1e5`` counts as whole.

    With `bytes_each`, refuse more than the memory allows.
    """
    number = as_number(name, value)
    if number != math.floor(number) or number < minimum:
        raise ValueError(
            f"{name} must be a whole number, {minimum} or more, not {show(value)}."
        )
    if bytes_each:
        check_memory(f"{name}={int(value):,}", number * bytes_each)
    return int(value)


def unmasked(value: Any) -> Any:
    """Return `value` with NaN for any masked entries, which NumPy would expose."""
    if isinstance(value, np.ndarray) and hasattr(value, "mask") and value.mask.any():
        return np.where(value.mask, np.nan, np.asarray(value))
    return value


def returned_array(value: Any) -> Array:
    """Return what a caller's function gave as an array; of objects, if it is ragged."""
    try:
        array = np.asarray(unmasked(value))
        is_exotic = array.dtype.kind == "O" and isinstance(value, numbers.Real)
        return array.astype(float) if is_exotic else array  # such as a Fraction
    except OverflowError:  # an int too large for a float
        return np.array(inf if value > 0 else -inf)
    except ValueError:
        return np.array(None)


def as_real_array(name: str, value: object) -> Array:
    """Return a new float array that holds `value`, all of it finite."""
    if isinstance(value, Mapping):
        raise TypeError(
            f"{name} must be a real number or an array of them, not the dict "
            f"{show(value)}. Pass list(d.values()), and read it by position. As a "
            "start, pandas.Series(d) does the same and keeps the names in the trace."
        )
    try:
        raw = np.asarray(unmasked(value))
        if raw.dtype.kind not in "biufO" or value is None:
            raise TypeError
        array = raw.astype(float)
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} must be a real number or an array of them, not {show(value)}."
        ) from None
    if not np.isfinite(array).all():
        raise ValueError(
            f"{name} must be finite, but {show(array)} holds NaN or infinity."
        )
    return array


def as_positive_array(name: str, value: object) -> Array:
    """Return one positive number, or one for each coordinate, as a new array."""
    array = as_real_array(name, value)
    if array.ndim > 1 or array.size == 0:
        raise ValueError(
            f"{name} must be one number, or one for each coordinate, "
            f"but it has shape {array.shape}."
        )
    if (array <= 0).any():
        raise ValueError(f"{name} must be greater than zero, not {show(value)}.")
    return array


def as_interval(
    bounds: Any, *, name: str = "bounds", finite: bool = True, hint: str = ""
) -> tuple[float, float]:
    """Return `bounds` as two increasing floats; unless `finite`, None is infinite."""
    ends = bounds if np.iterable(bounds) else []
    pair = [end[()] if isinstance(end, np.ndarray) else end for end in ends]
    if len(pair) == 2 and not finite:
        pair[0] = -inf if pair[0] is None else pair[0]
        pair[1] = inf if pair[1] is None else pair[1]
    if len(pair) != 2 or not all(isinstance(end, numbers.Real) for end in pair):
        raise TypeError(f"{name} must be a pair (low, high), not {show(bounds)}.")
    low, high = map(float, pair)
    if not low < high:
        raise ValueError(f"{name} must have low < high, not {show(bounds)}.")
    if finite and not math.isfinite(high - low):
        raise ValueError(
            f"{name} must be finite, not {show(bounds)}. Choose an interval that holds "
            f"nearly all the mass{hint}."
        )
    return low, high


def as_box(bounds: Any, *, finite: bool = True, hint: str = "") -> Array:
    """Return ``[low, high]``: numbers from one pair, or rows from a list of pairs."""
    given = list(bounds) if isinstance(bounds, Iterator) else bounds
    as_pair = functools.partial(as_interval, finite=finite, hint=hint)
    if np.iterable(given) and any(map(np.iterable, given)):
        return np.transpose(
            [as_pair(p, name=f"bounds[{k}]") for k, p in enumerate(given)]
        )
    return np.array(as_pair(given))


def cholesky_factor(name: str, matrix: object) -> Array:
    """Return the lower Cholesky factor of a covariance matrix."""
    array = as_real_array(name, matrix)
    if array.ndim != 2 or array.shape[0] != array.shape[1] or array.size == 0:
        raise ValueError(f"{name} must be a square matrix, not of shape {array.shape}.")
    sd = np.sqrt(np.abs(np.diag(array)))
    if (np.abs(array - array.T) > 1e-6 * np.outer(sd, sd)).any():
        raise ValueError(f"{name} must be a symmetric matrix, not {show(array)}.")
    try:
        return np.linalg.cholesky(array)
    except np.linalg.LinAlgError:
        raise ValueError(
            f"{name} must be positive definite, but {show(array)} has the eigenvalue "
            f"{np.linalg.eigvalsh(array)[0]:.3g}. Check that every variance is "
            "positive and that no correlation reaches 1."
        ) from None


def as_choice(name: str, value: object, valid: Collection[str]) -> str:
    """Return `value` if it is one of `valid`; otherwise list them."""
    if not isinstance(value, str) or value not in valid:
        options = ", ".join(repr(option) for option in valid)
        raise ValueError(f"{name} must be one of {options}, not {show(value)}.")
    return value


def as_choices(name: str, value: object, valid: Collection[str]) -> list[str]:
    """Return one of `valid`, or a list of one or more of them, as a list."""
    several = value if isinstance(value, list | tuple) and value else [value]
    return [as_choice(name, each, valid) for each in several]


def as_generator(seed: object) -> np.random.Generator:
    """Return the generator that `seed` stands for; never the global one."""
    if isinstance(seed, np.random.Generator):
        return seed
    if seed is None:
        return np.random.default_rng()
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral):
        raise TypeError(
            "seed must be an integer, a numpy.random.Generator or None, "
            f"not {show(seed)}."
        )
    if int(seed) < 0:
        raise ValueError(f"seed must be 0 or more, not {seed}.")
    return np.random.default_rng(int(seed))


def check_callable(name: str, value: Any, signature: str) -> None:
    """Refuse a `value` that cannot be called; `signature` shows how it would be."""
    if not callable(value):
        remedy = "Pass the function itself, without calling it."
        if is_from_scipy(value):
            remedy = "Pass a method of the distribution, or a function that uses it."
        raise TypeError(
            f"{name} must be a function, called as {signature}, not {show(value)}. "
            + remedy
        )
    if "*" not in signature and (reason := _misfit(value, signature.count(",") + 1)):
        head = signature.partition("(")[2][:-1]
        remedy = f"Define it with just those arguments: ({head})."
        if "missing" in reason:
            remedy = f"To pass it data, wrap it: lambda {head}: f({head}, data)."
        raise TypeError(
            f"{name} is called as {signature}, which does not fit ({reason}). {remedy}"
        )


def _misfit(function: Any, n_arguments: int) -> str | None:
    """Return why `function` cannot take this many arguments, if that is known."""
    function = getattr(function, "py_func", function)  # numba's original
    code = getattr(function, "__code__", None)
    if inspect.isfunction(function) and code and code.co_argcount == n_arguments:
        return None  # the usual case, spared the cost of a signature
    try:
        form = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return None
    try:
        form.bind(*range(n_arguments))
    except TypeError as error:
        return str(error)
    return None


def check_log_density(value: Any, name: str = "log_density") -> None:
    """Refuse a `value` that is plainly no log-density."""
    if isinstance(value, type):
        raise TypeError(
            f"{name} is the class {value.__name__}. Make one with its arguments, as "
            f"in {value.__name__}(...)."
        )
    if is_from_scipy(value):
        raise TypeError(
            f"{name} must be a function, not a SciPy distribution. Pass its method "
            "logpdf (logpmf if it is discrete), as in scipy.stats.norm(0, 2).logpdf."
        )
    if (method := method_of_law(value)) in ("pdf", "pmf", "cdf"):
        remedy = "the target itself"
        if is_from_scipy(value.__self__):
            remedy = "the method logpdf (logpmf if it is discrete)"
        raise TypeError(
            f"{name} must give the logarithm of the density, but it is the method "
            f"{method}. Pass {remedy}."
        )
    check_callable(name, value, f"{name}(state)")


def is_from_scipy(value: object) -> bool:
    """Say whether `value` is an object of ``scipy.stats``, without importing that."""
    return type(value).__module__.startswith("scipy.stats.")


def is_known_law(value: object) -> bool:
    """Say whether `value`, or the owner of that method, is SciPy's or a target."""
    owner = getattr(value, "__self__", value)
    return is_from_scipy(owner) or type(owner).__module__ == f"{__package__}.targets"


def method_of_law(value: object) -> str | None:
    """Return its name, if `value` is a method of a SciPy distribution or a target."""
    return getattr(value, "__name__", None) if is_known_law(value) else None


def check_memory(request: str, n_bytes: float) -> None:
    """Refuse a result too large to hold; `request` reads like ``"n_draws=10"``."""
    setting = os.environ.get(MEMORY_LIMIT_VARIABLE, DEFAULT_MEMORY_LIMIT_GB)
    try:
        limit = as_positive(MEMORY_LIMIT_VARIABLE, float(setting))
    except ValueError:
        raise ValueError(
            f"{MEMORY_LIMIT_VARIABLE} must be a positive number of gigabytes, "
            f"not {setting!r}."
        ) from None
    if n_bytes > limit * 1e9:
        raise ValueError(
            f"{request} would need {n_bytes / 1e9:,.1f} GB of memory, and the limit "
            f"is {limit:g} GB. Ask for less, or raise the limit with the environment "
            f"variable {MEMORY_LIMIT_VARIABLE}."
        )
