/* The drift area as a measurement. */
#include "streamline/measure/measurements.h"

#include "streamline/measure/area/area.h"
#include "streamline/measure/area/gauss.h"

#include <string.h>

/* For the length of a stored profile. The paper's rule takes about PAPER_NODES / paper-step nodes, and the
 * adaptive rule NODES_PER_HEIGHT for each interval between dividing heights. */
#define PAPER_NODES 120
#define NODES_PER_HEIGHT 96

enum {
    AREA,
    AREA_ERROR,
    ADDED_MASS,
    MIXING,
    MIXING_ERROR,
    DIVIDING_HEIGHTS,
    ADDED_MASS_XX,
    ADDED_MASS_XY,
    ADDED_MASS_YY,
    AREA_RATIO,
    NODES,
    EVALUATIONS,
    ENGINE,
    STATUS,
    HEIGHT_ERROR,
    TRAPPED_AREA,
    MIXING_STATUS,
    GAP_SHARE,
    Y_INF,
    Y0,
    XI,
    WEIGHT,
    OFFSET,
    OUTPUTS
};

/* In the order in which they are printed. A new one goes last. */
static const output outputs[OUTPUTS + 1] = {
    [AREA] = {"area", EVERYWHERE, "drift area D, from particle paths", .error = "area_error",
              .check = "added_mass", .quantity = IS_CONTENT},
    [AREA_ERROR] = {"area_error", EVERYWHERE, .meaning = "estimated absolute error of area",
                    .quantity = IS_CONTENT},
    [ADDED_MASS] = {"added_mass", EVERYWHERE, .meaning = "drift area by Darwin's theorem",
                    .quantity = IS_CONTENT},
    [MIXING] = {"mixing", EVERYWHERE, "integral of the squared drift", .error = "mixing_error",
                .slack = AREA_MIXING_SLACK, .quantity = IS_MIXING},
    [MIXING_ERROR] = {"mixing_error", EVERYWHERE, .meaning = "estimated absolute error of mixing",
                      .quantity = IS_MIXING},
    [DIVIDING_HEIGHTS] = {"dividing_heights", PRINTED | UNSTORED_CAUSE,
                          "y_inf of the streamline that ends on each body", .extent = PER_BODY,
                          .quantity = IS_LENGTH},
    [ADDED_MASS_XX] = {"added_mass_xx", PRINTED, .meaning = "xx component of the added-mass tensor",
                       .quantity = IS_CONTENT},
    [ADDED_MASS_XY] = {"added_mass_xy", PRINTED, .meaning = "xy component of the added-mass tensor",
                       .quantity = IS_CONTENT},
    [ADDED_MASS_YY] = {"added_mass_yy", PRINTED, .meaning = "yy component of the added-mass tensor",
                       .quantity = IS_CONTENT},
    [AREA_RATIO] = {"area_ratio", PRINTED | STORED_IN_FORMAT_2, .meaning = "D over the bodies' own area"},
    [NODES] = {"nodes", EVERYWHERE, "quadrature nodes", .type = OUTPUT_COUNT},
    [EVALUATIONS] = EVALUATIONS_OUTPUT,
    [ENGINE] = ENGINE_OUTPUT,
    [STATUS] = CELL_STATUS_OUTPUT,
    [HEIGHT_ERROR] = {"dividing_height_error", PRINTED,
                      .meaning = "the most by which a dividing height may be out", .quantity = IS_LENGTH},
    [TRAPPED_AREA] = {"trapped_area", PRINTED | STORED_IN_FORMAT_2 | EXPORTED,
                      .meaning = "area of the fluid that travels with the bodies", .quantity = IS_CONTENT},
    [MIXING_STATUS] = {"mixing_status", PRINTED, "whether mixing is within its own tolerance",
                       .type = OUTPUT_OWN_STATUS},
    [GAP_SHARE] = {"gap_share", PRINTED,
                   .meaning = "share of D that is a sum over the fluid in gaps, and not over paths"},
    [Y_INF] = {"y_inf", STORED, "height far upstream", .extent = PER_NODE, .quantity = IS_LENGTH},
    [Y0] = {"y0", STORED, "where the path crosses x = 0 in the moving frame", .extent = PER_NODE,
            .quantity = IS_LENGTH},
    [XI] = {"xi", STORED, "drift", .extent = PER_NODE, .quantity = IS_LENGTH},
    [WEIGHT] = {"weight", STORED, "quadrature weight", .extent = PER_NODE, .quantity = IS_LENGTH},
    [OFFSET] = {"offset", STORED, "y_inf less the nearest dividing height", .extent = PER_NODE,
                .quantity = IS_LENGTH}};

/* Removes nodes until they fit. Each time, the one with the smallest term weight xi passes that term on to
 * its neighbour further from the dividing height, so that the sum stays the area. */
static size_t thin(drift_node *nodes, size_t count, size_t capacity) {
    for (; count > capacity; count--) {
        drift_node *last = &nodes[count - 1], *smallest = nodes;
        for (drift_node *n = nodes + 1; n <= last; n++)
            if (fabs(n->weight * n->xi) < fabs(smallest->weight * smallest->xi)) smallest = n;
        bool upwards = smallest == nodes || (smallest < last && smallest->offset > 0);
        drift_node *neighbour = upwards ? smallest + 1 : smallest - 1;
        neighbour->weight += smallest->weight * smallest->xi / neighbour->xi;
        memmove(smallest, smallest + 1, (size_t)(last - smallest) * sizeof *nodes);
    }
    return count;
}

static void record_profile(area_outcome *outcome, record *result) {
    size_t capacity;
    if (!record_array(result, &outputs[XI], &capacity) || outcome->result.status == DRIFT_FAILED) return;
    size_t count = thin(outcome->nodes, (size_t)outcome->result.nodes, capacity);
    for (size_t i = 0; i < count; i++) {
        const drift_node *n = &outcome->nodes[i];
        record_set_all(result, &outputs[Y_INF], i, (double[]){n->y_inf, n->y0, n->xi, n->weight, n->offset});
    }
}

static void record_area(const measure_job *job, const area_outcome *outcome, record *result) {
    const drift_area_result *r = &outcome->result;
    const flow *f = job->flow;
    double tolerance = job_tolerance(job);
    record_set(result, &outputs[AREA], r->area);
    record_set(result, &outputs[AREA_ERROR], r->area_error);
    record_set(result, &outputs[ADDED_MASS], r->added_mass);
    record_set(result, &outputs[MIXING], r->mixing);
    record_set(result, &outputs[MIXING_ERROR], r->mixing_error);
    record_set(result, &outputs[ADDED_MASS_XX], r->added_mass);
    record_set(result, &outputs[ADDED_MASS_XY], r->added_mass_xy);
    record_set(result, &outputs[ADDED_MASS_YY], r->added_mass_yy);
    record_set(result, &outputs[AREA_RATIO], r->area / r->cylinder_area);
    record_set(result, &outputs[TRAPPED_AREA], f->facts.eddy_area);
    record_set(result, &outputs[NODES], (double)r->nodes);
    record_set(result, &outputs[EVALUATIONS], (double)r->evaluations);
    record_set(result, &outputs[ENGINE], r->engine);
    record_set(result, &outputs[MIXING_STATUS], outcome->mixing_status);
    record_set(result, &outputs[GAP_SHARE], outcome->gap_share);
    record_report(result, r->status);
    if (outcome->gap_share > 0)
        notes_add(job->remarks,
                  "note: %.2g%% of the area is that of fluid in gaps which paths cannot resolve, and is "
                  "summed over that fluid",
                  100 * outcome->gap_share);
    bool only_mixing_missed = r->status == DRIFT_DONE && outcome->mixing_status != DRIFT_DONE;
    if (only_mixing_missed && isinf(r->mixing))
        notes_add(job->remarks,
                  "note: the area is done, but its mixing is inexact: it is too large for a double");
    else if (only_mixing_missed)
        notes_add(job->remarks,
                  "note: the area is done, but its mixing is inexact: the estimated error of that is %.1e, "
                  "and it is held to %g",
                  r->mixing_error / r->mixing, AREA_MIXING_SLACK * tolerance);
    if (r->status == DRIFT_FAILED)
        notes_add(job->remarks, "the area has failed: a path could not be followed");
    /* Otherwise it is the dividing heights that have missed, and they have a note of their own. */
    bool within =
        r->area_error <= tolerance * r->area && fabs(r->area - r->added_mass) <= tolerance * r->added_mass;
    if (r->status == DRIFT_INEXACT && !within)
        notes_add(
            job->remarks,
            "the area is inexact: its estimated error is %.1e and its distance from the added mass %.1e, for "
            "a tolerance of %g",
            r->area_error / fabs(r->area), fabs(r->area / r->added_mass - 1), tolerance);
}

static drift_code record_heights(const measure_job *job, record *result, drift_error *error) {
    size_t count;
    double *heights = record_array(result, &outputs[DIVIDING_HEIGHTS], &count);
    if (!heights) return DRIFT_OK;
    flow *f = job->flow;
    TRY(flow_choose(f, job_engine(job), FINENESS_OF_AREA, error));
    memcpy(heights, f->dividing_heights, count * sizeof *heights);
    record_set(result, &outputs[HEIGHT_ERROR], f->facts.height_error);
    area_review_heights(job);
    return DRIFT_OK;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    area_outcome outcome = {0};
    drift_code code = area_compute(job, &outcome, error);
    if (!code) {
        record_area(job, &outcome, result);
        record_profile(&outcome, result);
        code = record_heights(job, result, error);
    }
    area_outcome_clear(&outcome);
    return code;
}

static size_t node_capacity(const measure_job *job, bool *varies) {
    *varies = false;
    if (settings_number(job->settings, "rule") == DRIFT_RULE_PAPER)
        return (size_t)(PAPER_NODES / settings_number(job->settings, "paper-step")) + 256;
    flow *f = job->flow;
    size_t nodes = gauss_first_nodes(f, job_tolerance(job));
    *varies = nodes > 0;
    if (!nodes) nodes = NODES_PER_HEIGHT * ((size_t)f->shape.count + 1);
    return (nodes + nodes / 2 + 47) / 16 *
           16; /* half as many again and 32, for refinement; a multiple of 16 */
}

const measurement area_measurement = {.family = &streamline_family,
                                      .name = "area",
                                      .summary = "the drift area D of one arrangement",
                                      .example = "drift area --separation 3 --angle 45deg",
                                      .outputs = outputs,
                                      .in_every_sweep = true,
                                      .compute = compute,
                                      .tasks = {follow_paths},
                                      .node_capacity = node_capacity};
