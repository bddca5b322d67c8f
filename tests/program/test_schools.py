"""Narrow gaps in tables, and large schools."""
import numpy as np
import pytest
from runs import (area, assert_same_bits, columns, messages, on_all_cores, record, refusal, run,
                  save_table, start)

from bench.schools import random_school
from darwindrift import Flow
from driftplot import load_sweep

ROOT3 = np.sqrt(3)


def assert_within_estimate(found, tolerance):
    assert (found["status"], found["engine"]) == ("done", "fast")
    assert abs(found["area"] - found["added_mass"]) <= found["area_error"]
    assert found["area_error"] <= tolerance * found["area"]


@pytest.mark.sanitize
@pytest.mark.parametrize("rows", [
    [(0, 0, 1), (2.01, 0, 1), (5.02, 0, 2), (7.525, 0, 0.5)], [(0, 0, 1), (101.01, 0, 100)],
    [(0, 0, 1), (2.01, 0, 1), (1.005, 1.005 * ROOT3, 1), (1.005, -1.005 * ROOT3, 1)],
    [(0, 0, 1), (2.01, 0, 1), (0, 2.01, 1), (2.01, 2.01, 1)]],
    ids=["line", "tiny", "diamond", "square"])
def test_gaps_of_a_hundredth(rows):
    assert_within_estimate(area(cylinders=save_table(rows), tolerance=1e-8), 1e-8)


@pytest.mark.parametrize("r,angle", [(2.01, 0), (2.01, 1e-9), (2.001, 0), (2.002, 1)])
def test_a_close_pair_as_a_table_is_the_pair(r, angle):
    dx, dy = r * np.cos(angle), r * np.sin(angle)
    table = save_table([(0, 0, 1), (-dx, dy, 1)])
    found, pair = area(cylinders=table), area(dx=dx, dy=dy, engine="fast")
    assert found["area"] == pytest.approx(pair["area"], 1e-10)
    assert abs(found["mixing"] - pair["mixing"]) <= found["mixing_error"] + pair["mixing_error"]
    assert columns("mixing", cylinders=table, distance=[1, 1e4])["mixing"] == pytest.approx(
        columns("mixing", dx=dx, dy=dy, distance=[1, 1e4])["mixing"], 1e-6)
    keys = dict(at=(-dx / 2 + 0.005 * dy, dy / 2 + 0.005 * dx), distance=3, tolerance=1e-8)
    assert columns("displacement", cylinders=table, **keys)["shift_x"] == pytest.approx(
        columns("displacement", dx=dx, dy=dy, **keys)["shift_x"], 1e-8)


def chain(seed):
    """Up to four circles, each a hundredth of the smaller radius from an earlier one."""
    draw = np.random.default_rng(seed)
    places, radii = [0j], [1.0]
    while len(radii) < 2 + seed % 3:
        k, radius = draw.integers(len(radii)), draw.choice([1, 10 ** draw.uniform(-1.3, 1.3)])
        angle = draw.choice([0, np.pi, 10 ** draw.uniform(-15, -2), draw.uniform(0, 7)])
        apart = radius + np.array(radii) + 0.01 * np.minimum(radius, radii)
        place = places[k] + apart[k] * np.exp(1j * angle)
        if np.all(np.abs(place - np.array(places)) > apart * (1 - 1e-12)):
            places, radii = [*places, place], [*radii, radius]
    return np.c_[np.real(places), np.imag(places), radii]


HARD_CHAINS = [164, 413,  # a small circle that lies in the gap between two others
               122, 433, 575,  # dividing heights that differ by a few hundred roundings
               83,  # a path that leaves the mouth of a gap
               348]  # a small circle, whose scale lies within a panel


@pytest.mark.parametrize("seeds", [[*range(18), *HARD_CHAINS],
                                   pytest.param(range(1800), marks=pytest.mark.long)])
def test_random_narrow_gaps(seeds):
    def one(seed):
        return area(cylinders=save_table(chain(seed), f"{seed}.csv"), tolerance=1e-8)

    for found in on_all_cores(one, seeds):
        assert_within_estimate(found, 1e-8)


def test_a_school_has_the_same_bits_on_any_ranks():
    keys = dict(cylinders=save_table(random_school(150)), tolerance=1e-8)
    run("sweep", output="one.h5", **keys)
    run("sweep", output="three.h5", ranks=3, **keys)
    assert_same_bits("one.h5", "three.h5")
    assert load_sweep("one.h5").error.max() < 1e-8


def test_a_schools_short_passage_gives_its_added_mass():
    table = save_table(random_school(25))
    short = columns("mixing", cylinders=table, distance=1e-7)["mixing"] / 1e-7
    assert short == pytest.approx(area(cylinders=table)["added_mass"], 1e-6)


def test_thousands_of_bodies_have_a_field():
    rows = random_school(1200)
    table = save_table(rows)
    wall = rows[7, 0] + 1 + 1e-13, rows[7, 1]
    found = columns("velocity", cylinders=table, at=wall, tolerance=1e-8)
    assert found["u"] == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("count, version", [(2500, 1), (2501, 2), (10000, 2)])
def test_a_sweep_file_holds_any_school(count, version):
    """The rows are squeezed until they overlap, so that there is nothing to compute."""
    rows = np.c_[3.0 * np.indices((100, 100)).reshape(2, -1).T, np.ones(10000)][:count]
    keys = dict(dx=1, dy="0.1,0.2", profiles="no", output="map.h5")
    for _ in ("makes it", "finds it finished"):
        run("sweep", cylinders=save_table(rows), **keys)
    status = record("status", "map.h5")
    assert (status["format_version"], status["cylinders"], status["overlap"]) == (version, count, 2)
    assert np.array_equal(load_sweep("map.h5").cylinders, rows)
    rows[-1, 0] += 1
    *notes, cause = messages(run("sweep", code=2, cylinders=save_table(rows), **keys)).splitlines()
    assert f"in row {count}" in cause
    assert ["10000 circles may take minutes" in note for note in notes] == [True] * (count > 5000)


def test_a_sweep_file_holds_a_long_outline():
    def save(stretch):
        z = np.exp(2j * np.pi * np.arange(3000) / 3000)
        np.savetxt("oval.dat", np.c_[stretch * z.real, z.imag])

    keys = dict(outline="oval.dat", tilt="0deg,90deg", output="map.h5")
    save(2)
    run("sweep", **keys)
    found = load_sweep("map.h5")
    assert len(found.outlines) == 3000
    assert found.area[0, 1] == pytest.approx(4 * found.area[0, 0], 1e-6)
    save(2.1)
    assert "other settings" in run("sweep", code=2, **keys).stderr


def test_a_long_solve_for_velocities_is_announced():
    job = start("velocity", cylinders=save_table(random_school(500)), at="-5,-5")
    note = job.stderr.readline()
    job.kill()
    job.communicate()
    assert "MPFR field, and for 500 circles" in note and "with --engine fast it works in" in note


@pytest.mark.parametrize("bodies", [
    dict(dx=3, dy=1), dict(dx=2, dy=0), dict(separation=2.001, angle="1rad"), 4,
    pytest.param(30, marks=pytest.mark.slow),
    pytest.param([(0, 0, 1), (2.01, 0, 1)], marks=pytest.mark.slow),
    [(0, 0, 1e-3), (1e3, 5, 1e-3)], [(0, 0, 1e4), (3e4, 1e4, 1e3)]],
    ids=str)
def test_the_fast_engine_prints_the_digits_of_a_velocity_that_are_right(bodies):
    keys = bodies if isinstance(bodies, dict) else dict(
        cylinders=save_table(random_school(bodies) if isinstance(bodies, int) else bodies))
    last = columns("cylinders", engine="fast", **keys)[-1]
    steps = last["radius"] * np.r_[0, 1.0001, -1.003, np.random.default_rng(1).uniform(-3, 3, 9)]
    keys = dict(keys, x=last["x"] + steps, y=last["y"] + steps, format="csv")
    quick, precise = run("velocity", engine="fast", **keys), run("velocity", **keys)
    assert "engine = fast works in double precision" in quick.stderr
    assert run("velocity", engine="fast", digits=25, **keys).stdout == precise.stdout
    assert run("velocity", engine="auto", **keys).stdout == precise.stdout
    for row, wanted in zip(quick.stdout.splitlines()[1:], precise.stdout.splitlines()[1:]):
        for text, value in zip(row.split(",")[2:], map(float, wanted.split(",")[2:])):
            assert (text == "nan") == np.isnan(value)
            if text != "nan":
                digits = len(text.split(".")[1].split("e")[0])
                assert digits >= 9
                assert abs(float(text) - value) <= 10. ** -digits * max(1, abs(value))


@pytest.mark.slow
def test_the_distribution_of_a_school_is_done_and_within_its_bound():
    shifts = np.linspace(0, 12, 40)
    rows = random_school(20)
    fine, rough = (Flow.cylinders(rows, tolerance=each).distribution(8, 5e-4, shifts)
                   for each in (1e-5, 1e-3))
    assert rough.status == fine.status == "done"
    assert np.abs(rough.pdf - fine.pdf).max() < rough.pdf_error + fine.pdf_error


def test_the_limit_of_shapes():
    grid = 3 * np.indices((101, 100)).reshape(2, -1).T
    assert "limit is 1000" in refusal("area", cylinders=save_table(grid[:1001]), aspect=0.5)
