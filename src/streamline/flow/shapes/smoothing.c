/* Each knot stands for one of the points, and each segment for the points up to the next knot's. A knot is
 * moved by the mean of the points' residuals on its two segments, weighted by its hat function, until these
 * means vanish. That is Galerkin's condition, and since the hats sum to 1, the curve keeps the points' area.
 * Then the segments that are furthest from their points are halved, and the knots are moved again. */
#include "streamline/flow/shapes/smoothing.h"

#include <stdlib.h>

#define FIRST_SEGMENTS 8
#define SWEEPS 6            /* of the knots, after each halving. Each leaves at most 0.6 of the means. */
#define SPLIT_SHARE 0.5     /* of the worst residual, above which a segment is halved */
#define MAX_KNOT_MOVE 1.5   /* from its point, in tolerances */
#define NEIGHBOUR_SHARE 0.2 /* and at most this fraction of the way to the next knot */

typedef struct {
    int point;       /* that the knot stands for */
    cplx pull;       /* the sum of weight times residual */
    double weight;   /* the sum of the weights */
    double residual; /* the largest on the segment that starts here */
} knot_sums;

typedef struct {
    const knots *points;
    knots knots;
    knot_sums *sums;
    curve *curve;
    double tolerance;
} smoother;

static bool is_fixed(const knots *k, int i) {
    return k->all[i].corner || k->all[i].straight || knot_at(k, i - 1)->straight;
}

/* The point of the knot after knot i. */
static int end_point(const smoother *s, int i) {
    return i + 1 < s->knots.count ? s->sums[i + 1].point : s->points->count;
}

static void measure_residuals(smoother *s) {
    for (int i = 0; i < s->knots.count; i++) s->sums[i] = (knot_sums){.point = s->sums[i].point};
    for (int i = 0; i < s->knots.count; i++) {
        const segment *g = &s->curve->segments[i];
        knot_sums *here = &s->sums[i], *next = &s->sums[(i + 1) % s->knots.count];
        for (int j = here->point; j < end_point(s, i); j++) {
            cplx z = s->points->all[j].z;
            double t = segment_nearest(g, z),
                   length = knots_length(s->points, j - 1) + knots_length(s->points, j);
            cplx residual = z - segment_point(g, t);
            here->pull += (1 - t) * length * residual;
            here->weight += (1 - t) * length;
            next->pull += t * length * residual;
            next->weight += t * length;
            here->residual = fmax(here->residual, sqrt(norm(residual)));
        }
    }
}

/* A knot stays near its point, or it would drift along the curve and could pass its neighbours. */
static void move_knot(smoother *s, int i) {
    const knot_sums *own = &s->sums[i];
    cplx point = s->points->all[own->point].z, offset = s->knots.all[i].z + own->pull / own->weight - point;
    double reach = fmin(MAX_KNOT_MOVE * s->tolerance,
                        NEIGHBOUR_SHARE * fmin(knots_length(&s->knots, i - 1), knots_length(&s->knots, i)));
    s->knots.all[i].z = point + offset * fmin(1, reach / cabs(offset));
}

static drift_code settle(smoother *s, drift_error *error) {
    for (int sweep = 0;; sweep++) {
        TRY(curve_join(s->curve, &s->knots, error));
        measure_residuals(s);
        if (sweep == SWEEPS) return DRIFT_OK;
        for (int i = 0; i < s->knots.count; i++)
            if (!is_fixed(&s->knots, i) && s->sums[i].weight > 0) move_knot(s, i);
    }
}

/* Halves each segment whose residual is above the threshold, unless it has only one point. False if none is.
 */
static bool split(smoother *s, double threshold) {
    int before = s->knots.count;
    for (int i = before - 1; i >= 0; i--) {
        int middle = (s->sums[i].point + end_point(s, i)) / 2;
        if (s->sums[i].residual <= threshold || middle == s->sums[i].point) continue;
        for (int j = s->knots.count++; j > i + 1; j--) {
            s->knots.all[j] = s->knots.all[j - 1];
            s->sums[j] = s->sums[j - 1];
        }
        s->knots.all[i + 1] = s->points->all[middle];
        s->sums[i + 1] = (knot_sums){.point = middle};
    }
    return s->knots.count > before;
}

static drift_code refine(smoother *s, bool *found, drift_error *error) {
    for (double tolerance = s->tolerance;;) {
        TRY(settle(s, error));
        double worst = 0;
        for (int i = 0; i < s->knots.count; i++) worst = fmax(worst, s->sums[i].residual);
        if (split(s, fmax(tolerance, SPLIT_SHARE * worst)) || split(s, tolerance)) continue;
        int loop[2];
        TRY(curve_find_loop(s->curve, loop, error));
        if ((*found = loop[0] < 0)) return DRIFT_OK;
        s->sums[loop[0]].residual = s->sums[loop[1]].residual = INFINITY;
        if (!split(s, tolerance)) return DRIFT_OK;
    }
}

drift_code smooth_points(curve *c, const knots *points, double tolerance, bool *found, drift_error *error) {
    size_t n = (size_t)points->count;
    smoother s = {points, {calloc(n, sizeof(knot)), 0}, calloc(n, sizeof(knot_sums)), c, tolerance};
    drift_code code = s.knots.all && s.sums ? DRIFT_OK : NO_MEMORY(error);
    for (int i = 0; !code && i < points->count; i++) {
        if (!is_fixed(points, i) && i * FIRST_SEGMENTS % points->count >= FIRST_SEGMENTS) continue;
        s.sums[s.knots.count].point = i;
        s.knots.all[s.knots.count++] = points->all[i];
    }
    if (!code) code = refine(&s, found, error);
    free(s.knots.all);
    free(s.sums);
    return code;
}
