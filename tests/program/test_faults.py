"""Signals, kills, rival jobs and full disks."""
import os
import random
import resource
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from runs import (FAULTS, PENDING, assert_same_bits, command, datasets, ranks_of, record,
                  refusal, run, slowed, start, wait_until)

GRID = dict(dx="linspace(0, 6, 60)", dy="linspace(2.2, 6, 50)", engine="fast")
LEAN = dict(GRID, max_nodes=16)  # made in one go, however little time there is
SLOW = dict(dx="linspace(2.5, 6, 5)", dy="1,2,3")
LONG_CELL = dict(dx=2.001, dy=0)
# With cells that overlap, touch and nearly touch.
CLOSE = dict(dx="linspace(0, 6, 61)", dy="linspace(0, 5, 51)", engine="fast", tolerance=1e-6)
CLOSE_AND_SLOW = dict(dx="0,1.9,2.001,3,5", dy="0,0.7,2", tolerance=1e-7)


def finished_cells(path="map.h5"):
    if not os.path.exists(path):
        return 0
    return np.count_nonzero(datasets(path)["status"])


def assert_true_so_far(path, whole):
    """Returns which cells are finished."""
    found = datasets(path)
    kept = found["status"] != PENDING
    for name, values in found.items():
        if values.ndim > 1:
            assert values[kept].tobytes() == whole[name][kept].tobytes(), name
    return kept


def kill_at_random(chance, keys):
    """Returns whether the kill found anything running."""
    job = start("sweep", output="map.h5", ranks=chance.randint(1, 4),
                writer=chance.choice(["all", "all", "one"]), **keys)
    if chance.random() < 0.8:
        wait_until(lambda: os.path.exists("map.h5.lock")
                   or job.poll() is not None)
    time.sleep(chance.uniform(0, 0.7))
    seen = datasets("map.h5")["status"] if os.path.exists("map.h5") else 0
    victims = ranks_of(job)
    if victims and chance.random() < 0.5:
        victims = [chance.choice(victims)]
    for pid in victims:
        try:
            os.kill(pid, signal.SIGKILL)
        except ProcessLookupError:
            pass
    while True:
        wait_until(lambda: not ranks_of(job))
        try:
            job.communicate(timeout=10)
            break
        except subprocess.TimeoutExpired:
            # mpirun 4.1 can outlive all its ranks if one dies as it connects.
            if not ranks_of(job):
                job.kill()
    return job.returncode != 0, seen != PENDING


@pytest.mark.parametrize("keys,kills", [
    (CLOSE, 4), (CLOSE_AND_SLOW, 3), pytest.param(CLOSE, 120, marks=pytest.mark.long),
    pytest.param(CLOSE_AND_SLOW, 80, marks=pytest.mark.long)])
def test_kills_lose_nothing(keys, kills):
    run("sweep", output="whole.h5", ranks=2, **keys)
    whole, chance = datasets("whole.h5"), random.Random(kills)
    while kills:
        killed, seen = kill_at_random(chance, keys)
        kills -= killed
        if os.path.exists("map.h5"):
            kept = assert_true_so_far("map.h5", whole)
            assert np.all(kept >= seen)
            if kept.all() and kills:
                os.remove("map.h5")
    run("sweep", output="map.h5", ranks=3, **keys)
    assert_same_bits("map.h5", "whole.h5")


@pytest.mark.parametrize("number", ["SIGUSR1", "SIGTERM", "SIGINT"])
def test_a_signal_stops_a_cell_that_would_take_hours(number):
    job = start("sweep", output="map.h5", digits=1000, **LONG_CELL)
    wait_until(lambda: os.path.exists("map.h5"))
    time.sleep(0.3)
    job.send_signal(getattr(signal, number))
    assert "stopped by a signal" in job.communicate(timeout=20)[1]
    assert job.returncode == 75 and finished_cells() == 0


def test_a_signal_to_one_rank_stops_all():
    job = start("sweep", output="map.h5", ranks=3, digits=300, **SLOW)
    wait_until(lambda: os.path.exists("map.h5"))
    os.kill(max(ranks_of(job)), signal.SIGUSR1)
    job.communicate(timeout=20)
    assert job.returncode == 75


@pytest.mark.slow
def test_a_cell_longer_than_a_job_finishes_over_several():
    run("sweep", output="whole.h5", ranks=2, **LONG_CELL)
    jobs, env, journal, damaged = 1, slowed(), Path("map.h5.partial/0"), False
    while run("sweep", output="map.h5", ranks=[None, 2][jobs % 2], env=env,
              max_time="1s", code=(0, 75), **LONG_CELL).returncode:
        jobs += 1
        assert jobs < 200
        if jobs >= 3 and not damaged and journal.exists():  # damage costs only time
            journal.write_bytes(journal.read_bytes()[:-40] + b"!" * 40)
            damaged = True
    assert damaged and sorted(os.listdir()) == ["map.h5", "slow", "whole.h5"]
    assert_same_bits("map.h5", "whole.h5")


def test_a_second_job_is_refused_and_readers_are_not():
    keys = dict(output="map.h5", digits=1000, **SLOW)
    job = start("sweep", ranks=2, **keys)
    try:
        wait_until(lambda: os.path.exists("map.h5"))
        os.symlink("map.h5", "link.h5")
        assert "another job" in refusal("sweep", **keys)
        assert "another job" in refusal("sweep", "--overwrite",
                                        **dict(keys, output="link.h5"))
        assert record("status", "map.h5")["cells"] == 15
        assert datasets("map.h5")["area"].shape == (3, 5)
    finally:
        for pid in ranks_of(job):
            os.kill(pid, signal.SIGKILL)
        job.communicate()
    assert os.path.exists("map.h5.lock")
    run("sweep", max_time="0.1s", code=75, **keys)


def test_a_cell_that_fails_is_recorded_and_the_sweep_goes_on():
    keys = dict(dx="3,4,5", dy=1, model="series", engine="fast", output="map.h5")
    done = run("sweep", env={**FAULTS, "FAULT_LAPACK": "2"}, code=3, **keys)
    assert "dx = 4, dy = 1 has failed: the series' equations are singular" in done.stderr
    found = datasets("map.h5")
    assert found["status"].tolist() == [[1, 4, 1]] and np.isnan(found["area"][0, 1])
    run("sweep", "--redo", **keys)


def test_an_interrupted_dry_run_gives_no_estimate():
    job = start("sweep", "--dry-run", digits=1000, **LONG_CELL)
    status = Path(f"/proc/{job.pid}/status")
    wait_until(lambda: int(status.read_text().split("SigCgt:")[1].split()[0], 16) & 2)
    job.send_signal(signal.SIGINT)
    assert "stopped" in job.communicate(timeout=60)[1] and job.returncode == 75


def test_a_reader_does_not_shut_a_job_out():
    run("sweep", output="map.h5", max_time="0.01s", code=75, **LEAN)
    with h5py.File("map.h5"):
        run("sweep", output="map.h5", ranks=2, **GRID)


@pytest.mark.parametrize("writes", [0, 3, 20])
def test_creation_leaves_no_half_made_file(writes):
    env = {**FAULTS, "FAULT_WRITES": str(writes)}
    done = run("sweep", output="map.h5", ranks=2, env=env, code=1, **GRID)
    assert "No space left" in done.stderr and os.listdir() == []
    run("sweep", output="map.h5", env={**env, "FAULT_DIE": "1"}, code=-9,
        **GRID)
    assert not os.path.exists("map.h5")
    run("sweep", output="map.h5", max_time="2s", code=(0, 75), **GRID)
    assert not os.path.exists("map.h5.creating")


def test_a_file_size_limit_is_an_error_and_keeps_the_old_file():
    Path("map.h5").write_text("old")
    done = subprocess.run(
        command("sweep", "--overwrite", output="map.h5", **GRID), text=True,
        capture_output=True, preexec_fn=lambda: resource.setrlimit(
            resource.RLIMIT_FSIZE, (10 ** 7, 10 ** 7)))
    assert done.returncode == 1 and "file size limit" in done.stderr
    assert os.listdir() == ["map.h5"] and Path("map.h5").read_text() == "old"


@pytest.mark.parametrize("writer,rank", [("all", 1), ("all", 0), ("one", 0)])
def test_a_disk_that_fills_up_later(writer, rank):
    run("sweep", output="whole.h5", ranks=2, **LEAN)
    run("sweep", output="map.h5", max_time="0.01s", code=75, **LEAN)
    env = {**FAULTS, "FAULT_WRITES": "20", "FAULT_RANK": str(rank)}
    done = run("sweep", output="map.h5", ranks=3, writer=writer, env=env,
               code=1, **GRID)
    assert "cannot write" in done.stderr
    assert not assert_true_so_far("map.h5", datasets("whole.h5")).all()
    run("sweep", output="map.h5", ranks=2, **GRID)
    assert_same_bits("map.h5", "whole.h5")


def test_on_nfs_only_one_rank_writes():
    env = {**FAULTS, "FAULT_NFS": "1", "FAULT_WRITES": "0", "FAULT_RANK": "1"}
    done = run("sweep", output="map.h5", ranks=2, env=env, **GRID)
    assert "NFS" in done.stderr and finished_cells() == 3000
