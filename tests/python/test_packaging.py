"""The package as users get it: in new environments, away from the checkout. It needs PyPI."""
import base64
import email
import io
import json
import re
import sys
import zipfile
from pathlib import Path

import pytest
from PIL import Image
from runs import DRIFT, ROOT, reference, shell

pytestmark = [pytest.mark.build, pytest.mark.xdist_group("packaging")]
TOUR = ROOT / "analysis/examples/tour.ipynb"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A clone's wheel and source archive, and two environments: with PyPI's NumPy and Debian's."""
    folder = tmp_path_factory.mktemp("packaging")
    shell(f"""make -s -C '{ROOT}' dist DIST=$PWD/drift.tar.gz && mkdir source
        tar -xzf drift.tar.gz -C source --strip-components=1 && cd source
        git init -q && git add . && git -c user.name=test -c user.email=test@invalid commit -qm all
        make wheel PYTHON='{sys.executable}' && mv build/wheel/* .. && rm -rf build && cd ..
        '{sys.executable}' -m venv current && current/bin/pip install -q ./*.whl
        /usr/bin/python3 -m venv --system-site-packages debian""", folder)
    return folder


def try_out(wheel, made):
    """Returns the C libraries that it has loaded, beside PyPI's NumPy."""
    for environment in ("debian", "current"):
        tools = made / environment / "bin"
        said = shell(f"""{tools}/pip install -q --no-deps --force-reinstall {wheel}
                     {tools}/drift-plot --help
                     {tools}/python '{ROOT}/tests/support/trial.py'""")
    return [line for line in said.splitlines() if line.startswith("/")]


def test_the_wheel_carries_its_libraries(made):
    loaded = try_out(*made.glob("*.whl"), made)
    assert len(loaded) >= 4 and all("/site-packages/darwin" in path for path in loaded)


def test_the_metadata_lists_the_carried_licences_and_linux(made):
    wheel = zipfile.ZipFile(*made.glob("*.whl"))
    metadata = email.message_from_string(
        wheel.read(next(n for n in wheel.namelist() if n.endswith("/METADATA"))).decode())
    texts = [name.partition("/licenses/")[2] for name in wheel.namelist() if "/licenses/" in name]
    assert sorted(metadata.get_all("License-File")) == sorted(texts)
    assert metadata["Metadata-Version"] >= "2.4"  # from which on they lie in that folder
    assert all(name in " ".join(texts) for name in ("mpfr", "gmp", "sundials", "lapack", "LGPL-3"))
    statement = metadata.get_payload().partition("## Libraries that this wheel carries")[2]
    assert "| MPFR | LGPL-3.0-or-later |" in statement and "| SUNDIALS | BSD-3" in statement
    assert not metadata["License"] and not metadata["License-Expression"]  # drift has none
    assert [line for line in metadata.get_all("Classifier") if "Operating" in line] == [
        "Operating System :: POSIX :: Linux"]


def test_a_build_on_another_system_is_refused(made):
    # The oldest setuptools that is allowed. It is imported first, as it too looks at the platform.
    said = shell(f"""{made}/current/bin/pip install -q setuptools==70.1
        {made}/current/bin/python -c "if True:
            import runpy, sys, setuptools.command.bdist_wheel, setuptools.command.build_ext
            sys.platform = 'darwin'
            runpy.run_path('{made}/source/setup.py')" """, code=1)
    assert "supports only Linux, and this system is darwin" in said


@pytest.fixture(scope="module")
def executed(made):
    """Gives the code cells of a notebook, after a new kernel has run them.

    Its environment has the wheel and the kernel's packages, and its PATH nothing else."""
    shell(f"""'{sys.executable}' -m venv kernel && mkdir home
        kernel/bin/pip install -q --no-compile ./*.whl ipykernel nbclient""", made)

    def execute(notebook):
        path = made / "home/run.ipynb"
        path.write_text(json.dumps(notebook))
        shell(f"""env -i HOME="$PWD" PATH='{made}/kernel/bin' \\
            jupyter-execute --timeout=300 --inplace {path.name}""", path.parent)
        cells = json.loads(path.read_text())["cells"]
        return [cell for cell in cells if cell["cell_type"] == "code"]

    return execute


@pytest.fixture(scope="module")
def tour(executed):
    return executed(json.loads(TOUR.read_text()))


def shown(cell, form):
    return ["".join(output["data"][form]) for output in cell["outputs"]
            if form in output.get("data", {})]


def printed(cell, stream):
    return "".join("".join(output["text"]) for output in cell["outputs"]
                   if output.get("name") == stream)


def test_each_cell_of_the_notebook_shows_one_picture_in_five_lines(tour):
    assert [re.match(r"plot_\w+", cell["source"][-1])[0] for cell in tour] == [
        "plot_map", "plot_map", "plot_tracks", "plot_stripes"]
    for cell in tour:
        assert len(cell["source"]) <= 5 and ";" not in "".join(cell["source"])
        picture, = shown(cell, "image/png")
        image = Image.open(io.BytesIO(base64.b64decode(picture))).convert("RGB")
        assert min(image.size) > 300 and image.getcolors(100) is None  # more colours than those
    stderr = "".join(printed(cell, "stderr") for cell in tour)
    said, = re.findall(r"\w*(?:Warning|Note): .*", stderr)
    assert said.startswith("DriftNote: the array: 3 animals in 3 tracks")


def test_the_notebooks_sweep_of_spheres_is_right(tour):
    volume, = (float(row["volume"]) for row in reference("sphere_pair_volume")
               if (row["separation"], row["angle (deg)"]) == ("3", "0"))
    numbers = [float(number) for number in re.findall(r"= ([\d.]+)", printed(tour[1], "stdout"))]
    assert numbers == pytest.approx([volume, volume], abs=1e-5)


def notebook_of(*sources):
    return {**json.loads(TOUR.read_text()), "cells": [
        dict(cell_type="code", id=f"cell-{number}", metadata={}, outputs=[], execution_count=None,
             source=source) for number, source in enumerate(sources)]}


def test_a_long_call_in_a_kernel_has_a_bar_and_can_be_interrupted(executed):
    cell, = executed(notebook_of("""import os, signal, threading
from darwindrift import run_sweep
run_sweep(dx=[3, 4], dy=1, engine="fast")  # so that all is loaded
threading.Timer(6, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    run_sweep(dx="linspace(3, 6, 300)", dy="linspace(3, 6, 300)", profiles=False)  # for an hour
except KeyboardInterrupt:
    print("interrupted")"""))
    bar, = shown(cell, "text/html")
    assert "<progress" in bar and "stopped" in bar and printed(cell, "stdout") == "interrupted\n"


def test_each_picture_shows_once_in_a_kernel_with_or_without_pyplot(executed):
    pictures_of_cell = {
        "from darwindrift import Flow\nfrom driftplot import *\npair = Flow.pair(3, 1)": 0,
        "plot_bodies(pair)": 1,
        "plot_profiles(pair)\nfigure = plot_displacement(pair, 3)\nplot_mixing(pair, [1, 2])": 3,
        "plot_bodies(pair).hide()": 0,
        "plot_bodies(pair).show()": 1,
        "animate(pair, frames=3)": 1,
        "from matplotlib.figure import Figure\nplot_bodies(pair, ax=Figure().add_subplot())": 1,
        "import matplotlib.pyplot as plt\nplot_bodies(pair, ax=plt.gca())": 1,
        "figure, axes = plt.subplots(1, 2)\nfor ax in axes: plot_bodies(pair, ax=ax)": 1,
        "plot_paths(pair, [2])": 1}
    cells = executed(notebook_of(*pictures_of_cell))
    assert [len(shown(cell, "image/png") + shown(cell, "image/gif"))
            for cell in cells] == list(pictures_of_cell.values())


@pytest.mark.parametrize("source", ["darwin_drift-*.tar.gz", "git+file://$PWD/source"])
def test_it_builds_from_its_source(source, made):
    shell("CFLAGS='-O1 -ffast-math' LDFLAGS=-Ofast "
          f"current/bin/pip wheel -q --no-deps -w '{Path.cwd()}' {source}", made)
    assert not [path for path in try_out("./*.whl", made) if "mpi" in path or "hdf5" in path]


def test_a_missing_library_is_named(made):
    Path("mpfr.h").write_text("#error\n")
    said = shell(f"CPPFLAGS=-I$PWD {made}/current/bin/pip wheel --no-deps {made}/darwin*.tar.gz",
                 code=1)
    assert "install libmpfr-dev" in said


def test_the_python_code_alone_installs_and_finds_a_built_drift(made):
    shell(f"""/usr/bin/python3 -m venv --system-site-packages alone
          alone/bin/pip install -q --no-deps {made}/source/analysis
          DRIFT='{DRIFT}' alone/bin/drift-plot profiles --wake 2 --output a.png""")
    assert Path("a.png").stat().st_size > 5000
