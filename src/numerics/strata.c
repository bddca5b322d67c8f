#include "numerics/strata.h"

#include <stdlib.h>

#define MAX_DEPTH 56
#define MAX_CUTS 10 /* of one cell, in one round */
/* Two points say little of a cell's variance. It is averaged with so many neighbours' on either side, and
 * this part of the mean of all is added. */
#define NEIGHBOURS 5
#define DISTRUST 0.1
/* Cut into m, a cell has 1 / m of its variance if the integrand is rough, and up to 1 / m^2 if it is smooth.
 * The best m then goes as a power of that variance from 1/2 to 1/3. */
#define POWER 0.45

static int depth_of(stratum cell) {
    return 63 - __builtin_clzll(cell);
}

double stratum_volume(stratum cell) {
    return 1 / (double)(UINT64_C(1) << depth_of(cell));
}

/* The mixing function of Steele, Lea and Flood's SplitMix, with Stafford's constants. */
static uint64_t mix(uint64_t x) {
    x = (x ^ x >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ x >> 27) * UINT64_C(0x94d049bb133111eb);
    return x ^ x >> 31;
}

/* `use` tells apart the eight numbers that a cell may draw in a round. */
static double draw(stratum cell, uint32_t round, int use) {
    return ((double)(mix(mix(cell) + 8 * (uint64_t)round + (uint64_t)use) >> 40) + 0.5) * 0x1p-24;
}

double stratum_lot(stratum cell, uint32_t round) {
    return draw(cell, round, 7);
}

void stratum_point(stratum cell, uint32_t round, int which, int dimensions, double *u) {
    for (int axis = 0; axis < dimensions; axis++) {
        uint64_t place = 0, count = 1;
        int top = depth_of(cell) - 1;
        for (int bit = axis ? top - LEADING_CUTS - axis : top; bit >= 0;
             bit -= bit > top - LEADING_CUTS ? 1 : dimensions, count *= 2)
            place = 2 * place + (cell >> bit & 1);
        u[axis] = ((double)place + draw(cell, round, 3 * which + axis)) / (double)count;
    }
}

bool strata_start(strata *s, int depth) {
    s->count = (size_t)1 << depth;
    s->cells = malloc(s->count * sizeof *s->cells);
    for (size_t i = 0; s->cells && i < s->count; i++) s->cells[i] = s->count + i;
    return s->cells;
}

/* needs[i] becomes proportional to the best number of parts of cell i. Returns their sum. */
static double find_needs(const strata *s, const stratum_sample *samples, double *needs) {
    double mean = DBL_MIN, total = 0;
    for (size_t i = 0; i < s->count; i++)
        mean += stratum_variance(s->cells[i], samples[i]) / (double)s->count;
    for (size_t i = 0; i < s->count; i++) {
        double sum = 0, weights = 0;
        for (size_t k = i > NEIGHBOURS ? i - NEIGHBOURS : 0; k <= i + NEIGHBOURS && k < s->count; k++) {
            double weight = NEIGHBOURS + 1 - fabs((double)k - (double)i);
            sum += weight * stratum_variance(s->cells[k], samples[k]);
            weights += weight;
        }
        total += needs[i] = pow(sum / (weights * mean) + DISTRUST, POWER);
    }
    return total;
}

/* The power of 2 that is nearest to so many parts. */
static int cuts_for(stratum cell, double parts) {
    int cuts = 0;
    while (cuts < MAX_CUTS && depth_of(cell) + cuts < MAX_DEPTH && (1 << cuts) * 1.4142135623730951 < parts)
        cuts++;
    return cuts;
}

bool strata_refine(strata *s, const stratum_sample *samples, double wanted) {
    double *needs = malloc(s->count * sizeof *needs);
    if (!needs) return false;
    double scale = wanted / find_needs(s, samples, needs);
    size_t count = 0;
    for (size_t i = 0; i < s->count; i++) count += (size_t)1 << cuts_for(s->cells[i], scale * needs[i]);
    stratum *cells = malloc((count + 1) * sizeof *cells), *next = cells;
    for (size_t i = 0; cells && i < s->count; i++) {
        int cuts = cuts_for(s->cells[i], scale * needs[i]);
        for (stratum part = 0; part < UINT64_C(1) << cuts; part++) *next++ = s->cells[i] << cuts | part;
    }
    free(needs);
    if (!cells) return false;
    free(s->cells);
    *s = (strata){cells, count};
    return true;
}
