#!/bin/sh
# try-portable.sh FOLDER WHEEL: for `make wheel-portable`, whose tools are in FOLDER. It audits the finished wheel, and
# then installs it in a new environment and computes, with pip and Python running on the sysroot's glibc 2.28.
set -eu
folder=$1 wheel=$2 trial=$(realpath "$(dirname "$0")/trial.py")
fail() {
    echo "$wheel: $*" >&2
    exit 1
}

audit=$("$folder/wheel-tools/bin/auditwheel" show "$wheel" | tr '\n' ' ')
minor=$(echo "$audit" | sed -n 's/.*consistent *with *the *following *platform *tag: *"manylinux_2_\([0-9]*\)_.*/\1/p')
[ "${minor:-99}" -le 28 ] || fail "auditwheel does not find it fit for glibc 2.28: $audit"
echo "auditwheel: it needs glibc 2.$minor."

rm -rf "$folder/trial"
"$folder/tools/bin/python" -m venv "$folder/trial"
cd "$folder/trial"
old=$(echo "$folder"/tools/*-conda-linux-gnu/sysroot/lib64)
# NumPy needs libstdc++, which is with the tools.
old_python() {
    "$old/ld-2.28.so" --inhibit-cache --library-path "$old:$folder/tools/lib" "$PWD/bin/python" "$@"
}
old_python -m pip install -q --only-binary :all: "$wheel" || fail "pip does not install it on glibc 2.28"
old_python "$trial" >report || fail "it does not compute rightly on glibc 2.28"
cat report
grep -q -x 'glibc 2.28' report || fail "the trial did not run on glibc 2.28"
grep -q 'started 0 threads' report || fail "its libraries start threads"
! grep '^/' report | grep -v -q "/site-packages/darwin" || fail "it loads a library that it does not carry"
echo "$wheel computes rightly on glibc 2.28."
