"""The command line: formats, refusals, traces and files as people save."""
import json
import math
import subprocess
from pathlib import Path

import numpy as np
import pytest
from runs import (DRIFT, ENGINES, area, columns, command, record, refusal,
                  run)
from scipy.integrate import solve_ivp

pytestmark = pytest.mark.sanitize
PAIR = "--dx 3 --dy 1"


@pytest.mark.parametrize("line,cause", [
    ("area --dx 1 --dy 1", "overlap"), ("area --dx nan --dy 1", "nan"),
    ("area --separation 3 --angle 45", "ambiguous"),
    ("area --separation 3", "angle is missing"), ("area", "no cylinders"),
    ("area --separation 3 --angle 0 --dx 3", "not both"),
    ("area --dx 2,5 --dy 1", "decimal comma"),
    ("area --dx 1e13 --dy 0", "limit"),
    (f"area {PAIR} --tolerence 1e-8", "did you mean 'tolerance'"),
    (f"area {PAIR} --tolerance 1e-17", "double precision"),
    (f"area {PAIR} --dx 4", "repeated"), (f"area {PAIR} --digits", "value"),
    (f"area {PAIR} --y0 2", "does not apply"), ("areas", "unknown command"),
    ("area absent.conf", "absent.conf"), ("area .", "directory"),
    ("area /dev/zero", "limit"), (f"trace {PAIR} --y0 2,0.5", "inside"),
    (f"velocity {PAIR} --at -3,1.5", "inside the cylinder at (-3, 1)"),
    (f"velocity {PAIR} --at 1", "two numbers"), (f"trace {PAIR}", "--y0"),
    (f"profile {PAIR} --y-inf 1e40", "1e+40"), ("status", "sweep file"),
    ("area --dx 2 --dy 0 --model series", "touch"),
    (f"sweep {PAIR}", "--output"), (f"sweep {PAIR} --output .", "ordinary"),
    (f"sweep {PAIR} --output absent/map.h5", "absent/map.h5"),
    ("sweep --separation -1,3 --angle 0 --output a.h5", "negative"),
    ("sweep --dx linspace(3,4,1e6) --dy linspace(3,4,1e6) --output a.h5",
     "limit")])
def test_refusals(line, cause):
    assert cause in refusal(*line.split())
    assert list(Path().iterdir()) == []


def test_help_and_version():
    text = run("--help").stdout
    assert all(word in text for word in ("Examples", "sweep", "--max-time"))
    assert "--output" not in run("area", "--help").stdout
    assert all(name in run("--version").stdout
               for name in ("SUNDIALS", "MPFR", "HDF5", "MPI", "fast engine"))


def test_only_sweep_starts_mpi():
    assert area(dx=3, dy=1, engine="fast",
                env={"OMPI_MCA_pml": "none"})["status"] == "done"


def test_the_formats_agree():
    cell = dict(dx=3, dy=1, engine="fast")
    whole = area(**cell)
    text = dict(line.split(None, 1)
                for line in run("area", **cell).stdout.splitlines())
    names, values = run("area", format="csv", **cell).stdout.splitlines()
    assert text == dict(zip(names.split(","), values.split(",")))
    assert list(text) == list(whole) and float(text["area"]) == whole["area"]
    rows = np.loadtxt(run("profile", **cell).stdout.splitlines())
    assert list(rows[:, 2]) == [r["xi"] for r in record("profile", **cell)]


def test_a_full_standard_output_is_a_failure():
    with open("/dev/full", "w") as full:
        done = subprocess.run(command("cylinders", dx=3, dy=1), stdout=full,
                              stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "cannot write" in done.stderr


@pytest.mark.parametrize("engine", ENGINES)
def test_a_stuck_particle_drifts_for_ever(engine):
    cell = dict(separation=3, angle="45deg", engine=engine)
    heights = area(**cell)["dividing_heights"]
    s = math.sqrt(1.25)
    assert heights == pytest.approx(np.array([1.5 - s, 1.5 + s]) / 2 ** 0.5)
    assert np.all(np.isposinf(columns("profile", y_inf=heights, **cell)["xi"]))
    assert record("profile", y_inf=heights, **cell)[0]["xi"] is None
    assert list(columns("trace", y0="1,-1", **cell)["xi"]) == [math.inf] * 2


def test_a_velocity_grid_is_blank_inside():
    grid = columns("velocity", dx=3, dy=0, x="linspace(-4, 2, 7)", y="0,2")
    assert list(np.flatnonzero(np.isnan(grid["u"]))) == [1, 4]
    assert grid["u"][[0, 2, 3, 5]] == pytest.approx(1, 1e-15)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_trace_is_the_path_of_the_lab_velocity(engine):
    def velocity(t, place):  # of one cylinder
        lab = 1 / complex(place[0] - t, place[1]) ** 2
        return lab.real, -lab.imag

    Path("one.csv").write_text("0,0\n")
    for sign in (1, -1):
        times = sign * np.array([0, 0.1, 1, 3.3, 40, 1e4, 1e8])
        path = columns("trace", cylinders="one.csv", y0=1.2, times=times,
                       engine=engine)
        exact = solve_ivp(velocity, times[[0, -1]], [0, 1.2], "DOP853", times,
                          rtol=1e-13, atol=1e-14).y
        assert np.abs([path["x"], path["y"]] - exact).max() < 1e-9


@pytest.mark.parametrize("engine", ENGINES)
def test_the_drift_does_not_depend_on_the_points(engine):
    paths = [columns("trace", dx=3, dy=1, y0=1.1, points=n, engine=engine)
             for n in (1, 2, 7, 3000)]
    assert [len(path) for path in paths] == [1, 2, 7, 3000]
    assert len({path["xi"][0] for path in paths}) == 1
    path = paths[-1]
    assert np.all(np.diff(path["t"]) > 0) and 0 in path["t"]
    assert path["x"][-1] - path["x"][0] == pytest.approx(path["xi"][0], 1e-3)


def loops(angle, starts):
    paths = columns("trace", separation=3, angle=angle, y0=starts, points=1,
                    engine="fast")
    return list(paths["loops"])


def test_the_papers_statements_on_loops():
    assert loops(0, [1.001, 1.3, -1.3, 3, 20]) == [2, 2, 2, 1, 1]
    assert loops("45deg", [1.001, 1.2, 2, -1.05, 1.5, 20]) == [2, 2, 2, 1, 1, 1]
    assert set(loops("90deg", [-9, -1.001, 1.001, 1.5, 1.9, 4.001, 9])) == {1}


def test_the_papers_statements_on_symmetry():
    def path(angle, y0):
        return columns("trace", separation=3, angle=angle, y0=y0,
                       times="linspace(-9, 9, 19)")

    for angle, middle, y0 in ((0, 0, 1.2), ("90deg", 1.5, -1.3)):
        one, other = path(angle, y0), path(angle, 2 * middle - y0)
        assert one["x"] == pytest.approx(other["x"], abs=1e-9)
        assert one["y"] + other["y"] == pytest.approx(2 * middle, abs=1e-9)
    assert path("90deg", 1.5)["y"] == pytest.approx(1.5, abs=1e-12)
    assert np.ptp(path("45deg", 1.2)["y"] + path("45deg", -1.2)["y"]) > 0.1


CLEAN = "separation = 3\nangle = -45deg\ntolerance = 1e-6\nengine = fast\n"
UNTIDY = ("# Gr\u00f6\u00dfe\r\n\r\n\tSEPARATION\t=\t\"3.0\" # r\r\n"
          "Angle=\u201345\u00b0\r\n tolerance = \u201c1D-6\u201d\r\n"
          "engine\u00a0= 'Fast'")


@pytest.mark.parametrize("encoding", [
    "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32",
    "cp1252"])
def test_settings_as_editors_save_them(encoding):
    Path("clean").write_text(CLEAN)
    Path("untidy").write_bytes(UNTIDY.encode(encoding))
    assert area("untidy") == area("clean")


def test_flags_override_the_file():
    Path("pair").write_text(CLEAN.replace("-", "\u2212").replace("\n", "\r"))
    assert area("pair", angle=0) == area("pair", dx=3, dy=0) != area("pair")
    piped = subprocess.run([DRIFT, "area", "-", "--format", "json"], text=True,
                           input=CLEAN, capture_output=True, check=True)
    assert json.loads(piped.stdout) == area("pair")


@pytest.mark.parametrize("line,cause", [
    ("tolerance = 1,5e-9", "decimal comma"), ("dy = 0:0.1:5", "linspace"),
    ("DX = 4", "already set on line 1"), ("dy = 2,5", "decimal comma"),
    ("seperation = 3", "did you mean 'separation'"), ("dy 3", "key = value"),
    ("dy = \x00", "not text")])
def test_an_ambiguous_line_is_named(line, cause):
    Path("bad.conf").write_text(f"dx = 3\n\n{line}\n")
    message = refusal("area", "bad.conf")
    assert "bad.conf:3:" in message and cause in message
