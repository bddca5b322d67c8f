"""A sheet of dye that starts as a plane across the motion, after the bodies have gone through."""
from __future__ import annotations

from typing import Any, NamedTuple, Sequence

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgba
from matplotlib.ticker import MaxNLocator

from darwindrift.progress import progress_bar

from .canvas import Canvas
from .mesh import Follower, Mesh, stretched_mesh
from .program import Arrangement, Bodies, as_arrangement
from .raster import fill_triangles, trace_line, unit
from .scene import Scene, refuse_view
from .style import BLUE, ORANGE, SKY, length_label, length_text
from .sweep import Array, DriftError

MARGIN = 2.2  # of the sheet round the bodies, in their greatest half width
CLEARANCE = 4  # of the bodies from the sheet before and after a default passage, in the same
LONGEST_EDGE = (0.22, 1 / 90)  # the larger of so many half widths, and of this part of the picture
SHORTEST_EDGE = 2e-3  # at the start, in half widths. A peak so thin is a thread.
# Dye wraps each body that has gone through it. So that the body shows, dye is clear within the
# first of these parts of the body from its wall, and opaque only beyond the second.
FILM = (0.03, 0.2)
THREAD_POINTS = 120
MERIDIANS = 72  # of a thread that is turned about an axis
RULINGS = 24  # at most, along the sheet's longer side
SHADES = 4096  # most of the sheet has hardly moved, and would show steps between fewer
FORWARDS = LinearSegmentedColormap.from_list("dye", ["#d3ebfd", SKY, BLUE, "#1b2a78"], SHADES)


class Surface(NamedTuple):
    starts: Array  # y + i z of each particle
    places: Array  # at the end
    triangles: Array


class Sheet:
    """It starts on x = `plane`, which the middle of the bodies passes about half way."""

    def __init__(self, arrangement: Arrangement, distance: float | None = None) -> None:
        if arrangement.dimensions != 3:
            raise DriftError("sheet is for a flow in space; in the plane use stripes or animation")
        self.bodies = bodies = arrangement.spheroids()
        rear, front = bodies.box()[:, 0]
        if distance is None:
            distance = float(f"{front - rear + 2 * CLEARANCE * bodies.greatest_width:.2g}")
        if not np.isfinite(distance) or abs(distance) <= front - rear:
            raise DriftError(f"to go through a sheet, the bodies need a finite --distance of more "
                             f"than their own length, {front - rear:.4g}")
        self.distance = distance
        self.plane = round((rear + front + distance) / 2,
                           -int(np.floor(np.log10((abs(distance) - (front - rear)) / 5))))
        self.box = bodies.box(MARGIN * bodies.greatest_width)
        self.longest = max(LONGEST_EDGE[0] * bodies.width, LONGEST_EDGE[1] * max(
            *np.ptp(self.box, axis=0), abs(distance) / 2))
        self._follow = Follower(arrangement, "displacement",
                                ("shift_x", "shift_y", "shift_z", "shift_error"), self.longest / 4)
        self.mesh = stretched_mesh(bodies, self.box, lambda starts: self._follow(
            x=self.plane, y=starts.real, z=starts.imag, paired=True, distance=distance),
            self._excess, SHORTEST_EDGE * bodies.width)
        self.places = self._places(self.mesh)
        self.surfaces = [Surface(self.mesh.starts, self.places, self.mesh.triangles.triangles)]
        self.threads: list[Array] = []
        for tip in self._tips():
            self._add_thread(self._thread(tip))
        self._follow.report()

    def _places(self, mesh: Mesh) -> Array:
        starts = mesh.starts
        return np.c_[np.full(len(starts), self.plane), starts.real, starts.imag] + mesh.shifts

    def clearances(self, places: Array) -> Array:
        """From the nearest wall at the end, as a part of that body."""
        return self.bodies.scale_to_reach(places - [self.distance, 0, 0]) - 1

    def _on_wall(self, places: Array) -> Array:
        return self.clearances(places) < FILM[0]

    def _excess(self, mesh: Mesh, edges: Array) -> Array:
        """An edge that lies flat needs no splitting, and nor does one that a body will hide."""
        places = self._places(mesh)
        lengths = np.minimum(np.linalg.norm(np.diff(places[edges], axis=1)[:, 0], axis=1),
                             2 * np.linalg.norm(np.diff(mesh.shifts[edges], axis=1)[:, 0], axis=1))
        return lengths / self.longest * ~self._on_wall(places)[edges].all(axis=1)

    def _tips(self) -> Array:
        """The particles that have gone further than their neighbours, but not on to a wall."""
        ahead = np.sign(self.distance) * self.mesh.shifts[:, 0]
        edges = self.mesh.triangles.edges
        is_tip = (ahead > self.longest) & ~self._on_wall(self.places)
        is_tip[edges[np.arange(len(edges)), ahead[edges].argmin(axis=1)]] = False
        return np.flatnonzero(is_tip)

    def _thread(self, tip: int) -> Array:
        """Beyond a tip, the dye is too thin for the mesh. The flow is steady in the bodies' frame,
        so there it lies along the tip's own track, back to the wall that the tip has touched. The
        track is continued inside the peak, whose end is thinner than a pixel."""
        y, z = self.mesh.starts[tip].real, self.mesh.starts[tip].imag
        times = np.linspace(0, self.distance + 0.6 * self.mesh.shifts[tip, 0], THREAD_POINTS)
        track = np.array([self.plane, y, z]) + self._follow(x=self.plane, y=y, z=z, distance=times)
        track[:, 0] += self.distance - times
        return track[(np.cumsum(self._on_wall(track)) > 0) & np.isfinite(track).all(axis=1)]

    def _add_thread(self, thread: Array) -> None:
        """In a flow with an axis, dye that leaves it does so on all sides, as round an eddy."""
        if len(thread) < 2:
            return
        axis = self.bodies.axis
        radii = np.abs(thread[:, 1:] @ [1, 1j] - (axis or 0))
        if axis is None or np.all((radii < self.longest) | (self.clearances(thread) < FILM[1])):
            self.threads.append(thread)
        else:
            self.surfaces.append(_revolved(thread[:, 0], radii, axis, SHORTEST_EDGE * self.longest))


def _revolved(x: Array, radii: Array, axis: complex, start_radius: float) -> Surface:
    turns = np.exp(2j * np.pi * np.linspace(0, 1, MERIDIANS))
    across = (axis + np.outer(radii, turns)).ravel()
    corners = np.arange(len(across)).reshape(-1, MERIDIANS)[:-1, :-1].reshape(-1, 1)
    return Surface(axis + start_radius * np.tile(turns, len(x)),
                   np.c_[x.repeat(MERIDIANS), across.real, across.imag],
                   np.r_[corners + [0, 1, MERIDIANS], corners + [1, MERIDIANS + 1, MERIDIANS]])


def _normals(places: Array, triangles: Array) -> Array:
    a, b, c = places[triangles].transpose(1, 0, 2)
    normals = np.zeros_like(places)
    np.add.at(normals, triangles, np.cross(b - a, c - a)[:, None])
    return unit(normals)


def _rulings(scene: Scene, pixels: Array, starts: Array, spacing: float) -> Array:
    """How much of each pixel is covered by the lines that were a square grid on the sheet."""
    cover = np.zeros(len(pixels))
    for coordinate in starts.T / spacing:
        image = np.full((scene.camera.height, scene.camera.width), np.nan, np.float32)
        image.flat[pixels] = coordinate
        rates = []
        for axis in (0, 1):  # of two neighbours, the one that is not beyond a silhouette
            steps = np.abs(np.diff(image, axis=axis, append=np.nan))
            rates.append(np.fmin(steps, np.roll(steps, 1, axis)).ravel()[pixels])
        away = np.abs(coordinate - np.round(coordinate)) / (np.hypot(*rates) + 1e-12)
        cover = np.fmax(cover, np.clip(1.4 - away, 0, 1))
    return cover


def _colour_scale(shifts: Array, least: float) -> ScalarMappable:
    """Dye that has gone with the bodies is blue, and any that has gone against them orange."""
    way = np.sign(shifts[np.abs(shifts).argmax()]) or 1
    high, low = max((way * shifts).max(), least), min((way * shifts).min(), 0)
    values = np.linspace(low, high, SHADES)[::int(way)]
    colours = FORWARDS(np.sqrt(np.maximum(values, 0) / high))
    against = np.minimum(3 * np.maximum(-values, 0) / high, 1)[:, None]
    colours += against * (to_rgba(ORANGE) - colours)
    return ScalarMappable(Normalize(*way * values[[0, -1]]),
                          LinearSegmentedColormap.from_list("dye", colours, SHADES))


def _paint_surface(scene: Scene, sheet: Sheet, surface: Surface, scale: ScalarMappable) -> None:
    origins, places, triangles = surface
    pixels, depths, values = fill_triangles(scene.camera, places, triangles, np.c_[
        _normals(places, triangles), origins.real, origins.imag, places[:, 0] - sheet.plane,
        sheet.clearances(places)])
    normals, starts, (shifts, clearances) = values[:, :3], values[:, 3:5], values[:, 5:].T
    spacing = np.diff(MaxNLocator(RULINGS, steps=[1, 2, 2.5, 5, 10]).tick_values(
        0, np.ptp(sheet.box[:, 1:], axis=0).max()))[0]
    colours = scene.camera.shade(normals, scale.to_rgba(shifts)[:, :3], 0.12)
    colours *= 1 - 0.35 * _rulings(scene, pixels, starts, spacing)[:, None]
    scene.paint(pixels, depths, colours, np.interp(clearances, FILM, (0, 1)))


def _paint_sheet(scene: Scene, sheet: Sheet, scale: ScalarMappable) -> None:
    for surface in sheet.surfaces:
        _paint_surface(scene, sheet, surface, scale)
    for thread in sheet.threads:
        pixels, depths, (x, clearances) = trace_line(
            scene.camera, thread, [thread[:, 0], sheet.clearances(thread)], 2)
        scene.paint(pixels, depths, 0.9 * scale.to_rgba(x - sheet.plane)[:, :3],
                    clearances > FILM[0])


@progress_bar("drawing")
def plot_sheet(arrangement: Bodies, distance: float | None = None, *, ax: Any = None,
               title: str | None = None, view: Sequence[float] | None = None) -> Any:
    """Draws a plane of dye after bodies in space have gone through it, and returns the figure.

    It is in perspective, coloured by each particle's shift along x, and ruled with the lines that
    were a square grid.

    arrangement  A Flow, an Arrangement, or a sweep of one cell, in three dimensions.
    distance     How far the bodies go. By default they start and end well clear of the dye.
    ax           A Matplotlib axes to draw into. By default there is a new figure.
    title        A text in place of the default title.
    view         Is refused, since a perspective has no ranges of x and y.
    """
    refuse_view(view)
    canvas, arrangement = Canvas(ax, title), as_arrangement(arrangement)
    arrangement.refuse_tracks("sheet")
    sheet = Sheet(arrangement, distance)
    bodies = sheet.bodies
    every = np.r_[sheet.places, bodies.box() + [sheet.distance, 0, 0]]
    spare = bodies.greatest_width * np.array([0.5, 0.1, 0.1])
    scene = Scene(np.array([every.min(axis=0) - spare, every.max(axis=0) + spare]), bodies,
                  sheet.distance)
    shifts = np.concatenate([surface.places[:, 0] for surface in sheet.surfaces]) - sheet.plane
    scale = _colour_scale(shifts, 1e-3 * bodies.width)
    _paint_sheet(scene, sheet, scale)
    scene.draw(canvas, arrangement)
    beyond = "neither" if not sheet.threads else "max" if sheet.distance > 0 else "min"
    canvas.colour_bar(scale, label=length_label(arrangement, "shift along $x$"), extend=beyond)
    return canvas.finish(
        f"dye that lay on $x$ = {length_text(arrangement, sheet.plane, form='.12g')}, after the "
        f"bodies have gone $L$ = {length_text(arrangement, sheet.distance)}")
