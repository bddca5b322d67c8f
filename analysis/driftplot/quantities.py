"""What a map of a sweep shows: its values, their errors, and the labels."""
from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from darwindrift.errors import note
from darwindrift.sweep import mixing_status

from .apart import area_apart, mixing_apart
from .canvas import labelled
from .cells import SYMBOLS, show_value
from .program import can_compute
from .stored import is_steady, of_tracks, table_of
from .style import ENDLESS_MIXING
from .sweep import Array, DriftError, Sweep

QUANTITIES = ("area", "error", "mixing", "passage_mixing")
QUANTITIES_IN_SPACE = ("volume_ratio", "volume", *QUANTITIES[1:])
PAIR_OF_SPHERES = [[0, 0, 0, 1], [-1, 1, 0, 1]]
OVER_APART = "over that of the bodies far apart"
NO_LIBRARY = "note: the bodies far apart cannot be computed without the library, so this map is of "


@dataclass
class Quantity:
    values: Array
    errors: Array | None
    label: str
    style: str = ""  # "ratio" for one that is about 1, "error", "mixing", or "" for any other


@dataclass
class Grid:
    """A sweep's values with both axes in order."""
    axes: list[Array]
    labels: list[str]
    cuts: list[list[str | None]]  # the labels of a curve at each value of each axis
    values: Array
    errors: Array
    status: Array
    label: str
    style: str  # as of a Quantity


def is_pair(sweep: Sweep) -> bool:
    """Of unit spheres; or of unit circles, which is all that format 1 holds without a table."""
    if sweep.spheres is not None:
        return (sweep.spheres.tolist() == PAIR_OF_SPHERES and sweep.spheroids is None
                and "rotation" not in (*sweep.names, *sweep.attributes))
    return sweep.area is not None and sweep.cylinders is None and bool(np.allclose(
        sweep.area_ratio * 2 * np.pi, sweep.area, equal_nan=True))


def _is_lone(sweep: Sweep) -> bool:
    table = table_of(sweep)
    return bool(sweep.attributes.get("bodies", 2 if table is None else len(table)) == 1)


def default_quantity(sweep: Sweep) -> str:
    """The volume_ratio of one body is always 1, and a squirmer has no volume."""
    if of_tracks(sweep):
        return "passage_mixing"
    if sweep.dimensions == 2:
        return "area"
    if sweep.volume is None:
        return "passage_mixing"
    return "volume" if _is_lone(sweep) else "volume_ratio"


def _spacing_labels(sweep: Sweep) -> dict[str, str]:
    """dx and dy are a pair's spacings, and stretch any other table."""
    table = table_of(sweep)
    if is_pair(sweep):
        return dict(dx=r"dx = $r\,\cos\lambda$", dy=r"dy = $r\,\sin\lambda$")
    if "rotation" in (*sweep.names, *sweep.attributes):
        return dict(dx="stretch of the table's x, dx", dy="stretch of the table's y, dy")
    word = "spacing" if table is None or (table[:, :2].tolist() == [[0, 0], [-1, 1]]
                                          and not table[:, 2:-1].any()) else "stretch"
    return dict(dx=f"{word} along the motion, dx", dy=f"{word} across the motion, dy")


def _axis_label(sweep: Sweep, name: str) -> str:
    """In a sweep of an extension's family, a key may mean anything."""
    known = {}
    if of_tracks(sweep):
        known = dict(start="start of the window")
    elif is_steady(sweep):
        known = dict(_spacing_labels(sweep), separation="separation $r$", angle=r"angle $\lambda$",
                     wake="distance of the wake's vortices, $r_0$",
                     squirmer=r"squirmer's $\beta = B_2\,/\,B_1$")
    return labelled(known.get(name, name),
                    "degrees" if name in sweep.angles else sweep.units.get(name))


def _choose_item(name: str, key: str, listed: Array, at: float | None) -> int:
    """Along a map's third dimension. If that has one value, it need not be given."""
    near = np.full(len(listed), len(listed) == 1) if at is None else np.isclose(listed, at, 1e-4, 0)
    if not near.any():
        flag = "--duration" if key == "duration" else "--distance"
        raise DriftError(f"{name} needs {flag}, with a {key} that the sweep has: "
                         + ", ".join(f"{value:g}" for value in listed))
    return int(near.argmax())


def _with_unit(sweep: Sweep, name: str, label: str, style: str = "") -> Quantity:
    return Quantity(sweep.map(name), sweep.maps.get(name + "_error"),
                    labelled(label, sweep.units.get(name)), style)


def _plain_map(sweep: Sweep, name: str, at: float | None) -> Quantity:
    if name not in sweep.lists:
        return _with_unit(sweep, name, name)
    key, listed = sweep.lists[name]
    item = _choose_item(name, key, listed, at)
    found = _with_unit(sweep, name, f"{name.removeprefix('passage_') if of_tracks(sweep) else name}"
                                    f" at {key} = {show_value(sweep, key, listed[item])}")
    return Quantity(found.values[..., item],
                    None if found.errors is None else found.errors[..., item], found.label)


def passage_mixing(sweep: Sweep, distance: float | None) -> Quantity:
    if sweep.distances is None:
        raise DriftError("this sweep has no passage_mixing: it was made without a distance")
    item = _choose_item("passage_mixing", "distance", sweep.distances, distance)
    length = sweep.distances[item]
    if not length:
        raise DriftError("passage_mixing needs a positive --distance")
    values, errors = (sweep.map("passage_mixing" + end)[..., item] for end in ("", "_error"))
    label = f"mixing at $L$ = {show_value(sweep, 'distance', length)}"
    if not _is_lone(sweep):
        if can_compute():
            apart = mixing_apart(sweep, length)
            return Quantity(values / apart, errors / apart, f"{label}, {OVER_APART}", "ratio")
        note(NO_LIBRARY + "the mixing itself")
    return Quantity(values, errors, labelled(label, sweep.units.get("passage_mixing")), "mixing")


def _over_own_area(sweep: Sweep) -> Quantity:
    """It is 1 for circles that are far apart."""
    errors = sweep.map("area_error") * sweep.area_ratio / sweep.area
    whose = "body" if _is_lone(sweep) else "bodies"
    return Quantity(sweep.area_ratio, errors, r"$D\,/\,2\pi$" if is_pair(sweep)
                    else f"$D$ over the area of the {whose}", "ratio")


def _area(sweep: Sweep) -> Quantity:
    """D over that of the same bodies far apart. For one body that would always be 1, so its D is
    over its own area, unless that would hide the effect of the radius."""
    if _is_lone(sweep):
        return (_with_unit(sweep, "area", "drift area $D$") if "radius" in sweep.names
                else _over_own_area(sweep))
    if sweep.cylinders is None and "radius" not in sweep.names:
        return _over_own_area(sweep)
    if sweep.outlines is not None and not can_compute():
        note(NO_LIBRARY + "D over the bodies' own area")
        return replace(_over_own_area(sweep), style="")
    apart, error = area_apart(sweep)
    values = sweep.area / apart
    return Quantity(values, (sweep.map("area_error") + values * error) / apart,
                    f"$D$ {OVER_APART}", "ratio")


def _has_own_style(sweep: Sweep, quantity: str) -> bool:
    if sweep.dimensions == 3 and not of_tracks(sweep):
        return quantity in QUANTITIES_IN_SPACE
    return sweep.area is not None and quantity in (*QUANTITIES, "area_ratio")


def _quantity(sweep: Sweep, quantity: str, distance: float | None) -> Quantity:
    if distance is not None and quantity != "passage_mixing" and quantity not in sweep.lists:
        raise DriftError(f"a distance is for passage_mixing and its like, and not for {quantity}")
    if not _has_own_style(sweep, quantity):
        return _plain_map(sweep, quantity, distance)
    if quantity == "passage_mixing":
        return passage_mixing(sweep, distance)
    if quantity == "area":
        return _area(sweep)
    if quantity == "area_ratio":
        return _over_own_area(sweep)
    if quantity == "volume_ratio":
        return Quantity(sweep.volume_ratio, sweep.volume_error * sweep.volume_ratio / sweep.volume,
                        r"$D\,/\,(4\pi/3)$" if is_pair(sweep) else f"$D$ {OVER_APART}", "ratio")
    if quantity == "volume":
        return _with_unit(sweep, "volume", "drift volume $D$")
    if quantity == "error":
        return Quantity(np.maximum(sweep.error, 1e-16), None, r"$|D\,/\,$added mass$\,-\,1|$",
                        "error")
    return _with_unit(sweep, "mixing", f"mixing, {ENDLESS_MIXING[sweep.dimensions]}", "mixing")


def make_grid(sweep: Sweep, quantity: str, distance: float | None) -> Grid:
    if of_tracks(sweep) and quantity == "mixing":  # as the command calls it
        quantity = "passage_mixing"
    found = _quantity(sweep, quantity, distance)
    values, errors = found.values, found.errors
    x, columns = np.unique(sweep.x, return_index=True)
    y, rows = np.unique(sweep.y, return_index=True)
    order, status = np.ix_(rows, columns), sweep.status
    if sweep.dimensions == 3 and quantity == "mixing":  # it lacks any fluid that a gap holds
        status = mixing_status(status, values, sweep.map("mixing_error"),
                               float(sweep.attributes["tolerance"]))
    return Grid([np.degrees(axis) if name in sweep.angles else axis
                 for name, axis in zip(sweep.names, (x, y))],
                [_axis_label(sweep, name) for name in sweep.names],
                [[f"{SYMBOLS.get(name, name)} = {show_value(sweep, name, value)}" if name else None
                  for value in axis] for name, axis in zip(sweep.names, (x, y))], values[order],
                (np.zeros_like(values) if errors is None else errors)[order],
                status[order], found.label, found.style)
