#include "numerics/rule.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum { PAIRS = NULL_RULES / 2 };

/* Unlike fmin and fmax, these are inlined. Both give b if a is NaN. */
static double smaller(double a, double b) {
    return a < b ? a : b;
}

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

/* x^k for k up to RULE_MAX_POINTS / 2, with no branch that depends on k. */
static double whole_power(double x, int k) {
    double x2 = x * x, x4 = x2 * x2, x8 = x4 * x4;
    const double low[] = {1, x, x2, x2 * x}, high[] = {1, x4, x8, x8 * x4, x8 * x8};
    _Static_assert(RULE_MAX_POINTS / 2 < 4 * sizeof high / sizeof *high, "the table has all the powers");
    return low[k % 4] * high[k / 4];
}

/* The last pair is taken as the largest that the ellipse's decay predicts, from the first coefficient or
 * from any of the last three pairs. From there to the 2n-th coefficient the decay is the slower of the
 * ellipse's and the one that is seen, which allows for the power of k. That is seen from whichever of the two
 * earlier pairs shows more of it, since one may be small by chance. */
double rule_error_within(const rule *r, const rule_sums *sums, double rho) {
    double pairs[PAIRS], decay = 1 / (rho * rho);
    find_pairs(sums, pairs);
    double seen = larger(smaller(sqrt(pairs[0] / pairs[2]), smaller(pairs[0] / pairs[1], 1)), decay);
    double from_first = sums->size * whole_power(decay, r->n / 2);
    return whole_power(seen, r->n / 2) *
           larger(from_first, larger(pairs[0], decay * larger(pairs[1], decay * pairs[2])));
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
