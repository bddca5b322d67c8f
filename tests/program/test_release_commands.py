"""The command lines of a release still work, and print what they did."""
import csv
import json
import runpy
import shutil
import sys
import warnings
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from runs import DATA, run

from driftplot.cli import main

FORMS = ("text", "csv", "json")
LISTS = ("dividing_heights", "_range")
UNSTEADY = ("_error", "nodes", "evaluations", "worst_estimate", "file_bytes", "core_hours",
            "seconds_per_cell", "sampled_cells", "history")


def recorded(release, name):
    return json.loads((DATA / f"release-{release}" / name).read_text())


def take_files(release):
    shutil.copytree(DATA / f"release-{release}", ".", dirs_exist_ok=True)


COLUMNS = recorded("1.0", "printed.json")
# Each line's exit code, its tolerance, and the summary of what it printed. For a sweep that is what
# export then printed.
PRINTED = recorded("1.1", "printed.json")
# The release rounded this one down, to ...356. The closed form gives 0.27884644107235651.
PRINTED["velocity --aspect 0.5 --tilt 30deg --at 1,1"]["columns"]["v"] = "2.78846441072357e-01"


def json_words(name, value):
    assert isinstance(value, list) == name.endswith(LISTS), name
    items = value if isinstance(value, list) else [value]
    assert name == "history" or not any(isinstance(v, str) and is_number(v) for v in items), name
    return " ".join("null" if item is None else str(item) for item in items)


def read_table(text, form, command):
    """Each column's cells, as texts."""
    lines, is_one = text.splitlines(), command in ("area", "status", "sweep")
    if form == "json":
        found = json.loads(text, parse_float=Decimal)
        assert isinstance(found, dict if is_one else list)
        rows = [found] if is_one else found
        return {name: [json_words(name, row[name]) for row in rows] for name in rows[0]}
    if form == "text" and is_one:
        return {name: [" ".join(words)]
                for name, *words in (line.split() for line in lines if line[0] != " ")}
    assert text.startswith("#") == (form == "text")
    names, *rows = csv.reader(lines) if form == "csv" else (x.lstrip("#").split() for x in lines)
    assert all(len(row) == len(names) for row in rows)
    return dict(zip(names, zip(*rows)))


def summary(words, table):
    """What a release promises of each column: where it chose the points, only what they make."""
    def numbers(name):
        return np.array(table[name], float)

    def texts(values):
        return [f"{value:.12g}" for value in values]

    found = {name: [] if name.endswith(UNSTEADY) else cells for name, cells in table.items()}
    if words[0] == "walls":
        points, body = numbers("x") + 1j * numbers("y"), numbers("body")
        walls = {number: points[body == number] for number in body}
        found.update(body=texts(walls), x=[], y=[])
        for wall in walls.values():
            found["x"] += texts([wall.real.min(), wall.real.max()])
            found["y"] += texts([wall.imag.min(), wall.imag.max()])
    elif "weight" in table:
        found = {**dict.fromkeys(table, []), "weight": texts([numbers("weight") @ numbers("xi")])}
    elif words[0] == "trace" and "--points" in words:
        found.update(t=[], x=[], y=[])
    return {name: " ".join(cells) for name, cells in found.items()}


def is_number(word):
    try:
        float(word)
    except ValueError:
        return False
    return True


def agrees(new, old, tolerance, form):
    """Both may be off by the tolerance, which for small values is one of the bodies' size."""
    if not is_number(old):
        return new == old
    if not Decimal(old).is_finite():
        return new == ("null" if form == "json" else old)
    return is_number(new) and Decimal(new).is_finite() and (
        abs(Decimal(new) - Decimal(old)) <= 2 * Decimal(tolerance) * max(abs(Decimal(old)), 1))


def check_printed(words, form, expected, code):
    found = summary(words, read_table(run(*words, format=form, code=code).stdout, form, words[0]))
    assert list(found)[:len(expected["columns"])] == list(expected["columns"])
    for name, cells in expected["columns"].items():
        # The mixing of an area is held to 100 times the tolerance.
        tolerance = expected["tolerance"] * (100 if name == "mixing" and "area" in found else 1)
        new, old = found[name].split(), cells.split()
        assert len(new) == len(old) and all(
            agrees(*pair, tolerance, form) for pair in zip(new, old)), (form, name, new, old)


@pytest.mark.sanitize
@pytest.mark.parametrize("line", COLUMNS)
def test_a_command_of_1_0_prints_its_columns_first(line):
    take_files("1.0")
    for form in FORMS:
        names = list(read_table(run(*line.split(), format=form).stdout, form, line.split()[0]))
        assert names[:len(COLUMNS[line])] == COLUMNS[line]


def lines_and_forms():
    """But for the first line of each command, text, JSON and costly passages are slow tests."""
    seen = set()
    for line, expected in PRINTED.items():
        command = line.split()[0]
        has_table = "columns" in expected and (command != "sweep" or "--dry-run" in line)
        for form in FORMS if has_table else [None]:
            is_slow = command in seen and (form in ("text", "json") or (
                "--distance" in line and command != "displacement"))
            yield pytest.param(line, form, marks=[pytest.mark.slow] * is_slow)
        seen.add(command)


@pytest.mark.parametrize("line, form", list(lines_and_forms()))
def test_a_command_of_1_1_prints_its_columns_first_with_the_same_numbers(line, form):
    take_files("1.1")
    words, expected = line.split(), PRINTED[line]
    if form:
        check_printed(words, form, expected, expected["code"])
    else:
        assert run(*words, code=expected["code"]).stdout == expected.get("printed", "")
        if "columns" in expected:
            check_printed(["export", words[words.index("--output") + 1]], "csv", expected, 0)
    if "--report" in words:
        assert Path("report.txt").read_text().split()[:2] == expected["report"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:note")
@pytest.mark.parametrize("line", recorded("1.1", "plots.json"))
def test_a_picture_of_1_1_is_drawn(line, monkeypatch):
    """These have all subcommands and flags of drift-plot, and so those of 1.0."""
    take_files("1.1")
    words = line.split()
    if "--contact" in words:
        run("sweep", dx=[0, 1, 2, 3], dy=[0, 1, 2, 3], engine="fast", output="map.h5")
        run("sweep", separation=2, angle="linspace(0,90deg,4)", engine="fast", output="contact.h5")
    monkeypatch.setattr(sys, "argv", ["drift-plot", *words])
    monkeypatch.setattr(warnings, "formatwarning", warnings.formatwarning)
    with pytest.raises(SystemExit) as ended:
        runpy.run_module("driftplot", run_name="__main__")
    assert ended.value.code == 0
    output = Path(words[words.index("--output") + 1])
    marks = {".png": b"PNG", ".pdf": b"%PDF", ".svg": b"<svg", ".gif": b"GIF"}
    assert marks[output.suffix] in output.read_bytes()[:400]


@pytest.mark.filterwarnings("ignore::darwindrift.DriftNote")
@pytest.mark.parametrize("line", ["paths path.conf", "paths heights.conf",
                                  "animation path.conf --frames 2",
                                  "displacement point.conf --distance 1 --tolerance 1e-3"])
def test_a_settings_file_for_a_command_serves_a_picture(line):
    take_files("1.1")
    Path("point.conf").write_text(Path("pair.conf").read_text() + "at = 5, 5\n")
    output = Path("picture.gif" if "animation" in line else "picture.png")
    assert main([*line.split(), "--dpi", "30", "--output", output.name]) == 0
    assert output.stat().st_size > 1000
