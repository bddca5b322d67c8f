"""Puts libdrift into the package darwindrift. The Makefile builds it, and finds its libraries."""
from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILD = "build/python"
ADVICE = ("darwin-drift needs make, a C compiler, MPFR, SUNDIALS and LAPACK to build from its "
          "source; on Debian these are make gcc libmpfr-dev libsundials-dev liblapack-dev. "
          "A wheel from 'make wheel' needs none of them.")


class WithLibrary(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class BuildLibrary(build_ext):
    def run(self) -> None:
        if not shutil.which("make"):
            raise SystemExit("make was not found. " + ADVICE)
        flags = os.environ.get("CFLAGS", "-O2")
        # An editable install finds the library where plain make puts it.
        folder = "build" if self.inplace or self.editable_mode else f"{BUILD}/library"
        if subprocess.run(["make", f"-j{os.cpu_count()}", "library", f"BUILD={folder}",
                           f"CFLAGS={flags}"], cwd=ROOT).returncode:
            raise SystemExit("libdrift could not be built, for the reasons above. " + ADVICE)
        if folder != "build":
            package = Path(self.build_lib, "darwindrift")
            package.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / folder / "libdrift.so", package)


class ForAnyPython(bdist_wheel):
    """The library is loaded by ctypes, and knows nothing of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


if not sys.platform.startswith("linux"):
    raise SystemExit(f"darwin-drift supports only Linux, and this system is {sys.platform}. "
                     "Install it on a Linux machine, or in a virtual one such as WSL 2.")
setup(version=re.findall(r'DRIFT_VERSION "(.*)"', (ROOT / "include/drift/drift.h").read_text())[0],
      distclass=WithLibrary, cmdclass=dict(build_ext=BuildLibrary, bdist_wheel=ForAnyPython),
      options=dict(build=dict(build_base=BUILD)))
