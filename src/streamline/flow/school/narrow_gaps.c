#include "streamline/flow/school/narrow_gaps.h"

#include "streamline/flow/circles/circles.h"

#include <float.h>

/* A gap needs a series if both the difference of its walls' heights and the flux that it would have in tandem
 * are below this fraction of the smaller radius. Otherwise rounding costs the area less than 1e-13. */
#define SMALL_FLUX 1e-4
#define MIN_LOG_FLUX (-310) /* whose square is still within the range of a double */
/* The quadrature takes two heights as one if they are within this many times their error and rounding. The
 * field must then do so too, or the fluid between them would be left out. */
#define SAME_HEIGHTS 64
#define MATCHING_DEPTH 1.2 /* in Im u, beyond the last singularity or other body */
#define SAMPLES 40         /* across a gap's end, for the sine transform */

/* Whether a third circle lies across the narrowest place between two, so that the gaps are those beside it.
 */
static bool is_blocked(const arrangement *a, int j, int k) {
    cplx d = a->places[k] - a->places[j];
    for (int m = 0; m < a->count; m++) {
        cplx place = multiply(a->places[m] - a->places[j], inverse(d)); /* 0 at circle j, and 1 at k */
        bool between = m != j && m != k && creal(place) > 0 && creal(place) < 1;
        if (between && fabs(cimag(place)) * sqrt(norm(d)) < a->cylinders[m].radius) return true;
    }
    return false;
}

/* Each gap gets only its bodies and its flux. */
static drift_code list_gaps(double_field *q, const flow *f, drift_error *error) {
    const arrangement *a = &f->shape;
    size_t capacity = 0;
    for (int k = 1; k < a->count; k++) {
        if (watch_stop(f->watch)) return STOPPED(error);
        for (int j = 0; j < k; j++) {
            double p = a->cylinders[j].radius, r = a->cylinders[k].radius;
            double small_flux = SMALL_FLUX * (p < r ? p : r);
            if (fabs(q->wall_heights[j] - q->wall_heights[k]) > small_flux) continue;
            double log_flux = circles_log_gap_flux(f, j, k);
            if (log_flux > log(small_flux) || is_blocked(a, j, k)) continue;
            if (!RESERVE(q->gaps, capacity, (size_t)q->gap_count + 1)) return NO_MEMORY(error);
            q->gaps[q->gap_count++] = (gap_field){.body = j, .other = k, .log_flux = log_flux};
        }
    }
    return DRIFT_OK;
}

/* The area in a gap is the same whether a tiny flux goes through it or none does. */
static void join_heights(double_field *q, const arrangement *a) {
    bool in_line = true; /* along the motion, so that by symmetry all heights are the same */
    for (int k = 0; k < a->count; k++) in_line &= a->cylinders[k].y == a->cylinders[0].y;
    for (int k = 0; k < a->count && in_line; k++) q->wall_heights[k] = 0;
    for (bool changed = !in_line; changed;) {
        changed = false;
        for (const gap_field *g = q->gaps; g < q->gaps + q->gap_count; g++) {
            double *first = &q->wall_heights[g->body], *second = &q->wall_heights[g->other];
            double apart = fabs(*first - *second);
            bool same = apart <= SAME_HEIGHTS * (q->facts.height_error + DBL_EPSILON * a->extent);
            q->facts.gap_flux_error =
                fmax(q->facts.gap_flux_error,
                     (q->facts.height_error + (same ? apart : 0)) / fmax(same ? 0 : apart, exp(g->log_flux)));
            if (!same) continue;
            q->facts.height_error = fmax(q->facts.height_error, apart);
            *first = *second = fmin(*first, *second);
            changed |= apart > 0;
        }
    }
}

/* The foci are each other's images in both circles. For radii p and r at a distance d, the first wall has
 * cosh t = (d^2 + p^2 - r^2) / 2dp. */
static void set_coordinates(gap_field *g, const arrangement *a) {
    int j = g->body, k = g->other;
    cplx d = a->places[k] - a->places[j];
    double p = a->cylinders[j].radius, r = a->cylinders[k].radius, distance = cabs(d),
           width = distance - p - r;
    double first = 2 * asinh(sqrt(width * (width + 2 * r) / (4 * distance * p)));
    double second = 2 * asinh(sqrt(width * (width + 2 * p) / (4 * distance * r)));
    g->foci[0] = a->places[j] + p * exp(-first) * d / distance;
    g->foci[1] = a->places[k] - r * exp(-second) * d / distance;
    g->first_wall = first;
    g->pi_over_gamma = PI / (first + second);
}

/* Infinity is at Im t = 0 and 2 pi, and each other cylinder covers a range of Im t. False if the stretch that
 * is free of them is too short for a series. */
static bool set_ends(gap_field *g, const arrangement *a) {
    double taken[2] = {0, 0};
    for (int m = 0; m < a->count; m++) {
        if (m == g->body || m == g->other) continue;
        cplx d = a->places[m] - g->foci[0], across = g->foci[0] - g->foci[1];
        double radius = a->cylinders[m].radius, factor = 1 / (norm(d) - radius * radius);
        cplx centre = 1 + across * conj(d) * factor;
        double spread = asin(fmin(1, cabs(across) * radius * factor / cabs(centre)));
        taken[0] = fmax(taken[0], spread + carg(centre));
        taken[1] = fmax(taken[1], spread - carg(centre));
    }
    for (int end = 0; end < 2; end++) g->ends[end] = g->pi_over_gamma * (PI - taken[end]) - MATCHING_DEPTH;
    if (fmin(g->ends[0], g->ends[1]) < 2 * GAP_MARGIN) return false;
    for (int k = 0; k < 10; k++) { /* across each end, from within one wall to within the other */
        int quarter_turns = k / 2 - 1;
        cplx u = CMPLX(quarter_turns * PI / 2, k % 2 ? GAP_MARGIN - g->ends[1] : g->ends[0] - GAP_MARGIN);
        g->reach2 = fmax(g->reach2, 1.5 * norm(gap_place(g, u) - (g->foci[0] + g->foci[1]) / 2));
    }
    return true;
}

/* The sine transforms of the height across both ends give the coefficients. */
static void match_modes(gap_field *g, const double_field *q) {
    double modes[2][GAP_TERMS] = {{0}};
    for (int end = 0; end < 2; end++)
        for (int i = 1; i < SAMPLES; i++) {
            double s = PI * i / SAMPLES;
            cplx w = gap_place(g, CMPLX(s, end ? -g->ends[1] : g->ends[0]));
            double height = tiling_height(&q->tiling, q->stream, w) - g->level - g->through * s;
            for (int n = 1; n <= GAP_TERMS; n++) modes[end][n - 1] += 2.0 / SAMPLES * sin(n * s) * height;
        }
    for (int n = 0; n < GAP_TERMS; n++) {
        double left = exp(-(n + 1) * (g->ends[0] + g->ends[1])); /* a mode's size at the other end */
        for (int end = 0; end < 2; end++)
            g->a[end][n] = (modes[end][n] - left * modes[!end][n]) / (1 - left * left);
    }
}

drift_code narrow_gaps_resolve(double_field *q, const flow *f, drift_error *error) {
    TRY(list_gaps(q, f, error));
    if (!q->gap_count) return DRIFT_OK;
    join_heights(q, &f->shape);
    int kept = 0;
    for (gap_field *g = q->gaps; g < q->gaps + q->gap_count; g++) {
        set_coordinates(g, &f->shape);
        g->level = q->wall_heights[g->body];
        g->through = (q->wall_heights[g->other] - g->level) / PI;
        q->facts.log_gap_flux = fmin(q->facts.log_gap_flux, g->log_flux);
        bool in_range = g->through != 0 || g->log_flux > MIN_LOG_FLUX;
        if (!in_range || !set_ends(g, &f->shape)) continue;
        match_modes(g, q);
        q->gaps[kept++] = *g;
    }
    q->facts.gaps_are_resolved = kept == q->gap_count;
    q->gap_count = kept;
    return DRIFT_OK;
}
