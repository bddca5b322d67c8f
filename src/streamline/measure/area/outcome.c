#include "streamline/measure/area/outcome.h"

#include <stdlib.h>

bool area_outcome_reserve(area_outcome *outcome, size_t nodes) {
    return RESERVE(outcome->nodes, outcome->node_capacity, nodes + 1) &&
           RESERVE(outcome->sources, outcome->source_capacity, nodes + 1);
}

void area_outcome_clear(area_outcome *outcome) {
    free(outcome->nodes);
    free(outcome->sources);
    *outcome = (area_outcome){0};
}

drift_node node_from_path(const path_result *r, double tolerance, double weight) {
    drift_node node = {DRIFT_DONE, r->y_inf, r->offset, r->y0, r->xi, r->error, weight};
    if (r->exponent) {
        node.xi = ldexp(r->xi, r->exponent);
        node.xi_error = ldexp(r->error, r->exponent);
    }
    if (r->status == PATH_FAILED) node.status = DRIFT_FAILED;
    if (r->status == PATH_INFINITE && r->error > 0) node.status = DRIFT_INEXACT;
    if (r->status == PATH_OK && !(node.xi_error <= tolerance * node.xi && isfinite(node.xi)))
        node.status = DRIFT_INEXACT;
    return node;
}
