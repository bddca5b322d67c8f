"""Which job may write a file, and whether it is the file that was named."""
import fcntl
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from runs import (FAULTS, PENDING, assert_same_bits, command, datasets, record, refusal, run,
                  slowed, start, wait_until)

SMALL = dict(dx="linspace(3, 6, 20)", dy="linspace(1, 6, 20)", engine="fast")
SLOW = dict(dx="linspace(2.5, 6, 5)", dy="1,2,3")
ELSEWHERE = "held by process 7 on node9 (boot 0, since 1.0)\n%012d\n"


def has_started(path="map.h5"):
    return os.path.exists(path) and record("status", path)["history"]


@pytest.mark.slow
def test_a_frozen_job_loses_its_file_and_writes_no_more():
    frozen = start("sweep", output="map.h5", env=slowed(), **SLOW)
    try:
        wait_until(has_started)
        frozen.send_signal(signal.SIGSTOP)
        os.remove("slow")
        assert "taking over" in run("sweep", output="map.h5", **SLOW).stderr
        before = Path("map.h5").stat().st_mtime_ns
    finally:
        frozen.send_signal(signal.SIGCONT)
    assert "has lost its file" in frozen.communicate()[1] and frozen.returncode == 1
    assert Path("map.h5").stat().st_mtime_ns == before and os.listdir() == ["map.h5"]
    assert record("status", "map.h5")["done"] == 15


def test_a_worker_reads_the_claim_only_as_it_starts() -> None:
    env = {**FAULTS, "FAULT_READS": "2", "FAULT_RANK": "1"}
    done = run("sweep", output="map.h5", ranks=2, writer="all", env=env, tolerance=1e-6, **SLOW)
    assert "2 of 2 working ranks" in done.stderr and "15 done" in done.stderr


def test_all_ranks_stop_when_the_claim_is_another_jobs() -> None:
    job = start("sweep", output="map.h5", ranks=3, profiles="no", dx="linspace(3, 6, 400)",
                dy="linspace(1, 6, 400)", engine="fast")
    wait_until(lambda: os.path.exists("map.h5") and np.any(datasets("map.h5")["status"]))
    Path("other").write_text(ELSEWHERE % 0)
    os.rename("other", "map.h5.lock")
    assert "is now held by process 7 on node9" in job.communicate()[1] and job.returncode == 1
    assert record("status", "map.h5")["pending"] > 0
    assert Path("map.h5.lock").read_text() == ELSEWHERE % 0


def test_a_live_job_is_known_without_flock():
    env = {**FAULTS, "FAULT_FLOCK": "1"}
    keys = dict(SLOW, output="map.h5", digits=1000, env=env)
    job = start("sweep", **keys)
    try:
        wait_until(has_started)
        assert f"process {job.pid} " in refusal("sweep", **keys)
    finally:
        job.kill()
        job.communicate()


def test_a_beating_claim_of_another_node_is_respected():
    Path("map.h5.lock").write_text(ELSEWHERE % 0)
    assert "waiting" in run("sweep", output="map.h5", max_time="0.3s", code=75, **SMALL).stderr
    job, beat = start("sweep", output="map.h5", **SMALL), 0
    with open("map.h5.lock", "r+") as claim:
        while job.poll() is None:
            beat += 1
            os.pwrite(claim.fileno(), (ELSEWHERE % beat).encode(), 0)
            time.sleep(0.1)
    assert "process 7 on node9" in job.communicate()[1] and job.returncode == 2
    assert os.listdir() == ["map.h5.lock"]


def test_a_job_of_release_1_is_respected_while_it_lives():
    with open("map.h5.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        print("process 7 on node9", end="", file=lock, flush=True)
        assert "process 7 on node9" in refusal("sweep", output="map.h5", **SMALL)
    assert "taking over" not in run("sweep", output="map.h5", **SMALL).stderr


def test_of_jobs_that_start_together_one_writes():
    keys = dict(SLOW, output="map.h5", digits=1000)
    dead = start("sweep", **keys)
    wait_until(has_started)
    dead.kill()
    dead.communicate()
    jobs = [start("sweep", **keys) for _ in range(5)]
    wait_until(lambda: sum(job.poll() is None for job in jobs) <= 1)
    for job in jobs:
        job.terminate()
        job.communicate()
    assert sorted(job.returncode for job in jobs) == [2, 2, 2, 2, 75]
    assert len(record("status", "map.h5")["history"].splitlines()) == 2


@pytest.mark.parametrize("name", ["ufs:map.h5", "a:b/nfs:map.h5", "d" * 240 + "/map.h5"],
                         ids=["prefix", "folder", "long"])
def test_any_name_means_that_file(name):
    run("sweep", output="map.h5", **dict(SMALL, tolerance=1e-4))
    before = Path("map.h5").read_bytes()
    Path(name).parent.mkdir(exist_ok=True)
    run("sweep", output=name, ranks=2, writer="all", **SMALL)
    assert record("status", name)["done"] == 400 and Path("map.h5").read_bytes() == before


def test_ranks_in_other_folders_write_the_file_of_the_first():
    for folder in ("first", "second"):
        os.mkdir(folder)
    run("sweep", output="second/map.h5", max_time="0.001s", code=75, **SMALL)
    before = Path("second/map.h5").read_bytes()
    line = command("sweep", output="map.h5", **SMALL)
    to_own_folder = '[ "$OMPI_COMM_WORLD_RANK" = 0 ] && cd first || cd second; exec "$@"'
    subprocess.run(["mpirun", "-n", "2", "sh", "-c", to_own_folder, "sh", *line], check=True)
    assert record("status", "first/map.h5")["done"] == 400
    assert Path("second/map.h5").read_bytes() == before


@pytest.mark.parametrize("least", [1, 1000], ids=["all", "profiles"])
def test_writes_that_vanish_are_found_and_done_again(least):
    env = {**FAULTS, "FAULT_VANISH": str(least), "FAULT_RANK": "1"}
    keys = dict(SLOW, tolerance=1e-6, max_nodes=128)
    assert "do not read back" in run("sweep", output="map.h5", ranks=2, env=env, code=1,
                                     **keys).stderr
    assert 0 < record("status", "map.h5")["pending"] < 15
    run("sweep", output="map.h5", ranks=2, env=env, writer="one", **keys)
    run("sweep", output="whole.h5", ranks=2, **keys)
    assert_same_bits("map.h5", "whole.h5")


@pytest.mark.parametrize("replaced", [False, True])
def test_a_file_that_is_moved_away_is_not_called_finished(replaced):
    job = start("sweep", output="map.h5", **SLOW)
    wait_until(lambda: os.path.exists("map.h5") and record("status", "map.h5")["done"])
    os.rename("map.h5", "moved.h5")
    if replaced:
        shutil.copy("moved.h5", "map.h5")
    assert "read back" in job.communicate()[1] and job.returncode == 1


def test_a_new_file_has_blank_maps_and_unwritten_profiles():
    run("sweep", output="map.h5", max_time="0.001s", code=75, dx="linspace(3, 6, 100)",
        dy="linspace(1, 6, 100)", engine="fast")
    about, found = os.stat("map.h5"), datasets("map.h5")
    assert about.st_blocks * 512 < about.st_size / 10
    assert np.all(found["status"] == PENDING) and np.all(found["engine"] == -1)
    assert np.isnan(found["area"]).all() and not found["nodes"].any()


@pytest.mark.parametrize("variable", ["PMI_SIZE", "SLURM_STEP_NUM_TASKS"])
def test_separate_worlds_of_one_are_refused(variable):
    assert "world of one" in refusal("sweep", output="map.h5", env={variable: "4"}, **SMALL)
    assert os.listdir() == []
    for ranks in (1, 3):  # mpirun is the nearer launcher
        assert run("ranks", ranks=ranks, env={variable: "4"}).stdout == f"{ranks}\n"
