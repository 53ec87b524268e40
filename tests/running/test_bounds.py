"""`bounds=` gives each sampler the exact law on every kind of interval."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sampler_contract import CONTRACT
from scipy import stats
from support import assert_mean

import mcmc_lessons as ml
from mcmc_lessons.algorithms import transforms
from mcmc_lessons.proposals import Gaussian, Independent, LogNormal

# Each law is (bounds, log-density, slope, start, exact law, its sign). `math.log`
# raises on or outside a bound, so these also show that nothing is asked there.
LAWS = {
    "above": (
        (2, None),
        lambda x: 2 * math.log(x - 2) - x,
        lambda x: 2 / (x - 2) - 1,
        3,
        stats.gamma(3, 2),
        1,
    ),
    "below": (
        (-math.inf, -1),
        lambda x: math.log(-1 - x) + x / 2,
        lambda x: 1 / (1 + x) + 1 / 2,
        -2,
        stats.gamma(2, 1, 2),
        -1,
    ),
    "between": (
        (-1, 3),
        lambda x: math.log(x + 1) + 4 * math.log(3 - x),
        lambda x: 1 / (x + 1) - 4 / (3 - x),
        2,
        stats.beta(2, 5, -1, 4),
        1,
    ),
    "free": ((None, None), lambda x: -x * x / 2, lambda x: -x, 0, stats.norm(), 1),
}
BOUNDED = list(LAWS)[:3]
SAMPLERS = {
    "metropolis": lambda f, g, x, n, **k: ml.metropolis(f, x, 4 * n, **k),
    "slice": lambda f, g, x, n, **k: ml.slice_sample(f, x, n, **k),
    "hmc": lambda f, g, x, n, **k: ml.hmc(f, g, x, n, **k),
    "tempering": lambda f, g, x, n, **k: ml.parallel_tempering(
        f, x, 3 * n, [1, 2], **k
    ),
}
every_sampler = pytest.mark.parametrize("run", SAMPLERS.values(), ids=SAMPLERS)
pytestmark = pytest.mark.filterwarnings("ignore:.*paths diverged")


def assert_law(draws, name):
    *_, law, sign = LAWS[name]
    x = sign * draws
    values = np.stack([x, x < law.ppf(0.2), x < law.ppf(0.7)], axis=-1)
    assert_mean(values, [law.mean(), 0.2, 0.7])


def sample(run, name):
    bounds, f, slope, start, *_ = LAWS[name]
    return run(f, slope, start, 1500, bounds=bounds, warmup=300, seed=1)


@every_sampler
@pytest.mark.parametrize("name", BOUNDED)
def test_each_kind_of_interval(run, name):
    trace = sample(run, name)
    assert_law(trace.draws, name)
    exact = np.vectorize(LAWS[name][1])(trace.draws)
    np.testing.assert_allclose(trace.log_densities, exact, atol=1e-9)


@every_sampler
@pytest.mark.parametrize("name", BOUNDED)
def test_without_the_jacobian_the_law_is_wrong(run, name, monkeypatch):
    jacobian = transforms.log_jacobian

    def omitted(x, low, high):
        return 0.0 if low < x < high else -math.inf

    def slope_without_it(slope, x, low, high):
        return slope * math.exp(jacobian(x, low, high))

    monkeypatch.setattr(transforms, "log_jacobian", omitted)
    monkeypatch.setattr("mcmc_lessons.samplers.slice.log_jacobian", omitted)
    monkeypatch.setattr(
        "mcmc_lessons.samplers._hmc_target.free_slope", slope_without_it
    )
    draws = sample(run, name).draws
    with pytest.raises(AssertionError, match="errors from"):
        assert_law(draws, name)


@every_sampler
def test_a_vector_with_every_kind(run):
    bounds, fs, slopes, start, *_ = zip(*LAWS.values(), strict=True)
    trace = run(
        lambda x: sum(f(v) for f, v in zip(fs, x.tolist(), strict=True)),
        lambda x: [g(v) for g, v in zip(slopes, x.tolist(), strict=True)],
        start,
        1500,
        bounds=bounds,
        warmup=1000,
        seed=2,
    )
    for k, name in enumerate(LAWS):
        assert_law(trace.draws[..., k], name)


@every_sampler
def test_poles_at_both_bounds(run):
    trace = run(
        lambda x: -math.log(x * (1 - x)) / 2,
        lambda x: (1 / (1 - x) - 1 / x) / 2,
        0.5,
        1500,
        bounds=(0, 1),
        warmup=300,
        seed=3,
    )
    assert_mean(trace.draws < 0.01, stats.arcsine.cdf(0.01))


def test_a_hot_rung_has_its_own_law_on_the_callers_scale():
    trace = ml.parallel_tempering(
        lambda x: -x, 1, 8000, [1, 4], bounds=(0, None), warmup=400, seed=4
    )
    assert_mean(trace.at_temperature(4).draws, 4)  # tempering J too would give 1


@pytest.mark.parametrize(
    "proposal",
    [
        LogNormal(0.6),
        Independent(stats.t(3, 5, 2)),
        lambda x, rng: x + rng.normal(0, 3),
    ],
)
def test_other_proposals_act_on_the_callers_scale(proposal):
    bounds, f, _, start, *_ = LAWS["above"]
    trace = ml.metropolis(f, start, 6000, proposal, bounds=bounds, seed=5)
    assert_law(trace.draws, "above")


@pytest.mark.parametrize("name", ["metropolis", "slice", "tempering"])
@pytest.mark.parametrize("check", CONTRACT[:4])
def test_the_contract_holds(check, name):
    sampler = {"slice": ml.slice_sample, "tempering": ml.parallel_tempering}
    run = sampler.get(name, ml.metropolis)
    check(lambda *a, **k: run(*a, bounds=[(-3, 5), (-4, None)], **k))


def test_slice_stats_are_on_the_callers_scale():
    trace = ml.slice_sample(lambda x: -x, 1, 200, bounds=(0, None), seed=6)
    left, right = trace.stats["left"], trace.stats["right"]
    assert ((left >= 0) & (left <= trace.draws) & (trace.draws <= right)).all()
    assert (trace.log_densities >= trace.stats["log_height"]).all()


def test_a_wrong_gradient_is_reported_on_the_callers_scale():
    with pytest.warns(ml.SamplingWarning, match="gives 1, but finite .* give -1"):
        ml.hmc(lambda x: -x, lambda x: 1.0, 5, 1, bounds=(0, None), seed=7)


@every_sampler
def test_open_bounds_change_nothing(run):
    _, f, slope, *_ = LAWS["free"]
    a, b = (run(f, slope, 0, 9, bounds=b, seed=8) for b in (None, (None, math.inf)))
    np.testing.assert_array_equal(a.draws, b.draws)


@every_sampler
@pytest.mark.parametrize(
    ("start", "bounds", "message"),
    [
        (0, (0, None), "start is 0.0, which is not strictly inside"),
        ([1, 2], [(0, None), (0, 1)], r"start\[1\] is 2.0"),
        (ml.Starts([0.5, 1]), (0, 1), "start is 1.0"),
        (0.5, (1, 0), "bounds must have low < high"),
        ([1, 1], [(0, 2), (0, math.nan)], r"bounds\[1\] must have low < high"),
        ([1, 1], [(0, 2)], "one pair for each of the 2"),
        ([1, 1], [(0, 2), None], r"bounds\[1\] must be a pair"),
        (1, 0, "bounds must be a pair"),
        (1, (0, 2, 3), "bounds must be a pair"),
        (1, (-1e308, 1e308), "too wide"),
    ],
)
def test_bad_bounds_are_refused_before_any_call(run, start, bounds, message):
    with pytest.raises((ValueError, TypeError), match=message):
        run(lambda x: 1 / 0, lambda x: 1 / 0, start, 5, bounds=bounds)


def test_a_chain_on_the_integers_refuses_bounds():
    with pytest.raises(ValueError, match="moves on the integers"):
        ml.metropolis(lambda k: -k, 1, 5, lambda k, rng: k + 1, bounds=(0, None))


def test_labelled_bounds_are_matched_to_a_labelled_start():
    start = pytest.importorskip("pandas").Series({"a": -1, "b": 1})
    bounds = {"b": (0, 2), "a": (-2, 0)}
    trace = ml.metropolis(lambda x: 0, start, 50, Gaussian(1), bounds=bounds, seed=9)
    assert trace["a"].max() < 0 < trace["b"].min()


@given(
    z=st.floats(-8, 8),
    low=st.just(-math.inf) | st.floats(-100, -0.1),
    high=st.just(math.inf) | st.floats(0.1, 100),
)
def test_the_transform_agrees_with_finite_differences(z, low, high):
    def log_density(z):  # of z, when log f(x) = x / 1000
        x = transforms.from_free(z, low, high)
        return x / 1000 + transforms.log_jacobian(x, low, high)

    x, left, right = (transforms.from_free(z + h, low, high) for h in (0, -1e-3, 1e-3))
    assert transforms.to_free(x, low, high) == pytest.approx(z, abs=1e-8)
    log_j = math.log((right - left) / 2e-3)
    assert transforms.log_jacobian(x, low, high) == pytest.approx(log_j, abs=1e-5)
    slope = (log_density(z + 1e-3) - log_density(z - 1e-3)) / 2e-3
    assert transforms.free_slope(1e-3, x, low, high) == pytest.approx(slope, abs=1e-5)
