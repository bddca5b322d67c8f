"""Building among other people's modules: it works, or is refused with the cause."""
import glob
import json
import os
from pathlib import Path

import pytest
from runs import DATA, ROOT, run, shell


def make(words, code=0):
    """Without a target it only finds the libraries."""
    return shell(f"make -s -j2 -C '{ROOT}' BUILD=$PWD/build {words}", code=code)


def serial_hdf5():
    Path("serial/include").mkdir(parents=True)
    Path("serial/include/hdf5.h").write_text("#define H5open() 0\n")
    Path("serial/include/hdf5_hl.h").write_text("#define H5DSis_scale(x) 0\n")
    Path("serial/lib").mkdir()
    shell("ar rc serial/lib/libhdf5.a && ar rc serial/lib/libhdf5_hl.a")


def test_make_names_what_is_missing():
    serial_hdf5()
    Path("serial/include/mpfr.h").write_text("#error\n")
    shell("ar rc serial/lib/libmpfr.a")
    message = make("HDF5_DIR=$PWD/serial MPFR_DIR=$PWD/serial", code=2)
    assert "serial build" in message and "libmpfr-dev" in message
    assert "libsundials-dev" not in message
    assert "libopenmpi-dev" in make("MPICC=absent", code=2)


def test_a_wrong_setting_is_never_replaced_by_the_systems():
    message = make("SUNDIALS_DIR=/no/such HDF5_DIR=/usr/share MPFR_DIR='/a b' "
                   "LAPACK_LIBS=-llapak", code=2)
    for cause in ("SUNDIALS_DIR: /no/such has no include/cvode/cvode.h", "HDF5_DIR: /usr/share",
                  "MPFR_DIR without spaces", "cannot find -llapak"):
        assert cause in message


@pytest.mark.parametrize("setting,cause", [
    ("LDFLAGS=-lnothing", "cannot find -lnothing"), ("CPPFLAGS=--nothing", "--nothing"),
    ("CC=absent", "not found")])
def test_a_bad_flag_is_shown_with_its_error(setting, cause):
    message = make(setting, code=2)
    assert cause in message and ("install gcc" in message) == setting.startswith("CC")
    assert cause in Path("build/configure.log").read_text()


@pytest.mark.build
def test_a_compiler_that_is_a_wrapper_and_headers_that_modules_put_first():
    """One build serves both."""
    serial_hdf5()
    parallel, = glob.glob("/usr/lib/*/hdf5/openmpi")
    shell(f"export CPATH=$PWD/serial/include LIBRARY_PATH=$PWD/serial/lib; timeout 300 "
          f"make -s -j2 -C '{ROOT}' BUILD=$PWD/build CC=h5pcc CFLAGS=-O0 HDF5_DIR={parallel} "
          "LDFLAGS=-L$PWD/serial/lib $PWD/build/drift")
    shell("mpirun -n 2 build/drift sweep --dx 3,4 --dy 1 --engine fast --output map.h5")
    assert json.loads(run("status", "map.h5", format="json").stdout)["done"] == 2


def test_an_hdf5_of_another_mpi_is_refused_when_building():
    """As MPICH's does, this one takes a communicator for an int."""
    Path("other/include").mkdir(parents=True)
    Path("other/lib").mkdir()
    Path("other/include/hdf5_hl.h").write_text("#define H5DSis_scale(x) 0\n")
    Path("other/include/hdf5.h").write_text(
        "#include <mpi.h>\n#define H5_HAVE_PARALLEL\n#define H5Pcreate(x) 0\n"
        "int H5Pset_fapl_mpio(int, MPI_Comm, MPI_Info);\n")
    Path("other.c").write_text(
        "int MPI_Comm_dup(int, int *);\n"
        "int H5Pset_fapl_mpio(int list, int comm) { return -MPI_Comm_dup(comm, &list); }\n")
    shell("cc -c other.c && ar rc other/lib/libhdf5.a other.o && ar rc other/lib/libhdf5_hl.a")
    assert "built with another" in make("HDF5_DIR=$PWD/other", code=2)


def test_a_second_mpi_is_refused_when_running():
    shell("echo 'int other;' | cc -shared -xc - -o libmpich.so.12")
    done = run("sweep", dx=3, dy=1, output="map.h5", code=1,
               env={"LD_PRELOAD": os.path.abspath("libmpich.so.12")})
    assert "two MPI libraries" in done.stderr and not os.path.exists("map.h5")


def test_a_lapack_with_64_bit_integers_gives_the_same_area():
    wide, = glob.glob("/usr/lib/*/lapack64/liblapack64.so.3")
    keys = dict(cylinders=DATA / "arrangements/mixed_five.csv", engine="fast", format="json")
    usual, found = (json.loads(run("area", env=env, **keys).stdout)
                    for env in ({}, {"LD_PRELOAD": wide}))
    assert found["area"] == pytest.approx(usual["area"], 1e-12)


@pytest.mark.build
def test_the_library_needs_no_mpi_and_links_statically_under_any_prefix():
    make("library MPICC=absent CFLAGS=-O0")
    assert "mpi" not in shell("ldd build/libdrift.so")
    make("install CFLAGS=-O0 PREFIX=\"$PWD/it's a & b\"")
    Path("host.c").write_text("""#include <drift/drift.h>
        int main(void) {
            drift_area_result r;
            drift_solver *s = drift_solver_cylinders((drift_cylinder[]){{0, 0, 1}}, 1, 0, 0);
            return drift_area(s, &r, 0) || r.status != DRIFT_DONE;
        }""")
    for cc, config in (("", ""), ("-static", "--static")):
        shell(f"""export PKG_CONFIG_PATH="$PWD/it's a & b/lib/pkgconfig"
              eval cc {cc} host.c "$(pkg-config --cflags --libs {config} drift)" && ./a.out""")
