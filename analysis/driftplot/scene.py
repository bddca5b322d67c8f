"""A picture in perspective: bodies, and perhaps a surface, in a box with axes."""
from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.ticker import MaxNLocator

from darwindrift.errors import note

from .canvas import Canvas
from .numbering import DIGIT, LARGEST, SMALLEST
from .program import Arrangement
from .raster import Camera, cast_spheroids, unit
from .spheroids import Spheroids
from .style import length_label
from .sweep import Array, DriftError

PIXELS = 1_800_000  # two to three for each of a page's along a line, which smooths the edges
BODY_COLOUR = "#d9d9d9"
MAX_OPACITY = 0.85  # of a surface in front of a body
TICKS = 8  # at most, on the box's longest side
# The far walls: an axis, and which end of it.
WALLS = ((0, 0), (1, 1), (2, 0))
# For each axis, the ends of the box at which its ticks are, and the way that they point.
TICKED_EDGES = (((0, 0, 0), (0, -1, 0)), ((1, 0, 0), (1, 0, 0)), ((0, 0, 0), (-1, -0.5, 0)))


def refuse_view(view: Any) -> None:
    if view is not None:
        raise DriftError("--view chooses a part of a plane, and this picture is in perspective")


class Scene:
    """The bodies have gone a distance from where they are at t = 0."""

    def __init__(self, box: Array, bodies: Spheroids, distance: float = 0) -> None:
        self.box, self.bodies, self.distance = box, bodies, distance
        self.camera = Camera(box, PIXELS)
        self.centres = bodies.centres + [distance, 0, 0]
        self.depths, normals, self.owners = cast_spheroids(self.camera, self.centres,
                                                           bodies.stretches)
        hit = self.owners >= 0
        self.image = np.ones((len(hit), 4), np.float32)
        self.image[:, 3] = hit
        self.image[hit, :3] = self.camera.shade(normals[hit], np.array(to_rgb(BODY_COLOUR)), 0.25)

    def paint(self, pixels: Array, depths: Array, colours: Array, opacities: Any = 1) -> None:
        """Where nothing is nearer. The opacities, from 0 to 1, apply in front of a body, which
        always shows a little."""
        nearer = depths < self.depths[pixels]
        share = np.where(self.owners[pixels] >= 0, MAX_OPACITY * opacities, 1)[:, None]
        colours = share * colours + (1 - share) * self.image[pixels, :3]
        pixels = pixels[nearer]
        self.image[pixels, :3] = colours[nearer]
        self.image[pixels, 3], self.depths[pixels] = 1, depths[nearer]

    def draw(self, canvas: Canvas, arrangement: Arrangement) -> Any:
        """Returns the axes, whose coordinates are the camera's pixels."""
        width, height = self.camera.width, self.camera.height
        inch = max(width / 7.5, height / 5.5)
        axes = canvas.axes(width / inch + 1.6, height / inch + 1)
        self._draw_box(axes)
        for axis, name in enumerate("xyz"):
            self._draw_axis(axes, axis, length_label(arrangement, f"${name}$"))
        self._draw_shadows(axes)
        axes.imshow(self.image.reshape(height, width, 4), origin="lower", zorder=2)
        spare = 0.7 * inch
        axes.set(xlim=(-spare, width + spare), ylim=(-spare, height))
        axes.set_axis_off()
        return axes

    def number_bodies(self, axes: Any) -> None:
        """Each on the part of it that can be seen, if that has room. Call it once the axes has its
        size."""
        points = axes.bbox.width * 72 / axes.figure.dpi / np.ptp(axes.get_xlim())  # to a pixel
        owners = self.owners.reshape(self.camera.height, self.camera.width)
        pixels = np.flatnonzero(self.owners >= 0)
        whose = self.owners[pixels]
        counts = np.bincount(whose)
        middles = np.c_[np.bincount(whose, pixels % self.camera.width),
                        np.bincount(whose, pixels // self.camera.width)]
        numbered = 0
        for index in np.flatnonzero(counts):
            middle, text = middles[index] / counts[index], str(index + 1)
            for size in np.linspace(LARGEST, SMALLEST, 4):
                half = size * DIGIT * [len(text), 1] / (2 * points)
                (left, low), (right, high) = np.maximum([middle - half, middle + half + 1], 0)
                if np.all(owners[int(low):int(high), int(left):int(right)] == index):
                    axes.text(*middle, text, fontsize=size, ha="center", va="center_baseline")
                    numbered += 1
                    break
        if numbered < len(self.centres):
            note(f"note: {len(self.centres) - numbered} of {len(self.centres)} bodies are hidden, "
                 "or too small for their numbers")

    def _seen(self, places: Any) -> Array:
        return self.camera.project(np.asarray(places, float))[0]

    def _draw_shadows(self, axes: Any) -> None:
        """Straight down on the floor, where they show each body's x and y."""
        shadows = [self._seen(np.c_[edge.real + self.distance, edge.imag,
                                    np.full(len(edge), self.box[0, 2])][::4])
                   for edge in self.bodies.outlines(0, 1)]
        axes.add_collection(PolyCollection(shadows, facecolors="0.86", linewidths=0, zorder=0.5))

    def _ticks(self, axis: int) -> Array:
        sides = self.box[1] - self.box[0]
        count = max(3, round(TICKS * sides[axis] / sides.max()))
        ticks = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(*self.box[:, axis])
        spare = 0.03 * sides[axis]  # or the numbers of two axes would meet at a corner
        return ticks[(self.box[0, axis] + spare < ticks) & (ticks < self.box[1, axis] - spare)]

    def _draw_box(self, axes: Any) -> None:
        panes, rules = [], []
        for normal, end in WALLS:
            first, second = (axis for axis in range(3) if axis != normal)
            pane = np.tile(self.box[end], (4, 1))
            pane[:, first], pane[:, second] = (self.box[[0, 1, 1, 0], first],
                                               self.box[[0, 0, 1, 1], second])
            panes.append(self._seen(pane))
            for axis in (first, second):
                for tick in self._ticks(axis):
                    rule = pane[[0, 2]]
                    rule[:, axis] = tick
                    rules.append(self._seen(rule))
        axes.add_collection(PolyCollection(panes, facecolors="0.975", edgecolors="0.7",
                                           linewidths=0.6, zorder=0))
        axes.add_collection(LineCollection(rules, colors="0.85", linewidths=0.5, zorder=1))

    def _draw_axis(self, axes: Any, axis: int, name: str) -> None:
        ends, outwards = TICKED_EDGES[axis]

        def on_edge(value: float) -> Array:
            return np.where(np.arange(3) == axis, value, self.box[ends, range(3)])

        middle = on_edge(self.box[:, axis].mean())
        step = 1e-3 * self.bodies.size * np.array(outwards)
        way = unit(self._seen(middle + step) - self._seen(middle))
        axes.plot(*self._seen([on_edge(end) for end in self.box[:, axis]]).T, color="0.25",
                  linewidth=0.8, zorder=1.5)
        style = dict(textcoords="offset points", ha="center", va="center", annotation_clip=False)
        ticks = self._ticks(axis)
        labels = [f"{tick + 0:.12g}".replace("-", "\N{MINUS SIGN}") for tick in ticks]
        reach = 10 + 2.5 * max(map(len, labels), default=1) * abs(way[0])
        for tick, label in zip(ticks, labels):
            axes.annotate(label, self._seen(on_edge(tick)), reach * way, fontsize="small", **style)
        axes.annotate(name, self._seen(middle), (2 * reach + 8) * way, **style,
                      rotation=90 if axis == 2 and name != "$z$" else 0)
