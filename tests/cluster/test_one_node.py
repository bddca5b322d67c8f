"""The job script under a real Slurm, on one node."""
import os
import re
from pathlib import Path
from typing import Callable

import pytest
from runs import DRIFT, ROOT, assert_same_bits, record, run, save_script, slowed_program, wait_until
from slurm import private_slurm

AWKWARD = "a map's \"$HOME\" $(touch oops)"
SETTINGS = "dx = linspace(2.5, 6, 12)\ndy = 1, 2, 3\n"


@pytest.fixture(scope="module")
def slurm():
    with private_slurm() as call:
        yield call


def submit(slurm, *words, options=(), **variables):
    Path(AWKWARD + ".conf").write_text(SETTINGS)
    return slurm("sbatch", "--parsable", "-n2", "-olog", "-t10", *options,
                 ROOT / "jobs/sweep.sbatch", AWKWARD + ".conf", *words,
                 **variables)


def script(text):
    """A program to stand in for drift."""
    save_script("spy", text)
    return "./spy"


def outcome(slurm, job):
    """Its exit code and its number of restarts."""
    def field(name):
        return re.search(name + r"=(\w+)", slurm("scontrol", "show", "job",
                                                 job))[1]

    wait_until(lambda: field("JobState") in ("COMPLETED", "FAILED"), 240)
    return int(field("ExitCode")), int(field("Restarts"))


def warn_midway(slurm, job, output):
    """Once it has saved some paths or a cell. It is slowed until it has taken the warning."""
    wait_until(lambda: Path(output + ".partial").exists()
               or Path(output).exists() and record("status", output)["done"])
    slurm("scancel", "--batch", "--signal=USR1", job)
    wait_until(lambda: "stopped by a signal" in Path("log").read_text())
    os.remove("slow")


@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_a_warned_job_requeues_itself_and_completes(slurm, launcher):
    output = AWKWARD + ".h5"
    job = submit(slurm, "--output", output, "--overwrite", DRIFT=slowed_program(),
                 DRIFT_LAUNCHER=launcher)
    warn_midway(slurm, job, output)
    assert outcome(slurm, job) == (0, 1), Path("log").read_text()
    runs = record("status", output)["history"].splitlines()
    assert len(runs) == 2 and all("2 ranks" in line for line in runs)
    assert sorted(os.listdir()) == [AWKWARD + ".conf", output, "bin", "log"]
    run("sweep", AWKWARD + ".conf", output="whole.h5", ranks=2)
    assert_same_bits(output, "whole.h5")


def test_a_map_of_spheres_is_requeued_and_completes(slurm):
    job = submit(slurm, "--output=map.h5", "--dimensions=3", "--engine=cvode", "--tolerance=1e-5",
                 DRIFT=slowed_program())
    warn_midway(slurm, job, "map.h5")
    assert outcome(slurm, job) == (0, 1), Path("log").read_text()
    run("sweep", AWKWARD + ".conf", dimensions=3, engine="cvode", tolerance=1e-5, output="whole.h5")
    assert_same_bits("map.h5", "whole.h5")
    assert record("status", "map.h5")["done"] == 36


def test_each_rank_has_the_processors_of_its_task(slurm):
    spy = script(f'echo "has $SLURM_CPUS_PER_TASK of $SRUN_CPUS_PER_TASK" >&2; exec "{DRIFT}" "$@"')
    job = submit(slurm, "--output=map.h5", "--threads=2", options=["--cpus-per-task=2"], DRIFT=spy)
    assert outcome(slurm, job) == (0, 0), Path("log").read_text()
    assert Path("log").read_text().count("has 2 of 2") == 2
    run("sweep", AWKWARD + ".conf", output="whole.h5", threads=1)
    assert_same_bits("map.h5", "whole.h5")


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
                  "--dx=linspace(2.5, 6, 500)", DRIFT_MAX_REQUEUES="0")
    assert outcome(slurm, last) == (75, 0)
    assert "which is the limit" in Path("log").read_text()


def test_the_program_is_told_the_time_limit(slurm):
    spy = script('echo "$@" now $(date +%s)')
    assert outcome(slurm, submit(slurm, DRIFT=spy)) == (0, 0)
    times = re.search(r"--deadline (\d+) now (\d+)", Path("log").read_text())
    assert 500 < int(times[1]) - int(times[2]) <= 555


def test_the_tasks_keep_what_the_script_sets_after_sbatch_export(slurm):
    text = (ROOT / "jobs/sweep.sbatch").read_text()
    Path("site.sbatch").write_text(re.sub("# module load.*", "export FROM_MODULE=kept", text))
    spy = script('echo "task has $FROM_MODULE"')
    job = slurm("sbatch", "--parsable", "-n2", "-olog", f"--export=DRIFT={spy}", "site.sbatch", "x")
    assert outcome(slurm, job) == (0, 0)
    assert Path("log").read_text().count("task has kept") == 2


def test_only_the_stopped_task_of_an_array_is_requeued(slurm):
    spy = script("""[ "$1" = sweep ] && [ "$SLURM_PROCID" = 0 ] || exit 0
        echo "$SLURM_ARRAY_TASK_ID" >>ran
        [ "$SLURM_ARRAY_TASK_ID${SLURM_RESTART_COUNT:-}" != 3 ] || echo 75 1 0 >"$4" """)
    job = submit(slurm, options=["--array=1-3%1"], DRIFT=spy)
    wait_until(lambda: os.path.exists("ran") and Path("ran").read_text().count("3") == 2)
    wait_until(lambda: not slurm("squeue", "-h", "-j", job))
    assert Path("ran").read_text().split() == ["1", "2", "3", "3"]


def test_mpirun_is_the_last_resort_and_no_launcher_is_explained(slurm):
    fast = ("--engine", "fast", "--output", "map.h5")
    spy = script(f'[ -n "$OMPI_COMM_WORLD_SIZE" ] && exec {DRIFT} "$@"; echo no plugin; exit 1')
    assert outcome(slurm, submit(slurm, *fast, DRIFT=spy)) == (0, 0)
    assert "with mpirun" in Path("log").read_text()
    assert "2 ranks" in record("status", "map.h5")["history"]
    assert outcome(slurm, submit(slurm, *fast, DRIFT=spy, DRIFT_LAUNCHER="srun")) == (2, 0)
    assert "srun --mpi=pmix:\nno plugin" in Path("log").read_text()


def test_a_program_that_always_dies_is_given_up(slurm):
    spy = script('[ "$1" = sweep ] || exit 0; : >"$4"; kill -9 $$')
    assert outcome(slurm, submit(slurm, DRIFT=spy)) == (1, 3)
    assert "4 times in a row" in Path("log").read_text()
    assert not list(Path().glob(".drift*"))


def test_it_is_also_given_up_in_a_folder_that_cannot_be_written(slurm: Callable[..., str]) -> None:
    """Not even root can make a file in /proc."""
    spy = os.path.abspath(script('[ "$1" = sweep ] || exit 0; : >"$4"; kill -9 $$'))
    job = submit(slurm, options=["--chdir=/proc", f"--output={os.getcwd()}/log"], DRIFT=spy,
                 TMPDIR=os.getcwd())
    assert outcome(slurm, job) == (1, 3)
    assert "without writing in /proc" in Path("log").read_text()
    assert not list(Path().glob("tmp.*"))
