"""The bodies pass: particles draw their paths, and a line of dye bends."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from darwindrift.progress import progress_bar
from darwindrift.values import real_number

from .bodies import body_size, view as view_of
from .canvas import Canvas, read_view
from .dye import Dye, dye_line
from .film import ANIMATIONS, Movie, add_clock, play
from .framing import DyeView
from .paths import path_colours, read_starts, spread_starts, starts_within
from .plane import check_region, frame
from .program import Arrangement, Bodies, as_arrangement
from .style import BLUE, PICTURES, check_output, draw_bodies, length_text, length_unit
from .sweep import Array, DriftError, PathLike
from .track_film import Film, film_times
from .window import Window

__all__ = ["animate", "dye_line"]

FINER = 4  # points of a path to a frame, at least
MAX_PATH_POINTS = 4000
SLIMMEST = 0.55  # the width of the dye's panel over its height
# These are in breadths: half the height of a large body, which is about the size of a loop.
PATH_STEP = 0.1
TALL = 16  # in a taller picture the paths would be specks, and so they get a closer view
CLOSE_VIEW = 9


def _breadth(arrangement: Arrangement) -> float:
    heights = np.ptp(arrangement.boxes[:, 1], axis=1)
    return float(max(np.percentile(heights, 90) / 2, body_size(arrangement) / 20))


def _close_heights(arrangement: Arrangement, breadth: float) -> Array:
    """A range of y about the middle one of the bodies."""
    middles = np.sort(arrangement.boxes[:, 1].mean(axis=1))
    return np.asarray(middles[len(middles) // 2] + CLOSE_VIEW / 2 * breadth * np.array([-1, 1]))


def _round_paths(paths: list[Array], breadth: float) -> Array:
    """The ranges of x and y that hold them, but for any that a body carries far along."""
    ends = np.array([[(np.nanmin(path[k]), np.nanmax(path[k])) for k in "xy"] for path in paths])
    box = np.c_[ends[:, :, 0].min(axis=0), ends[:, :, 1].max(axis=0)] + [-breadth / 2, breadth / 2]
    height = np.ptp(box[1])
    box[0, 1] = min(box[0, 1], box[0, 0] + 1.6 * height)
    box[0] += max(0.8 * height - np.ptp(box[0]), 0) * np.array([-0.5, 0.5])
    return box


class Passing:
    """A figure of bodies that all move towards +x, which can be set to each frame."""

    def __init__(self, canvas: Canvas, arrangement: Arrangement, starts: ArrayLike | None,
                 frames: int, view: Array | None) -> None:
        arrangement.refuse_space("animation", "sheet or stripes")
        self.arrangement = arrangement = arrangement.for_picture()
        x, y = view_of(arrangement, 2.2)
        size, breadth = body_size(arrangement), _breadth(arrangement)
        across = np.array([-5 * size, 5 * size + np.ptp(x) / 3])
        across += max(SLIMMEST * np.ptp(y) - np.ptp(across), 0) * np.array([-0.3, 0.7])
        box = np.array([across, y]) if view is None else view
        is_tall = view is None and np.ptp(y) > TALL * breadth
        if starts is None:
            starts = (starts_within(arrangement, 7, _close_heights(arrangement, breadth)) if is_tall
                      else np.concatenate(spread_starts(arrangement, 12)) if view is None
                      else starts_within(arrangement, 9, view[1]))
        first, last = box[0, 0] - x[1], box[0, 1] - x[0] + 6 * size
        points = min((last - first) / (PATH_STEP * breadth), MAX_PATH_POINTS)
        self.finer = max(FINER, int(points / frames))
        fine = np.linspace(first, last, self.finer * (frames - 1) + 1)
        self.times = fine[::self.finer]
        self.still = int(np.searchsorted(self.times[:-1], box[0, 1] - x[0] - 4 * size))
        self.paths = arrangement.paths("y0", read_starts(starts), times=fine)
        self.dye = Dye(arrangement, arrangement.cylinders(), self.times, box)
        self._draw(canvas, _round_paths(self.paths, breadth) if is_tall else None, box)

    def _draw(self, canvas: Canvas, close: Array | None, box: Array) -> None:
        boxes = box if close is None else close, box
        widths = np.array([np.ptp(each[0]) / np.ptp(each[1]) for each in boxes])
        height = min(5.5, 8.2 / widths.sum())
        left, right = canvas.panels(height * widths.sum() + 1.6, height + 1.3, [[0, 1]],
                                    widths=list(widths), sharey=close is None)
        self.motion = Affine2D()
        shapes = [shape for axes in (left, right)
                  for shape in draw_bodies(axes, self.arrangement, 0, self.motion)]
        self.trails = [left.plot([], [], color=colour, linewidth=1.1)[0]
                       for colour in path_colours(len(self.paths))]
        self.heads = left.plot([], [], "o", color="black", markersize=3)[0]
        right.axvline(0, color="0.6", linewidth=0.7, linestyle=":")
        self.line = right.plot([], [], color=BLUE, linewidth=1.4 if close is None else 1)[0]
        for axes, ranges in zip((left, right), boxes):
            frame(axes, self.arrangement, ranges)
        left.set_title("paths" if close is None else "paths, in the dashed box", fontsize="medium")
        right.set_title("a line of dye", fontsize="medium")
        right.set_ylabel("")
        if close is not None:
            shapes.append(right.add_patch(Rectangle(
                tuple(close[:, 0]), *np.ptp(close, axis=1), fill=False, linestyle="--",
                linewidth=0.9, zorder=3)))
        self.clock = add_clock(right)
        self.moving = [*shapes, *self.trails, self.heads, self.line, self.clock]
        self.figure = canvas.finish()

    def show(self, frame: int) -> None:
        time = self.times[frame]
        self.motion.clear().translate(time, 0)
        so_far = [path[:self.finer * frame + 1] for path in self.paths]
        for trail, path in zip(self.trails, so_far):
            trail.set_data(path["x"], path["y"])
        self.heads.set_data(*([path[k][-1] for path in so_far] for k in "xy"))
        self.line.set_data(*self.dye.at(time))
        decimals = max(1, int(np.ceil(-np.log10(self.times[1] - self.times[0]))))
        name = "$Ut$" if length_unit(self.arrangement) else "$t$"  # the bodies' speed U is 1
        self.clock.set_text(f"{name} = {length_text(self.arrangement, time, form=f'.{decimals}f')}")


@progress_bar("drawing")
def animate(arrangement: Bodies, output: PathLike | None = None, starts: ArrayLike | None = None,
            frames: int = 80, dpi: float = 90, *, start: float | None = None,
            duration: float | None = None, z: float | None = None, ax: Any = None,
            title: str | None = None, view: Sequence[float] | None = None) -> Movie | None:
    """Animates the bodies and the fluid that they move.

    One panel has the paths of a few particles, and the other a line of dye that bends into the
    profile of the drift. For a school or a thin body, the paths are seen more closely than the dye.
    Bodies on their tracks stir many lines of dye in one panel.

    arrangement      A Flow, an Arrangement, or a sweep of one cell.
    output           A .gif to write. A .png, .pdf or .svg gets the moment after the passing. With
                     no output a Movie is returned, which plays in a notebook and has a `save`.
    starts           The heights y0 at which the particles are on x = 0, at t = 0.
    frames, dpi      The number of frames, and their pixels to an inch.
    start, duration  The window of time of tracks. By default it is the whole record.
    z                For tracks in space, the plane on which the dye starts: by default the median.
    ax               A Matplotlib axes to draw into. The frames are then of its whole figure, which
                     is left at the moment after the passing.
    title            A text above the picture.
    view             (x0, x1, y0, y1): the part of the laboratory that every panel shows.
    """
    if output is not None:
        check_output(output, ANIMATIONS + PICTURES)
    if not (real_number("frames", frames) >= 2 and float(frames).is_integer()):
        raise DriftError(f"--frames must be a whole number, and at least 2, not {frames}")
    if not 0 < real_number("dpi", dpi) < np.inf:
        raise DriftError(f"--dpi must be positive, not {dpi}")
    canvas, arrangement = Canvas(ax, title), as_arrangement(arrangement)
    box = None if view is None else check_region(read_view(view))
    arrangement.check_keys(dict(starts=starts), dict(start=start, duration=duration, z=z))
    if arrangement.has_tracks:
        window = Window(arrangement, start, duration)
        return play(Film(window, DyeView(window, z, box), film_times(window, int(frames), output),
                         canvas), canvas.is_own, output, dpi)
    return play(Passing(canvas, arrangement, starts, int(frames), box), canvas.is_own, output, dpi)
