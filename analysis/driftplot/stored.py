"""The bodies of a sweep's cells, from what the sweep itself holds."""
from __future__ import annotations

import contextlib
import shutil
import tempfile
import weakref
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Iterator, Sequence

import numpy as np

from .sweep import Array, DriftError, Sweep

ELEMENT_MARK = "999 999\n"
SHAPE_KEYS = ("radius", "aspect", "tilt", "pitch", "rotation")  # they change a body, or turn it
CELL_KEYS = ("separation", "angle", "dx", "dy", "wake", "squirmer", *SHAPE_KEYS)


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

    def shape(self) -> Body:
        """The same at the origin, with a radius of 1."""
        unit = replace(self, place=0, z=0, radius=1)
        return unit if self.outline or self.aspect != 1 else replace(unit, tilt=0, pitch=0)


def of_tracks(sweep: Sweep) -> bool:
    return sweep.attributes.get("family") == "tracks" and "passage_mixing" in sweep.maps


def is_steady(sweep: Sweep) -> bool:
    """Whether its bodies all move towards +x, and so are neither on tracks nor an extension's."""
    return sweep.attributes.get("family", "tracer") == "tracer"


def table_of(sweep: Sweep) -> Array | None:
    """Rows of x, y, in space z, and radius. A plain pair, a wake and a squirmer have none."""
    return sweep.cylinders if sweep.spheres is None else sweep.spheres


def unit_of(sweep: Sweep, what: str) -> str:
    """Of "length" or of "time". It is empty if it is not known."""
    return str(sweep.attributes.get(f"{what}_unit", ""))


def cell_keys(sweep: Sweep, row: int, column: int) -> dict[str, float]:
    own = unit_of(sweep, "length")
    for name in set(sweep.names) - set(sweep.angles):
        if name in CELL_KEYS and sweep.units.get(name, own) != own:
            raise DriftError(f"this sweep's {name} was changed to {sweep.units[name]}, and its "
                             "bodies were not; draw the sweep as it was made, which takes a "
                             "--length-unit")
    keys = {name: sweep.attributes[name] for name in CELL_KEYS if name in sweep.attributes}
    keys.update(zip(filter(None, sweep.names), (sweep.x[column], sweep.y[row])))
    return {"angle": 0, **keys} if "separation" in keys else keys  # a default is not stored


def cell_bodies(sweep: Sweep, row: int, column: int) -> list[Body]:
    """A pair is the table (0, 0), (-1, 1), stretched by dx and dy. A radius or an aspect of 0 in
    the table stands for the key's."""
    keys = cell_keys(sweep, row, column)
    stretch = (keys["separation"] * np.exp(1j * keys["angle"]) if "angle" in keys
               else complex(keys.get("dx", 1), keys.get("dy", 1)))
    rotation = keys.get("rotation", 0)

    def placed(x: float, y: float, radius: float, shape: Array, **more: Any) -> Body:
        aspect, has_tilt, tilt, *_, by_area = shape
        return Body(complex(x * stretch.real, y * stretch.imag) * np.exp(1j * rotation),
                    radius or keys.get("radius", 1), aspect or keys.get("aspect", 1),
                    (tilt if has_tilt else keys.get("tilt", 0)) + rotation,
                    by_area=bool(by_area), **more)

    if sweep.spheres is not None:
        shapes = np.zeros((len(sweep.spheres), 6)) if sweep.spheroids is None else sweep.spheroids
        return [placed(x, y, radius, shape, z=z,
                       pitch=shape[4] if shape[3] else keys.get("pitch", 0))
                for (x, y, z, radius), shape in zip(sweep.spheres, shapes)]
    table = np.array([[0, 0, 0], [-1, 1, 0]]) if sweep.cylinders is None else sweep.cylinders
    shapes = np.zeros((len(table), 5)) if sweep.shapes is None else sweep.shapes
    return [placed(x, y, radius, shape, outline=int(shape[3]))
            for (x, y, radius), shape in zip(table, shapes)]


class Words(list[str]):
    """The command's words for some bodies. Any files that they name last as long as this does."""

    folder: Path | None = None

    def write(self, name: str, text: str) -> Path:
        if not self.folder:
            self.folder = Path(tempfile.mkdtemp(prefix="driftplot-"))
            weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        (self.folder / name).write_text(text)
        return self.folder / name


def _numbers(*values: float) -> str:
    return ",".join(f"{value:.17g}" for value in values)


def _outline_text(rows: Array) -> str:
    return ELEMENT_MARK.join(
        "".join(f"{x:.17g} {y:.17g}\n" for x, y in rows[rows[:, 1] == element, 2:])
        for element in np.unique(rows[:, 1]))


def _table_in_space(bodies: Sequence[Body]) -> list[str]:
    return [f"x,y,z,{'volume' if bodies[0].by_area else 'radius'},aspect,tilt (rad),pitch (rad)",
            *(_numbers(b.place.real, b.place.imag, b.z,
                       4 * np.pi / 3 * b.radius ** 3 if b.by_area else b.radius, b.aspect, b.tilt,
                       b.pitch) for b in bodies)]


def _table_in_plane(bodies: Sequence[Body]) -> list[str]:
    return [f"x,y,{'area' if bodies[0].by_area else 'radius'},aspect,tilt (rad),outline",
            *(_numbers(b.place.real, b.place.imag, np.pi * b.radius ** 2 if b.by_area else b.radius,
                       b.aspect, b.tilt) + "," + f"{b.outline}.dat" * bool(b.outline)
              for b in bodies)]


def body_words(sweep: Sweep, bodies: Sequence[Body]) -> Words:
    """For some of a sweep's bodies. They go through files, which serve the program as well as the
    library."""
    key, table = (("spheres", _table_in_space) if sweep.dimensions == 3
                  else ("cylinders", _table_in_plane))
    words = Words()
    path = words.write("bodies.csv", "\n".join(table(bodies)) + "\n")
    words.append(f"--{key}={path}")
    used = {b.outline for b in bodies} - {0}
    for number in used:
        assert sweep.outlines is not None
        words.write(f"{number}.dat", _outline_text(sweep.outlines[sweep.outlines[:, 0] == number]))
    words += ["--curve=" + sweep.attributes.get("curve", "auto")] * bool(used)
    return words


def cell_words(sweep: Sweep, row: int, column: int) -> Words:
    """For one cell's flow, with the sweep's engine and units."""
    if of_tracks(sweep):
        raise DriftError("a sweep of tracks does not hold the tracks themselves, so it gives only "
                         "a map and a series of mixing; draw their Flow for any other picture")
    if not is_steady(sweep):
        raise DriftError("this picture draws steady flows, and the sweep is of the family "
                         + sweep.attributes["family"])
    keys = cell_keys(sweep, row, column)
    if "wake" in keys or table_of(sweep) is None:
        words = Words(f"--{name}={value:.17g}" + "rad" * (name in ("angle", *sweep.angles))
                      for name, value in keys.items())
    else:
        words = body_words(sweep, cell_bodies(sweep, row, column))
    method = {"engine": sweep.attributes.get("engine"), "length-unit": unit_of(sweep, "length"),
              "time-unit": unit_of(sweep, "time")}
    words += [f"--{name}={value}" for name, value in method.items() if value]
    return words


@contextlib.contextmanager
def cell_arrangement(sweep: Sweep, row: int, column: int) -> Iterator[Any]:
    """A cell's Arrangement, in the form that scripts written for release 1.1 import."""
    from .program import Arrangement
    yield Arrangement(cell_words(sweep, row, column))
