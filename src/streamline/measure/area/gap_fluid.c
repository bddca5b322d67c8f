/* Each window is summed along vertical lines, between the chords that the bodies cut from them, and then over
 * the lines. Both sums halve their intervals until Clenshaw and Curtis's rules of 9 and 17 points agree.
 * Those have nodes at an interval's ends, so the jump at an upright wall cannot hide beyond the last node.
 * See Clenshaw and Curtis, "A method for numerical integration on an automatic computer". */
#include "streamline/measure/area/gap_fluid.h"

#include "streamline/path/simd/kernel.h"

#include <stdlib.h>

#define ORDER 16 /* of the finer rule, which has one point more */
#define FIRST_INTERVALS 3
#define INTERVAL_SHARE 0.01 /* of a sum's error, for each of its intervals */
#define LINE_SHARE 0.01     /* of a window's error, for the sums along its lines */
#define MAX_HALVINGS 45
#define MAX_EVALUATIONS 20000000 /* in a window, after which no interval is halved */

typedef struct {
    double value, error;
} sum;

typedef struct {
    const flow *flow;
    const double_field *field;
    const kernel *kernel;
    double nodes[ORDER + 1], weights[ORDER + 1], coarse_weights[ORDER / 2 + 1]; /* on [0, 1] */
    chord *chords; /* of all bodies, on the line in hand */

    /* Of the window and the line in hand: */
    const gap_window *window;
    double x, allowed_on_line;
    int64_t evaluations;
} cubature;

/* Sets a function's values at the ORDER + 1 places. */
typedef void integrand(cubature *c, const double *places, sum *values);

/* The weight of the node cos(j pi / n), for an even n and an interval of length 1. */
static double clenshaw_curtis_weight(int n, int j) {
    double weight = 1;
    for (int k = 1; 2 * k <= n; k++)
        weight -= (2 * k == n ? 1 : 2) * cos(2 * PI * k * j / n) / (4 * k * k - 1);
    return weight / (j == 0 || j == n ? 2 * n : n);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static void add_interval(cubature *c, integrand *function, double from, double to, double allowed,
                         int halvings, sum *total) {
    double places[ORDER + 1], width = to - from, coarse = 0;
    sum values[ORDER + 1], fine = {0};
    for (int j = 0; j <= ORDER; j++) places[j] = from + width * c->nodes[j];
    function(c, places, values);
    for (int j = 0; j <= ORDER; j++) {
        fine.value += width * c->weights[j] * values[j].value;
        fine.error += width * c->weights[j] * values[j].error;
        if (j % 2 == 0) coarse += width * c->coarse_weights[j / 2] * values[j].value;
    }
    double change = fabs(fine.value - coarse);
    if (change > fmax(allowed, fine.error) && halvings < MAX_HALVINGS && c->evaluations < MAX_EVALUATIONS &&
        !watch_stop(halvings ? NULL : c->flow->watch)) {
        add_interval(c, function, from, from + width / 2, allowed, halvings + 1, total);
        add_interval(c, function, from + width / 2, to, allowed, halvings + 1, total);
        return;
    }
    total->value += fine.value;
    total->error += fine.error + change;
}

static void add_range(cubature *c, integrand *function, double from, double to, double allowed, sum *total) {
    double width = (to - from) / FIRST_INTERVALS;
    for (int i = 0; i < FIRST_INTERVALS && from < to; i++)
        add_interval(c, function, from + i * width, from + (i + 1) * width, INTERVAL_SHARE * allowed, 0,
                     total);
}

/* chi |u|^2 on the line in hand. */
static void at_heights(cubature *c, const double *heights, sum *values) {
    frame_point points[ORDER + 1];
    double_sample samples[ORDER + 1];
    for (int j = 0; j <= ORDER; j++) points[j] = (frame_point){CMPLX(c->x, heights[j]), 0};
    c->kernel->sample_points(c->flow, c->field, ORDER + 1, points, samples);
    c->evaluations += ORDER + 1;
    for (int j = 0; j <= ORDER; j++)
        values[j] = (sum){.value = gap_window_value(c->window, points[j].w) * norm(samples[j].lab_velocity)};
}

static int by_lower_end(const void *a, const void *b) {
    double p = ((const chord *)a)->low, q = ((const chord *)b)->low;
    return (p > q) - (p < q);
}

/* The chords of the line in hand, in w and from the lowest up. Returns how many there are. */
static size_t cut_line(cubature *c) {
    const arrangement *a = &c->flow->shape;
    chord *next = c->chords;
    for (int k = 0; k < a->count; k++)
        for (int i = c->flow->methods->cut(c->flow, k, c->x - creal(a->places[k]), next); i > 0; i--, next++)
            *next = (chord){next->low + cimag(a->places[k]), next->high + cimag(a->places[k])};
    size_t count = (size_t)(next - c->chords);
    qsort(c->chords, count, sizeof *c->chords, by_lower_end);
    return count;
}

/* The integral over the fluid on each of those verticals. */
static void along_lines(cubature *c, const double *x, sum *values) {
    for (int j = 0; j <= ORDER; j++) {
        double from = cimag(c->window->low), top = cimag(c->window->high);
        c->x = x[j];
        values[j] = (sum){0};
        for (size_t i = 0, count = cut_line(c); i < count; i++) {
            add_range(c, at_heights, from, fmin(c->chords[i].low, top), c->allowed_on_line, &values[j]);
            from = fmax(from, c->chords[i].high);
        }
        add_range(c, at_heights, from, top, c->allowed_on_line, &values[j]);
    }
}

drift_code gap_fluid_integrate(flow *f, const gap_windows *windows, double allowed, gap_fluid *result,
                               drift_error *error) {
    cubature c = {.flow = f, .kernel = kernel_choose()};
    TRY(flow_double_field(f, &c.field, error));
    if (!(c.chords = calloc(MAX_CHORDS * (size_t)f->shape.count, sizeof *c.chords))) return NO_MEMORY(error);
    for (int j = 0; j <= ORDER; j++) {
        c.nodes[j] = (1 - cos(PI * j / ORDER)) / 2;
        c.weights[j] = clenshaw_curtis_weight(ORDER, j);
        if (j % 2 == 0) c.coarse_weights[j / 2] = clenshaw_curtis_weight(ORDER / 2, j / 2);
    }
    sum total = {0};
    *result = (gap_fluid){0};
    for (c.window = windows->list; c.window < windows->list + windows->count && !watch_stop(f->watch);
         c.window++) {
        double left = creal(c.window->low), right = creal(c.window->high),
               own = allowed / (double)windows->count;
        c.allowed_on_line = LINE_SHARE * own / (right - left);
        c.evaluations = 0;
        add_range(&c, along_lines, left, right, own, &total);
        *result = (gap_fluid){total.value, total.error, result->evaluations + c.evaluations};
    }
    free(c.chords);
    return watch_stop(f->watch) ? STOPPED(error) : DRIFT_OK;
}
