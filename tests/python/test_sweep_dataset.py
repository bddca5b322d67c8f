"""A sweep file as a Dataset, and a Dataset as a Sweep."""
import os
import pickle
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest
from runs import ROOT, run

from darwindrift import DriftError, Flow, dataset, open_sweep, run_sweep, save_sweep
from darwindrift.sweep import as_sweep, load_profile


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    path = tmp_path_factory.mktemp("dataset") / "map.h5"
    run("sweep", dx=[0, 3, 4], dy=[1, 2.5], distance=[1, 5], engine="fast", tolerance=1e-5,
        output=path)
    return path


@pytest.fixture
def lazy(made, monkeypatch):
    monkeypatch.setattr(dataset, "EAGER_BYTES", 0)
    shutil.copy(made, "map.h5")
    with h5py.File("map.h5", "r+") as file:
        file["status"][1, 1] = 0
    return open_sweep("map.h5")


def test_a_dataset_gives_the_sweep_of_its_file(made):
    data, wanted = open_sweep(made), as_sweep(made)
    for same in (data, data.transpose()):
        found = as_sweep(same)
        assert (found.names, list(found.maps)) == (wanted.names, list(wanted.maps))
        for name, values in wanted.maps.items():
            np.testing.assert_array_equal(found.map(name), values)
        np.testing.assert_array_equal(load_profile(found, 1, 2).xi, load_profile(made, 1, 2).xi)


def test_a_selection_is_still_a_sweep(made):
    data, whole = open_sweep(made), as_sweep(made)
    cell = as_sweep(data.sel(dx=4, dy=2.5, distance=5))
    assert (cell.x.tolist(), cell.y.tolist(), cell.distances.tolist()) == ([4], [2.5], [5])
    assert cell.map("passage_mixing").tolist() == [[[whole.map("passage_mixing")[1, 2, 1]]]]
    np.testing.assert_array_equal(load_profile(cell, 0, 0).xi, load_profile(made, 1, 2).xi)
    np.testing.assert_array_equal(as_sweep(data.isel(dx=1)).area, whole.area[:, 1:2])
    assert as_sweep(data.where(data.dx > 3)).status.tolist() == [[0, 0, 1]] * 2


@pytest.mark.parametrize("spoil, said", [
    (lambda data: data.area, "not a DataArray"),
    (lambda data: data[["area"]], "has lost its status"),
    (lambda data: data.sel(dx=3, drop=True), "has lost its dx"),
    (lambda data: data.stack(cell=["dx", "dy"]), "no longer a grid")])
def test_what_is_no_sweep_is_named(made, spoil, said):
    with pytest.raises(DriftError, match=said):
        as_sweep(spoil(open_sweep(made)))


def test_lazy_profiles_are_the_same_numbers(lazy, made):
    with h5py.File(made) as file:
        xi = file["xi"][()]
    xi[1, 1] = np.nan
    for key in (np.s_[1, 2], np.s_[1, 1], np.s_[:, [2, 1], ::-3], np.s_[1, 1, 0], np.s_[0, 2, 0],
                np.s_[1, :, [0, 4]], np.s_[...]):
        wanted = xi[1][:, [0, 4]] if key == np.s_[1, :, [0, 4]] else xi[key]
        np.testing.assert_array_equal(lazy.xi[key], wanted)
    lazy.xi[0, 1, 0] = 7
    assert lazy.xi[0, 1, 0] == 7


def test_lazy_profiles_outlive_their_path_and_can_be_pickled(lazy, made):
    wanted, copy = load_profile(made, 1, 2).xi, pickle.loads(pickle.dumps(lazy))
    os.remove("map.h5")
    for data in (lazy, copy, lazy.copy(deep=True)):
        np.testing.assert_array_equal(load_profile(data, 1, 2).xi, wanted)
    lazy.close()
    with pytest.raises(DriftError, match="cannot read .*map.h5"):
        lazy.weight.values


def test_a_lazy_sweep_can_be_saved_over_its_own_file(lazy, made):
    assert lazy.isel(dx=[]).xi.values.shape == (2, 0, lazy.sizes["node"])
    lazy.assign_attrs(remark="mine").to_netcdf("map.h5")
    np.testing.assert_array_equal(load_profile("map.h5", 1, 2).xi, load_profile(made, 1, 2).xi)


def test_profiles_of_another_sweep_are_never_read(lazy):
    with h5py.File("map.h5", "r+") as file:
        file.attrs["tolerance"] = 1e-3
    with pytest.raises(DriftError, match="written over"):
        lazy.xi.values


@pytest.mark.slow
def test_a_large_file_opens_in_little_memory():
    """The profiles of pending cells take no room on the disk."""
    run("sweep", dx="linspace(3, 6, 60)", dy="linspace(3, 6, 60)", max_nodes=10000, max_time="2s",
        engine="cvode", output="large.h5", code=75)
    assert os.path.getsize("large.h5") > 1.4e9
    said = subprocess.run([sys.executable, "-c", """
import re, darwindrift
data = darwindrift.open_sweep("large.h5")
assert data.xi.shape == (60, 60, 10000) and data.xi.sel(dx=3, dy=3).values.size == 10000
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""], env={**os.environ, "PYTHONPATH": str(ROOT / "analysis")}, capture_output=True, text=True)
    assert int(said.stdout) < 250_000, said.stderr  # kB; one profile alone has 280,000


def test_a_dataset_of_format_1_has_the_area_ratio_that_its_file_lacks():
    rows = [(0, 0, 1), (-3, 1, 0.5)]
    data = run_sweep(cylinders=rows, dx=[1, 2], dy=[1, 2], tolerance=1e-6)
    assert data.attrs["format_version"] == 1
    assert data.area_ratio.sel(dx=1, dy=1) == pytest.approx(
        Flow.cylinders(rows, tolerance=1e-6).area().area_ratio, 1e-12)
    save_sweep(data, "old.h5")
    with h5py.File("old.h5") as file:
        assert "area_ratio" not in file
    assert open_sweep("old.h5").equals(data)
