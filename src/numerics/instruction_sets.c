#include "numerics/instruction_sets.h"

#include "base/base.h"

#include <stdlib.h>

instruction_set instruction_set_choose(void) {
#if defined(__x86_64__)
    const char *named = getenv(ISA_LIMIT);
    int limit = named ? word_place(named, ISA_NAMES) : -1;
    if (limit != ISA_BASELINE && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
        return wide && limit != ISA_AVX2 ? ISA_AVX512 : ISA_AVX2;
    }
#endif
    return ISA_BASELINE;
}
