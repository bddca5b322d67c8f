#include "path/processor.h"

#include <stdlib.h>
#include <string.h>

const kernel *kernel_choose(void) {
#if defined(__x86_64__)
    const char *limit = getenv("DRIFT_ISA");
    bool baseline = limit && !strcmp(limit, "baseline"), avx2 = limit && !strcmp(limit, "avx2");
    if (!baseline && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
        return wide && !avx2 ? &kernel_avx512 : &kernel_avx2;
    }
#endif
    return &kernel_baseline;
}
