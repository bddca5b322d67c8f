#include "tracer/measure/fluid/panel_sums.h"

#include "tracer/margins.h"
#include "tracer/measure/particle.h"

#include <stdlib.h>
#include <string.h>

/* Panels are taken together until they have so many nodes, or values. */
#define MAX_NODES 16384
#define MAX_VALUES 2000000
/* For rule.h. The rules for logarithms have coefficients that fall more slowly, even where nothing is hidden.
 */
#define RULE_TRUST 0.8
#define CRITICAL_DECAY 0.4
#define CRITICAL_SINGULAR_DECAY 0.6
#define MAX_GROWTH 10 /* from one node to the next, where a lost path is replaced */

/* Each panel has its nodes, and then their checks. */
typedef struct {
    const measure_job *job;
    const integrand *what;
    size_t count, width; /* of nodes, and of a node's result */
    parcel_request *requests;
    double *weights, *results;
} node_set;

static size_t check_count(const panel *p) {
    return (size_t)panel_axis_rule(p, 0)->n;
}

/* The node that is checked among those with this first index. Steps by the golden ratio spread them. */
static size_t checked_node(const panel *p, size_t index) {
    size_t rows = panel_size(p) / check_count(p);
    return index + check_count(p) * (size_t)(fmod(0.3 + 0.6180339887 * (double)index, 1) * (double)rows);
}

static void lay_nodes(node_set *set, const panel *p) {
    size_t first = set->count, size = panel_size(p);
    for (size_t i = 0; i < size; i++, set->count++) {
        set->requests[set->count].parameter = set->what->parameter;
        set->weights[set->count] = panel_parcel(set->job->flow, p, i, &set->requests[set->count].parcel);
    }
    for (size_t i = 0; i < check_count(p); i++, set->count++) {
        size_t node = checked_node(p, i);
        set->requests[set->count] = set->requests[first + node];
        set->requests[set->count].parcel.digits++;
        set->weights[set->count] = set->weights[first + node]; /* it stands for all with its first index */
        for (int axis = 1; axis < p->dimensions; axis++)
            set->weights[set->count] /= panel_axis_rule(p, axis)->points[panel_index(p, node, axis)].weight;
    }
}

/* One batch for each number of digits. */
static drift_code evaluate(const node_set *set, drift_error *error) {
    size_t bytes = set->width * sizeof(double);
    if (!set->count) return DRIFT_OK;
    parcel_request *requests = malloc(set->count * sizeof *requests);
    double *results = malloc(set->count * bytes);
    drift_code code = requests && results ? DRIFT_OK : NO_MEMORY(error);
    for (int digits = 0; digits <= MAX_PATH_DIGITS && !code; digits++) {
        request_batch batch = {set->what->task, sizeof *requests, bytes, .requests = requests, results};
        for (size_t i = 0; i < set->count; i++)
            if (set->requests[i].parcel.digits == digits) requests[batch.count++] = set->requests[i];
        batch.block = paths_in_block(set->job, batch.count);
        if (!batch.count || (code = job_run(set->job, &batch, error))) continue;
        for (size_t i = 0, next = 0; i < set->count; i++)
            if (set->requests[i].parcel.digits == digits)
                memcpy(set->results + i * set->width, results + next++ * set->width, bytes);
    }
    free(requests);
    free(results);
    return code;
}

/* A path is lost beside a wall, and so near a singular point. It is given the value to which its row grows
 * towards that point, or else the panel's largest. Returns the sum of such terms, all of which counts as
 * error. */
static double replace_lost(const panel *p, const double *weights, double *values, size_t stride) {
    size_t size = panel_size(p), row = check_count(p);
    double largest = NAN, replaced = 0;
    for (size_t i = 0; i < size; i++)
        if (!(values[i * stride] <= largest) && !isnan(values[i * stride])) largest = values[i * stride];
    for (size_t i = size; i-- > 0;) {
        double *value = values + i * stride;
        if (!isnan(*value)) continue;
        *value = i % row + 2 < row
                     ? value[stride] * fmin(fmax(value[stride] / value[2 * stride], 1), MAX_GROWTH)
                     : largest;
        replaced += weights[i] * *value;
    }
    return replaced;
}

/* In a long passage, an eddy's integrand has a weak ripple for each lap that one orbit gains on another. Its
 * last coefficients are then no sign of any decay. */
static double critical_decay(const panel *p, int axis) {
    if (p->region->type == REGION_EDDY) return DBL_MIN;
    return panel_is_singular(p, axis) ? CRITICAL_SINGULAR_DECAY : CRITICAL_DECAY;
}

static panel_sum sum_component(const panel *p, const double *weights, double *values, size_t stride) {
    size_t size = panel_size(p), at[3] = {0};
    double noise = 0, lost = 0, terms[3][RULE_MAX_POINTS] = {{0}};
    for (size_t i = 0; i < check_count(p); i++) {
        double first = values[checked_node(p, i) * stride], again = values[(size + i) * stride];
        if (isnan(first)) continue;
        if (isnan(again))
            lost += weights[size + i] * first;
        else
            noise += weights[size + i] * fabs(again - first);
    }
    lost += replace_lost(p, weights, values, stride);
    panel_sum sum = {.path_error = MARGIN_PATH_CHECK * noise + lost};
    for (size_t i = 0; i < size; i++) {
        double term = weights[i] * values[i * stride];
        sum.value += term;
        for (int axis = 0; axis < p->dimensions; axis++) terms[axis][at[axis]] += term;
        for (int axis = 0; axis < p->dimensions && ++at[axis] == (size_t)panel_axis_rule(p, axis)->n; axis++)
            at[axis] = 0;
    }
    for (int axis = 0; axis < p->dimensions; axis++) {
        const rule *r = panel_axis_rule(p, axis);
        sum.rule_errors[axis] = rule_error(r, terms[axis], noise + lost, RULE_TRUST);
        sum.rough_errors[axis] =
            MARGIN_RIDGE * rule_error_rough(r, terms[axis], noise + lost, critical_decay(p, axis));
    }
    return sum;
}

static drift_code sum_together(node_set *set, const panel *panels, size_t count, panel_sum *sums,
                               path_tally *tally, drift_error *error) {
    for (size_t k = 0; k < count; k++) lay_nodes(set, &panels[k]);
    TRY(evaluate(set, error));
    tally->paths += set->count;
    for (size_t i = 1; i <= set->count; i++) tally->evaluations += set->results[i * set->width - 1];
    size_t first = 0;
    for (const panel *p = panels; p < panels + count; first += panel_size(p) + check_count(p), p++)
        for (size_t c = 0; c < set->what->components; c++)
            *sums++ =
                sum_component(p, set->weights + first, set->results + first * set->width + c, set->width);
    return DRIFT_OK;
}

drift_code panels_sum(const measure_job *job, const integrand *what, const panel *panels, size_t count,
                      panel_sum *sums, path_tally *tally, drift_error *error) {
    size_t width = what->components + 1;
    drift_code code = DRIFT_OK;
    for (size_t first = 0, last = 0; first < count && !code; first = last) {
        size_t nodes = 0;
        do nodes += panel_size(&panels[last]) + check_count(&panels[last]);
        while (++last < count && nodes < MAX_NODES && nodes * width < MAX_VALUES);
        node_set set = {job,
                        what,
                        0,
                        width,
                        malloc(nodes * sizeof *set.requests),
                        calloc(nodes, sizeof(double)),
                        calloc(nodes * width, sizeof(double))};
        code = set.requests && set.weights && set.results
                   ? sum_together(&set, panels + first, last - first, sums + first * what->components, tally,
                                  error)
                   : NO_MEMORY(error);
        free(set.requests);
        free(set.weights);
        free(set.results);
    }
    return code;
}
