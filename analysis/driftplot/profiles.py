"""Drift against height."""
from __future__ import annotations

from dataclasses import replace
from numbers import Real
from typing import Any, Iterable, Mapping, Sequence

import numpy as np

from darwindrift import Flow
from darwindrift.progress import progress_bar

from .canvas import Canvas, labelled
from .cells import Cell, cell_label, find_cell, first_cell
from .maps import MARKS
from .program import Arrangement, Bodies, as_arrangement, cell_arrangement, is_sweep
from .stored import is_steady, unit_of
from .style import line_style
from .sweep import Array, DriftError, Profile, Status, Sweep, as_sweep, load_profile
from .upstream import plot_upstream

LOWEST_SHOWN = 0.01  # of the drift that a typical particle near the cylinders has
MOST_CELLS = 6  # of a sweep that are all drawn; of more, SOME_CELLS are
SOME_CELLS = 4
MANY_SPIKES = 12  # with more, a profile is sampled between each two, and drawn as a school's
FINEST_SHOWN = 600  # spikes across the picture that can be told apart
BETWEEN_SPIKES = np.array([0.02, 0.1, 0.28, 0.5, 0.72, 0.9, 0.98])


def heights_to_draw(cylinders: Array, count: int, crowd: int) -> Array:
    """Evenly spread, and crowded towards each dividing height without meeting it."""
    size = cylinders["radius"].max()
    dividing = np.unique(np.round(cylinders["dividing_height"] / size, 9) * size)
    near = size * np.geomspace(1e-6, 0.3, max(3, min(crowd, 4 * crowd // len(dividing))))
    even = np.linspace(dividing[0] - 3 * size, dividing[-1] + 3 * size, count)
    even = even[np.abs(even[:, None] - dividing).min(axis=1) > 1e-6 * size]
    return np.unique(np.r_[even, (dividing[:, None] + np.r_[near, -near]).ravel()])


def _sample(arrangement: Arrangement, view: Array | None = None) -> Profile:
    cylinders = arrangement.cylinders()
    heights, spikes = heights_to_draw(cylinders, 160, 16), np.unique(cylinders["dividing_height"])
    radii = cylinders["radius"]
    # A dense school drifts the fluid as far out as one body of its whole size would.
    beyond = np.geomspace(3 * radii.max(), 20 * np.linalg.norm(radii), 25)[1:]
    if len(spikes) > MANY_SPIKES:
        wide = np.diff(spikes) > np.ptp(heights) / FINEST_SHOWN
        heights = np.union1d(heights, (spikes[:-1, None]
                                       + np.diff(spikes)[:, None] * BETWEEN_SPIKES)[wide])
    heights = np.unique(np.r_[heights, spikes[0] - beyond, spikes[-1] + beyond])
    if view is not None:  # the ends keep clear of any round height, which may be a dividing one
        heights = np.union1d(heights, view[1, 0] + np.ptp(view[1]) * np.linspace(
            -0.01 * np.sqrt(2), 1 + 0.01 * np.sqrt(3), 300))
    return replace(arrangement.profile(heights), weight=np.gradient(heights))


def sample_profile(arrangement: Bodies) -> Profile:
    """The drift at heights chosen for drawing. Its weights are the trapezoids'."""
    arrangement = as_arrangement(arrangement)
    arrangement.refuse_tracks("profiles")
    arrangement.refuse_space("sample_profile", "driftplot.upstream.plot_upstream")
    return _sample(arrangement)


def typical_drift(profile: Profile) -> float:
    """The drift above which a sixth of the area lies."""
    order = np.argsort(profile.xi)
    order = order[np.isfinite(profile.xi[order])]
    area = np.cumsum(np.abs(profile.weight * profile.xi)[order])
    return float(profile.xi[order][np.searchsorted(area, area[-1] * 5 / 6)])


def _in_order(profile: Profile) -> Profile:
    """Of height, and with weights, which Flow.profile leaves out at heights of the user's."""
    if np.size(profile.xi) < 2 or not np.isfinite(profile.xi).any():
        raise DriftError("a profile needs at least two heights to be drawn, and a finite drift")
    order = np.argsort(profile.y_inf, axis=None, kind="stable")
    columns = {name: None if values is None else np.ravel(values)[order]
               for name in ("y_inf", "y0", "xi", "xi_error", "offset", "weight", "status")
               for values in [getattr(profile, name)]}
    if np.isnan(profile.weight).any():
        columns["weight"] = np.gradient(np.ravel(profile.y_inf)[order])
    return Profile(**columns)


def _filled_in(stored: Profile) -> Profile:
    """A sweep's nodes are too far apart in the tails to be joined by straight lines. On each side
    of a dividing height, log(xi) is smooth in log|offset|, so cubics in those add points between
    the nodes. The new points have no weight."""
    y, offset = stored.y_inf, stored.offset
    shown = y[stored.xi > LOWEST_SHOWN * typical_drift(stored)]
    usable = np.flatnonzero((offset != 0) & (stored.xi > 0) & np.isfinite(stored.xi))
    breaks = (np.diff(offset[usable]) <= 0) | (np.diff(np.sign(offset[usable])) != 0)
    parts, t = [(y, stored.xi, offset)], np.linspace(0, 1, 8)[1:-1, None]
    for side in np.split(usable, np.flatnonzero(breaks) + 1):
        u, v = np.log(np.abs(offset[side])), np.log(stored.xi[side])
        if len(side) < 3 or not np.diff(u).all():
            continue
        i = np.flatnonzero(np.diff(y[side]) > np.ptp(shown) / FINEST_SHOWN)
        slopes, step, rise = np.gradient(v, u, edge_order=2), np.diff(u)[i], np.diff(v)[i]
        bend = (1 - t) * (slopes[i] * step - rise) - t * (slopes[i + 1] * step - rise)
        new = np.sign(offset[side[0]]) * np.exp(u[i] + t * step)
        parts.append((((y - offset)[side[0]] + new).ravel(),
                      np.exp(v[i] + t * rise + t * (1 - t) * bend).ravel(), new.ravel()))
    heights, xi, offsets = np.concatenate(parts, axis=1)
    weights = np.r_[stored.weight, np.zeros(len(xi) - len(y))]
    return Profile(heights, np.nan * heights, xi, weights, offsets)


def _chosen_cells(sweep: Sweep, wanted: Iterable[Any] | None) -> list[Cell]:
    if wanted is not None:
        cells = [] if isinstance(wanted, (str, Mapping)) or not np.iterable(wanted) else [*wanted]
        if not cells or sweep.names[1] and any(isinstance(each, Real) for each in cells):
            raise DriftError(f"cells must be a list of cells, as in [(3, 1)], and not {wanted!r}")
        return [find_cell(sweep, each) for each in cells]
    found = np.argwhere(np.isin(sweep.status, (Status.DONE, Status.INEXACT)))
    if not len(found):
        raise DriftError("the sweep has no finished cell with a profile")
    if len(found) > MOST_CELLS:
        found = found[np.linspace(0, len(found) - 1, SOME_CELLS).astype(int)]
    return [(row, column) for row, column in found]


def _stored_profiles(sweep: Sweep, wanted: Iterable[Any] | None) -> dict[str, Any]:
    """Where a sweep has left its profiles out, the cell's flow takes the place of each."""
    profiles: dict[str, Any] = {}
    for cell in _chosen_cells(sweep, wanted):
        label = cell_label(sweep, *cell) + " (inexact)" * int(sweep.status[cell] == Status.INEXACT)
        has_profiles = (sweep.attributes.get("profiles") != "no" and sweep.source is not None
                        and "xi" in getattr(sweep.source, "data_vars", ["xi"]))
        profiles[label] = (_filled_in(load_profile(sweep, *cell)) if has_profiles
                           else cell_arrangement(sweep, cell))
    return profiles


def _flow_in_space(sweep: Sweep, wanted: Iterable[Any] | None) -> Arrangement:
    cells = [first_cell(sweep)] if wanted is None else _chosen_cells(sweep, wanted)
    if len(cells) != 1:
        raise DriftError(f"in space a picture shows the profile of one cell, and not {len(cells)}")
    return cell_arrangement(sweep, cells[0])


def _curve(given: Any, view: Array | None) -> tuple[Profile, str]:
    """With its unit of length, if that is known."""
    if isinstance(given, Profile):
        return _in_order(given), given.units.get("xi", "")
    if not isinstance(given, (Flow, Arrangement)) and not is_sweep(given):
        raise DriftError("plot_profiles takes a Flow, a Dataset, a Profile in the plane, or a "
                         f"mapping from labels to those, and not this {type(given).__name__}")
    arrangement = as_arrangement(given)
    arrangement.refuse_tracks("profiles")
    arrangement.refuse_space("a picture of several profiles", "plot_upstream for each")
    return _sample(arrangement.for_picture(), view), arrangement.length_unit


def _mark_misses(axes: Any, profiles: Iterable[Profile], limits: Any) -> None:
    """A drift beyond the picture, or with no value, is marked on its right edge."""
    (left, right), (low, high) = limits
    judged = [profile for profile in profiles if profile.status is not None]
    for status in (Status.INEXACT, Status.FAILED):
        places = [(np.fmin(xi, right), y) for each in judged
                  for xi, y, word in zip(each.xi, each.y_inf, each.status)
                  if word == status.name.lower() and low <= y <= high and not xi < left]
        if places:
            axes.scatter(*np.transpose(places), 16, label=status.name.lower(), zorder=3,
                         linewidths=0.7, clip_on=False, **MARKS[status])


def _draw_profiles(axes: Any, profiles: Mapping[str, Profile], view: Array | None) -> None:
    typical = max(map(typical_drift, profiles.values()))
    heights = []
    for i, (label, profile) in enumerate(profiles.items(), len(axes.lines)):
        style = line_style(i)
        if _is_school(profile):
            style["linewidth"] = 0.6
            axes.fill_betweenx(profile.y_inf, np.fmin(profile.xi, 1e3 * typical), linewidth=0,
                               color=style["color"], alpha=0.2 / len(profiles))
        axes.plot(profile.xi, profile.y_inf, label=label, **style)
        heights += list(profile.y_inf[profile.xi > LOWEST_SHOWN * typical])
    peaks = [each.xi[np.isfinite(each.xi)].max() for each in profiles.values()]
    spikes = [peak for peak, each in zip(peaks, profiles.values())
              if np.any(np.abs(each.offset) < 1e-3 * np.ptp(each.y_inf))]
    # Every infinite spike is to leave the picture.
    right = min(1.3 * typical, 0.95 * min(spikes)) if spikes else 1.05 * max(peaks)
    limits: Any = [(0, right), (min(heights), max(heights))] if view is None else view
    axes.set(xlim=limits[0], ylim=limits[1])
    _mark_misses(axes, profiles.values(), limits)


def _is_school(profile: Profile) -> bool:
    return bool(np.sum(np.diff(np.sign(np.diff(profile.xi))) < 0) > MANY_SPIKES)


@progress_bar("drawing")
def plot_profiles(profiles: Bodies | Profile | Mapping[str, Any],
                  cells: Iterable[Any] | None = None, *, ax: Any = None,
                  view: Sequence[float] | None = None, title: str | None = None) -> Any:
    """Draws the drift xi against the height far upstream, and returns the figure.

    As in the paper, the height runs up the page. Drifts that are inexact or have failed are marked.
    For a flow in space this is the picture of plot_upstream.

    Parameters
    ----------
    profiles : Flow, Dataset, Profile, or a mapping from labels to those
        A Dataset in a mapping has one cell.
    cells : list, optional
        Of a Dataset, the cells to draw: the nearest to each of [(3, 1), {"dx": 0, "dy": 3}], or
        in a sweep over one key to each of [1.5, 2]. An angle is in radians, or a text such as
        "45deg". By default all of up to six cells are drawn, or else four spread through the sweep.
    ax, view, title : optional
        As for plot_map.

    Examples
    --------
    >>> from darwindrift import Flow
    >>> figure = plot_profiles({"tandem": Flow.pair(3, 0), "abreast": Flow.pair(0, 3)})
    """
    canvas, unit = Canvas(ax, title, view), ""
    given: Any = profiles
    if is_sweep(given):
        sweep = as_sweep(given)
        if sweep.dimensions == 3 or not is_steady(sweep):
            given = _flow_in_space(sweep, cells)
        else:
            given, unit = _stored_profiles(sweep, cells), unit_of(sweep, "length")
    elif cells is not None:
        raise DriftError(f"cells are chosen from a sweep, and not from this {type(given).__name__}")
    if isinstance(given, (Flow, Arrangement)) and given.dimensions == 3:
        return plot_upstream(given, ax=ax, view=view, title=title)
    curves = {str(label): _curve(each, canvas.view) for label, each
              in (given.items() if isinstance(given, Mapping) else [("", given)])}
    if not curves:
        raise DriftError("there is no profile to draw")
    units = {unit, *(each for _, each in curves.values())} - {""}
    if len(units) > 1:
        raise DriftError("these profiles are in different units: " + ", ".join(sorted(units)))
    drawn, unit = {label: profile for label, (profile, _) in curves.items()}, "".join(units)
    axes = canvas.axes(5.6, 7 if any(map(_is_school, drawn.values())) else 4.6)
    _draw_profiles(axes, drawn, canvas.view)
    axes.set(xlabel=labelled(r"drift $\xi$", unit),
             ylabel=labelled(r"height far upstream $y_\infty$", unit))
    canvas.key()
    return canvas.finish()
