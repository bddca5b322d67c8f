"""What a reader of a printed picture of a flow relies on: its view, key, numbers and units."""
import io
import itertools
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from darwindrift import DriftError, DriftNote, Flow
from driftplot import Arrangement
from driftplot.animation import animate
from driftplot.bodies import plot_bodies
from driftplot.fields import Grid, under_walls
from driftplot.passage import plot_displacement, plot_distribution, plot_mixing, plot_stripes
from driftplot.paths import plot_paths
from driftplot.sheet import plot_sheet
from driftplot.stripes import dyed_share, stripe_phases
from driftplot.style import log_ticks
from driftplot.tracks import plot_tracks

VIEW = (1, 7, 0.5, 3.5)
LATTICE = 3.0 * np.indices((6, 7)).reshape(2, -1).T
SWIMMERS = np.arange(6.0)[:, None, None] * [1, 0] + [[0, 1], [0, 3.2]]


@pytest.fixture(autouse=True)
def coarse(monkeypatch):
    monkeypatch.setattr("driftplot.stripes.CELLS", (5000, 5000))
    monkeypatch.setattr("driftplot.passage.FIELD_POINTS", 3000)


def pair():
    return Flow.pair(3, 1, engine="fast")


def numbers(axes):
    return {int(text.get_text()): text for text in axes.texts if text.get_text().isdigit()}


@pytest.mark.parametrize("plot", [
    lambda **keys: plot_bodies(pair(), **keys), lambda **keys: plot_stripes(pair(), 4, **keys),
    lambda **keys: plot_paths(pair(), 2, **keys), lambda **keys: plot_mixing(pair(), **keys),
    lambda **keys: plot_distribution(pair(), 4, 0.001, **keys),
    lambda **keys: plot_tracks(Flow.tracks(SWIMMERS, radius=1), **keys)])
def test_a_picture_takes_an_axes_a_title_and_a_view(plot):
    figure = Figure((12, 5))
    mine, other = figure.subplots(1, 2)
    place = other.get_position().bounds
    assert plot(ax=mine, title="given", view=VIEW) is figure
    assert mine.axis() == VIEW and other.get_position().bounds == place and not other.has_data()
    assert "given" in [text.get_text() for text in (mine.title, *mine.texts)]


def test_a_perspective_refuses_a_view():
    for plot in plot_bodies, plot_sheet:
        pytest.raises(DriftError, plot, Flow(dimensions=3), view=VIEW).match("`view`.*perspective")


def test_the_grid_of_a_displacement_follows_the_view():
    (image,) = plot_displacement(pair(), 4, view=VIEW).axes[0].images
    grid = Grid(np.reshape(VIEW, (2, 2)), 3000, 2)
    exact = np.hypot(*pair().displacement(*np.meshgrid(grid.x, grid.y), 4))
    shown = exact > image.norm.vmin
    assert tuple(image.get_extent()) == VIEW and shown.mean() > 0.95
    np.testing.assert_allclose(image.get_array()[shown], exact[shown], 0.02)


def test_a_body_is_dashed_at_the_start_and_solid_at_the_end_and_lengths_have_their_unit():
    Path("one.csv").write_text("x (cm),y (cm),radius (cm)\n0,0,1\n")
    for plot in plot_stripes, plot_displacement:
        figure = plot(Arrangement(cylinders="one.csv", engine="fast"), 5)
        axes = figure.axes[0]
        assert [(round(wall.get_xy()[:, 0].mean()), wall.get_linestyle() == "solid")
                for wall in axes.patches[:2]] == [(0, False), (5, True)]
        assert [text.get_text() for text in figure.legends[0].texts] == [
            "body at the start", "body at the end"]
        assert axes.get_xlabel() == "$x$ (cm)" and axes.get_title().endswith("5 cm")
    assert figure.axes[1].get_ylabel().endswith("(cm)")


@pytest.mark.parametrize("ends, labels", [
    ((3.2, 6.1), ["4", "5", "6"]), ((0.4, 12), ["0.5", "1", "2", "5", "10"]),
    ((1e-6, 0.02), [f"$10^{{{power}}}$" for power in range(-6, -1)]),
    ((1e-5, 9e-5), [rf"${factor}\times10^{{-5}}$" for factor in (1, 2, 5)])])
def test_a_logarithmic_axis_has_one_notation(ends, labels):
    axes = Figure().add_subplot(yscale="log", ylim=ends)
    log_ticks(axes.yaxis)
    assert [text.get_text() for text in axes.get_yticklabels(which="both")
            if text.get_text()] == labels


def test_a_cell_has_its_share_of_dye():
    """Against the same tent, summed by brute force."""
    offsets = np.linspace(-1, 1, 2001)
    for slope in 0.03, 0.4, 7:
        phases = np.tile(0.2 + slope * np.arange(60), (2, 1))
        dyed = np.floor(phases[0, :, None] + 0.9 * slope * offsets) % 2
        exact = np.average(dyed, axis=1, weights=1 - np.abs(offsets))
        np.testing.assert_allclose(dyed_share(phases)[0], exact, atol=0.01)


def test_a_filament_thins_without_breaking():
    """Its tip lies along a line that crosses the rows, so that they meet it at every distance."""
    def origin(x, y):
        return 0.35 * (x - np.log(np.abs(y - 0.07 * x - 0.3)))

    grid = Grid(np.array([[-6, -1], [-1, 1]]), 40_000, 1)
    phases = stripe_phases(grid, origin, 1)
    near = np.abs(grid.y[:, None] - 0.07 * grid.x - 0.3) < 4 * grid.step
    part = (-4.6 < grid.x) & (grid.x < -3)
    undyed = ((1 - dyed_share(phases)) * near).sum(axis=0)[part]
    exact = 2 * np.exp(grid.x[part]) / grid.step * (1 - np.exp(-1 / 0.35))
    assert exact.min() < 1.3 and np.abs(undyed - exact).max() < 0.6
    assert np.abs(np.diff(undyed)).max() < 0.35


def test_a_field_runs_under_a_wall_and_a_failed_particle_stays_blank():
    values = np.ones((12, 12))
    values[1, 1] = values[4:11, 4:11] = np.nan
    assert np.argwhere(np.isnan(under_walls(values))).tolist() == [
        [1, 1], *map(list, itertools.product((6, 7, 8), repeat=2))]


def test_stripes_keep_all_their_cells_in_a_pdf():
    figure, file = plot_stripes(pair(), 4), io.BytesIO()
    figure.savefig(file, format="pdf", dpi=5)
    assert f"/Width {figure.axes[0].images[0].get_array().shape[1]}".encode() in file.getvalue()


@pytest.mark.parametrize("radius", [1.2, 0.1])
def test_a_schools_numbers_are_by_their_bodies_and_apart(radius):
    figure = plot_bodies(Flow.cylinders(LATTICE, radius=radius))
    found, renderer = numbers(figure.axes[0]), FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer) for text in found.values()]
    assert len(found) == len(LATTICE) and all(box.count_overlaps(boxes) == 1 for box in boxes)
    for number, text in found.items():
        away = np.linalg.norm(LATTICE[number - 1] - text.get_position())
        assert away < 1e-9 if radius > 1 else radius < away < 1


def test_a_view_numbers_a_part_of_a_large_school():
    school = Flow.cylinders(3 * np.indices((30, 30)).reshape(2, -1).T, radius=1)
    with pytest.warns(DriftNote, match="900 bodies are too many"):
        assert not numbers(plot_bodies(school).axes[0])
    assert set(numbers(plot_bodies(school, view=(83, 89, 83, 89)).axes[0])) == {869, 870, 899, 900}


def test_a_track_has_its_id_where_it_is_last_seen():
    Path("two.csv").write_text("id,t,x,y\n7,0,0,0\n7,4,4,0\n12,0,0,5\n12,2,-2,5\n")
    found = numbers(plot_tracks(Arrangement(tracks="two.csv", radius=1)).axes[0])
    np.testing.assert_allclose([found[k].get_position() for k in (7, 12)], [[4, 0], [-2, 5]],
                               atol=1e-9)


def test_the_bar_of_loops_is_outside_the_flow():
    axes = plot_paths(pair(), 2).axes[0]
    (bar,) = [line for line in axes.lines if "loops" in line.get_label()]
    assert np.nanmin(bar.get_transform().transform(bar.get_xydata())[:, 0]) > axes.bbox.x1


def test_a_schools_paths_are_seen_closely_in_a_movie_that_can_be_saved():
    movie = animate(Flow.cylinders([[0, 0], [1, 15], [0, 40]], radius=1, engine="fast"), frames=3,
                    dpi=20)
    paths, dye = movie.figure.axes
    height = np.ptp(paths.get_ylim())
    assert np.ptp(dye.get_ylim()) > 3 * height
    assert max(np.ptp(line.get_ydata()) for line in paths.lines[:-1]) > height / 12
    movie.save("a.gif")
    assert Image.open("a.gif").n_frames == 3 and "<img" in movie._repr_mimebundle_()["text/html"]


def test_filming_leaves_the_users_figure_as_it_was():
    figure = Figure((8, 3), dpi=70)
    canvas = figure.canvas
    assert animate(pair(), "a.gif", frames=2, dpi=20, ax=figure.add_subplot(), view=VIEW) is None
    assert Image.open("a.gif").size == (160, 60) and figure.axes[1].axis() == VIEW
    assert (figure.dpi, figure.canvas) == (70, canvas)
    assert not figure.findobj(lambda artist: artist.get_animated())
