/* Passages of finite length as measurements. */
#include "streamline/measure/measurements.h"

#include "base/limits.h"
#include "job/points.h"
#include "streamline/measure/passage/displacement.h"
#include "streamline/measure/passage/distribution.h"
#include "streamline/measure/passage/moments.h"
#include "streamline/measure/passage/sampler.h"
#include "streamline/measure/passage/streamline_moments.h"
#include "streamline/measure/passage/suspension.h"

#include <stdlib.h>

/* The tolerance that was given, or else the looser default of passages. */
static void settle_method(settings *s, flow_input *input) {
    bool given = settings_given(s, "tolerance");
    settings_settle(s, "passage-tolerance",
                    given ? settings_number(s, "tolerance") : DEFAULT_MOMENT_TOLERANCE);
    input->default_engine = DRIFT_ENGINE_FAST;
}

/* ---- mixing */

static const output mixing_outputs[] = {
    {"distance", PRINTED, "how far the bodies go, L", .extent = PER_ITEM},
    {"mixing", PRINTED | STORED | EXPORTED, "integral of the squared displacement over the fluid, over L",
     .extent = PER_ITEM, .stored_as = "passage_mixing", .error = "passage_mixing_error",
     .tolerance = "passage-tolerance"},
    {"mixing_error", PRINTED | STORED | EXPORTED, "estimated absolute error of passage_mixing",
     .extent = PER_ITEM, .stored_as = "passage_mixing_error"},
    {"fourth_moment", PRINTED | STORED | EXPORTED, "the same of the displacement's fourth power",
     .extent = PER_ITEM, .stored_as = "passage_fourth_moment", .error = "passage_fourth_moment_error",
     .tolerance = "passage-tolerance"},
    {"passage_fourth_moment_error", STORED | EXPORTED, "estimated absolute error of passage_fourth_moment",
     .extent = PER_ITEM},
    {"status", PRINTED, "of this distance", OUTPUT_STATUS, .extent = PER_ITEM},
    {"diffusivity", PRINTED, "of a tracer in a dilute suspension", .extent = PER_ITEM, .needs = "density"},
    {0}};

static drift_code settle_mixing(settings *s, flow_input *input, drift_error *error) {
    if (!settings_given(s, "distance"))
        return BAD_INPUT(error, "mixing needs --distance, as in --distance 1,10,100");
    settle_method(s, input);
    return moments_check(settings_list(s, "distance"), error);
}

static drift_code compute_mixing(const measure_job *job, record *result, drift_error *error) {
    size_t count = settings_list(job->settings, "distance").count;
    double density = settings_number(job->settings, "density");
    TRY(suspension_review(job->flow, density, job->remarks, error));
    drift_mixing_result *found = calloc(count, sizeof *found);
    drift_code code = found ? moments_compute(job, found, error) : NO_MEMORY(error);
    for (size_t k = 0; k < count && !code; k++) {
        const drift_mixing_result *r = &found[k];
        double row[] = {r->distance,
                        r->mixing,
                        r->mixing_error,
                        r->fourth_moment,
                        r->fourth_moment_error,
                        r->status,
                        suspension_diffusivity(density, r->mixing)};
        record_set_all(result, mixing_outputs, k, row);
        record_report(result, r->status);
        if (r->status == DRIFT_FAILED)
            notes_add(job->remarks, "distance %g has failed: a path could not be followed", r->distance);
        if (r->status == DRIFT_INEXACT && isinf(r->fourth_moment))
            notes_add(job->remarks, "distance %g is inexact: %s too large for a double", r->distance,
                      isinf(r->mixing) ? "its two moments are" : "its fourth moment is");
        else if (r->status == DRIFT_INEXACT)
            notes_add(job->remarks,
                      "distance %g is inexact: the estimated errors of its two moments are %.1e and %.1e, "
                      "for a tolerance of %g",
                      r->distance, r->mixing_error / r->mixing, r->fourth_moment_error / r->fourth_moment,
                      settings_number(job->settings, "passage-tolerance"));
    }
    free(found);
    return code;
}

const measurement mixing_measurement = {
    .family = &streamline_family,
    .name = "mixing",
    .summary = "moments of the displacement after each --distance, and the diffusivity",
    .example = "drift mixing --dx 3 --dy 1 --distance 1,10,100 --density 0.001",
    .outputs = mixing_outputs,
    .wanted_by = "distance",
    .items = "distance",
    .compute = compute_mixing,
    .settle = settle_mixing,
    .tasks = {follow_streamlines, follow_orbits}};

/* ---- distribution */

static const output distribution_outputs[] = {
    {"shift", PRINTED, "of a tracer, along any one direction", .extent = PER_ITEM},
    {"pdf", PRINTED, "its probability density", .extent = PER_ITEM},
    {"status", PRINTED, "of all the rows", OUTPUT_STATUS, .extent = PER_ITEM},
    {0}};

static drift_code settle_distribution(settings *s, flow_input *input, drift_error *error) {
    static const char *const needed[] = {"distance", "density", "shift"};
    for (size_t k = 0; k < COUNT(needed); k++)
        if (!settings_given(s, needed[k]))
            return BAD_INPUT(error, "distribution needs --%s, as in: %s", needed[k],
                             distribution_measurement.example);
    settle_method(s, input);
    if (settings_list(s, "distance").count == 1) return DRIFT_OK;
    error_set(error, DRIFT_ERROR_INPUT,
              "a distribution is for one distance, with a decimal point and no decimal comma");
    return settings_blame(s, "distance", error);
}

static drift_code compute_distribution(const measure_job *job, record *result, drift_error *error) {
    number_list shifts = settings_list(job->settings, "shift");
    size_t count;
    distribution found = {.pdf = record_array(result, &distribution_outputs[1], &count)};
    TRY(suspension_review(job->flow, settings_number(job->settings, "density"), job->remarks, error));
    TRY(distribution_compute(job, &found, error));
    for (size_t i = 0; i < count; i++)
        record_set_all(result, distribution_outputs, i,
                       (double[]){shifts.values[i], found.pdf[i], found.status});
    record_report(result, found.status);
    if (found.status == DRIFT_FAILED)
        notes_add(job->remarks, "the distribution has failed: a path could not be followed");
    if (found.status == DRIFT_INEXACT)
        notes_add(job->remarks,
                  "the distribution is inexact: each value may be out by %.1e, which is over %g of its peak",
                  found.error, settings_number(job->settings, "passage-tolerance"));
    return DRIFT_OK;
}

const measurement distribution_measurement = {
    .family = &streamline_family,
    .name = "distribution",
    .summary = "the probability density of a tracer's --shift in a dilute suspension",
    .example = "drift distribution --dx 3 --dy 1 --distance 10 --density 0.01 --shift 'linspace(0, 4, 9)'",
    .outputs = distribution_outputs,
    .items = "shift",
    .compute = compute_distribution,
    .tasks = {survey_strips, sum_panels, follow_orbits},
    .settle = settle_distribution};

/* ---- displacement */

#define CHUNK 4096 /* points that are computed, and then given out */

static const output displacement_outputs[] = {
    {"x", PRINTED, "of the particle's place at t = 0", .extent = PER_ROW},
    {"y", PRINTED, "of that place", .extent = PER_ROW},
    {"distance", PRINTED, "how far the bodies go, L", .extent = PER_ROW},
    {"shift_x", PRINTED, "its displacement along x", .extent = PER_ROW},
    {"shift_y", PRINTED, "the same along y", .extent = PER_ROW},
    {"status", PRINTED, "of this particle; overlap if it starts in a body", OUTPUT_STATUS, .extent = PER_ROW},
    {0}};

static drift_code settle_displacement(settings *s, flow_input *input, drift_error *error) {
    number_list distances = settings_list(s, "distance");
    if (!distances.count) return BAD_INPUT(error, "displacement needs --distance, as in --distance 10");
    for (size_t k = 0; k < distances.count; k++)
        if (!isinf(distances.values[k])) TRY(check_coordinate("distance", distances.values[k], error));
    input->default_engine = DRIFT_ENGINE_FAST;
    return DRIFT_OK;
}

typedef struct {
    double x[CHUNK], y[CHUNK];
    drift_shift shifts[CHUNK];
    size_t misses; /* of all chunks so far */
} chunk;

/* The rows of the grid's points from `first` on. */
static drift_code add_chunk(const measure_job *job, const point_grid *grid, size_t first, double distance,
                            chunk *c, record *result, drift_error *error) {
    size_t count = grid->count - first < CHUNK ? grid->count - first : CHUNK;
    for (size_t i = 0; i < count; i++) {
        c->x[i] = creal(points_at(grid, first + i));
        c->y[i] = cimag(points_at(grid, first + i));
    }
    TRY(displacement_compute(job, c->x, c->y, count, distance, c->shifts, error));
    for (size_t i = 0; i < count; i++) {
        const drift_shift *s = &c->shifts[i];
        TRY(record_add_row(result, displacement_outputs,
                           (double[]){c->x[i], c->y[i], distance, s->x, s->y, s->status}, NULL, error));
        record_report(result, s->status == DRIFT_OVERLAP ? DRIFT_DONE : s->status);
        c->misses += s->status >= DRIFT_INEXACT;
    }
    return DRIFT_OK;
}

static drift_code compute_displacement(const measure_job *job, record *result, drift_error *error) {
    number_list distances = settings_list(job->settings, "distance");
    point_grid grid;
    TRY(points_read(job->settings, "displacement", &grid, error));
    if (settings_given(job->settings, "at"))
        TRY(flow_check_point(job->flow, grid.x.values[0], grid.y.values[0], error));
    chunk *c = calloc(1, sizeof *c);
    if (!c) return NO_MEMORY(error);
    size_t total = grid.count * distances.count;
    drift_code code = DRIFT_OK;
    for (size_t k = 0; k < distances.count; k++)
        for (size_t first = 0; first < grid.count && !code; first += CHUNK) {
            code = job_count(job, "points", k * grid.count + first, total, error);
            if (!code) code = add_chunk(job, &grid, first, distances.values[k], c, result, error);
        }
    if (c->misses)
        notes_add(job->remarks, "%zu of %zu displacements are inexact or failed: see status", c->misses,
                  total);
    free(c);
    return code;
}

const measurement displacement_measurement = {
    .family = &streamline_family,
    .name = "displacement",
    .summary = "how far particles have moved after each --distance",
    .example = "drift displacement --dx 3 --dy 1 --at 5,0.25 --distance 1,12",
    .outputs = displacement_outputs,
    .compute = compute_displacement,
    .tasks = {displace_particles},
    .settle = settle_displacement};
