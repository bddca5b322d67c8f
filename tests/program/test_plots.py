"""The Python package, and drift-plot."""
import errno
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image
from runs import DATA, FAULTS, ROOT, area, environment, run

import darwindrift
from darwindrift import Flow
from driftplot import Arrangement, DriftError, Profile, Status, load_profile, load_sweep, passage
from driftplot.animation import dye_line
from driftplot.bodies import fluid_on_axis, plot_bodies
from driftplot.cells import find_cell
from driftplot.cli import main
from driftplot.contact import surface
from driftplot.dye import Dye
from driftplot.fields import SHADE
from driftplot.film import write_film
from driftplot.maps import QUANTITIES, plot_map
from driftplot.paths import plot_paths, two_loop_ranges
from driftplot.refining import refined_grid
from driftplot.style import BLUE, new_figure

GRID = dict(dx="linspace(0, 6, 9)", dy="linspace(0.5, 6, 8)", engine="fast")


def test_a_sweep_and_a_profile_load():
    run("sweep", output="map.h5", **GRID)
    sweep = load_sweep("map.h5")
    row, column = sweep.nearest(2.9, 6)
    profile = load_profile("map.h5", row, column)
    assert sweep.area[row, column] == area(dx=3, dy=6, engine="fast")["area"]
    assert profile.weight @ profile.xi == pytest.approx(sweep.area[row, column], 1e-14)
    with pytest.raises(DriftError, match="overlap"):
        load_profile("map.h5", 0, 0)


def test_there_is_one_profile():
    assert Profile is darwindrift.Profile
    stored, computed = Profile(0, 1, 2, 3, offset=4), Profile(0, 1, 2, 3, 4, weight=5, status=6)
    assert (stored.weight, stored.xi_error, computed.xi_error) == (3, None, 3)
    assert pickle.loads(pickle.dumps(stored)) == stored
    for count in (4, 6, 8):
        pytest.raises(TypeError, Profile, *range(count))


def test_a_sweep_needs_no_area(capsys):
    shutil.copy(DATA / "release-1.1/passages.h5", "map.h5")
    with h5py.File("map.h5", "r+") as file:
        file.attrs["family"], file.attrs["measurements"] = "tracks", "swirl"
        file["status"][...] = Status.DONE
        for old, new in dict(mixing="swirl", passage_mixing="spread", distance="time",
                             nodes="visits", trapped_area="nothing", xi="history").items():
            file.move(old, new)
        file["swirl"][...] = -np.add.outer(file["dy"], file["dx"])
        file["spread"][...], file["nothing"][...] = file["time"][()], 0
        kept = "dx dy status swirl spread time visits nothing history node".split()
        for name in set(file) - set(kept):
            del file[name]
    sweep, data = load_sweep("map.h5"), darwindrift.open_sweep("map.h5", profiles=False)
    assert sweep.area is None and set(sweep.maps) == {"swirl", "spread", "visits", "nothing"}
    assert set(data) == {"status", *sweep.maps} and data.spread.dims == ("dy", "dx", "time")
    for attempt, cause in ((lambda: sweep.area_ratio, "no quantity area"),
                           (lambda: load_profile("map.h5", 0, 0), "no profiles"),
                           (lambda: plot_map(sweep, "spread"), "with a time that")):
        pytest.raises(DriftError, attempt).match(cause)
    ticks = [float(label.get_text())
             for label in plot_map(sweep, "swirl").axes[1].get_yticklabels()]
    assert ticks[0] <= sweep.map("swirl").min() < sweep.map("swirl").max() <= ticks[-1]
    assert "constant" in plot_map(sweep, "nothing").axes[0].get_title()
    assert main("map map.h5 --quantity spread --at 10 --dpi 20 --output map.png".split()) == 0
    assert main("map map.h5 --output map.png".split()) == 2
    assert "no quantity area; it has nothing, spread, swirl, visits" in capsys.readouterr().err


def test_the_map_is_drawn_as_in_the_paper_and_marks_trouble():
    run("sweep", output="map.h5", **GRID)
    with h5py.File("map.h5", "r+") as file:
        file["status"][7, 6:] = Status.PENDING, Status.INEXACT, Status.FAILED
    axes = plot_map(load_sweep("map.h5")).axes[0]
    assert axes.get_legend_handles_labels()[1] == ["pending", "inexact", "failed"]
    assert axes.get_aspect() == 1 and "cos" in axes.get_xlabel()
    lines = [(width, dashes is not None) for c in axes.collections
             for width, (_, dashes) in zip(c.get_linewidth(), c.get_linestyle())]
    thick = lines.index((2.4, False))
    assert lines[thick - 1] == (0.6, True) and lines[thick + 1] == (0.6, False)


@pytest.mark.parametrize("keys", [
    dict(dx="linspace(0, 6, 9)", dy=1), dict(dx=3, dy=1), dict(dx="0,1", dy="0,1"),
    dict(dx="5,3,4,3", dy="2,0"), dict(dx="0,2,3", dy="0,2", tolerance=1e-3),
    dict(separation="geomspace(3, 1000, 5)", angle="linspace(0, pi, 4)"),
    dict(dx="3,4", dy="1,2", max_time="0.001s", code=75),
    dict(cylinders=ROOT / "jobs/abreast.csv", dx="1,2", dy="0.5,1,2")], ids=str)
def test_odd_sweeps_are_drawn(keys):
    run("sweep", output="map.h5", engine="fast", **keys)
    for quantity, (suffix, mark) in zip(QUANTITIES, dict(
            png=b"PNG", pdf=b"%PDF", svg=b"<svg").items()):
        assert main(["map", "map.h5", "--quantity", quantity, "--output",
                     f"map.{suffix}"]) == 0
        assert mark in Path(f"map.{suffix}").read_bytes()[:400]


def test_a_close_up_has_contours_and_contact_is_marked():
    run("sweep", output="zoom.h5", dx="linspace(3, 4, 4)", dy="linspace(1, 2, 4)", engine="fast")
    assert len(plot_map(load_sweep("zoom.h5")).axes[1].get_yticks()) > 7
    run("sweep", output="polar.h5", separation="2,3", angle="80deg,90deg", tolerance=1e-3)
    axes = plot_map(load_sweep("polar.h5"), "mixing").axes[0]
    assert axes.get_legend_handles_labels()[1] == ["infinite"]


def test_a_cell_is_named_without_doubt():
    run("sweep", output="map.h5", separation="1,3", angle="0,40deg,80deg", engine="fast")
    sweep = load_sweep("map.h5")
    assert find_cell(sweep, "3.1,0.698rad") == find_cell(sweep, "3,45deg") == (1, 1)
    for text, cause in {"3,0.698": "unit", "30,0": "outside", "1,0": "overlap"}.items():
        with pytest.raises(DriftError, match=cause):
            find_cell(sweep, text)


@pytest.mark.slow
def test_any_arrangement_is_drawn():
    Path("off-axis.csv").write_text("3,1,0.5\n6,-1,1\n")
    cell = ["--cylinders", "off-axis.csv", "--engine", "fast"]
    for kind in ("profiles", "paths", "animation"):
        assert main([kind, *cell, "--output", "still.png"]) == 0
        assert np.ptp(np.asarray(Image.open("still.png").convert("L"))) > 200
    assert main(["animation", *cell, "--frames", "5", "--output", "a.gif"]) == 0
    assert Image.open("a.gif").n_frames == 5


def test_dye_starts_straight_and_ends_as_the_profile():
    pair = Arrangement(separation=3, angle="45deg", engine="fast")
    (x, y), *_, (drift, _) = dye_line(pair, pair.cylinders(), np.linspace(-3e3, 3e3, 9))
    away = np.abs(y - np.c_[pair.cylinders()["dividing_height"]]).min(axis=0) > 0.1
    assert np.abs(x).max() < 1e-3
    assert drift[away] == pytest.approx(pair.run("profile", y_inf=y[away])["xi"], abs=3e-3)


@pytest.mark.parametrize("keys", [
    dict(dx=3, dy=1), pytest.param(dict(aspect=0.1, tilt="5deg"), marks=pytest.mark.slow),
    pytest.param(dict(dimensions=3), marks=pytest.mark.slow)], ids=str)
def test_the_particles_that_are_left_out_do_not_show(keys, monkeypatch):
    def drawn():
        bodies = Arrangement(**keys)
        return [plot(bodies, 6).axes[0].images[0].get_array().filled(-1)
                for plot in (passage.plot_stripes, passage.plot_displacement)]

    monkeypatch.setattr("driftplot.stripes.CELLS", (30_000, 30_000))
    monkeypatch.setattr(passage, "FIELD_POINTS", 30_000)
    stripes, sizes = drawn()
    monkeypatch.setattr("driftplot.fields.COARSEST", 1)
    all_stripes, all_sizes = drawn()
    assert np.mean(np.abs(stripes - all_stripes) > 0.1) < 1e-4  # of a cell's share of dye
    assert np.mean(np.abs(sizes / all_sizes - 1) > SHADE) < 1e-3
    assert np.mean(sizes != all_sizes) > 0.1


def test_a_grid_is_refined_only_where_it_is_rough():
    def ridge(x, y):
        counts.append(x.size)
        return np.array([x - np.log(np.abs(y - 0.1 * x) + 1e-9)])

    counts, x, y = [], np.linspace(0, 3, 301), np.linspace(-2, 2, 403)
    found = refined_grid(x, y, 8, ridge, lambda at, _: 0.02 + 0 * at)
    assert sum(counts) < found.size / 6
    assert np.abs(found - ridge(*np.meshgrid(x, y))).max() < 0.02


@pytest.mark.parametrize("aspect", [1, 0.5])
def test_a_school_is_one_collection_in_the_right_place(aspect):
    places = 3 * np.indices((7, 6)).reshape(2, -1).T
    flow = Flow.cylinders(places, radius=np.linspace(0.5, 1.2, 42), aspect=aspect)
    figure = plot_bodies(flow)
    axes, canvas = figure.axes[0], FigureCanvasAgg(figure)
    assert len(axes.collections) == 1 and not axes.patches and "42 bodies" in axes.get_title()
    canvas.draw()
    image = np.asarray(canvas.buffer_rgba())[::-1, :, 0]
    for part, grey in ((0.8, True), (1.2, False)):
        beside = places + part * flow.circles()[:, 2:] * [0, aspect]
        column, row = axes.transData.transform(beside).astype(int).T
        assert np.all((image[row, column] < 240) == grey)


def test_a_frame_of_a_film_is_the_figure_at_that_time():
    figure = new_figure(3, 2)
    axes = figure.add_subplot(xlim=(0, 4), ylim=(0, 1))
    line, clock = axes.plot([], [], color=BLUE)[0], figure.suptitle("0")

    def show(frame):
        line.set_data([-1, frame], [0, 1])
        clock.set_text(str(frame))

    write_film(figure, show, [line, clock], 4, 0, "film.gif", 60)
    for artist in figure.findobj():
        artist.set_animated(False)
    show(2)
    figure.canvas.draw()
    with Image.open("film.gif") as film:
        film.seek(2)
        wrong = np.asarray(film.convert("RGBA"), int) - np.asarray(figure.canvas.buffer_rgba())
        assert film.n_frames == 4 and np.mean(np.abs(wrong) > 16) < 2e-3


def test_two_loops_are_confined_to_the_tandems_neighbourhood():
    pair = Arrangement(separation=3, angle=0, engine="fast")
    below, above = two_loop_ranges(pair, pair.cylinders())
    assert above == pytest.approx(-below[::-1]) and above[0] < 1.01 < above[1] < 3


@pytest.mark.parametrize("line,cause", [
    ("map absent.h5 --output a.png", "absent.h5"), ("map text --output a.png", "text"),
    ("map text --output a.doc", ".png"), ("map text", "--output"),
    ("map text --output absent/a.png", "folder"),
    ("paths --dx 1 --dy 1 --output a.png", "overlap"),
    ("paths --dx 3 --dy 1 --y0 0.5 --output a.png", "inside")])
def test_refusals(line, cause, capsys):
    Path("text").write_text("no sweep")
    assert main(line.split()) == 2
    message = capsys.readouterr().err
    assert cause in message and message.count("\n") == 1


def test_a_map_is_filled_to_the_contact_circle_from_computed_values():
    run("sweep", ROOT / "jobs/map.conf", output="map.h5", engine="fast", tolerance=1e-4)
    run("sweep", ROOT / "jobs/map-contact.conf", output="contact.h5", engine="fast", ranks=2)
    with h5py.File("map.h5", "r+") as file:
        file["added_mass"][...] = np.nan
    triangles, values = surface(load_sweep("map.h5"), load_sweep("contact.h5"))
    z = (triangles.x + 1j * triangles.y)
    a, b, c = z[triangles.get_masked_triangles()].T
    assert np.abs(((b - a) * np.conj(c - a)).imag).sum() / 2 == pytest.approx(25 - np.pi, 1e-4)
    for i in np.r_[np.argsort(np.abs(z))[:1000:50], 0:len(z):2000]:
        exact = area(dx=z[i].real, dy=z[i].imag, engine="fast", tolerance=0.1)["added_mass"]
        assert values[i] == pytest.approx(exact / (2 * np.pi), abs=2e-3)
    assert main("map map.h5 --contact contact.h5 --output map.png".split()) == 0
    assert main("map contact.h5 --contact map.h5 --output map.png".split()) == 2


@pytest.mark.parametrize("first,flat", [(1e3, False), (1e5, False), (1e6, True)])
@pytest.mark.parametrize("quantity", ["area", "mixing"])
def test_no_level_is_finer_than_the_error_and_ticks_differ(first, flat, quantity):
    axis = f"linspace({first}, {2 * first}, 5)"
    run("sweep", output="map.h5", dx=axis, dy=axis, engine="fast", tolerance=1e-8)
    sweep = load_sweep("map.h5")
    axes, bar = plot_map(sweep, quantity).axes
    ticks = [float(label.get_text()) for label in bar.get_yticklabels()]
    error = sweep.area_error / sweep.own_area if quantity == "area" else sweep.mixing_error
    assert np.diff(ticks).min() > error.max()
    assert not flat or ("constant" in axes.get_title() and len(ticks) == 2)


@pytest.mark.parametrize("keys", [dict(separation=3, angle="45deg"), dict(dx=2.5, dy=0)], ids=str)
def test_the_dye_never_cuts_through_a_cylinder(keys):
    pair = Arrangement(engine="fast", **keys)
    cylinders, times = pair.cylinders(), np.linspace(-6, 16, 12)
    dye = Dye(pair, cylinders, times)
    for time in times:
        x, y = dye.at(time)
        along = np.linspace((x + 1j * y)[:-1], (x + 1j * y)[1:], 20).ravel()
        assert np.abs(along - np.c_[cylinders["x"] + time + 1j * cylinders["y"]]).min() > 0.98


def test_each_path_has_a_panel_a_colour_and_arrows():
    overview, *panels = plot_paths(Arrangement(cylinders=ROOT / "jobs/diamond.csv")).axes
    colours = [panel.lines[0].get_color() for panel in panels]
    assert len(panels) >= 6 and all(a != b for a, b in zip(colours, colours[1:]))
    for panel in panels:
        assert np.ptp(panel.lines[0].get_xydata(), axis=0).max() > 0.8 * np.ptp(panel.get_xlim())
        assert len(panel.texts) == 3


def test_pictures_draw_the_true_shapes():
    tilted = Arrangement(aspect=0.25, tilt="30deg", radius=2)
    wall = plot_paths(tilted, np.array([1.5])).axes[0].patches[0].get_xy() @ [1, 1j]
    own = wall * np.exp(-1j * np.pi / 6)
    assert np.allclose((own.real / 2) ** 2 + (own.imag / 0.5) ** 2, 1)
    assert fluid_on_axis(tilted, 1)[1][0] == pytest.approx(0.5714, abs=1e-3)
    assert len(plot_bodies(Arrangement(wake=2)).axes[0].patches) == 2


def test_bodies_far_apart_mix_as_their_own_shapes_do():
    run("sweep", dx=0, dy=3000, aspect=[0.5, 2], tilt="30deg", distance=1, output="map.h5")
    ratio = plot_map(load_sweep("map.h5"), "passage_mixing").axes[0].lines[0].get_ydata()
    assert ratio == pytest.approx(1, 1e-5)


def test_a_sweep_is_written_and_read_where_flock_fails() -> None:
    """524 is the kernel's ENOTSUPP, which some network file systems pass on."""
    run("sweep", output="map.h5", env={**FAULTS, "FAULT_NO_FLOCK": str(errno.ENOLCK)}, **GRID)
    subprocess.run([sys.executable, "-c", f"""
import os, h5py, pytest
from darwindrift import open_sweep
from driftplot.cli import main
for cause in ("{errno.ENOLCK}", "524"):
    os.environ["FAULT_NO_FLOCK"] = cause
    pytest.raises(OSError, h5py.File, "map.h5")
    assert open_sweep("map.h5").area.shape == (8, 9)
assert main(["map", "map.h5", "--output", "map.png"]) == 0
"""], check=True, env=environment(
        {**FAULTS, "PYTHONPATH": str(ROOT / "analysis"), "HDF5_USE_FILE_LOCKING": "TRUE"}))
    assert Path("map.png").stat().st_size > 5000
