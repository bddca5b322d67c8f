"""Reading a sweep file, finished or not."""
from __future__ import annotations

import contextlib
import functools
import os
from dataclasses import dataclass, field
from typing import Any, Iterator, Union

import h5py
import numpy as np

from .errors import DriftError
from .library import Array
from .results import PROFILE_NAMES, Profile, Status

PathLike = Union[str, "os.PathLike[str]"]
NODE = "node"  # the dimension of profiles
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
        if self.shapes is not None or "wake" in self.names:
            areas = (area / self.map("area_ratio"))[np.isfinite(area)]
            return float(areas[0]) if len(areas) and np.allclose(areas, areas[0]) else np.nan
        radii = np.ones(2) if self.cylinders is None else self.cylinders[:, 2]
        return float(np.pi * np.sum(radii ** 2))

    @property
    def error(self) -> Array:
        """The relative distance from Darwin's theorem."""
        drift = self.map("volume" if self.dimensions == 3 else "area")
        return np.abs(drift / self.map("added_mass") - 1)

    def nearest(self, x: float, y: float) -> tuple[int, int]:
        """The row and column of the cell nearest to (x, y)."""
        return int(np.abs(self.y - y).argmin()), int(np.abs(self.x - x).argmin())


def mixing_status(status: Array, mixing: Array, error: Array, tolerance: float) -> Array:
    """As the command judges it. A cell that has no result has the cell's own status."""
    within = np.isfinite(error) & (error <= MIXING_TOLERANCES * tolerance * mixing)
    judged = np.where(within, Status.DONE, Status.INEXACT).astype(status.dtype)
    judged[np.isnan(mixing)] = Status.FAILED
    return np.where(np.isin(status, (Status.DONE, Status.INEXACT)), judged, status)


def in_space(attributes: dict[str, Any]) -> bool:
    return bool(attributes.get("dimensions") == 3)


def read_attributes(file: Any) -> dict[str, Any]:
    """As drift writes them. netCDF saves a number as an array of one, and a text as bytes."""
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.ravel()[0]
        if isinstance(value, h5py.Empty):
            return ""
        return value.decode(errors="replace") if isinstance(value, bytes) else value

    return {key: plain(value) for key, value in file.attrs.items()}


class Contents:
    """The one walk through an open file. It knows the status and the dimensions, and no
    measurement. Values are read when they are asked for."""

    def __init__(self, file: Any, path: PathLike) -> None:
        self.file, self.attributes = file, read_attributes(file)
        if self.attributes["format_version"] == 1:
            self.names = ("dx", "dy") if "dx" in file else ("separation", "angle")
        else:
            self.names = self.attributes["axes"].partition(" ")[::2]
        self.axes = tuple(filter(None, self.names))[::-1]
        self.scales: list[str] = []
        self.further: dict[str, tuple[str, ...]] = {}  # of each map, its dimensions after the axes
        for name, item in file.items():
            if not isinstance(item, h5py.Dataset):
                continue
            if h5py.h5ds.is_scale(item.id):
                self.scales.append(name)
                continue
            dimensions = [scales[0].name.lstrip("/") if len(scales) else f"{name}_{place}"
                          for place, scales in enumerate(item.dims)]
            if item.ndim > 1 and any(dimension == self.names[0] and place != len(self.axes) - 1
                                     for place, dimension in enumerate(dimensions)):
                raise DriftError(f"{path} has its '{name}' transposed")
            if "scale_factor" in item.attrs or "add_offset" in item.attrs:
                raise DriftError(f"{path} has its '{name}' packed with a scale_factor")
            if item.shape[:len(self.axes)] == file["status"].shape:
                self.further[name] = tuple(dimensions[len(self.axes):])

    @functools.cached_property
    def status(self) -> Array:
        return np.asarray(self.file["status"][()])

    def maps(self, profiles: bool) -> Iterator[tuple[str, Array]]:
        """A pending cell's real numbers are NaN."""
        pending = self.status == Status.PENDING  # first, since a job writes it last
        for name, further in self.further.items():
            if profiles or NODE not in further:
                values = self.status if name == "status" else self.file[name][()]
                if values.dtype.kind == "f":
                    values[pending] = np.nan
                yield name, values


@contextlib.contextmanager
def opened(path: PathLike) -> Iterator[Any]:
    """Python opens the file, so that HDF5 takes no lock: flock fails on many clusters. h5py's
    locking=False is no substitute, since the environment overrides it, and newer HDF5s refuse it
    for a file that the process has open already."""
    try:
        with open(path, "rb") as stream, h5py.File(stream, "r") as file:
            if read_attributes(file).get("program") != "drift":
                raise DriftError(f"{path} is not a sweep of drift's")
            version = read_attributes(file)["format_version"]
            if version not in (1, 2) or (version == 2 and "axes" not in file.attrs):
                raise DriftError(f"{path} has format_version {version}, and "
                                 "is no file of the formats 1 and 2 that this package reads")
            yield file
    except (OSError, KeyError) as error:
        number = getattr(error, "errno", None)
        cause = os.strerror(number) if number else "it is not a whole sweep file"
        raise DriftError(f"cannot read {path}: {cause}") from error


def load_sweep(path: PathLike) -> Sweep:
    """Everything but the profiles. A pending cell's numbers are NaN."""
    with opened(path) as file:
        found = Contents(file, path)
        names, attributes, status = found.names, found.attributes, np.atleast_2d(found.status)
        maps = {name: values if names[1] else values[None] for name, values in found.maps(False)
                if name != "status" and values.dtype.kind in "fiu"}
        for name, values in maps.items():
            if values.dtype.kind != "f":  # a count has no NaN in the file
                maps[name] = values.astype(float)
                maps[name][np.isin(status, (Status.PENDING, Status.OVERLAP))] = np.nan
        lists = {name: (last, file[last][()]) for name in maps
                 for last in found.further[name][-1:] if last in found.scales}
        area, area_error, added_mass, mixing, mixing_error = (
            maps.pop(name, None) for name in OWN_FIELDS)

        def rows(name: str, width: int) -> Array | None:
            array = attributes.get(name, file.get(name))
            if array is None and name in attributes.get("arrays", "").split():
                raise DriftError(f"{path} is damaged: its '{name}' is missing")
            return None if array is None else array[()].reshape(-1, width)

        return Sweep(names, file[names[0]][()], file[names[1]][()] if names[1] else np.zeros(1),
                     status, area, area_error, added_mass, mixing,
                     rows("cylinders", 3), attributes, mixing_error,
                     tuple(name for name in names if name and "units" in file[name].attrs), maps,
                     dict(lists.values()).get("distance"), rows("shapes", 5), rows("outlines", 4),
                     lists, rows("spheres", 4), rows("spheroids", 6))


def load_profile(path: PathLike, row: int, column: int) -> Profile:
    """One cell's drift in order of y_inf."""
    with opened(path) as file:
        found = Contents(file, path)
        if any(found.further.get(name) != (NODE,) for name in PROFILE_NAMES):
            raise DriftError(f"{path} was made with profiles = no"
                             if found.attributes.get("profiles") == "no" else
                             f"{path} has no profiles of the drift")
        rows, columns = (1, *file["status"].shape)[-2:]
        if not (-rows <= row < rows and -columns <= column < columns):
            raise DriftError(f"{path} has no row {row}, column {column}: it has "
                             f"{rows} rows and {columns} columns")
        cell = (row, column)[-file["status"].ndim:]
        status = Status(file["status"][cell])
        if status not in (Status.DONE, Status.INEXACT):
            raise DriftError(f"row {row}, column {column} of {path} has no "
                             f"profile: its status is {status.name.lower()}")
        used = ~np.isnan(file["weight"][cell])
        return Profile(*(file[name][cell][used] for name in PROFILE_NAMES))
