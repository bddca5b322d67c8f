"""Writing an animation."""
from __future__ import annotations

from typing import Any, Callable

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from .style import save
from .sweep import PathLike

ANIMATIONS = (".gif",)


def is_film(output: PathLike) -> bool:
    return str(output).lower().endswith(ANIMATIONS)


def write_film(figure: Any, show: Callable[[int], None], frames: int, still: int,
               output: PathLike, dpi: float) -> None:
    """`show` sets the figure to a frame. An output that is no GIF gets the frame `still`."""
    if not is_film(output):
        show(still)
        save(figure, output, dpi)
        return
    figure.set_dpi(dpi)
    canvas, images = FigureCanvasAgg(figure), []
    canvas.draw()
    for axes in figure.axes:  # the layout is worked out once
        axes.set_position(axes.get_position())
    for frame in range(frames):
        show(frame)
        canvas.draw()
        images.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
                      .quantize(96))
    images[0].save(output, save_all=True, append_images=images[1:], loop=0,
                   duration=[70] * (frames - 1) + [1500])
