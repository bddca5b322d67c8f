"""Any number of cylinders."""
import math
import random
from pathlib import Path

import numpy as np
import pytest
from runs import (DATA, DONE, ENGINES, OVERLAP, ROOT, area, columns, datasets,
                  on_all_cores, reference, refusal, run, save_table)


def table(name):
    return DATA / "arrangements" / f"{name}.csv"


@pytest.mark.parametrize("engine", ENGINES)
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
    assert area(cylinders=table("unequal_pair"), model=model,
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


@pytest.mark.sanitize
@pytest.mark.parametrize("text", [
    "0,0,1\n-2.5,1.5,1", "0 0\n-2.5  1.5\n", "X;Y\n0;0\n-2,5;1,5\n;\n",
    "My school, 2 fish\n\nRadius\tY\tx\n1\t0\t0\n1\t1,5\t\u22122,5\n",
    '"x","y","radius"\r\n"0","0","1"\r\n,,\r\n"-2.5","1.5","1"\r\n',
    'x,y\n0,0\n"-2,5","1,5"\n', "# y x\n0.0e+00 0.0e+00\n1.5e+00 -2.5e+00\n",
    "% saved\n   0.0000000e+00   0\n  -2.5000000e+00   1.5 # rear\n",
    ",x,y,r\n0,0,0,1\n1,-2.5,1.5,1\n", "\tx\ty\n0\t0\t0\n1\t-2.5\t1.5\n",
    "name, x (m), y (m)\nlead, 0, 0\nrear, -2.5, 1.5\n",
    "sep=;\n0;0;1\n-2,5;1,5;1", "0 0 1\n-2,5 1,5 1\n", "0, 0\n-2.5, 1.5,\n",
    "radius (mm)  y (mm)  x (mm)\n1 0 0\n1 1.5 -2.5\n", "# y [m] x [m]\n0 0\n1.5 -2.5\n",
    "# columns: y x\n0 0\n1.5 -2.5\n", "mass x y radius\n7 0 0 1\n7 -2.5 1.5 1\n",
    "A diamond school\n0 0 1\n-2.5 1.5 1\n",
    "x,,y\nm,,m\n0,,0\n-2.5,,1.5\n",
    "# the x and y of each fish\n0,0\n-2.5,1.5\n"])
def test_tables_as_people_save_them(text):
    for encoding in ("utf-8-sig", "utf-16"):
        Path("table").write_bytes(text.encode(encoding))
        found = columns("cylinders", cylinders="table", engine="fast")
        assert found[["x", "y", "radius"]].tolist() == [(0, 0, 1),
                                                        (-2.5, 1.5, 1)]


@pytest.mark.sanitize
@pytest.mark.parametrize("text,cause", [
    ("x,y\n0,0\n\n5,5\n0,1\n", "rows 1 and 3 (lines 2 and 5) overlap"),
    ("".join(f"{3 * i},0\n" for i in range(1001)), "limit of 1000"),
    ("0,0,1\n3,5,1,5,1\n", "table:2: 5 columns"), ("", "no cylinders"),
    ("x,y,diameter\n0,0,2\n", "'diameter' is unknown"),
    ("0,0,1\n5,5\n", "table:2: radius"), ("0,0,0\n", "radius = 0"),
    ("0,O,1\n5,5,1\n", "table:1: y"), ("O,0\n5,5\n", "table:1: x"),
    ("0,0\n5,nan\n", "finite"), ("x;y\n1.234;0\n5,5;0\n", "ambiguous"),
    ("0,0\n#DIV/0!,5\n", "table:2: #DIV/0!"), ("#WERT!;5\n0;0", "spreadsheet"),
    ("radius_m,x_m,y_m\n1,5,2\n", "not understood"), ("# r_i x_i y_i\n1 5 2", "header"),
    ("Index,East,North\n1,5,2\n", "header"), ("# x_c y_c diameter\n0 0 2", "header"),
    ("# x y diameter (cm)\n0 0 2", "diameter"), ("# sizes are diameters\n0 0 2", "header"),
    ("x (m),y (m),r (mm)\n0,0,2", "(m) and (mm) differ"), ("x,y\nm,cm\n0,0", "differ"),
    ("0,1,2\n5.0,5.0,1.0\n", "table:1: this may be"),
    ("x\ty\tradius\tid\n\t9\t1\t2\n", "table:2: x"),
    ("x,z\n0,0\n", "header"), ("x,y,x\n0,0,1\n", "twice")])
def test_a_bad_table_is_named(text, cause):
    Path("table").write_text(text)
    assert cause in refusal("area", cylinders="table")
