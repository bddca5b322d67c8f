#include "streamline/path/simd/kernel.h"

#include "numerics/instruction_sets.h"

#define KERNELS_OF(set)                                                                     \
    {                                                                                       \
        half_paths_run_##set, potential_run_##set, field_sample_##set, points_sample_##set, \
            stretch_sample_##set, window_integrate_##set                                    \
    }

const kernel *kernel_choose(void) {
    static const kernel kernels[] = {
        [ISA_BASELINE] = KERNELS_OF(baseline),
#if defined(__x86_64__)
        [ISA_AVX2] = KERNELS_OF(avx2),
        [ISA_AVX512] = KERNELS_OF(avx512),
#endif
    };
    return &kernels[instruction_set_choose()];
}
