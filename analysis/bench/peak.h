/* The most arithmetic that a core can do: multiply-adds that wait for nothing. */
#ifndef DRIFT_BENCH_PEAK_H
#define DRIFT_BENCH_PEAK_H

#include "numerics/instruction_sets.h"

typedef double peak_loop(long rounds);
peak_loop KERNEL_VERSIONS(run_at_peak);

#endif
