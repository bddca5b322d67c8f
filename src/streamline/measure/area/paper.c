/* The rule of the paper's section 4: trapezoids in y0 for eq:D2, with the signed weight g' of eq:dg2. A
 * trapezoid is halved until the drifts at its ends differ by paper_step, or until it is as narrow as eta:
 * another cylinder's dividing streamline can cross an interval, and there the first never happens. */
#include "streamline/measure/area/paper.h"

#include "streamline/margins.h"

#include <float.h>
#include <stdlib.h>

#define FIRST_TRAPEZOIDS 8
#define MAX_NODES 2000000
#define NARROWEST_TRAPEZOID (1.0 / 8) /* of eta */
/* Beside a wall xi grows like offset^-g. The strip there holds offset xi / (1 - g), with 1 - g at least: */
#define MIN_CONVERGENCE 0.02

typedef struct {
    int interval;
    path_result path;
} point;

typedef struct {
    const area_job *job;
    double eta, reach, step; /* the keys paper-eta, paper-reach and paper-step */
    point *points;           /* in order of y0, then those still to be followed */
    size_t count, known, capacity;
    bool misses_a_gap; /* one on x = 0 is narrower than twice eta, so nothing is known of the fluid in it */
} grid;

static bool add(grid *g, int interval, double y0) {
    if (!RESERVE(g->points, g->capacity, g->count + 1)) return false;
    g->points[g->count++] = (point){interval, {.y0 = y0}};
    return true;
}

/* The next chord of x = 0 that reaches above `from` and starts below *to, with eta added at both ends. It
 * moves *to down to that chord, and returns the chord's upper end; or infinity if there is none. */
static double next_chord(const flow *f, double eta, double from, double *to) {
    double upper_end = INFINITY;
    chord chords[MAX_CHORDS];
    for (int k = 0; k < f->shape.count; k++) {
        drift_cylinder body = f->shape.cylinders[k];
        for (const chord *c = chords, *end = c + f->methods->cut(f, k, -body.x, chords); c < end; c++) {
            if (!(body.y + c->high + eta > from && body.y + c->low - eta < *to)) continue;
            *to = body.y + c->low - eta;
            upper_end = body.y + c->high + eta;
        }
    }
    return upper_end;
}

/* The fluid on x = 0, kept eta from the walls and cut at M beyond the bodies. */
static bool lay_intervals(grid *g) {
    const flow *f = g->job->flow;
    double eta = g->eta, low = INFINITY, high = -INFINITY;
    for (const drift_cylinder *c = f->shape.cylinders; c < f->shape.cylinders + f->shape.count; c++) {
        double half = sqrt(fmax(c->radius * c->radius - c->x * c->x, 0));
        low = fmin(low, c->y - half);
        high = fmax(high, c->y + half);
    }
    double from = low - eta - g->reach;
    for (int interval = 0; isfinite(from); interval++) {
        double to = high + eta + g->reach, next = next_chord(f, eta, from, &to);
        for (int i = 0; i <= FIRST_TRAPEZOIDS && from < to; i++)
            if (!add(g, interval, i < FIRST_TRAPEZOIDS ? from + (to - from) * i / FIRST_TRAPEZOIDS : to))
                return false;
        g->misses_a_gap |= from >= to && from - to < 2 * eta - 8 * DBL_EPSILON * fabs(to);
        from = next;
    }
    return true;
}

static int by_y0(const void *a, const void *b) {
    double p = ((const point *)a)->path.y0, q = ((const point *)b)->path.y0;
    return (p > q) - (p < q);
}

static drift_code follow_new(grid *g, drift_error *error) {
    size_t count = g->count - g->known;
    path_request *requests = malloc(count * sizeof *requests);
    path_result *results = malloc(count * sizeof *results);
    drift_code code = requests && results ? DRIFT_OK : NO_MEMORY(error);
    for (size_t i = 0; i < count && !code; i++)
        requests[i] = (path_request){START_Y0,
                                     .integrand = INTEGRAND_U,
                                     .engine = (uint8_t)g->job->engine,
                                     .alone = true,
                                     .value = g->points[g->known + i].path.y0,
                                     .accuracy = PAPER_PATH_TOLERANCE};
    if (!code) code = ask_for_paths(g->job->frame, requests, count, results, error);
    for (size_t i = 0; i < count && !code; i++) {
        g->points[g->known + i].path = results[i];
        g->job->outcome->result.evaluations += results[i].evaluations;
    }
    free(requests);
    free(results);
    qsort(g->points, g->known = g->count, sizeof *g->points, by_y0);
    return code;
}

/* The drifts on either side of an infinite one can be equal, and hide it. */
static bool straddle(const flow *f, const path_result *a, const path_result *b) {
    for (int k = 0; k < f->shape.count; k++)
        if ((a->y_inf < f->dividing_heights[k]) != (b->y_inf < f->dividing_heights[k])) return true;
    return false;
}

static bool halve(grid *g) {
    for (size_t i = 1; i < g->known && g->count < MAX_NODES; i++) {
        const path_result *a = &g->points[i - 1].path, *b = &g->points[i].path;
        double middle = (a->y0 + b->y0) / 2;
        if (g->points[i - 1].interval != g->points[i].interval ||
            b->y0 - a->y0 <= g->eta * NARROWEST_TRAPEZOID || middle <= a->y0 || middle >= b->y0)
            continue;
        bool differ = fabs(a->xi - b->xi) > g->step * fmin(a->xi, b->xi) + a->error + b->error;
        if ((differ || straddle(g->job->flow, a, b)) && !add(g, g->points[i].interval, middle)) return false;
    }
    return true;
}

/* g' xi^power, where y_inf = g(y0) */
static double integrand(const point *p, int power) {
    return p->path.dy_inf_dy0 * pow(p->path.xi, power);
}

/* What lies beyond an interval's end: a strip at a wall, where the drift grows as it does between the last
 * two nodes, or a tail like 1 / y^3. */
static double beyond(const grid *g, const point *end, const point *inner, bool outermost, int power) {
    const path_result *a = &end->path, *b = &inner->path;
    if (outermost)
        return pow(fabs(a->xi), power) * fabs(a->y0 - cimag(g->job->flow->shape.centre)) / (3 * power - 1);
    double growth = power * log(a->xi / b->xi) / log(fabs(b->offset / a->offset));
    return pow(a->xi, power) * fabs(a->offset) / fmax(MIN_CONVERGENCE, 1 - fmax(growth, 0));
}

/* The trapezoids' error h^3 f'' / 12, the parts left out, and the paths' own errors. */
static void sum_up(const grid *g, int power, double *sum, double *estimate, drift_node *nodes) {
    double curvature = 0, omitted = 0, paths = 0;
    *sum = 0;
    for (size_t i = 0; i < g->count; i++) {
        const point *p = &g->points[i];
        const point *below = i > 0 && p[-1].interval == p->interval ? p - 1 : p;
        const point *above = i + 1 < g->count && p[1].interval == p->interval ? p + 1 : p;
        double under = p->path.y0 - below->path.y0, over = above->path.y0 - p->path.y0,
               f = integrand(p, power);
        *sum += f * (under + over) / 2;
        paths += fabs(f * p->path.error / p->path.xi) * power * (under + over) / 2;
        nodes[i] = node_from_path(&p->path, g->job->tolerance, p->path.dy_inf_dy0 * (under + over) / 2);
        if (below == p || above == p) {
            omitted += beyond(g, p, below == p ? above : below, i == 0 || i + 1 == g->count, power);
            continue;
        }
        double change = (integrand(above, power) - f) / over - (f - integrand(below, power)) / under;
        curvature += fabs(change) * (under * under - under * over + over * over) / 12;
    }
    *estimate = g->misses_a_gap ? INFINITY : MARGIN_PAPER_RULE * (curvature + omitted) + paths;
}

static int by_y_inf(const void *a, const void *b) {
    const drift_node *p = a, *q = b;
    return p->y_inf != q->y_inf ? (p->y_inf > q->y_inf ? 1 : -1) : (p->y0 > q->y0) - (p->y0 < q->y0);
}

static drift_code integrate(grid *g, drift_error *error) {
    if (!lay_intervals(g)) return NO_MEMORY(error);
    while (g->known < g->count) {
        TRY(follow_new(g, error));
        if (!halve(g)) return NO_MEMORY(error);
    }
    g->count = 0; /* a node that fell on a dividing streamline has no value to give */
    for (size_t i = 0; i < g->known; i++)
        if (g->points[i].path.status != PATH_INFINITE) g->points[g->count++] = g->points[i];

    area_outcome *out = g->job->outcome;
    if (!area_outcome_reserve(out, g->count)) return NO_MEMORY(error);
    sum_up(g, 2, &out->result.mixing, &out->result.mixing_error, out->nodes);
    sum_up(g, 1, &out->result.area, &out->result.area_error, out->nodes);
    qsort(out->nodes, g->count, sizeof *out->nodes, by_y_inf);

    out->result.nodes = (long)g->count;
    return DRIFT_OK;
}

drift_code paper_rule(const area_job *job, drift_error *error) {
    const settings *s = job->frame->settings;
    grid g = {job, settings_number(s, "paper-eta"), settings_number(s, "paper-reach"),
              .step = settings_number(s, "paper-step")};
    drift_code code = integrate(&g, error);
    free(g.points);
    return code;
}
