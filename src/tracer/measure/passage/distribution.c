/* The distribution of job/distribution.h, in space.
 *
 * The panels are those of a rough cubature for two smooth measures of the displacement, one of which
 * saturates at the largest wavenumber. Each sampling then cuts them into more equal parts, to resolve the
 * swings of the sinc. */
#include "tracer/measure/measurements.h"

#include "job/distribution.h"
#include "tracer/margins.h"
#include "tracer/measure/fluid/cubature.h"
#include "tracer/measure/passage/samples.h"
#include "tracer/measure/shifts.h"

#include <stdlib.h>

#define PLAN_TOLERANCE 1e-4
#define PATHS_SHARE 0.05 /* of the tolerance, for the steps of the first sampling */
#define PHASE_STEP 6.0   /* along a path, in the first sampling */
/* Of the first sampling, by trial: along a ray from a singular point, along one beyond the box, and along an
 * edge. */
#define RAY_POINTS 60
#define FAR_POINTS 12
#define EDGE_POINTS 8
/* Each sampling is so much finer than the last. Its cutoff grows more slowly, so that the swings become
 * resolved. */
#define REFINEMENT 1.5
#define FIRST_CUTOFF 24
#define CUTOFF_GROWTH 1.3
#define MAX_PATHS 1e6 /* no sampling is refined that has had so many */
#define STRIP 256     /* parcels, whose spectrum is one result */
#define STRIPS_AT_ONCE 16

/* ---- The plan's integrand */

typedef struct {
    double distance, wavenumber;
    double (*results)[3];
    double *sums;
} plan_task;

static void add_smooth_sample(void *data, double volume, double squared_shift) {
    const plan_task *task = data;
    task->sums[0] += volume * squared_shift;
    task->sums[1] += volume * squared_shift / (6 + task->wavenumber * task->wavenumber * squared_shift);
}

static void sum_smooth(void *data, size_t index, const parcel_path *path) {
    plan_task *task = data;
    task->sums = task->results[index];
    task->sums[0] = task->sums[1] = path->trajectory ? 0 : NAN;
    task->sums[2] = path->result->evaluations;
    if (path->trajectory)
        parcel_sample(path, task->distance, &(sample_sink){add_smooth_sample, .data = task});
}

static drift_code find_smooth(const measure_job *job, const void *requests, size_t count, void *results,
                              drift_error *error) {
    const parcel_request *asked = requests;
    plan_task task = {settings_number(job->settings, "distance"), asked->parameter, .results = results};
    return parcels_follow(job, &asked->parcel, sizeof *asked, count, task.distance, sum_smooth, &task, error);
}

/* ---- The spectrum of a strip of parcels */

/* It has no padding. */
typedef struct {
    double cutoff, largest_k, largest_shift, phase_step;
    size_t count;
    parcel parcels[STRIP];
    double weights[STRIP];
} strip;

/* A strip's result is this, and then its spectrum's sums. */
typedef struct {
    double lost_volume;
} strip_head;

typedef struct {
    const strip *strip;
    spectrum spectrum;
    double distance, weight;
    strip_head *head;
} strip_task;

static void add_to_spectrum(void *data, double volume, double squared_shift) {
    strip_task *task = data;
    spectrum_add(&task->spectrum, task->weight * volume, squared_shift);
}

static void sample_path(void *data, size_t index, const parcel_path *path) {
    strip_task *task = data;
    task->weight = task->strip->weights[index];
    if (path->trajectory)
        parcel_sample(path, task->distance,
                      &(sample_sink){add_to_spectrum, task, &task->spectrum, task->strip->phase_step});
    else
        task->head->lost_volume += task->weight * task->strip->largest_shift;
}

static drift_code sum_strips(const measure_job *job, const void *requests, size_t count, void *results,
                             drift_error *error) {
    char *next = results;
    for (const strip *s = requests; s < (const strip *)requests + count; s++) {
        strip_task task = {s, spectrum_grid(s->cutoff, s->largest_k, s->largest_shift),
                           settings_number(job->settings, "distance"), .head = (strip_head *)next};
        task.spectrum.sums = (spectrum_sums *)(task.head + 1);
        for (size_t bytes = sizeof *task.head + spectrum_sums_size(&task.spectrum); bytes; bytes--)
            *next++ = 0;
        TRY(parcels_follow(job, s->parcels, sizeof *s->parcels, s->count, task.distance, sample_path, &task,
                           error));
    }
    return DRIFT_OK;
}

/* ---- The sampler */

typedef struct {
    const measure_job *job;
    double distance, density;
    cubature plan;
    int round; /* 0 for the survey */
    double paths;
    /* For the sampling in hand: */
    strip *strips;
    size_t full;
    spectrum *spectrum;
    sampling_errors *errors;
} space_sampler;

/* Far away a passage displaces fluid by L V / r^3, where V is the drift volume, so Gamma tends to about L V
 * k. */
static double guess_wavenumber(void *data, double efolds) {
    const space_sampler *s = data;
    const space_flow *f = s->job->flow;
    double volume = 0;
    for (size_t k = 0; k < f->count; k++) volume += f->bodies[k].lone_volume;
    double strength = s->density * s->distance * volume;
    return efolds / strength + sqrt(efolds / (strength * fmin(s->distance, cbrt(volume))));
}

static drift_code plan_panels(void *data, double largest_k, drift_error *error) {
    space_sampler *s = data;
    cubature_clear(&s->plan);
    s->plan =
        (cubature){s->job, {find_smooth, 2, largest_k}, .outer_scale = 2 * s->distance, .with_gaps = true};
    return cubature_run(&s->plan, fmax(PLAN_TOLERANCE, job_tolerance(s->job)), error);
}

static drift_code flush_strips(space_sampler *s, drift_error *error) {
    size_t bytes = sizeof(strip_head) + spectrum_sums_size(s->spectrum);
    char *results = malloc(s->full * bytes + 1);
    if (!results) return NO_MEMORY(error);
    drift_code code = job_run(
        s->job, &(request_batch){sum_strips, sizeof(strip), bytes, 1, s->strips, results, s->full}, error);
    for (size_t k = 0; k < s->full && !code; k++) {
        const strip_head *head = (const strip_head *)(results + k * bytes);
        s->errors->coarse_area += head->lost_volume;
        spectrum_merge(s->spectrum, (const spectrum_sums *)(head + 1));
        s->strips[k].count = 0;
    }
    free(results);
    s->full = 0;
    return code;
}

/* A window's nodes are many, and its displacements all alike. */
static int parts_along(const panel *p, int axis, double fineness) {
    bool is_far = p->region->type == REGION_BEYOND_BOX;
    double points = axis > 0 ? EDGE_POINTS : is_far ? FAR_POINTS : RAY_POINTS;
    if (p->dimensions == 3) return (int)ceil(cbrt(fineness));
    double needed = fineness * points * (p->dimensions == 1 || is_far ? 1 : p->high[axis] - p->low[axis]);
    return (int)ceil(fmax(needed / panel_axis_rule(p, axis)->n, sqrt(fineness)));
}

static drift_code add_panel(space_sampler *s, const panel *whole, double fineness, int digits,
                            drift_error *error) {
    int parts[3] = {1, 1, 1};
    for (int axis = 0; axis < whole->dimensions; axis++) parts[axis] = parts_along(whole, axis, fineness);
    for (int index = 0; index < parts[0] * parts[1] * parts[2]; index++) {
        panel p = *whole;
        p.digits = digits;
        for (int axis = 0, rest = index; axis < 3; rest /= parts[axis++]) {
            double width = (whole->high[axis] - whole->low[axis]) / parts[axis];
            p.high[axis] = (p.low[axis] += width * (rest % parts[axis])) + width;
        }
        for (size_t node = 0; node < panel_size(&p); node++, s->paths++) {
            strip *open = &s->strips[s->full];
            open->weights[open->count] = panel_parcel(s->job->flow, &p, node, &open->parcels[open->count]);
            if (++open->count == STRIP && ++s->full == STRIPS_AT_ONCE) TRY(flush_strips(s, error));
        }
    }
    return DRIFT_OK;
}

/* No particle goes much further than the bodies do, with their size and their slip. */
static drift_code sample_all(void *data, double cutoff, double largest_k, spectrum *result,
                             sampling_errors *errors, drift_error *error) {
    space_sampler *s = data;
    space_flow *f = s->job->flow;
    const solved_field *field;
    int digits = digits_for(PATHS_SHARE * job_tolerance(s->job) / pow(10, s->round));
    double fineness = pow(REFINEMENT, s->round);
    double largest_shift = 4 * (s->distance + 2 * f->extent) * (1 + fabs(f->stresslet));
    TRY(space_flow_field(f, field_digits(digits), &field, error));
    *errors = (sampling_errors){.of_paths = field_shortfall(field, field_digits(digits))};
    *result = spectrum_grid(cutoff, largest_k, largest_shift);
    if (!(result->sums = calloc(1, spectrum_sums_size(result)))) return NO_MEMORY(error);
    for (size_t k = 0; k < STRIPS_AT_ONCE; k++)
        s->strips[k] = (strip){cutoff, largest_k, largest_shift, .phase_step = PHASE_STEP / sqrt(fineness)};
    s->spectrum = result;
    s->errors = errors;
    s->paths = 0;
    for (const panel *p = s->plan.panels.items; p < s->plan.panels.items + s->plan.panels.count; p++)
        TRY(add_panel(s, p, fineness, digits, error));
    s->full += s->strips[s->full].count > 0;
    TRY(flush_strips(s, error));
    if (isnan(result->sums->second_moment)) errors->of_paths = NAN;
    return DRIFT_OK;
}

static bool refine(void *data) {
    space_sampler *s = data;
    return s->round++ == 0 || s->paths < MAX_PATHS;
}

/* ---- The measurement */

static drift_code compute_pdf(const measure_job *job, distribution *result, drift_error *error) {
    TRY(distribution_check(job->settings, space_flow_formation(job->flow), error));
    space_sampler s = {job, settings_number(job->settings, "distance"),
                       settings_number(job->settings, "density"),
                       .strips = malloc(STRIPS_AT_ONCE * sizeof(strip))};
    fluid_sampler fluid = {3,
                           job_tolerance(job),
                           MARGIN_SPACE_DISTRIBUTION,
                           FIRST_CUTOFF,
                           CUTOFF_GROWTH,
                           &s,
                           guess_wavenumber,
                           plan_panels,
                           sample_all,
                           refine};
    drift_code code = s.strips ? distribution_from_samples(job, &fluid, result, error) : NO_MEMORY(error);
    cubature_clear(&s.plan);
    free(s.strips);
    return code;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    return distribution_fill_record(job, space_flow_formation(job->flow), compute_pdf, result, error);
}

static drift_code settle(settings *s, flow_input *input, drift_error *error) {
    (void)input;
    settings_settle(s, "passage-tolerance", settings_number(s, "tolerance"));
    TRY(distribution_check_settings(s, error));
    return samples_check_distances(s, error);
}

const measurement space_distribution_measurement = {.family = &tracer_family,
                                                    .name = "distribution",
                                                    .outputs = distribution_outputs,
                                                    .items = "shift",
                                                    .compute = compute,
                                                    .settle = settle,
                                                    .tasks = {find_smooth, sum_strips, shift_particles}};
