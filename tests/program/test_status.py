"""What status and export tell of a sweep."""
import os

import h5py
import pytest
from runs import DONE, INEXACT, record, run, save_table

from darwindrift import Flow, open_sweep

PASSAGES = dict(dx=[3, 4], dy=1, distance=[1, 10], output="map.h5")


def reasons() -> list[str]:
    return [row["inexact_outputs"] for row in record("export", "map.h5")]


@pytest.mark.sanitize
def test_a_fourth_moment_that_overflows_is_shown() -> None:
    run("sweep", dx=[2.0001, 4], dy=0, distance="1,inf", output="map.h5", code=3)
    status = dict(line.split(None, 1) for line in run("status", "map.h5").stdout.splitlines())
    assert status["inexact"] == "1" and status["worst_estimate"] == "inf"
    assert status["inexact_outputs"] == "passage_fourth_moment"
    assert reasons() == ["none", "passage_fourth_moment", "none", "none"]
    assert list(record("export", "map.h5")[0])[-5:] == [
        "passage_mixing", "passage_mixing_error", "passage_fourth_moment",
        "passage_fourth_moment_error", "inexact_outputs"]


def test_each_output_is_judged_by_its_own_tolerance() -> None:
    """The area's is 1e-10, and that of the passages 1e-6."""
    run("sweep", **PASSAGES)
    assert record("status", "map.h5")["inexact_outputs"] == "none"
    with h5py.File("map.h5", "r+") as file:
        file["status"][...] = INEXACT
        file["added_mass"][0, 0] *= 1 + 1e-8
        file["passage_mixing_error"][0, 0, 1] = 2e-6 * file["passage_mixing"][0, 0, 1]
        error = 1e-3 * file["passage_fourth_moment"][0, 1, 0]
        file["passage_fourth_moment_error"][0, 1, 0] = error
    assert reasons() == ["area", "area|passage_mixing", "passage_fourth_moment", "none"]
    assert record("export", "map.h5")[2]["passage_fourth_moment_error"] == error
    status = record("status", "map.h5")
    assert status["worst_estimate"] == pytest.approx(1e-3)
    assert status["inexact_outputs"] == "area|passage_mixing|passage_fourth_moment"


@pytest.mark.sanitize
def test_json_keeps_utf_8_and_replaces_other_bytes() -> None:
    """The broken ones are Latin-1, overlong, a surrogate, beyond Unicode, and cut short."""
    valid = 'é λ 流 🐟 \U0010ffff "\\\t\x7f'
    broken = b" \xe9x \xe0\x80\xaf \xed\xa0\x80 \xf4\x90\x80\x80 \xff \xc3"
    run("sweep", dx=3, dy=1, engine="fast", output="map.h5",
        job=os.fsdecode(valid.encode() + broken))
    history = record("status", "map.h5")["history"]
    assert history.endswith("; job " + valid + broken.decode(errors="replace"))


@pytest.mark.filterwarnings("ignore")
def test_inexact_dividing_heights_lower_the_status_everywhere() -> None:
    """The area of a large body does not feel that a speck's gap is too narrow for the series."""
    rows = [(0, 0, 1), (0.3, 5, 1e-5), (0.3 + 2.00000001e-5, 5 + 1e-9, 1e-5)]
    keys = dict(cylinders=save_table(rows), tolerance=1e-7)
    found = record("area", code=3, **keys)
    assert found["area_error"] < 1e-7 * found["area"] and found["status"] == "inexact"
    assert Flow.cylinders(rows, tolerance=1e-7).area().status == "inexact"
    run("sweep", output="map.h5", code=3, **keys)
    assert record("export", "map.h5")[0]["status"] == "inexact"
    assert "dividing_heights" in reasons()[0].split("|")
    assert "dividing_heights" in record("status", "map.h5")["inexact_outputs"]
    assert "the area is inexact" not in run("area", code=3, **keys).stderr


def test_the_mixing_of_an_area_has_a_status() -> None:
    assert record("area", dx=3, dy=1, engine="fast")["mixing_status"] == "done"
    assert Flow.pair(3, 1, engine="fast").area().mixing_status == "done"
    run("sweep", dx=[3, 4], dy=1, engine="fast", output="map.h5")
    with h5py.File("map.h5", "r+") as file:
        file["mixing_error"][0, 1] = 2e-8 * file["mixing"][0, 1]
    assert reasons() == ["none", "mixing"]
    assert open_sweep("map.h5").mixing_status.values.tolist() == [[DONE, INEXACT]]
