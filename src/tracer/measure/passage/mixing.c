/* The moments of the displacement Delta of all the fluid, in a passage of length L:
 *
 *     mixing = (1/L) integral of |Delta|^2 dV,   fourth_moment = (1/L) integral of |Delta|^4 dV.
 *
 * In a potential flow they tend, as L grows, to the integrals of the same powers of the whole shift over the
 * upstream plane. See Lin, Thiffeault and Childress, "Stirring by squirmers". */
#include "tracer/measure/measurements.h"

#include "job/mixing.h"
#include "tracer/flow/gaps.h"
#include "tracer/measure/fluid/cubature.h"
#include "tracer/measure/passage/samples.h"
#include "tracer/measure/shifts.h"

#include <stdlib.h>

/* Endless passages have a cubature of their own, since they may be far harder. With a gap's window their
 * moments lack the gap's fluid, so have no estimate, and get a loose tolerance. */
typedef enum { FINITE, ENDLESS } passage_group;
#define UNRESOLVED_TOLERANCE 1e-2

static bool is_in_group(double distance, passage_group group) {
    return distance > 0 && (group == ENDLESS) == (distance == INFINITY);
}

/* ---- The integrand: the two moments of each distance in the group */

typedef struct {
    number_list distances;
    passage_group group;
    double *results;
    size_t width;
} moment_task;

static void add_sample(void *data, double volume, double squared_shift) {
    double *moments = data;
    moments[0] += volume * squared_shift;
    moments[1] += volume * squared_shift * squared_shift;
}

static void sum_moments(void *data, size_t index, const parcel_path *path) {
    const moment_task *task = data;
    double *moments = task->results + index * task->width;
    for (size_t k = 0; k < task->distances.count; k++) {
        double L = task->distances.values[k];
        if (!is_in_group(L, task->group)) continue;
        moments[0] = moments[1] = isnan(path->result->energy) ? NAN : 0;
        if (task->group == ENDLESS) {
            vector3 shift = whole_shift(path->flow, path->result);
            add_sample(moments, 1, dot3(shift, shift));
        } else if (path->trajectory) {
            parcel_sample(path, L, &(sample_sink){add_sample, .data = moments});
            moments[0] /= L;
            moments[1] /= L;
        }
        moments += 2;
    }
    *moments = path->result->evaluations;
}

/* There are two for each distance in the group. Sets *longest too. */
static size_t count_components(number_list distances, passage_group group, double *longest) {
    size_t count = 0;
    *longest = 0;
    for (size_t k = 0; k < distances.count; k++) {
        if (!is_in_group(distances.values[k], group)) continue;
        *longest = fmax(*longest, distances.values[k]);
        count += 2;
    }
    return count;
}

static drift_code find_moments(const measure_job *job, const void *requests, size_t count, void *results,
                               drift_error *error) {
    const parcel_request *asked = requests;
    moment_task task = {settings_list(job->settings, "distance"), (passage_group)asked->parameter,
                        .results = results};
    double longest;
    task.width = count_components(task.distances, task.group, &longest) + 1;
    return parcels_follow(job, &asked->parcel, sizeof *asked, count, longest, sum_moments, &task, error);
}

/* ---- The measurement */

static drift_code compute_group(const measure_job *job, passage_group group, drift_mixing_result *results,
                                drift_error *error) {
    space_flow *f = job->flow;
    number_list distances = settings_list(job->settings, "distance");
    double longest, tolerance = job_tolerance(job);
    size_t components = count_components(distances, group, &longest);
    if (!components) return DRIFT_OK;
    TRY(gaps_find(f, error));
    bool unresolved = group == ENDLESS && f->window_count;
    /* Out to a distance L, a potential flow's two ends of a passage displace fluid by 1 / r^2, which is a
     * part 1 / Lr of the whole from r on. */
    double outer_scale =
        f->is_viscous ? 2 * longest : fmin(2 * longest, 100 * f->extent * f->extent / (longest * tolerance));
    cubature c = {job,
                  {find_moments, components, group},
                  .is_peaked = true,
                  .outer_scale = group == FINITE ? outer_scale : 0,
                  .with_gaps = group == FINITE};
    drift_code code = cubature_run(&c, unresolved ? UNRESOLVED_TOLERANCE : tolerance, error);
    const integral *next = c.totals;
    for (drift_mixing_result *r = results; r < results + distances.count && !code; r++) {
        if (!is_in_group(r->distance, group)) continue;
        r->mixing = next->value;
        r->mixing_error = unresolved ? INFINITY : next->error;
        r->fourth_moment = next[1].value;
        r->fourth_moment_error = unresolved ? INFINITY : next[1].error;
        next += 2;
        bool within = r->mixing_error <= tolerance * r->mixing &&
                      r->fourth_moment_error <= tolerance * r->fourth_moment;
        r->status = isnan(r->mixing) ? DRIFT_FAILED : within ? DRIFT_DONE : DRIFT_INEXACT;
    }
    if (unresolved)
        notes_add(
            job->remarks,
            "an endless passage is ruled by fluid in a gap which paths cannot resolve, so its moments may "
            "be far from those given; a finite distance counts that fluid");
    cubature_clear(&c);
    return code;
}

static drift_code compute_moments(const measure_job *job, drift_mixing_result *results, drift_error *error) {
    number_list distances = settings_list(job->settings, "distance");
    for (size_t k = 0; k < distances.count; k++)
        results[k] = (drift_mixing_result){DRIFT_DONE, job_engine(job), .distance = distances.values[k]};
    TRY(compute_group(job, FINITE, results, error));
    return compute_group(job, ENDLESS, results, error);
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    return mixing_fill_record(job, space_flow_formation(job->flow), compute_moments, result, error);
}

/* distance = inf is allowed only for a flow that has a drift volume. */
static drift_code settle(settings *s, flow_input *input, drift_error *error) {
    double longest;
    settings_settle(s, "passage-tolerance", settings_number(s, "tolerance"));
    TRY(mixing_check_settings(s, error));
    TRY(samples_check_distances(s, error));
    if (!input_lacks(input, "volume") || !count_components(settings_list(s, "distance"), ENDLESS, &longest))
        return DRIFT_OK;
    return BAD_INPUT(error, "mixing has no distance = inf here: %s", input->why_lacking);
}

const measurement space_mixing_measurement = {.family = &tracer_family,
                                              .name = "mixing",
                                              .outputs = mixing_outputs,
                                              .wanted_by = "distance",
                                              .items = "distance",
                                              .compute = compute,
                                              .settle = settle,
                                              .tasks = {find_moments, shift_particles}};
