"""python make_wheel.py FOLDER: a wheel that carries its libraries, and their licences.

It runs in an environment that has build, auditwheel, patchelf and wheel, as `make wheel` arranges.
"""
from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMON = Path("/usr/share/common-licenses")
# It may be linked statically, and then no file in the wheel tells of it.
ALWAYS = ("libsundials-dev",)


def run(module: str, *words: object) -> None:
    tools = str(Path(sys.executable).parent)
    subprocess.run([sys.executable, "-m", module, *map(str, words)], check=True,
                   env={**os.environ, "PATH": tools + os.pathsep + os.environ["PATH"]})


def package_of(carried: str) -> str:
    """auditwheel has put a hash into the file's name."""
    name = re.sub(r"-[0-9a-f]{8}(?=\.)", "", carried)
    owners = subprocess.run(["dpkg-query", "-S", f"*/{name}"], capture_output=True,
                            text=True).stdout
    if not owners:
        raise SystemExit(f"{name} is from no Debian package, so its licence is not known")
    return owners.split(":")[0]


def add_licences(unpacked: Path) -> None:
    folder, = (info / "licenses" for info in unpacked.glob("*.dist-info"))
    folder.mkdir(exist_ok=True)
    packages = {*ALWAYS, *(package_of(file.name) for file in unpacked.glob("*.libs/*"))}
    for package in sorted(packages):
        text = Path("/usr/share/doc", package, "copyright").read_text(errors="replace")
        (folder / f"{package}.txt").write_text(text)
        for name in re.findall(rf"{COMMON}/([\w.-]*\w)", text):
            if (COMMON / name).exists():
                shutil.copy(COMMON / name, folder)
    versions = subprocess.check_output(["dpkg-query", "-W", *sorted(packages)], text=True)
    (folder / "README.txt").write_text(
        "This wheel carries libraries from these Debian packages, with their code unchanged. "
        "'apt-get source' gives their sources. Those in darwin_drift.libs may be replaced.\n\n"
        + versions)


def main(folder: Path) -> None:
    if not shutil.which("dpkg-query"):
        raise SystemExit("The licences come from Debian's packages. Elsewhere, use pip wheel.")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        run("build", "--outdir", scratch / "plain", ROOT)  # the wheel, by way of the source archive
        run("auditwheel", "repair", "-w", scratch / "whole", *scratch.glob("plain/*.whl"))
        run("wheel", "unpack", "-d", scratch / "unpacked", *scratch.glob("whole/*.whl"))
        unpacked, = scratch.glob("unpacked/*")
        add_licences(unpacked)
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob("darwin_drift-*"):
            old.unlink()
        run("wheel", "pack", "-d", folder, unpacked)
        shutil.copy(next(scratch.glob("plain/*.tar.gz")), folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
