#include "area/rule.h"

#include <math.h>

/* The null rules give the last of the integrand's first n coefficients, and the error is about the 2n-th.
 * Their decay is carried only part of the way there. Pairs of them are taken, since one can vanish. */
#define CARRIED 0.62
#define SAFETY 3

double rule_error(const rule *r, const double *terms, double noise) {
    double coefficients[NULL_RULES] = {0}, pairs[NULL_RULES / 2], size = 0;
    for (int i = 0; i < r->n; i++) size += fabs(terms[i]);
    if (!(size > 0 && isfinite(size))) return size;
    for (int i = 0; i < r->n; i++)
        for (int j = 0; j < NULL_RULES; j++) coefficients[j] += terms[i] / size * r->points[i].nulls[j];
    for (int j = 0; j < NULL_RULES; j += 2)
        pairs[j / 2] = sqrt(coefficients[j] * coefficients[j] + coefficients[j + 1] * coefficients[j + 1]);
    if (fmax(pairs[0], pairs[1]) <= noise / size) return 0;
    double decay = fmin(1, fmax(sqrt(pairs[0] / pairs[2]), pow(pairs[0], 2.0 / r->n)));
    return SAFETY * size * fmax(pairs[0], decay * pairs[1]) * pow(decay, CARRIED * r->n / 2);
}
