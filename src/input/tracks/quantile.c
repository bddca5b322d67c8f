#include "input/tracks/quantile.h"

static void exchange(double *a, double *b) {
    double held = *a;
    *a = *b;
    *b = held;
}

/* Hoare's selection. Values equal to the pivot are set apart, since the steps of a clock are mostly equal. It
 * leaves no smaller value after the one that it finds. */
double quantile(double *values, size_t count, double share) {
    size_t wanted = (size_t)(share * (double)(count - 1)), low = 0, high = count;
    for (uint64_t random = 1; low + 1 < high;) {
        random = hash_bytes(random, &high, sizeof high);
        double pivot = values[low + (random >> 16) % (high - low)];
        size_t below = low, above = high;
        for (size_t i = low; i < above;) {
            if (values[i] < pivot)
                exchange(&values[below++], &values[i++]);
            else if (values[i] > pivot)
                exchange(&values[--above], &values[i]);
            else
                i++;
        }
        if (wanted < below)
            high = below;
        else if (wanted >= above)
            low = above;
        else
            break;
    }
    return values[wanted];
}

double median(double *values, size_t count) {
    double lower = quantile(values, count, 0.5), upper = INFINITY;
    if (count % 2) return lower;
    for (size_t i = count / 2; i < count; i++) upper = fmin(upper, values[i]);
    return lower + (upper - lower) / 2;
}
