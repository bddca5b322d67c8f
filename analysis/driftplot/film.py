"""Making the frames of an animation into a GIF."""
from __future__ import annotations

import base64
import contextlib
import io
from pathlib import Path
from typing import Any, Callable, Iterator, Protocol, Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from .notebook import Shown, show_later
from .style import check_output, save
from .sweep import Array, PathLike

ANIMATIONS = (".gif",)
COLOURS = 256
MAXIMUM_COVERAGE: Any = 1  # Pillow's method, whose name differs between its versions


class Frames(Protocol):
    """`show` sets the figure to the frame of one of the `times`, by changing the artists that are
    `moving`. `still` is the frame that stands for them all."""
    figure: Any
    moving: list[Any]
    times: Array
    still: int

    def show(self, frame: int) -> None: ...


class Movie(Shown):
    """An animation that plays in a notebook. `gif` has its bytes, and `figure` shows one frame."""

    def __init__(self, gif: bytes, figure: Any) -> None:
        self.gif, self.figure = gif, figure

    def save(self, path: PathLike) -> None:
        """Writes it as a .gif."""
        check_output(path, ANIMATIONS)
        Path(path).write_bytes(self.gif)

    def __repr__(self) -> str:
        return f"<Movie: a GIF of {len(self.gif) / 1000:.0f} kB, which .save(path) writes>"

    def _repr_mimebundle_(self, **keys: Any) -> dict[str, Any]:
        """Some viewers of notebooks show only the first of these, and some only the second."""
        data = base64.b64encode(self.gif).decode()
        return {**super()._repr_mimebundle_(**keys), "image/gif": data,
                "text/html": f'<img alt="animation" src="data:image/gif;base64,{data}">'}


def is_film(output: PathLike | None) -> bool:
    return output is None or str(output).lower().endswith(ANIMATIONS)


def add_clock(axes: Any) -> Any:
    """A text below the panel's right-hand corner, level with the label of x."""
    return axes.annotate("", (1, 1), xycoords=("axes fraction", axes.xaxis.label), ha="right",
                         va="top", annotation_clip=False, in_layout=False)


def _drawn_frames(figure: Any, show: Callable[[int], None], moving: Sequence[Any],
                  frames: int) -> Iterator[Array]:
    """A pixel is one number. The layout and what is under the moving artists are drawn once."""
    canvas = FigureCanvasAgg(figure)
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
               still: int, output: Any, dpi: float) -> None:
    """As a GIF, to a path or an open file. The figure is left at the frame `still`."""
    figure.set_dpi(dpi)
    images = _in_palette(_drawn_frames(figure, show, moving, frames))
    images[0].save(output, "GIF", save_all=True, append_images=images[1:], loop=0, optimize=False,
                   duration=[70] * (frames - 1) + [1500])
    show(still)


@contextlib.contextmanager
def _restored(figure: Any) -> Iterator[None]:
    """It may be the user's, and so is left as it was before it was filmed."""
    canvas, dpi = figure.canvas, figure.dpi
    steady = figure.findobj(lambda artist: not artist.get_animated())
    try:
        yield
    finally:
        figure.set_canvas(canvas)
        figure.set_dpi(dpi)
        for artist in steady:
            artist.set_animated(False)


def play(frames: Frames, is_own: bool, output: PathLike | None, dpi: float) -> Movie | None:
    """Writes the output, which gets the still unless it is a GIF. With none, returns a Movie."""
    figure, gif = frames.figure, io.BytesIO()
    if is_own:
        figure.hide()
    if is_film(output):
        with _restored(figure):
            write_film(figure, frames.show, frames.moving, len(frames.times), frames.still,
                       output or gif, dpi)
    if output is None:
        movie = Movie(gif.getvalue(), figure)
        show_later(movie, True)
        return movie
    if not is_film(output):
        frames.show(frames.still)
        save(figure, output, dpi)
    return None
