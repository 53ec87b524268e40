"""Things mistaken for a log-density, given to every function that takes one."""

import functools
import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import mcmc_lessons as ml

STEP, WIDE = ml.proposals.Gaussian(1), stats.t(3)
DRAWS = np.linspace(-2, 2, 50)


def normal(x):
    return -0.5 * x * x


def by_update(make):
    def run(f):
        is_function = isinstance(f, type(normal))
        update = make((lambda state: f(state[0])) if is_function else f, 0)
        return ml.gibbs([update], [0.0], 200, seed=1)

    return run


CALLS = {
    "metropolis": lambda f: ml.metropolis(f, 0, 200, seed=1),
    "slice_sample": lambda f: ml.slice_sample(f, 0, 200, seed=1),
    "tempering": lambda f: ml.parallel_tempering(f, 0, 200, [1, 2], seed=1),
    "hmc": lambda f: ml.hmc(f, lambda x: -x, 0, 200, seed=1),
    "metropolis_update": by_update(ml.metropolis_update),
    "slice_update": by_update(ml.slice_update),
    "rejection_sample": lambda f: ml.rejection_sample(f, WIDE, 2, 200, 1),
    "find_log_bound": lambda f: ml.find_log_bound(f, WIDE),
    "importance_sample": lambda f: ml.importance_sample(f, WIDE, 200, 1),
    "quantile_function": lambda f: ml.quantile_function(f, (-6, 6), n_points=1000),
    "exact_metropolis": lambda f: ml.exact_metropolis(f, STEP, (-6, 6), n_points=100),
    "explore_jump_width": ml.explore_jump_width,
    "histogram": lambda f: ml.plots.histogram(DRAWS, f, Figure().subplots()),
}
every_call = pytest.mark.parametrize("name", CALLS)


@pytest.mark.parametrize("name", sorted(set(CALLS) - {"explore_jump_width"}))
def test_an_array_of_one_number_will_do(name):
    def outcome(f):
        result = CALLS[name](f)
        if name == "histogram":
            return result.lines[0].get_ydata()
        if name == "quantile_function":
            return result(0.9)
        return getattr(result, "draws", getattr(result, "density", result))

    np.testing.assert_array_equal(
        outcome(lambda x: np.array([normal(x)])), outcome(normal)
    )


@every_call
@pytest.mark.parametrize(
    ("value", "message"),
    [
        (np.zeros(3), "`sum` missing"),
        (None, "`return` missing"),
        (1j, "complex number"),
        ((0.0, [1, 2]), "one real number"),
        (math.nan, "NaN at .* return -inf outside the support"),
        (np.ma.masked, "NaN at .* return -inf outside the support"),
        (math.inf, r"\+inf at .* return -inf outside the support"),
        (10**400, r"\+inf at .* return -inf outside the support"),
    ],
    ids=["array", "None", "complex", "ragged", "NaN", "masked", "inf", "huge int"],
)
def test_a_bad_value_is_explained(name, value, message):
    with pytest.raises((ValueError, TypeError), match=message):
        CALLS[name](lambda x: value if 0.5 < x < 1.5 else normal(x))


@every_call
def test_an_exception_gets_through_with_the_state(name):
    def log_density(x):
        if 0.5 < x < 1.5:
            raise RuntimeError("mine")
        return normal(x)

    with pytest.raises(RuntimeError, match="raised this at the state"):
        CALLS[name](log_density)


@every_call
@pytest.mark.parametrize(
    ("given", "message"),
    [
        (WIDE.pdf, "is the method pdf. Pass the method logpdf"),
        (stats.poisson(3).pmf, "is the method pmf"),
        (ml.targets.Normal().pdf, "is the method pdf. Pass the target itself"),
        (ml.targets.Normal, "is the class Normal"),
        (stats.norm, "Pass its method logpdf"),
        (stats.gaussian_kde(DRAWS), "Pass its method logpdf"),
        (-0.5, "without calling it"),
    ],
    ids=["pdf", "pmf", "target's pdf", "class", "unfrozen", "kde", "number"],
)
def test_what_is_plainly_no_log_density_is_refused(name, given, message):
    with pytest.raises(TypeError, match=message):
        CALLS[name](given)


@pytest.mark.parametrize("name", sorted(set(CALLS) - {"histogram"}))
def test_a_distribution_is_told_to_give_its_method(name):
    with pytest.raises(TypeError, match="Pass its method logpdf"):
        CALLS[name](WIDE)


@pytest.mark.parametrize("method", [WIDE.cdf, WIDE.pdf, ml.targets.Normal().cdf])
def test_the_inverse_transform_refuses_the_wrong_method(method):
    with pytest.raises(TypeError, match="inverse of the CDF"):
        ml.inverse_transform_sample(method, 10)


@pytest.mark.parametrize("warmup", [0, 500])
@pytest.mark.parametrize(
    "density", [lambda x: math.exp(-x * x / 2), lambda x: max(x * (1 - x), 0)]
)
def test_a_chain_that_was_given_a_density_says_so(density, warmup):
    with pytest.warns(ml.SamplingWarning, match="looks like a density"):
        ml.metropolis(density, 0.5, 5000, warmup=warmup, seed=1)


@pytest.mark.parametrize(
    "shape", [lambda x: 0, lambda x: 1, lambda x: x**4, lambda x: float(x > 0.9)]
)
def test_a_log_density_that_is_never_negative_raises_no_alarm(shape, recwarn):
    ml.metropolis(lambda x: shape(x) if 0 < x < 1 else -math.inf, 0.95, 5000, seed=1)
    assert not recwarn


def test_annealing_refuses_a_masked_cost():
    with pytest.raises(ValueError, match="cost is nan"):
        ml.anneal(np.ma.log, -1.0, 10)


@every_call
def test_a_log_density_that_wants_data_is_told_how_to_get_it(name):
    def wants_data(x, data):
        return 0.0

    with pytest.raises(TypeError, match=r"'data'.*lambda state: f\(state, data\)"):
        CALLS[name](functools.partial(wants_data))


@pytest.mark.parametrize(
    "call",
    [
        lambda f: ml.metropolis(f, 0, 9),
        lambda f: ml.metropolis(normal, 0, 9, f),
        lambda f: ml.hmc(normal, f, 0, 9),
        lambda f: ml.gibbs([f], [0], 9),
        lambda f: ml.anneal(f, 0, 9),
        lambda f: ml.anneal(abs, 0, 9, f),
        lambda f: ml.integrate(f, (0, 1), 9),
    ],
)
def test_every_function_is_told_of_arguments_that_do_not_fit(call):
    with pytest.raises(TypeError, match="To pass it data, wrap it"):
        call(lambda x, y, data: 0.0)
    with pytest.raises(TypeError, match="with just those arguments"):
        call(lambda: 0.0)


def test_arguments_with_defaults_fit():
    trace = ml.metropolis(lambda x, mean=3: normal(x - mean), 3, 1, seed=1)
    assert trace.log_densities.item() == normal(trace.draws.item() - 3)


@every_call
def test_a_value_with_an_extra_is_told_to_drop_it(name):
    with pytest.raises(TypeError, match=r"lambda x: f\(x\)\[0\]"):
        CALLS[name](lambda x: (normal(x), x))


def test_a_cost_or_a_gradient_with_an_extra_is_told_too():
    with pytest.raises(TypeError, match=r"f\(x\)\[0\]"):
        ml.anneal(lambda x: (x, x), 0, 9)
    with pytest.raises(TypeError, match=r"g\(x\)\[1\]"):
        ml.hmc(lambda x: -x @ x, lambda x: (-x @ x, -2 * x), [0, 0], 9)


@pytest.mark.parametrize(
    "call",
    [
        lambda start: ml.metropolis(normal, start, 9),
        lambda start: ml.slice_sample(normal, start, 9),
        lambda start: ml.parallel_tempering(normal, start, 9),
        lambda start: ml.hmc(normal, normal, start, 9),
        lambda start: ml.gibbs([lambda x, rng: 0], start, 9),
        lambda start: ml.Starts([start, start]),
    ],
)
def test_a_dict_as_the_start_is_given_the_remedy(call):
    with pytest.raises(TypeError, match=r"list\(d.values\(\)\).*pandas.Series"):
        call({"mu": 0.0})
