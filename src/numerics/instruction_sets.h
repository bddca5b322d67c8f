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

/* A function that is compiled for each of them: its names, to declare them, and the one to call here. */
#define KERNEL_VERSIONS(name) name##_baseline, name##_avx2, name##_avx512
#if defined(__x86_64__)
#define KERNEL_CHOICE(name)                                 \
    (instruction_set_choose() == ISA_AVX512 ? name##_avx512 \
     : instruction_set_choose() == ISA_AVX2 ? name##_avx2   \
                                            : name##_baseline)
#else
#define KERNEL_CHOICE(name) name##_baseline
#endif

#endif
