"""What a Markov chain sampler returns."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ._arviz import to_arviz
from ._validation import Array, as_count, show, warn
from .diagnostics.run import Run, as_chains, as_names, count_draws, doubt_about_axes

if TYPE_CHECKING:
    from .diagnostics.summary import Summary

_OPTIONAL_ARRAYS = ("proposals", "accepted", "log_densities")


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """The draws of one or more Markov chains, and how each came about.

    Every per-draw array has the axes ``(chain, draw)`` first.

    Attributes
    ----------
    draws : ndarray
        Shaped ``(chain, draw)`` for a scalar state and ``(chain, draw, dim)`` for
        a vector. The start and the warm-up are not among them.
    proposals : ndarray or None
        What was proposed at each step, shaped like `draws`. None for a sampler
        that makes no single proposal.
    accepted : ndarray of bool or None
        Whether each proposal was accepted.
    log_densities : ndarray or None
        The log-density of each draw. None for a sampler that is given none.
    stats : mapping of str to ndarray
        Further per-draw arrays, listed by each sampler. One that can diverge marks
        those draws in ``"divergent"``, for `summary`, `to_arviz` and ``plots.pairs``.
    n_evaluations : int
        What the whole run cost, warm-up included, in calls of the log-density, its
        gradient or a conditional. `discard` and `thin` do not refund any.
    tuning : tuple of mapping
        For each chain, the settings that made its draws.
    names : tuple of str
        One name for each coordinate.
    check_axes : bool
        Wrapping an array gives a warning if its first axis seems to be time, as in
        emcee's ``(step, walker, dim)``. Pass False to say that the shape is right.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> trace = ml.metropolis(lambda x: -x * x / 2, 0.0, 1000, chains=2, seed=1)
    >>> trace.draws.shape
    (2, 1000)
    >>> trace.discard(100).thin(3).draws.shape
    (2, 300)

    Wrap the draws of your own sampler to summarise or plot them:

    >>> ml.Trace([[0.1, 0.4, 0.4, -0.2]]).names
    ('x',)
    """

    draws: Array
    _: dataclasses.KW_ONLY
    proposals: Array | None = None
    accepted: Array | None = None
    log_densities: Array | None = None
    stats: Mapping[str, Array] = dataclasses.field(default_factory=dict)
    n_evaluations: int = 0
    tuning: tuple[Mapping[str, Any], ...] = ()
    names: tuple[str, ...] = ()
    check_axes: bool = True
    #: What a sampler declares to the advice: the acceptance rates between which its
    #: steps are well sized. The default suits a random walk.
    _sound_acceptance: tuple[float, float] = (0.1, 0.8)

    def __post_init__(self) -> None:
        draws = as_chains(self.draws)
        from_sampler = self.n_evaluations > 0
        if self.check_axes and not from_sampler and (doubt := doubt_about_axes(draws)):
            warn(doubt)
        # Traces that are cut from this one need no second look at their axes.
        vars(self).update(
            draws=draws, names=as_names(self.names, draws), check_axes=False
        )
        optional = {name: getattr(self, name) for name in _OPTIONAL_ARRAYS}
        for name, array in {**optional, **self.stats}.items():
            if array is not None and np.shape(array)[:2] != draws.shape[:2]:
                raise ValueError(
                    f"{name} has shape {np.shape(array)}, but it must begin with "
                    f"(chain, draw) = {draws.shape[:2]}, as the draws do."
                )

    @property
    def acceptance_rate(self) -> float:
        """Accepted proposals over all proposals, in all chains.

        It is 1 for a sampler that never rejects, and NaN if no record was kept.
        """
        return float("nan") if self.accepted is None else float(np.mean(self.accepted))

    def discard(self, n: int) -> Self:
        """Return a trace without the first `n` draws of each chain.

        Examples
        --------
        >>> Trace([[9, 5, 1, 2]]).discard(2).draws
        array([[1, 2]])
        """
        n, length = as_count("n", n, minimum=0), self.draws.shape[1]
        if n >= length:
            raise ValueError(
                f"n={n} would discard all {length} draws of each chain. "
                "Discard fewer, or run for longer."
            )
        return self._select(slice(n, None))

    def thin(self, k: int) -> Self:
        """Return a trace with every `k`-th draw of each chain, from the first.

        Examples
        --------
        >>> Trace([[1, 2, 3, 4, 5]]).thin(2).draws
        array([[1, 3, 5]])
        """
        return self._select(slice(None, None, as_count("k", k)))

    def with_names(self, names: str | Sequence[str]) -> Self:
        """Return a trace whose coordinates have these names in tables and plots.

        Examples
        --------
        >>> Trace([[[0, 1], [2, 3]]]).with_names(["mean", "sd"]).names
        ('mean', 'sd')
        """
        return dataclasses.replace(self, names=names)  # type: ignore[arg-type]

    def __getitem__(self, name: str) -> Array:
        """Return the ``(chain, draw)`` array of the coordinate called `name`."""
        if not isinstance(name, str):
            raise TypeError(
                f"A Trace is indexed by name, such as trace[{self.names[0]!r}], not "
                f"by {show(name)}. For the array of draws, use trace.draws."
            )
        if name not in self.names:
            raise KeyError(
                f"No coordinate is called {name!r}; use one of {self.names}."
            )
        return np.atleast_3d(self.draws)[:, :, self.names.index(name)]

    if not TYPE_CHECKING:  # so that a type checker still sees a misspelt name

        def __getattr__(self, name: str) -> Any:
            message = f"{type(self).__name__!r} object has no attribute {name!r}"
            if not name.startswith("_") and hasattr(np.ndarray, name):
                message += f". The array of draws has: use trace.draws.{name}"
            raise AttributeError(message, name=name, obj=self)

        def __len__(self) -> int:
            raise TypeError(
                "A Trace has no len(). The numbers of chains and of draws in each are "
                "trace.draws.shape[:2]."
            )

        def __bool__(self) -> bool:
            return True

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        draws = np.asarray(self.draws, dtype=dtype)
        return draws.copy() if copy else draws

    def summary(self) -> Summary:
        """Return a table of estimates and diagnostics, with advice in plain words.

        Examples
        --------
        >>> import mcmc_lessons as ml
        >>> trace = ml.metropolis(
        ...     lambda x: -x * x / 2, 0.0, 5000, chains=4, warmup=500, seed=1
        ... )
        >>> trace.summary().problems
        ()
        """
        from .diagnostics.summary import summarize  # slow to import

        return summarize(self._as_run())

    def to_arviz(self) -> Any:
        """Return the trace in the form that the installed ArviZ uses.

        That is an ``InferenceData`` for ArviZ 0.x and a ``DataTree`` for 1.x.
        Either can be saved with its ``to_netcdf`` method.

        Examples
        --------
        >>> Trace([[0.1, 0.4, -0.2]]).to_arviz().posterior["x"].shape
        (1, 3)
        """
        stats = {"lp": self.log_densities, "accepted": self.accepted, **self.stats}
        return to_arviz({name: self[name] for name in self.names}, stats)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle, which may date from before samplers declared their rates."""
        if "_sound_acceptance" not in state and "divergent" in state["stats"]:
            state = {**state, "_sound_acceptance": (0.4, 1.0)}
        vars(self).update(state, check_axes=False)

    def __repr__(self) -> str:
        parts = [count_draws(self.draws)]
        if self.draws.ndim == 3:
            parts.append(f"dimension {self.draws.shape[2]}")
        if self.accepted is not None:
            parts.append(f"acceptance rate {self.acceptance_rate:.3f}")
        return f"<{type(self).__name__}: {', '.join(parts)}>"

    def _as_run(self) -> Run:
        """Return all that the diagnostics may know."""
        values = self.log_densities
        return Run(
            self.draws,
            self.names,
            None if values is None else np.asarray(values, float),
            proposals=self.proposals,
            n_divergent=int(np.sum(self.stats.get("divergent", 0))),
            acceptance_rate=np.nan if self.proposals is None else self.acceptance_rate,
            sound_acceptance=self._sound_acceptance,
        )

    def _select(self, keep: slice) -> Self:
        """Cut every per-draw array alike."""
        cut: dict[str, Any] = {
            name: np.asarray(array)[:, keep]
            for name in ("draws", *_OPTIONAL_ARRAYS)
            if (array := getattr(self, name)) is not None
        }
        stats = {name: np.asarray(a)[:, keep] for name, a in self.stats.items()}
        return dataclasses.replace(self, stats=stats, **cut)
