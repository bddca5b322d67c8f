"""The bodies pass: particles draw their paths, and a line of dye bends."""
from __future__ import annotations

from typing import Sequence

import numpy as np
from matplotlib.transforms import Affine2D

from .bodies import body_size, view as view_of
from .dye import Dye, dye_line
from .film import ANIMATIONS, write_film
from .paths import path_colours, spread_starts
from .program import Arrangement, Bodies, as_arrangement
from .style import BLUE, PICTURES, check_output, draw_bodies, new_figure
from .sweep import Array, PathLike
from .track_film import animate_tracks
from .window import Window

__all__ = ["animate", "dye_line"]

FINER = 4  # points of a path to a frame


def animate(arrangement: Bodies, output: PathLike, starts: Array | None = None,
            frames: int = 80, dpi: float = 90, *, start: float | None = None,
            duration: float | None = None, z: float | None = None,
            view: Sequence[float] | None = None) -> None:
    """Writes a GIF; any other suffix gets the moment after the passing. The keys after `dpi` are
    for tracks, whose bodies stir many lines of dye."""
    check_output(output, ANIMATIONS + PICTURES)
    arrangement = as_arrangement(arrangement)
    arrangement.check_keys(dict(y0=starts), dict(start=start, duration=duration, z=z, view=view))
    if arrangement.has_tracks:
        animate_tracks(Window(arrangement, start, duration), output, frames, dpi, z, view)
    else:
        _animate_passing(arrangement, output, starts, frames, dpi)


def _animate_passing(arrangement: Arrangement, output: PathLike, starts: Array | None,
                     frames: int, dpi: float) -> None:
    arrangement.refuse_space("animation", "sheet or stripes")
    arrangement = arrangement.for_picture()
    cylinders = arrangement.cylinders()
    if starts is None:
        starts = np.concatenate(spread_starts(arrangement, 12))
    x, y = view_of(arrangement, 2.2)
    size = body_size(arrangement)
    view = np.array([-5 * size, 5 * size + np.ptp(x) / 3])
    fine = np.linspace(view[0] - x[1], view[1] - x[0] + 6 * size, FINER * (frames - 1) + 1)
    times = fine[::FINER]
    paths = arrangement.paths("y0", starts, times=fine)
    dye = Dye(arrangement, cylinders, times)

    figure = new_figure(9, 1 + 4.2 * min(1.5, np.ptp(y) / np.ptp(view)))
    left, right = figure.subplots(1, 2, sharey=True)
    motion = Affine2D()
    shapes = [shape for axes in (left, right)
              for shape in draw_bodies(axes, arrangement, 0, motion)]
    trails = [left.plot([], [], color=colour, linewidth=1.1)[0]
              for colour in path_colours(len(paths))]
    heads = left.plot([], [], "o", color="black", markersize=3)[0]
    right.axvline(0, color="0.6", linewidth=0.7, linestyle=":")
    line = right.plot([], [], color=BLUE, linewidth=1.4, zorder=2)[0]
    for axes, title in ((left, "paths"), (right, "a line of dye")):
        axes.set(aspect="equal", xlim=view, ylim=y, xlabel="$x$", title=title)
    left.set_ylabel("$y$")
    clock = figure.suptitle(" ")

    def show(frame: int) -> None:
        motion.clear().translate(times[frame], 0)
        so_far = [path[:FINER * frame + 1] for path in paths]
        for trail, path in zip(trails, so_far):
            trail.set_data(path["x"], path["y"])
        heads.set_data(*([path[k][-1] for path in so_far] for k in "xy"))
        line.set_data(*dye.at(times[frame]))
        clock.set_text(f"t = {times[frame]:.1f}")

    still = int(np.searchsorted(times[:-1], view[1] - x[0] - 4 * size))
    write_film(figure, show, [*shapes, *trails, heads, line, clock], frames, still, output, dpi)
