#!/bin/sh
# try-conda.sh FOLDER: for `make test-conda`, in the active environment of environment.yml. It follows docs/install.md
# with the source in FOLDER/source.tar.gz, and checks a sweep on two ranks against the table of the pair's areas.
set -eu
cd "$1"
rm -rf source run
mkdir source run
tar -xzf source.tar.gz -C source --strip-components=1

cd source
make -j"$(nproc)"
make install PREFIX="$CONDA_PREFIX"
pip install -q ./analysis

cd ../run
drift --version
outside=$(ldd "$(command -v drift)" | grep -E 'lib(mpi|hdf5|sundials|mpfr|gmp|lapack|blas)' | grep -v -F "$CONDA_PREFIX" || true)
[ -z "$outside" ] || { echo "drift loads libraries from outside the environment: $outside" >&2 && exit 1; }
mpirun -n 2 drift sweep --separation 2.5,3,5,10 --angle 0deg,5deg,30deg,45deg,90deg --output two.h5
drift-plot map two.h5 --output two.png
python ../source/tests/support/trial.py
python - <<'END'
import numpy as np
import pandas as pd
from darwindrift import open_sweep

data = open_sweep("two.h5")
assert "2 ranks" in str(data.attrs["history"]), data.attrs["history"]
table = pd.read_csv("../source/tests/data/pair_area.csv")
expected = table.pivot(index="r", columns="angle_deg", values="area").loc[[2.5, 3, 5, 10], [0, 5, 30, 45, 90]]
error = np.abs(data.area.transpose("separation", "angle").values / expected.values - 1).max()
assert error < 1e-10, error
print(f"The {expected.size} areas of the sweep on two ranks are right, to {error:.1e}.")
END
