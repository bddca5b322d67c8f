#!/bin/sh
# Finds the libraries, and prints their flags as make variables. It installs nothing.
# The Makefile passes BUILD, CC, MPICC, CPPFLAGS, LDFLAGS, LAPACK_LIBS, LIBRARY_ONLY and the three _DIR variables.
set -u
# shellcheck source=src/setup/probe.sh
. "$(dirname "$0")/probe.sh"

builds_with_flags() (
    CPPFLAGS=$1 LDFLAGS=$2 builds "$CC" "" "" "" ""
)

# Tells a missing compiler from a bad flag.
check_compiler() {
    if ! builds_with_flags "" ""; then
        lack "a working C compiler, as $CC: install gcc and libc6-dev, or set CC$(cause)"
    elif ! builds_with_flags "$CPPFLAGS" ""; then
        lack "CPPFLAGS that $CC accepts: '$CPPFLAGS'$(cause)"
    elif ! builds "$CC" "" "" "" ""; then
        lack "LDFLAGS that $CC accepts: '$LDFLAGS'$(cause)"
    fi
    [ -z "$missing" ]
}

# Open MPI's wrapper is to call CC, unless CC itself calls that wrapper, as mpicc and h5pcc do.
choose_mpi_compiler() {
    mpi_compiler=$MPICC
    if [ -z "${OMPI_CC:-}" ] && builds "env OMPI_CC=false $CC" "" "" "" ""; then
        # A CC of several words, such as "ccache gcc", has to reach the wrapper as one.
        printf '#!/bin/sh\nOMPI_CC="%s" exec %s "$@"\n' "$CC" "$MPICC" >"$BUILD/mpi-compiler"
        mpi_compiler="sh $BUILD/mpi-compiler"
    fi
    echo "MPI_COMPILER := $mpi_compiler"
}

# accepts COMPILER FLAGS FLAG: Intel's classic compiler only warns of a flag that it does not know.
# shellcheck disable=SC2086 # these are lists of words
accepts() {
    logged $1 $2 $3 -E -x c /dev/null && ! grep -q -F -e "${3#-}" "$scratch/errors"
}

# accepted FLAG...: prints those that all the compilers in use know.
accepted() {
    known=
    for flag; do
        accepts "$CC" "$known" "$flag" || continue
        [ -n "$LIBRARY_ONLY" ] || accepts "$mpi_compiler" "$known" "$flag" || continue
        known="$known $flag"
    done
    echo "$known"
}

# Flags that undo unsafe arithmetic, whether the user or the compiler's default has asked for it. The first three
# are Intel's. A link with -Ofast, -ffast-math or -funsafe-math-optimizations adds code that flushes subnormal
# numbers to zero in the whole process, and only a later -O undoes -Ofast. -fno-unsafe-math-optimizations is
# for the link alone, since it makes Clang compile slow code that keeps every floating-point exception.
find_ieee_flags() {
    both="-fp-model=precise -no-fma -no-ftz -ffp-contract=off -fno-fast-math"
    # shellcheck disable=SC2086 # a list of words
    printf 'IEEE_CFLAGS :=%s\nIEEE_LDFLAGS := -O2%s\n' \
        "$(accepted $both -fno-cx-limited-range -fno-cx-fortran-rules -fno-single-precision-constant \
            -fdenormal-fp-math=ieee -fveclib=none -msse2 -mfpmath=sse)" \
        "$(accepted $both -fno-unsafe-math-optimizations -mno-daz-ftz)"
}

# A shared MPFR calls the loader to find its thread-local variables, about three times in each operation. Linked
# into the program it reads them directly. So the program takes the static archive, if there is one that is
# thread-safe and matches the header. Such an archive is seldom fit for a shared library, so libdrift does not.
find_mpfr_archive() {
    if [ -n "$prefix" ]; then file=$(library_file "$prefix" mpfr a); else file=$($CC -print-file-name=libmpfr.a); fi
    [ -z "$LIBRARY_ONLY" ] && [ -f "$file" ] &&
        builds "$CC" "$cflags" "$file $libs" '#include <mpfr.h>\n#include <string.h>' \
            'return !mpfr_buildopt_tls_p() || strcmp(mpfr_get_version(), MPFR_VERSION_STRING)' && runs &&
        echo "MPFR_ARCHIVE := $file"
}

find_mpfr() {
    under MPFR_DIR "$MPFR_DIR" mpfr.h mpfr gmp || return
    if builds "$CC" "$cflags" "$libs" '#include <mpfr.h>\n#if MPFR_VERSION_MAJOR < 4\n#error too old\n#endif' \
        'mpfr_get_version()'; then
        printf 'MPFR_CFLAGS := %s\nMPFR_LIBS := %s\n' "$cflags" "$libs"
        find_mpfr_archive
    else
        lack "MPFR 4 or later: install libmpfr-dev, or set MPFR_DIR$(cause)"
    fi
}

builds_with_cvode() {
    builds "$1" "$2" "$3 -lm" '#include <cvode/cvode.h>\n#if SUNDIALS_VERSION_MAJOR < 6\n#error too old\n#endif' \
        'SUNContext c = 0; SUNContext_Free(&c); CVodeCreate(1, c)'
}

sundials_found() {
    printf 'SUNDIALS_CC := %s\nSUNDIALS_CFLAGS := %s\nSUNDIALS_LIBS := %s\nSUNDIALS_ARCHIVES := %s\n' "$@"
}

# A SUNDIALS 7 that was built with MPI includes mpi.h everywhere, and its shared core loads MPI. libdrift never
# gives it a communicator, so it takes the code that it needs from the static archives: see embed-sundials.sh.
embed_sundials() {
    archives=
    for name in sundials_cvode sundials_nvecserial sundials_core; do
        if [ -n "$prefix" ]; then file=$(library_file "$prefix" $name a); else file=$($CC -print-file-name=lib$name.a); fi
        [ -f "$file" ] || return
        archives="$archives $file"
    done
    compiler=$mpi_compiler flags=$cflags
    if nm -u "$file" 2>/dev/null | grep -q ompi_mpi_comm_null; then
        # All that its headers need of Open MPI's, so that the library builds where MPI is not loaded.
        mkdir -p "$BUILD/no-mpi"
        printf '%s\n' 'typedef void *MPI_Comm;' 'extern char ompi_mpi_comm_null;' \
            '#define MPI_COMM_NULL ((MPI_Comm)&ompi_mpi_comm_null)' >"$BUILD/no-mpi/mpi.h"
        compiler=$CC flags="-I$BUILD/no-mpi $cflags"
    fi
    builds_with_cvode "$compiler" "$flags -fPIC" "-shared $archives" && sundials_found "$compiler" "$flags" "" "$archives"
}

find_sundials() {
    under SUNDIALS_DIR "$SUNDIALS_DIR" cvode/cvode.h sundials_cvode sundials_nvecserial || return
    config='#include <sundials/sundials_config.h>\n#if SUNDIALS_VERSION_MAJOR < 7'
    compiler=$CC
    if builds "$CC" "$cflags" "" "$config\n#error\n#endif" ""; then
        under SUNDIALS_DIR "$SUNDIALS_DIR" cvode/cvode.h sundials_cvode sundials_nvecserial sundials_core
        if builds "$CC" "$cflags" "" "$config || !SUNDIALS_MPI_ENABLED\n#error\n#endif" ""; then
            embed_sundials && return
            compiler=$mpi_compiler
            echo "note: this SUNDIALS was built with MPI and has no static archives, so libdrift will load MPI" >&2
        fi
    fi
    if builds_with_cvode "$compiler" "$cflags" "$libs"; then
        sundials_found "$compiler" "$cflags" "$libs" ""
    else
        lack "SUNDIALS 6 or 7, with CVODE: install libsundials-dev, or set SUNDIALS_DIR$(cause)"
    fi
}

builds_with_lapack() {
    builds "$CC" "" "$1 -lm" 'void dpptrf_(void), dpptrs_(void);' 'dpptrf_(); dpptrs_()'
}

find_lapack() {
    if [ -n "$LAPACK_LIBS" ]; then
        set -- "$LAPACK_LIBS"
    else
        set -- -lflexiblas -lopenblas "-llapack -lblas -lgfortran" -lmkl_rt
        builds_with_lapack -llapack && set -- -llapack
    fi
    for libs; do
        builds_with_lapack "$libs" || continue
        echo "LAPACK_FOUND := $libs"
        # What a fully static program needs as well, for pkg-config.
        for more in "" -lblas "-lblas -lgfortran" "-lblas -lgfortran -lquadmath" "-lgfortran -lquadmath"; do
            if builds_with_lapack "-static $libs $more -pthread"; then echo "LAPACK_STATIC := $more -pthread" && break; fi
        done
        return
    done
    if [ -n "$LAPACK_LIBS" ]; then
        lack "a right LAPACK_LIBS: '$LAPACK_LIBS' does not give dpptrf_ and dpptrs_$(cause)"
    else
        lack "LAPACK: install liblapack-dev, or set LAPACK_LIBS"
    fi
}

# An HDF5 of another MPI links, and then misreads the communicator. If MPI cannot start here, nothing can be
# learnt, and sweep_start looks again.
hdf5_suits_mpi() {
    builds "$mpi_compiler" "$cflags" "$libs" '#include <hdf5.h>\n#include <stdio.h>' \
        'MPI_Init(0, 0); puts("MPI started"); fflush(stdout);
         if (H5Pset_fapl_mpio(H5Pcreate(H5P_FILE_ACCESS), MPI_COMM_WORLD, MPI_INFO_NULL) >= 0) puts("HDF5 agrees");
         fflush(stdout); MPI_Finalize()' || return
    (export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self OMPI_MCA_ess_singleton_isolated=1 \
        OMPI_MCA_orte_create_session_dirs=0 && runs) 2>/dev/null
    grep -q "HDF5 agrees" "$scratch/errors" || ! grep -q "MPI started" "$scratch/errors"
}

# Prints the flags if the HDF5 of cflags and libs will do. Else it sets `fault`, or `detail` if there is none.
try_hdf5() {
    if ! builds "$mpi_compiler" "$cflags" "$libs" '#include <hdf5_hl.h>\n#include <hdf5.h>' 'H5DSis_scale(0)'; then
        detail=${detail:-$(cause)}
    elif ! builds "$mpi_compiler" "$cflags" "$libs" '#include <hdf5.h>\n#ifndef H5_HAVE_PARALLEL\n#error\n#endif' ''; then
        fault=${fault:-" (the one found is a serial build)"}
    elif ! hdf5_suits_mpi; then
        fault=" built with the MPI of $MPICC (the one found was built with another, or its library is serial)"
    else
        printf 'HDF5_CFLAGS := %s\nHDF5_LIBS := %s\n' "$cflags" "$libs"
        return
    fi
    return 1
}

find_hdf5() {
    fault='' detail=''
    for package in hdf5-openmpi hdf5-mpi none hdf5-mpich hdf5; do
        under HDF5_DIR "$HDF5_DIR" hdf5.h hdf5_hl hdf5 || return
        if [ "$package" != none ]; then
            { [ -z "$HDF5_DIR" ] && pkg-config --exists $package 2>/dev/null; } || continue
            cflags=$(pkg-config --cflags $package)
            libs="$(pkg-config --libs-only-L $package) $libs"
        fi
        try_hdf5 && return
    done
    [ -z "$fault" ] || detail=
    lack "parallel HDF5$fault: install libhdf5-openmpi-dev and pkg-config, or set HDF5_DIR$detail"
}

find_mpi() {
    if builds "$mpi_compiler" "" "" '#include <mpi.h>' 'MPI_Init(0, 0)'; then
        find_hdf5
    else
        lack "MPI, as $MPICC: install libopenmpi-dev and openmpi-bin, or set MPICC$(cause)"
        lack "parallel HDF5, which needs MPI: install libhdf5-openmpi-dev, or set HDF5_DIR"
    fi
}

if check_compiler; then
    choose_mpi_compiler
    find_ieee_flags
    find_mpfr
    find_sundials
    find_lapack
    [ -n "$LIBRARY_ONLY" ] || find_mpi
fi
[ -z "$missing" ] && exit 0
printf '%s\n' "drift cannot be built without:$missing" \
    "Every trial and its errors are in $log. On Debian, 'make packages' installs what is missing." \
    "Without root, conda can supply it all: see docs/install.md." >&2
exit 1
