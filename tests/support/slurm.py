"""A private Slurm on the loopback interface. As it comes, it has no MPI plugin."""
import contextlib
import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from runs import wait_until


def free_ports(count):
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket()) for _ in range(count)]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in sockets]


def configuration(folder):
    host, user = socket.gethostname().split(".")[0], getpass.getuser()
    controller, node = free_ports(2)
    lines = dict(
        ClusterName="drift", SlurmctldHost=f"{host}(127.0.0.1)",
        SlurmctldPort=controller, SlurmdPort=node, SlurmUser=user,
        SlurmdUser=user, AuthType="auth/munge", MailProg="/bin/true",
        CommunicationParameters="NoCtldInAddrAny,NoInAddrAny",
        AuthInfo=f"socket={folder}/munge.sock,cred_expire=5",
        StateSaveLocation=folder / "state", SlurmdSpoolDir=folder / "spool",
        SlurmctldPidFile=folder / "ctld.pid", SlurmdPidFile=folder / "d.pid",
        ProctrackType="proctrack/linuxproc", TaskPlugin="task/none",
        SelectType="select/cons_tres", SelectTypeParameters="CR_CPU",
        SlurmdParameters="config_overrides", ReturnToService=2, KillWait=5,
        SchedulerParameters="batch_sched_delay=0,sched_interval=1",
        NodeName=f"{host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=4000",
        PartitionName="all Nodes=ALL Default=YES State=UP")
    return "".join(f"{key}={value}\n" for key, value in lines.items())


@contextlib.contextmanager
def private_slurm():
    """Yields a function that runs one of Slurm's commands."""
    folder = Path(tempfile.mkdtemp(prefix="slurm"))
    folder.chmod(0o755)
    (folder / "slurm.conf").write_text(configuration(folder))
    env = {**os.environ, "SLURM_CONF": str(folder / "slurm.conf"),
           "PATH": os.environ["PATH"] + ":/usr/sbin"}
    daemons = []

    def call(*words, check=True, **variables):
        return subprocess.run(
            list(map(str, words)), env={**env, **variables}, check=check,
            capture_output=True, text=True).stdout.strip()

    def spawn(*words):
        with open(folder / f"{words[0]}.log", "w") as log:
            daemons.append(subprocess.Popen(words, env=env, stdout=log,
                                            stderr=log))

    try:
        call("mungekey", "-c", "-k", folder / "key")
        spawn("munged", "-F", "-f", f"--socket={folder}/munge.sock", *(
            f"--{name}-file={folder}/{name}" for name in ("key", "pid", "seed")))
        wait_until((folder / "munge.sock").exists)
        spawn("slurmctld", "-D")
        spawn("slurmd", "-D")
        wait_until(lambda: call("sinfo", "-h", "-o%T", check=False) == "idle")
        yield call
    finally:
        if len(daemons) == 3:
            call("scancel", "--partition=all", check=False)
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()
        shutil.rmtree(folder, ignore_errors=True)
