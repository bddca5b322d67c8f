"""Sweeps over any one or two keys."""
import shutil

import h5py
import numpy as np
import pytest
import xarray
from runs import (DATA, DONE, OVERLAP, PENDING, area, assert_same_bits, columns, datasets, record,
                  refusal, run, shell)

from driftplot import load_profile, load_sweep
from driftplot.cli import main
from driftplot.maps import plot_map

FIVE = DATA / "arrangements/mixed_five.csv"
TURNS = "linspace(0, 180deg, 7)"
pytestmark = pytest.mark.sanitize


def test_a_school_over_heading_and_spacing_follows_its_added_mass_tensor():
    for name, ranks in (("one.h5", None), ("two.h5", 2)):
        run("sweep", cylinders=FIVE, rotation=TURNS, dy=[0.1, 1, 1.5], output=name, ranks=ranks)
    assert_same_bits("one.h5", "two.h5")
    found, unturned = datasets("one.h5"), area(cylinders=FIVE)
    assert np.all(found["status"] == [OVERLAP, DONE, DONE])
    # Turning the table anticlockwise is turning the motion clockwise.
    c, s = np.cos(found["rotation"]), -np.sin(found["rotation"])
    xx, xy, yy = (unturned[f"added_mass_{k}"] for k in ("xx", "xy", "yy"))
    assert abs(xy) > 0.01
    assert found["area"][:, 1] == pytest.approx(xx * c * c + 2 * xy * c * s + yy * s * s, 1e-10)
    with xarray.open_dataset("one.h5") as data:
        assert data.xi.dims == ("rotation", "dy", "node") and data.rotation.units == "rad"
    status = record("status", "one.h5")
    assert status["rotation_range"] == [0, np.pi, 7] and status["dy_range"] == [0.1, 1.5, 3]
    assert (status["format_version"], status["cylinders"]) == (2, 5)
    assert columns("export", "one.h5").dtype.names[:3] == ("dy", "rotation", "area")
    axes = plot_map(load_sweep("one.h5")).axes[0]
    assert axes.get_ylabel() == "rotation (degrees)" and axes.get_ylim() == pytest.approx((0, 180))


def test_a_table_is_stretched_and_then_turned_anticlockwise():
    table = np.loadtxt(FIVE, delimiter=",", skiprows=1)
    found = columns("cylinders", cylinders=FIVE, dx=2, dy=3, rotation="90deg")
    assert np.all(found["x"] == -3 * table[:, 1]) and np.all(found["y"] == 2 * table[:, 0])


def test_one_axis_makes_a_file_of_one_dimension_that_resumes():
    keys = dict(cylinders=FIVE, rotation=TURNS, dx=1.5, tolerance=1e-6)
    assert record("sweep", "--dry-run", **keys)["cells"] == 7
    run("sweep", output="whole.h5", **keys)
    shutil.copy("whole.h5", "map.h5")
    with h5py.File("map.h5", "r+") as file:
        assert file["area"].shape == (7,) and file.attrs["dx"] == 1.5
        file["status"][2:5] = PENDING
        file["area"][2:5] = file["xi"][2:5] = 0
    run("sweep", output="map.h5", **keys)
    assert_same_bits("whole.h5", "map.h5")
    sweep, profile = load_sweep("map.h5"), load_profile("map.h5", 0, 3)
    assert sweep.names == ("rotation", "") and sweep.area.shape == (1, 7)
    assert profile.weight @ profile.xi == pytest.approx(sweep.area[0, 3])
    assert main("map map.h5 --output map.png".split()) == 0
    assert main("profiles map.h5 --cell 30deg --output profile.png".split()) == 0
    with xarray.open_dataset("map.h5") as data:
        data.to_netcdf("copy.h5")
    assert run("export", "copy.h5").stdout == run("export", "map.h5").stdout
    shell("ncdump -h map.h5 | grep -q 'double area(rotation)'")


@pytest.mark.parametrize("change,cause", [
    (dict(dx=2), "dx was 1.5 and is now 2"), (dict(dx=1), "dx was 1.5 and is now not given"),
    (dict(dy=2), "dy was not given and is now 2"),
    (dict(dy=[1, 2]), "the grid was rotation and is now dy by rotation"),
    (dict(rotation="0,2rad"), "rotation was 2 values from 0 to 1 and is now")])
def test_a_resume_must_match_the_keys_that_are_no_axes_too(change, cause):
    keys = dict(cylinders=FIVE, rotation="0,1rad", dx=1.5, tolerance=1e-3, output="map.h5")
    run("sweep", **keys)
    assert cause in refusal("sweep", **{**keys, **change})


@pytest.mark.parametrize("command,keys,cause", [
    ("sweep", dict(cylinders=FIVE, dx="1,2", dy="1,2", rotation=TURNS, output="map.h5"),
     "at most two axes"),
    ("area", dict(cylinders=FIVE, rotation=TURNS), "only sweep takes a list"),
    ("area", dict(cylinders=FIVE, rotation=30), "needs its unit"),
    ("area", dict(dx=3, dy=1, rotation="30deg"), "this is for a table")])
def test_axes_that_cannot_be_are_refused(command, keys, cause):
    assert cause in refusal(command, **keys)
