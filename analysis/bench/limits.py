"""One run at each limit on the number of bodies, on two threads."""
from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .clouds import random_cloud
from .measure import command
from .schools import random_school, save_airfoil, save_shapes
from .swimmers import wandering_school


def _run(what: str, name: str, **keys: Any) -> None:
    run = command(name, threads=2, **keys)
    print(f"{what}: {run.seconds:.3g} s of processor time, {run.wall:.3g} s of wall time, "
          f"{run.megabytes:.0f} MB, {'done' if run.done else 'NOT done'}", flush=True)


def limits(folder: Path) -> None:
    def table(rows: Any) -> Path:
        np.savetxt(folder / "bodies.csv", rows, delimiter=",")
        return folder / "bodies.csv"

    _run("12 circles with model = prime", "area", cylinders=table(random_school(12)), model="prime")
    _run("10,000 circles to 1e-8", "area", cylinders=table(random_school(10000)), tolerance=1e-8)
    _run("a velocity among 1,000 circles, in MPFR", "velocity",
         cylinders=table(random_school(1000)), at="-5,-5")
    _run("1,000 ellipses", "area", cylinders=save_shapes(folder / "bodies.csv", 1000), aspect=0.3)
    for tolerance in (1e-4, 1e-6):
        _run(f"1,000 airfoils to {tolerance:g}", "area", outline=save_airfoil(folder),
             cylinders=save_shapes(folder / "bodies.csv", 1000, 10), tolerance=tolerance)
    _run("1,000 spheres", "volume", spheres=table(random_cloud(1000)))
    _run("20 spheroids", "volume", spheres=table(random_cloud(20)), aspect=0.5, tilt="20deg")
    np.save(folder / "tracks.npy", wandering_school(1000, 20, 320, sight=5))
    _run("a grid among 1,000 circles on tracks of 20 samples, with interaction = full",
         "displacement", tracks=folder / "tracks.npy", radius=1, x="linspace(0, 320, 100)",
         y="linspace(0, 320, 100)")
