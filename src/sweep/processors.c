#include "sweep/processors.h"

#include "numerics/instruction_sets.h"
#include "numerics/lapack.h"
#include "sweep/ranks.h"

#include <stdlib.h>

#define SAMPLES 8192 /* two versions of a function may differ at under one argument in a thousand */
#define ORDER 64     /* of the trial matrix: enough to reach a BLAS's vector loops */

void processors_agree(void) {
    int own = word_place(drift_instruction_set(), ISA_NAMES), common = ranks_lowest(own);
    char name[16];
    word_at(ISA_NAMES, common, name, sizeof name);
    if (common != own && setenv(ISA_LIMIT, name, 1)) need_memory(NULL);
}

/* glibc has versions of these functions with and without fused multiply-adds. */
static uint64_t hash_elementary_functions(void) {
    uint64_t hash = 1;
    for (int i = 1; i <= SAMPLES; i++) {
        double x = i * (10.0 / SAMPLES) / PI;
        double values[] = {exp(x), log(x), pow(x, PI), sin(x), cos(x), tan(x), atan(x), atan2(x, PI)};
        hash = hash_bytes(hash, values, sizeof values);
    }
    return hash;
}

/* The matrix is Hilbert's plus the identity, which is positive definite. */
static uint64_t hash_cholesky_solution(void) {
    double packed[ORDER * (ORDER + 1) / 2], solution[ORDER], *entry = packed;
    for (int column = 0; column < ORDER; column++) {
        for (int row = 0; row <= column; row++) *entry++ = 1.0 / (row + column + 1) + (row == column);
        solution[column] = 1;
    }
    lapack_int n = {ORDER, 0}, one = {1, 0}, info = {0, 0};
    dpptrf_("U", &n, packed, &info, 1);
    dpptrs_("U", &n, &one, packed, solution, &n, &info, 1);
    return hash_bytes(hash_bytes(1, packed, sizeof packed), solution, sizeof solution);
}

static bool differs_between_ranks(uint64_t own) {
    uint64_t first = own;
    ranks_broadcast(&first, sizeof first);
    return ranks_any(first != own);
}

const char *processors_compare_libraries(void) {
    if (rank_count() == 1) return NULL;
    bool elementary = differs_between_ranks(hash_elementary_functions());
    bool lapack = differs_between_ranks(lapack_is_usable() ? hash_cholesky_solution() : 0);
    return elementary && lapack ? "the C library and LAPACK round differently on some ranks"
           : elementary         ? "the C library rounds differently on some ranks"
           : lapack             ? "LAPACK rounds differently on some ranks"
                                : NULL;
}
