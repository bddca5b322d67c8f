"""Bodies that follow their tracks: the physics, and Python's way to it."""
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas
import pytest
import xarray
from runs import DATA, ROOT, columns, reference

from bench.swimmers import wandering_school
from darwindrift import DriftError, DriftNote, Flow, InexactWarning, Status

pytestmark = [pytest.mark.filterwarnings("error::darwindrift.InexactWarning"),
              pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")]

MODELS = ("full", "none")
FORMATIONS = {2: np.array([[0, 0, 1], [-2.4, 1.3, 0.8], [1, -2.6, 1.2]]),
              3: np.array([[0, 0, 0, 1], [-2, 1.5, 0.7, 0.8]])}


def known(name, **keys):
    return Flow.tracks(DATA / f"tracks/{name}.csv", **keys)


def at(points):
    return dict(zip("xyz", np.transpose(points)))


def turned(dimensions, seed):
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(dimensions, dimensions)))[0]


def in_formation(rows, distance, axes, **keys):
    """The bodies go that far along the first of the axes, at a changing speed."""
    times = np.array([3, 3.7, 4, 5.5, 6, 7])
    gone = distance * ((times - 3) / 4 + ((times - 3) / 4) ** 3) / 2
    places = (rows[:, :-1] + gone[:, None, None] * np.eye(len(axes))[0]) @ axes
    return Flow.tracks(places, times, rows[:, -1], **keys)


def steady(rows, **keys):
    return (Flow.cylinders if rows.shape[1] == 3 else Flow.spheres)(rows, **keys)


# ---- Against other numbers

@pytest.mark.parametrize("engine", ["fast", "cvode"])
def test_the_reference_shifts(engine):
    for row in reference("track_shift"):
        point = {name: float(row[name]) for name in "xyz" if row[name]}
        found = known(row["tracks"], interaction=row["interaction"], tolerance=1e-8,
                      engine=engine).displacement(**point, start=float(row["start"]),
                                                  duration=float(row["duration"]))
        assert found == pytest.approx([float(row["shift_" + name]) for name in point], abs=1e-7)


@pytest.mark.parametrize("tolerance", [None, 1e-3])
def test_the_reference_mixing(tolerance):
    for row in reference("track_mixing"):
        keys = {"tolerance": tolerance} if tolerance else {}
        found = known(row["tracks"], interaction=row["interaction"], **keys).mixing()
        assert found.status == "done" and found.duration == float(row["duration"])
        assert found.distance == pytest.approx(float(row["distance"]), abs=1e-6)
        assert found.mixing_error <= (tolerance or 1e-2) * found.mixing
        assert abs(found.mixing - float(row["mixing"])) < found.mixing_error + 3e-3 * found.mixing
        assert found.squared_shift == pytest.approx(found.mixing * found.distance)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_formation_has_the_steady_flows_displacements_and_velocities(dimensions):
    rows, axes = FORMATIONS[dimensions], turned(dimensions, 1)
    points = np.random.default_rng(2).uniform(-3, 5, (40, dimensions))
    flow, fixed = in_formation(rows, 7, axes, tolerance=1e-8), steady(rows, tolerance=1e-10)
    wanted = np.transpose(fixed.displacement(**at(points), distance=7))
    assert 0 < np.isnan(wanted[:, 0]).sum() + dimensions - 2 < 10
    np.testing.assert_allclose(np.transpose(flow.displacement(**at(points @ axes))), wanted @ axes,
                               atol=3e-8)
    np.testing.assert_allclose(np.transpose(flow.velocity(**at(points @ axes))),
                               7 / 8 * np.transpose(fixed.velocity(**at(points))) @ axes, atol=3e-8)


@pytest.mark.parametrize("dimensions, count, distance", [
    (2, 3, 7), (2, 3, 1e-3), (2, 1, 3000), (3, 2, 7), (3, 1, 1e-3), (3, 1, 3000)])
def test_a_formation_has_the_steady_flows_mixing(dimensions, count, distance):
    rows, density = FORMATIONS[dimensions][:count], 1e-4
    wanted = steady(rows, tolerance=1e-4).mixing(distance, density)
    for model in MODELS if count == 1 else ["full"]:
        found = in_formation(rows, distance, turned(dimensions, 3), interaction=model).mixing(
            density=density)
        assert found.distance == pytest.approx(distance)
        assert abs(found.mixing - wanted.mixing) < found.mixing_error <= 1e-2 * found.mixing
        assert found.diffusivity == pytest.approx(wanted.diffusivity * distance / 4, rel=1e-2)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("tolerance", [1e-4, 1e-9])
def test_one_body_is_the_same_in_both_models(dimensions, tolerance):
    chance = np.random.default_rng(4)
    walk = np.cumsum(chance.normal(0.2, 0.4, (200, dimensions)), axis=0)
    points = walk[chance.integers(200, size=60)] + np.geomspace(1, 300, 60)[:, None] * (
        chance.normal(size=(60, dimensions)))
    full, none = (Flow.tracks(walk, interaction=model, tolerance=tolerance).shifts(**at(points))
                  for model in MODELS)
    assert (full["status"] == none["status"]).all() and (full["status"] == Status.DONE).sum() > 55
    for name in "xyz"[:dimensions]:
        assert not np.any(np.abs(full[name] - none[name]) > full["error"] + none["error"])


def test_with_no_interaction_the_lone_displacements_add():
    places, x = wandering_school(4, 30, 12), np.linspace(-9, 20, 30)
    places[:8, 1] = places[22:, 2] = np.nan
    whole = Flow.tracks(places, interaction="none", tolerance=1e-8).displacement(x, 5.5)
    alone = [np.array(Flow.tracks(places[:, k], tolerance=1e-8).displacement(x, 5.5))
             for k in range(4)]
    alone[1] = np.nan_to_num(alone[1])  # a track that begins over a particle adds nothing
    np.testing.assert_allclose(whole, sum(alone), atol=1e-7)
    assert Flow.tracks(places, interaction="none").shifts(*places[8, 1])["status"] == Status.DONE


@pytest.mark.parametrize("name, point", [("three", (2, 0.9)), ("space", (-1.6, 1.3, -0.5))])
def test_the_full_flow_keeps_area_and_its_reverse_undoes_it(name, point):
    flow, step, axes = known(name, tolerance=1e-11), 1e-4, np.eye(len(point))
    points = point + step * np.r_[axes, -axes]
    moved = points + np.transpose(flow.displacement(**at(points)))
    assert np.linalg.det(np.subtract(*np.split(moved, 2)) / (2 * step)) == pytest.approx(1, 1e-5)
    back = moved + np.transpose(flow.displacement(**at(moved), duration=-8))
    np.testing.assert_allclose(back, points, atol=1e-9)


@pytest.mark.parametrize("name", ["three", "space"])
def test_no_fluid_crosses_a_wall(name):
    flow, step = known(name, tolerance=1e-10), 1e-5
    found = flow.measure("places", times=[4.2 - step, 4.2, 4.2 + step])
    centres = np.transpose([found[axis] for axis in "xyz"[:flow.dimensions]])
    normals = np.random.default_rng(5).normal(size=(20, flow.dimensions))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    for (before, now, after), radius in zip(np.split(centres, len(centres) // 3),
                                            found.radius[::3]):
        fluid = np.transpose(flow.velocity(**at(now + radius * normals), start=4.2))
        assert np.abs(np.sum((fluid - (after - before) / (2 * step)) * normals, 1)).max() < 1e-8


@pytest.mark.parametrize("model", MODELS)
def test_a_path_begins_with_the_velocity_and_ends_with_the_displacement(model):
    flow = known("three", interaction=model, tolerance=1e-9)
    path = flow.trace(at=(2, 0.9), start=1, duration=6, points=7)
    assert path.t.tolist() == [1, 2, 3, 4, 5, 6, 7] and path.z is None and path.status == "done"
    np.testing.assert_allclose([path.x - 2, path.y - 0.9],
                               flow.displacement(2, 0.9, start=1, duration=path.t - 1), atol=1e-8)
    near = flow.trace(at=(2, 0.9), start=1, times=[1.001, 0.999])
    assert flow.velocity(2, 0.9, start=1) == pytest.approx(
        [-np.diff(near.x)[0] / 0.002, -np.diff(near.y)[0] / 0.002], abs=1e-5)


def test_a_clock_and_a_map_cost_no_digits():
    places, times = np.round(wandering_school(3, 12, 15, 5) * 1024) / 1024, np.arange(12) / 32
    plain = Flow.tracks(places, times, tolerance=1e-10).displacement(7.25, 20.5, duration=0.3)
    moved = Flow.tracks(places + [5e5, -6e6], times + 1.7e9, tolerance=1e-10)
    assert moved.displacement(7.25 + 5e5, 20.5 - 6e6, duration=0.3) == pytest.approx(plain, 1e-9)


def test_bodies_at_rest_and_windows_with_none():
    still = Flow.tracks([[[0, 0], [5, 0]]] * 3)
    assert still.displacement(2, 1) == (0, 0) == still.velocity(2, 1) and still.mixing().mixing == 0
    places = np.arange(20.0).reshape(10, 2)
    places[3:7] = np.nan
    for model in MODELS:
        flow = Flow.tracks(places, interaction=model, bridge=0)
        assert flow.displacement(0, 9, start=3, duration=3) == (0, 0)
        assert flow.velocity(0, 9, start=4) == (0, 0)
        assert flow.mixing(start=2, duration=[0, 5], density=0.01).diffusivity.tolist() == [0, 0]
    assert flow.mixing().distance == pytest.approx(9 * np.sqrt(8))  # as if it were always there


# ---- Errors that are measured

def test_a_particle_whose_error_has_grown_says_so():
    """Ahead of a cylinder, an offset from its axis grows as exp(2 t) while the particle is held."""
    flow = Flow.tracks([[0, 0], [18, 24]], tolerance=1e-6)
    with pytest.warns(InexactWarning, match="1 of 3 displacements"):
        found = flow.shifts(0.6 * 2 - 0.8 * np.array([0.1, 1e-3, 1e-13]),
                            0.8 * 2 + 0.6 * np.array([0.1, 1e-3, 1e-13]))
    assert found["status"].tolist() == [Status.DONE, Status.DONE, Status.INEXACT]
    wanted = Flow.cylinders([[0, 0]]).displacement(2, [0.1, 1e-3, 1e-13], 30)[0]
    assert np.all(np.abs(0.6 * found["x"] + 0.8 * found["y"] - wanted) < found["error"])


def test_a_tolerance_out_of_reach_is_inexact():
    flow = Flow.tracks([[0, 0], [1e-3, 0]], interaction="none", tolerance=1e-9)
    with pytest.warns(InexactWarning, match="after .* particles"):
        found = flow.mixing()
    assert found.status == "inexact"
    assert abs(found.mixing - Flow.cylinders([[0, 0]]).mixing(1e-3).mixing) < found.mixing_error


@pytest.mark.parametrize("model", MODELS)
def test_a_particles_bits_do_not_depend_on_the_others_or_on_earlier_calls(model):
    flow, x = known("three", interaction=model), np.linspace(-3, 8, 150)
    together = flow.shifts(x, 2.5)
    assert flow.shifts(x[::-1], 2.5)[::-1].tobytes() == together.tobytes()
    assert known("three", interaction=model).shifts(x[70], 2.5) == together[70]
    printed = columns("displacement", tracks=DATA / "tracks/three.csv", interaction=model, x=x,
                      y=2.5)
    assert printed["shift_x"].tolist() == together["x"].tolist()


# ---- From Python

def test_an_array_a_table_and_a_file_agree():
    table = pandas.read_csv(ROOT / "jobs/fish.csv")
    places = np.full((120, 12, 2), np.nan)
    places[table.frame, table.id] = table[["x", "y"]]
    keys = dict(radius=10, interaction="none")
    flows = [Flow.tracks(ROOT / "jobs/fish.csv", frame_rate=32, **keys),
             Flow(tracks=ROOT / "jobs/fish.csv", frame_rate=32, **keys),
             Flow.tracks(table.sample(frac=1, random_state=1), frame_rate=32, **keys),
             Flow.tracks(np.ma.masked_invalid(places), frame_rate=32, **keys),
             Flow.tracks(places, np.arange(120) * np.timedelta64(31250, "us"), **keys),
             Flow.tracks(xarray.DataArray(places, {"dim_0": np.arange(120) / 32}), **keys),
             Flow.tracks(table.pivot(index="frame", columns="id"), frame_rate=32, **keys),
             Flow.tracks(table.drop(columns="frame").assign(
                 t=table.frame * np.timedelta64(31250, "us")), **keys),
             Flow.tracks(places, np.arange(120) / 32, np.full(12, 10), "none")]
    places[:] = 0  # a flow never changes
    flows += [pickle.loads(pickle.dumps(flow)) for flow in flows]
    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(lambda flow: flow.displacement(300, 280, start=1, duration=2), flows))
    assert set(found) == {found[0]} and 0.1 < np.hypot(*found[0]) < 50
    assert {(flow.has_tracks, flow.dimensions) for flow in flows} == {(True, 2)}


@pytest.mark.parametrize("kind", ["m8[s]", "M8[s]"])
def test_times_with_a_unit_keep_their_origin(kind):
    times, x = np.array([10, 11]).astype(kind), [0, 1]
    for flow in (Flow.tracks(np.c_[x, x], times),
                 Flow.tracks(pandas.DataFrame(dict(t=times, x=x, y=x)))):
        assert flow.measure("tracks").first == 10


def test_rounding_makes_no_body_vanish_within_a_window():
    places = np.arange(11.0)[:, None, None] * [1, 0] + [[0, 0], [0, 5]]
    places[4:, 1] = np.nan
    flow, whole = Flow.tracks(places, frame_rate=10), Flow.tracks(places)
    for start, duration in (0.1, 0.2), (0.7, -0.4), (0.1 + 0.2, -0.1):
        assert flow.displacement(3, 2, start=start, duration=duration) == pytest.approx(
            whole.displacement(3, 2, start=round(10 * start), duration=round(10 * duration)))


def test_a_motion_that_undoes_itself_mixes_nothing():
    found = Flow.tracks([[0, 0], [3, 0], [0, 0]]).mixing()
    assert found.status == "done" and found.mixing < found.mixing_error < 1e-7


def test_what_was_understood_is_a_note():
    with pytest.warns(DriftNote, match="12 animals"):
        flow = Flow.tracks(ROOT / "jobs/fish.csv", radius=10)
    assert flow.measure("tracks").id.tolist() == list(range(12))


def test_a_copy_refuses_a_file_that_has_changed():
    Path("a.csv").write_text("t,x,y\n0,0,0\n1,1,0\n")
    packed = pickle.dumps(Flow.tracks("a.csv"))
    os.utime("a.csv", (0, 0))
    with pytest.raises(DriftError, match="has changed"):
        pickle.loads(packed).mixing()


def test_arrays_broadcast(monkeypatch):
    monkeypatch.setattr("darwindrift.points.MAX_LIST", 2)
    flow, x, durations = known("passing"), np.array([0.5, 1, 2]), np.array([2, -1, 0, 2.5])
    film = np.array(flow.displacement(x, 1, start=3, duration=durations[:, None]))
    assert film.shape == (2, 4, 3) and not film[:, 2].any()
    each = np.array(flow.displacement(x, 1, start=3, duration=durations[[0, 1, 3]]))
    np.testing.assert_allclose(each, film[:, [0, 1, 3], [0, 1, 2]], atol=1e-5)
    assert flow.displacement([], 1)[0].shape == (0,) == flow.mixing(duration=[]).mixing.shape
    found = known("turn").mixing(duration=[[1, 2]])
    assert found.mixing.shape == (1, 2) and found.status.tolist() == [["done", "done"]]


@pytest.mark.parametrize("call, words", [
    ("flow.displacement(0, 5, 3)", "duration= by name"), ("flow.mixing([1, 2])", "distance is for"),
    ("flow.area()", "area"), ("flow.walls()", "tracks have"), ("flow.trace(1.5)", "y0"),
    ("flow.trace()", "at="), ("flow.drift(1)", "profile"), ("flow.velocity(0, 5, z=1)", "plane"),
    ("flow.velocity(0, 5, start=[1, 2])", "one number"), ("flow.mixing(duration=9)", "0 to 8"),
    ("flow.measure('mixing', start=[1, 2])", "only run_sweep takes a list"),
    ("known('space').displacement(0, 5)", "give z"), ("known('crossing').mixing()", "touch"),
    ("Flow.pair(3, 1).displacement(0, 5, duration=1)", "Flow.tracks"),
    ("Flow.pair(3, 1).mixing()", "distances"), ("Flow.tracks(np.zeros((5, 4)))", r"\(5, 4\)"),
    ("Flow.tracks(np.zeros((5, 2)), [1, 2])", "5 samples"), ("known('turn', times=[1])", "array"),
    ("Flow.tracks(np.zeros((5, 3, 2)), radius=[1, 2])", "3 bodies")])
def test_mistakes_are_named(call, words):
    flow = known("passing")  # noqa: F841
    with pytest.raises(DriftError, match=words):
        eval(call)
