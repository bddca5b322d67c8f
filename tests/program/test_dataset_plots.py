"""Maps and profiles, of Datasets and of Flows."""
import gc
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray
from matplotlib.figure import Figure
from runs import DATA, ROOT, environment, run

import driftplot
from darwindrift import (DriftError, DriftNote, Flow, InexactWarning, open_sweep, run_sweep,
                         save_sweep)
from driftplot import (Arrangement, load_sweep, plot_bodies, plot_map, plot_mixing, plot_pair_maps,
                       plot_profiles)
from driftplot.contact import can_reach_contact, computed_surface
from driftplot.maps import _scale, _sweep_to_draw
from driftplot.program import as_arrangement
from driftplot.quantities import make_grid

pytestmark = pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
TURN = DATA / "tracks/turn.csv"


def swept(**keys):
    return run_sweep(**{"engine": "fast", "tolerance": 1e-5, **keys})


@pytest.fixture(scope="module")
def pair():
    return swept(dx="linspace(0, 3, 7)", dy="linspace(0, 3, 7)")


def ratios(data, quantity="area"):
    return make_grid(load_sweep(data), quantity, None)


def legend(figure):
    return figure.axes[0].get_legend_handles_labels()[1]


def save_wedge():
    """It has no symmetry, so its added mass has an xy part."""
    Path("wedge.dat").write_text("0 0\n1 0.1\n0.7 0.6\n")
    return "wedge.dat"


def test_the_package_imports_only_what_is_used():
    subprocess.run([sys.executable, "-c", """
import sys, driftplot, driftplot.cli
assert "numpy" not in sys.modules
assert driftplot.load_sweep and driftplot.Arrangement and "matplotlib" not in sys.modules
assert driftplot.maps.plot_map is driftplot.plot_map and driftplot.bodies.plot_bodies
"""], check=True, env=environment({"PYTHONPATH": str(ROOT / "analysis")}))
    assert all(getattr(driftplot, name).__name__ == name for name in driftplot.__all__)
    assert not hasattr(driftplot, "plot_nothing")


@pytest.mark.parametrize("keys", [
    dict(aspect="0.3,2", tilt="0,30deg"), dict(radius="0.5,2", aspect=0.4, tilt="70deg"),
    dict(radius="0.5,2"),
    pytest.param(dict(outline=True, tilt="-40deg,25deg", radius="1,3"), marks=pytest.mark.slow),
    dict(cylinders="x,y,area,aspect,tilt (deg),outline\n0,0,2,0.3,20,\n-1,1,5,,50,wedge.dat\n",
         rotation="0,35deg")], ids=["ellipses", "sizes", "circles", "outlines", "areas"])
def test_any_bodies_far_apart_have_a_ratio_of_one(keys):
    keys, wedge = dict(keys), save_wedge()
    if "outline" in keys:
        keys["outline"] = wedge
    if "cylinders" in keys:
        Path("table.csv").write_text(keys["cylinders"])
        keys["cylinders"] = "table.csv"
    data = swept(dx=900, dy=700, distance=2, tolerance=1e-4, **keys)
    assert ratios(data).values == pytest.approx(1, 2e-4) and "far apart" in ratios(data).label
    assert ratios(data, "passage_mixing").values == pytest.approx(1, 2e-3)


def test_the_ratio_is_to_the_lone_bodies_own_drift():
    data = swept(dx=0, dy="1,2", aspect="0.2,0.4")
    alone = [[Flow(aspect=aspect, engine="fast").area().area] for aspect in (0.2, 0.4)]
    assert ratios(data).values == pytest.approx(data.area.values / np.multiply(2, alone), 1e-9)
    assert ratios(data, "area_ratio").values == pytest.approx(data.area_ratio.values)
    data = swept(aspect="0.2,0.4")
    assert ratios(data).values[0] == pytest.approx([0.2, 0.4], 1e-5)
    data = swept(radius="1,2", length_unit="mm")
    assert ratios(data).values[0] == pytest.approx([np.pi, 4 * np.pi], 1e-5)
    assert ratios(data).label.endswith("(mm²)") and ratios(data).labels[0] == "radius (mm)"


def test_without_the_library_a_map_of_outlines_says_what_it_shows(monkeypatch):
    data = swept(outline=save_wedge(), dx="2,3", dy=1, tolerance=1e-2)
    monkeypatch.setattr("driftplot.program._is_measurement", lambda command: False)
    assert ratios(data).style == "ratio"  # the program has computed it
    monkeypatch.setenv("DRIFT", "absent")
    with pytest.warns(DriftNote, match="over the bodies' own area"):
        grid = ratios(data)
    assert grid.style == "" and grid.values == pytest.approx(data.area_ratio.values)


def test_a_pairs_map_reaches_contact_with_no_second_sweep(pair):
    triangles, values = computed_surface(load_sweep(pair))
    z = triangles.x + 1j * triangles.y
    a, b, c = z[triangles.get_masked_triangles()].T
    assert np.abs(((b - a) * np.conj(c - a)).imag).sum() / 2 == pytest.approx(9 - np.pi, 1e-4)
    for i in np.r_[np.argsort(np.abs(z))[:1000:100], 0:len(z):2000]:
        exact = Flow.polar(max(abs(z[i]), 2), np.angle(z[i]), engine="fast", tolerance=1e-3)
        assert values[i] == pytest.approx(exact.area().added_mass / (2 * np.pi), abs=5e-3)
    for part in (pair.isel(dx=[0, 2, 4, 6]), pair.sel(dy=slice(2, 3)), pair.where(pair.dx < 3)):
        assert not can_reach_contact(load_sweep(part))


@pytest.mark.slow
def test_maps_up_to_contact_take_datasets_and_paths(pair):
    def reach(figure):
        corners = np.concatenate([path.vertices for band in figure.axes[0].collections
                                  for path in band.get_paths()])
        return np.abs(corners @ [1, 1j] - 2 * np.exp(1j * np.pi / 4)).min()

    rim = swept(separation=2, angle="linspace(0, 90deg, 7)")
    save_sweep(rim, "rim.h5")
    assert reach(plot_map(pair, contact=False)) > 0.1
    for contact in (None, "rim.h5", rim.sel(separation=2)):
        assert reach(plot_map(pair.transpose(..., "dx", "dy"), contact=contact)) < 1e-9
    spheres = swept(dimensions=3, dx="linspace(0, 3, 7)", dy="linspace(0, 3, 7)", tolerance=1e-3)
    values = computed_surface(load_sweep(spheres))[1]
    assert (values.min(), values.max()) == pytest.approx((2 * 0.352314, 2 * 0.621024), 2e-3)
    assert len(plot_pair_maps({"cylinders": (pair, rim), "spheres": spheres}).axes) == 3


def test_a_row_is_a_curve_in_the_users_axes(pair):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    row = pair.transpose(..., "dx", "dy").sel(dx=2.5)
    assert plot_map(row, ax=right, title="a row", view=(1, 2, 0, 3)) is figure
    np.testing.assert_allclose(right.lines[0].get_xydata().T, [row.dy, row.area / (2 * np.pi)])
    assert right.get_xlabel().startswith("dy") and legend(plot_map(row)) == ["dx = 2.5"]
    assert (right.get_title(), right.get_xlim(), right.get_ylim()) == ("a row", (1, 2), (0, 3))
    assert not left.has_data()


def test_axes_are_named_by_their_keys_and_spaced_as_their_values():
    axes = plot_map(swept(dx=0, dy="5,6,7", aspect="geomspace(0.5, 2, 3)",
                          length_unit="cm")).axes[0]
    assert axes.get_xlabel().endswith("dy (cm)") and axes.get_ylabel() == "aspect"
    assert (axes.get_xscale(), axes.get_yscale()) == ("linear", "log")
    assert "1" in [label.get_text() for label in axes.get_yticklabels()]
    assert _scale(np.geomspace(0.2, 3, 30)) == "log"
    assert {_scale(np.linspace(low, 50, 9)) for low in (-1, 0, 0.01, 20)} == {"linear"}


def test_marks_keep_within_the_view(pair):
    figure = plot_map(pair, "mixing", view=(0, 1, 1, 3))
    (marks,) = [each for each in figure.axes[0].collections if each.get_label() == "infinite"]
    assert marks.get_offsets().tolist() == [[0, 2]]


def test_one_cell_stands_for_its_flow(pair):
    assert as_arrangement(pair.sel(dx=3, dy=1)).run("area")["area"] == pytest.approx(5.419584, 1e-6)
    assert as_arrangement(pair, any_cell=True).caption == "dx = 2, dy = 0"
    Path("table.csv").write_text("x (cm),y (cm)\n0,0\n3,4\n")
    data = swept(cylinders="table.csv", radius="0.5,2", dy=2)
    Path("table.csv").unlink()
    cell = as_arrangement(data.isel(radius=1)).for_picture()
    gc.collect()
    assert cell.run("area")["area"] == pytest.approx(data.area.values[1], 1e-3)
    assert "(cm)" in plot_bodies(cell).axes[0].get_xlabel() and cell.caption == "radius = 2 cm"
    folder = cell._stored.folder
    del cell
    gc.collect()
    assert not folder.exists()
    in_tandem = swept(separation=3, angle=0, aspect="0.5,0.7").isel(aspect=0)
    assert as_arrangement(in_tandem).run("area")["area"] == pytest.approx(
        in_tandem.area.item(), 1e-5)


def test_profiles_are_drawn_from_each_kind_of_thing(pair):
    figure = plot_profiles(pair, iter([(3, 1.1), dict(dy=3, dx=0)]))
    assert legend(figure) == ["dx = 3, dy = 1", "dx = 0, dy = 3"]
    flow, cell = Flow.pair(3, 1, engine="fast", length_unit="mm"), pair.sel(dx=3, dy=1)
    xi, y = figure.axes[0].lines[0].get_data()
    assert np.isin(cell.xi.values[np.isfinite(cell.weight)], xi).all()
    shown = (0.05 < xi) & (xi < 5)
    assert xi[shown] == pytest.approx(flow.drift(y[shown]), 0.01) and np.diff(y[shown]).max() < 0.4
    axes = plot_profiles({"flow": flow, "cell": cell, "own": flow.profile([3, -1, 2, 0.5])}).axes[0]
    for line in axes.lines:
        xi, y = line.get_data()
        assert np.all(np.diff(y) > 0) and xi == pytest.approx(flow.drift(y), 2e-3)
    assert axes.get_xlabel().endswith("(mm)")
    assert plot_profiles(flow.profile([2, 3])).axes[0].get_xlim()[1] > flow.drift(2)
    few = pair.drop_dims("node").sel(dx=3, dy=[0, 1, 2, 2.5, 3])
    assert len(plot_profiles(few).axes[0].lines) == 5


def test_a_schools_inexact_drifts_are_marked():
    places = np.random.default_rng(1).uniform(-0.4, 0.4, (16, 2))
    flow = Flow.cylinders(places + 3 * np.indices((4, 4)).reshape(2, -1).T, tolerance=1e-10)
    with pytest.warns(InexactWarning):
        axes = plot_profiles(flow).axes[0]
        exact = flow.profile(axes.lines[0].get_ydata())
    (marks,) = [each for each in axes.collections if each.get_label() == "inexact"]
    missed = exact.status == "inexact"
    assert 0 < missed.mean() < 0.5
    np.testing.assert_allclose(marks.get_offsets().T, [
        np.minimum(exact.xi[missed], axes.get_xlim()[1]), exact.y_inf[missed]])


@pytest.mark.slow
def test_a_profile_in_space_is_the_upstream_plane():
    data = swept(dimensions=3, dx="3,4", dy=1, tolerance=1e-3, length_unit="mm")
    axes = plot_profiles(data, [(4, 1)], view=(-1, 2, 0, 1)).axes[0]
    assert axes.get_ylabel() == r"$z_\infty$ (mm)" and axes.get_title() == "dx = 4 mm, dy = 1 mm"
    arrows = axes.collections[-1]
    assert -1 < arrows.X.min() < arrows.X.max() < 2 and 0 < arrows.Y.min() < arrows.Y.max() < 1
    assert f"{1 / arrows.scale:g} times" in axes.figure.legends[0].get_texts()[0].get_text()


def test_a_series_takes_its_starts_from_a_settings_file_or_a_dataset(recwarn):
    Path("a.conf").write_text(f"tracks = {TURN}\nstart = 0,2,4\nduration = 2\ntolerance = 0.1\n"
                              "length-unit = cm\ntime-unit = s\n")
    upper, lower = plot_mixing(Arrangement(["a.conf"])).axes
    pytest.raises(DriftError, plot_bodies, Arrangement(["a.conf"])).match("a picture takes one")
    assert not [each for each in recwarn if "does not use" in str(each.message)]
    run("sweep", "a.conf", output="a.h5")
    data = open_sweep("a.h5")
    stored = plot_mixing(data).axes[0]
    for axes in (upper, stored):
        np.testing.assert_allclose(axes.lines[0].get_xydata().T,
                                   [[0, 2, 4], data.passage_mixing[:, 0]])
        assert axes.get_ylabel().endswith("(cm³)")
    assert lower.get_ylabel().endswith("(cm⁴/s)") and lower.get_xlabel().endswith("(s)")
    pytest.raises(DriftError, plot_bodies, data).match("does not hold the tracks")


@pytest.mark.parametrize("attempt,cause", [
    (lambda data: plot_map(Flow.pair(3, 1)), "run_sweep"),
    (lambda data: plot_map(data.area), "whole Dataset"),
    (lambda data: plot_map(data, data), "contact="),
    (lambda data: plot_map(data, contact=data), "^`contact` adds a sweep over angle"),
    (lambda data: plot_map(data, duration=1), "^`duration` is for a sweep of tracks"),
    (lambda data: plot_pair_maps(data), "titles and their sweeps"),
    (lambda data: plot_pair_maps({"a": data.sel(dy=3)}), "circle of contact"),
    (lambda data: plot_bodies([3, 1]), "takes a Flow"),
    (lambda data: plot_bodies(data.sel(dx=1, dy=1)), "overlap at dx = 1, dy = 1"),
    (lambda data: plot_mixing(data.sel(dy=3)), r"7 cells; .* data.sel\(dx=0, method"),
    (lambda data: plot_profiles(data, (3, 1)), "list of cells"),
    (lambda data: plot_profiles(data, [dict(dx=3)]), "two numbers, its dx and dy"),
    (lambda data: plot_profiles(data, [(30, 1)]), "dx = 30 is outside"),
    (lambda data: plot_profiles(Flow.pair(3, 1), [(3, 1)]), "from a sweep"),
    (lambda data: plot_profiles(data.xi), "not this DataArray"),
    (lambda data: plot_profiles({}), "no profile"),
    (lambda data: plot_profiles({unit: Flow(aspect=1, length_unit=unit).profile([1, 2])
                                 for unit in ("m", "cm")}), "different units: cm, m")])
def test_a_wrong_thing_is_refused(pair, attempt, cause):
    pytest.raises(DriftError, attempt, pair).match(cause)


def test_only_cells_whose_error_hides_the_contour_of_one_are_grey():
    """Circles have a ratio of exactly 1, and the contour runs through them. Far apart, a pair's
    ratio is 1 + 2/r² abreast, which a loose tolerance cannot tell from 1."""
    ellipses = swept(aspect=[0.5, 1, 2], tilt=np.radians([0, 30, 60, 90]))
    assert legend(plot_map(ellipses)) == []
    far = swept(dx=[3, 4, 5], dy=[3, 30, 3000, 30000], tolerance=1e-3)
    assert legend(plot_map(far)) == ["within its error of 1"]


def test_an_angle_that_is_relabelled_in_degrees_is_the_same_angle():
    data = swept(separation=[3, 4], angle=np.radians([0, 45, 90]))
    in_degrees = data.assign_coords(angle=("angle", [0, 45, 90], {"units": "degrees"}))
    cell = as_arrangement(in_degrees.sel(separation=3, angle=90))
    assert cell.cylinders()["y"] == pytest.approx([0, 3])
    save_sweep(in_degrees, "polar.h5")
    for same in (in_degrees, "polar.h5", data.assign_coords(angle=data.angle.values.tolist())):
        assert ratios(same).axes[1] == pytest.approx([0, 45, 90])


def test_sweeps_that_were_joined_are_not_drawn_with_the_first_ones_bodies():
    small, large = (swept(dx=[4, 5], dy=[1, 2], radius=radius, profiles=False)
                    for radius in (0.5, 1.5))
    joined = xarray.concat([small, large], "radius").assign_coords(radius=[0.5, 1.5])
    joined.radius.attrs["long_name"] = "the size"
    for use in (plot_map, plot_bodies, lambda data: save_sweep(data, "joined.h5")):
        with pytest.raises(DriftError, match="further coordinate radius; .* first alone"):
            use(joined.sel(radius=1.5))
    np.testing.assert_array_equal(ratios(joined.sel(radius=0.5).drop_vars("radius")).values,
                                  ratios(small).values)


def test_a_rescaled_sweep_is_not_joined_to_computed_values(pair):
    assert can_reach_contact(load_sweep(pair)) and plot_map(pair, contact=False).axes[0].patches
    in_mm = pair.assign_coords({name: (name, 1.2 * pair[name].values, {"units": "mm"})
                                for name in ("dx", "dy")})
    for changed in (pair.assign(area=2 * pair.area), in_mm):
        with pytest.warns(DriftNote, match="cells are drawn alone"):
            assert not can_reach_contact(load_sweep(changed))
    assert not plot_map(in_mm, contact=False).axes[0].patches  # the circle of contact
    with pytest.raises(DriftError, match="d[xy] was changed to mm"):
        plot_bodies(in_mm.isel(dx=-1, dy=0))


def test_a_cell_that_touches_within_rounding_is_no_sign_of_rescaling():
    grid = np.linspace(0, 3, 7) * (1 - 1e-15)
    assert can_reach_contact(load_sweep(swept(dx=grid, dy=grid)))


def test_masked_cells_are_blank_and_not_pending(pair):
    assert legend(plot_map(pair.where(pair.area < 2 * np.pi))) == []
    assert can_reach_contact(_sweep_to_draw(pair.where(pair.status == 1)))


def test_profiles_on_one_axes_differ_in_colour():
    axes = Figure().add_subplot()
    for flow in (Flow.pair(3, 0), Flow.pair(0, 3)):
        plot_profiles(flow, ax=axes)
    assert len({line.get_color() for line in axes.lines}) == 2


def test_show_hands_a_picture_to_pyplot():
    subprocess.run([sys.executable, "-c", """
import driftplot, darwindrift, matplotlib.pyplot as plt
figure = driftplot.plot_bodies(darwindrift.Flow.pair(3, 1))
assert not plt.get_fignums()
figure.show()
assert plt.gcf() is figure and figure.axes[0].patches
"""], check=True, env=environment({"PYTHONPATH": str(ROOT / "analysis"), "MPLBACKEND": "agg"}))
