"""What a second thread gains, in the wall time of whole commands."""
from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .clouds import random_cloud
from .measure import command
from .schools import random_school
from .tracks import RADIUS, fish_places

REPEATS = 3


def _gain(what: str, name: str, **keys: Any) -> None:
    times = [[command(name, threads=count, **keys).wall for count in (1, 2)]
             for _ in range(REPEATS)]
    one, two = np.min(times, axis=0)
    print(f"{what}: two threads are {one / two:.3g} times as fast as one "
          f"({one:.2f} s, {two:.2f} s)", flush=True)


def threads(folder: Path, record: Path | None) -> None:
    table, fish = folder / "bodies.csv", fish_places(record)
    np.savetxt(table, random_school(1000), delimiter=",")
    _gain("1,000 circles to 1e-8", "area", cylinders=table, tolerance=1e-8)
    _gain("a pair's displacement of 500 by 500 points, L = 10", "displacement", dx=3, dy=1,
          distance=10, x="linspace(-5, 15, 500)", y="linspace(-4, 5, 500)")
    np.savetxt(table, random_cloud(100), delimiter=",")
    _gain("100 spheres", "volume", spheres=table)
    np.save(folder / "fish.npy", fish)
    keys: dict[str, Any] = dict(tracks=folder / "fish.npy", radius=RADIUS, interaction="none")
    x, y = (f"linspace({low}, {high}, 100)"
            for low, high in zip(np.nanmin(fish, axis=(0, 1)), np.nanmax(fish, axis=(0, 1))))
    _gain("the fish: 100 by 100 displacements", "displacement", x=x, y=y, **keys)
    _gain("the fish: mixing", "mixing", **keys)
