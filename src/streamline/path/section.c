#include "streamline/path/section.h"

#include <float.h>

#define MAX_ITERATIONS 200
#define TRUSTED_ITERATIONS 12 /* of Newton's method. After them, every other one is a bisection. */
/* Beside a lone cylinder the height changes 2 times as fast as y, and far away 1 time. The first guess takes
 * dy / d(height) to be this. */
#define FIRST_SLOPE 0.6
#define QUADRATIC_FROM 1e-7 /* a step, in radii, from which convergence can be taken as quadratic */

typedef struct {
    const flow *flow;
    int body;
    double offset;
    bracket_end low, high; /* which hold at any x */
} sought;

/* Far enough above and below the streamline's y_inf. The height less y is harmonic, so it is largest on a
 * wall. */
static void bracket_widely(const sought *s, bracket_end *low, bracket_end *high) {
    const flow *f = s->flow;
    double reach = 0, y_inf = s->offset - flow_offset(f, s->body, f->shape.cylinders[s->body].y);
    for (int k = 0; k < f->shape.count; k++) {
        double on_wall =
            fabs(f->shape.cylinders[k].y - f->dividing_heights[k]) + f->shape.cylinders[k].radius;
        if (on_wall > reach) reach = on_wall;
    }
    if (f->eddies.count) reach = 2 * f->shape.extent;
    reach = reach * 1.01 + 4 * DBL_EPSILON * fabs(y_inf);
    *low = (bracket_end){y_inf - reach, -reach};
    *high = (bracket_end){y_inf + reach, reach};
}

/* The height is known on each chord that a body cuts from the line. Between the lowest chord that is too high
 * and the chord below it there is only fluid, and a crossing. */
static void bracket(const sought *s, double x, bracket_end *low, bracket_end *high) {
    const flow *f = s->flow;
    const drift_cylinder *bodies = f->shape.cylinders;
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < f->shape.count; k++) {
            double aside = x - (bodies[k].x - bodies[s->body].x), y = bodies[k].y - bodies[s->body].y;
            if (fabs(aside) > bodies[k].radius && !f->eddies.count) continue;
            chord chords[MAX_CHORDS];
            double residual = flow_height_difference(f, k, s->body) - s->offset;
            if ((pass == 0) != (residual >= 0)) continue;
            for (const chord *c = chords, *end = c + f->methods->cut(f, k, aside, chords); c < end; c++) {
                if (pass == 0 && y + c->low < high->y) *high = (bracket_end){y + c->low, residual};
                if (pass == 1 && y + (c->low + c->high) / 2 < high->y && y + c->high > low->y)
                    *low = (bracket_end){y + c->high, residual};
            }
        }
}

/* The index of the crossing at x, which is added if it is new. */
static int add_crossing(section *list, const sought *s, double x) {
    for (int k = 0; k < list->count; k++)
        if (list->at[k].x == x) return k;
    crossing *c = &list->at[list->count];
    *c = (crossing){x, .low = s->low, .high = s->high, .radius = s->flow->shape.cylinders[s->body].radius};
    bracket(s, x, &c->low, &c->high);
    bool from_low = -c->low.height_residual < c->high.height_residual;
    double half = (c->high.y - c->low.y) / 2;
    double way = FIRST_SLOPE * (from_low ? -c->low.height_residual : c->high.height_residual);
    if (!(way < half)) way = half;
    c->y = from_low ? c->low.y + way : c->high.y - way;
    return list->count++;
}

void section_start(section *s, const flow *f, int body, double offset) {
    sought line = {f, body, .offset = offset};
    bracket_widely(&line, &line.low, &line.high);
    double x = f->shape.cylinders[body].x;
    s->count = 0;
    add_crossing(s, &line, 0);
    s->of_y0 = add_crossing(s, &line, -x);
    /* The image crosses x = 0 where the path crosses twice the centre's x. */
    if (f->shape.symmetry_order == 2) s->of_image = add_crossing(s, &line, 2 * creal(f->shape.centre) - x);
}

/* Newton's method, kept within the bracket. */
bool crossing_improve(crossing *c, double height_residual, double slope) {
    if (height_residual == 0) return true;
    double y = c->y, rounding = 2 * DBL_EPSILON * (fabs(y) + c->radius);
    /* The next step would be this one's cube over the last one's square. */
    double step = -height_residual / slope, shrink = c->last_step > fabs(step) ? step / c->last_step : 1;
    if (fabs(step) * shrink * shrink <= rounding && fabs(step) < QUADRATIC_FROM * c->radius + rounding) {
        c->y += step;
        return true;
    }
    *(height_residual < 0 ? &c->low : &c->high) = (bracket_end){y, height_residual};
    if (c->high.y - c->low.y <= rounding) return true;
    bool newton = y + step > c->low.y && y + step < c->high.y &&
                  (c->iterations < TRUSTED_ITERATIONS || c->iterations % 2);
    c->y = newton ? y + step : (c->low.y + c->high.y) / 2;
    c->last_step = newton ? fabs(step) : 0;
    return ++c->iterations == MAX_ITERATIONS;
}

cplx section_finish(const section *s, const flow *f, int body, bool at_x0, path_result *result) {
    double y = f->shape.cylinders[body].y;
    result->y0 = y + s->at[s->of_y0].y;
    if (f->shape.symmetry_order == 2)
        result->y0_image = 2 * cimag(f->shape.centre) - y - s->at[s->of_image].y;
    const crossing *start = &s->at[at_x0 ? s->of_y0 : 0];
    return CMPLX(start->x, start->y);
}
