#!/bin/sh
# Finds the libraries, and prints their flags as make variables. It installs nothing.
# The Makefile passes CC, MPICC, CPPFLAGS, LDFLAGS, LAPACK_LIBS and the three _DIR variables.
set -u
scratch=$(mktemp -d) || exit 1
trap 'rm -rf "$scratch"' EXIT
missing=

lack() {
    missing="$missing
  $1"
}

# builds COMPILER FLAGS LIBRARIES PREAMBLE STATEMENT
builds() {
    printf '%b\nint main(void) { %s; return 0; }\n' "$4" "$5" >"$scratch/probe.c"
    # shellcheck disable=SC2086 # these are lists of words
    $1 $CPPFLAGS $2 "$scratch/probe.c" $LDFLAGS $3 -o "$scratch/probe" >/dev/null 2>&1
}

# Sets cflags and libs for a prefix, which may be empty.
under() {
    cflags=
    libs=
    [ -n "$1" ] || return 0
    cflags="-isystem $1/include"
    for folder in "$1/lib64" "$1/lib"; do
        if [ -d "$folder" ]; then libs="$libs -L$folder -Wl,-rpath,$folder"; fi
    done
}

find_mpfr() {
    under "$MPFR_DIR"
    libs="$libs -lmpfr -lgmp"
    if builds "$CC" "$cflags" "$libs" '#include <mpfr.h>\n#if MPFR_VERSION_MAJOR < 4\n#error\n#endif' 'mpfr_get_version()'; then
        printf 'MPFR_CFLAGS := %s\nMPFR_LIBS := %s\n' "$cflags" "$libs"
    else
        lack "MPFR 4 or later: install libmpfr-dev, or set MPFR_DIR"
    fi
}

find_sundials() {
    under "$SUNDIALS_DIR"
    version='#include <cvode/cvode.h>\n#if SUNDIALS_VERSION_MAJOR < 6\n#error\n#endif'
    for core in "" -lsundials_core; do
        all="$libs -lsundials_cvode -lsundials_nvecserial $core -lm"
        # A SUNDIALS 7 that was built with MPI includes mpi.h everywhere.
        for compiler in "$CC" "$MPICC"; do
            builds "$compiler" "$cflags" "$all" "$version" 'SUNContext c = 0; SUNContext_Free(&c); CVodeCreate(1, c)' || continue
            printf 'SUNDIALS_CFLAGS := %s\nSUNDIALS_LIBS := %s\nSUNDIALS_CC := %s\n' "$cflags" "$all" "$compiler"
            return
        done
    done
    lack "SUNDIALS 6 or 7, with CVODE: install libsundials-dev, or set SUNDIALS_DIR"
}

find_lapack() {
    for libs in "$LAPACK_LIBS" -llapack -lflexiblas -lopenblas "-llapack -lblas -lgfortran" -lmkl_rt; do
        builds "$CC" "" "$libs -lm" 'void dpptrf_(void);' 'dpptrf_()' || continue
        echo "LAPACK_FOUND := $libs"
        return
    done
    lack "LAPACK: install liblapack-dev, or set LAPACK_LIBS"
}

find_hdf5() {
    serial=
    for name in hdf5-openmpi hdf5-mpi plain hdf5; do
        under "$HDF5_DIR"
        if [ "$name" != plain ]; then
            { [ -z "$HDF5_DIR" ] && pkg-config --exists $name 2>/dev/null; } || continue
            cflags=$(pkg-config --cflags $name | sed 's/\(^\| \)-I/ -isystem /g')
            libs=$(pkg-config --libs-only-L $name)
        fi
        libs="$libs -lhdf5_hl -lhdf5"
        builds "$MPICC" "$cflags" "$libs" '#include <hdf5_hl.h>\n#include <hdf5.h>' 'H5DSis_scale(0)' || continue
        serial=yes
        builds "$MPICC" "$cflags" "$libs" '#include <hdf5.h>\n#ifndef H5_HAVE_PARALLEL\n#error\n#endif' 'H5open()' || continue
        printf 'HDF5_CFLAGS := %s\nHDF5_LIBS := %s\n' "$cflags" "$libs"
        return
    done
    lack "parallel HDF5${serial:+ (the one found is a serial build)}: install libhdf5-openmpi-dev and pkg-config, or set HDF5_DIR"
}

if builds "$CC" "" "" "" ""; then
    find_mpfr
    find_sundials
    find_lapack
    if [ -n "${LIBRARY_ONLY:-}" ]; then
        :
    elif builds "$MPICC" "" "" '#include <mpi.h>' 'MPI_Init(0, 0)'; then
        find_hdf5
    else
        lack "MPI, as $MPICC: install libopenmpi-dev and openmpi-bin, or set MPICC"
        lack "parallel HDF5, which needs MPI: install libhdf5-openmpi-dev, or set HDF5_DIR"
    fi
else
    lack "a working C compiler, as $CC: install gcc and libc6-dev, or set CC"
fi
[ -z "$missing" ] && exit 0
printf '%s\n' "drift cannot be built without:$missing" "On Debian, 'make packages' installs them." >&2
exit 1
