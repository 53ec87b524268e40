"""Executors, spells and the progress bar."""

import functools
import itertools
import multiprocessing
import subprocess
import sys
import types
from concurrent import futures

import numpy as np
import pytest
from scipy import stats

import mcmc_lessons as ml
from mcmc_lessons.running import compilation, progress, runner

CELL = """
import numpy as np

data = np.array([0.3, 1.2, 0.8])

def log_density(mean):
    if mean > 104:
        raise ZeroDivisionError("mine")
    return -0.5 * np.sum((data - mean % 100) ** 2) if mean < 50 else -abs(mean - 100)

def step(mean, rng):
    return mean + rng.laplace()
"""


@pytest.fixture
def notebook(monkeypatch):
    """Define functions as a notebook does: in a `__main__` that has no file."""
    main = types.ModuleType("__main__")
    exec(CELL, vars(main))
    monkeypatch.setitem(sys.modules, "__main__", main)
    return main


def process_pool(method):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"no {method} on this platform")
    return futures.ProcessPoolExecutor(1, multiprocessing.get_context(method))


def assert_same_as_serial(executor, log_density, start, proposal=None):
    serial, apart = (
        ml.metropolis(
            log_density, start, 600, proposal, chains=2, warmup=200, seed=1, executor=e
        )
        for e in (None, executor)
    )
    for name in ("draws", "proposals", "accepted", "log_densities", "n_evaluations"):
        np.testing.assert_array_equal(getattr(apart, name), getattr(serial, name))
    if proposal is None:
        assert repr(apart.tuning) == repr(serial.tuning)


def assert_same_error_as_serial(executor, notebook):
    errors = []
    for e in (None, executor):
        with pytest.raises(ZeroDivisionError, match="mine") as caught:
            ml.metropolis(notebook.log_density, 100, 10**5, seed=1, executor=e)
        errors.append(caught.value)
    serial, apart = errors
    assert set(serial.__notes__) <= set(apart.__notes__)
    assert np.array_equal(apart.partial_traces[0].draws, serial.partial_traces[0].draws)


@pytest.mark.parametrize("kind", ["threads", "fork"])
def test_an_executor_gives_the_same_draws_and_errors(kind, notebook):
    pool = futures.ThreadPoolExecutor(2) if kind == "threads" else process_pool(kind)
    with pool:
        for proposal in (None, notebook.step, ml.proposals.Independent(stats.norm())):
            assert_same_as_serial(pool, notebook.log_density, 0.0, proposal)
        assert_same_as_serial(pool, ml.targets.Banana(), [0, 0])
        assert_same_error_as_serial(pool, notebook)


def test_a_spawned_pool_takes_what_it_can_import_and_advises_otherwise(notebook):
    with process_pool("spawn") as pool:
        assert_same_as_serial(pool, ml.targets.Normal(), 0.0)
        with pytest.raises(TypeError, match=r"top level of a \.py file"):
            ml.metropolis(lambda x: -x * x, 0, 10, chains=3, executor=pool)
        assert_same_as_serial(pool, ml.targets.Normal(), 1.0)
        with pytest.raises(futures.BrokenExecutor, match="defined in a notebook"):
            ml.metropolis(notebook.log_density, 0, 10, executor=pool)


def test_dask_takes_functions_from_a_notebook(notebook):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor = client.get_executor()
        assert_same_as_serial(executor, notebook.log_density, 0.0)
        assert_same_as_serial(executor, notebook.log_density, 0.0, notebook.step)
        assert_same_as_serial(executor, lambda x: -x @ x, [0, 0])
        assert_same_error_as_serial(executor, notebook)
        with pytest.raises(TypeError, match=r"client\.get_executor\(\)"):
            ml.metropolis(notebook.log_density, 0, 10, executor=client)


def test_ctrl_c_while_an_executor_works_keeps_only_finished_draws(monkeypatch):
    def interrupt(self, done):
        if done > 100:
            raise KeyboardInterrupt

    target = ml.targets.Normal()
    with monkeypatch.context() as patch, futures.ThreadPoolExecutor(2) as pool:
        patch.setattr(progress.Progress, "reach", interrupt)
        with pytest.raises(KeyboardInterrupt) as caught:
            ml.metropolis(target, 0, 10**6, seed=1, executor=pool)
    (partial,) = caught.value.partial_traces
    serial = ml.metropolis(target, 0, partial.draws.shape[1], seed=1)
    assert np.array_equal(partial.draws, serial.draws)


class SlowDensity:
    """Takes a millisecond a call, on a clock of its own that the runner reads."""

    def __init__(self):
        self.now = 0.0

    def __call__(self, x):
        self.now += 0.001
        return -0.5 * x * x

    def perf_counter(self):
        return self.now


@pytest.fixture
def slow(monkeypatch):
    density = SlowDensity()
    monkeypatch.setattr(runner, "time", density)
    monkeypatch.setattr(progress, "time", density)
    monkeypatch.delenv("MCMC_LESSONS_SITE", raising=False)
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    return density


@pytest.mark.parametrize("proposal", [None, ml.proposals.Uniform(3)])
def test_spells_are_short_and_do_not_change_the_draws(slow, monkeypatch, proposal):
    times = [0.0]
    monkeypatch.setattr(progress.Progress, "reach", lambda *_: times.append(slow.now))
    options = {"proposal": proposal, "warmup": 3000, "seed": 1}
    in_spells = ml.metropolis(slow, 0, 5000, **options)
    assert np.diff(times).max() < 1
    at_once = ml.metropolis(lambda x: -0.5 * x * x, 0, 5000, **options)
    assert np.array_equal(in_spells.draws, at_once.draws)


@pytest.mark.parametrize(
    ("n_draws", "site", "shown"),
    [(1000, "", False), (5000, "", True), (5000, "1", False)],
)
def test_a_bar_shows_only_on_long_runs_and_never_on_the_site(
    slow, monkeypatch, capsys, n_draws, site, shown
):
    monkeypatch.setenv("MCMC_LESSONS_SITE", site)
    ml.metropolis(slow, 0, n_draws, seed=1)
    output = capsys.readouterr()
    assert output.out == ""
    assert "/5.00k" in output.err if shown else output.err == ""


def test_a_script_with_no_main_guard_is_told_of_it(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import multiprocessing\n"
        "from concurrent.futures import ProcessPoolExecutor\n"
        "import mcmc_lessons as ml\n"
        "with ProcessPoolExecutor(1, multiprocessing.get_context('spawn')) as pool:\n"
        "    ml.metropolis(ml.targets.Normal(), 0, 10, executor=pool)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    last_error = done.stderr.rpartition("BrokenProcessPool")[2]
    assert done.returncode and 'if __name__ == "__main__":' in last_error


PLANE = ml.targets.MultivariateNormal([0, 0], [[1, 0.5], [0.5, 1]])
UPDATES = [ml.metropolis_update(PLANE, 0), ml.slice_update(PLANE, 1)]


@pytest.mark.parametrize(
    "sample",
    [
        functools.partial(ml.metropolis, PLANE),
        functools.partial(ml.slice_sample, PLANE, bounds=(-9, None)),
        functools.partial(ml.gibbs, UPDATES),
        functools.partial(ml.parallel_tempering, PLANE, temperatures=[1, 2]),
        functools.partial(ml.hmc, PLANE, PLANE.gradient),
    ],
    ids=lambda sample: sample.func.__name__,
)
def test_a_chain_learns_nothing_from_the_one_before(sample):
    one, other = (
        sample(ml.Starts([first, [0, 0]]), 30, warmup=200, seed=1)
        for first in ([1, 1], [-2, 3])
    )
    assert not np.array_equal(one.draws[0], other.draws[0])
    np.testing.assert_array_equal(one.draws[1], other.draws[1])
    assert repr(one.tuning[1]) == repr(other.tuning[1])


def test_ctrl_c_anywhere_in_the_driver_keeps_only_true_draws():
    def run():
        return ml.metropolis(lambda x: -0.5 * x @ x, [1, 2], 100, seed=1)

    def interrupt(frame, event, _):
        if frame.f_code.co_filename != compilation.__file__:
            return None
        if event == "line" and next(lines_left) == 0:
            raise KeyboardInterrupt
        return interrupt

    whole, lengths, previous = run(), set(), sys.gettrace()
    for stop in itertools.count():
        lines_left = itertools.count(stop, -1)
        sys.settrace(interrupt)
        try:
            run()
            break
        except KeyboardInterrupt as error:
            partials = getattr(error, "partial_traces", [])
        finally:
            sys.settrace(previous)
        for partial in partials:
            lengths.add(n := partial.draws.shape[1])
            for name in ("draws", "proposals", "accepted", "log_densities"):
                assert np.array_equal(
                    getattr(partial, name), getattr(whole, name)[:, :n]
                )
    assert len(lengths) > 1


@pytest.mark.parametrize(
    "start",
    [np.float32([1, 2]), np.array([1.0, 0, 2])[::2], np.array([1, 2], ">f8")],
    ids=["single", "strided", "big-endian"],
)
def test_a_start_that_is_kept_is_recorded_whatever_its_layout(start):
    def point(x):
        return 0.0 if x.tolist() == [1, 2] else -np.inf

    assert ml.metropolis(point, start, 3, seed=1).draws.tolist() == [[[1, 2]] * 3]
