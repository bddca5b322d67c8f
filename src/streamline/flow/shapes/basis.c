#include "streamline/flow/shapes/basis.h"

#include <stdlib.h>

drift_code basis_allocate(basis *b, int sources, size_t coefficients, drift_error *error) {
    free(b->sources);
    free(b->coefficients);
    b->sources = calloc((size_t)sources, sizeof *b->sources);
    b->coefficients = calloc(2 * coefficients + 1, sizeof *b->coefficients);
    if (!b->sources || !b->coefficients) return NO_MEMORY(error);
    b->source_count = sources;
    b->size = coefficients;
    b->poles = b->coefficients + coefficients + 1; /* the one between is the wall's height */
    return DRIFT_OK;
}

drift_code wall_points_add(wall_points *list, wall_point point, drift_error *error) {
    if (!RESERVE(list->points, list->capacity, list->count + 1)) return NO_MEMORY(error);
    list->points[list->count++] = point;
    return DRIFT_OK;
}

void basis_clear(basis *b) {
    free(b->spans);
    free(b->corner_strictness);
    free(b->sources);
    free(b->coefficients);
    free(b->fitted.points);
    free(b->checked.points);
}
