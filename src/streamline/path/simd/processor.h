/* Which of the vector kernels this processor runs. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_PROCESSOR_H
#define DRIFT_STREAMLINE_PATH_SIMD_PROCESSOR_H

#include "streamline/path/simd/kernel.h"

/* The widest that it has, unless the environment's DRIFT_ISA names a narrower one. */
const kernel *kernel_choose(void);

#endif
