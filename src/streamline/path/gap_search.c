/* Each run of slow points on a wall gets its bounding box, boxes that overlap are merged, and at last each is
 * widened by its ramps. The constants here only place the boxes, so they change the cost and not the result.
 */
#include "streamline/path/gap_search.h"

#include "numerics/polygon.h"
#include "streamline/path/simd/kernel.h"

#include <stdlib.h>

/* A point of a wall is slow if the speed there, in the bodies' frame, is below SLOW_OFFSETS min_offset /
 * radius, held between SLOW_SPEED and FASTEST_SLOW_SPEED. */
#define SLOW_SPEED 1e-3
#define SLOW_OFFSETS 1e3
#define FASTEST_SLOW_SPEED 0.03
#define MIN_SLOW_POINTS 3 /* in a row. Fewer are an ordinary stagnation point. */
#define RAMP_WIDTHS 1.5   /* of the gap. Along it the flow falls by exp(-pi) in one width. */

static double ramp_of(const gap_window *g) {
    return RAMP_WIDTHS * fmax(creal(g->high - g->low), cimag(g->high - g->low) / 8);
}

/* The slow points may end short of the other wall, so the box is a little wider than they are. */
static gap_window with_ramps(const gap_window *g) {
    double ramp = ramp_of(g);
    cplx border = ramp * CMPLX(1.25, 1);
    return (gap_window){g->low - border, g->high + border, ramp};
}

static bool overlap(gap_window a, gap_window b) {
    return creal(a.low) < creal(b.high) && creal(b.low) < creal(a.high) && cimag(a.low) < cimag(b.high) &&
           cimag(b.low) < cimag(a.high);
}

static drift_code add_window(gap_windows *found, const cplx *slow, int count, drift_error *error) {
    cplx corners[2];
    polygon_bounds(slow, count, corners);
    for (size_t k = 0; k < found->count;) {
        const gap_window *other = &found->list[k++];
        if (!overlap(with_ramps(other), with_ramps(&(gap_window){corners[0], corners[1], 0}))) continue;
        polygon_bounds((cplx[]){corners[0], corners[1], other->low, other->high}, 4, corners);
        found->list[k - 1] = found->list[--found->count];
        k = 0; /* the larger box may meet an earlier one */
    }
    if (!RESERVE(found->list, found->capacity, found->count + 1)) return NO_MEMORY(error);
    found->list[found->count++] = (gap_window){corners[0], corners[1], 0};
    return DRIFT_OK;
}

static double slow_speed(const flow *f, const double_field *field, int body) {
    double resolved = SLOW_OFFSETS * field->facts.min_offset / f->shape.cylinders[body].radius;
    return fmin(fmax(resolved, SLOW_SPEED), FASTEST_SLOW_SPEED);
}

/* `wall` holds the body's points twice, since a run of slow ones may go on past the last. */
static drift_code search_wall(gap_windows *found, const flow *f, const double_field *field, int body,
                              cplx *wall, drift_error *error) {
    const kernel *sampler = kernel_choose();
    size_t count = flow_draw_wall(f, body, wall);
    double slow = slow_speed(f, field, body);
    for (size_t i = 0; i < count; i++) wall[count + i] = wall[i] -= f->shape.centre;
    for (size_t i = 0, first = 0; i < 2 * count && first <= count; i++) {
        double_sample here = sampler->sample(f, field, (frame_point){wall[i], 0});
        if (norm(here.lab_velocity + field->stream) < slow * slow) continue;
        if (first > 0 && i - first >= MIN_SLOW_POINTS)
            TRY(add_window(found, wall + first, (int)(i - first), error));
        first = i + 1;
    }
    return DRIFT_OK;
}

drift_code gap_windows_find(gap_windows *found, flow *f, drift_error *error) {
    if (flow_resolves_gap(f) || f->eddies.count || f->shape.turn != 1) return DRIFT_OK;
    const double_field *field;
    TRY(flow_double_field(f, &field, error));
    for (int body = 0; body < f->shape.count; body++) {
        cplx *wall = calloc(2 * flow_draw_wall(f, body, NULL) + 1, sizeof *wall);
        drift_code code = wall ? search_wall(found, f, field, body, wall, error) : NO_MEMORY(error);
        free(wall);
        TRY(code);
    }
    found->min_flux = INFINITY;
    for (gap_window *g = found->list; g < found->list + found->count; g++) {
        *g = with_ramps(g);
        found->min_flux = fmin(found->min_flux, SLOW_SPEED * g->ramp / (RAMP_WIDTHS * PI));
    }
    return DRIFT_OK;
}
