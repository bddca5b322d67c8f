"""Sweeps in memory, against the command's."""
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pandas
import pytest
from runs import DONE, OVERLAP, ROOT, assert_same_bits, record, run

from darwindrift import (Body, DriftError, DriftNote, Flow, InexactWarning, Outline, open_sweep,
                         run_sweep, save_sweep)

pytestmark = pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
PLACES = np.array([[0, 0], [-3, 1], [0.5, 4]])
TURN = np.linspace(0, 2 * np.pi, 40, endpoint=False)
OVAL = np.c_[np.cos(TURN), 0.5 * np.sin(TURN)]
TRACKS = np.array([[[t, 0.1 * t * t], [-t, 6]] for t in range(5)], float)
LOOSE = dict(tolerance=1e-3)


@pytest.fixture(autouse=True)
def files(in_own_folder):
    np.savetxt("places.csv", PLACES, delimiter=",", header="x (cm),y (cm)", comments="")
    np.savetxt("bare.csv", PLACES, delimiter=",")
    np.savetxt("oval.dat", OVAL)
    np.save("tracks.npy", TRACKS)


def assert_identical(found, wanted):
    """In all but the account of where and when they were computed."""
    assert list(found.variables) == list(wanted.variables)
    for name, own in found.variables.items():
        other = wanted.variables[name]
        assert (own.dims, own.dtype, own.attrs) == (other.dims, other.dtype, other.attrs), name
        assert own.values.tobytes() == other.values.tobytes(), name
    assert list(found.attrs) == list(wanted.attrs)
    for name in found.attrs.keys() - {"history", "build"}:
        assert isinstance(found.attrs[name], type(wanted.attrs[name])), name
        np.testing.assert_array_equal(found.attrs[name], wanted.attrs[name], name)


def by_command(**keys):
    run("sweep", output="map.h5", overwrite="yes", **keys)
    return open_sweep("map.h5")


@pytest.mark.parametrize("keys", [
    dict(dx=[0, 2, 3], dy=[0, 2.5], tolerance=1e-5),
    dict(separation=[2, 3], angle="0deg,45deg", engine="fast", profiles="no"),
    dict(cylinders="places.csv", radius=[0.5, 1, 2], rotation="0deg,20deg", distance=[1, np.inf],
         **LOOSE),
    dict(outline="oval.dat", tilt="0deg,30deg", **LOOSE),
    dict(wake=[1.2, 1.5], max_nodes=50, **LOOSE),
    dict(dimensions=3, dx=[1, 3], dy=1, **LOOSE),
    dict(squirmer=[0, 0.5], distance=1, tolerance=1e-2),
    dict(tracks="tracks.npy", interaction="none", radius=[0.5, 1], start=[0, 1], duration=[1, 2],
         tolerance=0.1)], ids=lambda keys: next(iter(keys)))
def test_it_is_the_commands_sweep_to_the_bit(keys):
    assert_identical(run_sweep(**keys), by_command(**keys))


def test_any_number_of_threads_gives_the_same_bits():
    """There are more cells than the library's buffer holds."""
    keys = dict(dx=np.linspace(0, 6, 70), dy=np.linspace(0, 6, 60), engine="fast", tolerance=1e-4,
                profiles=False)
    one = run_sweep(threads=1, **keys)
    assert_identical(run_sweep(threads=3, **keys), one)
    assert set(one.status.values.flat) == {DONE, OVERLAP}
    np.testing.assert_allclose(one.area, one.added_mass, rtol=1e-4)


@pytest.mark.parametrize("make", [
    lambda **keys: run_sweep(cylinders=PLACES, **keys),
    lambda **keys: run_sweep(cylinders=pandas.DataFrame(PLACES, columns=["x", "y"]), **keys),
    lambda **keys: run_sweep(cylinders=[Body(x, y) for x, y in PLACES], **keys),
    lambda **keys: run_sweep(Flow.cylinders(PLACES, radius=0.1, dx=2), **keys),
    lambda **keys: run_sweep(pickle.loads(pickle.dumps(Flow.from_table("bare.csv", dx=2))), **keys),
    lambda **keys: run_sweep("bare.conf", **keys)])
def test_bodies_come_in_any_form_and_keywords_replace_their_keys(make):
    Path("bare.conf").write_text("cylinders = bare.csv\ndx = 2\noutput = unused.h5\n")
    keys = dict(radius=[0.5, 1], dx=[1, 1.5], **LOOSE)
    assert_identical(make(**keys), run_sweep(cylinders="bare.csv", **keys))
    assert not Path("unused.h5").exists()


def test_a_pair_of_outlines_stays_a_pair():
    flow = Flow(outline="oval.dat", dx=3, dy=1, **LOOSE)
    assert run_sweep(flow, dx=[3, 4]).area.sel(dx=3).item() == flow.area().area
    polar = run_sweep(flow, angle=[np.arctan(1 / 3), 1])
    assert polar.area[0, 0] == pytest.approx(flow.area().area, rel=1e-9)
    assert run_sweep(Flow.polar(5, np.arcsin(0.6), engine="fast"), dx=[2, 3]).dy == pytest.approx(3)
    Path("oval.dat").write_text("changed")
    with pytest.raises(DriftError, match="oval.dat has changed"):
        run_sweep(flow, dx=[3, 4])


def test_an_outline_that_a_table_names_must_not_have_changed():
    Path("named.csv").write_text("x,y,outline\n0,0,oval.dat\n")
    flow = Flow.from_table("named.csv", **LOOSE)
    assert run_sweep(flow).area.item() == flow.area().area
    np.savetxt("oval.dat", 2 * OVAL)
    with pytest.raises(DriftError, match="an outline's file has changed"):
        run_sweep(flow)


def test_a_flows_unit_follows_its_new_keys():
    flow = Flow.from_table("places.csv", radius=0.01, **LOOSE)
    assert run_sweep(flow, dx=2).length_unit == "cm"
    assert "length_unit" not in run_sweep(flow, dx=0.1, dy=0.1).attrs
    flow = Flow.tracks(TRACKS, interaction="none", tolerance=0.3)
    assert "time_unit" not in run_sweep(flow, frame_rate=30).attrs


def test_outlines_spheres_and_tracks_in_memory():
    oval = Outline(OVAL, curve="smooth")
    found = run_sweep(Flow.bodies([Body(outline=oval)], **LOOSE), tilt=[0, 0.5])
    assert_identical(found, run_sweep(outline="oval.dat", curve="smooth", tilt=[0, 0.5], **LOOSE))
    mixed = Flow.bodies([Body(outline=oval, tilt=0.3), Body(0, 3, 0.5, aspect=0.5)], **LOOSE)
    assert run_sweep(mixed, dy=[1, 2]).area.sel(dy=1).item() == mixed.area().area
    spheres = Flow.spheres(np.c_[PLACES, [0, 1, 2]], tolerance=1e-2)
    assert run_sweep(spheres, radius=[0.5, 1]).volume.sel(radius=1) == spheres.volume().volume
    keys = dict(radius=[0.5, 1], tolerance=0.1, interaction="none")
    wanted = run_sweep(tracks="tracks.npy", **keys)
    assert_identical(run_sweep(tracks=TRACKS, **keys), wanted)
    assert_identical(run_sweep(Flow.tracks(TRACKS), **keys), wanted)


@pytest.mark.parametrize("flow, keys, said", [
    (None, dict(dx=[3, 4], dy=[1, 2], aspect=[1, 2]), "at most two axes"),
    (None, dict(dx=np.ones((2, 2)), dy=3), "`dx` has more than one dimension"),
    (None, dict(dx=[], dy=3), "`dx` has no values"),
    (None, dict(dx=[3, 4], dy=1, tolerance=[1e-3, 1e-4]), "one value is wanted, and no list"),
    (None, dict(dx=[3, 4], dy=1, distance=3, density=0.01), r"density \* passage_mixing"),
    (lambda: Flow.cylinders(PLACES), dict(dimensions=3), "bodies have 2 dimensions"),
    (None, dict(dx=[3, 4], dy=1, output="map.h5"), "save_sweep"),
    (None, dict(dx=[3, 4], dy=1, max_time="1h"), "`max_time` is for the command"),
    (None, dict(dx=[3, 4], dy=1, y_inf=1), "does not apply to"),
    (None, dict(dx="linspace(3, 4, 9000)", dy="linspace(3, 4, 9000)"), "profiles=False"),
    (None, dict(cylinders=np.c_[PLACES, [1, 1, 1]], dimensions=3), "cylinders are in the plane"),
    ("tracks.conf", dict(cylinders=PLACES), "not for tracks"),
    (PLACES, dict(dx=[1, 2]), "cylinders=rows"),
    (lambda: Flow.pair(3, 1), dict(cylinders=PLACES), "has its bodies already"),
    (lambda: Flow.cylinders([(0, 0, 1), (0, 4, 2)]), dict(radius=[1, 2]), "different radii"),
    (lambda: Flow.cylinders(PLACES), dict(mirror=True), "given one by one")])
def test_bad_input_is_refused(flow, keys, said):
    Path("tracks.conf").write_text("tracks = tracks.npy\n")
    with pytest.raises(DriftError, match=said):
        run_sweep(flow() if callable(flow) else flow, **keys)


def test_trouble_in_cells_is_told():
    with pytest.warns(InexactWarning, match="of 2 cells, 2 are inexact"):
        run_sweep(dx=[3, 4], dy=1, engine="fast", rule="paper", paper_reach=3, paper_step=0.5)
    for _ in range(2):  # and not only in a process's first sweep
        with pytest.warns(DriftNote) as told:
            data = run_sweep(tracks=TRACKS, radius=[0.5, 3.1], tolerance=0.3, start=0)
        assert data.status.values.ravel()[1] == OVERLAP
        assert any("radius = 3.1, and perhaps others" in str(each.message) for each in told)


def test_profiles_outlive_their_dataset():
    data = run_sweep(dx=[3, 4], dy=1, engine="fast")
    xi, copy = data.xi.values, data.xi.values.copy()
    del data
    gc.collect()
    run_sweep(dx=[5, 6], dy=2, engine="fast")
    np.testing.assert_array_equal(xi, copy)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_it(threads):
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        run_sweep(dx="linspace(3, 6, 300)", dy="linspace(3, 6, 300)", profiles=False,
                  threads=threads)  # which would take an hour
    timer.join()


def test_it_loads_no_mpi():
    subprocess.run([sys.executable, "-c", """
import darwindrift
darwindrift.run_sweep(dx=[3, 4], dy=1, engine="fast")
assert "libmpi" not in open("/proc/self/maps").read()
"""], env={**os.environ, "PYTHONPATH": str(ROOT / "analysis")}, check=True)


def test_a_saved_sweep_is_the_commands_file():
    keys = dict(cylinders="places.csv", dx=[1, 2], dy=[0.1, 1], distance=[1, 2], **LOOSE)
    data = run_sweep(**keys)
    save_sweep(data, "saved.h5")
    assert_identical(open_sweep("saved.h5"), data)
    by_command(**keys)
    assert_same_bits("saved.h5", "map.h5")
    assert "already finished" in run("sweep", output="saved.h5", **keys).stderr
    with pytest.raises(DriftError, match="exists; give overwrite=True"):
        save_sweep(data, "saved.h5")
    save_sweep(data.sel(dy=1, distance=2).drop_dims("node"), "saved.h5", overwrite=True)
    assert record("status", "saved.h5")["cells"] == 2
    assert not [path for path in Path().iterdir() if path.is_dir()]


@pytest.mark.parametrize("change, said", [
    (lambda data: data.expand_dims(case=2), "further dimension case"),
    (lambda data: data.assign(mean=data.area.mean("dy")), "cannot hold mean"),
    (lambda data: data.assign(word=data.status.astype(str)), "cannot hold word"),
    (lambda data: data.assign_attrs(who=None), "the attribute who")])
def test_saving_drops_nothing(change, said):
    data = run_sweep(dx=[3, 4], dy=[1, 2], engine="fast")
    save_sweep(data.assign_coords(r=np.hypot(data.dx, data.dy)), "saved.h5")
    with pytest.raises(DriftError, match=said):
        save_sweep(change(data), "saved.h5", overwrite=True)
    assert open_sweep("saved.h5").r.sel(dx=3, dy=1) == np.hypot(3, 1)


def test_quantities_label_it():
    import pint
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        mm = pint.UnitRegistry().mm
    data = run_sweep(dx=[6, 8] * mm, dy=2 * mm, radius=2 * mm, **LOOSE)
    assert (data.dx.units, data.area.units) == ("mm", "mm^2")
