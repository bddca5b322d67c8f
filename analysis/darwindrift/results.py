"""What a flow's methods return. The names are the command's."""
from __future__ import annotations

import enum
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from .library import Array
from .result import Fields, about, documented

# Physical dimensions, and shapes, that several fields have.
MIXING = "length³ in the plane, length⁴ in space"
SQUARED_SHIFT = "length⁴ in the plane, length⁵ in space"
FOURTH_MOMENT = "length⁵ in the plane, length⁶ in space"
SINGLE = "one value"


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


@documented
@dataclass(frozen=True, repr=False)
class Area(Fields):
    """The drift area of a flow in the plane, from Flow.area. Each field is one value, but for
    `dividing_heights`. An added mass is for a fluid of unit density.

    `status` speaks for the area and the dividing heights, and `mixing_status` for `mixing`, which
    is held to 100 times the tolerance. Where paths cannot resolve a gap, the fluid in it is summed
    over directly.
    """
    area: float = field(metadata=about("drift area D, from particle paths", "length²"))
    area_error: float = field(metadata=about("estimated absolute error of area", "length²"))
    added_mass: float = field(metadata=about("drift area by Darwin's theorem", "length²"))
    mixing: float = field(metadata=about("integral of the squared drift over y_inf", "length³"))
    mixing_error: float = field(metadata=about("estimated absolute error of mixing", "length³"))
    dividing_heights: Array = field(metadata=about(
        "y_inf of the streamline that ends on each body", "length", "shape (bodies,)"))
    added_mass_xx: float = field(metadata=about("xx component of the added-mass tensor", "length²"))
    added_mass_xy: float = field(metadata=about("xy component of the added-mass tensor", "length²"))
    added_mass_yy: float = field(metadata=about("yy component of the added-mass tensor", "length²"))
    area_ratio: float = field(metadata=about("drift area over the bodies' own area", "pure number"))
    nodes: int = field(metadata=about("number of nodes of the quadrature", "count"))
    evaluations: int = field(metadata=about("number of evaluations of the velocity field", "count"))
    engine: str = field(metadata=about("engine that followed the paths: cvode or fast", "word"))
    status: str = field(metadata=about("done, inexact or failed", "word"))
    dividing_height_error: float = field(metadata=about(
        "estimated absolute error of any dividing height", "length"))
    trapped_area: float = field(metadata=about(
        "area of the fluid that travels with the bodies", "length²"))
    mixing_status: str = field(default="pending", metadata=about(
        "whether mixing is within its own tolerance", "word"))
    gap_share: float = field(default=0.0, metadata=about(
        "share of the drift area that is summed over the fluid in gaps", "pure number"))


@documented
@dataclass(frozen=True, repr=False)
class Volume(Fields):
    """The drift volume of a flow in space, from Flow.volume. Each field is one value. The statuses,
    the added mass and `gap_share` are as in an Area."""
    volume: float = field(metadata=about("drift volume, from particle paths", "length³"))
    volume_error: float = field(metadata=about("estimated absolute error of volume", "length³"))
    added_mass: float = field(metadata=about("drift volume by Darwin's theorem", "length³"))
    added_mass_xx: float = field(metadata=about("xx component of the added-mass tensor", "length³"))
    added_mass_xy: float = field(metadata=about("xy component of the added-mass tensor", "length³"))
    added_mass_xz: float = field(metadata=about("xz component of the added-mass tensor", "length³"))
    added_mass_yy: float = field(metadata=about("yy component of the added-mass tensor", "length³"))
    added_mass_yz: float = field(metadata=about("yz component of the added-mass tensor", "length³"))
    added_mass_zz: float = field(metadata=about("zz component of the added-mass tensor", "length³"))
    volume_ratio: float = field(metadata=about(
        "drift volume over that of the same bodies far apart", "pure number"))
    mixing: float = field(metadata=about(
        "integral of the squared shift, in all three components, over y_inf and z_inf", "length⁴"))
    mixing_error: float = field(metadata=about("estimated absolute error of mixing", "length⁴"))
    nodes: int = field(metadata=about("number of nodes of the cubature", "count"))
    evaluations: int = field(metadata=about("number of evaluations of the velocity field", "count"))
    engine: str = field(metadata=about("engine that followed the paths: cvode or fast", "word"))
    status: str = field(metadata=about("done, inexact or failed", "word"))
    mixing_status: str = field(metadata=about("whether mixing is within its own tolerance", "word"))
    gap_share: float = field(metadata=about(
        "share of the drift volume that is summed over the fluid in gaps", "pure number"))


PROFILE_NAMES = ("y_inf", "y0", "xi", "weight", "offset")  # what a sweep stores


@documented
@dataclass(frozen=True, repr=False, init=False)
class Profile(Fields):
    """The drift of particles in the plane, from Flow.profile. Each field has the shape of y_inf.

    At the quadrature's own nodes weight @ xi is the area, and elsewhere `weight` is NaN. A profile
    from a sweep has None for `xi_error` and `status`. It is made from all seven fields in this
    order, or else from y_inf, y0, xi, weight and offset."""
    _coordinates = ("y_inf",)

    y_inf: Array = field(metadata=about("height far upstream", "length"))
    y0: Array = field(metadata=about(
        "height at which the path crosses x = 0 in the bodies' frame", "length"))
    xi: Array = field(metadata=about("drift", "length"))
    xi_error: Any = field(metadata=about("estimated absolute error of xi", "length"))
    offset: Array = field(metadata=about("y_inf less the nearest dividing height", "length"))
    weight: Array = field(metadata=about("quadrature weight", "length"))
    status: Any = field(metadata=about("done, inexact or failed", "word"))

    def __init__(self, *values: Any, **named: Any) -> None:
        every = [each.name for each in fields(self)]
        order = every if len(values) + len(named) == len(every) else PROFILE_NAMES
        given = dict(**dict(zip(order, values)), **named)
        if len(values) > len(order) or not set(PROFILE_NAMES) <= set(given) <= set(every):
            raise TypeError(f"a Profile takes {', '.join(PROFILE_NAMES)}; or {', '.join(every)}")
        self.__setstate__(given)

    def __setstate__(self, given: dict[str, Any]) -> None:
        super().__setstate__({"xi_error": None, "status": None, **given})


@documented
@dataclass(frozen=True, repr=False)
class SpaceProfile(Fields):
    """The drift of particles in space, and their lasting shift sideways, from Flow.profile. Each
    field has the shape to which y_inf and z_inf broadcast."""
    _coordinates = ("y_inf", "z_inf")

    y_inf: Array = field(metadata=about("y far upstream", "length"))
    z_inf: Array = field(metadata=about("z far upstream", "length"))
    xi: Array = field(metadata=about("drift", "length"))
    shift_y: Array = field(metadata=about("lasting shift along y", "length"))
    shift_z: Array = field(metadata=about("lasting shift along z", "length"))
    xi_error: Array = field(metadata=about("estimated absolute error of xi", "length"))
    status: Any = field(metadata=about("done, inexact or failed", "word"))


@documented
@dataclass(frozen=True, repr=False)
class Path(Fields):
    """One particle's path in the plane, from Flow.trace. The bodies have the speed 1, so a time is
    also the distance that they have gone."""
    _coordinates = ("t",)

    t: Array = field(metadata=about("time", "time", "shape (times,)"))
    x: Array = field(metadata=about("x in the laboratory", "length", "shape (times,)"))
    y: Array = field(metadata=about("y in the laboratory", "length", "shape (times,)"))
    y0: float = field(metadata=about("y at t = 0, when the particle is on x = 0", "length", SINGLE))
    y_inf: float = field(metadata=about("y far upstream", "length", SINGLE))
    xi: float = field(metadata=about("drift", "length", SINGLE))
    loops: int = field(metadata=about(
        "number of spells in which the particle moves backwards", "count", SINGLE))
    status: str = field(metadata=about("done, inexact or failed", "word", SINGLE))


@documented
@dataclass(frozen=True, repr=False)
class SpacePath(Path):
    """One particle's path in space, from Flow.trace. It is a Path with a z."""
    z: Array = field(metadata=about("z in the laboratory", "length", "shape (times,)"))
    z0: float = field(metadata=about("z at t = 0", "length", SINGLE))
    z_inf: float = field(metadata=about("z far upstream", "length", SINGLE))


@documented
@dataclass(frozen=True, repr=False)
class Mixing(Fields):
    """The moments of the displacement in passages of finite length, from Flow.mixing. Each field
    has the shape of the distances.

    `diffusivity` is None without a density. It is for bodies of speed 1, so multiply it by their
    real speed. In space `fourth_moment_error` is NaN, and `status` says whether that error is
    within the tolerance."""
    _coordinates = ("distance",)

    distance: Any = field(metadata=about("distance that the bodies go", "length"))
    mixing: Any = field(metadata=about(
        "integral of the squared displacement over the fluid, divided by the distance", MIXING))
    mixing_error: Any = field(metadata=about("estimated absolute error of mixing", MIXING))
    fourth_moment: Any = field(metadata=about(
        "integral of the displacement's fourth power over the fluid, divided by the distance",
        FOURTH_MOMENT))
    fourth_moment_error: Any = field(metadata=about(
        "estimated absolute error of fourth_moment", FOURTH_MOMENT))
    status: Any = field(metadata=about("done, inexact or failed", "word"))
    diffusivity: Any = field(metadata=about(
        "diffusivity of a tracer in a dilute suspension", "length²/time"))


@documented
@dataclass(frozen=True, repr=False)
class TrackMixing(Fields):
    """The mixing by bodies on tracks, from Flow.mixing. Each field has the shape of the durations.
    `diffusivity` is None without a density."""
    _coordinates = ("duration",)

    duration: Any = field(metadata=about("duration of the window", "time"))
    distance: Any = field(metadata=about(
        "length of all paths, divided by the mean number of bodies present", "length"))
    squared_shift: Any = field(metadata=about(
        "integral of the squared displacement over the fluid", SQUARED_SHIFT))
    mixing: Any = field(metadata=about("squared_shift divided by distance", MIXING))
    mixing_error: Any = field(metadata=about("estimated absolute error of mixing", MIXING))
    status: Any = field(metadata=about("done, inexact or failed", "word"))
    diffusivity: Any = field(metadata=about("diffusivity of a tracer", "length²/time"))


@documented
@dataclass(frozen=True, repr=False)
class TrackPath(Fields):
    """One particle's path among tracks, from Flow.trace. In the plane z is None."""
    _coordinates = ("t",)

    t: Array = field(metadata=about("time", "time", "shape (times,)"))
    x: Array = field(metadata=about("x of the particle", "length", "shape (times,)"))
    y: Array = field(metadata=about("y of the particle", "length", "shape (times,)"))
    z: Array | None = field(metadata=about("z of the particle", "length", "shape (times,)"))
    place_error: Array = field(metadata=about(
        "estimated absolute error of the place", "length", "shape (times,)"))
    status: str = field(metadata=about("the worst status of any place", "word", SINGLE))


@documented
@dataclass(frozen=True, repr=False)
class Distribution(Fields):
    """The probability density of a tracer's shift in a dilute suspension, from Flow.distribution.
    In space `pdf_error` is NaN, and `status` says whether that error is within the tolerance."""
    _coordinates = ("shift",)

    shift: Any = field(metadata=about(
        "shift of a tracer along any one direction", "length", "any shape"))
    pdf: Any = field(metadata=about(
        "probability density of the shift", "1/length", "the shape of shift"))
    pdf_error: float = field(metadata=about(
        "bound on the absolute error of every pdf", "1/length", SINGLE))
    status: str = field(metadata=about("done, inexact or failed", "word", SINGLE))
