"""What a flow's methods return. The names are the command's."""
from __future__ import annotations

import enum
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .library import Array


class Status(enum.IntEnum):
    """The numbers of a sweep file. A result's status is one of these names, in lower case."""
    PENDING = 0
    DONE = 1
    OVERLAP = 2
    INEXACT = 3
    FAILED = 4


def status_words(numbers: Any) -> Any:
    words = np.array([status.name.lower() for status in Status])[numbers]
    return words if np.ndim(numbers) else str(words)


@dataclass(frozen=True)
class Area:
    """`area` is D, from particle paths, and `added_mass` is D by Darwin's theorem.

    `status` speaks for the area and the dividing heights, and `mixing_status` for `mixing`, which
    is held to 100 times the tolerance. `gap_share` is the part of D that is a sum over the fluid in
    gaps which paths cannot resolve.
    """
    area: float
    area_error: float
    added_mass: float
    mixing: float
    mixing_error: float
    dividing_heights: Array
    added_mass_xx: float
    added_mass_xy: float
    added_mass_yy: float
    area_ratio: float
    nodes: int
    evaluations: int
    engine: str
    status: str
    dividing_height_error: float
    trapped_area: float
    mixing_status: str = "pending"
    gap_share: float = 0.0


@dataclass(frozen=True)
class Volume:
    """`volume` is the drift volume, from particle paths, and `added_mass` is the same by Darwin's
    theorem. `volume_ratio` is over the volume of the same bodies far apart. `mixing` counts all
    three components of the shift. The statuses and `gap_share` are as in an Area."""
    volume: float
    volume_error: float
    added_mass: float
    added_mass_xx: float
    added_mass_xy: float
    added_mass_xz: float
    added_mass_yy: float
    added_mass_yz: float
    added_mass_zz: float
    volume_ratio: float
    mixing: float
    mixing_error: float
    nodes: int
    evaluations: int
    engine: str
    status: str
    mixing_status: str
    gap_share: float


PROFILE_NAMES = ("y_inf", "y0", "xi", "weight", "offset")  # what a sweep stores


@dataclass(frozen=True, init=False)
class Profile:
    """The drift xi at the heights y_inf. At the quadrature's own nodes weight @ xi is the area, and
    elsewhere `weight` is NaN. One from a sweep has None for `xi_error` and `status`.

    It is made from all seven in this order, or else from y_inf, y0, xi, weight and offset."""
    y_inf: Array
    y0: Array
    xi: Array
    xi_error: Any
    offset: Array
    weight: Array
    status: Any

    def __init__(self, *values: Any, **named: Any) -> None:
        every = [field.name for field in fields(self)]
        order = every if len(values) + len(named) == len(every) else PROFILE_NAMES
        given = dict(**dict(zip(order, values)), **named)
        if len(values) > len(order) or not set(PROFILE_NAMES) <= set(given) <= set(every):
            raise TypeError(f"a Profile takes {', '.join(PROFILE_NAMES)}; or {', '.join(every)}")
        self.__setstate__(given)

    def __setstate__(self, given: dict[str, Any]) -> None:
        vars(self).update({"xi_error": None, "status": None, **given})


@dataclass(frozen=True)
class SpaceProfile:
    """The drift xi and the lasting shift sideways of the particles that come from y_inf, z_inf."""
    y_inf: Array
    z_inf: Array
    xi: Array
    shift_y: Array
    shift_z: Array
    xi_error: Array
    status: Any


@dataclass(frozen=True)
class Path:
    """One particle's place x, y in the laboratory at the times t."""
    t: Array
    x: Array
    y: Array
    y0: float
    y_inf: float
    xi: float
    loops: int
    status: str


@dataclass(frozen=True)
class SpacePath(Path):
    """The same in three dimensions."""
    z: Array
    z0: float
    z_inf: float


@dataclass(frozen=True)
class Mixing:
    """Each has the shape of the distances. `diffusivity` is None without a density. In space
    `fourth_moment_error` is NaN, and `status` says whether it is within the tolerance."""
    distance: Any
    mixing: Any
    mixing_error: Any
    fourth_moment: Any
    fourth_moment_error: Any
    status: Any
    diffusivity: Any


@dataclass(frozen=True)
class TrackMixing:
    """Of tracks. Each has the shape of the durations. `squared_shift` is the integral of the
    squared displacement over the fluid, `distance` the length of all paths over the mean number of
    bodies present, and `mixing` their ratio. `diffusivity` is None without a density."""
    duration: Any
    distance: Any
    squared_shift: Any
    mixing: Any
    mixing_error: Any
    status: Any
    diffusivity: Any


@dataclass(frozen=True)
class TrackPath:
    """A particle among tracks, at each time t. In the plane z is None. `place_error` is the
    estimated error of each place, and `status` is the worst of any."""
    t: Array
    x: Array
    y: Array
    z: Array | None
    place_error: Array
    status: str


@dataclass(frozen=True)
class Distribution:
    """`pdf_error` bounds the absolute error of every value. In space it is NaN, and `status` says
    whether that error is within the tolerance."""
    shift: Any
    pdf: Any
    pdf_error: float
    status: str
