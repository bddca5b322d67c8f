"""darwindrift gives the command's numbers, bit for bit."""
import dataclasses
import os
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
from runs import DATA, area, columns, run, save_table
from shapes import blob, circle, save_points

import darwindrift
from darwindrift import Body, DriftNote, Flow, InexactWarning, Outline, Status
from driftplot import Arrangement

TABLE = DATA / "arrangements/mixed_five.csv"
pytestmark = pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")


@pytest.mark.parametrize("make,keys", [
    (lambda: Flow.pair(3, 1), dict(dx=3, dy=1)),
    (lambda: Flow.polar(2, 0.3, engine="fast", tolerance=1e-8),
     dict(separation=2, angle="0.3rad", engine="fast", tolerance=1e-8)),
    (lambda: Flow.from_table(TABLE, rotation="20deg", dx=1.5),
     dict(cylinders=TABLE, rotation="20deg", dx=1.5)),
    (lambda: Flow.cylinders(np.loadtxt(TABLE, delimiter=",", skiprows=1), rotation=0.2),
     dict(cylinders=TABLE, rotation="0.2rad")),
    (lambda: Flow.cylinders([(0, 0), (-3, 1)], aspect=0.5, tilt="10deg"),
     dict(dx=3, dy=1, aspect=0.5, tilt="10deg")),
    (lambda: Flow(wake=1.3), dict(wake=1.3)),
    (lambda: Flow(outline="square.dat", mirror=True), dict(outline="square.dat", mirror="yes")),
    (lambda: Flow.bodies([Body(radius=2, outline=Outline.read("square.dat"))]),
     dict(outline="square.dat", radius=2))],
    ids="pair contact table rows ellipses wake outline bodies".split())
def test_results_are_the_commands(make, keys):
    save_points(circle(4), "square.dat")
    flow = make()
    found, printed = dataclasses.asdict(flow.area()), area(**keys)
    assert list(found) == list(printed)
    for name, value in printed.items():
        assert not np.isfinite(found[name]) if value is None else np.all(found[name] == value), name
    assert list(flow.drift([-3.5, 7])) == list(columns("profile", y_inf=[-3.5, 7], **keys)["xi"])
    moved = columns("displacement", x=[-9, 0], y=[0.1, 9], distance=-2, **keys)
    np.testing.assert_array_equal(np.reshape(flow.displacement([-9, 0], [[0.1], [9]], -2), (2, 4)),
                                  [moved["shift_x"], moved["shift_y"]])
    mixed, rows = flow.mixing([1, 20], 1e-3), columns("mixing", distance="1,20", density=1e-3,
                                                      **keys)
    for name in ("mixing", "mixing_error", "fourth_moment", "diffusivity"):
        assert list(getattr(mixed, name)) == list(rows[name])
    copy = pickle.dumps(flow)
    os.remove("square.dat")
    assert pickle.loads(copy).area().area == found["area"]


def test_paths_nodes_and_distributions_are_the_commands():
    flow, keys = Flow.pair(3, 1, engine="fast"), dict(dx=3, dy=1, engine="fast")
    assert np.all(flow.trace(1.5, points=9).x == columns("trace", y0=1.5, points=9, **keys)["x"])
    assert flow.trace(y_inf=2, times=[1]).y == columns("trace", y_inf=2, times=1, **keys)["y"]
    assert list(flow.profile().xi) == list(columns("profile", **keys)["xi"])
    assert flow.distribution(3, 0.02, 0.5).pdf == columns(
        "distribution", distance=3, density=0.02, shift=0.5, **keys)["pdf"]


@pytest.mark.parametrize("keys", [dict(dx=3, dy=1), dict(dx=2, dy=0), dict(cylinders=TABLE),
                                  dict(aspect=0.3, tilt="1rad"), dict(wake=2)], ids=str)
def test_the_velocity_in_doubles_is_that_through_mpfr(keys):
    flow, (x, y) = Flow(**keys), np.random.default_rng(1).uniform(-4, 4, (2, 250))
    x[0], y[0], _ = flow.circles()[0]
    quick, precise = flow.velocity(x, y), flow.velocity(x, y, precise=True)
    assert np.isnan(quick[0][0])
    np.testing.assert_allclose(quick, precise, atol=1e-13)
    np.testing.assert_allclose(flow.stream_function(x, y), flow.stream_function(x, y, True),
                               atol=1e-13)


def test_each_point_may_have_its_own_distance():
    draw = np.random.default_rng(1)
    x, y = draw.uniform(-4, 4, (2, 5, 6))
    distances = draw.choice([0, np.inf, *draw.uniform(-9, 9, 8)], x.shape)
    for flow, z in ((Flow.pair(3, 1), {}), (Flow(dimensions=3), dict(z=0.3))):
        found = flow.shifts(x.T, y.T, distances.T, **z).T
        for at in np.ndindex(*x.shape):
            alone = flow.shifts(x[at], y[at], distances[at], **z)
            np.testing.assert_array_equal(found[at].tolist(), alone.tolist())
        with pytest.raises(ValueError, match="nan"):
            flow.shifts(5, 5, [1, np.nan], **z)


def test_paired_lists_make_no_grid():
    flow, x, y = Flow.pair(3, 1), [2, 0, -5], [1, 0, 0.5]
    found = flow.measure("displacement", x=x, y=y, paired=True, distance=4)
    np.testing.assert_array_equal(found.shift_x, flow.displacement(x, y, 4)[0])
    np.testing.assert_array_equal(flow.measure("velocity", x=x, y=y, paired=True).u,
                                  flow.velocity(x, y, precise=True)[0])
    with pytest.raises(ValueError, match="paired"):
        flow.measure("trace", y0=2, paired=True)


@pytest.mark.parametrize("keys", [dict(dx=2, dy=0.1, engine="fast"), dict(cylinders=TABLE),
                                  dict(wake=2)], ids=str)
def test_a_path_is_the_same_alone_and_among_others(keys):
    flow = Flow(**keys)
    heights = np.r_[flow.dividing_heights()[0][0], np.linspace(-3, 3, 30)]
    together = flow.measure("trace", y_inf=heights, times=[-7, 0.5, 30]).x.reshape(-1, 3)
    for y_inf, places in list(zip(heights, together))[::5]:
        np.testing.assert_array_equal(flow.trace(y_inf=y_inf, times=[-7, 0.5, 30]).x, places)


def test_a_rough_path_is_within_its_tolerance():
    keys = dict(y_inf=np.linspace(-2.9, 3, 20), times=np.linspace(-9, 9, 301))
    for flow in (Flow.pair(2.2, 0.3, engine="fast"), Flow(aspect=0.1, tilt=0.5)):
        fine = flow.measure("trace", **keys)
        for tolerance in (1e-6, 1e-3):
            rough = flow.measure("trace", tolerance=tolerance, **keys)
            assert np.hypot(rough.x - fine.x, rough.y - fine.y).max() < tolerance / 10


def test_points_are_found_inside_bodies_of_very_unlike_sizes():
    draw = np.random.default_rng(1)
    rows = np.c_[3 * np.indices((12, 9)).reshape(2, -1).T, draw.uniform(0.2, 1.1, 108) ** 3]
    rows = np.r_[rows, [(-40, 10, 35), (1e4, 0, 1e-3)]]
    places = (rows[:, :2] @ [1, 1j] + rows[:, 2] * (draw.normal(size=(40, 110, 2)) @ [1, 1j]))
    inside = (np.abs(places[..., None] - rows[:, :2] @ [1, 1j]) < rows[:, 2]).any(axis=-1)
    found = Flow.cylinders(rows).shifts(places.real, places.imag, 0)["status"]
    assert np.array_equal(found == Status.OVERLAP, inside) and 0.3 < inside.mean() < 0.5


def test_arrays_broadcast_and_keep_their_shapes():
    flow = Flow.pair(3, 1, engine="fast")
    assert flow.velocity(np.arange(5, 11)[::2], [[2], [3]])[0].shape == (2, 3)
    assert flow.drift(np.float32([[2, 3]])).shape == (1, 2) and flow.drift([]).shape == (0,)
    assert isinstance(flow.drift(2), float) and isinstance(flow.mixing(1).mixing, float)
    assert flow.mixing([]).mixing.shape == flow.displacement([], [], 1)[0].shape == (0,)
    assert list(flow.displacement(5, 1, [1, np.inf, 1])[0]) == [
        flow.displacement(5, 1, distance)[0] for distance in (1, np.inf, 1)]
    assert flow.shifts(0, 0, 1)["status"] == Status.OVERLAP


def test_a_result_that_is_not_done_warns():
    flow = Flow.cylinders([(0, 0), (-1.6000008, 1.2000006)])
    for compute in (flow.area, flow.dividing_heights, lambda: flow.drift(2),
                    lambda: flow.velocity(0, 3), lambda: flow.displacement(3, 3, 1)):
        with pytest.warns(InexactWarning):
            compute()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Flow.pair(3, 1, engine="fast").area().status == "done"


def test_notes_and_settings_files():
    Path("lost.csv").write_text("x,y\n0,0\nNA,NA\n5,1\n")
    with pytest.warns(DriftNote, match="skipped"):
        assert len(Flow.from_table("lost.csv", missing="skip", radius=2).circles()) == 2
    Path("pair.conf").write_text("separation = 3\nangle = 45deg\noutput = map.h5\n")
    with pytest.warns(DriftNote, match="output"):
        flow = Flow.from_settings("pair.conf", engine="fast")
    assert pickle.loads(pickle.dumps(flow)).area().area == area("pair.conf", engine="fast")["area"]


def test_an_outline_of_several_elements_from_arrays():
    points = blob(50)[0]
    rows = np.c_[points.real, points.imag]
    both = Flow.bodies([Body(outline=Outline(rows, rows + (4, 1)))])
    one = Outline(rows)
    assert both.area().area == pytest.approx(
        Flow.bodies([Body(outline=one), Body(4, 1, outline=one)]).area().area, 1e-6)


def test_a_sweep_opens_as_a_dataset():
    run("sweep", dx="0,3,4", dy="0,1", distance="1,5", output="map.h5")
    data = darwindrift.open_sweep("map.h5")
    cell = data.sel(dx=3, dy=1)
    assert cell.area == Flow.pair(3, 1, engine="fast").area().area
    assert data.passage_mixing.dims == ("dy", "dx", "distance") and data.attrs["engine"] == "fast"
    assert (cell.weight * cell.xi).sum() == pytest.approx(cell.area.item())
    released = darwindrift.open_sweep(DATA / "release-1.0/polar.h5", profiles=False)
    assert "xi" not in released and released.area.where(released.status == 0).isnull().all()
    with pytest.raises(ValueError, match="table.csv"):
        darwindrift.open_sweep(save_table([(0, 0)]))


def test_driftplot_needs_no_program_and_gives_the_same_rows(monkeypatch):
    asked = [("area", {}), ("cylinders", {}), ("walls", {}), ("profile", {}),
             ("trace", dict(y0="2,3", points=3)), ("velocity", dict(x="0,2", y=[0, 3])),
             ("displacement", dict(x=[4, 5], y=[1, 2], distance="1,inf")),
             ("mixing", dict(distance=2, density=0.01))]
    pair = Arrangement(["--dx", "3", "--dy=1"], engine="fast")
    printed = [pair._run_program(command, keys) for command, keys in asked]
    monkeypatch.setenv("DRIFT", "absent")
    for (command, keys), rows in zip(asked, printed):
        found = pair.run(command, **keys)
        assert found.dtype == rows.dtype
        for name in rows.dtype.names:
            np.testing.assert_array_equal(found[name], rows[name], f"{command} {name}")
