"""Writing an animation."""
from __future__ import annotations

from typing import Any, Callable, Iterator, Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from .style import save
from .sweep import PathLike

ANIMATIONS = (".gif",)


def is_film(output: PathLike) -> bool:
    return str(output).lower().endswith(ANIMATIONS)


def _drawn_frames(figure: Any, show: Callable[[int], None], moving: Sequence[Any],
                  frames: int) -> Iterator[Any]:
    """The layout, and all that is under the moving artists, are drawn once."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    for axes in figure.axes:
        axes.set_position(axes.get_position())
    above = sorted([*moving, *(spine for axes in figure.axes for spine in axes.spines.values())],
                   key=lambda artist: artist.get_zorder())
    for artist in above:
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for frame in range(frames):
        show(frame)
        canvas.restore_region(background)
        for artist in above:
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def write_film(figure: Any, show: Callable[[int], None], moving: Sequence[Any], frames: int,
               still: int, output: PathLike, dpi: float) -> None:
    """`show` sets the figure to a frame, by changing the artists that are `moving`. An output that
    is no GIF gets the frame `still`."""
    if not is_film(output):
        show(still)
        save(figure, output, dpi)
        return
    figure.set_dpi(dpi)
    images = [image.quantize(96) for image in _drawn_frames(figure, show, moving, frames)]
    images[0].save(output, save_all=True, append_images=images[1:], loop=0,
                   duration=[70] * (frames - 1) + [1500])
