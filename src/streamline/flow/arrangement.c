#include "streamline/flow/arrangement.h"

#include "base/limits.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

drift_code arrangement_init_in_frame(arrangement *a, const drift_cylinder *cylinders, const cplx *places,
                                     int count, drift_error *error) {
    a->count = count;
    a->cylinders = malloc((size_t)count * sizeof *a->cylinders);
    a->places = malloc(2 * (size_t)count * sizeof *a->places);
    a->tree = circle_tree_new(cylinders, count);
    if (!a->cylinders || !a->places || !a->tree) {
        arrangement_clear(a);
        return NO_MEMORY(error);
    }
    a->place_rests = a->places + count;
    for (int k = 0; k < count; k++) {
        drift_cylinder c = a->cylinders[k] = cylinders[k];
        frame_point centre = places ? (frame_point){places[k], 0} : arrangement_to_frame(a, CMPLX(c.x, c.y));
        a->places[k] = centre.w;
        a->place_rests[k] = centre.rest;
        a->extent = fmax(a->extent, sqrt(norm(a->places[k])) + c.radius);
        a->smallest_radius = k ? fmin(a->smallest_radius, c.radius) : c.radius;
        a->area += PI * c.radius * c.radius;
    }
    return DRIFT_OK;
}

drift_code arrangement_init(arrangement *a, const drift_cylinder *cylinders, size_t count,
                            drift_error *error) {
    if (!cylinders || count < 1 || count > DRIFT_MAX_CYLINDERS)
        return BAD_INPUT(error, "%zu cylinders: there must be from 1 to %d", cylinders ? count : 0,
                         DRIFT_MAX_CYLINDERS);
    double left = INFINITY, right = -INFINITY, low = INFINITY, high = -INFINITY;
    for (size_t k = 0; k < count; k++) {
        drift_cylinder c = cylinders[k];
        if (check_cylinder(c, error)) {
            error_prefix(error, "cylinder %zu", k + 1);
            return DRIFT_ERROR_INPUT;
        }
        left = fmin(left, c.x - c.radius);
        right = fmax(right, c.x + c.radius);
        low = fmin(low, c.y - c.radius);
        high = fmax(high, c.y + c.radius);
    }
    *a = (arrangement){.centre = CMPLX((left + right) / 2, (low + high) / 2), .turn = 1, .symmetry_order = 1};
    return arrangement_init_in_frame(a, cylinders, NULL, (int)count, error);
}

void arrangement_clear(arrangement *a) {
    free(a->cylinders);
    free(a->places);
    free(a->tree);
    memset(a, 0, sizeof *a);
}
