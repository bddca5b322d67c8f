"""The bodies pass: particles draw their paths, and a line of dye bends."""
from __future__ import annotations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from .bodies import body_size, view as view_of
from .dye import Dye, dye_line
from .paths import path_colours, spread_starts
from .program import Bodies, as_arrangement
from .style import BLUE, PICTURES, check_output, draw_bodies, new_figure, save
from .sweep import Array, PathLike

__all__ = ["animate", "dye_line"]

ANIMATIONS = (".gif",)
FINER = 4  # points of a path to a frame


def animate(arrangement: Bodies, output: PathLike, starts: Array | None = None,
            frames: int = 80, dpi: float = 90) -> None:
    """Writes a GIF; any other suffix gets the moment after the passing."""
    check_output(output, ANIMATIONS + PICTURES)
    arrangement = as_arrangement(arrangement)
    arrangement.refuse_space("animation", "sheet or stripes")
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
    shapes = [(shape, shape.get_xy().copy()) for axes in (left, right)
              for shape in draw_bodies(axes, arrangement)]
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
        for shape, at_rest in shapes:
            shape.set_xy(at_rest + [times[frame], 0])
        so_far = [path[:FINER * frame + 1] for path in paths]
        for trail, path in zip(trails, so_far):
            trail.set_data(path["x"], path["y"])
        heads.set_data(*([path[k][-1] for path in so_far] for k in "xy"))
        line.set_data(*dye.at(times[frame]))
        clock.set_text(f"t = {times[frame]:.1f}")

    if not str(output).lower().endswith(ANIMATIONS):
        show(int(np.searchsorted(times[:-1], view[1] - x[0] - 4 * size)))
        save(figure, output, dpi)
        return
    figure.set_dpi(dpi)
    canvas, images = FigureCanvasAgg(figure), []
    canvas.draw()
    for axes in (left, right):  # the layout is worked out once
        axes.set_position(axes.get_position())
    for frame in range(frames):
        show(frame)
        canvas.draw()
        images.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
                      .quantize(96))
    images[0].save(output, save_all=True, append_images=images[1:], loop=0,
                   duration=[70] * (frames - 1) + [1500])
