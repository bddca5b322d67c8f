"""Pictures of flows in three dimensions."""
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from runs import DATA, ROOT, columns, run

from darwindrift import DriftError, DriftNote, Flow
from driftplot import Arrangement, load_sweep
from driftplot.bodies import plot_bodies
from driftplot.cli import main
from driftplot.contact import surface
from driftplot.maps import plot_map, plot_pair_maps
from driftplot.passage import plot_distribution, plot_mixing
from driftplot.program import cell_arrangement
from driftplot.raster import Camera, cast_spheroids, fill_triangles
from driftplot.sheet import Sheet
from driftplot.upstream import UpstreamPlane, plot_upstream

SPHERE = 2 * np.pi / 3


def swept(name="map.h5", **keys):
    run("sweep", output=name, **{"tolerance": 1e-3, **keys})
    return load_sweep(name)


def integral(mesh, values):
    a, b, c = mesh.starts[mesh.triangles.triangles].T
    return np.abs(((b - a) * np.conj(c - a)).imag) / 2 @ values[mesh.triangles.triangles].mean(1)


def test_a_pairs_map_is_filled_up_to_contact():
    grid = swept(dimensions=3, dx="linspace(0, 3, 7)", dy="linspace(0, 3, 7)")
    rim = swept("rim.h5", dimensions=3, separation=2, angle="linspace(0, 90deg, 7)")
    triangles, values = surface(grid, rim)
    z = triangles.x + 1j * triangles.y
    on_circle = np.abs(z) < 2 + 1e-9
    share = np.sin(np.angle(z[on_circle])) ** 2
    assert values[on_circle] == pytest.approx(2 * (0.352314 * (1 - share) + 0.621024 * share), 2e-3)
    axes, bar = plot_map(grid, contact=rim).axes
    assert "cos" in axes.get_xlabel() and r"4\pi/3" in bar.get_ylabel()
    assert axes.patches[0].radius == 2 and "1" in [t.get_text() for t in bar.get_yticklabels()]
    assert plot_map(grid, "mixing").axes[0].get_legend_handles_labels()[1] == ["inexact"]
    assert len(plot_pair_maps({"a": (grid, rim), "b": (grid, rim)}).axes) == 3
    flat = swept("flat.h5", separation=2, angle="0,90deg")
    pytest.raises(DriftError, plot_map, grid, contact=flat).match("both of two unit spheres")


def test_curves_show_what_varies():
    def curve(*words, **keys):
        return plot_map(swept(overwrite="yes", **keys), *words).axes[0].lines[0].get_ydata()

    assert curve(dimensions=3, aspect="0.5,1")[1] == pytest.approx(SPHERE, 1e-3)
    assert curve(squirmer="0,0.5", distance=1) == pytest.approx([1.633273, 2.512066], 1e-3)
    assert curve("passage_mixing", dimensions=3, dx="3,4", dy=0, distance=10)[0] == pytest.approx(
        5.320466 / (2 * 1.675312), 2e-3)


@pytest.mark.parametrize("table", ["x,y,z,volume,aspect,tilt (deg)\n0,0,0,4,0.5,20\n3,4,1,2,2,-70",
                                   "x,y,z,aspect,pitch (deg)\n1,0,2,0.5,20\n3,4,1,0.7,-70"])
def test_a_cell_has_the_bodies_that_were_swept(table):
    Path("table.csv").write_text(table)
    keys = dict(spheres="table.csv", dy=2, rotation="25deg")
    axis = "tilt" if "pitch" in table else "pitch"
    sweep = swept(max_time="0.001s", code=75, **keys, **{axis: "10deg,40deg"})
    np.testing.assert_allclose(cell_arrangement(sweep, (0, 1)).run("bodies").tolist(),
                               columns("bodies", **keys, **{axis: "40deg"}).tolist(), 1e-14)


def test_outlines_sections_and_rays_meet_the_librarys_walls():
    keys = dict(dimensions=3, radius=2, aspect=0.4, tilt="35deg", pitch="-50deg")
    flow, bodies = Flow(tolerance=1e-2, **keys), Arrangement(**keys).spheroids()
    camera = Camera(bodies.box(), 2000)
    depths, _, owners = cast_spheroids(camera, bodies.centres, bodies.stretches)
    hit = np.flatnonzero(owners == 0)
    seen = camera.eye + depths[hit, None] * camera.rays(hit)
    (cut,) = bodies.sections(0.7)
    for x, y, z in (seen.T, np.array([cut.real, cut.imag, 0 * cut.real + 0.7])):
        for factor in (0.999, 1.001):
            u = flow.velocity(factor * x, factor * y, z=factor * z)[0]
            assert len(u) > 100 and np.all(np.isnan(u) == (factor < 1))
    (edge,) = bodies.outlines(1, 2)
    along = np.cos(np.radians(35)) * np.cos(np.radians(50))
    assert (np.conj(edge) * np.roll(edge, -1)).imag.sum() / 2 == pytest.approx(
        np.pi * 0.8 * np.sqrt(4 * (1 - along ** 2) + 0.64 * along ** 2), 1e-3)


def test_the_nearest_triangle_gives_a_pixel_its_values():
    camera = Camera(np.array([[0, 0, 0], [1, 1, 1]]), 10_000)
    square = np.array([[0, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1]], float)
    places, halves = np.r_[square + [0.1, 0, 0], square], np.array([[0, 1, 2], [0, 2, 3]])
    pixels, depths, values = fill_triangles(camera, places, np.r_[halves, halves + 4], places)
    assert values == pytest.approx(camera.eye + depths[:, None] * camera.rays(pixels), abs=1e-9)
    rays = camera.rays(np.arange(camera.width * camera.height))
    on_front = (camera.eye + rays * (0.1 - camera.eye[0]) / rays[:, :1])[:, 1:]
    assert list(pixels[values[:, 0] > 0.05]) == list(
        np.flatnonzero(np.all((on_front > 0) & (on_front < 1), axis=1)))


def test_the_upstream_plane_holds_the_drift_volume():
    plane = UpstreamPlane(Arrangement(dimensions=3))
    assert integral(plane.mesh, plane.mesh.shifts[:, 0]) == pytest.approx(SPHERE, 0.02)
    axes = plot_upstream(Flow.polar(3, "30deg", dimensions=3)).axes[0]
    arrows = axes.collections[-1]
    exact = Flow.polar(3, "30deg", dimensions=3).profile(arrows.X, arrows.Y)
    assert np.r_[arrows.U, arrows.V] == pytest.approx(np.r_[exact.shift_y, exact.shift_z], abs=1e-3)


def test_a_sheet_is_fine_at_its_peak_and_its_thread_reaches_the_body():
    sheet = Sheet(Arrangement(dimensions=3), 30)
    assert sheet.plane == 15 and sheet.places[:, 0].max() > 15 + 8
    reflux = 6.4 ** 2 / 15 ** 2  # each end of the passage moves the sheet back by 1 / (2 * 15^2)
    assert integral(sheet.mesh, sheet.mesh.shifts[:, 0]) == pytest.approx(SPHERE - reflux, 0.02)
    edges = sheet.mesh.triangles.edges
    edges = edges[np.abs(sheet.mesh.starts[edges]).min(axis=1) > 0.02]
    assert np.linalg.norm(np.diff(sheet.places[edges], axis=1), axis=2).max() < 0.5
    (thread,) = sheet.threads
    behind = thread[thread[:, 0] < 28]
    assert thread[0, 0] > 29 and behind[-1, 0] < 21 and np.abs(behind[:, 1:]).max() < 0.01


def test_a_sheet_wraps_the_eddy_behind_a_squirmer():
    sheet = Sheet(Arrangement(squirmer=5), 10)
    (_, shell), flow = sheet.surfaces, Flow(squirmer=5, tolerance=1e-3)
    assert not sheet.threads
    for y in 1e-4, 1e-5:  # too near the axis for the mesh
        place = np.add([sheet.plane, 0, y], flow.displacement(sheet.plane, 0, 10, z=y))
        assert place[2] > 0.8 and np.linalg.norm(shell.places - place, axis=1).min() < 0.15


def test_a_map_with_one_row_of_values_shows_them():
    grid = swept(dimensions=3, dx="0,3", dy="0,0.5,1")
    assert plot_map(grid).axes[0].collections[0].get_array().count() == 3


def test_a_mesh_that_runs_out_of_particles_says_so(monkeypatch):
    monkeypatch.setattr("driftplot.mesh.MAX_POINTS", 2000)
    with pytest.warns(DriftNote, match="too few"):
        assert len(Sheet(Arrangement(dimensions=3)).mesh.starts) <= 2000


def test_mixing_and_distribution_have_the_factors_of_space():
    sphere = Flow(dimensions=3, tolerance=1e-3)
    axes = plot_mixing(sphere, np.array([1, 10])).axes[0]
    curve, short, endless = (line.get_ydata()[0] for line in axes.lines)
    assert (curve, short, endless) == pytest.approx((1.633273, SPHERE, 1.598306), 1e-3)
    assert "dV" in axes.get_ylabel()
    assert len(plot_mixing(Flow(squirmer=0.5), np.array([1, 10])).axes[0].lines) == 1
    with pytest.warns(DriftNote, match="fluid in gaps"):
        in_tandem = plot_mixing(Flow.pair(2, 0, dimensions=3), np.array([0.5, 1]))
    assert len(in_tandem.axes[0].lines) == 2
    gaussian = plot_distribution(sphere, 10, 0.01, np.array([0, 0.1])).axes[0].lines[1]
    assert gaussian.get_ydata()[0] == pytest.approx((2 * np.pi * 0.1 * 1.675312 / 3) ** -0.5, 1e-3)


def test_a_flow_is_drawn_in_the_plane_and_in_space():
    assert len(plot_bodies(Flow.pair(3, 1)).axes[0].patches) == 2
    texts = plot_bodies(Flow.pair(-3, 3, dimensions=3)).axes[0].texts
    assert [text.get_text() for text in texts[-2:]] == ["1", "2"]


@pytest.mark.slow
@pytest.mark.parametrize("line", [
    "sheet --dimensions 3 --dx 3 --dy 1", "sheet --squirmer -3 --distance -8",
    f"bodies --spheres {DATA}/spheres/three_krill.csv", "profiles --squirmer 2",
    "stripes --dimensions 3 --z -0.5 --distance 6", "displacement --squirmer 1 --distance 6",
    "bodies map.h5 --cell 3,1", "profiles map.h5", "map map.h5 --quantity error"])
def test_the_command_draws(line):
    run("sweep", ROOT / "jobs/spheres-map.conf", dx="0,3", dy="1,3", output="map.h5")
    assert main([*line.split(), "--dpi", "40", "--output", "a.png"]) == 0
    assert np.asarray(Image.open("a.png").convert("L")).std() > 10


@pytest.mark.parametrize("line,cause", [
    ("paths --dimensions 3 --y0 2", "use sheet"), ("animation --squirmer 1", "use sheet"),
    ("sheet --dx 3 --dy 1", "use stripes"), ("sheet --dimensions 3 --distance 1", "own length, 2"),
    ("stripes --dimensions 3 --distance 3 --z 2", "cuts no body"),
    ("stripes --dx 3 --dy 1 --distance 3 --z 0", "in the plane"),
    ("profiles --dimensions 3 --z-inf 1", "z-inf")])
def test_refusals(line, cause, capsys):
    assert main([*line.split(), "--output", "a.png"]) == 2
    assert cause in capsys.readouterr().err
