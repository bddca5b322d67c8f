/* Prints the core's peak of multiply-adds in a second, and the arithmetic operations that the vector kernel
 * spends on an evaluation in the benchmark's rectangle. Built for this processor alone. */
#include "flow/pair/pair_flow.h"
#include "path/lanes.h"

#include <stdio.h>
#include <time.h>

#define CHAINS 12
#define ROUNDS 100000000L

static double peak(double seed) {
    vec sums[CHAINS], factor = splat(seed), total = {0};
    for (int k = 0; k < CHAINS; k++) sums[k] = splat(k);
    clock_t start = clock();
    for (long i = 0; i < ROUNDS; i++) {
#pragma GCC unroll 12
        for (int k = 0; k < CHAINS; k++) sums[k] = add_product(factor, sums[k], factor);
    }
    for (int k = 0; k < CHAINS; k++) total += sums[k];
    volatile double used = total[0];
    return (used > 0) * (double)ROUNDS * CHAINS * WIDTH * CLOCKS_PER_SEC / (double)(clock() - start);
}

/* Counted from lanes.h and kernel.c: the field, the stage's sum, and a twelfth of the rest of a step. */
static double operations(const double_field *q) {
    return 2 * q->degree_d + 4 * q->degree_m + 34 + 13 + (4 * q->degree_n + 170) / 12.0;
}

int main(int count, char **arguments) {
    (void)arguments;
    double sum = 0;
    for (int row = 0; row < 10; row++)
        for (int column = 0; column < 10; column++) {
            pair p;
            flow *f = NULL;
            const double_field *field;
            if (pair_from_offsets(&p, 2.5 + 3.5 * column / 9, 0.5 + 5.5 * row / 9, NULL) ||
                pair_flow_new(&p, DRIFT_MODEL_AUTO, 25, &f, NULL) || flow_double_field(f, &field, NULL))
                return 1;
            sum += operations(field);
            flow_free(f);
        }
    printf("%.4g %.0f\n", peak(0.5 / count), sum / 100);
    return 0;
}
