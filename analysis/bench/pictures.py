"""What pictures cost, and the computations on many points that they and other scripts make."""
from __future__ import annotations

import os
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from darwindrift import Flow

from .cases import Report
from .schools import random_school, save_airfoil

REPEATS = 2
PASSAGE = ["--distance=10"]
PICTURES: dict[str, list[str]] = dict(
    bodies=[], profiles=[], paths=[], animation=[], displacement=PASSAGE,
    stripes=PASSAGE, mixing=[], distribution=[*PASSAGE, "--density=0.001"])


def _school(folder: Path, count: int) -> Path:
    np.savetxt(folder / "school.csv", random_school(count), delimiter=",")
    return folder / "school.csv"


def _picture_seconds(folder: Path, name: str, bodies: str) -> float:
    """The least processor time of a whole drift-plot, with Python's start."""
    output = folder / ("picture.gif" if name == "animation" else "picture.png")
    times = []
    for _ in range(REPEATS):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, "-m", "driftplot", name, bodies, *PICTURES[name],
                        f"--output={output}"], check=True, capture_output=True,
                       env={**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])})
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


def _own_distances(report: Report) -> None:
    flow, seconds = Flow.pair(3, 1), []
    for count in (10_000, 100_000):
        x, y, distance = np.random.default_rng(1).uniform(-8, 8, (3, count))
        start = time.process_time()
        flow.displacement(x, y, distance)
        seconds.append(time.process_time() - start)
        report.line(f"Python's displacement of {count} points, each with its distance", seconds[-1])
    print(f"that time grows like N^{np.log10(seconds[1] / seconds[0]):.2f}")


def pictures(folder: Path, yardstick: str | None) -> None:
    report = Report(yardstick)
    report.command("velocity of 1000 circles on 100 by 100 points, with --engine fast", "velocity",
                   cylinders=_school(folder, 1000), engine="fast", x="linspace(0, 180, 100)",
                   y="linspace(0, 180, 100)")
    _own_distances(report)
    for what, bodies in (("an airfoil", f"--outline={save_airfoil(folder)}"),
                         ("50 circles", f"--cylinders={_school(folder, 50)}")):
        for name in PICTURES:
            report.line(f"{name} of {what}", _picture_seconds(folder, name, bodies))
    report.line("bodies of 10000 circles",
                _picture_seconds(folder, "bodies", f"--cylinders={_school(folder, 10000)}"))
