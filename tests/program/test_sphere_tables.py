"""Tables of bodies in space, and sweeps of them."""
import re
from pathlib import Path

import numpy as np
import pytest
from runs import (DATA, DONE, OVERLAP, assert_same_bits, columns, datasets, paths_saved, record,
                  refusal, run, save_table, slowed)

from bench.clouds import random_cloud

KRILL = DATA / "spheres/three_krill.csv"


def places(**keys):
    found = columns("bodies", **keys)
    return np.c_[found["x"], found["y"], found["z"], found["radius"]]


@pytest.mark.sanitize
@pytest.mark.parametrize("text, keys", [
    ("1 2 3 0.5\n4 5 7 0.5\n", {}),
    ("WorldX,WorldY,WorldZ,cam0_r(px)\n1,2,3,15.2\n4,5,7,21\n", dict(radius=0.5)),
    ("2\nbubbles\nAr 1 2 3\nAr 4 5 7\n", dict(radius=0.5)),
    ("ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 10\n0 10\n-1 15\n"
     "ITEM: ATOMS id type xs ys zs diameter \n1 1 0.1 0.2 0.25 1 \n2 1 0.4 0.5 0.5 1 \n", {})])
def test_the_one_reader_gives_spheres(text, keys):
    Path("rows").write_text(text)
    assert places(spheres="rows", **keys) == pytest.approx(
        np.array([[1, 2, 3, 0.5], [4, 5, 7, 0.5]]))


def test_a_varying_z_in_the_plane_points_to_spheres():
    assert "--spheres" in refusal("area", cylinders=DATA / "spheres/mixed_three.csv")


def test_the_keys_stretch_and_turn_a_table():
    Path("rows.csv").write_text("x,y,z,volume\n1,2,3,0.5\n")
    found = columns("bodies", spheres="rows.csv", dx=2, dy=3, rotation="90deg", aspect=0.5,
                    tilt="0.25rad", pitch="0.5rad")
    assert list(found[0]) == pytest.approx(
        [-6, 2, 3, np.cbrt(0.5 * 3 / np.pi), 0.5, np.pi / 2 + 0.25, 0.5])


def test_the_bodies_are_a_table_that_gives_the_same_flow():
    keys = dict(spheres=KRILL, rotation="20deg", pitch="10deg")
    Path("again.csv").write_text(run("bodies", format="csv", **keys).stdout)
    assert run("velocity", at="3,1,1", **keys).stdout == run(
        "velocity", at="3,1,1", spheres="again.csv").stdout


@pytest.mark.sanitize
@pytest.mark.parametrize("shape", [{}, dict(aspect=0.6, tilt="1rad")], ids=str)
def test_overlaps_are_counted_and_the_remedies_work(shape):
    table = np.array([[0, 0, 0, 1], [0.3, 0, 0.8, 0.7], [9, 0, 0, 1], [9, 1.1, 0, 1], [0, 9, 0, 1]])
    message = refusal("volume", spheres=save_table(table), **shape)
    assert "2 pairs overlap" in message
    radius, factor = (float(re.search(text + r" ([\d.]+)", message)[1])
                      for text in ("--radius", "multiplied by"))
    for more, code in (1, 0), (1.002, 2):
        run("bodies", spheres=save_table(table[:, :3]), radius=more * radius, code=code, **shape)
        run("bodies", spheres=save_table(table * [1, 1, 1, more * factor]), code=code, **shape)


def test_limits_and_idle_keys():
    line = 3 * np.arange(1001)[:, None] * np.array([0, 1, 1.5])
    assert "limit of 1000" in refusal("volume", spheres=save_table(line))
    assert "limit is 20" in refusal("volume", spheres=save_table(line[:21]), aspect=0.5)
    assert "would do nothing" in refusal("volume", spheres=KRILL, aspect=0.5)
    assert "leave z as it is" in run("bodies", spheres=KRILL, dx=100, dy=100).stderr
    assert "change nothing" in run("bodies", tilt="1rad").stderr
    assert "two places are the same" in refusal("volume", spheres=save_table(np.ones((2, 3))))


@pytest.mark.slow
def test_a_cloud():
    found = record("volume", spheres=save_table(random_cloud(30)))
    assert found["status"] == "done" and 0.95 < found["volume_ratio"] < 1.1
    assert abs(found["volume"] - found["added_mass"]) < found["volume_error"]


@pytest.mark.slow
def test_a_cloud_that_has_tiles_on_any_number_of_threads():
    keys = dict(spheres=save_table(random_cloud(100)), tolerance=1e-3)
    found = record("volume", threads=1, **keys)
    assert found["status"] == "done"
    assert abs(found["volume"] - found["added_mass"]) < found["volume_error"]
    assert record("volume", threads=3, **keys) == found


@pytest.mark.slow
def test_a_path_passes_a_long_file_of_spheres():
    """Beside a periodic file the drift grows in proportion to its length."""
    def drift(count):
        zigzag = [[8 * k, 0, 0.01 * (k % 2)] for k in range(count)]
        return columns("profile", spheres=save_table(zigzag), y_inf=0.5, z_inf=0,
                       tolerance=1e-2)["xi"][0]

    short, middle, long = drift(10), drift(50), drift(550)
    assert (long - middle) / 500 == pytest.approx((middle - short) / 40, rel=1e-2)


def test_a_note_says_that_many_spheres_are_slow():
    for count, words in [(99, None), (100, "minutes"), (500, "hours")]:
        said = run("bodies", spheres=save_table(np.outer(np.arange(count), [0, 3, 0]))).stderr
        assert f"may take {words}" in said if words else "may take" not in said


# ---- Sweeps

@pytest.mark.parametrize("keys", [
    pytest.param(dict(dimensions=3, dx=[0, 2, 3], dy=[0, 2.5], distance=[1, np.inf],
                      tolerance=0.01), marks=pytest.mark.sanitize),
    dict(dimensions=3, aspect=[0.5, 1, 2], pitch="0,30deg", tolerance=1e-3),
    dict(squirmer=[-2, 0, 0.5], distance=[1, 10]),
    dict(spheres=KRILL, rotation="0,10deg", tolerance=1e-2)], ids=lambda keys: list(keys)[1])
def test_a_sweep_has_the_commands_bits_on_any_number_of_ranks(keys):
    run("sweep", output="one.h5", code=(0, 3), **keys)
    run("sweep", output="three.h5", ranks=3, code=(0, 3), **keys)
    assert_same_bits("one.h5", "three.h5")
    found = datasets("one.h5")
    last = {key: f"{float(found[key][-1])!r}" + "rad" * isinstance(value, str)
            if key in found and key != "distance" else value for key, value in keys.items()}
    assert found["status"].flat[-1] == DONE and ("volume" in found) == ("squirmer" not in keys)
    if "distance" in keys:
        assert list(found["passage_mixing"].flat[-2:]) == list(columns("mixing", **last)["mixing"])
    if "volume" in found:
        last.pop("distance", None)
        assert found["volume"].flat[-1] == record("volume", **last)["volume"]
    if "dx" in keys:
        assert found["status"][0, 0] == OVERLAP and np.isnan(found["volume"][0, 0])
        assert record("status", "one.h5")["inexact_outputs"] == (
            "mixing|passage_mixing|passage_fourth_moment")


def test_a_resume_refuses_other_bodies():
    keys = dict(spheres="table.csv", output="a.h5", tolerance=1e-2)
    save_table([[0, 0, 0], [3, 1, 1]])
    run("sweep", **keys)
    assert "already finished" in run("sweep", dimensions=3, **keys).stderr
    save_table([[0, 0, 0], [3, 1, 2]])
    assert "spheres" in refusal("sweep", **keys)
    assert "dimensions was 3 and is now 2" in refusal("sweep", dx=1, dy=1, output="a.h5")
    assert record("status", "a.h5")["bodies"] == 2


@pytest.mark.slow
def test_one_clouds_paths_are_shared_stopped_and_resumed():
    keys = dict(spheres=save_table(random_cloud(40)), tolerance=1e-3)
    stopped = run("sweep", output="a.h5", ranks=2, engine="cvode", max_time="3s", env=slowed(),
                  code=75, **keys)
    assert paths_saved(stopped.stderr) > 0
    assert "2 of 2 working ranks had work" in run("sweep", output="a.h5", ranks=2, **keys).stderr
    run("sweep", output="whole.h5", engine="cvode", **keys)
    assert_same_bits("a.h5", "whole.h5")
