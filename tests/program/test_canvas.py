"""A picture keeps to the place that it is given."""
import io
import pickle

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from driftplot import DriftError
from driftplot.canvas import Canvas, labelled


def sample(mosaic, **keys):
    canvas = Canvas(**keys)
    panels = canvas.panels(7, 4, mosaic)
    for axes in panels:
        mesh = axes.pcolormesh(np.arange(12).reshape(3, 4))
        axes.plot([0, 4], [0, 3], label="a line")
        axes.set(xlabel="x", ylabel="y", aspect="equal")
    canvas.colour_bar(mesh, label="size")
    canvas.key()
    return canvas.finish("the default")


def two_axes(kind):
    figure = Figure((11, 4),
                    layout="constrained" if kind in ("constrained", "subfigures") else None)
    if kind == "subfigures":
        return figure, [part.add_subplot() for part in figure.subfigures(1, 2)]
    if kind == "add_axes":
        return figure, [figure.add_axes([left, 0.15, 0.4, 0.7]) for left in (0.07, 0.57)]
    return figure, figure.subplots(1, 2)


@pytest.mark.parametrize("kind, mosaic", [
    ("plain", [[0]]), ("constrained", [[0]]), ("tight", [[0, 1]]), ("subfigures", [[0, 1]]),
    ("add_axes", [[0], [1]])])
def test_a_picture_keeps_to_the_place_of_its_axes(kind, mosaic):
    figure, (mine, other) = two_axes(kind)
    heading = figure.suptitle("the user's")
    before, current = other.get_position().bounds, figure.gca()
    assert sample(mosaic, ax=mine, title="given") is figure
    assert other.get_position().bounds == before and figure.gca() is current
    assert heading.get_text() == "the user's" and not figure.legends
    if kind == "tight":
        figure.tight_layout()
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    place = mine.get_position(original=True).transformed(mine.figure.transSubfigure).padded(2)
    parts = [axes.bbox for axes in figure.axes if axes is not other]
    parts += [mine.get_legend().get_window_extent(canvas.get_renderer()),
              next(axes for axes in figure.axes if axes.get_ylabel() == "size")
              .yaxis.label.get_window_extent(canvas.get_renderer())]
    assert len(parts) == np.size(mosaic) + 3
    for box in parts:
        assert place.contains(*box.p0) and place.contains(*box.p1)
        assert box.count_overlaps(parts) == 1
    assert "given" in [text.get_text() for text in (mine.title, *mine.texts)]


def test_a_figure_has_its_view_and_pickles():
    figure = pickle.loads(pickle.dumps(sample([[0, 1]], view=(1, 2, 0, 3))))
    assert [axes.axis() for axes in figure.axes[:2]] == [(1, 2, 0, 3)] * 2
    assert figure._repr_png_().startswith(b"\x89PNG")
    figure.savefig(io.BytesIO(), format="pdf")


@pytest.mark.parametrize("keys, message", [
    (dict(ax=Figure()), "not this Figure"), (dict(title=3), "not 3"),
    (dict(view=(1, 0, 0, 1)), "four numbers"), (dict(title=r"$\bad$"), "cannot set")])
def test_bad_keywords_are_refused_at_once(keys, message):
    with pytest.raises(DriftError, match=message):
        Canvas(**keys)


def test_a_label_has_its_unit():
    assert [labelled("$D$", unit) for unit in ("cm^2", None)] == ["$D$ (cm²)", "$D$"]
