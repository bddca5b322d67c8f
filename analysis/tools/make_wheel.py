"""python make_wheel.py FOLDER [PLATFORM]: a wheel that carries its libraries, and their licences.

It runs in an environment that has build, auditwheel, patchelf and wheel, as the Makefile arranges.
The compiler on PATH and its libraries may be Debian's or conda-forge's. With a PLATFORM, such as
manylinux_2_28_x86_64, auditwheel refuses a wheel that needs a newer system.
"""
from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from carried import package_of, project_of

ROOT = Path(__file__).resolve().parents[2]


def run(module: str, *words: object) -> None:
    tools = str(Path(sys.executable).parent)
    subprocess.run([sys.executable, "-m", module, *map(str, words)], check=True,
                   env={**os.environ, "PATH": tools + os.pathsep + os.environ["PATH"]})


def originals(plain: Path, unpacked: Path) -> list[Path]:
    """The files of this machine whose code is in the repaired wheel."""
    library = zipfile.ZipFile(plain).extract("darwindrift/libdrift.so", plain.parent)
    loaded = re.findall(r"=> (/.*) \(0x", subprocess.check_output(["ldd", library], text=True))
    by_name = {file.name: file for file in (Path(path).resolve() for path in loaded)}
    # auditwheel has put a hash into each name.
    files = [by_name[re.sub(r"-[0-9a-f]{8}(?=\.)", "", file.name)]
             for file in sorted(unpacked.glob("*.libs/*"))]
    if not any("sundials" in file.name for file in files):  # see embed-sundials.sh
        archive = subprocess.check_output(["cc", "-print-file-name=libsundials_cvode.a"], text=True)
        files.append(Path(archive.strip()).resolve())
    return files


def add_licences(unpacked: Path, libraries: list[Path]) -> None:
    """Copies the texts, and lists them in the metadata with a statement of what is carried."""
    packages = [package_of(library) for library in libraries]
    rows = {"| {} | {} | {p.distributor}'s {p.name} {p.version} |".format(
        *project_of(library.name), p=package) for library, package in zip(libraries, packages)}
    statement = "\n".join([
        "## Libraries that this wheel carries", "",
        "| library | licence | package |", "| --- | --- | --- |", *sorted(rows), "",
        "These licences are those of the libraries, and not of drift. Their texts are in the "
        "`licenses` folder of the wheel's `dist-info`. The libraries' code is unchanged, and those "
        "in `darwin_drift.libs` may be replaced. "
        + " ".join(sorted({package.sources for package in packages})), ""])

    info, = unpacked.glob("*.dist-info")
    texts = {name: file for package in packages for name, file in package.texts.items()}
    for name, file in texts.items():
        (info / "licenses" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, info / "licenses" / name)
    (info / "licenses/README.txt").write_text(statement)
    fields, description = (info / "METADATA").read_text("utf-8").split("\n\n", 1)
    fields += "".join(f"\nLicense-File: {name}" for name in ["README.txt", *sorted(texts)])
    (info / "METADATA").write_text(f"{fields}\n\n{description}\n{statement}", "utf-8")


def main(folder: Path, platform: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        run("build", "--outdir", scratch / "plain", ROOT)  # the wheel, by way of the source archive
        plain, = scratch.glob("plain/*.whl")
        # conda-forge's libraries come with their debugging symbols, which double the wheel's size.
        run("auditwheel", "repair", "--strip", *(["--plat", platform] if platform else []),
            "-w", scratch / "whole", plain)
        run("wheel", "unpack", "-d", scratch / "unpacked", *scratch.glob("whole/*.whl"))
        unpacked, = scratch.glob("unpacked/*")
        add_licences(unpacked, originals(plain, unpacked))
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob("darwin_drift-*"):
            old.unlink()
        run("wheel", "pack", "-d", folder, unpacked)
        shutil.copy(next(scratch.glob("plain/*.tar.gz")), folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
