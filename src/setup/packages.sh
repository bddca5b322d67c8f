#!/bin/sh
# packages.sh GROUP...: says which Debian packages of the groups are missing, and installs them.
set -eu

# Arb is a package of its own up to Debian 12 and Ubuntu 23, and a part of FLINT after them.
arb() {
    case $(sed -n 's/^VERSION_ID="\([0-9]*\).*/\1/p' /etc/os-release) in
    11 | 12 | 2[0-3]) echo libflint-arb-dev ;;
    *) echo libflint-dev ;;
    esac
}

packages_of() {
    case $1 in
    library) echo gcc libc6-dev binutils libsundials-dev libmpfr-dev liblapack-dev ;;
    build) echo "$(packages_of library)" pkg-config libopenmpi-dev openmpi-bin libhdf5-openmpi-dev ;;
    python) echo python3 python3-venv ;;
    plot) echo python3 python3-numpy python3-h5py python3-matplotlib python3-pil ;;
    bench) echo python3-scipy ;;
    test) echo libcmocka-dev "$(arb)" python3-pytest python3-pytest-xdist python3-scipy python3-xarray python3-netcdf4 \
        python3-pandas python3-pint python3-mpmath netcdf-bin git groff-base procps hdf5-tools liblapack64-3 locales ;;
    rebuild) echo clang ;;
    cluster) echo slurmctld slurmd slurm-client munge iproute2 fuse3 moosefs-master moosefs-chunkserver \
        moosefs-client ;;
    chroot) echo mmdebstrap ;;
    lint) echo clang-format clang-tidy shellcheck flake8 mypy ;;
    *)
        echo "packages.sh: unknown group '$1'" >&2
        exit 2
        ;;
    esac
}

if [ -n "${CONDA_PREFIX:-}" ] && [ -x "$CONDA_PREFIX/bin/mpicc" ] && [ -d "$CONDA_PREFIX/include/cvode" ]; then
    echo "The active conda environment has drift's libraries, so no Debian packages are installed." >&2
    exit 0
fi
if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so no packages are installed; docs/install.md lists what is needed." >&2
    exit 0
fi
missing=
for group; do
    for package in $(packages_of "$group"); do
        case $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) in
        installed*) ;;
        *) missing="$missing $package" ;;
        esac
    done
done
[ -n "$missing" ] || exit 0

echo "Missing Debian packages:$missing"
as_root="env"
if [ "$(id -u)" != 0 ]; then
    as_root="sudo env"
    if ! sudo true 2>/dev/null; then
        echo "Installing them needs root or sudo. Going on with what is here." >&2
        exit 0
    fi
fi
echo "Installing them."
$as_root apt-get update -qq
# shellcheck disable=SC2086 # a list of words
$as_root DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
