"""What importing the package does, and the names that it promises."""

import subprocess
import sys

import pytest

import mcmc_lessons as ml

FRESH_INTERPRETER = """
import logging, os, pickle, random, signal, sys, warnings
import numpy as np
import numpy.random

def global_state():
    return (
        pickle.dumps(np.random.get_state()), random.getstate(), np.geterr(),
        np.get_printoptions(), list(warnings.filters), dict(os.environ),
        signal.getsignal(signal.SIGINT), list(logging.root.handlers), sys.excepthook,
    )

before = global_state()
import mcmc_lessons as ml
ml.metropolis(lambda x: -x * x, 0, 100, chains=2, warmup=100)
ml.metropolis(lambda k: -abs(k), 0, 100, lambda k, rng: k + rng.choice([-1, 1]))
assert global_state() == before
heavy = {"matplotlib", "ipywidgets", "scipy.stats", "numba", "tqdm", "pandas"}
print(*heavy.intersection(sys.modules))
"""


def test_importing_and_sampling_load_nothing_heavy_and_change_no_global_state():
    loaded = subprocess.check_output([sys.executable, "-c", FRESH_INTERPRETER])
    assert loaded.split() == []


@pytest.mark.parametrize("name", ml.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(ml, name).__doc__
    assert name in dir(ml)


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="metropolis_hastings"):
        _ = ml.metropolis_hastings


def test_importing_a_sampler_puts_off_what_is_slow_to_import():
    code = (
        "import sys, numpy; before = set(sys.modules)\n"
        "from mcmc_lessons import metropolis\n"
        "print(*set(sys.modules) - before)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "mcmc_lessons.running.runner" in loaded
    slow = {"numpy.random", "concurrent.futures", "mcmc_lessons.diagnostics.summary"}
    assert not slow.intersection(loaded)
