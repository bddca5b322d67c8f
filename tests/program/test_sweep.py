"""Sweeps and their file."""
import os
import pty
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from runs import (DATA, DONE, ENGINES, INEXACT, OVERLAP, PENDING, area,
                  assert_same_bits, columns, command, datasets, record,
                  refusal, run, save_table)

SMALL = dict(dx="0,2.5,4", dy="0.5,3", tolerance=1e-7)
FAST = dict(dx="linspace(0, 6, 31)", dy="linspace(0.5, 6, 23)", engine="fast")


@pytest.mark.sanitize
@pytest.mark.parametrize("engine", ENGINES)
def test_the_file_holds_what_area_and_profile_print(engine):
    run("sweep", output="map.h5", engine=engine, ranks=2, **SMALL)
    found = datasets("map.h5")
    assert found["status"].tolist() == [[OVERLAP, DONE, DONE], [DONE] * 3]
    assert np.isnan(found["area"][0, 0]) and np.isnan(found["xi"][0, 0]).all()
    cell = dict(dx=4, dy=0.5, tolerance=1e-7, engine=engine)
    whole, nodes = area(**cell), columns("profile", **cell)
    for name in ("area", "area_error", "added_mass", "mixing", "mixing_error",
                 "nodes"):
        assert found[name][0, 2] == whole[name]
    assert found["engine"][0, 2] == ENGINES.index(engine)
    for name in ("y_inf", "y0", "xi", "weight", "offset"):
        assert list(found[name][0, 2, :len(nodes)]) == list(nodes[name])
        assert np.isnan(found[name][0, 2, len(nodes):]).all()
    status, rows = record("status", "map.h5"), record("export", "map.h5")
    assert (status["cells"], status["done"], status["overlap"]) == (6, 5, 1)
    assert 0 < status["worst_error"] < status["tolerance"] == 1e-7
    assert rows[0]["status"] == "overlap" and rows[0]["area"] is None
    assert (rows[2]["dx"], rows[2]["area"]) == (4, whole["area"])
    assert os.listdir() == ["map.h5"]


@pytest.mark.parametrize("keys", [
    SMALL, FAST, dict(dx=2, dy=0, tolerance=1e-6),
    dict(cylinders=DATA / "arrangements/unequal_pair.csv", tolerance=1e-5, engine="cvode")],
    ids=["cvode", "fast", "one cell", "table"])
def test_the_bits_do_not_depend_on_ranks_writers_or_network(keys):
    run("sweep", output="alone.h5", **keys)
    for i, way in enumerate([
            dict(ranks=1), dict(ranks=2), dict(ranks=3), dict(ranks=5),
            dict(ranks=3, writer="one"),
            dict(ranks=3, env={"OMPI_MCA_btl": "tcp,self"})]):
        run("sweep", output=f"{i}.h5", **way, **keys)
        assert_same_bits("alone.h5", f"{i}.h5")


def test_a_lone_rank_needs_no_folder_that_another_could_remove():
    if "(Open MPI) 5" in subprocess.check_output(["mpirun", "--version"], text=True):
        pytest.skip("Open MPI 5 always makes that folder")
    Path("no-folder").touch()
    run("sweep", output="alone.h5", env={"TMPDIR": os.path.abspath("no-folder")}, **FAST)
    assert DONE in datasets("alone.h5")["status"]


def test_a_master_that_only_serves():
    run("sweep", output="alone.h5", **SMALL)
    run("sweep", output="many.h5", ranks=64, **SMALL)
    assert_same_bits("alone.h5", "many.h5")


@pytest.mark.sanitize
def test_one_cell_uses_every_rank():
    """Each takes many times as long as a rank waits before it shares a cell."""
    school = save_table([(-4 * i, 4 * j + i, 1)
                         for i in range(14) for j in range(14)])
    for keys in (dict(dx=2.0001, dy=0), dict(cylinders=school, engine="fast")):
        done = run("sweep", "--overwrite", output="map.h5", ranks=3, **keys)
        assert "3 of 3 working ranks had work" in done.stderr


def test_instruction_sets_agree():
    found = {}
    for limit in ("baseline", "avx2", "avx512"):
        env = {"DRIFT_ISA": limit}
        used = run("--version", env=env).stdout.split()[-1]
        run("sweep", output=f"{limit}.h5", env=env, **FAST)
        found[used] = datasets(f"{limit}.h5")["area"]
    flags = Path("/proc/cpuinfo").read_text().split()
    assert len(found) == 1 + ("avx2" in flags) + ("avx512dq" in flags)
    for values in found.values():
        assert values == pytest.approx(found["baseline"], 1e-10, nan_ok=True)
    if "avx512" in found:
        assert_same_bits("avx2.h5", "avx512.h5")


@pytest.mark.parametrize("keys,code,dimensions", [
    (FAST, 0, ("dy", "dx")), (dict(max_time="0.01s", **SMALL), 75,
                              ("dy", "dx")),
    (dict(separation="3,4", angle="0,pi/2", profiles="no", engine="fast"), 0,
     ("angle", "separation")),
    (dict(cylinders=DATA / "arrangements/triangle.csv", engine="fast"), 0,
     ("dy", "dx"))])
def test_other_programs_open_the_file(keys, code, dimensions):
    run("sweep", output="map.h5", code=code, **keys)
    with xarray.open_dataset("map.h5") as data:
        assert data["area"].dims == dimensions
        assert data["status"].dtype.kind == "i"
        assert data.attrs["format_version"] == 1
        assert data.attrs["digits"] == 25 and "MPFR" in data.attrs["build"]
        assert ("xi" in data) == ("profiles" not in keys)
    dump = subprocess.run(["ncdump", "map.h5"], capture_output=True, text=True)
    assert dump.returncode == 0 and "area =" in dump.stdout


def test_a_profile_with_too_little_room_keeps_its_area():
    run("sweep", output="map.h5", max_nodes=20, **FAST)
    found = datasets("map.h5")
    done = found["status"] == DONE
    assert found["nodes"][done].min() > 20 == found["xi"].shape[2]
    assert (found["weight"] * found["xi"]).sum(2)[done] == pytest.approx(
        found["area"][done], 1e-13)


@pytest.mark.sanitize
def test_a_finished_file_is_left_alone_and_other_settings_are_refused():
    run("sweep", output="map.h5", **FAST)
    before = Path("map.h5").read_bytes()
    assert "already finished" in run("sweep", output="map.h5", **FAST).stderr
    other = dict(FAST, dy="1,2", digits=30, profiles="no", output="map.h5")
    message = refusal("sweep", **other)
    for part in ("digits was 25 and is now 30", "profiles was yes and is now",
                 "dy was 23 values from 0.5 to 6 and is now 2 values"):
        assert part in message
    assert Path("map.h5").read_bytes() == before
    run("sweep", "--overwrite", **other)
    assert record("status", "map.h5")["cells"] == 62


@pytest.mark.sanitize
@pytest.mark.parametrize("kind,cause", [
    ("empty", "empty"), ("text", "not an HDF5"), ("cut", "cut short"),
    ("foreign", "not a sweep"), ("later", "format_version 2"),
    ("maimed", "'xi'")])
def test_a_bad_file_is_refused_on_every_rank_and_kept(kind, cause):
    path = Path("map.h5")
    run("sweep", output=path, max_time="0.01s", code=75, **SMALL)
    if kind in ("foreign", "later", "maimed"):
        with h5py.File(path, "w" if kind == "foreign" else "r+") as file:
            file.attrs["format_version"] = 2 if kind == "later" else 1
            file.pop("xi", None)
    else:
        path.write_bytes({"empty": b"", "text": b"my thesis",
                          "cut": path.read_bytes()[:-100]}[kind])
    before = path.read_bytes()
    done = subprocess.run(
        ["mpirun", "-n", "3", "sh", "-c", '"$@"; echo $?', "-",
         *command("sweep", output=path, **SMALL)], capture_output=True,
        text=True, env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"})
    assert done.stdout.split() == ["2"] * 3 and done.stderr.count(cause) == 1
    assert cause in refusal("status", path) and cause in refusal("export", path)
    assert path.read_bytes() == before and os.listdir() == ["map.h5"]


@pytest.mark.parametrize("key,path", [("cylinders", "/dev/stdin"), ("outline", "-")])
def test_standard_input_serves_one_rank_and_is_named_for_more(key, path):
    for ranks, code in ((2, 2), (None, 0)):
        done = subprocess.run(
            command("sweep", output="map.h5", tolerance=1e-2, ranks=ranks, **{key: path}),
            input="0 0\n9 0\n0 7\n", capture_output=True, text=True,
            env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"})
        assert done.returncode == code and ("only one rank gets it" in done.stderr) == bool(code)


def test_bad_cells_are_recorded_and_redone_only_when_asked():
    keys = dict(separation="2.000001,3,4", angle="0.7rad", model="series",
                engine="fast", output="map.h5", code=3)
    run("sweep", job="first", **keys)
    assert datasets("map.h5")["status"].tolist() == [[INEXACT, DONE, DONE]]
    shutil.copy("map.h5", "first.h5")
    with h5py.File("map.h5", "r+") as file:
        file["status"][0, 2], file["area"][0, 2] = 4, np.nan
    run("sweep", **keys)
    run("sweep", "--redo", job="first", **keys)
    assert record("status", "map.h5")["failed"] == 1
    run("sweep", "--redo", **keys)
    assert_same_bits("map.h5", "first.h5")
    assert record("status", "map.h5")["history"].endswith("2 cells to do")


@pytest.mark.sanitize
def test_a_job_overwrites_once_however_often_it_starts():
    keys = dict(FAST, output="map.h5", overwrite="yes")
    run("sweep", job="70", **dict(keys, dy=3))
    assert "is finished" in run("sweep", job="7", **keys).stderr
    assert "already finished" in run("sweep", job="7", **keys).stderr
    assert record("status", "map.h5")["history"].endswith("713 cells to do; job 7")
    stopped = run("sweep", "--overwrite", output="map.h5", max_time="0.01s", code=75, **SMALL)
    assert "without --overwrite" in stopped.stderr


def test_a_link_to_a_file_that_is_not_there_yet_is_followed():
    os.makedirs("home/scratch")
    os.symlink("scratch/map.h5", "home/map.h5")
    run("sweep", output="home/map.h5", **FAST)
    assert os.path.islink("home/map.h5") and os.listdir("home/scratch") == ["map.h5"]


def test_an_overlap_hides_no_bad_setting():
    assert "elliptic" in refusal("sweep", cylinders=DATA / "arrangements/diamond.csv", dx="0.1,2",
                                 dy="0.1,2", model="elliptic", output="map.h5")
    assert "HDF5" in refusal("sweep", output="map.csv", **FAST)
    assert os.listdir() == []


@pytest.mark.sanitize
def test_a_file_of_format_1_is_read_and_resumed():
    shutil.copy(DATA / "format-1.h5", "map.h5")
    before = datasets("map.h5")
    kept = before["status"] != PENDING
    assert 0 < record("status", "map.h5")["pending"] == (~kept).sum() < 6
    run("sweep", output="map.h5", **SMALL)
    after = datasets("map.h5")
    assert record("status", "map.h5")["done"] == 5
    for name in ("area", "xi", "status"):
        assert after[name][kept].tobytes() == before[name][kept].tobytes()


def test_a_dry_run_touches_nothing_and_knows_the_size():
    guess = record("sweep", "--dry-run", output="map.h5", **FAST)
    assert os.listdir() == [] and guess["cells"] == 31 * 23
    assert guess["core_hours"] > 0
    run("sweep", output="map.h5", **FAST)
    assert os.path.getsize("map.h5") == pytest.approx(guess["file_bytes"], .02)


@pytest.mark.parametrize("ranks", [None, 2])
def test_progress_is_a_bar_on_a_terminal_and_lines_in_a_log(ranks):
    log = run("sweep", output="log.h5", ranks=ranks, **FAST).stderr
    assert "713/713 cells" in log and "cells/s" in log and "\r" not in log
    ours, theirs = pty.openpty()
    subprocess.run(command("sweep", output="bar.h5", ranks=ranks, **FAST),
                   stdin=subprocess.DEVNULL, stderr=theirs)
    assert b"\r[" + b"#" * 20 + b"] 713/713" in os.read(ours, 100000)
    os.close(ours)
    os.close(theirs)
