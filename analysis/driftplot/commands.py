"""The rows that the program's commands print, computed in this process by darwindrift."""
from __future__ import annotations

import dataclasses
from typing import Any, Callable

import numpy as np

from darwindrift import Flow
from darwindrift.library import Array

Lists = dict[str, Array]


def _rows(**columns: Any) -> Array:
    """A column that does not hold one number is NaN."""
    arrays = np.broadcast_arrays(*(np.nan if isinstance(column, str) else np.atleast_1d(column)
                                   for column in columns.values()))
    rows = np.empty(arrays[0].shape, [(name, float) for name in columns])
    for name, array in zip(columns, arrays):
        rows[name] = array
    return rows.ravel()


def _area(flow: Flow, lists: Lists) -> Array:
    found = dataclasses.asdict(flow.area())
    if len(found["dividing_heights"]) > 1:
        found["dividing_heights"] = np.nan
    return _rows(**found)


def _cylinders(flow: Flow, lists: Lists) -> Array:
    x, y, radius = flow.circles().T
    heights, bound = flow.dividing_heights()
    return _rows(x=x, y=y, radius=radius, dividing_height=heights, dividing_height_error=bound)


def _walls(flow: Flow, lists: Lists) -> Array:
    return np.concatenate([_rows(body=body, x=points[:, 0], y=points[:, 1]) for body, points
                           in (*enumerate(flow.walls(), 1), (0, flow.trapped_edge()))
                           if len(points)])


def _profile(flow: Flow, lists: Lists) -> Array:
    found = flow.profile(lists.get("y-inf"))
    names = ["y_inf", "y0", "xi", "xi_error", "offset"] + ["weight"] * (not lists)
    return _rows(**{name: getattr(found, name) for name in names})


def _trace(flow: Flow, lists: Lists) -> Array:
    how: dict[str, Any] = dict(times=lists.get("times"), points=int(lists.get("points", [400])[0]))
    paths = ([flow.trace(y0, **how) for y0 in lists["y0"]] if "y0" in lists else
             [flow.trace(y_inf=y_inf, **how) for y_inf in lists["y-inf"]])
    return np.concatenate([_rows(y0=p.y0, t=p.t, x=p.x, y=p.y, xi=p.xi, loops=p.loops,
                                 y_inf=p.y_inf)
                           for p in paths])


def _velocity(flow: Flow, lists: Lists) -> Array:
    x, y = np.meshgrid(lists["x"], lists["y"])
    u, v = flow.velocity(x, y, precise=True)
    return _rows(x=x, y=y, u=u, v=v, psi=flow.stream_function(x, y, precise=True))


def _displacement(flow: Flow, lists: Lists) -> Array:
    distance, y, x = np.meshgrid(lists["distance"], lists["y"], lists["x"], indexing="ij")
    shift_x, shift_y = flow.displacement(x, y, distance)
    return _rows(x=x, y=y, distance=distance, shift_x=shift_x, shift_y=shift_y, status=np.nan)


def _mixing(flow: Flow, lists: Lists) -> Array:
    found = flow.mixing(lists["distance"], *lists.get("density", ()))
    return _rows(distance=found.distance, mixing=found.mixing, mixing_error=found.mixing_error,
                 fourth_moment=found.fourth_moment, status=np.nan,
                 **({"diffusivity": found.diffusivity} if "density" in lists else {}))


def _distribution(flow: Flow, lists: Lists) -> Array:
    found = flow.distribution(lists["distance"].item(), lists["density"].item(), lists["shift"])
    return _rows(shift=found.shift, pdf=found.pdf, status=np.nan)


# Each command, and the sets of its own keys that it is computed for here.
COMMANDS: dict[str, tuple[Callable[[Flow, Lists], Array], tuple[str, ...]]] = dict(
    area=(_area, ("",)), cylinders=(_cylinders, ("",)), walls=(_walls, ("",)),
    profile=(_profile, ("", "y-inf")),
    trace=(_trace, ("y0", "points y0", "times y0", "y-inf", "points y-inf", "times y-inf")),
    velocity=(_velocity, ("x y",)), displacement=(_displacement, ("distance x y",)),
    mixing=(_mixing, ("distance", "density distance")),
    distribution=(_distribution, ("density distance shift",)))
OWN_KEYS = {key for _, sets in COMMANDS.values() for keys in sets for key in keys.split()} | {"at"}
