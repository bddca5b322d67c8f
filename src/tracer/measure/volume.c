/* The drift volume: the integral of xi over the upstream plane, from particle paths. Darwin's theorem, by
 * which it is the added mass, only checks it. */
#include "tracer/measure/measurements.h"

#include "tracer/flow/gaps.h"
#include "tracer/measure/fluid/cubature.h"
#include "tracer/measure/shifts.h"

#include <stdlib.h>

#define MIXING_SLACK 100 /* in tolerances */
#define SECOND_TRY 0.03  /* of the tolerance, if the first is not borne out by the added mass */

enum {
    VOLUME,
    VOLUME_ERROR,
    ADDED_MASS,
    XX,
    XY,
    XZ,
    YY,
    YZ,
    ZZ,
    VOLUME_RATIO,
    MIXING,
    MIXING_ERROR,
    NODES,
    EVALUATIONS,
    ENGINE,
    STATUS,
    MIXING_STATUS,
    GAP_SHARE,
    OUTPUTS
};

#define TENSOR(ij) \
    { "added_mass_" #ij, PRINTED, #ij " component of the added-mass tensor", .quantity = IS_CONTENT }

static const output outputs[OUTPUTS + 1] = {
    [VOLUME] = {"volume", EVERYWHERE, "drift volume, from particle paths", .error = "volume_error",
                .check = "added_mass", .quantity = IS_CONTENT},
    [VOLUME_ERROR] = {"volume_error", EVERYWHERE, .meaning = "estimated absolute error of volume",
                      .quantity = IS_CONTENT},
    [ADDED_MASS] = {"added_mass", EVERYWHERE, .meaning = "drift volume by Darwin's theorem",
                    .quantity = IS_CONTENT},
    [XX] = TENSOR(xx),
    [XY] = TENSOR(xy),
    [XZ] = TENSOR(xz),
    [YY] = TENSOR(yy),
    [YZ] = TENSOR(yz),
    [ZZ] = TENSOR(zz),
    [VOLUME_RATIO] = {"volume_ratio", EVERYWHERE, .meaning = "volume over that of the same bodies far apart"},
    [MIXING] = {"mixing", EVERYWHERE, "integral of the squared shift, in all three components",
                .error = "mixing_error", .slack = MIXING_SLACK, .quantity = IS_MIXING},
    [MIXING_ERROR] = {"mixing_error", EVERYWHERE, .meaning = "estimated absolute error of mixing",
                      .quantity = IS_MIXING},
    [NODES] = {"nodes", EVERYWHERE, "nodes of the cubature", .type = OUTPUT_COUNT},
    [EVALUATIONS] = EVALUATIONS_OUTPUT,
    [ENGINE] = ENGINE_OUTPUT,
    [STATUS] = CELL_STATUS_OUTPUT,
    [MIXING_STATUS] = {"mixing_status", PRINTED, "whether mixing is within its own tolerance",
                       .type = OUTPUT_OWN_STATUS},
    [GAP_SHARE] = {"gap_share", PRINTED,
                   .meaning =
                       "share of the volume that is a sum over the fluid in gaps, and not over paths"}};

/* ---- The integrand */

typedef struct {
    double drift, squared_shift, evaluations;
} drift_values;

/* A path gives the integral of (1 - chi) |u|^2 over time, and a place in a window gives |u|^2. */
static drift_code find_drifts(const measure_job *job, const void *requests, size_t count, void *results,
                              drift_error *error) {
    const parcel_request *asked = requests;
    drift_values *values = results;
    space_flow *f = job->flow;
    path_context context;
    TRY(context_for(job, asked->parcel.digits, &context, error));
    context.windows = f->windows;
    context.window_count = f->window_count;
    path_request *paths = malloc(count * sizeof *paths);
    path_result *found = malloc(count * sizeof *found);
    drift_code code = paths && found ? DRIFT_OK : NO_MEMORY(error);
    for (size_t i = 0; i < count && !code; i++) {
        const parcel *p = &asked[i].parcel;
        paths[i] = p->type == PARCEL_PATH ? volume_path(job, p->place.y, p->place.z, p->digits)
                                          : path_from(f, p->place, 0, p->digits);
    }
    if (!code) code = tracer_follow(&context, paths, count, found, NULL, error);
    for (size_t i = 0; i < count && !code; i++) {
        vector3 shift = f->window_count ? found[i].shift : whole_shift(f, &found[i]), u;
        values[i] = (drift_values){found[i].energy, dot3(shift, shift), found[i].evaluations};
        if (asked[i].parcel.type == PARCEL_PATH) continue;
        field_velocities(context.field, &asked[i].parcel.place, 1, paths[i].neglect, &u);
        values[i] = (drift_values){dot3(u, u), 0, 1};
    }
    free(paths);
    free(found);
    return code;
}

/* ---- The measurement */

static drift_status status_of(integral found, double tolerance) {
    return isnan(found.value)                       ? DRIFT_FAILED
           : found.error <= tolerance * found.value ? DRIFT_DONE
                                                    : DRIFT_INEXACT;
}

static drift_code record_tensor(space_flow *f, int digits, record *result, drift_error *error) {
    vector3 rows[3];
    for (int k = 0; k < 3; k++)
        TRY(space_flow_added_mass(f, (vector3){k == 0, k == 1, k == 2}, digits, &rows[k], error));
    double parts[] = {rows[0].x, rows[0].y, rows[0].z, rows[1].y, rows[1].z, rows[2].z};
    for (int k = XX; k <= ZZ; k++) { /* what symmetry makes 0 is not left as rounding */
        bool vanishes =
            k == XY ? f->symmetry == SYMMETRY_AXIAL : (k == XZ || k == YZ) && f->symmetry != SYMMETRY_NONE;
        record_set(result, &outputs[k], vanishes ? 0 : parts[k - XX]);
    }
    return DRIFT_OK;
}

/* Where a gap holds fluid, that fluid rules the integral of the squared shift, and the paths give only a
 * part, to which the cubature is not refined. */
static void record_mixing(const measure_job *job, const cubature *c, record *result) {
    const space_flow *f = job->flow;
    integral mixing = {c->totals[1].value, .error = f->window_count ? INFINITY : c->totals[1].error};
    drift_status status = status_of(mixing, MIXING_SLACK * job_tolerance(job));
    double held = 0;
    for (size_t k = 0; k < c->panels.count; k++)
        if (c->panels.items[k].region->type == REGION_GAP) held += c->sums[k * c->what.components].value;
    record_set(result, &outputs[MIXING], mixing.value);
    record_set(result, &outputs[MIXING_ERROR], mixing.error);
    record_set(result, &outputs[MIXING_STATUS], status);
    record_set(result, &outputs[GAP_SHARE], held / c->totals->value);
    if (f->window_count)
        notes_add(job->remarks,
                  "note: %.2g%% of the volume is that of fluid in gaps which paths cannot resolve, and is "
                  "summed over that fluid; mixing may be far out, so use drift mixing with a finite distance",
                  100 * held / c->totals->value);
    else if (status != DRIFT_DONE && record_status(result) == DRIFT_DONE)
        notes_add(job->remarks,
                  "note: the volume is done, but its mixing is inexact: the estimated error of that is %.1e, "
                  "and it is held to %g",
                  mixing.error / mixing.value, MIXING_SLACK * job_tolerance(job));
}

static void record_volume(const measure_job *job, const cubature *c, double added_mass, record *result) {
    const space_flow *f = job->flow;
    integral volume = c->totals[0];
    double tolerance = job_tolerance(job), apart = 0, distance = fabs(volume.value / added_mass - 1);
    for (size_t k = 0; k < f->count; k++) apart += f->bodies[k].lone_volume;
    record_set(result, &outputs[VOLUME], volume.value);
    record_set(result, &outputs[VOLUME_ERROR], volume.error);
    record_set(result, &outputs[ADDED_MASS], added_mass);
    record_set(result, &outputs[VOLUME_RATIO], volume.value / apart);
    record_set(result, &outputs[NODES], (double)cubature_nodes(c));
    record_set(result, &outputs[EVALUATIONS], c->tally.evaluations);
    record_set(result, &outputs[ENGINE], job_engine(job));
    drift_status status = distance > tolerance ? DRIFT_INEXACT : status_of(volume, tolerance);
    record_report(result, status);
    if (status == DRIFT_FAILED)
        notes_add(job->remarks, "the volume has failed: too many paths could not be followed");
    if (status == DRIFT_INEXACT)
        notes_add(job->remarks,
                  "the volume is inexact: its estimated error is %.1e and its distance from the added mass "
                  "%.1e, for a tolerance of %g",
                  volume.error / volume.value, distance, tolerance);
    if (status != DRIFT_DONE && c->shortfall > 0)
        notes_add(job->remarks, "the walls leak by %.1e, and the field can be made no finer", c->shortfall);
}

static drift_code integrate(cubature *c, record *result, drift_error *error) {
    space_flow *f = c->job->flow;
    double tolerance = job_tolerance(c->job);
    vector3 added_mass;
    TRY(cubature_run(c, tolerance, error));
    int digits = field_digits(c->first_digits + 1);
    TRY(space_flow_added_mass(f, (vector3){1, 0, 0}, digits, &added_mass, error));
    if (status_of(c->totals[0], tolerance) == DRIFT_DONE &&
        fabs(c->totals->value / added_mass.x - 1) > tolerance)
        TRY(cubature_run(c, SECOND_TRY * tolerance, error));
    record_volume(c->job, c, added_mass.x, result);
    record_mixing(c->job, c, result);
    return f->in_sweep ? DRIFT_OK : record_tensor(f, digits, result, error);
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    space_flow *f = job->flow;
    TRY(gaps_find(f, error));
    cubature c = {
        job, {find_drifts, .components = 2}, f->window_count ? INFINITY : MIXING_SLACK, .with_gaps = true};
    drift_code code = integrate(&c, result, error);
    cubature_clear(&c);
    return code;
}

const measurement volume_measurement = {.family = &tracer_family,
                                        .name = "volume",
                                        .summary = "the drift volume of spheres or spheroids",
                                        .example = "drift volume --separation 3 --angle 45deg",
                                        .outputs = outputs,
                                        .in_every_sweep = true,
                                        .implies = {"dimensions", "3"},
                                        .compute = compute,
                                        .tasks = {find_drifts, shift_particles}};
