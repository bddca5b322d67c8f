#include "streamline/path/simd/processor.h"

#include "numerics/instruction_sets.h"

const kernel *kernel_choose(void) {
#if defined(__x86_64__)
    instruction_set chosen = instruction_set_choose();
    if (chosen != ISA_BASELINE) return chosen == ISA_AVX512 ? &kernel_avx512 : &kernel_avx2;
#endif
    return &kernel_baseline;
}
