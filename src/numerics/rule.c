#include "numerics/rule.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum { PAIRS = NULL_RULES / 2 };

/* Unlike fmax, this is inlined. */
static double larger(double a, double b) {
    return a > b ? a : b;
}

/* The sizes of the coefficients two by two, since one alone can vanish. The highest come first. */
static void find_pairs(const rule_sums *sums, double pairs[PAIRS]) {
    for (size_t j = 0; j < PAIRS; j++) {
        const double *c = sums->coefficients + 2 * j;
        pairs[j] = sqrt(c[0] * c[0] + c[1] * c[1]);
    }
}

/* The last pair is taken as the largest that the ellipse's decay predicts, from the first coefficient or
 * from any of the last three pairs. From there to the 2n-th coefficient the decay is the slower of the
 * ellipse's and the one that is seen, which allows for the power of k. */
double rule_error_within(const rule *r, const rule_sums *sums, double rho) {
    double pairs[PAIRS], decay = 1 / (rho * rho), from_first = sums->size, onwards = 1;
    find_pairs(sums, pairs);
    double seen = pairs[0] < pairs[2] ? larger(decay, sqrt(pairs[0] / pairs[2])) : 1;
    for (int k = 0; k < r->n / 2; k++) {
        from_first *= decay;
        onwards *= seen;
    }
    return onwards * larger(from_first, larger(pairs[0], decay * larger(pairs[1], decay * pairs[2])));
}

/* The last pair of coefficients over `size`, and the fall from one pair to the next. */
typedef struct {
    double size; /* the sum of the terms' sizes */
    double last, decay;
} coefficient_tail;

/* False if the coefficients tell nothing: then `size` is the error. */
static bool find_tail(const rule *r, const double *terms, double noise, coefficient_tail *tail) {
    double pairs[PAIRS], size = 0;
    rule_sums sums = {0};
    for (int i = 0; i < r->n; i++) size += fabs(terms[i]);
    *tail = (coefficient_tail){.size = size};
    if (!(size > 0 && isfinite(size))) return false;
    for (int i = 0; i < r->n; i++) rule_sums_add(&sums, &r->points[i], terms[i] / size);
    find_pairs(&sums, pairs);
    if (fmax(pairs[0], pairs[1]) <= noise / size) {
        tail->size = 0;
        return false;
    }
    /* The fall is as it is seen among the last three pairs, or as it has been on average. */
    double decay = fmin(1, fmax(sqrt(pairs[0] / pairs[2]), pow(pairs[0], 2.0 / r->n)));
    tail->last = fmax(pairs[0], decay * pairs[1]); /* since the last pair may be small by chance */
    tail->decay = fmin(1, fmax(decay, pow(tail->last, 2.0 / r->n)));
    return true;
}

/* n / 2 more pairs lie between the last and the error. */
double rule_error(const rule *r, const double *terms, double noise, double trust) {
    coefficient_tail tail;
    if (!find_tail(r, terms, noise, &tail)) return tail.size;
    return tail.size * tail.last * pow(tail.decay, trust * r->n / 2);
}

double rule_error_rough(const rule *r, const double *terms, double noise, double critical_decay) {
    coefficient_tail tail;
    if (!find_tail(r, terms, noise, &tail)) return tail.size;
    return tail.size * tail.last * pow(fmin(tail.decay / critical_decay, 1), r->n / 2.0);
}
