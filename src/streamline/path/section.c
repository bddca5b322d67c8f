#include "streamline/path/section.h"

#include <float.h>

#define MAX_ITERATIONS 200
#define TRUSTED_ITERATIONS 12 /* of Newton's method. After them, every other one is a bisection. */
/* Beside a lone cylinder the height changes 2 times as fast as y, and far away 1 time. The first guess takes
 * dy / d(height) to be this. */
#define FIRST_SLOPE 0.6
#define QUADRATIC_FROM 1e-7 /* a step, in radii, from which convergence can be taken as quadratic */

typedef struct {
    double y, height_residual;
} bracket_end;

/* Far enough above and below the streamline's y_inf. The height less y is harmonic, so it is largest on a
 * wall. */
static void bracket_widely(const section *s, bracket_end *low, bracket_end *high) {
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
static void bracket(const section *s, double x, bracket_end *low, bracket_end *high) {
    const flow *f = s->flow;
    const drift_cylinder *bodies = f->shape.cylinders;
    bracket_widely(s, low, high);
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

/* Newton's method, kept within the bracket. */
double section_cross(const section *s, double x) {
    bracket_end low, high;
    bracket(s, x, &low, &high);
    double half = (high.y - low.y) / 2, radius = s->flow->shape.cylinders[s->body].radius;
    double y = -low.height_residual < high.height_residual
                   ? low.y + fmin(-FIRST_SLOPE * low.height_residual, half)
                   : high.y - fmin(FIRST_SLOPE * high.height_residual, half);
    double last_step = 0;
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        double residual, slope, rounding = 2 * DBL_EPSILON * (fabs(y) + radius);
        s->sample(s->data, x, y, &residual, &slope);
        if (residual == 0) return y;
        /* The next step would be this one's cube over the last one's square. */
        double step = -residual / slope, shrink = last_step > fabs(step) ? step / last_step : 1;
        if (fabs(step) * shrink * shrink <= rounding && fabs(step) < QUADRATIC_FROM * radius + rounding)
            return y + step;
        *(residual < 0 ? &low : &high) = (bracket_end){y, residual};
        if (high.y - low.y <= rounding) break;
        bool newton = y + step > low.y && y + step < high.y && (i < TRUSTED_ITERATIONS || i % 2);
        y = newton ? y + step : (low.y + high.y) / 2;
        last_step = newton ? fabs(step) : 0;
    }
    return y;
}

double section_cross_all(const section *s, path_result *result) {
    const arrangement *a = &s->flow->shape;
    drift_cylinder body = a->cylinders[s->body];
    double y = section_cross(s, 0);
    result->y0 = body.y + (body.x == 0 ? y : section_cross(s, -body.x));
    if (s->flow->shape.symmetry_order == 2) {
        /* The image crosses x = 0 where the path crosses twice the centre's x. */
        double image_x = 2 * creal(a->centre) - body.x;
        result->y0_image = 2 * cimag(a->centre) - body.y - (image_x == 0 ? y : section_cross(s, image_x));
    }
    return y;
}
