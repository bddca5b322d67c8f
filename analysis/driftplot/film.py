"""Writing an animation."""
from __future__ import annotations

from typing import Any, Callable, Iterator, Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from .style import save
from .sweep import Array, PathLike

ANIMATIONS = (".gif",)
COLOURS = 128


def is_film(output: PathLike) -> bool:
    return str(output).lower().endswith(ANIMATIONS)


def _drawn_frames(figure: Any, show: Callable[[int], None], moving: Sequence[Any],
                  frames: int) -> Iterator[Array]:
    """A pixel is one number. The layout and what is under the moving artists are drawn once."""
    canvas = FigureCanvasAgg(figure)
    figure.draw_without_rendering()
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
        yield np.asarray(canvas.buffer_rgba()).view(np.uint32)[..., 0]


def _in_palette(frames: Iterator[Array]) -> list[Any]:
    """One palette serves all the frames, so only the pixels that differ from the first need to be
    looked up. Median cut chooses it, from the colours that occur."""
    first = next(frames).copy()
    changes = []
    for frame in frames:
        differs = frame != first
        changes.append((np.packbits(differs), frame[differs]))
    colours, counts = np.unique(np.concatenate([first.ravel(), *(new for _, new in changes)]),
                                return_counts=True)
    repeats = np.ceil(np.sqrt(counts)).astype(int)  # so that a common colour stays as it is
    rgb = np.repeat(colours, repeats).view(np.uint8).reshape(1, -1, 4)[..., :3]
    chosen = Image.fromarray(np.ascontiguousarray(rgb)).quantize(COLOURS)
    numbers = np.asarray(chosen)[0, np.cumsum(repeats) - 1]
    base = numbers[np.searchsorted(colours, first)]
    images = [Image.fromarray(base)]
    for bits, new in changes:
        pixels = base.copy()
        differs = np.unpackbits(bits, count=base.size).view(bool).reshape(base.shape)
        pixels[differs] = numbers[np.searchsorted(colours, new)]
        images.append(Image.fromarray(pixels))
    for image in images:
        image.putpalette(chosen.getpalette())
    return images


def write_film(figure: Any, show: Callable[[int], None], moving: Sequence[Any], frames: int,
               still: int, output: PathLike, dpi: float) -> None:
    """`show` sets the figure to a frame, by changing the artists that are `moving`. An output that
    is no GIF gets the frame `still`."""
    if not is_film(output):
        show(still)
        save(figure, output, dpi)
        return
    figure.set_dpi(dpi)
    images = _in_palette(_drawn_frames(figure, show, moving, frames))
    images[0].save(output, save_all=True, append_images=images[1:], loop=0, optimize=False,
                   duration=[70] * (frames - 1) + [1500])
