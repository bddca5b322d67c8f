#include "path/section.h"

#include <float.h>

typedef struct {
    double y, miss;
} end;

/* The height is known on each chord that a cylinder cuts from the line, and close to y far away. Between
 * the lowest chord that is too high and the chord below it there is only fluid, and a crossing. */
static void bracket(const section *s, double x, end *low, end *high) {
    const flow *f = s->flow;
    double reach = 0, target = f->dividing[s->anchor] + s->offset;
    for (int k = 0; k < f->shape.count; k++) {
        double most = fabs(f->shape.cylinders[k].y - f->dividing[k]) + f->shape.cylinders[k].radius;
        if (most > reach) reach = most;
    }
    reach = reach * 1.01 + 4 * DBL_EPSILON * fabs(target);
    *low = (end){target - reach, -reach};
    *high = (end){target + reach, reach};
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < f->shape.count; k++) {
            drift_cylinder c = f->shape.cylinders[k];
            if (fabs(x - c.x) > c.radius) continue;
            double half = sqrt((c.radius - (x - c.x)) * (c.radius + (x - c.x)));
            double miss = (f->walls[k] - f->walls[s->anchor]) - s->offset;
            if (pass == 0 && miss >= 0 && c.y - half < high->y) *high = (end){c.y - half, miss};
            if (pass == 1 && miss < 0 && c.y < high->y && c.y + half > low->y) *low = (end){c.y + half, miss};
        }
}

/* Newton's method, kept within the bracket. */
static double cross(const section *s, double x) {
    end low, high;
    bracket(s, x, &low, &high);
    double half = (high.y - low.y) / 2, scale = s->flow->shape.cylinders[s->anchor].radius;
    double y =
        -low.miss < high.miss ? low.y + fmin(-0.6 * low.miss, half) : high.y - fmin(0.6 * high.miss, half);
    double before = 0;
    for (int i = 0; i < 200; i++) {
        double miss, rise, grain = 2 * DBL_EPSILON * (fabs(y) + scale);
        s->sample(s->data, x, y, &miss, &rise);
        if (miss == 0) return y;
        /* Convergence is quadratic: the next step would be this one's cube over the last one's square. */
        double step = -miss / rise, shrink = before > fabs(step) ? step / before : 1;
        if (fabs(step) * shrink * shrink <= grain && fabs(step) < 1e-7 * scale + grain) return y + step;
        *(miss < 0 ? &low : &high) = (end){y, miss};
        if (high.y - low.y <= grain) break;
        bool inside = y + step > low.y && y + step < high.y && (i < 12 || i % 2);
        y = inside ? y + step : (low.y + high.y) / 2;
        before = inside ? fabs(step) : 0;
    }
    return y;
}

double section_cross_all(const section *s, path_result *result) {
    const arrangement *a = &s->flow->shape;
    double x = a->cylinders[s->anchor].x, y = cross(s, x);
    result->y0 = x == 0 ? y : cross(s, 0);
    if (a->is_pair) {
        drift_cylinder second = a->cylinders[1];
        result->y0_twin = second.y - (x == second.x ? y : cross(s, second.x));
    }
    return y;
}
