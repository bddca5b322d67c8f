/* Passages of finite length as measurements. */
#include "streamline/measure/measurements.h"

#include "job/points.h"
#include "streamline/measure/passage/displacement.h"
#include "streamline/measure/passage/distribution.h"
#include "streamline/measure/passage/moments.h"
#include "streamline/measure/passage/sampler.h"
#include "streamline/measure/passage/streamline_moments.h"

#include <stdlib.h>

/* The tolerance that was given, or else the looser default of passages. */
static void settle_method(settings *s, flow_input *input) {
    bool given = settings_given(s, "tolerance");
    settings_settle(s, "passage-tolerance",
                    given ? settings_number(s, "tolerance") : DEFAULT_MOMENT_TOLERANCE);
    input->default_engine = DRIFT_ENGINE_FAST;
}

/* ---- mixing */

static drift_code settle_mixing(settings *s, flow_input *input, drift_error *error) {
    settle_method(s, input);
    return mixing_check_settings(s, error);
}

static drift_code compute_mixing(const measure_job *job, record *result, drift_error *error) {
    return mixing_fill_record(job, flow_formation(job->flow), moments_compute, result, error);
}

const measurement mixing_measurement = {
    .family = &streamline_family,
    .name = "mixing",
    .summary = "moments of the displacement after each --distance or --duration",
    .example = "drift mixing --dx 3 --dy 1 --distance 1,10,100 --density 0.001",
    .outputs = mixing_outputs,
    .wanted_by = "distance",
    .items = "distance",
    .compute = compute_mixing,
    .settle = settle_mixing,
    .tasks = {follow_streamlines, follow_orbits}};

/* ---- distribution */

static drift_code settle_distribution(settings *s, flow_input *input, drift_error *error) {
    settle_method(s, input);
    return distribution_check_settings(s, error);
}

static drift_code compute_distribution(const measure_job *job, record *result, drift_error *error) {
    return distribution_fill_record(job, flow_formation(job->flow), distribution_compute, result, error);
}

const measurement distribution_measurement = {
    .family = &streamline_family,
    .name = "distribution",
    .summary = "the probability density of a tracer's --shift in a dilute suspension",
    .example = DISTRIBUTION_EXAMPLE,
    .outputs = distribution_outputs,
    .items = "shift",
    .compute = compute_distribution,
    .tasks = {sample_panels, follow_orbits},
    .settle = settle_distribution};

/* ---- displacement */

#define CHUNK 4096 /* points that are computed, and then given out */

static const output displacement_outputs[] = {
    {"x", PRINTED, "of the particle's place at t = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of the particle's place at t = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"distance", PRINTED, "how far the bodies go, L", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"shift_x", PRINTED, "displacement along x", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"shift_y", PRINTED, "displacement along y", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"status", PRINTED, "of this particle; overlap if it starts in a body", OUTPUT_STATUS, .extent = PER_ROW},
    {0}};

static drift_code settle_displacement(settings *s, flow_input *input, drift_error *error) {
    input->default_engine = DRIFT_ENGINE_FAST;
    return points_check_distances(s, error);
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
    TRY(displacement_compute(job, (particle_list){c->x, c->y, count, .distance = distance}, c->shifts,
                             error));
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
    TRY(points_read(job->settings, "displacement", 2, &grid, error));
    if (settings_given(job->settings, "at"))
        TRY(flow_check_point(job->flow, grid.lists[0].values[0], grid.lists[1].values[0], error));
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
    .summary = "how far particles have moved after each --distance or --duration",
    .example = "drift displacement --dx 3 --dy 1 --at 5,0.25 --distance 1,12",
    .outputs = displacement_outputs,
    .compute = compute_displacement,
    .tasks = {displace_particles},
    .settle = settle_displacement};
