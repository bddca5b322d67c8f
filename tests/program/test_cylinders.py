"""Any number of cylinders."""
import math
import random

import numpy as np
import pytest
from runs import (DATA, DONE, ENGINES, OVERLAP, ROOT, area, columns, datasets,
                  on_all_cores, reference, refusal, run, save_table)


def table(name):
    return DATA / "arrangements" / f"{name}.csv"


@pytest.mark.parametrize("engine", [pytest.param("cvode", marks=pytest.mark.slow), "fast"])
def test_reference_areas(engine):
    rows = reference("arrangement_area")
    results = on_all_cores(
        lambda r: area(cylinders=table(r["arrangement"]), engine=engine), rows)
    for row, found in zip(rows, results):
        heights = [float(h) for h in row["dividing_heights"].split()]
        assert found["engine"] == engine
        assert found["area"] == pytest.approx(float(row["area"]), 1e-10)
        assert found["dividing_heights"] == pytest.approx(heights, abs=1e-12)
    assert results[0]["mixing"] == pytest.approx(4.740129131, 1e-9)
    assert results[0]["area_ratio"] == pytest.approx(1, 1e-10)


@pytest.mark.parametrize("engine", ENGINES)
def test_reference_drifts(engine):
    for row in reference("arrangement_drift") + reference("single_drift"):
        found = columns("profile", y_inf=row["y_inf"], engine=engine,
                        cylinders=table(row.get("arrangement", "single")))
        assert found["xi"][0] == pytest.approx(float(row["xi"]), 1e-10, 0)


def assert_same_flow(one, other, models):
    results = [area(engine="fast", model=model, **cell)
               for model, cell in zip(models, (one, other, other))]
    for found in results[1:]:
        for key in ("area", "added_mass_xy", "added_mass_yy",
                    "dividing_heights"):
            assert found[key] == pytest.approx(results[0][key], 1e-10, 1e-12)
    speeds = [columns("velocity", model=model, x="-9,0.2,3", y="-4,6", **cell)
              for model, cell in zip(models, (one, other, other))]
    for found in speeds[1:]:
        for key in ("u", "v", "psi"):  # prime prints about 12 digits
            assert found[key] == pytest.approx(speeds[0][key], 1e-12, 1e-12)


@pytest.mark.sanitize
@pytest.mark.parametrize("dx,dy", [(3, 0), (2.5, 1), (-0.5, 2.2), (20, 7)])
def test_three_models_agree_on_a_pair(dx, dy):
    pair = save_table([(0, 0, 1), (-1, 1, 1)])
    assert_same_flow(dict(dx=dx, dy=dy), dict(dx=dx, dy=dy, cylinders=pair),
                     ("elliptic", "series", "prime"))
    assert (area(dx=dx, dy=dy, engine="fast") == area(
        dx=dx, dy=dy, engine="fast", cylinders=pair, model="elliptic"))


@pytest.mark.parametrize("name", ["triangle", "diamond", "mixed_five"])
def test_two_models_agree_on_more(name):
    cell = dict(cylinders=table(name))
    assert_same_flow(cell, cell, ("series", "prime"))


@pytest.mark.sanitize
@pytest.mark.parametrize("model", ["series", "prime"])
def test_either_model_serves_the_default_engine(model):
    assert area(cylinders=table("unequal_pair"), model=model, engine="cvode",
                tolerance=1e-7)["engine"] == "cvode"


def random_arrangement(seed, gap=0.1, measure=max):
    """Half the gaps are the least allowed, and some cylinders are in line."""
    chance = random.Random(seed)
    ratio = 10 ** chance.uniform(0, 4)
    cylinders, count = [(0, 0, 1)], chance.randint(2, 5)
    while len(cylinders) < count:
        radius = ratio ** -(1 if len(cylinders) == 1 else chance.random())
        x, y, other = chance.choice(cylinders)
        angle = chance.choice([0, math.pi / 2, *2 * [chance.uniform(0, 7)]])
        reach = radius + other + gap * measure(radius, other) * chance.choice(
            [1.0001, 30 ** chance.random()])
        x, y = x + reach * math.cos(angle), y + reach * math.sin(angle)
        if all(math.hypot(x - p, y - q) >= radius + a + gap * measure(radius, a)
               for p, q, a in cylinders):
            cylinders.append((x, y, radius))
    return np.array(cylinders)


@pytest.mark.parametrize("seed", range(25))
def test_random_arrangements_and_their_symmetries(seed):
    def drift_area(cylinders):
        return area(cylinders=save_table(cylinders), engine="fast")["area"]

    cylinders = random_arrangement(seed)
    plain = drift_area(cylinders)
    for changed in (cylinders[::-1], cylinders + [31.7, -12.1, 0],
                    cylinders * [1, -1, 1], cylinders * [-1, 1, 1]):
        assert drift_area(changed) == pytest.approx(plain, 1e-10)
    for scale in (1e-3, 370):
        assert drift_area(cylinders * scale) == pytest.approx(
            plain * scale ** 2, 1e-10, 0)


@pytest.mark.parametrize("spacing", [2.1, 2.5])
def test_a_dense_school_is_done(spacing):
    side = 4 if spacing < 2.2 else 6
    school = [(-spacing * i, spacing * j, 1) for i in range(side) for j in range(side)]
    assert area(cylinders=save_table(school), engine="fast")["status"] == "done"


@pytest.mark.parametrize("gap", [1e-3, 1e-6])
@pytest.mark.parametrize("angle", [0, 0.7])
def test_a_tight_gap_is_right_or_inexact(gap, angle):
    cell = dict(separation=2 + gap, angle=f"{angle}rad", engine="fast")
    found = area(model="series", code=(0, 3), **cell)
    error = abs(found["area"] - area(tolerance=0.01, **cell)["added_mass"])
    assert found["status"] in ("done", "inexact")
    assert error < (1e-9 if found["status"] == "done"
                    else 10 * found["area_error"])


@pytest.mark.parametrize("name", ["line", "abreast", "diamond", "cloud"])
def test_the_examples(name):
    found = area(cylinders=ROOT / f"jobs/{name}.csv", engine="fast")
    assert found["engine"] == "fast"
    assert {"line": found["area_ratio"] < 1,
            "abreast": found["area_ratio"] > 1}.get(name, True)


def test_a_school_is_stretched_stored_and_checked():
    keys = dict(cylinders=save_table([(0, 0, 1), (-1, 1, 1), (-1, -1, 0.5)]),
                dx="0.5,3", dy="1,2", engine="fast", output="map.h5")
    run("sweep", **keys)
    found = datasets("map.h5")
    assert found["status"].tolist() == [[OVERLAP, DONE], [DONE, DONE]]
    stretched = save_table([(0, 0, 1), (-3, 2, 1), (-3, -2, 0.5)], "other")
    assert found["area"][1, 1] == area(cylinders=stretched,
                                       engine="fast")["area"]
    save_table([(0, 0, 1), (-1, 1, 1), (-1, -1, 0.6)])
    assert "0.5) in row 3 and is now (-1, -1, 0.6)" in refusal("sweep", **keys)
