"""What users of a release hold still works. Each made its own folder, tests/data/release-*."""
import json
import shutil

import h5py
import numpy as np
import pytest
from runs import BUILD, DATA, DONE, OVERLAP, PENDING, datasets, record, run, shell

RELEASE = DATA / "release-1.0"
PRINTED = json.loads((RELEASE / "printed.json").read_text())
FORMATS = {RELEASE: 1, DATA / "release-1.1": 2}
SWEEPS = {name: (line, version) for folder, version in FORMATS.items()
          for name, line in json.loads((folder / "sweeps.json").read_text()).items()}


@pytest.fixture(autouse=True)
def with_the_releases_files(in_own_folder):
    for folder in FORMATS:
        shutil.copytree(folder, ".", dirs_exist_ok=True)


def first_words(text):
    """The names of the columns, in any of the three formats."""
    if text[0] in "[{":
        found = json.loads(text)
        return list(found[0] if isinstance(found, list) else found)
    if text[0] == "#":
        return text.splitlines()[0].split()[1:]
    if "," in text.splitlines()[0]:
        return text.splitlines()[0].split(",")
    return [line.split()[0] for line in text.splitlines() if line[0] != " "]


@pytest.mark.sanitize
@pytest.mark.parametrize("line", PRINTED)
def test_a_released_command_prints_its_columns_first(line):
    for form in ("text", "csv", "json"):
        names = first_words(run(*line.split(), format=form).stdout)
        assert names[:len(PRINTED[line])] == PRINTED[line]


@pytest.mark.sanitize
@pytest.mark.parametrize("name", SWEEPS)
def test_a_half_finished_file_resumes_and_keeps_its_cells(name):
    before = datasets(name)
    kept = before["status"] != PENDING
    assert (before["status"] == DONE).any() and not kept.all()
    run("sweep", *SWEEPS[name][0].split(), output=name)
    after = datasets(name)
    assert after.keys() == before.keys() and np.isin(after["status"], (DONE, OVERLAP)).all()
    for key, values in before.items():
        if values.shape[:kept.ndim] == kept.shape:
            assert after[key][kept].tobytes() == values[kept].tobytes(), key
    status = record("status", name)
    assert status["worst_error"] < max(1e-6, status["tolerance"])


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_that_the_release_could_make_keeps_its_layout(name):
    line, version = SWEEPS[name]
    run("sweep", *line.split(), output="new.h5")
    with h5py.File(name) as old, h5py.File("new.h5") as new:
        assert new.attrs["format_version"] == version and set(new.attrs) == set(old.attrs)
        assert list(new) == list(old)
        for key in old:
            assert (new[key].dtype, new[key].shape[:2]) == (old[key].dtype, old[key].shape[:2])


def test_a_program_compiled_against_the_released_header_runs():
    printed = shell(f"cc user.c -L{BUILD} -ldrift -o user && LD_LIBRARY_PATH={BUILD} ./user")
    assert printed == (RELEASE / "user.txt").read_text()
    assert "libdrift.so.1" in shell("readelf -d user")
