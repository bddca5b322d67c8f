"""`radius` as an axis of a sweep."""
from pathlib import Path

import numpy as np
import pytest
from runs import DONE, OVERLAP, area, datasets, record, refusal, run

from darwindrift.sweep import load_sweep

RADII = [0.25, 1, 1.25]


@pytest.mark.parametrize("keys", [
    dict(cylinders="places.csv"), dict(cylinders="places.csv", aspect=0.5), dict(dx=3, dy=1),
    dict(separation=3, angle="20deg", aspect=0.5), dict(dimensions=3, dx=3, dy=1),
    dict(spheres="places.csv")], ids=str)
def test_each_cell_is_the_flow_of_that_radius(keys):
    Path("places.csv").write_text("x,y,z\n0,0,0\n3,1,0\n0,4,0\n")
    name = "volume" if keys.keys() & {"spheres", "dimensions"} else "area"
    keys = dict(keys, tolerance=1e-3, engine="fast")
    run("sweep", radius=RADII, output="map.h5", **keys)
    found = datasets("map.h5")
    assert found["radius"].tolist() == RADII and np.all(found["status"] == DONE)
    assert found[name].tolist() == [record(name, radius=radius, **keys)[name] for radius in RADII]


def test_a_lone_circle_drags_its_own_area():
    run("sweep", radius=RADII, output="map.h5")
    sweep = load_sweep("map.h5")
    np.testing.assert_allclose(sweep.area[0], np.pi * np.square(RADII), rtol=1e-10)
    np.testing.assert_allclose(sweep.area_ratio, 1, rtol=1e-10)
    assert np.isnan(sweep.own_area)


def test_a_pair_of_any_radius_is_the_unit_pair_scaled():
    run("sweep", dx=[1.5, 3], dy=0.5, radius=[0.5, 1], output="map.h5")
    found = datasets("map.h5")
    assert found["status"].tolist() == [[DONE, DONE], [OVERLAP, DONE]]
    assert found["area"][0, 0] == pytest.approx(area(dx=3, dy=1)["area"] / 4, rel=2e-10)
    assert "radius was" in refusal("sweep", dx=[1.5, 3], dy=0.5, radius=[0.5, 2], output="map.h5")


def test_a_table_with_sizes_has_no_such_axis():
    Path("sized.csv").write_text("x,y,radius\n0,0,1\n3,1,1\n")
    assert "radius" in refusal("sweep", cylinders="sized.csv", radius=RADII, output="map.h5")
    assert "only sweep takes a list" in refusal("area", dx=3, dy=1, radius=RADII)
