/* The drift xi against the height far upstream: at chosen heights, or at the nodes of the area's quadrature.
 */
#include "streamline/measure/area/area.h"
#include "streamline/measure/drifts.h"
#include "streamline/measure/measurements.h"

#include <stdlib.h>

static const output outputs[] = {
    {"y_inf", PRINTED, "height far upstream", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y0", PRINTED, "where the path crosses x = 0 in the moving frame", .extent = PER_ROW,
     .quantity = IS_LENGTH},
    {"xi", PRINTED, "drift", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"xi_error", PRINTED, "estimated absolute error of xi", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"offset", PRINTED, "y_inf less the nearest dividing height", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"weight", PRINTED, "quadrature weight", .extent = PER_ROW, .unless = "y-inf", .quantity = IS_LENGTH},
    {0}};

static drift_code add_nodes(const measure_job *job, const drift_node *nodes, size_t count, record *result,
                            drift_error *error) {
    size_t misses = 0;
    for (const drift_node *n = nodes; n < nodes + count; n++) {
        TRY(record_add_row(result, outputs,
                           (double[]){n->y_inf, n->y0, n->xi, n->xi_error, n->offset, n->weight}, NULL,
                           error));
        record_report(result, n->status);
        misses += n->status != DRIFT_DONE;
    }
    if (misses)
        notes_add(job->remarks, "%zu of %zu drifts are inexact or failed: see xi_error", misses, count);
    return DRIFT_OK;
}

static drift_code at_quadrature_nodes(const measure_job *job, record *result, drift_error *error) {
    area_outcome area = {0};
    drift_code code = area_compute(job, &area, error);
    if (!code) code = drifts_polish(job, &area, error);
    if (!code) code = add_nodes(job, area.nodes, (size_t)area.result.nodes, result, error);
    if (!code && area.result.status != DRIFT_DONE)
        notes_add(job->remarks, "the area that these nodes add up to is %s",
                  drift_status_name(area.result.status));
    record_report(result, area.result.status);
    area_outcome_clear(&area);
    return code;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    number_list heights = settings_list(job->settings, "y-inf");
    if (!heights.count) return at_quadrature_nodes(job, result, error);
    drift_node *nodes = calloc(heights.count, sizeof *nodes);
    drift_code code =
        nodes ? drifts_at_heights(job, heights.values, heights.count, nodes, error) : NO_MEMORY(error);
    if (!code) code = add_nodes(job, nodes, heights.count, result, error);
    free(nodes);
    return code;
}

const measurement profile_measurement = {
    .family = &streamline_family,
    .name = "profile",
    .summary = "the drift xi at --y-inf, or in the plane at the quadrature nodes",
    .example = "drift profile --dx 3 --dy 1 --y-inf 'linspace(-3, 4, 50)' --format csv",
    .outputs = outputs,
    .not_for = "paired",
    .compute = compute,
    .tasks = {follow_paths}};
