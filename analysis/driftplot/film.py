"""Writing an animation."""
from __future__ import annotations

from typing import Any, Callable, Iterator, Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from .style import save
from .sweep import Array, PathLike

ANIMATIONS = (".gif",)
COLOURS = 256
MAXIMUM_COVERAGE: Any = 1  # Pillow's method, whose name differs between its versions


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


def _choose_palette(colours: Array, counts: Array) -> tuple[bytes, Array]:
    """With each colour's number in it. The commonest colour of each group stands for the group."""
    rgb = np.ascontiguousarray(colours.view(np.uint8).reshape(-1, 4)[:, :3])
    numbers = np.asarray(Image.fromarray(rgb[None]).quantize(COLOURS, MAXIMUM_COVERAGE))[0]
    by_count = np.argsort(-counts, kind="stable")
    groups, commonest = np.unique(numbers[by_count], return_index=True)
    palette = np.zeros((COLOURS, 3), np.uint8)
    palette[groups] = rgb[by_count[commonest]]
    return palette.tobytes(), numbers


def _in_palette(frames: Iterator[Array]) -> list[Any]:
    """One palette serves all the frames, so only the pixels that differ from the first need to be
    looked up."""
    first = next(frames).copy()
    changes = []
    for frame in frames:
        differs = frame != first
        changes.append((np.packbits(differs), frame[differs]))
    colours, counts = np.unique(np.concatenate([first.ravel(), *(new for _, new in changes)]),
                                return_counts=True)
    palette, numbers = _choose_palette(colours, counts)
    base = numbers[np.searchsorted(colours, first)]
    images = [Image.fromarray(base)]
    for bits, new in changes:
        pixels = base.copy()
        differs = np.unpackbits(bits, count=base.size).view(bool).reshape(base.shape)
        pixels[differs] = numbers[np.searchsorted(colours, new)]
        images.append(Image.fromarray(pixels))
    for image in images:
        image.putpalette(palette)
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
