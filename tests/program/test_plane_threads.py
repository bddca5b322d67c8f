"""The key threads: no result depends on it, in a command or in a sweep."""
import os
import re
import signal
from pathlib import Path

import pytest
from runs import assert_same_bits, refusal, run, save_table, slowed, start, wait_until
from shapes import joukowski, save_points

from bench.schools import random_school, save_shapes

GRID = dict(x="linspace(-9, -2, 30)", y="linspace(-3, 4, 20)")


def keys_of(flow):
    return {
        "pair": lambda: dict(dx=-3, dy=1),
        "wake": lambda: dict(wake=1.5),
        "circles": lambda: dict(cylinders=save_table(random_school(70))),
        "ellipses": lambda: dict(cylinders=save_shapes(Path("table.csv"), 70), aspect=0.3),
        "foils": lambda: dict(cylinders=save_shapes(Path("table.csv"), 4), radius=0.45,
                              outline=save_points(joukowski(60)[0]))}[flow]()


def assert_same_output(name, **keys):
    one, three = (run(name, **keys, threads=threads).stdout for threads in (1, 3))
    assert one == three and len(one) > 100


@pytest.mark.races
@pytest.mark.parametrize("flow", ["pair", "wake", "circles", "ellipses", "foils"])
def test_areas_and_displacements(flow):
    assert_same_output("area", tolerance=1e-3, **keys_of(flow))
    assert_same_output("displacement", distance=2, tolerance=1e-3, **GRID, **keys_of(flow))


@pytest.mark.races
@pytest.mark.sanitize
@pytest.mark.parametrize("name, keys", [
    ("profile", dict(y_inf="linspace(2, 5, 9)", engine="cvode")),
    ("trace", dict(y0="linspace(6, 9, 5)", points=5)),
    ("velocity", GRID),
    ("mixing", dict(distance=2, tolerance=1e-3)),
    ("distribution", dict(distance=1, density=1e-2, shift="0.1,0.2", tolerance=1e-2))])
def test_the_other_measurements(name, keys):
    assert_same_output(name, cylinders=save_table([(0, 0, 1), (3, 1, 1), (2, -2, 0.5)]), **keys)
    assert_same_output(name, wake=1.5, **keys)


@pytest.mark.races
def test_one_large_factorisation():
    assert_same_output("area", outline=save_points(joukowski(400)[0]), tolerance=1e-7)


@pytest.mark.races
@pytest.mark.parametrize("keys", [
    dict(dx="linspace(0, 5, 25)", dy="linspace(0, 5, 20)", engine="fast"),
    dict(dx="3,4", dy=1, tolerance=1e-4),
    dict(dx="linspace(3, 5, 30)", dy=1, aspect=0.5, tolerance=1e-4)], ids=["fast", "mpfr", "fit"])
def test_sweeps(keys):
    for threads in (1, 3):
        run("sweep", output=f"{threads}.h5", threads=threads, **keys)
    assert_same_bits("1.h5", "3.h5")


def test_ranks_have_threads_only_if_asked():
    keys = dict(tolerance=1e-6, **keys_of("ellipses"))
    unusable = {"OMP_NUM_THREADS": "many"}
    run("sweep", output="plain.h5", ranks=2, env=unusable, **keys)
    said = run("sweep", output="threaded.h5", ranks=2, threads=os.cpu_count() + 1, **keys).stderr
    assert "but this process may use only" in said and "2 of 2 working ranks" in said
    assert_same_bits("plain.h5", "threaded.h5")
    assert "OMP_NUM_THREADS = many" in refusal("sweep", output="a.h5", env=unusable, dx=3, dy=1)


@pytest.mark.parametrize("value", ["0", "-1", "2.5", "all", "2000"])
def test_a_bad_number_is_refused(value):
    said = refusal("area", dx=3, dy=1, threads=value)
    assert "threads" in said and value in said


@pytest.mark.parametrize("name, ending", [("area", -signal.SIGINT), ("sweep", 75)])
def test_the_environment_sets_them_and_ctrl_c_ends_them(name, ending):
    keys = dict(cylinders=save_table(random_school(12)), engine="cvode")
    job = start(name, env={"OMP_NUM_THREADS": "17"}, **keys,
                **(dict(output="map.h5") if name == "sweep" else {}))
    wait_until(lambda: len(os.listdir(f"/proc/{job.pid}/task")) > 17, pause=0.005)
    job.send_signal(signal.SIGINT)
    job.communicate(timeout=60)
    assert job.returncode == ending


def test_progress_counts_the_paths_of_all_threads():
    job = start("area", cylinders=save_table(random_school(12)), engine="cvode", threads=2,
                env=slowed())
    counts = (re.search(r"([1-9]\d*)/(\d+) paths", line) for line in job.stderr)
    counted = next(filter(None, counts))
    job.kill()
    job.communicate()
    assert int(counted[1]) <= int(counted[2])
