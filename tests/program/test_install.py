"""Building, installing, and the manual's examples against what was installed."""
import os
import re
import shutil
from pathlib import Path

import pytest
from manual import PAGES, check_examples, examples
from runs import BUILD, ROOT, run, shell, unpack

import darwindrift

pytestmark = pytest.mark.xdist_group("install")  # so that one build serves all


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    source = unpack(folder, with_objects=True)
    shell(f"make -j2 install PREFIX={folder}/prefix", source)
    shell(f"make install DESTDIR={folder}/staged && test -x {folder}/staged/usr/local/bin/drift"
          f" && make uninstall DESTDIR={folder}/staged", source)
    assert shell(f"find {folder}/staged ! -type d") == ""
    shutil.rmtree(source)
    return folder / "prefix"


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page.read_text())],
                         ids=lambda page: page.name)
def test_the_manuals_examples_run(page, prefix):
    check_examples(page.read_text(), prefix)


def test_an_example_that_prints_something_else_fails(prefix):
    page = ("```python\nx = 1 / 3\n```\n\n```sh\necho first\n```\n\n```text\nfirst\n```\n\n"
            "```python\nprint(x)\n```\n\n```text\n0.333...\n```\n")
    check_examples(page, prefix)
    for right, wrong in ("0.333...", "0.334..."), ("echo first", "false"):
        with pytest.raises(AssertionError):
            check_examples(page.replace(right, wrong), prefix)


def test_the_manual_is_whole(prefix):
    keys = set(re.findall(r"^  --([\w-]+)", run("--help").stdout, re.M))
    manual = (ROOT / "docs/reference.md").read_text()
    assert {key for key in keys if f"`{key}`" not in manual} == set()
    assert shell(f"groff -man -ww -z {prefix}/share/man/man1/drift.1") == ""
    version = run("--version").stdout.split()[1]
    assert darwindrift.__version__ == version
    for name in ("CITATION.cff", "pyproject.toml", "analysis/pyproject.toml", "docs/drift.1"):
        assert not re.search(r"(?<!cff-)version ?[:=] ?.?\d", (ROOT / name).read_text())


def test_the_library_keeps_to_itself(prefix):
    # A SUNDIALS that is built into the library brings its own, silenced, printing.
    archives = re.search("SUNDIALS_ARCHIVES :=(.*)", (BUILD / "found.mk").read_text())[1]
    borrowed = shell(f"nm -u {archives}").split() if archives.strip() else []
    for name, option in (("libdrift.so", "-D"), ("libdrift.a", "-g")):
        symbols = [line.split()[-2:] for line in
                   shell(f"nm {option} {prefix}/lib/{name}").splitlines() if " " in line]
        own = {name for kind, name in symbols if kind not in "Uw"}
        header = (prefix / "include/drift/drift.h").read_text()
        assert own == set(re.findall(r"(drift_\w+)\(", header))
        assert not [name for _, name in symbols if re.match("MPI_|ompi_|H5", name)]
        assert not [name for _, name in symbols if name.split("@")[0] not in borrowed and re.match(
            r"_*(v?f?printf|f?puts|exit|abort|stdout|stderr)\b", name)]
    Path("static.c").write_text("#include <drift/drift.h>\n"
                                "int main(void) { return !drift_version(); }")
    shell(f"cc static.c {prefix}/lib/libdrift.a $(pkg-config --cflags --libs --static drift)"
          " && ./a.out", prefix=prefix)


@pytest.mark.build
def test_an_install_from_a_clone_outlives_it(tmp_path):
    source = unpack(tmp_path)
    shell("git init -q && git add . && git -c user.name=test -c user.email=test@invalid "
          "commit -qm all", source)
    shell(f"git clone -q file://{source} clone && make -C clone -j2 install CFLAGS=-O0 "
          f"PREFIX={tmp_path}/p && rm -rf clone source && "
          "p/bin/drift sweep p/share/drift/jobs/diamond.conf --dx 1,2 --dy 1 --tolerance 1e-3"
          " && p/bin/drift-plot map diamond.h5 --output map.png")
    assert os.path.getsize("map.png") > 5000
