"""What a map of a sweep shows: its values, their errors, and the labels."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from darwindrift.sweep import mixing_status

from .apart import mixing_apart
from .style import ENDLESS_MIXING
from .sweep import Array, DriftError, Sweep

QUANTITIES = ("area", "error", "mixing", "passage_mixing")
QUANTITIES_IN_SPACE = ("volume_ratio", "volume", *QUANTITIES[1:])
PAIR_OF_SPHERES = [[0, 0, 0, 1], [-1, 1, 0, 1]]


@dataclass
class Grid:
    """A sweep's values with both axes in order."""
    axes: list[Array]
    labels: list[str]
    values: Array
    errors: Array
    status: Array
    label: str
    style: str  # "area" for a ratio about 1, "error", "mixing", or "" for any other


def of_tracks(sweep: Sweep) -> bool:
    return sweep.attributes.get("family") == "tracks" and "passage_mixing" in sweep.maps


def is_pair(sweep: Sweep) -> bool:
    """Of unit spheres; or of unit circles, which is all that format 1 holds without a table."""
    if sweep.spheres is not None:
        return (sweep.spheres.tolist() == PAIR_OF_SPHERES and sweep.spheroids is None
                and "rotation" not in (*sweep.names, *sweep.attributes))
    return sweep.area is not None and sweep.cylinders is None and bool(np.allclose(
        sweep.area_ratio * 2 * np.pi, sweep.area, equal_nan=True))


def _table(sweep: Sweep) -> Array | None:
    return sweep.cylinders if sweep.spheres is None else sweep.spheres


def _is_lone(sweep: Sweep) -> bool:
    table = _table(sweep)
    return bool({"wake", "squirmer"} & set(sweep.names)) or (table is not None and len(table) == 1)


def _is_known(sweep: Sweep) -> bool:
    """In a sweep of an extension's family, keys and maps may mean anything."""
    return "family" not in sweep.attributes or sweep.dimensions == 3


def default_quantity(sweep: Sweep) -> str:
    """The volume_ratio of one body is always 1, and a squirmer has no volume."""
    if of_tracks(sweep):
        return "passage_mixing"
    if sweep.dimensions == 2:
        return "area"
    if sweep.volume is None:
        return "passage_mixing"
    return "volume" if _is_lone(sweep) else "volume_ratio"


def _axis_label(sweep: Sweep, name: str) -> str:
    if of_tracks(sweep):
        return "start of the window" if name == "start" else name
    table = _table(sweep)
    pair = table is None or (table[:, :2].tolist() == [[0, 0], [-1, 1]]
                             and not table[:, 2:-1].any())
    known = (dict(dx=r"$r\cos\lambda$", dy=r"$r\sin\lambda$") if pair else
             dict(dx="stretch along the motion, dx", dy="stretch across the motion, dy"))
    if "rotation" in sweep.names or "rotation" in sweep.attributes:
        known = dict(dx="stretch of the table's x, dx", dy="stretch of the table's y, dy")
    if not _is_known(sweep):
        return name + " (degrees)" * (name in sweep.angles)
    label = dict(known, separation="$r$", angle=r"$\lambda$",
                 wake="distance of the vortices, $r_0$",
                 squirmer=r"squirmer's $\beta = B_2\,/\,B_1$").get(name, name)
    return label + " (degrees)" if name in sweep.angles else label


def _choose_item(name: str, key: str, listed: Array, at: float | None) -> int:
    """Along a map's third dimension. If that has one value, it need not be given."""
    near = np.full(len(listed), len(listed) == 1) if at is None else np.isclose(listed, at, 1e-4, 0)
    if not near.any():
        flag = "--duration" if key == "duration" else "--distance or --at"
        raise DriftError(f"{name} needs {flag}, with a {key} that the sweep has: "
                         + ", ".join(f"{value:g}" for value in listed))
    return int(near.argmax())


def _plain_map(sweep: Sweep, name: str, at: float | None) -> tuple[Array, Array | None, str]:
    values, errors = sweep.map(name), sweep.maps.get(name + "_error")
    if name not in sweep.lists:
        return values, errors, name
    key, listed = sweep.lists[name]
    item = _choose_item(name, key, listed, at)
    if of_tracks(sweep):
        name = name.removeprefix("passage_")
    return (values[..., item], None if errors is None else errors[..., item],
            f"{name} at {key} = {listed[item]:g}")


def passage_mixing(sweep: Sweep, distance: float | None) -> tuple[Array, Array, str]:
    if sweep.distances is None:
        raise DriftError("this sweep has no passage_mixing: it was made without a distance")
    item = _choose_item("passage_mixing", "distance", sweep.distances, distance)
    length = sweep.distances[item]
    if not length:
        raise DriftError("passage_mixing needs a positive --distance")
    values, errors = (sweep.map("passage_mixing" + end)[..., item] for end in ("", "_error"))
    if _is_lone(sweep):
        return values, errors, f"mixing at $L$ = {length:g}"
    apart = mixing_apart(sweep, length)
    return (values / apart, errors / apart,
            f"mixing at $L$ = {length:g}, over that of the bodies far apart")


def _has_own_style(sweep: Sweep, quantity: str) -> bool:
    if sweep.dimensions == 3 and not of_tracks(sweep):
        return quantity in QUANTITIES_IN_SPACE
    return sweep.area is not None and quantity in QUANTITIES


def _style(sweep: Sweep, quantity: str) -> str:
    if not _has_own_style(sweep, quantity):
        return ""
    return dict(passage_mixing="mixing" if _is_lone(sweep) else "area", volume_ratio="area",
                volume="").get(quantity, quantity)


def _quantity(sweep: Sweep, quantity: str,
              distance: float | None) -> tuple[Array, Array | None, str]:
    """Its values, their errors and its label."""
    if distance is not None and quantity != "passage_mixing" and quantity not in sweep.lists:
        raise DriftError(f"a distance is for passage_mixing and its like, and not for {quantity}")
    if not _has_own_style(sweep, quantity):
        return _plain_map(sweep, quantity, distance)
    if quantity == "passage_mixing":
        return passage_mixing(sweep, distance)
    if quantity == "area":
        return (sweep.area_ratio, sweep.map("area_error") * sweep.area_ratio / sweep.area,
                r"$D\,/\,2\pi$" if is_pair(sweep) else "$D$ / area of the bodies")
    if quantity == "volume_ratio":
        return (sweep.volume_ratio, sweep.volume_error * sweep.volume_ratio / sweep.volume,
                r"$D\,/\,(4\pi/3)$" if is_pair(sweep) else "$D$ over that of the bodies far apart")
    if quantity == "volume":
        return sweep.map("volume"), sweep.volume_error, "drift volume $D$"
    if quantity == "error":
        return np.maximum(sweep.error, 1e-16), None, r"$|D\,/\,$added mass$\,-\,1|$"
    return sweep.map("mixing"), sweep.mixing_error, ENDLESS_MIXING[sweep.dimensions]


def make_grid(sweep: Sweep, quantity: str, distance: float | None) -> Grid:
    if of_tracks(sweep) and quantity == "mixing":  # as the command calls it
        quantity = "passage_mixing"
    values, errors, label = _quantity(sweep, quantity, distance)
    x, columns = np.unique(sweep.x, return_index=True)
    y, rows = np.unique(sweep.y, return_index=True)
    order, status = np.ix_(rows, columns), sweep.status
    if sweep.dimensions == 3 and quantity == "mixing":  # it lacks any fluid that a gap holds
        status = mixing_status(status, values, sweep.map("mixing_error"),
                               float(sweep.attributes["tolerance"]))
    return Grid([np.degrees(axis) if name in sweep.angles else axis
                 for name, axis in zip(sweep.names, (x, y))],
                [_axis_label(sweep, name) for name in sweep.names], values[order],
                (np.zeros_like(values) if errors is None else errors)[order],
                status[order], label, _style(sweep, quantity))
