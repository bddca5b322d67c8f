"""Reading a sweep file, finished or not."""
from __future__ import annotations

import contextlib
import os
from dataclasses import dataclass, field
from typing import Any, Iterator, Union

import h5py
import numpy as np

from .errors import DriftError
from .library import Array
from .results import Status

PathLike = Union[str, "os.PathLike[str]"]
PROFILE_NAMES = ("y_inf", "y0", "xi", "weight", "offset")


@dataclass(frozen=True)
class Sweep:
    """A map. Each array is indexed [row, column], that is [y, x]. A sweep over one key has one
    row, and the second name is empty."""
    names: tuple[str, str]  # the keys of x and y, such as dx and dy
    x: Array
    y: Array
    status: Array
    area: Array
    area_error: Array
    added_mass: Array
    mixing: Array
    cylinders: Array | None  # rows of x, y, radius; None without a table
    attributes: dict[str, Any]
    mixing_error: Array | None = None
    angles: tuple[str, ...] = ()  # those of the names that are in radians
    others: dict[str, Array] = field(default_factory=dict)  # all further maps, by name
    distances: Array | None = None  # the last dimension of passage_mixing and its like
    shapes: Array | None = None  # a row for each of `cylinders`, as the manual describes
    outlines: Array | None = None  # rows of file, element, x, y

    @property
    def area_ratio(self) -> Array:
        """D over the bodies' own area."""
        return self.others.get("area_ratio", self.area / self.own_area)

    @property
    def own_area(self) -> float:
        """The bodies' area, or NaN if it changes from cell to cell."""
        if self.shapes is not None or "wake" in self.names:
            areas = (self.area / self.others["area_ratio"])[np.isfinite(self.area)]
            return float(areas[0]) if len(areas) and np.allclose(areas, areas[0]) else np.nan
        radii = np.ones(2) if self.cylinders is None else self.cylinders[:, 2]
        return float(np.pi * np.sum(radii ** 2))

    @property
    def error(self) -> Array:
        """The relative distance from Darwin's theorem."""
        return np.abs(self.area / self.added_mass - 1)

    def nearest(self, x: float, y: float) -> tuple[int, int]:
        """The row and column of the cell nearest to (x, y)."""
        return int(np.abs(self.y - y).argmin()), int(np.abs(self.x - x).argmin())


@dataclass(frozen=True)
class Profile:
    """One cell's drift in order of y_inf. weight @ xi is its area."""
    y_inf: Array
    y0: Array
    xi: Array
    weight: Array
    offset: Array


def read_attributes(file: Any) -> dict[str, Any]:
    """As drift writes them. netCDF saves a number as an array of one, and a text as bytes."""
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.ravel()[0]
        if isinstance(value, h5py.Empty):
            return ""
        return value.decode(errors="replace") if isinstance(value, bytes) else value

    return {key: plain(value) for key, value in file.attrs.items()}


def axis_names(file: Any) -> tuple[str, str]:
    if read_attributes(file)["format_version"] == 1:
        return ("dx", "dy") if "dx" in file else ("separation", "angle")
    first, _, second = read_attributes(file)["axes"].partition(" ")
    return first, second


def _check_unaltered(file: Any, path: PathLike) -> None:
    names = axis_names(file)
    for name, dataset in file.items():
        if getattr(dataset, "ndim", 0) < 2:
            continue
        if any(scale.name == f"/{names[0]}" for place, scales in enumerate(dataset.dims)
               for scale in scales.values() if place != bool(names[1])):
            raise DriftError(f"{path} has its '{name}' transposed")
        if "scale_factor" in dataset.attrs or "add_offset" in dataset.attrs:
            raise DriftError(f"{path} has its '{name}' packed with a scale_factor")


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
            _check_unaltered(file, path)
            yield file
    except (OSError, KeyError) as error:
        number = getattr(error, "errno", None)
        cause = os.strerror(number) if number else "it is not a whole sweep file"
        raise DriftError(f"cannot read {path}: {cause}") from error


def _read_maps(file: Any, status: Array, one_row: bool) -> dict[str, Array]:
    maps = {}
    for name, dataset in file.items():
        if (not isinstance(dataset, h5py.Dataset) or h5py.h5ds.is_scale(dataset.id)
                or name in PROFILE_NAMES or dataset.dtype.kind != "f"):
            continue
        values = dataset[()][None] if one_row else dataset[()]
        values[status == Status.PENDING] = np.nan
        maps[name] = values
    return maps


def load_sweep(path: PathLike) -> Sweep:
    """Everything but the profiles. A pending cell's numbers are NaN."""
    with opened(path) as file:
        status = np.atleast_2d(file["status"][()])  # first, since a job writes it last
        names, attributes = axis_names(file), read_attributes(file)
        maps = _read_maps(file, status, not names[1])
        area, area_error, added_mass, mixing, mixing_error = (
            maps.pop(name) for name in ("area", "area_error", "added_mass", "mixing",
                                        "mixing_error"))

        def rows(name: str, width: int) -> Array | None:
            found = attributes.get(name, file.get(name))
            if found is None and name in attributes.get("arrays", "").split():
                raise DriftError(f"{path} is damaged: its '{name}' is missing")
            return None if found is None else found[()].reshape(-1, width)

        return Sweep(names, file[names[0]][()], file[names[1]][()] if names[1] else np.zeros(1),
                     status, area, area_error, added_mass, mixing,
                     rows("cylinders", 3), attributes, mixing_error,
                     tuple(name for name in names if name and "units" in file[name].attrs), maps,
                     file["distance"][()] if "distance" in file else None,
                     rows("shapes", 5), rows("outlines", 4))


def load_profile(path: PathLike, row: int, column: int) -> Profile:
    with opened(path) as file:
        if "xi" not in file:
            raise DriftError(f"{path} was made with profiles = no")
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
