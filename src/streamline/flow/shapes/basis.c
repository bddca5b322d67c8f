#include "streamline/flow/shapes/basis.h"

#include <stdlib.h>

drift_code basis_allocate(basis *b, int sources, size_t coefficients, drift_error *error) {
    free(b->sources);
    free(b->poles);
    b->sources = calloc((size_t)sources, sizeof *b->sources);
    b->poles = calloc(coefficients + 1, sizeof *b->poles);
    if (!b->sources || !b->poles) return NO_MEMORY(error);
    b->source_count = sources;
    b->size = coefficients;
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
    free(b->poles);
    free(b->pins);
    free(b->fitted.points);
    free(b->checked.points);
}
