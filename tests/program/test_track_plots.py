"""Pictures of bodies that follow their tracks."""
import warnings
from pathlib import Path

import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.quiver import Quiver
from PIL import Image
from runs import DATA, run

from darwindrift import DriftError, DriftNote, Flow, InexactWarning
from driftplot import Arrangement, load_sweep
from driftplot.bodies import plot_bodies
from driftplot.cli import main
from driftplot.framing import DyeView
from driftplot.maps import plot_map
from driftplot.passage import plot_displacement, plot_mixing, plot_stripes
from driftplot.track_film import Film
from driftplot.tracks import plot_tracks
from driftplot.window import Window, warning_once

pytestmark = pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
PASSING, CROSSING, TURN, SPACE = (DATA / f"tracks/{name}.csv"
                                  for name in ("passing", "crossing", "turn", "space"))


@pytest.fixture
def coarse(monkeypatch):
    monkeypatch.setattr("driftplot.stirring.FIELD_POINTS", (2000, 2000))
    monkeypatch.setattr("driftplot.stripes.CELLS", (12_000, 12_000))
    monkeypatch.setattr("driftplot.track_film.PARTICLES", 1500)


def drawn(axes, kind):
    return [each for each in axes.collections if type(each) is kind]


def labelled(axes, label):
    (line,) = [line for line in axes.lines if line.get_label() == label]
    return line.get_xydata()


def discs(collection):
    """Rows of x, y and radius."""
    boxes = [path.get_extents() for path in collection.get_paths()]
    return np.array([[*box.get_points().mean(axis=0), box.width / 2] for box in boxes])


def cells(axes):
    """The x and y of an image's cells, and its values."""
    (image,) = axes.images
    values = image.get_array().filled(np.nan)
    return *np.meshgrid(*(np.linspace(*ends, 2 * count + 1)[1::2] for ends, count in zip(
        np.reshape(image.get_extent(), (2, 2)), values.shape[::-1]))), values


def straight(velocity, samples=11):
    return np.arange(samples)[:, None, None] * np.array([[velocity]], float)


@pytest.mark.parametrize("start,duration,end", [(1, 5, 6), (6, -5, 1)])
def test_tracks_have_their_places_times_and_headings(start, duration, end):
    axes = plot_bodies(Flow.tracks(PASSING), start=start, duration=duration).axes[0]
    (lines,), (arrows,) = drawn(axes, LineCollection), drawn(axes, Quiver)
    for path, time in zip(lines.get_paths(), lines.get_array()):
        x, y = path.vertices[np.isfinite(path.vertices[:, 0])].T
        assert np.where(y < 1, x + 4, 4 - x) == pytest.approx(time, abs=0.1)
    assert lines.get_clim() == (1, 6) and set(arrows.Y.round(6)) == {0, 2.3}
    assert arrows.U == pytest.approx(np.where(arrows.Y < 1, 1, -1))
    np.testing.assert_allclose(discs(drawn(axes, PolyCollection)[0]),
                               [[end - 4, 0, 1], [4 - end, 2.3, 0.8]], atol=1e-9)


def test_gaps_entries_and_exits_are_marked_even_if_bodies_touch():
    places = straight([1, 0]) + [[0, 0], [0, 0.5]]
    places[4:6, 0] = places[:2, 1] = places[8:, 1] = np.nan
    axes = plot_tracks(Flow.tracks(places, radius=1)).axes[0]
    gap = labelled(axes, "bridged gap")
    np.testing.assert_allclose([np.nanmin(gap, 0), np.nanmax(gap, 0)], [[3, 0], [6, 0]], atol=0.05)
    np.testing.assert_allclose([labelled(axes, "track " + word)[0] for word in ("begins", "ends")],
                               [[2, 0.5], [7, 0.5]])
    assert len(drawn(axes, PolyCollection)[0].get_paths()) == 1


def test_tracks_in_space_are_seen_along_each_axis():
    flow = Flow.tracks(straight([1, -2, 3]), radius=0.5)
    panels = plot_tracks(flow).axes[:3]
    assert len({(axes.get_xlabel(), axes.get_ylabel()) for axes in panels}) == 3
    for axes in panels:
        u, v = (dict(x=1, y=-2, z=3)[label[1]] for label in (axes.get_xlabel(), axes.get_ylabel()))
        (arrows,) = drawn(axes, Quiver)
        assert np.arctan2(arrows.V, arrows.U) == pytest.approx(np.arctan2(v, u))
        assert discs(drawn(axes, PolyCollection)[0])[0] == pytest.approx([10 * u, 10 * v, 0.5])


def test_a_long_record_is_thinned_and_says_so(monkeypatch):
    monkeypatch.setattr("driftplot.window.MOST_PLACES", 500)
    with pytest.warns(DriftNote, match="one in 10 of their samples"):
        trails = Window(Flow.tracks(straight([1, 0], 5001), radius=1)).trails
    assert len(trails) == 501 and trails["x"][[0, -1]] == pytest.approx([0, 5000])


@pytest.mark.parametrize("lines,given,window", [
    ("start = 1\nduration = 3", {}, (1, 4)), ("START = 2", {}, (2, 8)),
    ("duration = -3", {}, (8, 5)), ("start = 1\nduration = 3", dict(start=4), (4, 7)),
    ("start = 5", dict(duration=-1), (5, 4))])
def test_a_settings_file_gives_the_window(lines, given, window, recwarn):
    Path("a.conf").write_text(f"tracks = {CROSSING}\ndensity = 0.01\n{lines}\n")
    found = Window(Arrangement(["a.conf"]), **given)
    assert (found.start, found.end) == window == tuple(found.places(window)["t"][:2])
    (unused,) = [str(each.message) for each in recwarn if "does not use" in str(each.message)]
    assert "density" in unused


def test_a_picture_takes_one_of_a_files_durations():
    Path("a.conf").write_text(f"tracks = {TURN}\nduration = 2,3\n")
    pytest.raises(DriftError, Window, Arrangement(["a.conf"])).match("a picture takes one")
    assert Window(Arrangement(["a.conf"]), duration=3).end == 3


@pytest.mark.parametrize("path,level", [(PASSING, {}), (SPACE, dict(z=0.5))])
def test_the_field_is_the_librarys(path, level, coarse):
    flow, window = Flow.tracks(path), dict(start=1, duration=6)
    axes = plot_displacement(flow, **level, **window).axes[0]
    x, y, sizes = cells(axes)
    exact = np.linalg.norm(flow.displacement(x, y, **level, **window), axis=0)
    fluid = np.isfinite(exact)
    np.testing.assert_allclose(sizes[fluid], exact[fluid], 0.01, 0.01)
    (arrows,) = drawn(axes, Quiver)
    u, v = flow.displacement(arrows.X, arrows.Y, **level, **window)[:2]
    assert np.nanmin((arrows.U * u + arrows.V * v) / np.hypot(u, v)) > 0.999
    radius = np.sqrt(1 - 0.4 ** 2) if level else 1
    assert discs(drawn(axes, PolyCollection)[0])[0] == pytest.approx([-3, 0, radius])


@pytest.mark.parametrize("across", [0, 1])
def test_stripes_lie_across_the_motion_and_keep_their_particles(across, coarse):
    flow = Flow.tracks(straight(-np.eye(2)[across]), radius=1)
    x, y, colours = cells(plot_stripes(flow, start=2, duration=6).axes[0])
    began = np.array([x, y]) + flow.displacement(x, y, start=8, duration=-6)
    to_edge = np.abs(began[across] - began[across].round())
    clear, wrong = to_edge > 0.02, np.abs(colours - np.floor(began[across]) % 2)
    assert clear.mean() > 0.8 and np.all(wrong[clear] < 0.5)
    assert np.mean(wrong[to_edge > np.hypot(*np.gradient(began[across]))] > 0.02) < 0.02
    assert np.nanmin(np.array([x, y])[across] - began[across]) < -1.5


def test_dye_among_wide_tracks_is_seen_where_they_are_busiest():
    places = straight([3, 0]) + [[0, 0], [900, 500], [900, 510], [900, 520]]
    window = Window(Flow.tracks(places, radius=1))
    with pytest.warns(DriftNote, match=r"busiest part.*view=\[-22, 952, -22, 542\] has all"):
        box = DyeView(window, None, None).box
    assert np.ptp(box, axis=1) == pytest.approx([80, 80]) and window.within(box).mean() == 0.75
    assert DyeView(window, None, [0, 1, 2, 4]).box.tolist() == [[0, 1], [2, 4]]
    in_space = Window(Flow.tracks(straight([1, 0, 0.5]) + [0, 0, 7], radius=1))
    assert DyeView(in_space, None, None).level == dict(z=9.5)


def test_a_films_dye_and_bodies_are_the_librarys(coarse, monkeypatch):
    monkeypatch.setattr("driftplot.track_film.MOST_ROWS", 2000)
    flow = Flow.tracks(CROSSING, interaction="none")
    window = Window(flow, 7, -6)
    film = Film(window, DyeView(window, None, None), np.array([7.0, 4, 1]))
    starts = film.dye[0][np.isfinite(film.dye[0])]
    u, v = flow.displacement(starts.real, starts.imag, start=7, duration=-3)
    film.show(1)
    shown = film.lines.get_xydata() @ [1, 1j]
    assert shown[np.isfinite(shown)] == pytest.approx(starts + u + 1j * v, abs=0.02)
    assert np.nanmax(np.abs(np.diff(shown))) <= film.longest
    np.testing.assert_allclose(discs(film.bodies), [[0, 0, 1], [0.5, 0.2, 1]], atol=1e-9)


def test_mixing_against_time_is_the_librarys():
    flow = Flow.tracks(np.arange(9.0)[:, None, None] ** 2 * [[0.1, 0]], radius=1)
    upper, lower = plot_mixing(flow, start=[5, 1], duration=2).axes
    exact = [flow.mixing(start=start, duration=2) for start in (1, 5)]
    np.testing.assert_allclose(upper.lines[0].get_xydata(),
                               [[1, exact[0].mixing], [5, exact[1].mixing]])
    assert lower.lines[0].get_ydata() == pytest.approx([each.squared_shift / 2 for each in exact])
    bars = [np.ptp(bar[:, 1]) / 2 for bar in drawn(upper, LineCollection)[0].get_segments()]
    assert bars == pytest.approx([each.mixing_error for each in exact])


@pytest.mark.parametrize("keys,first,last,count", [
    ({}, 0, 6, 13), (dict(duration=8), 0, 0, 1), (dict(start=6, duration=-0.5), 0.5, 6, 12),
    (dict(duration=0.1), 0, 7.8, 40)])
def test_the_windows_of_mixing_fill_the_record(keys, first, last, count):
    starts = plot_mixing(Flow.tracks(TURN, tolerance=0.1), **keys).axes[0].lines[0].get_xdata()
    assert starts == pytest.approx(np.linspace(first, last, count))


def test_many_misses_give_one_warning():
    with pytest.warns(InexactWarning, match=r"^0 missed \(and 2 more") as caught, warning_once():
        for k in range(3):
            warnings.warn(f"{k} missed", InexactWarning)
    assert len(caught) == 1


@pytest.mark.parametrize("path", [TURN, SPACE])
def test_a_sweep_is_a_time_series(path, capsys):
    run("sweep", tracks=path, start="0,2,4", duration="1,2", tolerance=0.1, output="a.h5")
    sweep = load_sweep("a.h5")
    axes = plot_map(sweep, duration=2).axes[0]
    np.testing.assert_allclose(axes.lines[0].get_xydata().T,
                               [[0, 2, 4], sweep.map("passage_mixing")[0, :, 1]])
    bars = [np.ptp(bar[:, 1]) / 2 for bar in drawn(axes, LineCollection)[0].get_segments()]
    assert bars == pytest.approx(sweep.map("passage_mixing_error")[0, :, 1])
    for line, cause in [("map", "needs --duration"), ("mixing --duration 3", "has: 1, 2"),
                        ("map --distance 1", "takes --duration"), ("bodies", "give --tracks"),
                        ("mixing --start 0 --duration 1", "--start does not apply")]:
        assert main([*line.split(), "a.h5", "--output", "a.png"]) == 2
        assert cause in capsys.readouterr().err


@pytest.mark.slow
def test_a_sweep_over_start_and_radius_has_contours():
    run("sweep", tracks=TURN, start="0,2,4", radius="0.5,1,1.5", duration=2, tolerance=0.1,
        output="a.h5")
    axes, bar = plot_map(load_sweep("a.h5")).axes
    assert (axes.get_ylabel(), bar.get_ylabel()) == ("radius", "mixing at duration = 2")
    assert main("mixing a.h5 --dpi 30 --output a.png".split()) == 0


def test_the_command_writes_a_film_backwards(coarse):
    assert main(f"animation --tracks {TURN} --duration -5 --view -2,6,-3,8 --frames 3 --dpi 30 "
                "--output a.gif".split()) == 0
    assert Image.open("a.gif").n_frames == 3


@pytest.mark.slow
@pytest.mark.parametrize("path", [PASSING, SPACE])
@pytest.mark.parametrize("name", ["tracks", "bodies", "displacement", "stripes", "animation",
                                  "mixing"])
def test_the_command_draws(name, path):
    assert main(f"{name} --tracks {path} --start 7 --duration -5 --dpi 40 "
                "--output a.png".split()) == 0
    assert np.asarray(Image.open("a.png").convert("L")).std() > 10


@pytest.mark.parametrize("line,cause", [
    *((f"{name} --tracks {path}", "the pictures of tracks are") for path in (TURN, SPACE)
      for name in ("profiles", "paths", "sheet", "distribution")),
    *((f"{name} --tracks {TURN} --distance 3", "tracks take --start and --duration")
      for name in ("displacement", "stripes", "mixing")),
    *((f"{name} --dx 3 --dy 1 --{flag} 1", f"--{flag} is for --tracks")
      for name, flag in [("bodies", "start"), ("displacement", "duration"), ("stripes", "start"),
                         ("mixing", "start"), ("animation", "z")]),
    ("tracks --dx 3 --dy 1", "needs --tracks"), ("stripes --dx 3 --dy 1", "--distance is required"),
    (f"animation --tracks {TURN} --y0 1", "--y0 is for bodies"),
    (f"tracks --tracks {TURN} --start -1e-3", "starts at t = -0.001, outside the record"),
    (f"stripes --tracks {TURN} --start 2 --duration -5", "ends at t = -3, outside the record"),
    (f"tracks --tracks {TURN} --start 8", "no length"),
    (f"mixing --tracks {TURN} --start 0,7 --duration 2", "ends at t = 9"),
    (f"tracks --tracks {TURN} --view 1,0,0,1", "four numbers"),
    (f"stripes --tracks {TURN} --view 0,1e300,0,1e300", "too large"), ("tracks", "needs --tracks"),
    (f"tracks --tracks {TURN} --density 1", "--density does not apply"),
    (f"stripes --tracks {TURN} --z 1", "in the plane"),
    (f"displacement --tracks {TURN} --view 0,0.1,0,0.1", "inside a body"),
    (f"displacement --tracks {CROSSING}", "interaction")])
def test_refusals(line, cause, capsys):
    assert main([*line.split(), "--output", "a.png"]) == 2
    assert cause in capsys.readouterr().err


def test_a_window_in_which_nothing_happens_is_refused(coarse):
    places = straight([0, 0], 40) + [[0, 0], [5, 5]]
    places[10:, 0] = places[:30, 1] = np.nan
    flow = Flow.tracks(places, radius=1, interaction="none")
    pytest.raises(DriftError, plot_tracks, flow, start=15, duration=5).match("no body is present")
    pytest.raises(DriftError, plot_displacement, flow, duration=5).match("nothing moves")
