"""Flow.measure and Arrangement.run, which both rest on drift_measure."""
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
from runs import DATA, area, columns

from darwindrift import DriftError, DriftNote, Flow, InexactWarning, Record
from driftplot import Arrangement

PAIR = dict(dx=3, dy=1, engine="fast")
NEARLY_TOUCHING = [(0, 0), (-1.6000008, 1.2000006)]


def test_a_record_has_the_commands_columns_and_types():
    found, printed = Flow(**PAIR).measure("area"), area(**PAIR)
    assert isinstance(found, Record) and list(found) == list(found.meanings) == list(printed)
    for name, value in printed.items():
        assert np.all(found[name] == value) and getattr(found, name) is not None, name
    assert [type(found[name]) for name in ("area", "nodes", "engine")] == [float, int, str]
    assert found.dividing_heights.shape == (2,) and "Darwin" in found.meanings["added_mass"]
    with pytest.raises(AttributeError, match="it has area, "):
        found.colour
    with pytest.raises(TypeError):
        found["area"] = 1
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)
    assert repr(found).startswith("<Record: done\n  area  ")


def test_lists_are_arrays_or_texts_and_keep_every_bit():
    flow, heights = Flow(**PAIR), np.random.default_rng(1).uniform(2, 3, 5) * [1, 1, 1e9, 1, -1]
    found = flow.measure("profile", y_inf=heights)
    assert list(found.y_inf) == list(heights) and list(found.xi) == list(flow.drift(heights))
    paths = flow.measure("trace", y0="linspace(2, 3, 2)", points=3)
    assert list(paths.x) == list(columns("trace", y0="2,3", points=3, **PAIR)["x"])
    assert paths.loops.dtype.kind == "i" and flow.trace(2, times=[]).x.shape == (0,)


def test_the_status_of_the_whole_is_not_the_column():
    found = Flow(**PAIR).measure("displacement", x=[5, 0, 6], y=0, distance=np.inf)
    assert found.status == "done" and list(found["status"]) == ["done", "overlap", "done"]


def test_notes_and_reasons_are_warnings_at_the_callers_line():
    with pytest.warns(InexactWarning, match="dividing heights are inexact, by") as said:
        found = Flow.cylinders(NEARLY_TOUCHING).measure("cylinders")
    assert found.status == "inexact" and found.notes == (str(said[0].message),)
    with pytest.warns(DriftNote, match="^density") as noted:
        Flow(**PAIR).measure("mixing", distance=0.1, density=0.1, tolerance=1e-2)
    assert said[0].filename == noted[0].filename == __file__


@pytest.mark.parametrize("name,keys,cause", [
    ("colour", {}, "which has: area"), ("area", dict(dx=4), "fixed"),
    ("area", dict(y0=1), "does not apply"), ("profile", dict(y_inf=[]), "missing"),
    ("profile", dict(y_inf=[1j]), "real")])
def test_refusals(name, keys, cause):
    with pytest.raises(DriftError, match=cause):
        Flow(**PAIR).measure(name, **keys)


def test_an_arrangement_reads_its_files_once_for_each_flow():
    Path("table.csv").write_text("0,0,1\n")
    lone = Arrangement(cylinders="table.csv")
    assert lone.run("cylinders")["radius"] == 1
    Path("table.csv").write_text("0,0,2\n")
    assert lone.run("velocity", at=[0, 1])["u"] == pytest.approx(-1)
    assert lone.run("cylinders", tolerance=1e-3)["radius"] == 2


def test_only_a_flag_sets_the_tolerance_of_a_drawing():
    Path("fine.conf").write_text("dx = 3\ndy = 1\nengine = fast\ntolerance = 1e-12\n")
    flagged = Arrangement(["fine.conf", "--Tolerance", "1e-12"])
    assert flagged.for_drawing() is flagged
    assert (Arrangement(["fine.conf"]).for_drawing().run("area")["evaluations"]
            == area(**PAIR, tolerance=1e-6)["evaluations"])


def test_the_status_of_a_sweep_is_a_row():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        (row,) = Arrangement([DATA / "release-1.1/passages.h5"]).run("status")
    assert row["cells"] > row["done"] > 0 and row["format_version"] == 2
    assert np.isnan(row["history"])


@pytest.mark.parametrize("in_file, command, keys", [
    ("y0 = 2; times = 0, 1", "trace", dict(y_inf=3, points=5)),
    ("y_inf = 2; points = 9", "trace", dict(y0=3, times=[0, 1])),
    ("at = 5, 5", "velocity", dict(x=[2, 3], y=4)),
    ("x = 5, 6; y = 7", "displacement", dict(at=[2, 3], distance=1))])
def test_a_flag_takes_the_place_of_its_alternative_in_a_file(in_file, command, keys):
    Path("pair.conf").write_text(in_file.replace(";", "\n"))
    with pytest.warns(DriftNote, match="takes the place of the key"):
        rows = Arrangement(["pair.conf"], **PAIR).run(command, **keys)
    assert np.array_equal(rows["x"], Arrangement(**PAIR).run(command, **keys)["x"])
    assert np.array_equal(rows["x"], columns(command, "pair.conf", **PAIR, **keys)["x"])


def test_a_call_leaves_no_note_on_the_next():
    flow = Flow(aspect=0.5)
    with pytest.warns(DriftNote, match="summed in double precision"):
        flow.measure("cylinders", engine="cvode")
    assert flow.measure("walls").notes == ()


@pytest.mark.filterwarnings("ignore::darwindrift.InexactWarning")
def test_a_tolerance_beyond_an_outlines_fit_gets_its_cause():
    with pytest.warns(DriftNote):
        flow = Flow(outline=DATA / "release-1.1/egg.dat", tolerance=1e-2)
    with pytest.warns(DriftNote, match="stay fitted for its own tolerance of 0.01"):
        assert flow.measure("area", tolerance=1e-8).status == "inexact"
    assert flow.measure("area").notes == ()


def test_an_empty_list_gives_an_arrangement_no_rows():
    assert Arrangement(**PAIR).run("profile", y_inf=[])["xi"].shape == (0,)


def test_a_trace_takes_any_finite_time_and_start():
    path = Flow(**PAIR).trace(3, times=[-1e200, 1e200])
    assert path.t.tolist() == [-1e200, 1e200]
    assert path.x[1] - path.x[0] == pytest.approx(path.xi, rel=1e-8)
    with pytest.raises(DriftError, match="^y0 = nan"):
        Flow(**PAIR).trace(np.nan)
