"""Pairs against the reference tables, exact results and Darwin's theorem."""
import math
import random
from decimal import Decimal

import mpmath
import numpy as np
import pytest
from runs import (ENGINES, area, columns, on_all_cores, record, reference,
                  run)


def polar(row):
    return dict(separation=row["r"], angle=row["angle_deg"] + "deg")


def assert_right(result, exact, tolerance=1e-10):
    error = abs(result["area"] - exact)
    assert result["status"] == "done" and error <= tolerance * exact, result
    assert error <= 10 * result["area_error"], result


@pytest.mark.parametrize("engine", [pytest.param("cvode", marks=pytest.mark.slow), "fast"])
def test_every_reference_area(engine):
    rows = reference("pair_area")
    results = on_all_cores(lambda r: area(engine=engine, **polar(r)), rows)
    for row, result in zip(rows, results):
        assert_right(result, float(row["area"]))
        assert result["added_mass"] == pytest.approx(float(row["area"]), 3e-14)
        if row["kind"] == "regular":
            assert result["engine"] == engine


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.slow
def test_regular_areas_to_twelve_digits(engine):
    rows = [r for r in reference("pair_area") if r["kind"] == "regular"]
    results = on_all_cores(
        lambda r: area(engine=engine, tolerance=1e-12, **polar(r)), rows)
    for row, result in zip(rows, results):
        assert_right(result, float(row["area"]), 1e-12)


@pytest.mark.parametrize("engine", ENGINES)
def test_reference_drifts_and_mixing(engine):
    for row in reference("pair_drift"):
        found = columns("profile", y_inf=row["y_inf"], engine=engine,
                        **polar(row))
        assert found["xi"][0] == pytest.approx(float(row["xi"]), 1e-10, 0)
    for row in reference("pair_mixing"):
        found = area(engine=engine, **polar(row))
        assert found["mixing"] == pytest.approx(float(row["mixing"]), 1e-8)
        assert 0 < found["mixing_error"] < 3e-8 * found["mixing"]


@pytest.mark.sanitize
@pytest.mark.parametrize("digits", (16, 25, 30))
def test_reference_velocities(digits):
    for row in reference("pair_velocity"):
        text = run("velocity", dx=row["dx"], dy=row["dy"], digits=digits,
                   at=f"{row['x']},{row['y']}", format="csv").stdout
        for name, found in zip("uv", text.splitlines()[1].split(",")[2:]):
            exact = Decimal(row[name])
            allowed = Decimal(10) ** -digits * max(1, abs(exact))
            assert abs(Decimal(found) - exact) <= allowed


@pytest.mark.parametrize("dx,dy", [(3, 1), (2.01, 0.125), (1, 1000)])
@pytest.mark.slow
def test_a_thousand_digits_against_images(dx, dy):
    text = run("velocity", dx=dx, dy=dy, at="0.5,1", digits=1000,
               format="csv").stdout
    with mpmath.workdps(1020):
        r = mpmath.hypot(dx, dy)
        turn, q = mpmath.mpc(dx, dy) / r, mpmath.exp(-mpmath.acosh(r / 2))
        s, total, power, n = (1 / q - q) / 2, 0, q, 1
        w = mpmath.mpc(0.5 + mpmath.mpf(dx) / 2, 1 - dy / 2) * turn
        while power > mpmath.mpf(10) ** -508:
            size = (2 * s / (1 / power - power)) ** 2
            at2 = size + s * s
            total -= (2 * size * (-turn if n % 2 else turn.conjugate())
                      * (w * w + at2) / (w * w - at2) ** 2)
            power, n = power * q, n + 1
        u, v = map(mpmath.mpf, text.splitlines()[1].split(",")[2:4])
        assert abs(mpmath.mpc(u, -v) - total * turn) < mpmath.mpf(10) ** -1000


def test_the_extremes_at_contact():
    for angle, exact in (("0", math.pi ** 2 / 6), ("90deg", math.pi ** 2 / 3)):
        found = area(separation=2, angle=angle)
        assert_right(found, 2 * math.pi * (exact - 1))
        assert found["mixing"] is None


def random_cell(seed):
    chance = random.Random(seed)
    kind, x = chance.random(), chance.random()
    angle = (0 if kind < 0.2 else 10 ** (-14 * x) if kind < 0.45 else
             math.pi / 2 if kind < 0.55 else
             math.pi / 2 - 10 ** (-10 * x) if kind < 0.7 else 2 * math.pi * x)
    return dict(separation=2 + 10 ** chance.uniform(-8, 4),
                angle=f"{angle!r}rad")


@pytest.mark.parametrize(
    "count", [16, pytest.param(2000, marks=pytest.mark.long)])
@pytest.mark.parametrize("engine", ENGINES)
def test_random_cells(count, engine):
    results = on_all_cores(lambda seed: area(code=(0, 3), engine=engine, **random_cell(seed)),
                           range(count))
    assert {r["engine"] for r in results} == {engine}
    errors = np.array([abs(r["area"] - r["added_mass"]) for r in results])
    print("worst error", max(errors / [r["area"] for r in results]),
          "worst error over its estimate",
          max(errors / [r["area_error"] for r in results]))
    assert [random_cell(seed) for seed, r in enumerate(results)
            if r["status"] != "done"] == []
    for result in results:
        assert_right(result, result["added_mass"])


@pytest.mark.parametrize("cell", [
    dict(separation=1e6, angle=0), dict(separation=1e6, angle="1e-5deg"),
    dict(separation=1e12, angle="45deg"), dict(separation=3, angle="-700deg"),
    dict(separation=2.00000000000002, angle=0), dict(dx=1.2, dy=-1.6),
    dict(separation=2, angle="89.9999deg"), dict(dx=1, dy=1.8),
    dict(separation=2.0000002, angle="85deg"), dict(dx=1e-300, dy=2)], ids=str)
def test_corners(cell):
    result = area(**cell)
    assert_right(result, result["added_mass"])
    assert result["evaluations"] < 400000


@pytest.mark.parametrize("separation,angle", [(3245, 1.7e-14), (8234, 3e-11), (1210, 3.5e-13)])
def test_a_distant_pair_nearly_in_tandem(separation, angle):
    """Its dividing heights are little further apart than the rounding of its length."""
    pair = dict(separation=separation, angle=f"{angle}rad")
    result = area(engine="fast", **pair)
    assert result["engine"] == "fast"
    assert_right(result, result["added_mass"])
    fast, cvode = (columns("profile", y_inf=[-1e-12, 3e-12], tolerance=0.5, engine=engine, **pair)
                   for engine in ("fast", "cvode"))
    assert (abs(fast["xi"] - cvode["xi"]) <= fast["xi_error"] + cvode["xi_error"]).all()


@pytest.mark.parametrize("engine", ENGINES)
def test_a_distant_tandem_is_two_single_cylinders(engine):
    k2 = mpmath.mpf(4) / (4 + 0.1 ** 2)
    single = 2 / k2 ** 0.5 * ((1 - k2 / 2) * mpmath.ellipk(k2)
                              - mpmath.ellipe(k2))
    found = columns("profile", separation=10000, angle=0, y_inf=0.1,
                    engine=engine)
    assert found["xi"][0] == pytest.approx(2 * float(single), 1e-7)


@pytest.mark.sanitize
@pytest.mark.parametrize("cell", [
    dict(dx=3, dy=1), dict(dx=-2, dy=-2), dict(dx=2.3, dy=1e-9, engine="fast"),
    dict(dx=2, dy=0, tolerance=1e-6)], ids=str)
def test_the_profile_adds_up_to_the_area(cell):
    nodes, whole = columns("profile", **cell), area(**cell)
    assert len(nodes) == whole["nodes"]
    assert np.all(np.diff(nodes["y_inf"]) >= 0)
    assert np.all(nodes["offset"] != 0)
    assert nodes["weight"] @ nodes["xi"] == pytest.approx(whole["area"], 1e-11)
    nearest = np.abs(nodes["y_inf"] - nodes["offset"]
                     - np.c_[whole["dividing_heights"]]).min(axis=0)
    assert np.all(nearest <= 1e-15 * (1 + np.abs(nodes["y_inf"])))
    for node in nodes[np.abs(nodes["offset"]) > 1e-6][::7]:
        flow = record("velocity", dx=cell["dx"], dy=cell["dy"],
                      at=[0, node["y0"]])
        assert -flow[0]["psi"] == pytest.approx(node["y_inf"], 1e-13, 1e-13)


@pytest.mark.parametrize("cell", [
    dict(separation=3, angle="45deg"),
    dict(dx=1, dy=1.8, engine="fast"), dict(dx=0.5, dy=3, engine="fast"),
    dict(dx=3, dy=0, engine="fast", paper_reach=20, paper_eta=1e-3),
    dict(dx=2.001, dy=0, paper_step=0.3), dict(dx=0, dy=2, paper_step=0.3)],
    ids=str)
def test_the_papers_rule_ends_and_knows_its_error(cell):
    found = area(rule="paper", code=3, **{"paper_step": 0.05, **cell})
    error = abs(found["area"] - found["added_mass"])
    assert found["status"] == "inexact" and error < 0.03 * found["area"]
    assert error < found["area_error"] < 100 * error


def test_the_papers_rule_misses_no_peak():
    chance = random.Random(4)
    cells = [(4.25, 3.25, step) for step in (0.1, 0.03, 0.01)] + [
        (chance.uniform(0, 8), chance.uniform(2.2, 8), chance.choice((0.3, 0.1, 0.03)))
        for _ in range(60)]
    for dx, dy, step in cells:
        found = area(rule="paper", code=3, engine="fast", dx=dx, dy=dy, paper_step=step)
        error = abs(found["area"] - found["added_mass"])
        assert error < min(found["area_error"], step * found["area"] / 10), (dx, dy, step)


def test_the_papers_rule_is_as_printed():
    nodes = np.sort(columns("profile", dx=0.5, dy=3, rule="paper", code=3,
                            engine="fast"), order="y0")
    half = math.sqrt(0.75)
    ends = [-201 - 1e-8, -1 - 1e-8, 1 + 1e-8, 3 - half - 1e-8,
            3 + half + 1e-8, 203 + half + 1e-8]
    for first, last in zip(ends[::2], ends[1::2]):
        part = nodes[(nodes["y0"] > first - 1e-12)
                     & (nodes["y0"] < last + 1e-12)]
        assert part["y0"][[0, -1]] == pytest.approx([first, last], 1e-14)
        assert np.max(np.abs(np.diff(np.log(part["xi"])))) < 0.0101


def test_the_finest_tolerance_ends():
    found = area(dx=3, dy=1, tolerance=1e-14, code=(0, 3))
    error = abs(found["area"] / found["added_mass"] - 1)
    assert error < 1e-13 and (found["status"] == "inexact" or error <= 1e-14)
