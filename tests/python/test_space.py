"""Flows in three dimensions, from Python."""
import dataclasses
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas
import pytest
from runs import DATA, columns, record, reference, run

from darwindrift import DriftError, DriftNote, Flow, InexactWarning, Status, open_sweep
from darwindrift.sweep import load_sweep

pytestmark = pytest.mark.filterwarnings("error::darwindrift.InexactWarning")

PAIR = dict(dimensions=3, separation=3, angle="30deg")
FLOWS = {"one sphere": dict(dimensions=3), "pair r=3 angle=30deg": PAIR,
         "spheroid aspect=0.5 tilt=40deg": dict(dimensions=3, aspect=0.5, tilt="40deg"),
         "squirmer=0.5": dict(squirmer=0.5)}
ROWS = np.array([[0, 0, 0, 1], [-2, 1.5, 1, 0.5]])


def known(table, flow):
    rows = [row for row in reference(table) if row["flow"] == flow]
    return {key: np.array([float(row[key]) for row in rows]) for key in rows[0] if key != "flow"}


def test_volumes_are_darwins_and_the_commands():
    assert Flow(dimensions=3).volume().volume == pytest.approx(2 * np.pi / 3, 1e-6)
    assert Flow.spheres(ROWS).volume().volume == pytest.approx(2.3316151811, 1e-6)
    found = Flow.pair(3, 1, dimensions=3, tolerance=1e-4).volume()
    assert dataclasses.asdict(found) == record("volume", dx=3, dy=1, tolerance=1e-4)


@pytest.mark.parametrize("name", FLOWS)
def test_displacements(name):
    k = known("space_shift", name)
    found = Flow(**FLOWS[name]).displacement(k["x"], k["y"], z=k["z"], distance=k["distance"])
    assert np.array(found) == pytest.approx(np.array([k["shift_" + a] for a in "xyz"]), abs=2e-6)


def test_shifts_broadcast_and_are_the_commands_in_any_chunks(monkeypatch):
    monkeypatch.setattr("darwindrift.points.MAX_LIST", 4)
    x, y, z, distance = np.array([0.1, 4, 2]), np.array([0.3, -0.2]), 0.2, np.array([10, -2])
    flow = Flow(**PAIR)
    found = flow.shifts(x, y[:, None], distance[:, None, None], z=z)
    printed = columns("displacement", x=x, y=y, z=z, distance=distance, **PAIR).reshape(2, 2, 3)
    for name in ("x", "y", "z", "error"):
        np.testing.assert_array_equal(found[name], printed["shift_" + name])
    assert np.all(found["status"] == [Status.OVERLAP, Status.DONE, Status.DONE])
    assert np.isnan(found["z"][..., 0]).all()
    assert flow.displacement(4, 0.3, 10, z=0.2) == tuple(found[0, 0, 1][a] for a in "xyz")
    assert flow.shifts([], [], 1, z=0).shape == flow.velocity([], 0, z=0)[2].shape == (0,)


def test_a_spheres_velocity_is_a_dipoles():
    place = np.array([[2, 0, -1.5, 0.2], [0, 1, 0.5, 0.2], [0, 1, 2, 0.2]])
    r = np.linalg.norm(place, axis=0)
    dipole = (3 * place[0] * place / r ** 2 - np.c_[[1, 0, 0]]) / (2 * r ** 3)
    exact = np.where(r > 1, dipole, np.nan)
    np.testing.assert_allclose(Flow(dimensions=3).velocity(*place[:2], z=place[2]), exact,
                               atol=1e-9)


def test_profiles_and_paths():
    flow, k = Flow(**PAIR), known("space_drift", "pair r=3 angle=30deg")
    profile = flow.profile(k["y_inf"], k["z_inf"])
    for name, values in k.items():
        assert getattr(profile, name) == pytest.approx(values, 2e-6, 2e-6)
    assert list(profile.status) == 3 * ["done"] and flow.drift(0.7, -0.4) == profile.xi[1]
    assert Flow(dimensions=3).drift(0, 0) == np.inf
    path = flow.trace(y_inf=0.7, z_inf=-0.4, times=[-1e6, 0, 1e6])
    assert [a[2] - a[0] for a in (path.x, path.y, path.z)] == pytest.approx(
        [k[name][1] for name in ("xi", "shift_y", "shift_z")], abs=1e-5)
    again = flow.trace(path.y0, path.z0, points=9)
    assert (again.y_inf, again.z_inf) == pytest.approx((0.7, -0.4), abs=1e-5)
    assert list(again.z) == list(columns("trace", y0=path.y0, z0=path.z0, points=9, **PAIR)["z"])


def test_mixing_and_its_distribution():
    k, flow = known("space_mixing", "squirmer=0.5"), Flow(squirmer=0.5, tolerance=1e-4)
    found = flow.mixing(k["distance"][:2], density=1e-3)
    assert found.mixing == pytest.approx(k["mixing"][:2], 1e-4)
    assert found.fourth_moment == pytest.approx(k["fourth_moment"][:2], 1e-4)
    assert found.diffusivity == pytest.approx(1e-3 * found.mixing / 6)
    one = flow.mixing(1)
    assert (np.shape(one.mixing), one.status, one.diffusivity) == ((), "done", None)
    assert flow.mixing([]).mixing.shape == (0,)
    keys = dict(distance=2, density=0.01, shift=[0, 0.1])
    assert list(Flow(dimensions=3, tolerance=1e-3).distribution(**keys).pdf) == list(
        columns("distribution", dimensions=3, tolerance=1e-3, **keys)["pdf"])


@pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
def test_every_way_to_give_bodies_gives_the_same():
    shapes = dict(aspect=[0.5, 1.25], tilt=[0.25, 0], pitch=np.radians([30, -45]))
    named = dict(zip(("x", "y", "z", "radius"), ROWS.T))
    Path("table.csv").write_text("z,x,y,radius,aspect,tilt (rad),pitch (deg)\n"
                                 "0,0,0,1,0.5,0.25,30\n1,-2,1.5,0.5,1.25,0,-45\n")
    bodies = Flow.spheres(ROWS, **shapes).spheroids()
    assert bodies[1].tolist() == (-2, 1.5, 1, 0.5, 1.25, 0, -np.pi / 4)
    for flow in (Flow.spheres(ROWS[:, :3], radius=ROWS[:, 3], **shapes), Flow.spheres(bodies),
                 Flow.spheres(pandas.DataFrame({**shapes, **named})), Flow.spheres(named, **shapes),
                 Flow.spheres(dict(enumerate(ROWS.T)), **shapes),
                 Flow.spheres(ROWS, **dict(shapes, pitch="30deg,-45deg")),
                 Flow.from_table("table.csv", dimensions=3), Flow(spheres="table.csv")):
        np.testing.assert_allclose(flow.spheroids().tolist(), bodies.tolist(), 1e-15)
    assert Flow.spheres(ROWS, aspect=0.5, pitch=0.3).spheroids()["pitch"].tolist() == [0.3, 0.3]


@pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
def test_a_volume_is_a_size_only_in_space():
    table = dict(x=[0, 5], y=[0, 0], z=[0, 0], volume=[1, 1])
    pytest.raises(DriftError, Flow.spheres, table, radius=[1, 2]).match("would do nothing")
    del table["z"]
    assert list(Flow.cylinders(table, radius=[1, 2]).circles()[:, 2]) == [1, 2]


@pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
def test_a_flow_needs_no_file_in_another_thread_or_process():
    shutil.copy(DATA / "spheres/two_bubbles.csv", "table.csv")
    flows = [Flow(spheres="table.csv", dx=1.1, rotation=0.3, pitch="10deg", tolerance=1e-3),
             Flow(spheres=DATA / "spheres/unequal_pair.csv"), Flow(squirmer=-2), Flow(**PAIR)]
    Path("table.csv").unlink()
    assert "2 bodies" in repr(flows[0])
    for flow in flows:
        copy = pickle.loads(pickle.dumps(flow))
        with ThreadPoolExecutor(2) as pool:
            found = set(pool.map(lambda f: f.displacement(3, 0.4, 5, z=0.3), [flow, flow, copy]))
        assert len(found) == 1 and copy.dimensions == 3


def test_warnings_and_notes_point_at_the_caller():
    flow = Flow.pair(2, 0, dimensions=3, tolerance=1e-3)
    with pytest.warns(DriftNote, match="in gaps") as caught:
        assert flow.volume().mixing_status == "inexact"
    with pytest.warns(InexactWarning, match="ruled by fluid in a gap") as more:
        assert flow.mixing(np.inf).status == "inexact"
    with pytest.warns(InexactWarning, match="1 of 2 drifts") as most:
        Flow(dimensions=3).drift([1e-12, 1], 0)
    assert {warning.filename for warning in [*caught, *more, *most]} == {__file__}
    with pytest.warns(DriftNote, match="pitch = 30 is taken as radians"):
        Flow.spheres(ROWS, aspect=0.5, pitch=[30, 0])


@pytest.mark.parametrize("call,remedy", [
    ("space.area()", r"use volume\(\)"), ("plane.volume()", r"use area\(\)"),
    ("space.velocity(0, 3)", "give z too"), ("plane.velocity(0, 3, z=0)", "leave it out"),
    ("plane.velocity(0, 3, 0.2)", "z by name"), ("plane.velocity(0, 3, [0, 1])", "z by name"),
    ("space.displacement(0, 3, 1)", "give z too"), ("plane.shifts(0, 3, 1, z=0)", "leave it out"),
    ("space.drift(1)", "give z_inf too"), ("plane.profile(1, 0)", "leave it out"),
    ("space.profile()", "give y_inf and z_inf"), ("plane.trace(2, 0)", "leave it out"),
    ("space.trace(2)", "give z0 too"), ("space.trace(2, z_inf=0)", "z0 goes with y0"),
    ("space.velocity(0, 3, True, z=0)", "tolerance"), ("space.stream_function(0, 3)", "velocity"),
    ("space.circles()", "spheroids"), ("space.walls()", "spheroids"),
    ("plane.spheroids()", "circles"), ("space.shifts(0, 3, np.nan, z=0)", "distance"),
    ("space.velocity([0, 1], 3, z=[0, 1, 2])", "do not broadcast"),
    ("Flow.spheres([[0, 0]])", "rows of x, y, z"), ("Flow.spheres(ROWS, radius=2)", "radius"),
    ("Flow.spheres(ROWS, radius=[1, 1])", "would do nothing"),
    ("Flow.spheres(ROWS, aspect=[1, 1, 1])", "values"),
    ("Flow.spheres(ROWS, dx=0, dy=0)", "overlap"),
    ("Flow.spheres(ROWS, dimensions=2)", "Flow.cylinders"),
    ("Flow.cylinders(ROWS[:, :3], dimensions=3)", "Flow.spheres"),
    ("Flow(squirmer=1).volume()", "use mixing")])
def test_refusals_say_what_to_do(call, remedy):
    with pytest.raises(DriftError, match=remedy):
        eval(call, globals(), dict(space=Flow(dimensions=3), plane=Flow.pair(3, 1)))


def test_a_sweep_is_read():
    run("sweep", dimensions=3, separation="1,2,3", angle="0,90deg", tolerance=1e-3, output="map.h5")
    sweep, data = load_sweep("map.h5"), open_sweep("map.h5")
    assert sweep.dimensions == 3 and sweep.area is None and sweep.spheroids is None
    assert sweep.spheres.tolist() == [[0, 0, 0, 1], [-1, 1, 0, 1]]
    assert sweep.volume[:, 1] == pytest.approx([2.951539, 5.20267851], 1e-3)
    assert sweep.volume_ratio[:, 1:] == pytest.approx(sweep.volume[:, 1:] / (4 * np.pi / 3))
    assert np.nanmax(sweep.error) < 1e-3
    np.testing.assert_array_equal(data.volume, sweep.volume)
    assert data.mixing_status.values.tolist() == [[Status.OVERLAP, Status.INEXACT, Status.DONE],
                                                  [Status.OVERLAP, Status.DONE, Status.DONE]]
