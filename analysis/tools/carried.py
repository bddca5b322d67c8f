"""Which package each library of a wheel came from, and the texts of that package's licence."""
from __future__ import annotations

import json
import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterator

GCC_RUNTIME = "GPL-3.0-or-later WITH GCC-exception-3.1"
# By the start of a library's name: its project, and its licence as an SPDX expression.
PROJECTS = {
    "libblas": ("BLAS", "BSD-3-Clause"),
    "libgfortran": ("GCC's Fortran runtime", GCC_RUNTIME),
    "libgmp": ("GMP", "LGPL-3.0-or-later OR GPL-2.0-or-later"),
    "liblapack": ("LAPACK", "BSD-3-Clause"),
    "libmpfr": ("MPFR", "LGPL-3.0-or-later"),
    "libopenblas": ("OpenBLAS", "BSD-3-Clause"),
    "libquadmath": ("GCC's libquadmath", "LGPL-2.1-or-later"),
    "libsundials": ("SUNDIALS", "BSD-3-Clause"),
}
DEBIAN_COMMON = Path("/usr/share/common-licenses")
# conda-forge's packages of MPFR, GMP and GCC's libraries leave out these texts, on which their
# licences rest. Other packages of the environment have them, and they are found by their titles.
GNU_TITLES = {"GPL-3": "GNU GENERAL PUBLIC LICENSE Version 3,",
              "LGPL-3": "GNU LESSER GENERAL PUBLIC LICENSE Version 3,",
              "LGPL-2.1": "GNU LESSER GENERAL PUBLIC LICENSE Version 2.1,"}


@dataclass
class Package:
    name: str
    version: str
    distributor: str
    sources: str  # a sentence that says how to get them
    texts: dict[str, Path] = field(default_factory=dict)  # by their names in the wheel


def project_of(library: str) -> tuple[str, str]:
    """The name and the licence of the project that makes this library."""
    return next((project for start, project in PROJECTS.items() if library.startswith(start)),
                (library.split(".")[0], "See its package's text"))


def package_of(library: Path) -> Package:
    for folder in library.parents:
        if (folder / "conda-meta").is_dir():
            return _conda_package(library, folder)
    return _debian_package(library)


def _debian_package(library: Path) -> Package:
    try:
        # By its name alone, since dpkg may know /usr/lib as /lib.
        name = subprocess.check_output(["dpkg-query", "-S", f"*/{library.name}"],
                                       text=True).split(":")[0]
    except (OSError, subprocess.CalledProcessError):
        raise SystemExit(f"{library} is from no package of Debian or conda, so its licence is not "
                         "known. Use 'make wheel-portable', or 'pip install .'.") from None
    version = subprocess.check_output(["dpkg-query", "-W", "-f", "${Version}\n", name], text=True)
    notice = Path("/usr/share/doc", name, "copyright")
    cited = re.findall(rf"{DEBIAN_COMMON}/([\w.-]*\w)", notice.read_text(errors="replace"))
    texts = {text: DEBIAN_COMMON / text for text in cited if (DEBIAN_COMMON / text).exists()}
    return Package(name, version.split()[0], "Debian", "'apt-get source' gives their sources.",
                   {f"{name}.txt": notice, **texts})


def _conda_package(library: Path, prefix: Path) -> Package:
    records = [json.loads(file.read_text()) for file in sorted(prefix.glob("conda-meta/*.json"))]
    owners = [record for record in records if str(library.relative_to(prefix)) in record["files"]]
    if not owners:
        raise SystemExit(f"{library} is from no conda package, so its licence is not known.")
    owner = owners[0]
    texts = {f"{owner['name']}/{name}": file for name, file in _conda_texts(owner, prefix)}
    if not texts:
        raise SystemExit(f"The licence of {owner['name']} is not in conda's cache of packages. "
                         f"Remove {prefix}, so that it is fetched again.")
    if "GPL" in owner["license"]:
        everything = [file for record in records for _, file in _conda_texts(record, prefix)]
        texts.update({name: _titled(title, everything) for name, title in GNU_TITLES.items()})
    channel = owner["channel"].removesuffix("/" + owner["subdir"]).split("/")[-1]
    return Package(owner["name"], f"{owner['version']} {owner['build']}", channel,
                   "The recipe in each package's info/recipe names its sources.", texts)


def _conda_texts(record: dict[str, Any], prefix: Path) -> Iterator[tuple[str, Path]]:
    """Most stay in the cache of packages, but GCC's are installed."""
    cached = Path(record["link"]["source"], "info/licenses")
    yield from ((str(file.relative_to(cached)), file)
                for file in sorted(cached.rglob("*")) if file.is_file())
    yield from ((Path(name).name, prefix / name)
                for name in record["files"] if name.startswith("share/licenses/"))


def _titled(title: str, files: list[Path]) -> Path:
    for file in files:
        if " ".join(file.read_text(errors="replace").split()).startswith(title):
            return file
    raise SystemExit(f"No package of this conda environment has the text that begins '{title}'.")
