"""The units of a file's header, and of the keys length-unit and time-unit."""
from pathlib import Path

import h5py
import numpy as np
import pytest
from runs import messages, refusal, run

from darwindrift import DriftNote, Flow, open_sweep
from darwindrift.library import library, texts
from darwindrift.solvers import Solver

ROWS = "0,0,1\n-3,1,0.5\n"
TRACK = "0,0,0\n1,1,0\n2,2,0.5\n"


def solver_of(text, key="cylinders", **keys):
    Path("table.csv").write_text(text, encoding="utf-8")
    return Solver({key: "table.csv", **keys}, None)


@pytest.mark.parametrize("header, unit", [
    ("x (cm),y (cm),radius (cm)", "cm"), ("X [µm],Y [µm],Area [µm²]", "µm"),
    ("x,y,radius\nmm,mm,mm", "mm"), ("x_px,y_px,radius_px", "px"), ("x,y,diameter (BL)", "BL"),
    ("x,y,area (ha)", None), ("x (m (approx)),y (m (approx)),r", None),
    ("x,y,radius", None), ("x(1),y(1),radius(1)", None), ("x (-),y (-),radius (-)", None)])
def test_a_header_gives_the_unit(header, unit):
    assert solver_of(f"{header}\n{ROWS}").keys().get("length-unit") == unit


@pytest.mark.parametrize("clock, keys, unit", [
    ("t (s)", {}, "s"), ("time_ms", {}, "ms"), ("t", {}, None), ("frame", {}, "frame"),
    ("frame", {"frame-rate": "30"}, None), ("frame", {"frame-rate": "30", "time-unit": "s"}, "s")])
def test_a_clock_gives_the_unit_of_time(clock, keys, unit):
    assert solver_of(f"{clock},x,y\n{TRACK}", "tracks", **keys).keys().get("time-unit") == unit


@pytest.mark.parametrize("name", ["t (ms)", "time_ms", "t"])
def test_spans_of_time_in_a_table_are_in_seconds(name):
    with pytest.warns(DriftNote):
        flow = Flow.tracks({name: np.array([0, 10, 20], "m8[ms]"), "x": [0, 1, 2], "y": [0, 0, 1]})
    assert (flow.time_unit, flow.measure("tracks").last[0]) == ("s", 0.02)


def test_a_stretch_that_may_change_the_unit_leaves_it_unknown():
    places = "x (px),y (px)\n0,0\n-300,100\n"
    assert "length-unit" not in solver_of(places, dx="0.1", dy="0.1").keys()
    for size, unit in ("diameter", None), ("diameter (m)", "m"):
        sized = solver_of(f"x (m),y (m),{size}\n{ROWS}", dx="100", dy="100")
        assert sized.keys().get("length-unit") == unit
    assert solver_of(places, dx="2").keys()["length-unit"] == "px"


def test_a_key_only_relabels_and_says_so():
    solver = solver_of("x (cm),y (cm),radius (cm)\n" + ROWS, **{"length-unit": "body length"})
    assert "are not converted" in solver.notes()[0]
    assert solver.units("area")["area"] == "(body length)^2"
    assert "converts nothing" in refusal("area", dx=3, dy=1, length_unit=0.01)
    assert "this is for tracks" in refusal("area", dx=3, dy=1, time_unit="s")


def flow_scaled_by(scale, pace, kind):
    if kind == "tracks":
        rows = np.array([[0, 0, 0], [1, 1, 0], [2, 2, 0.5]]) * [pace, scale, scale]
        text = "t (s),x (m),y (m)\n" + "".join("{},{},{}\n".format(*row) for row in rows)
        return solver_of(text, "tracks", radius=str(scale / 2), interaction="none")
    return Solver({"length-unit": "m", "radius": str(scale), "dx": str(3 * scale),
                   "dy": str(2 * scale), "tolerance": "1e-3",
                   "dimensions": "3" if kind == "space" else "2"}, None)


@pytest.mark.parametrize("kind", ["plane", pytest.param("space", marks=pytest.mark.slow), "tracks"])
def test_each_unit_is_how_its_result_scales(kind):
    """Lengths are doubled and the times of tracks made 4 times as long. In a steady flow the speed
    stays 1, and what has a time in it has no unit."""
    import pint
    registry, checked = pint.UnitRegistry(), set()

    def ask(name, scale, pace):
        n = 3 if kind == "space" else 2
        at = ",".join(str(scale * value) for value in (2, 1.5, 0.5)[:n])
        span = {"duration": str(2 * pace)} if kind == "tracks" else {"distance": str(2 * scale)}
        density = {"density": str(1e-3 / scale ** n)}
        start = {key: str(5 * scale) for key in ("y-inf", "z-inf")[:n - 1]}
        return flow_scaled_by(scale, pace, kind).measure(name, dict(
            displacement={"at": at, **span}, velocity={"at": at}, mixing={**span, **density},
            distribution={**span, **density, "shift": str(0.1 * scale)}, profile=start,
            trace={"at": at, "times": str(pace)} if kind == "tracks" else
            {**start, "times": str(scale)}).get(name, {}))

    solver = flow_scaled_by(1, 1, kind)
    for name in texts(library().drift_measurement_name):
        try:
            units = solver.units(name)
        except ValueError:  # it is another family's
            continue
        small, large = ask(name, 1, 1), ask(name, 2, 4)
        for column, values in small.items():
            if np.asarray(values).dtype.kind != "f" or column.endswith("error") or (
                    kind != "tracks" and column in ("t", "psi", "diffusivity")):
                continue
            powers = registry(units.get(column, "dimensionless")).dimensionality
            factor = 2.0 ** powers["[length]"] * 4.0 ** powers["[time]"]
            np.testing.assert_allclose(large[column], factor * values, rtol=0.03, atol=1e-6,
                                       err_msg=f"{name} {column}")
            checked.add(column)
    assert checked >= {"mixing", "shift_x", "u", "radius"}


def test_a_sweep_labels_its_variables():
    Path("table.csv").write_text("x (µm),y (µm),radius (µm)\n" + ROWS, encoding="utf-8")
    keys = dict(cylinders="table.csv", dx=[1, 2], rotation="0deg,10deg", distance=3,
                tolerance=1e-3, output="map.h5")
    run("sweep", **keys)
    data = open_sweep("map.h5")
    units = {name: each.attrs.get("units") for name, each in data.variables.items()}
    assert units.items() >= dict(
        area="µm^2", mixing="µm^3", xi="µm", passage_fourth_moment="µm^5", distance="µm", dx=None,
        rotation="rad", area_ratio=None, status=None).items()
    assert data.attrs["length_unit"] == "µm"
    assert "length-unit was µm and is now mm" in messages(
        run("sweep", length_unit="mm", code=2, **keys))
    with h5py.File("map.h5", "r+") as file:  # as a release wrote it
        del file.attrs["length_unit"]
    assert "already finished" in run("sweep", **keys).stderr
