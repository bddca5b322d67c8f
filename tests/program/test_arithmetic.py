"""Flags that loosen floating-point arithmetic are overridden, or the build is refused."""
import json
import sys
from pathlib import Path

import pytest
from runs import ROOT, record, save_script, shell

pytestmark = pytest.mark.build
UNSAFE = {
    "gcc": "-Ofast -ffast-math -funsafe-math-optimizations -ffinite-math-only -fassociative-math "
           "-freciprocal-math -fno-signed-zeros -fcx-limited-range -fcx-fortran-rules "
           "-ffp-contract=fast -mfpmath=387 -fexcess-precision=fast -fsingle-precision-constant",
    "clang": "-Ofast -ffast-math -funsafe-math-optimizations -ffinite-math-only -fassociative-math "
             "-freciprocal-math -fno-signed-zeros -ffp-contract=fast -fno-honor-nans -fapprox-func "
             "-fdenormal-fp-math=preserve-sign"}
# Like icx, it is fast unless it is told -fp-model=precise. That also turns contraction on.
INTEL = """for word; do shift
    case $word in
    -fp-model=precise) precise=-ffp-contract=on ;;
    -no-fma | -no-ftz | -fno-fast-math) ;;
    *) set -- "$@" "$word" ;;
    esac
done
exec clang ${precise:--ffast-math} "$@"
"""
MIXING = "mixing --dx 3 --dy 1 --distance 10"
TRIALS = "$PWD/build/arithmetic/serial $PWD/build/arithmetic/parallel"


def make(words: str, code: int = 0) -> str:
    return shell(f"make -s -j2 -C '{ROOT}' BUILD=$PWD/build {words}", code=code)


def wrapper(script: str) -> Path:
    return save_script("wrapper", script)


@pytest.mark.parametrize("compiler", [*UNSAFE, "intel"])
def test_a_whole_build_with_unsafe_flags_gives_the_right_value(compiler: str) -> None:
    said = make(f"CC={wrapper(INTEL)} CFLAGS=-O1" if compiler == "intel" else
                f"CC={compiler} CFLAGS='{UNSAFE[compiler]} -O1' LDFLAGS=-Ofast")
    assert "overriding" not in said  # Clang warns of some orders of flags
    found, = json.loads(shell(f"build/drift {MIXING} --format json 2>/dev/null"))
    assert found["status"] == "done"
    assert found["mixing"] == pytest.approx(record(*MIXING.split())[0]["mixing"], 1e-12)
    assert "set_fast_math" not in shell("nm build/drift")
    shell(f"""'{sys.executable}' -c 'import ctypes, sys; ctypes.CDLL("build/libdrift.so")
assert sys.float_info.min / 4 * 4 == sys.float_info.min'""")


@pytest.mark.parametrize("variable", ["CC", "CPPFLAGS", "CFLAGS", "LDFLAGS"])
@pytest.mark.parametrize("compiler", UNSAFE)
def test_they_are_overridden_in_any_variable(compiler: str, variable: str) -> None:
    value = f"{compiler} {UNSAFE[compiler]}" if variable == "CC" else UNSAFE[compiler]
    make(f"CC={compiler} {variable}='{value}' {TRIALS} $PWD/build/src/base/base.o")
    assert shell(TRIALS.replace(" ", " && ")) == ""


@pytest.mark.parametrize("compiler,flags,cause", [
    ("gcc", "-ffast-math", "subnormal"), ("gcc", "-mpc64", "x87"),
    ("gcc", "-fcx-fortran-rules", "compile it without"),
    ("gcc", "-fsingle-precision-constant", "constants"),
    ("gcc", "-mfpmath=387 -fexcess-precision=standard", "excess precision"),
    ("clang", "-fno-honor-nans", "finite"), ("clang", "-freciprocal-math", "reciprocals"),
    ("clang", "-fassociative-math -fno-signed-zeros", "reorders"),
    ("clang", "-fno-signed-zeros", "sign of zero"), ("clang", "-ffp-contract=fast", "fuses")])
def test_a_wrapper_that_has_the_last_word_is_refused(compiler: str, flags: str, cause: str) -> None:
    cc = wrapper(f'exec {compiler} "$@" {flags}')
    for _ in range(2):  # a refusal leaves nothing that lets a second try pass
        said = make(f"CC={cc} library", code=2)
        assert "drift needs IEEE arithmetic" in said and cause in said


def test_so_is_an_mpi_compiler_that_has_it() -> None:
    mpicc = wrapper('exec mpicc "$@" -ffast-math')
    assert "drift needs IEEE arithmetic" in make(f"MPICC={mpicc} $PWD/build/src/sweep/sweep.o", 2)


@pytest.mark.parametrize("line", ["gcc -Ofast", "gcc -freciprocal-math", "gcc -fcx-limited-range",
                                  "gcc -mfpmath=387", "clang -ffinite-math-only"])
def test_the_source_refuses_them_without_the_makefile(line: str) -> None:
    said = shell(f"{line} -fsyntax-only -Iinclude -Isrc src/streamline/flow/flow.c", ROOT, code=1)
    assert "drift needs IEEE arithmetic" in said
