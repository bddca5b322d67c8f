"""Reading a sweep file, finished or not."""
from __future__ import annotations

import contextlib
import enum
import os
from dataclasses import dataclass
from typing import Any, Iterator, Union

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
PathLike = Union[str, "os.PathLike[str]"]


class DriftError(Exception):
    """Bad input. The message names the value and the cause."""


class Status(enum.IntEnum):
    PENDING = 0
    DONE = 1
    OVERLAP = 2
    INEXACT = 3
    FAILED = 4


@dataclass(frozen=True)
class Sweep:
    """A map. Each array is indexed [row, column], that is [y, x]."""
    names: tuple[str, str]  # dx and dy, or separation and angle
    x: Array
    y: Array
    status: Array
    area: Array
    area_error: Array
    added_mass: Array
    mixing: Array
    cylinders: Array | None  # rows of x, y, radius; None for a pair
    attributes: dict[str, Any]
    mixing_error: Array | None = None

    @property
    def own_area(self) -> float:
        """The cylinders' area: D if their drifts simply added."""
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


def _attributes(file: Any) -> dict[str, Any]:
    """As drift writes them. netCDF saves a number as an array of one, and a text as bytes."""
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.ravel()[0]
        if isinstance(value, h5py.Empty):
            return ""
        return value.decode(errors="replace") if isinstance(value, bytes) else value

    return {key: plain(value) for key, value in file.attrs.items()}


def _check_unaltered(file: Any, path: PathLike) -> None:
    columns = "/dx" if "dx" in file else "/separation"
    for name, dataset in file.items():
        if getattr(dataset, "ndim", 0) < 2:
            continue
        if columns in [scale.name for scale in dataset.dims[0].values()]:
            raise DriftError(f"{path} has its '{name}' transposed")
        if "scale_factor" in dataset.attrs or "add_offset" in dataset.attrs:
            raise DriftError(f"{path} has its '{name}' packed with a scale_factor")


@contextlib.contextmanager
def _open(path: PathLike) -> Iterator[Any]:
    try:
        with h5py.File(path, "r") as file:
            if _attributes(file).get("program") != "drift":
                raise DriftError(f"{path} is not a sweep of drift's")
            version = _attributes(file)["format_version"]
            if version != 1:
                raise DriftError(f"{path} has format_version {version}, and "
                                 "this package reads only 1")
            _check_unaltered(file, path)
            yield file
    except (OSError, KeyError) as error:
        number = getattr(error, "errno", None)
        cause = os.strerror(number) if number else "it is not a whole sweep file"
        raise DriftError(f"cannot read {path}: {cause}") from error


def load_sweep(path: PathLike) -> Sweep:
    """Everything but the profiles. A pending cell's numbers are NaN."""
    with _open(path) as file:
        status = file["status"][()]  # first, since a job writes it last
        names = ("dx", "dy") if "dx" in file else ("separation", "angle")
        area, area_error, added_mass, mixing, mixing_error = (
            np.where(status == Status.PENDING, np.nan, file[name][()])
            for name in ("area", "area_error", "added_mass", "mixing", "mixing_error"))
        attributes = _attributes(file)
        table = attributes.get("cylinders")
        return Sweep(names, file[names[0]][()], file[names[1]][()], status, area,
                     area_error, added_mass, mixing,
                     None if table is None else table.reshape(-1, 3), attributes, mixing_error)


def load_profile(path: PathLike, row: int, column: int) -> Profile:
    with _open(path) as file:
        if "xi" not in file:
            raise DriftError(f"{path} was made with profiles = no")
        rows, columns = file["status"].shape
        if not (-rows <= row < rows and -columns <= column < columns):
            raise DriftError(f"{path} has no row {row}, column {column}: it has "
                             f"{rows} rows and {columns} columns")
        status = Status(file["status"][row, column])
        if status not in (Status.DONE, Status.INEXACT):
            raise DriftError(f"row {row}, column {column} of {path} has no "
                             f"profile: its status is {status.name.lower()}")
        used = ~np.isnan(file["weight"][row, column])
        return Profile(*(file[name][row, column][used]
                         for name in ("y_inf", "y0", "xi", "weight", "offset")))
