/* An extension that is a family of solvers of its own, by the recipe in docs/architecture.md. It uses nothing
 * of the streamline solver.
 *
 * The flow is that past a sphere of radius a, which moves along +x at speed 1. The measurement is the volume
 * between a sheet of dye that starts far ahead, and where it ends. By Darwin's theorem that is 2 pi a^3 / 3.
 */
#include "catalogue/extension.h"

#include <stdlib.h>

static const key ball_keys[] = {{"ball", KEY_LIST, GEOMETRY | CHANGES_RESULTS | MAY_BE_AXIS, FLOW_COMMANDS,
                                 "A", "the radius of a sphere", .min = 0.1, .max = 10, .group = "A ball"},
                                {"rings", KEY_WHOLE, CHANGES_RESULTS, "sheet|sweep", "N",
                                 "of particles in the sheet", .default_value = 400},
                                {"azimuths", KEY_ANGLES, CHANGES_RESULTS, "sheet|sweep", "LIST",
                                 .help = "of the rings' particles, in turn"},
                                {0}};

/* ---- The family, and its one kind of flow */

typedef struct {
    double radius;
} ball;

/* In the laboratory, at the place r from the sphere's centre: the gradient of -a^3 x / (2 |r|^3). */
static void velocity(const ball *b, const double r[3], double u[3]) {
    double r2 = r[0] * r[0] + r[1] * r[1] + r[2] * r[2];
    double strength = b->radius * b->radius * b->radius / (2 * r2 * sqrt(r2));
    for (int k = 0; k < 3; k++) u[k] = strength * (3 * r[0] * r[k] / r2 - (k == 0));
}

static const solver_family ball_family = {.name = "ball", .keys = "tolerance", .free_flow = free};

static drift_code read_settings(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    (void)s, (void)remarks, (void)error;
    input->bodies = 1;
    input->default_axes[0] = "ball";
    return DRIFT_OK;
}

static drift_code make(const settings *s, const flow_input *input, void **result, drift_error *error) {
    ball *b = *result = malloc(sizeof *b);
    (void)input;
    if (!b) return NO_MEMORY(error);
    b->radius = settings_number(s, "ball");
    return DRIFT_OK;
}

static const flow_kind ball_kind = {.family = &ball_family,
                                    .description = "a ball",
                                    .chosen_by = "ball",
                                    .keys = "ball",
                                    .read = read_settings,
                                    .make = make};

/* ---- The task: the drift xi of one particle, which is the integral of |u|^2 over all time */

#define REACH 300 /* in the larger of the radius and the particle's distance from the axis */

typedef struct {
    double y, z; /* far upstream */
    double step; /* in time, over the particle's distance from the centre */
} particle;

/* Of the particle's place from the centre, and of xi. */
static void rates(const ball *b, const double state[4], double found[4]) {
    velocity(b, state, found);
    found[3] = found[0] * found[0] + found[1] * found[1] + found[2] * found[2];
    found[0] -= 1;
}

/* The classical Runge-Kutta method. */
static void take_step(const ball *b, double h, double state[4]) {
    double slopes[4][4], trial[4];
    rates(b, state, slopes[0]);
    for (int stage = 1; stage < 4; stage++) {
        for (int k = 0; k < 4; k++) trial[k] = state[k] + (stage == 3 ? h : h / 2) * slopes[stage - 1][k];
        rates(b, trial, slopes[stage]);
    }
    for (int k = 0; k < 4; k++)
        state[k] += h / 6 * (slopes[0][k] + 2 * slopes[1][k] + 2 * slopes[2][k] + slopes[3][k]);
}

static drift_code follow(const measure_job *job, const void *requests, size_t count, void *results,
                         drift_error *error) {
    const ball *b = job->flow;
    for (size_t i = 0; i < count; i++) {
        const particle *p = (const particle *)requests + i;
        double far = REACH * fmax(b->radius, hypot(p->y, p->z)), state[4] = {far, p->y, p->z, 0};
        if (watch_stop(job->watch)) return STOPPED(error);
        /* A particle that rounding has put within the sphere goes round in it for ever. */
        for (double steps = 0; state[0] > -far && steps * p->step < 1e3; steps++)
            take_step(b, p->step * sqrt(state[0] * state[0] + state[1] * state[1] + state[2] * state[2]),
                      state);
        ((double *)results)[i] = state[0] > -far ? NAN : state[3];
    }
    return DRIFT_OK;
}

/* ---- The measurement */

enum { VOLUME, VOLUME_ERROR, PARTICLES, STATUS, OUTPUTS };

static const output outputs[OUTPUTS + 1] = {
    [VOLUME] = {"sheet_volume", PRINTED | STORED | EXPORTED, "volume that a sheet of dye sweeps out",
                .error = "sheet_volume_error"},
    [VOLUME_ERROR] = {"sheet_volume_error", PRINTED | STORED | EXPORTED,
                      .meaning = "its estimated absolute error"},
    [PARTICLES] = {"particles", PRINTED | STORED, "that were followed", .type = OUTPUT_COUNT},
    [STATUS] = {"status", PRINTED | STORED | EXPORTED, "of the volume", .type = OUTPUT_STATUS}};

/* The integral of 2 pi rho xi over the distance rho from the axis, by the midpoint rule in s, with
 * rho = a s / (1 - s). Each ring has one particle, at any azimuth. */
static drift_code sum_rings(const measure_job *job, size_t rings, double step, double *volume,
                            drift_error *error) {
    double a = ((const ball *)job->flow)->radius, *xi = calloc(rings, sizeof *xi);
    number_list azimuths = settings_list(job->settings, "azimuths");
    particle *particles = calloc(rings, sizeof *particles);
    drift_code code = xi && particles ? DRIFT_OK : NO_MEMORY(error);
    for (size_t i = 0; i < rings && !code; i++) {
        double s = ((double)i + 0.5) / (double)rings, rho = a * s / (1 - s);
        double azimuth = azimuths.count ? azimuths.values[i % azimuths.count] : (double)i;
        particles[i] = (particle){rho * cos(azimuth), rho * sin(azimuth), step};
    }
    request_batch batch = {follow, sizeof *particles, sizeof *xi, .block = 4, particles, xi, rings};
    if (!code) code = job_run(job, &batch, error);
    *volume = 0;
    for (size_t i = 0; i < rings && !code; i++) {
        double s = ((double)i + 0.5) / (double)rings;
        *volume += 2 * PI * a * a * s / pow(1 - s, 3) * xi[i] / (double)rings;
    }
    free(particles);
    free(xi);
    return code;
}

/* The error is the change from half as many rings and steps. */
static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    size_t rings = (size_t)settings_number(job->settings, "rings"), fewer = (rings + 1) / 2;
    double coarse, fine;
    TRY(sum_rings(job, fewer, 1.0 / (double)fewer, &coarse, error));
    TRY(sum_rings(job, rings, 1.0 / (double)rings, &fine, error));
    record_set(result, &outputs[VOLUME], fine);
    record_set(result, &outputs[VOLUME_ERROR], fabs(fine - coarse));
    record_set(result, &outputs[PARTICLES], (double)(rings + fewer));
    record_report(result, isnan(fine - coarse)                               ? DRIFT_FAILED
                          : fabs(fine - coarse) <= job_tolerance(job) * fine ? DRIFT_DONE
                                                                             : DRIFT_INEXACT);
    return DRIFT_OK;
}

static const measurement sheet = {.family = &ball_family,
                                  .name = "sheet",
                                  .summary = "the volume that a sheet of dye sweeps out",
                                  .example = "drift sheet --ball 1 --tolerance 1e-3",
                                  .outputs = outputs,
                                  .in_every_sweep = true,
                                  .compute = compute,
                                  .tasks = {follow}};

const plugin the_extension = {.keys = ball_keys,
                              .kinds = (const flow_kind *const[]){&ball_kind, NULL},
                              .measurements = (const measurement *const[]){&sheet, NULL},
                              .hint = "or for a sphere, --ball"};
