"""The job script on two nodes, with a stock Slurm and a network file system."""
import os
import re
from pathlib import Path

import pytest
from runs import (FAULTS, ROOT, assert_same_bits, command, run, save_script, slowed_program, start,
                  wait_until)
from two_nodes import Cluster, obstacle, two_nodes

# It has overlap and a narrow gap. While it is slowed, it far outlasts the minute or two for which
# the master goes on alone before a restarted node is missed.
MAP = dict(dx="linspace(0.01, 6.01, 19)", dy="linspace(0, 5, 61)")
ENDLESS = command("sweep", dx="linspace(3, 6, 100)", dy="1,2", digits=1000, output="map.h5")


@pytest.fixture(scope="module")
def nodes():
    if obstacle():
        pytest.skip(obstacle())
    with two_nodes() as cluster:
        yield cluster


@pytest.fixture
def cluster(nodes, tmp_path):
    nodes.enter(tmp_path.name)
    yield nodes
    print(nodes.log())
    nodes.run("head", "scancel", "--user=root")


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """One rank's map, which is computed while the cluster waits."""
    path = tmp_path_factory.mktemp("unbroken") / "map.h5"
    with start("sweep", output=path, **MAP) as job:
        yield lambda: job.wait() or path


def submit(cluster, *words, **variables):
    return cluster.run("head", "sbatch", "--parsable", "--nodes=2", "--ntasks=2",
                       f"--output={os.getcwd()}/log", ROOT / "jobs/sweep.sbatch", *words,
                       **variables)


def await_work(cluster, runs):
    """Until the job has been started so often, and its last run is finishing cells."""
    def working():
        logs = cluster.log().split("starting the ranks")[runs:]
        return logs and re.search(r"\d+:\d\d left", logs[0])

    wait_until(working, 240)
    assert not re.search("is (already )?finished", cluster.log())


def reboot(cluster, node, how):
    cluster.control("crash", node, how)
    if how == "silently":
        wait_until(lambda: "down" in cluster.run("head", "sinfo", "-h", "-n", node, "-o%t"),
                   pause=0.5)
    cluster.control("boot", node)


@pytest.mark.parametrize("launcher,how", [("", "loudly"), ("mpirun", "silently")],
                         ids=["srun", "mpirun"])
def test_a_map_survives_pre_emption_and_the_crash_of_either_node(cluster, unbroken, launcher, how):
    job = submit(cluster, *command(output="map.h5", **MAP)[1:], DRIFT_LAUNCHER=launcher,
                 PATH=f"{slowed_program().parent}:/usr/sbin:/usr/bin")
    await_work(cluster, 1)
    cluster.run("head", "sbatch", "--partition=urgent", "--nodes=2", "--output=/dev/null",
                "--wrap=true")
    await_work(cluster, 2)
    reboot(cluster, "n2", how)
    await_work(cluster, 3)
    reboot(cluster, "n1", how)
    os.remove("slow")
    assert cluster.outcome(job) == "COMPLETED"
    runs = cluster.status()["history"].splitlines()
    assert len(runs) == 4 and all(" on n1: 2 ranks" in line for line in runs)
    assert launcher or "with srun --mpi=pmix" in cluster.log()
    assert "taking over" in cluster.log() and "one rank does" not in cluster.log()
    assert cluster.run("head", "ls", "-A").split() == ["map.h5"]
    cluster.run("head", "cp", "map.h5", os.getcwd())
    assert_same_bits("map.h5", unbroken())


def test_a_node_that_restarts_unnoticed_is_found_without_polling(cluster: Cluster) -> None:
    """The stand-in's tasks never talk to each other, so only the script can miss one. As in the
    program, one makes the report: MooseFS may refuse a file that two nodes create at once."""
    save_script("bin/drift", '[ "$1" = sweep ] && [ -z "$SLURM_RESTART_COUNT" ] || exit 0\n'
                             '[ "$SLURM_PROCID" != 0 ] || : >"$4"; exec sleep 999')
    save_script("bin/scontrol", f'echo "$1" >>{os.getcwd()}/asked; exec /usr/bin/scontrol "$@"')
    job = submit(cluster, "x", PATH=f"{os.getcwd()}/bin:/usr/bin")
    wait_until(lambda: "sleep 5" in cluster.processes("n2"), pause=0.5)
    cluster.control("crash", "n2", "silently")
    cluster.control("boot", "n2")
    assert cluster.outcome(job) == "COMPLETED" and cluster.field(job, "Restarts") == "1"
    assert Path("asked").read_text() == "requeue\n"


@pytest.mark.parametrize("flock", [{}, {**FAULTS, "FAULT_FLOCK": "1"}], ids=["shared", "local"])
def test_a_second_job_on_the_other_node_is_refused(cluster, flock):
    first = cluster.start("n1", *ENDLESS, "--max-time=6s", **flock)
    wait_until(lambda: cluster.status()["history"], pause=0.1)
    refusal = cluster.run("n2", *ENDLESS, code=2, **flock)
    assert re.search(r"another job: it is held by process \d+ on n1$", refusal)
    assert "lack of time" in first.communicate()[0] and first.returncode == 75
    assert len(cluster.status()["history"].splitlines()) == 1


def test_scratch_that_is_local_to_each_node(cluster):
    keys = dict(dx="linspace(3, 6, 6)", dy="linspace(1, 6, 6)", tolerance=1e-6)
    output = cluster.folder / "local/map.h5"
    cluster.run("n2", *command("sweep", output=output, max_time="0.01s", **keys), code=75)
    assert cluster.outcome(submit(cluster, *command(output=output, **keys)[1:])) == "COMPLETED"
    assert "rank 1 does not see the file" in cluster.log()
    cluster.run("n1", "cp", output, os.getcwd())
    run("sweep", output="alone.h5", **keys)
    assert_same_bits("map.h5", "alone.h5")
