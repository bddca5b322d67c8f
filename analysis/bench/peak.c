#include "peak.h"

#include "numerics/lanes.h"

/* Enough for two units with a latency of up to six cycles, and few enough for sixteen registers. */
#define CHAINS 12

double KERNEL_NAME(run_at_peak)(long rounds) {
    vec sums[CHAINS], total = {0};
    for (int k = 0; k < CHAINS; k++) sums[k] = splat(k);
    for (long round = 0; round < rounds; round++) {
#pragma GCC unroll 12
        for (int k = 0; k < CHAINS; k++) sums[k] = add_product(splat(1), sums[k], splat(0.75));
    }
    for (int k = 0; k < CHAINS; k++) total += sums[k];
    return total[0];
}
