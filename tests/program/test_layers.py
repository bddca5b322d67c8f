"""The check of the layers, which `make lint` runs, finds what it is meant to."""
import pytest

from tools.check_layers import faults


@pytest.mark.parametrize("name, other, cause", [
    ("sweep/cell", "streamline/path/request", "the frame must know nothing of streamline"),
    ("api/measure", "tracer/plugin", "the frame must know nothing of tracer"),
    ("job/runner", "streamline/flow/flow", "the frame must know nothing of streamline"),
    ("tracer/path/engine", "streamline/flow/flow", "another family must know nothing"),
    ("streamline/measure/trace", "tracer/path/engine", "another family must know nothing"),
    ("streamline/flow/flow", "streamline/path/path", "a higher layer"),
    ("streamline/path/cvode/start", "streamline/path/simd/start", "another engine's")])
def test_a_forbidden_dependence_is_found_by_its_header_or_by_its_symbols(name, other, cause):
    for found in (faults({name: {other}}, {}), faults({name: set()}, {name: {other}})):
        assert len(found) == 1 and cause in found[0]


def test_the_catalogue_may_include_only_a_familys_plugin():
    assert not faults({"catalogue/catalogue": {"streamline/plugin", "tracer/plugin"}}, {})
    assert "no interface" in faults({"catalogue/catalogue": {"streamline/flow/flow"}}, {})[0]
