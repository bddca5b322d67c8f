"""A result is right, or says that it is not; and a long wait is explained."""
import os
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from shapes import blob, save_points
from runs import (BUILD, DATA, ENGINES, PENDING, ROOT, area, columns, datasets, record, refusal,
                  run, save_table, shell, start)

from darwindrift import open_sweep
from driftplot import DriftError, load_profile, load_sweep

NARROW = [(0, 0, 1), (-1.6000008, 1.2000006, 1)]
HEIGHTS = [0.5994002999, 0.6006003001]
GRID = dict(dx="3,4,5", dy="1,2,3", engine="fast")


def test_a_field_that_has_not_converged_flags_all_that_rests_on_it():
    cell = dict(cylinders=save_table(NARROW), code=3)
    found = columns("cylinders", **cell)
    assert np.all(np.abs(found["dividing_height"] - HEIGHTS) <= found["dividing_height_error"])
    for y_inf in (0.5994, found["dividing_height"][0], 1e9):
        row, = columns("profile", y_inf=[y_inf], **cell)
        exact, = columns("profile", y_inf=[y_inf], dx=1.6000008, dy=1.2000006)["xi"]
        assert abs(row["xi"] - exact) <= row["xi_error"]
    assert columns("profile", y_inf=0.5994, dx=1.6000008, dy=1.2000006)["xi"] == pytest.approx(
        44.92299354, 1e-9)
    assert "inexact" in run("trace", y_inf=0.5994, points=1, **cell).stderr


@pytest.mark.parametrize("angle", [0, 0.7, np.pi / 2])
@pytest.mark.parametrize("radius", [1e-3, 1e-6])
def test_a_tiny_body_at_a_wall_is_right(radius, angle):
    """Two circles' dividing heights differ as the heights of their bipolar foci do."""
    d = 1 + 1.5 * radius
    z = d * np.exp(1j * angle)
    path = save_table([(0, 0, 1), (z.real, z.imag, radius)])
    excess = (d - 1 - radius) * (d - 1 + radius) / (2 * d)
    focus = 1 + excess + np.sqrt(excess * (2 + excess))
    large, tiny = columns("cylinders", cylinders=path)["dividing_height"]
    assert tiny - large == pytest.approx(np.sin(angle) * (focus - 1 / focus), abs=1e-14)
    assert large == pytest.approx(2.25 * np.sin(angle) * radius ** 2, 0.01, 1e-15)


def test_the_library_flags_them_too_and_keeps_decimal_points_in_a_german_host():
    Path("host.c").write_text(r"""
        #include <drift/drift.h>
        #include <locale.h>
        #include <stdio.h>
        int main(void) {
            drift_options o = drift_options_default();
            o.engine = DRIFT_ENGINE_AUTO;
            drift_error e;
            drift_node node;
            double values[3];
            char text[3][DRIFT_TEXT_SIZE];
            if (!setlocale(LC_ALL, "de_DE")) return 1;
            drift_cylinder c[] = {{0, 0, 1}, {-1.6000008, 1.2000006, 1}};
            drift_solver *s = drift_solver_cylinders(c, 2, &o, 0);
            if (drift_dividing_heights(s, values, &e) != DRIFT_ERROR_FAILED) return 2;
            puts(e.message);
            if (drift_profile(s, values, 1, &node, 0) || node.status != DRIFT_INEXACT) return 3;
            o.model = DRIFT_MODEL_PRIME;
            s = drift_solver_cylinders(c, 2, &o, 0);
            if (drift_velocity(s, 0, 2, values, 0) != DRIFT_ERROR_FAILED) return 4;
            s = drift_solver_pair(3, 1, 0, 0);
            if (drift_velocity_text(s, 0.5, 2, text, 0)) return 5;
            drift_velocity(s, 0.5, 0.25, values, &e);
            return printf("%s %s %s\n%s\n%.1f\n", text[0], text[1], text[2], e.message, 0.5) < 0;
        }""")
    bound, velocity, message, own = shell(
        f"localedef -i de_DE -f ISO-8859-1 ./de_DE && cc host.c -I'{ROOT}/include' -L'{BUILD}' "
        f"-ldrift -Wl,-rpath,'{BUILD}' && LOCPATH=. ./a.out").splitlines()
    assert velocity.split() == run("velocity", dx=3, dy=1, at="0.5,2").stdout.split()[-3:]
    assert "," not in bound.split("up to")[1] and "(0.5, 0.25)" in message and own == "0,5"


@pytest.mark.parametrize("engine", ENGINES)
def test_the_estimate_covers_a_loose_tolerance(engine):
    found = area(separation=3.11, angle="20deg", tolerance=1e-3, engine=engine)
    assert abs(found["area"] - found["added_mass"]) < found["area_error"]


def test_auto_is_cvode_for_a_pair_and_fast_for_a_table_and_a_files_own_on_a_resume():
    table = DATA / "arrangements/unequal_pair.csv"
    assert area(dx=3, dy=1, tolerance=1e-3)["engine"] == "cvode"
    assert area(cylinders=table)["engine"] == "fast"
    for name, engine, keys in (("pair.h5", "fast", dict(dx=3, dy=1)),
                               ("table.h5", "cvode", dict(cylinders=table, tolerance=1e-3))):
        run("sweep", output=name, engine=engine, max_time="0.001s", code=75, **keys)
        run("sweep", output=name, ranks=2, **keys)
        assert record("export", name)[0]["engine"] == record("status", name)["engine"] == engine
        run("sweep", "--overwrite", output=name, **keys)
        assert record("status", name)["engine"] != engine


def test_a_long_command_shows_its_progress():
    slow = dict(dx=2.001, dy=0, digits=1000)
    jobs = {"paths": start("area", **slow), "timing": start("sweep", "--dry-run", **slow),
            "points": start("velocity", x="linspace(3, 4, 5000)", y="linspace(3, 4, 5000)", **slow)}
    for word, job in jobs.items():
        line = job.stderr.readline()
        job.kill()
        job.communicate()
        assert word in line or "solving for the field" in line
    assert run("area", dx=3, dy=1, engine="fast").stderr == ""


def half_finished():
    run("sweep", output="whole.h5", **GRID)
    shutil.copy("whole.h5", "half.h5")
    with h5py.File("half.h5", "r+") as file:
        file["status"][1:], file["area"][1:] = PENDING, np.nan


def touch(tool):
    """Makes map.h5 from half.h5."""
    if tool == "xarray":
        with xarray.open_dataset("half.h5") as data:
            data.to_netcdf("map.h5")
    elif tool == "h5jam":
        shell("echo my notes >block && h5jam -i half.h5 -u block -o map.h5")
    else:
        subprocess.run(["h5repack", *tool.split(), "half.h5", "map.h5"], check=True)


@pytest.mark.parametrize("tool,obstacle", [
    ("xarray", None), ("h5jam", None), ("-L", "newest format"), ("-m 1 -f GZIP=4", "compressed"),
    ("-l COMPA", "compact"), ("-m 1 -l area:CHUNK=1x1", "chunks")])
def test_a_file_that_other_tools_have_touched(tool, obstacle):
    half_finished()
    touch(tool)
    for command in ("status", "export"):
        assert run(command, "map.h5").stdout == run(command, "half.h5").stdout
    found, plain = load_sweep("map.h5"), load_sweep("half.h5")
    assert found.area.tobytes() == plain.area.tobytes()
    assert found.attributes["tolerance"] == 1e-10 and found.attributes["engine"] == "fast"
    assert load_profile("map.h5", 0, 1).xi.tolist() == load_profile("half.h5", 0, 1).xi.tolist()
    if obstacle:
        before = Path("map.h5").read_bytes()
        message = run("sweep", output="map.h5", ranks=2, code=2, **GRID).stderr
        assert obstacle in message and "--overwrite" not in message
        assert Path("map.h5").read_bytes() == before
        shell(message[message.index("h5repack"):].split(" makes")[0] + " map.h5 copy.h5")
        os.rename("copy.h5", "map.h5")
    run("sweep", output="map.h5", ranks=2, **GRID)
    found = datasets("map.h5")
    assert all(found[name].tobytes() == values.tobytes()
               for name, values in datasets("whole.h5").items())
    assert len(record("status", "map.h5")["history"].splitlines()) == 2


@pytest.mark.parametrize("opener", [xarray.open_dataset, open_sweep])
def test_a_copy_by_xarray_keeps_an_outline_that_is_too_long_for_an_attribute(opener):
    keys = dict(outline=save_points(blob(4000)[0]), tilt="0,30deg")
    run("sweep", output="whole.h5", **keys)
    with opener("whole.h5") as data:
        data.to_netcdf("copy.h5")
    assert run("export", "copy.h5").stdout == run("export", "whole.h5").stdout
    points = load_sweep("copy.h5").outlines
    assert points.size > 7500 and points.tobytes() == load_sweep("whole.h5").outlines.tobytes()
    run("sweep", output="copy.h5", **keys)


def test_a_file_whose_meaning_was_changed_is_refused():
    half_finished()
    with xarray.open_dataset("half.h5") as data:
        data.transpose("dx", "dy", "node").to_netcdf("turned.h5")
        data.to_netcdf("single.h5", encoding={"area": {"dtype": "float32"}})
    assert "transposed" in refusal("export", "turned.h5")
    with pytest.raises(DriftError, match="transposed"):
        load_sweep("turned.h5")
    assert "double precision" in refusal("sweep", output="single.h5", **GRID)


def test_a_mixing_that_overflows_says_so():
    said = run("area", separation=2.000001, angle=0, engine="fast").stderr
    assert "its mixing is inexact: it is too large for a double" in said
    said = run("mixing", separation=2.000001, angle=0, distance="inf", code=3).stderr
    assert "its two moments are too large for a double" in said
