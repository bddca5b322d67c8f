"""The commands and sweeps of bodies on tracks."""
import re
from pathlib import Path

import numpy as np
import pytest
from runs import (DATA, DONE, OVERLAP, ROOT, assert_same_bits, columns, datasets, messages,
                  paths_saved, record, run, save_table, stopped_jobs)
from scipy.interpolate import CubicSpline

from bench.swimmers import wandering_school
from darwindrift import open_sweep

FISH = dict(tracks=ROOT / "jobs/fish.csv", radius=10, interaction="none")
PASSING, CROSSING, SPACE = (DATA / f"tracks/{name}.csv"
                            for name in ("passing", "crossing", "space"))


def refused(*words, **keys):
    """The line after any notes."""
    done = run(*words, code=2, **keys)
    assert done.stdout == ""
    return messages(done).splitlines()[-1]


def saved(places):
    np.save("tracks.npy", np.array(places, float))
    return "tracks.npy"


@pytest.mark.sanitize
@pytest.mark.parametrize("model", ["full", "none"])
@pytest.mark.parametrize("command, keys, names", [
    ("displacement", dict(x="2,3", y=5, duration="-1,0,2"),
     "x y (z) duration shift_x shift_y (shift_z) status shift_error"),
    ("velocity", dict(x="2,3", y=5), "x y (z) u v (w) status"),
    ("mixing", dict(duration=1, density=1e-3, tolerance=0.1),
     "duration distance squared_shift mixing mixing_error status diffusivity")])
def test_the_columns(command, keys, names, model):
    for file, absent in (PASSING, r"\(.*?\)"), (SPACE, "[()]"):
        wanted = re.sub(absent, "", names)
        rows = record(command, tracks=file, interaction=model, start=2, **keys)
        assert list(rows[0]) == wanted.split() and {row["status"] for row in rows} == {"done"}


@pytest.mark.sanitize
def test_a_trace_and_a_start_inside_a_body():
    path = columns("trace", tracks=PASSING, at="2,0.9", points=5)
    assert path["t"].tolist() == [0, 2, 4, 6, 8]
    assert (path["x"][-1], path["y"][-1]) == pytest.approx((2.0398176, 1.1465985), abs=1e-4)
    for model in ("full", "none"):
        for command in ("displacement", "velocity"):
            rows = record(command, tracks=PASSING, interaction=model, x="-4.5,-5.1", y=0)
            assert [row["status"] for row in rows] == ["overlap", "done"]


@pytest.mark.sanitize
@pytest.mark.parametrize("samples", [2, 3, 4, 9])
def test_a_track_is_the_not_a_knot_spline(samples):
    chance = np.random.default_rng(samples)
    times, places = np.cumsum(chance.uniform(0.3, 2, samples)), chance.normal(size=(samples, 3))
    keys = dict(tracks=save_table(np.c_[times, places]), columns="t,x,y,z")
    fine, spline = np.linspace(*times[[0, -1]], 20_001), CubicSpline(times, places)
    found = columns("places", times=fine[::400], **keys)
    np.testing.assert_allclose(np.c_[found["x"], found["y"], found["z"]], spline(fine[::400]),
                               atol=1e-12)
    assert columns("places", **keys)["x"].tolist() == places[:, 0].tolist()
    assert columns("tracks", **keys)["length"][0] == pytest.approx(
        np.linalg.norm(np.diff(spline(fine), axis=0), axis=1).sum(), 1e-6)


# ---- What the full flow refuses

@pytest.mark.sanitize
def test_bodies_that_touch_are_refused_with_a_radius_that_does():
    places = wandering_school(12, 40, 25)
    keys = dict(tracks=saved(places), at="-9,-9")
    message = refused("displacement", radius=1, **keys)
    times = np.linspace(0, 39, 39_001)
    centres = CubicSpline(np.arange(40), places)(times) @ [1, 1j]
    one, other = np.triu_indices(12, 1)
    apart = np.abs(centres[:, one] - centres[:, other])
    found = re.search(r"(\d+) pairs of bodies touch, first .* t = (\S+), and .* t = (\S+): .* "
                      r"--radius (\S+); --interaction none", message)
    assert int(found[1]) == (apart.min(axis=0) < 2).sum() > 2
    assert [float(found[2]), float(found[3])] == pytest.approx(
        [times[np.argmax(apart.min(axis=1) < 2)], times[apart.min(axis=1).argmin()]], abs=2e-3)
    assert 0.998 * apart.min() < 2 * float(found[4]) < apart.min()
    assert record("displacement", radius=found[4], tolerance=1e-2, code=(0, 3), **keys)
    assert record("displacement", radius=1, duration=float(found[2]) / 2, **keys)


@pytest.mark.sanitize
@pytest.mark.parametrize("command, keys, words", [
    ("mixing", dict(tracks=[[[0, 0], [0, 2]], [[3, 0], [3, 2]]]), "1 pair of bodies touches"),
    ("mixing", dict(tracks=[[[0, 0], [4, 0]], [[4, 0], [0, 0]]]), "no radius would do"),
    ("mixing", dict(tracks=[[[0, 0], [np.nan, 0]], [[1, 0], [0, 5]], [[2, 0], [1, 5]]]),
     "1 appear and 0 vanish, the first being id 1 at t = 1; --interaction none"),
    ("mixing", dict(tracks=np.arange(4004).reshape(2, -1, 2) * 3), "1001 bodies .* of 1000"),
    ("mixing", dict(tracks=CROSSING, duration="1,8"), "from t = 0 to 8: 1 pair"),
    ("velocity", dict(tracks=CROSSING, start=4, at="9,9"), "from t = 4 to 4: 1 pair"),
    ("mixing", dict(start=-1), "--start -1: .*outside the record, which runs from 0 to 8"),
    ("mixing", dict(start=3, duration="1,6"), "from start = 3 this ends at t = 9"),
    ("mixing", dict(distance=3), "--distance does not apply to mixing with this kind"),
    ("mixing", dict(density=1), "could not fit"), ("mixing", dict(bridge=0.5), "whole number"),
    ("mixing", dict(radius="1,2"), "only sweep takes a list"),
    ("mixing", dict(dx=2), "not for tracks"),
    ("mixing", dict(digits=30), "does not apply to tracks"), ("area", {}, "no measurement"),
    ("volume", {}, "no measurement"),
    ("displacement", dict(at="-4,0.5"), "inside the body of id 1"),
    ("displacement", dict(x=1, y=5, z=0), "in the plane"), ("trace", dict(y0=2), "--y0 does not"),
    ("trace", dict(at="0,5", duration="1,2"), "one duration"), ("trace", {}, "--at"),
    ("trace", dict(at="0,5", times=9), "outside the record"),
    ("sweep", dict(start="0,1", output="a.h5"), "needs --duration"),
    ("sweep", dict(distance=3, output="a.h5"), "does not apply to tracks"),
    ("sweep", dict(start="0,7", duration=2, output="a.h5"), "ends at t = 9")])
def test_refusals(command, keys, words):
    keys = {"tracks": PASSING, **keys}
    if not isinstance(keys["tracks"], Path):
        keys["tracks"] = saved(keys["tracks"])
    assert re.search(words, refused(command, **keys)) and not Path("a.h5").exists()


@pytest.mark.parametrize("command, keys, words", [
    ("mixing", dict(distance=1, start=0), "does not apply to"),
    ("mixing", dict(distance=1, interaction="none"), "is for tracks"),
    ("trace", dict(y0=3, at="1,1"), "--at does not apply")])
def test_steady_flows_refuse_the_keys_of_tracks(command, keys, words):
    for dimensions in (2, 3):
        assert words in refused(command, dx=3, dy=1, dimensions=dimensions, **keys)


def test_a_gap_too_narrow_for_the_series_is_named():
    Path("a.csv").write_text("id,t,x,y,radius\n1,0,0,0,100\n1,1,1,0,100\n2,0,-3,101.5,1\n"
                             "2,1,3,101.5,1\n")
    done = run("displacement", tracks="a.csv", at="0,104", code=3)
    assert "inexact" in done.stdout and "too close" in done.stderr


@pytest.mark.parametrize("key, header", [("cylinders", "x,y"), ("spheres", "x,y,z")])
def test_a_rigid_table_of_differing_tilts_gets_a_note(key, header):
    for tilts, noted in ((10, 70), True), ((10, 10), False):
        Path("a.csv").write_text(f"{header},aspect,tilt (deg)\n" + "".join(
            f"{5 * k}," * len(header.split(",")) + f"0.3,{tilt}\n" for k, tilt in enumerate(tilts)))
        said = run("walls" if key == "cylinders" else "bodies", **{key: "a.csv"}).stderr
        assert ("all move together along +x" in said and "--tracks" in said) == noted


# ---- Bits

@pytest.mark.parametrize("model", ["full", "none"])
@pytest.mark.parametrize("file", [PASSING, SPACE], ids=["plane", "space"])
def test_each_instruction_set_and_engine(file, model):
    keys = dict(tracks=file, interaction=model, tolerance=0.1, duration=3)
    widest, avx2, plain = (record("mixing", env={"DRIFT_ISA": name}, **keys)[0]
                           for name in ("avx512", "avx2", "baseline"))
    assert widest == avx2 == record("mixing", **keys)[0]
    assert plain["mixing"] == pytest.approx(widest["mixing"], 1e-4)


@pytest.mark.slow
def test_cvode_sums_the_same_particles():
    keys = dict(tracks=PASSING, tolerance=0.1, duration=3)
    assert record("mixing", engine="cvode", **keys)[0]["mixing"] == pytest.approx(
        record("mixing", **keys)[0]["mixing"], 2e-3)


# ---- Sweeps

@pytest.mark.sanitize
def test_a_sweep_over_start_and_radius():
    keys = dict(tracks=PASSING, start="0,2,6", radius="0.5,1.2", duration="1,2", tolerance=0.1)
    assert "is marked overlap: there is no full flow" in run("sweep", output="a.h5", **keys).stderr
    data = open_sweep("a.h5")
    assert data.passage_mixing.dims == ("radius", "start", "duration")
    assert data.status.values.tolist() == [[DONE] * 3, [DONE, OVERLAP, DONE]]
    assert (data.family, data.interaction, data.bodies) == ("tracks", "full", 2)
    alone = record("mixing", **dict(keys, start=6, radius=1.2, duration=2))[0]
    cell = data.sel(start=6, radius=1.2, duration=2)
    assert [cell.passage_mixing, cell.passage_mixing_error, cell.squared_shift] == [
        alone["mixing"], alone["mixing_error"], alone["squared_shift"]]
    assert record("status", "a.h5")["done"] == 5
    assert columns("export", "a.h5")["passage_mixing"][-1] == alone["mixing"]


def test_a_resume_notices_any_change_in_the_tracks():
    places = wandering_school(2, 6, 30)
    keys = dict(tracks=saved(places), radius=1, duration=2, tolerance=0.1, output="a.h5")
    run("sweep", **keys)
    assert datasets("a.h5")["passage_mixing"].shape == (1, 1)
    assert "already finished" in run("sweep", **keys).stderr
    for change in dict(radius=0.9), dict(interaction="none"), dict(frame_rate=2), dict(duration=3):
        assert "has other settings" in refused("sweep", **{**keys, **change})
    places[3, 1, 0] += 1e-9
    assert "in row 2" in refused("sweep", **dict(keys, tracks=saved(places)))


def test_two_ranks_give_the_bits_of_one():
    keys = dict(FISH, start="0,40,80", duration=20, tolerance=0.03)
    run("sweep", output="one.h5", **keys)
    run("sweep", output="two.h5", ranks=2, **keys)
    assert_same_bits("one.h5", "two.h5")


@pytest.mark.slow
def test_a_cell_goes_on_from_the_particles_of_a_stopped_job():
    keys = dict(FISH, tolerance=3e-3)
    assert any(map(paths_saved, stopped_jobs(output="a.h5", ranks=2, **keys)))
    run("sweep", output="a.h5", **keys)
    alone = record("mixing", **keys)[0]
    assert datasets("a.h5")["passage_mixing"].item() == alone["mixing"]
