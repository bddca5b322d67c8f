"""What status and export tell of a sweep."""
import os

import h5py
import pytest
from runs import INEXACT, record, run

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
