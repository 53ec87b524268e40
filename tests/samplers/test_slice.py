import functools
import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sampler_contract import (
    CONTRACT,
    assert_correlated,
    correlated,
    exponential,
    normal,
)
from support import assert_mean

import mcmc_lessons as ml
from mcmc_lessons.algorithms import slice as slice_module

both_methods = pytest.mark.parametrize("method", ["stepping_out", "doubling"])


@both_methods
@pytest.mark.parametrize("check", CONTRACT)
def test_contract(check, method):
    check(functools.partial(ml.slice_sample, method=method))


def assert_normal(x):
    assert_mean(
        np.stack([x, x * x, x < 1], axis=-1), [0, 1, ml.targets.Normal().cdf(1)]
    )


@both_methods
@pytest.mark.parametrize("shift", [-1e6, 1e6])
def test_normal_from_far_away_and_shifted(method, shift):
    trace = ml.slice_sample(
        lambda x: shift + normal(x), 1000, 10_000, method=method, warmup=200, seed=1
    )
    assert_normal(trace.draws)
    assert trace.acceptance_rate == 1


@both_methods
def test_hard_edge(method):
    x = ml.slice_sample(exponential, 1, 10_000, method=method, seed=2).draws
    assert_mean(np.stack([x, x < 0.1], axis=-1), [1, 1 - math.exp(-0.1)])


@both_methods
def test_correlated(method):
    trace = ml.slice_sample(correlated, [0, 0], 10_000, [1, 3], method=method, seed=3)
    assert_correlated(trace.draws)


def assert_uniform_under_a_tight_limit():
    def box(x):
        return 0.0 if 0 < x < 1 else -math.inf

    x = ml.slice_sample(box, 0.5, 30_000, 0.2, max_steps=2, seed=4).draws
    assert_mean(x, 0.5)
    assert_mean(x < 0.1, 0.1)


def test_the_limit_must_be_split_at_random(monkeypatch):
    def always_to_the_right(f, x, log_y, width, max_steps, rng):
        left = x - width * rng.random()
        return left, left + width * (1 + (f(left + width) >= log_y)), 0, 0

    assert_uniform_under_a_tight_limit()
    monkeypatch.setattr("mcmc_lessons.samplers.slice.step_out", always_to_the_right)
    with pytest.raises(AssertionError, match="errors from"):
        assert_uniform_under_a_tight_limit()


def assert_doubling_weighs_two_islands():
    def islands(x):
        return 0.0 if 0 < x < 0.2 or 1 < x < 3 else -math.inf

    trace = ml.slice_sample(islands, 2, 30_000, method="doubling", seed=5)
    assert_mean(trace.draws < 0.5, 0.2 / 2.2)


def test_doubling_needs_its_acceptance_test(monkeypatch):
    assert_doubling_weighs_two_islands()
    monkeypatch.setattr(slice_module, "could_double_back", lambda *_: True)
    with pytest.raises(AssertionError, match="errors from"):
        assert_doubling_weighs_two_islands()


@both_methods
@given(width=st.floats(0.05, 1e6), seed=st.integers(0, 1000))
def test_stats_describe_each_update(method, width, seed):
    trace = ml.slice_sample(normal, 0.0, 20, width, method=method, seed=seed)
    x, stats = trace.draws, trace.stats
    for point in (x, np.insert(x, 0, 0.0, axis=1)[:, :-1]):
        assert ((stats["left"] <= point) & (point <= stats["right"])).all()
        assert (normal(point) >= stats["log_height"]).all()
    for end in ("left", "right"):
        assert (normal(stats[end]) < stats["log_height"])[stats["open_ends"] == 0].all()
    np.testing.assert_array_equal(trace.log_densities, normal(x))
    assert stats["evaluations"].sum() + 1 == trace.n_evaluations


@both_methods
def test_improper_targets_are_reported(method):
    with pytest.raises(ValueError, match="improper"):
        ml.slice_sample(lambda x: 0, 0, 10**6, method=method, seed=1)
    with pytest.raises(ValueError, match="improper"):
        ml.slice_sample(lambda x: normal(x[0]), [0, 0], 10**6, method=method, seed=1)
    with pytest.warns(ml.SamplingWarning, match="improper"):
        ml.slice_sample(lambda x: 0.0, 0, 10, method=method, seed=1)
    with pytest.warns(ml.SamplingWarning, match="improper"):
        ml.slice_sample(lambda x: 0.0, 0, 200, method=method, max_steps=5, seed=1)
    with pytest.warns(ml.SamplingWarning, match="improper"):
        ml.slice_sample(lambda x: x, 0, 100, method=method, seed=1)


def test_an_overflowing_bracket_is_an_error():
    with pytest.raises(ValueError, match="overflowed"):
        ml.slice_sample(lambda x: 0.0, 0, 5, method="doubling", max_steps=2000, seed=1)


@both_methods
def test_shrinkage_ends(method):
    spike = ml.slice_sample(
        lambda x: -math.inf if x else 0, 0, 3, method=method, seed=1
    )
    assert not spike.draws.any()
    falling = itertools.count(0, -1000)
    with pytest.raises(ValueError, match="two different values"):
        ml.slice_sample(lambda x: next(falling), 1, 3, method=method, seed=1)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("width", width) for width in (0, -1, math.nan, [1, 2, 3], "wide")],
        *[("max_steps", steps) for steps in (0, 2.5, math.inf)],
        ("method", "halving"),
    ],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        ml.slice_sample(correlated, [0, 0], 5, **{name: value})
