#include "tracer/flow/potential/tile_sources.h"

#include <stdlib.h>
#include <string.h>

/* A sphere's error in a cube is bounded by that at the worst corner, which is some 100 times the mean. That
 * bound may be so many times the accuracy, */
#define CORNER_SLACK 10
/* and a sphere's field counts as at least this part of its speed, so that a weak field keeps its digits. */
#define WEAKEST_FIELD 1e-3
#define NEGLECT_SHARE 0.01 /* of the accuracy, for each degree of a sphere that is left out of a cube */
#define WIDEST_RATIO 0.6   /* of a cube's radius to the distance of a far sphere */

/* A degree's velocity is bound[n] t^(n + 2), and the first degree's about t^3. */
static bool is_needed(const tiling_request *r, double bound, double t, double t_power) {
    return bound * t_power * fmax(t * t * t, WEAKEST_FIELD) > NEGLECT_SHARE * r->accuracy * r->speed;
}

/* The highest degree of sphere k that matters at a distance from its centre. */
static int degree_needed(const tiling_request *r, size_t k, double distance) {
    const body_series *series = &r->series[k];
    double t = r->bodies[k].a / distance, power = t;
    int n = 1;
    for (; n < series->degree && is_needed(r, series->bound[n + 1], t, power); n++) power *= t;
    return n;
}

solid_series source_series_at(const tiling_request *r, size_t k, const tile_source *s, double distance) {
    solid_series part = s->series;
    int needed = degree_needed(r, k, distance);
    if (needed < part.degree) part.degree = needed;
    return part;
}

bool source_prepare(const tiling_request *r, size_t k, tile_source *s, velocity_series *higher) {
    cplx terms[SOLID_TERMS(MAX_DEGREE)];
    solid_series whole = solid_of_sphere(&r->bodies[k], &r->series[k], terms);
    s->series = whole;
    s->series.degree = whole.degree < MAX_MOVED_DEGREE ? whole.degree : MAX_MOVED_DEGREE;
    size_t bytes = (size_t)SOLID_TERMS(s->series.degree) * sizeof *terms;
    if (!(s->series.terms = malloc(bytes))) return false;
    memcpy(s->series.terms, terms, bytes);
    for (int n = 1; n <= s->series.degree; n++) s->log_bounds[n] = log(r->series[k].bound[n] + DBL_MIN);
    s->reach = LEAST_REACH * whole.radius;
    while (degree_needed(r, k, s->reach) > MAX_MOVED_DEGREE) s->reach *= LEAST_REACH;
    for (int n = 1; n <= TENSOR_DEGREE; n++) solid_tensor(&whole, n, s->tensors + TENSOR_ENTRIES(n - 1));
    memset(terms, 0, SOLID_TERMS(TENSOR_DEGREE) * sizeof *terms);
    return solid_velocity(&whole, higher);
}

double sources_far_ratio(const tiling_request *r, int p) {
    double ratio = pow(CORNER_SLACK * r->accuracy / WEAKEST_FIELD / ((p + 1) * (p + 2) / 2.0), 1.0 / p);
    return fmin(ratio, WIDEST_RATIO);
}

/* At the distance d from a sphere of radius a, a cube of radius rho whose series has the degree p leaves out
 * about bound[n] (a / d)^(n + 2) binomial(n + p + 1, p) (rho / d)^p of the velocity of the degree n. */
void sources_set_far_distances(const tiling_request *r, int p, double radius, tile_source *sources) {
    double log_factors[MAX_MOVED_DEGREE + 1], nearest = radius / sources_far_ratio(r, p);
    double factor = (p + 1) / (CORNER_SLACK * r->accuracy * r->speed);
    for (int n = 1; n <= MAX_MOVED_DEGREE; n++) log_factors[n] = log(factor *= (n + p + 1.0) / (n + 1));
    for (tile_source *s = sources; s < sources + r->count; s++) {
        double log_power = p * log(radius / s->series.radius), largest = 0;
        for (int n = 1; n <= s->series.degree; n++)
            largest = fmax(largest, (s->log_bounds[n] + log_factors[n] + log_power) / (n + p + 2));
        s->far_distance = fmax(fmax(s->series.radius * exp(largest), nearest), radius + s->reach);
    }
}
