"""The library's own threads, as Python uses them."""
import ctypes
import multiprocessing
import os
import pickle
import signal
import threading

import numpy as np
import pytest

from darwindrift import DriftError, Flow
from darwindrift.library import SHIFT, Watcher, library
from darwindrift.solvers import Solver

ROWS = [(0, 0, 1), (-3, 1, 0.5), (1, 3, 0.8)]
X, Y = np.random.default_rng(1).uniform(-5, 5, (2, 9000))
FEW = dict(x=X[:700], y=Y[:700])


def threads_started(solver):
    """The most that a watcher sees at once. It looks every 2 ms while threads work, so the
    computation is a long one, and the watcher stops it."""
    before, counts, callers = set(os.listdir("/proc/self/task")), [], set()

    def look():
        counts.append(len(set(os.listdir("/proc/self/task")) - before))
        callers.add(threading.get_ident())
        return len(counts) >= 20

    watcher, x, y = Watcher(look), np.tile(X, 200), np.tile(Y, 200)
    library().drift_solver_watch(solver.handle, watcher, None)
    library().drift_solver_watch_interval(solver.handle, 0)
    with pytest.raises(RuntimeError, match="stopped"):
        solver.call("displacement", x, y, x.size, 20, np.zeros(x.size, SHIFT))
    library().drift_solver_watch(solver.handle, Watcher(0), None)
    assert callers == {threading.get_ident()}
    return max(counts)


def everything(flow):
    path = flow.measure("trace", y_inf=np.linspace(4, 6, 60), points=3)
    grid = flow.measure("velocity", x=X[:30], y=Y[:30])
    return [flow.area().area, flow.drift(Y[:200] + 10), flow.velocity(X, Y), path.x, grid.u,
            flow.displacement(**FEW, distance=np.abs(X[-700:])), flow.mixing(2).mixing]


@pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
@pytest.mark.parametrize("keys", [{}, dict(aspect=0.5)], ids=str)
def test_no_result_depends_on_the_threads(keys):
    one, three = (everything(Flow.cylinders(ROWS, threads=threads, tolerance=1e-5, **keys))
                  for threads in (1, 3))
    for first, second in zip(one, three):
        assert np.asarray(first).tobytes() == np.asarray(second).tobytes()


def test_the_default_is_auto_and_does_not_show(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    for keys, started in (({}, 3), (dict(threads="auto"), 3), (dict(threads=2), 2),
                          (dict(threads=1), 0)):
        flow = pickle.loads(pickle.dumps(Flow.cylinders(ROWS, tolerance=1e-4, **keys)))
        assert ("threads" in repr(flow)) == (b"threads" in pickle.dumps(flow)) == bool(keys)
        with flow._pool.borrow() as solver:
            assert threads_started(solver) == started


def test_a_call_has_its_own_threads_and_a_solver_can_be_given_some():
    solver = Solver(dict(dx="3", dy="1", threads="1", tolerance="1e-4"), None)
    solver.measure("mixing", dict(distance="1", threads="3"))
    assert threads_started(solver) == 0
    solver.call("solver_threads", 2)
    solver.measure("mixing", dict(distance="1"))
    assert threads_started(solver) == 2
    for count in (-1, 1025):
        with pytest.raises(DriftError, match=f"{count} threads"):
            solver.call("solver_threads", ctypes.c_int(count))


def test_bad_numbers_of_threads_are_refused(monkeypatch):
    for threads in (-1, 1.5, "many", 1e6):
        with pytest.raises(DriftError, match="threads"):
            Flow.pair(3, 1, threads=threads)
    monkeypatch.setenv("OMP_NUM_THREADS", "many")
    with pytest.raises(DriftError, match="OMP_NUM_THREADS"):
        Flow.pair(3, 1)
    assert Flow.pair(3, 1, threads=2, engine="fast").area().status == "done"


def test_a_signal_stops_all_the_threads():
    def ring(*_):
        raise KeyboardInterrupt

    flow = Flow.pair(3, 1, threads=3)
    wanted, before = flow.displacement(**FEW, distance=3), signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    with pytest.raises(KeyboardInterrupt):
        flow.displacement(np.linspace(2, 9, 10 ** 6), 0.1, 1000)
    signal.signal(signal.SIGALRM, before)
    np.testing.assert_array_equal(flow.displacement(**FEW, distance=3), wanted)


def test_a_process_may_fork_after_it_has_used_threads():
    flow = Flow.cylinders(ROWS, threads=3)
    heights = np.linspace(5, 6, 300)
    wanted = flow.drift(heights)
    if not (child := os.fork()):
        try:
            signal.alarm(60)
            os._exit(int(not np.array_equal(flow.drift(heights), wanted)))
        finally:
            os._exit(2)
    assert os.waitpid(child, 0)[1] == 0
    with multiprocessing.get_context("fork").Pool(2) as pool:
        for found in pool.map_async(flow.drift, [heights, heights]).get(60):
            assert np.array_equal(found, wanted)
