"""The bodies of a sweep's cells, from its file alone."""
from __future__ import annotations

import contextlib
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Iterator, Sequence

import numpy as np

from darwindrift import DriftNote, Flow

from .program import Arrangement, as_arrangement
from .sweep import Array, Sweep

ELEMENT_MARK = "999 999\n"


@dataclass(frozen=True)
class Body:
    place: complex
    radius: float  # or with by_area, that of a circle of the same area, or sphere of that volume
    aspect: float = 1
    tilt: float = 0
    outline: int = 0  # the number of its file, from 1
    by_area: bool = False
    z: float = 0
    pitch: float = 0

    def alone(self) -> Body:
        moved = replace(self, place=0, z=0)
        return moved if self.outline or self.aspect != 1 else replace(moved, tilt=0, pitch=0)


def cell_keys(sweep: Sweep, row: int, column: int) -> dict[str, float]:
    keys = {name: sweep.attributes[name] for name in
            ("separation", "angle", "dx", "dy", "rotation", "aspect", "tilt", "wake", "pitch",
             "squirmer")
            if name in sweep.attributes}
    return {**keys, **dict(zip(filter(None, sweep.names), (sweep.x[column], sweep.y[row])))}


def cell_bodies(sweep: Sweep, row: int, column: int) -> list[Body]:
    """A pair is the table (0, 0), (-1, 1), stretched by dx and dy."""
    keys = cell_keys(sweep, row, column)
    stretch = (keys["separation"] * np.exp(1j * keys["angle"]) if "angle" in keys
               else complex(keys.get("dx", 1), keys.get("dy", 1)))
    rotation = keys.get("rotation", 0)

    def placed(x: float, y: float, radius: float, shape: Array, **more: Any) -> Body:
        aspect, has_tilt, tilt, *_, by_area = shape
        return Body(complex(x * stretch.real, y * stretch.imag) * np.exp(1j * rotation), radius,
                    aspect or keys.get("aspect", 1),
                    (tilt if has_tilt else keys.get("tilt", 0)) + rotation,
                    by_area=bool(by_area), **more)

    if sweep.spheres is not None:
        shapes = np.zeros((len(sweep.spheres), 6)) if sweep.spheroids is None else sweep.spheroids
        return [placed(x, y, radius, shape, z=z,
                       pitch=shape[4] if shape[3] else keys.get("pitch", 0))
                for (x, y, z, radius), shape in zip(sweep.spheres, shapes)]
    table = np.array([[0, 0, 1], [-1, 1, 1]]) if sweep.cylinders is None else sweep.cylinders
    shapes = np.zeros((len(table), 5)) if sweep.shapes is None else sweep.shapes
    return [placed(x, y, radius, shape, outline=int(shape[3]))
            for (x, y, radius), shape in zip(table, shapes)]


def _flow_in_space(bodies: Sequence[Body]) -> Flow:
    x, y, z, radius, aspect, tilt, pitch = np.transpose([
        (b.place.real, b.place.imag, b.z, b.radius, b.aspect, b.tilt, b.pitch) for b in bodies])
    if bodies[0].by_area:
        radius /= np.cbrt(aspect ** 2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DriftNote)
        return Flow.spheres(dict(x=x, y=y, z=z, radius=radius, aspect=aspect, tilt=tilt,
                                 pitch=pitch))


def _outline_text(rows: Array) -> str:
    return ELEMENT_MARK.join(
        "".join(f"{x:.17g} {y:.17g}\n" for x, y in rows[rows[:, 1] == element, 2:])
        for element in np.unique(rows[:, 1]))


@contextlib.contextmanager
def arranged(sweep: Sweep, bodies: Sequence[Body]) -> Iterator[Arrangement]:
    """Through a table and outlines that last as long as the context."""
    if sweep.dimensions == 3:
        yield as_arrangement(_flow_in_space(bodies))
        return
    with tempfile.TemporaryDirectory() as folder:
        lines = [f"x,y,{'area' if bodies[0].by_area else 'radius'},aspect,tilt (rad),outline"]
        for b in bodies:
            size = np.pi * b.radius ** 2 if b.by_area else b.radius
            numbers = (b.place.real, b.place.imag, size, b.aspect, b.tilt)
            lines.append("".join(f"{n:.17g}," for n in numbers)
                         + f"{b.outline}.dat" * bool(b.outline))
        Path(folder, "bodies.csv").write_text("\n".join(lines) + "\n")
        used = {b.outline for b in bodies} - {0}
        for number in used:
            assert sweep.outlines is not None
            Path(folder, f"{number}.dat").write_text(
                _outline_text(sweep.outlines[sweep.outlines[:, 0] == number]))
        yield Arrangement(["--curve=" + sweep.attributes.get("curve", "auto")] * bool(used),
                          cylinders=Path(folder, "bodies.csv"))


@contextlib.contextmanager
def cell_arrangement(sweep: Sweep, row: int, column: int) -> Iterator[Arrangement]:
    keys = cell_keys(sweep, row, column)
    if "wake" in keys or (sweep.cylinders is None and sweep.spheres is None):
        yield Arrangement([f"--{name}={value:.17g}" + "rad" * (name == "angle")
                           for name, value in keys.items()])
        return
    with arranged(sweep, cell_bodies(sweep, row, column)) as arrangement:
        yield arrangement
