"""The share of a core's peak that each vector kernel reaches, in ordinary commands.

A command is run twice. One program samples the time in each kernel's own code, and the other counts
its floating-point operations, as instrument.py says. The counts are the same in every run, since
the work is. They include the operations of idle lanes.
"""
from __future__ import annotations

import subprocess
from pathlib import Path
from typing import Any, Iterator

import numpy as np

from driftplot.program import find_program

from .clouds import random_cloud
from .measure import rectangle
from .schools import random_school, save_airfoil, save_shapes
from .swimmers import wandering_school

LEAST_SHARE = 0.02  # of a command's time, for a kernel to be listed
Command = tuple[str, str, dict[str, Any]]  # what it is, its name and its keys


def _saved(path: Path, rows: Any, header: str) -> Path:
    np.savetxt(path, rows, delimiter=",", header=header, comments="")
    return path


def _tracks(path: Path, count: int, samples: int, side: float) -> Path:
    places = wandering_school(count, samples, side, sight=5)
    labels = np.indices((samples, count)).reshape(2, -1).T
    return _saved(path, np.c_[labels, places.reshape(-1, 2)], "frame,id,x,y")


def _commands(folder: Path) -> Iterator[Command]:
    table, output = folder / "bodies.csv", folder / "bench.h5"
    pairs = dict(output=output, engine="fast")
    yield "pairs in open water", "sweep", dict(pairs, **rectangle(70, 70))
    yield "pairs near contact", "sweep", dict(pairs, separation="linspace(2.001, 2.05, 20)",
                                              angle="linspace(0deg, 90deg, 20)")
    yield "a passage of a pair", "displacement", dict(
        engine="fast", dx=4, dy=3, distance=10, x="linspace(-9, 19, 200)", y="linspace(-5, 9, 200)")
    yield "pairs of ellipses", "sweep", dict(output=output, aspect="linspace(0.2, 0.8, 200)",
                                             dx=3, dy=2)
    yield "200 circles", "area", dict(cylinders=_saved(table, random_school(200), "x,y"),
                                      tolerance=1e-8)
    yield "200 ellipses", "area", dict(cylinders=save_shapes(table, 200), aspect=0.3,
                                       tolerance=1e-6)
    yield "an airfoil", "area", dict(outline=save_airfoil(folder), tolerance=1e-7)
    yield "a pair's mixing", "sweep", dict(output=output, distance="0.1,1,10,100",
                                           **rectangle(15, 15))
    yield "pairs of spheres", "sweep", dict(output=output, dimensions=3, **rectangle(8, 8))
    yield "20 spheres", "volume", dict(spheres=_saved(table, random_cloud(20), "x,y,z"))
    yield "200 spheres", "volume", dict(spheres=_saved(table, random_cloud(200), "x,y,z"),
                                        tolerance=1e-2)
    for interaction, side in (("none", 100), ("full", 60)):
        yield f"30 tracks, {interaction}", "displacement", dict(
            tracks=_tracks(table, 30, 40, 50), radius=1, interaction=interaction,
            x=f"linspace(0, 50, {side})", y=f"linspace(0, 50, {side})")


def _probe(form: str, command: str, keys: dict[str, Any]) -> dict[str, tuple[float, float]]:
    """Each kernel's seconds and operations."""
    if "output" in keys:
        keys["output"].unlink(missing_ok=True)
    done = subprocess.run([Path(find_program()).parent / f"analysis/bench/drift-{form}", command,
                           "--threads=1", *(f"--{key}={value}" for key, value in keys.items())],
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr)
    lines = [line.split() for line in done.stderr.splitlines() if line.startswith("kernel ")]
    return {name: (float(seconds), float(count)) for _, name, seconds, count in lines}


def kernels(folder: Path) -> None:
    if "baseline" in subprocess.check_output([find_program(), "--version"], text=True):
        print("only the kernels for AVX2 and AVX-512 can be counted, so this part is left out")
        return
    for what, command, keys in _commands(folder):
        timed, counted = (_probe(form, command, keys) for form in ("timed", "counted"))
        whole = timed.pop("all")[0]
        rates = {name: counted[name][1] / timed[name][0] for name in timed if name in counted}
        peak_name, = (name for name in rates if "/peak_" in name)
        peak = rates.pop(peak_name)
        print(f"{what}: {whole:.2f} s; the peak with {peak_name.rsplit('_')[-1]} is "
              f"{1e-9 * peak:.0f} Gflop/s")
        for name in sorted(rates, key=timed.__getitem__, reverse=True):
            if timed[name][0] >= LEAST_SHARE * whole:
                print(f"  {name.rsplit('_', 1)[0].removeprefix('src/')}: "
                      f"{timed[name][0] / whole:.0%} of the time, at {1e-9 * rates[name]:.0f} "
                      f"Gflop/s or {rates[name] / peak:.0%} of the peak")
