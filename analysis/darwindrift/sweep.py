"""A sweep as plain arrays, which need no xarray."""
from __future__ import annotations

import contextlib
import os
from dataclasses import dataclass, field
from typing import Any, Iterator

import numpy as np

from .contents import Contents, contents_of_dataset, is_dataset
from .errors import DriftError
from .library import Array
from .results import PROFILE_NAMES, Profile, Status
from .sweep_file import PathLike, contents_of_file, opened

__all__ = ["PathLike", "Sweep", "SweepLike", "as_sweep", "load_profile", "load_sweep", "opened"]

OWN_FIELDS = ("area", "area_error", "added_mass", "mixing", "mixing_error")  # of a Sweep
MIXING_TOLERANCES = 100  # that the mixing of an area or a volume is held to


@dataclass(frozen=True)
class Sweep:
    """A map. Each array is indexed [row, column], that is [y, x]. A sweep over one key has one
    row, and the second name is empty. `area` and its like are None if the file has no such map."""
    names: tuple[str, str]  # the keys of x and y, such as dx and dy
    x: Array
    y: Array
    status: Array
    area: Any
    area_error: Any
    added_mass: Any
    mixing: Any
    cylinders: Array | None  # rows of x, y, radius; None without a table
    attributes: dict[str, Any]
    mixing_error: Array | None = None
    angles: tuple[str, ...] = ()  # those of the names that are in radians
    others: dict[str, Array] = field(default_factory=dict)  # all further maps, by name
    distances: Array | None = None  # the last dimension of passage_mixing and its like
    shapes: Array | None = None  # a row for each of `cylinders`, as the manual describes
    outlines: Array | None = None  # rows of file, element, x, y
    # Of each map with a third dimension, that dimension's name and values.
    lists: dict[str, tuple[str, Array]] = field(default_factory=dict)
    spheres: Array | None = None  # in space: rows of x, y, z, radius
    spheroids: Array | None = None  # a row for each of those, unless all are round
    units: dict[str, str] = field(default_factory=dict)  # of the axes and maps whose unit is known
    source: Any = field(default=None, repr=False, compare=False)  # its file's path, or its Dataset

    @property
    def dimensions(self) -> int:
        return 3 if in_space(self.attributes) else 2

    @property
    def volume(self) -> Any:
        return self.others.get("volume")

    @property
    def volume_error(self) -> Any:
        return self.others.get("volume_error")

    @property
    def volume_ratio(self) -> Array:
        """The drift volume over that of the same bodies far apart."""
        return self.map("volume_ratio")

    @property
    def maps(self) -> dict[str, Array]:
        """All but the status, by name."""
        own = {name: getattr(self, name) for name in OWN_FIELDS if getattr(self, name) is not None}
        return {**own, **self.others}

    def map(self, name: str) -> Array:
        """One of them. The error for one that is absent names the rest."""
        if name not in self.maps:
            raise DriftError(f"this sweep has no quantity {name}; it has " + ", ".join(self.maps))
        return self.maps[name]

    @property
    def area_ratio(self) -> Array:
        """D over the bodies' own area."""
        return self.others.get("area_ratio", self.map("area") / self.own_area)

    @property
    def own_area(self) -> float:
        """The bodies' area, or NaN if it changes from cell to cell."""
        area = self.map("area")
        if self.shapes is not None or {"wake", "radius"} & set(self.names):
            areas = (area / self.map("area_ratio"))[np.isfinite(area)]
            return float(areas[0]) if len(areas) and np.allclose(areas, areas[0]) else np.nan
        return area_of_circles(self.attributes)

    @property
    def error(self) -> Array:
        """The relative distance from Darwin's theorem."""
        drift = self.map("volume" if self.dimensions == 3 else "area")
        return np.abs(drift / self.map("added_mass") - 1)

    def nearest(self, x: float, y: float) -> tuple[int, int]:
        """The row and column of the cell nearest to (x, y)."""
        return int(np.abs(self.y - y).argmin()), int(np.abs(self.x - x).argmin())


def area_of_circles(attributes: dict[str, Any]) -> float:
    """Those of a sweep's table, or else a pair of unit ones."""
    radii = np.ravel(attributes["cylinders"])[2::3] if "cylinders" in attributes else np.ones(2)
    return float(np.pi * np.sum(radii ** 2))


def mixing_status(status: Array, mixing: Array, error: Array, tolerance: float) -> Array:
    """As the command judges it. A cell that has no result has the cell's own status."""
    within = np.isfinite(error) & (error <= MIXING_TOLERANCES * tolerance * mixing)
    judged = np.where(within, Status.DONE, Status.INEXACT).astype(status.dtype)
    judged[np.isnan(mixing)] = Status.FAILED
    return np.where(np.isin(status, (Status.DONE, Status.INEXACT)), judged, status)


def in_space(attributes: dict[str, Any]) -> bool:
    return bool(attributes.get("dimensions") == 3)


SweepLike = Any  # a Sweep, a Dataset from run_sweep or open_sweep, or the path of a sweep file


@contextlib.contextmanager
def _contents(source: SweepLike) -> Iterator[Contents]:
    if isinstance(source, Sweep):
        source = source.source
    if is_dataset(source):
        yield contents_of_dataset(source)
    elif isinstance(source, (str, bytes, os.PathLike)):
        with opened(os.fsdecode(source)) as file:
            yield contents_of_file(file, os.fsdecode(source))
    else:
        raise DriftError("a sweep is the whole Dataset from run_sweep or open_sweep, or the path "
                         f"of a sweep file, and not a {type(source).__name__}")


def as_sweep(source: SweepLike) -> Sweep:
    """A Sweep is returned as it is."""
    return source if isinstance(source, Sweep) else load_sweep(source)


def load_sweep(path: SweepLike) -> Sweep:
    """Everything but the profiles, of a file or a Dataset. A pending cell's numbers are NaN."""
    with _contents(path) as found:
        names, attributes, status = found.names, found.attributes, np.atleast_2d(found.status)
        maps = {name: found.read(name) if names[1] else found.read(name)[None]
                for name, each in found.maps.items() if name not in ("status", *found.derived)
                and each.values.dtype.kind in "fiu" and not found.is_profile(name)}
        for name, values in maps.items():
            if values.dtype.kind != "f":  # a count has no NaN in the file
                maps[name] = values.astype(float)
                maps[name][np.isin(status, (Status.PENDING, Status.OVERLAP))] = np.nan
        lists = {name: (last, found.scales[last].values[()]) for name in maps
                 for last in found.maps[name].dimensions[len(found.axes):][-1:]
                 if last in found.scales}
        area, area_error, added_mass, mixing, mixing_error = (
            maps.pop(name, None) for name in OWN_FIELDS)
        units = {name: each.attributes["units"] for name, each
                 in (*found.scales.items(), *found.maps.items()) if "units" in each.attributes}
        x, y = (found.scales[name].values[()] if name else np.zeros(1) for name in names)

        def rows(name: str, width: int) -> Array | None:
            array = attributes.get(name)
            if array is None and name in attributes.get("arrays", "").split():
                raise DriftError(f"{found.source} is damaged: its '{name}' is missing")
            return None if array is None else np.reshape(array, (-1, width))

        return Sweep(names, x, y, status, area, area_error, added_mass, mixing,
                     rows("cylinders", 3), attributes, mixing_error,
                     tuple(name for name in names if units.get(name) == "rad"), maps,
                     dict(lists.values()).get("distance"), rows("shapes", 5), rows("outlines", 4),
                     lists, rows("spheres", 4), rows("spheroids", 6), units, path)


def load_profile(path: SweepLike, row: int, column: int) -> Profile:
    """One cell's drift in order of y_inf."""
    with _contents(path) as found:
        if not all(name in found.maps and found.is_profile(name) for name in PROFILE_NAMES):
            raise DriftError(f"{found.source} was made with profiles = no"
                             if found.attributes.get("profiles") == "no" else
                             f"{found.source} has no profiles of the drift")
        rows, columns = (1, *found.status.shape)[-2:]
        if not (-rows <= row < rows and -columns <= column < columns):
            raise DriftError(f"{found.source} has no row {row}, column {column}: it has "
                             f"{rows} rows and {columns} columns")
        cell = (row, column)[-found.status.ndim:]
        status = Status(found.status[cell])
        if status not in (Status.DONE, Status.INEXACT):
            raise DriftError(f"row {row}, column {column} of {found.source} has no "
                             f"profile: its status is {status.name.lower()}")
        used = ~np.isnan(found.maps["weight"].values[cell])
        profile = Profile(*(found.maps[name].values[cell][used] for name in PROFILE_NAMES))
        return profile.with_units(
            {name: found.maps[name].attributes.get("units", "") for name in PROFILE_NAMES},
            length_unit=found.attributes.get("length_unit"))
