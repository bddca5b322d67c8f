"""Building, installing, and the manual's examples against what was installed."""
import os
import re
import shutil
from pathlib import Path

import pytest
from runs import BUILD, ROOT, run, shell, unpack

import darwindrift

pytestmark = pytest.mark.xdist_group("install")  # so that one build serves all
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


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


@pytest.mark.parametrize("page", [p for p in PAGES if "```sh" in p.read_text()],
                         ids=lambda page: page.name)
def test_the_manuals_examples_run(page, prefix):
    printed = ""
    for kind, text in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S):
        if kind in ("c", "python"):
            Path("example.c" if kind == "c" else "example.py").write_text(text)
        if kind in ("sh", "python"):
            printed += shell(text if kind == "sh" else '"$PYTHON" example.py', prefix=prefix)
    assert printed and (page.name != "library.md" or "5.058401588 (done)" in printed)


def test_the_manual_is_whole(prefix):
    keys = set(re.findall(r"^  --([\w-]+)", run("--help").stdout, re.M))
    manual = (ROOT / "docs/reference.md").read_text()
    assert {key for key in keys if f"`{key}`" not in manual} == set()
    for page in PAGES:
        for link in re.findall(r'(?:\]\(|src=")([^)#"]+)', page.read_text()):
            assert (page.parent / link).exists(), (page, link)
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
