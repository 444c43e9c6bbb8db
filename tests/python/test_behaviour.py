"""Exceptions, Ctrl-C, progress, threads, processes and garbage collection."""

import gc
import io
import itertools
import multiprocessing
import signal
import subprocess
import sys
import threading
import traceback
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import dgobst
from dgobst import _progress
from problems import slide, square

RING = dgobst.Space(dgobst.Mesh((0, 1), 50, periodic=True))


class Failure(Exception):
    pass


@pytest.fixture(autouse=True)
def heed_ctrl_c():
    """A shell has its background jobs ignore it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def solve(horizon=1):
    return dgobst.reach(**square(horizon=horizon, cells=100, threads=2))


def endless_solve(**options):
    dgobst.reach(**square(step=1e-7, cells=10, **options))


def endless_run(**options):
    dgobst.Scheme(dgobst.Transport(RING, 1)).advance(dgobst.Field(RING), 1e9, 0.01, **options)


def wait_for_jobs():
    for thread in threading.enumerate():
        if thread.name == "dgobst":
            thread.join(60)
            assert not thread.is_alive()


@pytest.mark.parametrize("role", ["dynamics", "target", "obstacle", "running_cost"])
@pytest.mark.parametrize("kind", [Failure, SystemExit, KeyboardInterrupt])
def test_an_exception_comes_out_with_its_traceback(role, kind):
    def fails_in_the_solve(x, u=None):
        if threading.current_thread() is not threading.main_thread():
            raise kind("on purpose")
        return u if role == "dynamics" else x[0]

    with pytest.raises(kind, match="on purpose") as caught:
        dgobst.reach(**square(**{role: fails_in_the_solve}))
    names = [frame.name for frame in traceback.extract_tb(caught.tb)]
    assert names[-1] == "fails_in_the_solve" and "_solve" in names
    assert dgobst.reach(**square(cells=4)).steps > 0


def test_callbacks_see_the_callers_error_state():
    def overflows_later(x, u, t):
        return u + np.exp(np.float64(1e4 * t))

    with np.errstate(over="raise"), pytest.raises(FloatingPointError):
        dgobst.reach(**square(dynamics=overflows_later, control=dgobst.Inputs([[0, 0]])))


def test_a_callback_may_keep_and_change_its_states():
    kept = []

    def greedy(x, u):
        kept.append((x, x.copy() + 1))
        x += 1
        return u

    assert_array_equal(dgobst.reach(**square(dynamics=greedy)).values,
                       dgobst.reach(**square()).values)
    assert all(np.array_equal(x, copy) for x, copy in kept)


def test_a_callback_may_use_the_library_but_not_its_own_step():
    inner = dgobst.reach(**square())
    outer = dgobst.reach(**square(target=lambda x: np.minimum(inner.arrival_time(x.T), 1) - 0.5))
    assert outer.value([1, 1]) < 0

    def own_step(x, t):
        return obstacle.apply(dgobst.Field(RING), 1)(x[0]) if t else 0

    obstacle = dgobst.Obstacle(RING, own_step)
    with pytest.raises(RuntimeError, match="its own callbacks"):
        obstacle.apply(dgobst.Field(RING), 1)


@pytest.mark.parametrize("run", [endless_solve, endless_run])
def test_ctrl_c_ends_the_work(run):
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        run()
    wait_for_jobs()


def test_ctrl_c_does_not_wait_for_a_long_step():
    released, calls = threading.Event(), []

    def stalls(x, u, t):
        if threading.current_thread() is not threading.main_thread():
            calls.append(t)
            signal.raise_signal(signal.SIGINT)
            released.wait(60)
            calls.append(t)
        return u

    with pytest.raises(KeyboardInterrupt):
        dgobst.reach(**square(dynamics=stalls))
    assert len(calls) == 1
    released.set()
    wait_for_jobs()
    assert len(calls) == 2


def test_ctrl_c_ends_a_program_cleanly():
    program = """if True:
        import dgobst, signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        dgobst.reach(lambda x, u, t: u, dgobst.Ball(0, 1), domain=(-2, 2), control=(-1, 1),
                     horizon=1, cells=99, step=1e-8, progress=lambda done: print(flush=True))"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], text=True, **pipes) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        errors = child.communicate(timeout=60)[1]
    assert child.returncode == -signal.SIGINT
    assert errors.endswith("KeyboardInterrupt\n") and "ignored" not in errors


@pytest.mark.parametrize("run", [endless_solve, endless_run])
def test_progress_is_heard_while_the_library_computes(run):
    heard = []

    def listen(fraction):
        heard.append(fraction)
        if len(set(heard)) == 3:
            raise Failure

    with pytest.raises(Failure):
        run(progress=listen)
    assert heard == sorted(heard) and 0 < heard[-1] < 1
    wait_for_jobs()


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize("name, kind, progress, quiet_seconds, shown", [
    ("stderr", Terminal, None, 0, True),
    ("stdout", Notebook, None, 0, True),
    ("stderr", Terminal, None, 1e9, False),
    ("stderr", Terminal, False, 0, False),
    ("stderr", io.StringIO, None, 0, False),
    ("stderr", io.StringIO, True, 1e9, True),
])
def test_where_a_bar_appears(name, kind, progress, quiet_seconds, shown, monkeypatch):
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", quiet_seconds)
    monkeypatch.setattr(sys, name, stream := kind())
    dgobst.reach(**square(cells=4, progress=progress))
    assert "#] 100%" in stream.getvalue() if shown else stream.getvalue() == ""


def test_the_gil_is_released_inside_the_library():
    """This call makes no callbacks, and Python is told never to take the GIL from a thread."""
    field = dgobst.Field(dgobst.Space(dgobst.Mesh([(0, 1)] * 3, 2), 7))
    states, inside = np.full((60000, 3), 0.5), []

    def ask():
        inside.append(True)
        field.gradient(states)
        inside.clear()

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        (thread := threading.Thread(target=ask)).start()
        seen = bool(inside)
    finally:
        sys.setswitchinterval(interval)
    thread.join()
    assert seen


def test_threads_may_share_everything():
    scheme = dgobst.Scheme(dgobst.Transport(RING, lambda x, t: 1 + t * x))
    u = dgobst.Field(RING, np.sin)
    solution = dgobst.reach(**square())

    def work(_):
        own = dgobst.reach(**square()).values.ravel()
        return np.concatenate([scheme.advance(u, 1, 0.02).values, own, solution.control([1, 1])])

    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(work, range(8)):
            assert_array_equal(result, work(0))


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes_solve_and_return_values(method):
    expected = solve(0.1)
    with multiprocessing.get_context(method).Pool(1) as pool:
        value = pool.apply_async(solve, [0.1]).get(120)
    assert_array_equal(value.values, expected.values)


def test_any_order_of_collection():
    def make():
        space = dgobst.Space(dgobst.Mesh((0, 1), 4))
        obstacle = dgobst.Obstacle(space, dgobst.Function(lambda x, t: t) | dgobst.Ball(9, 1))
        scheme = dgobst.Scheme(dgobst.Transport(space, lambda x, t: 1), obstacle, "swept")
        u = dgobst.Field(space)
        return [lambda: scheme.apply(u, 1)(0.5), lambda: obstacle.apply(u, 1)(0.5),
                lambda: space.mesh.domain[0, 1]]

    gc.freeze()  # so that each collection is quick
    for order in itertools.permutations(range(3)):
        uses = dict(enumerate(make()))
        for index in order:
            gc.collect()
            assert all(use() == pytest.approx(1) for use in uses.values())
            del uses[index]
    gc.unfreeze()


def test_arrays_outlive_their_solution():
    solution = dgobst.reach(**square(dynamics=lambda x, u: u, target=lambda x: x[0]))
    gc.collect()
    arrays = [solution.values, solution.trajectory([0.5, 0]).states, solution.space.nodes(0)]
    copies = [array.copy() for array in arrays]
    del solution
    gc.collect()
    dgobst.reach(**square())
    for array, copy in zip(arrays, copies):
        assert array.flags.owndata
        assert_array_equal(array, copy)


def test_a_cycle_through_a_callback_is_collected_and_safe_in_finalisers():
    outcomes = []

    class Robot:
        def dynamics(self, x, u):
            return slide(x, u)

        def __del__(self):
            try:
                outcomes.append(self.solution.value([0, 0]) < 0)
            except ValueError:
                outcomes.append(True)

    robot = Robot()
    robot.solution = dgobst.reach(**square(dynamics=robot.dynamics))
    alive = weakref.ref(robot.solution)
    del robot
    wait_for_jobs()
    gc.collect()
    assert alive() is None and outcomes == [True]


def test_matplotlib_is_optional():
    program = """if True:
        import sys
        sys.modules["matplotlib"] = None
        import dgobst
        dgobst.Field(dgobst.Space(dgobst.Mesh((0, 1), 1))).plot()"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stderr.endswith("ImportError: plots need Matplotlib: pip install matplotlib\n")
