"""Random bodies in random layouts are read back exactly or refused, and never misread."""
import warnings
from pathlib import Path

import numpy as np
import pytest
from layouts import random_outline, random_table

from darwindrift import Body, DriftError, Flow, Outline

CASES = 600


def walls_of_table(**keys):
    return np.concatenate(Flow.from_table("file", **keys).walls())


def walls_of_bodies(rows):
    return np.concatenate(Flow.bodies([Body(*row) for row in rows]).walls())


def walls_of_file(**keys):
    return np.concatenate(Flow(outline="file", curve="polygon", **keys).walls())


def walls_of_points(rows):
    return np.concatenate(Flow.bodies([Body(outline=Outline(rows, curve="polygon"))]).walls())


def check_layouts(make, read, expect, count, seed):
    refused = 0
    for k in range(count):
        case = make(np.random.default_rng([seed, k]))
        Path("file").write_bytes(case.text.encode(("utf-8", "utf-8-sig", "utf-16")[k % 3]))
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            try:
                found = read(**case.keys)
            except DriftError:
                refused += case.truth is not None
                continue
        said = " ".join(str(note.message) for note in notes).lower()
        assert case.truth is not None, (k, case)
        expected = expect(case.truth)
        assert found.shape == expected.shape and np.abs(found - expected).max() < 1e-13, (k, case)
        assert all(name in said for name in case.unused), (k, case)
    assert refused < 0.15 * count


KINDS = pytest.mark.parametrize("make,read,expect,share", [
    (random_table, walls_of_table, walls_of_bodies, 1),
    (random_outline, walls_of_file, walls_of_points, 0.5)], ids=["tables", "outlines"])


@KINDS
def test_no_layout_is_misread(make, read, expect, share):
    check_layouts(make, read, expect, int(share * CASES), 1)


@pytest.mark.long
@KINDS
def test_many_more_layouts(make, read, expect, share):
    check_layouts(make, read, expect, int(share * 30 * CASES), 2)
