"""The job script under a real Slurm."""
import os
import re
from pathlib import Path

import pytest
from runs import ROOT, assert_same_bits, record, run, wait_until
from slurm import private_slurm

AWKWARD = "a map's \"$HOME\" $(touch oops)"
SETTINGS = "dx = linspace(2.5, 6, 12)\ndy = 1, 2, 3\n"


@pytest.fixture(scope="module")
def slurm():
    with private_slurm() as call:
        yield call


def submit(slurm, *words, **variables):
    Path(AWKWARD + ".conf").write_text(SETTINGS)
    return slurm("sbatch", "--parsable", "-n2", "-olog", "-t10",
                 ROOT / "jobs/sweep.sbatch", AWKWARD + ".conf", *words,
                 **variables)


def outcome(slurm, job):
    """Its exit code and its number of restarts."""
    def field(name):
        return re.search(name + r"=(\w+)", slurm("scontrol", "show", "job",
                                                 job))[1]

    wait_until(lambda: field("JobState") in ("COMPLETED", "FAILED"), 240)
    return int(field("ExitCode")), int(field("Restarts"))


@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_a_warned_job_requeues_itself_and_completes(slurm, launcher):
    output = AWKWARD + ".h5"
    job = submit(slurm, "--output", output, "--overwrite",
                 DRIFT_LAUNCHER=launcher)
    wait_until(lambda: os.path.exists(output)
               and record("status", output)["done"])
    slurm("scancel", "--batch", "--signal=USR1", job)
    assert outcome(slurm, job) == (0, 1), Path("log").read_text()
    assert "stopped by a signal" in Path("log").read_text()
    runs = record("status", output)["history"].splitlines()
    assert len(runs) == 2 and all("2 ranks" in line for line in runs)
    assert sorted(os.listdir()) == [AWKWARD + ".conf", output, "log"]
    run("sweep", AWKWARD + ".conf", output="whole.h5", ranks=2)
    assert_same_bits(output, "whole.h5")


def test_a_finished_or_failing_job_is_not_requeued(slurm):
    fast = ("--engine", "fast", "--output", "map.h5")
    assert outcome(slurm, submit(slurm, *fast)) == (0, 0)
    assert outcome(slurm, submit(slurm, *fast, "--digits=30")) == (2, 0)
    assert outcome(slurm, submit(slurm, *fast, DRIFT="absent")) == (2, 0)


def test_requeues_need_progress_and_are_bounded(slurm):
    idle = submit(slurm, "--output=map.h5", "--max-time=0.001s")
    assert outcome(slurm, idle) == (75, 0)
    assert "no work was done" in Path("log").read_text()
    last = submit(slurm, "--output=other.h5", "--max-time=4s", "--digits=200",
                  DRIFT_MAX_REQUEUES="0")
    assert outcome(slurm, last) == (75, 0)
    assert "which is the limit" in Path("log").read_text()


def test_the_program_is_told_the_time_limit(slurm):
    Path("spy").write_text('#!/bin/sh\necho "$@" now $(date +%s)\n')
    os.chmod("spy", 0o755)
    assert outcome(slurm, submit(slurm, DRIFT="./spy")) == (0, 0)
    times = re.search(r"--deadline (\d+) now (\d+)", Path("log").read_text())
    assert 500 < int(times[1]) - int(times[2]) <= 555
