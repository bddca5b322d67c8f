/* The instruction sets of the vector kernels, and how the choice among them is limited. */
#ifndef DRIFT_NUMERICS_INSTRUCTION_SETS_H
#define DRIFT_NUMERICS_INSTRUCTION_SETS_H

/* A processor that has one of them has all those before it. */
typedef enum { ISA_BASELINE, ISA_AVX2, ISA_AVX512 } instruction_set;
#define ISA_NAMES "baseline|avx2|avx512"

/* The environment variable that names the widest one that may be used. It is read at every choice. */
#define ISA_LIMIT "DRIFT_ISA"

/* The widest that this processor has, within that limit. */
instruction_set instruction_set_choose(void);

#endif
