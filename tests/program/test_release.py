"""What users of a release hold still works. Each made its own folder, tests/data/release-*.

This file has their sweeps, programs and scripts, and test_release_commands.py their command lines.
"""
import functools
import inspect
import json
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import h5py
import numpy as np
import pytest
from runs import BUILD, DATA, DONE, OVERLAP, PENDING, ROOT, datasets, record, run, shell

import darwindrift
import driftplot

FORMATS = {"1.0": 1, "1.1": 2}
WORDS = np.array(["pending", "done", "overlap", "inexact", "failed"])
PROFILE = ("y_inf", "y0", "xi", "weight", "offset")


def folder(release):
    return DATA / f"release-{release}"


def take_files(release, place="."):
    shutil.copytree(folder(release), place, dirs_exist_ok=True)


SWEEPS = {name: (release, line.split()) for release in FORMATS
          for name, line in json.loads((folder(release) / "sweeps.json").read_text()).items()}


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    """Gives the path of a release's file after a resume, or of the same sweep made afresh."""
    @functools.cache
    def path_of(name, afresh=False):
        release, words = SWEEPS[name]
        place = tmp_path_factory.mktemp("swept")
        take_files(release, place)
        output = place / ("new.h5" if afresh else name)
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(place)
            run("sweep", *words, output=output.name)
        return output
    return path_of


def released(name):
    return folder(SWEEPS[name][0]) / name


@pytest.mark.sanitize
@pytest.mark.parametrize("name", SWEEPS)
def test_a_half_finished_file_resumes_and_keeps_its_cells(name, swept):
    before, after = datasets(released(name)), datasets(swept(name))
    kept = before["status"] != PENDING
    assert (before["status"] == DONE).any() and not kept.all()
    assert after.keys() == before.keys() and np.isin(after["status"], (DONE, OVERLAP)).all()
    for key, values in before.items():
        if values.shape[:kept.ndim] == kept.shape:
            assert after[key][kept].tobytes() == values[kept].tobytes(), key
    status = record("status", swept(name))
    assert status["worst_error"] < max(1e-6, status["tolerance"])
    assert not list(swept(name).parent.glob(f"{name}.*"))


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_that_the_release_could_make_keeps_its_layout(name, swept):
    with h5py.File(released(name)) as old, h5py.File(swept(name, afresh=True)) as new:
        assert new.attrs["format_version"] == FORMATS[SWEEPS[name][0]]
        assert set(new.attrs) == set(old.attrs) and list(new) == list(old)
        for key in old:
            assert (new[key].dtype, new[key].shape[:2]) == (old[key].dtype, old[key].shape[:2])


@pytest.mark.parametrize("name", ["passages.h5", "ellipses.h5"])
def test_a_cell_with_the_releases_journal_has_the_bits_of_a_fresh_one(name, swept):
    status = datasets(released(name))["status"]
    (journal,) = Path(f"{released(name)}.partial").iterdir()
    cell = np.unravel_index(int(journal.name), status.shape)
    assert status[cell] == PENDING
    resumed, fresh = datasets(swept(name)), datasets(swept(name, afresh=True))
    assert resumed["status"][cell] == DONE
    for key, values in fresh.items():
        if values.shape[:status.ndim] == status.shape:
            assert resumed[key][cell].tobytes() == values[cell].tobytes(), key


def contents(path):
    """The axes, first the fastest, and every dataset, with NaN in the pending cells."""
    stored = datasets(path)
    with h5py.File(path) as file:
        axes = [scales[0].name[1:] for scales in file["status"].dims][::-1]
        for key, values in stored.items():
            if values.dtype.kind == "f" and not h5py.h5ds.is_scale(file[key].id):
                values[stored["status"] == PENDING] = np.nan
    return axes, stored


def assert_equal(found, expected, key):
    assert np.shape(found) == np.shape(expected), key
    np.testing.assert_array_equal(found, expected, key)


def check_status(path, axes, stored):
    status = record("status", path)
    assert status["cells"] == stored["status"].size
    assert [status[word] for word in WORDS] == [np.sum(stored["status"] == k) for k in range(5)]
    assert status["worst_error"] == pytest.approx(
        np.nanmax(abs(stored["area"] / stored["added_mass"] - 1)), abs=1e-15)
    for axis in axes:
        assert status[f"{axis}_range"] == [stored[axis][0], stored[axis][-1], len(stored[axis])]


def check_export(path, axes, stored):
    rows = record("export", path)
    places = [*axes[::-1], *(["distance"] if "distance" in stored else [])]
    grid = dict(zip(places, np.meshgrid(*(stored[key] for key in places), indexing="ij")))
    shape = grid[axes[0]].shape

    def for_each_row(values):
        return np.broadcast_to(values.T, shape[::-1]).T.ravel()

    assert [row["status"] for row in rows] == list(WORDS[for_each_row(stored["status"])])
    for key in (*places, "area", "area_error", "added_mass", "mixing", "mixing_error",
                *stored.keys() & {"trapped_area", "passage_mixing", "passage_fourth_moment"}):
        expected = for_each_row(grid.get(key, stored[key]))
        assert_equal(np.array([row[key] for row in rows], float),
                     np.where(np.isfinite(expected), expected, np.nan), key)


def check_load_sweep(path, axes, stored):
    sweep = driftplot.load_sweep(path)
    assert [name for name in sweep.names if name] == axes
    for axis, values in zip(axes, (sweep.x, sweep.y)):
        assert_equal(values, stored[axis], axis)
    own = ("status", "area", "area_error", "added_mass", "mixing", "mixing_error")
    for key in stored.keys() - {*axes, *PROFILE, "node", "distance", "nodes", "evaluations",
                                "engine"}:
        assert_equal(getattr(sweep, key) if key in own else sweep.others[key],
                     stored[key] if len(axes) == 2 else stored[key][None], key)
    with h5py.File(path) as file:
        assert set(file.attrs) <= set(sweep.attributes)
        for key, width in dict(cylinders=3, shapes=5, outlines=4).items():
            if key in file.attrs:
                assert_equal(getattr(sweep, key), file.attrs[key].reshape(-1, width), key)


def check_load_profile(path, axes, stored):
    for cell in map(tuple, np.argwhere(stored["status"] == DONE)) if "xi" in stored else ():
        profile = driftplot.load_profile(path, *(0, *cell)[-2:])
        for key in PROFILE:
            assert_equal(getattr(profile, key),
                         stored[key][cell][~np.isnan(stored["weight"][cell])], key)
        assert profile.weight @ profile.xi == pytest.approx(stored["area"][cell], rel=1e-12)


def check_open_sweep(path, axes, stored):
    data = darwindrift.open_sweep(path)
    assert list(data["area"].dims) == axes[::-1]
    for key, values in stored.items():
        assert_equal(data[key].values, values, key)


@pytest.mark.parametrize("resumed", [False, True], ids=["as_left", "resumed"])
@pytest.mark.parametrize("name", SWEEPS)
def test_every_reader_gives_the_whole_file(name, resumed, swept):
    path = swept(name) if resumed else shutil.copy(released(name), ".")
    for check in (check_status, check_export, check_load_sweep, check_load_profile,
                  check_open_sweep):
        check(path, *contents(path))


def assert_prints(printed, name):
    """A number with decimals may be off by one in the last, since it was rounded."""
    decimals = re.compile(r"(-?\d+\.\d+)")
    lines, expected = printed.splitlines(), Path(name).read_text().splitlines()
    for line, wanted in zip(lines, expected):
        new, old = decimals.split(line), decimals.split(wanted)
        assert new[::2] == old[::2] and all(
            abs(Decimal(a) - Decimal(b)) <= Decimal(10) ** Decimal(b).as_tuple().exponent
            for a, b in zip(new[1::2], old[1::2])), f"{line[:500]}\nwas\n{wanted}"
    assert len(lines) == len(expected)


@pytest.mark.parametrize("release", FORMATS)
def test_a_program_compiled_against_the_released_header_runs(release):
    take_files(release)
    printed = shell(f"cc user.c -L{BUILD} -ldrift -lm -o user && LD_LIBRARY_PATH={BUILD} ./user")
    assert_prints(printed, "user.txt")
    assert "libdrift.so.1" in shell("readelf -d user")


def test_the_releases_program_compiles_against_the_present_header_with_the_same_layout():
    take_files("1.1")
    shutil.copy(ROOT / "include/drift/drift.h", "drift.h")
    assert_prints(shell(f"cc -Werror user.c -L{BUILD} -ldrift -lm -o user && "
                        f"LD_LIBRARY_PATH={BUILD} ./user --layout"), "layout.txt")


@pytest.mark.parametrize("release, script", [
    ("1.0", "user.py"), ("1.1", "user.py"), ("1.0", "override.py"), ("1.0", "switch.py"),
    pytest.param("1.0", "pictures.py", marks=pytest.mark.slow),
    pytest.param("1.1", "pictures.py", marks=pytest.mark.slow)])
def test_a_script_prints_what_it_did(release, script):
    take_files(release)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=600,
                          env={**os.environ, "PYTHONPATH": str(ROOT / "analysis")})
    assert done.returncode == 0, done.stderr
    assert_prints(done.stdout, f"{script}.txt")


@pytest.mark.parametrize("release", FORMATS)
def test_the_public_names_stay_and_functions_take_the_same_arguments(release):
    """names.json has each function's parameters, with = after those that may be left out."""
    for name, parameters in json.loads((folder(release) / "names.json").read_text()).items():
        found = pkgutil.resolve_name(name)
        if parameters is None:
            continue
        signature, words = inspect.signature(found), parameters.split()
        by_place = words[:words.index("*")] if "*" in words else words
        assert list(signature.parameters)[:len(by_place)] == [w.strip("=") for w in by_place], name
        signature.bind(*by_place)
        for given in ([w for w in words if w != "*"], [w for w in by_place if "=" not in w]):
            signature.bind(**{word.strip("="): None for word in given})


def test_a_cell_is_found_and_arranged_by_the_releases_names():
    from driftplot.cli import find_cell
    from driftplot.stored import cell_arrangement
    run("sweep", separation="3,4", angle="0deg,45deg", engine="fast", output="map.h5")
    sweep = driftplot.load_sweep("map.h5")
    assert find_cell(sweep, "3,45deg") == (1, 0)
    with cell_arrangement(sweep, 1, 0) as stored:
        assert stored.run("area")["area"] == pytest.approx(sweep.area[1, 0], 1e-9)
