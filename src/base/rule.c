#include "base/rule.h"

#include <math.h>

double rule_error(const rule *r, const double *terms, double noise, double carried) {
    double coefficients[NULL_RULES] = {0}, pairs[NULL_RULES / 2], size = 0;
    for (int i = 0; i < r->n; i++) size += fabs(terms[i]);
    if (!(size > 0 && isfinite(size))) return size;
    for (int i = 0; i < r->n; i++)
        for (int j = 0; j < NULL_RULES; j++) coefficients[j] += terms[i] / size * r->points[i].nulls[j];
    for (int j = 0; j < NULL_RULES; j += 2)
        pairs[j / 2] = sqrt(coefficients[j] * coefficients[j] + coefficients[j + 1] * coefficients[j + 1]);
    if (fmax(pairs[0], pairs[1]) <= noise / size) return 0;
    /* The fall from one pair to the next: as it is seen among the last three, or as it has been on average.
     */
    double decay = fmin(1, fmax(sqrt(pairs[0] / pairs[2]), pow(pairs[0], 2.0 / r->n)));
    double last = /* the last pair, unless that is small by chance */ fmax(pairs[0], decay * pairs[1]);
    /* n / 2 more pairs lie between it and the error. */
    return size * last * pow(fmin(1, fmax(decay, pow(last, 2.0 / r->n))), carried * r->n / 2);
}
