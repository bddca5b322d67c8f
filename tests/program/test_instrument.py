"""The benchmark's count of a kernel's floating-point operations."""
import sys
from pathlib import Path

import pytest
from runs import ROOT, shell

KERNEL = """#include <immintrin.h>
double work(int rounds, double x) {
    __m256d v = _mm256_set1_pd(x);
    for (int i = 0; i < rounds; i++) {
        v = _mm256_fmadd_pd(v, v, _mm256_set1_pd(0.1));
        if (i % 3 == 0) v = _mm256_sqrt_pd(v);
        x = x / 3 + 1;
    }
    return v[0] * x;
}"""
HOST = """#include <stdio.h>
extern struct { const char *name; long begin, end, count; } __start_kernel_entries[];
double work(int rounds, double x);
int main(void) {
    double value = work(30, 0.5);
    printf("%a %s %ld", value, __start_kernel_entries->name, __start_kernel_entries->count);
}"""


@pytest.mark.skipif(not {"avx2", "fma"} <= set(Path("/proc/cpuinfo").read_text().split()),
                    reason="it counts the instructions of AVX2")
def test_the_count_is_exact_and_changes_no_result():
    Path("kernel.c").write_text(KERNEL)
    Path("host.c").write_text(HOST)
    shell("cc -O2 -mavx2 -mfma -ffp-contract=off -S kernel.c")
    timed, counted = (
        shell(f"{sys.executable} '{ROOT}/analysis/bench/instrument.py' {form} work <kernel.s >new.s"
              " && cc host.c new.s && ./a.out").split() for form in ("timed", "counted"))
    assert timed[:2] == counted[:2] and timed[1:] == ["work", "0"]
    assert int(counted[2]) == 30 * (8 + 2) + 10 * 4 + 1
