"""The cluster of two-nodes.sh. Its commands get none of the tests' MPI settings."""
import contextlib
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from runs import DRIFT, ROOT, wait_until

STOCK = dict(PATH=f"{Path(DRIFT).parent}:/usr/sbin:/usr/bin", HOME="/root",
             OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")


def obstacle():
    """Why this machine cannot hold the cluster, or None."""
    if os.geteuid() != 0:
        return "two nodes need root"
    if not shutil.which("mfsmount", path=STOCK["PATH"]):
        return "two nodes need MooseFS"
    trial = subprocess.run(["unshare", "--net", "--uts", "--ipc", "--mount", "sh", "-c",
                            "ip link add v0 type veth peer name v1 && : <>/dev/fuse"],
                           env=STOCK, capture_output=True, text=True)
    return f"two nodes need namespaces and FUSE: {trial.stderr}" if trial.returncode else None


class Cluster:
    def __init__(self, folder):
        self.folder, self.here = folder, "/"

    def line(self, *words):
        return ["bash", ROOT / "tests/support/two-nodes.sh", self.folder, *map(str, words)]

    def control(self, *words):
        subprocess.run(self.line(*words), env=STOCK, check=True, stdin=subprocess.DEVNULL)

    def start(self, host, *words, **variables):
        return subprocess.Popen(
            self.line("on", host, *words), text=True, stdin=subprocess.DEVNULL,
            env={**STOCK, "WORKING_FOLDER": str(self.here), **variables},
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def run(self, host, *words, code=0, **variables):
        job = self.start(host, *words, **variables)
        output = job.communicate(timeout=300)[0]
        assert code is None or job.returncode == code, output
        return output.strip()

    def enter(self, name):
        """Makes a folder on the network file system, for all commands from now on."""
        self.run("head", "mkdir", self.folder / "shared" / name)
        self.here = self.folder / "shared" / name

    def field(self, job, name):
        return re.search(rf"\b{name}=(\w+)", self.run("head", "scontrol", "show", "job", job))[1]

    def processes(self, host: str) -> str:
        """Their command lines."""
        first = (self.folder / f"{host}.pid").read_text().strip()
        return self.run(host, "pgrep", "--list-full", "--ns", first, "--nslist", "net")

    def log(self):
        """It is in the test's own folder, since MooseFS makes a reader wait for writers."""
        return Path("log").read_text() if Path("log").exists() else ""

    def status(self):
        text = self.run("head", "drift", "status", "map.h5", "--format=json", code=None)
        return json.loads(text) if text.startswith("{") else dict(done=0, history="")

    def outcome(self, job):
        """Its last state."""
        wait_until(lambda: self.field(job, "JobState") in ("COMPLETED", "FAILED", "NODE_FAIL"),
                   400, pause=0.5)
        return self.field(job, "JobState")


@contextlib.contextmanager
def two_nodes():
    cluster = Cluster(Path(tempfile.mkdtemp(prefix="nodes")))
    try:
        cluster.control("up")
        yield cluster
    finally:
        cluster.here = "/"
        cluster.control("down")
        shutil.rmtree(cluster.folder, ignore_errors=True)
