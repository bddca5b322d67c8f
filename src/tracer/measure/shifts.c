#include "tracer/measure/shifts.h"

#include "base/limits.h"
#include "tracer/margins.h"

#include <stdlib.h>

#define DIGITS_STEP 2
#define FIRST_SHARE 0.1 /* of the tolerance, for the first path */

/* A batch has one number of digits. */
typedef struct {
    vector3 place;
    double distance, digits;
} shift_request;

path_request particle_path(const space_flow *f, vector3 place, double distance, int digits) {
    path_request r =
        isinf(place.x) ? whole_path(f, place.y, place.z, digits) : path_from(f, place, distance, digits);
    r.caution = caution_for(digits);
    return r;
}

drift_code shift_particles(const measure_job *job, const void *requests, size_t count, void *results,
                           drift_error *error) {
    const shift_request *asked = requests;
    int digits = (int)asked->digits;
    path_context context;
    TRY(context_for(job, digits, &context, error));
    path_request *paths = malloc(count * sizeof *paths);
    if (!paths) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        paths[i] = particle_path(job->flow, asked[i].place, asked[i].distance, digits);
    drift_code code = tracer_follow(&context, paths, count, results, NULL, error);
    free(paths);
    return code;
}

static bool is_open(const particle_shift *p) {
    return p->status != DRIFT_DONE && p->status != DRIFT_OVERLAP;
}

drift_code shifts_follow(const measure_job *job, const particle_shift *particles, size_t count, int digits,
                         path_result *results, drift_error *error) {
    shift_request *requests = malloc((count + 1) * sizeof *requests);
    if (!requests) return NO_MEMORY(error);
    request_batch batch = {shift_particles, sizeof *requests, sizeof *results, .requests = requests, results};
    for (const particle_shift *p = particles; p < particles + count; p++)
        if (is_open(p)) requests[batch.count++] = (shift_request){p->place, p->distance, digits};
    batch.block = paths_in_block(job, batch.count);
    drift_code code = batch.count ? job_run(job, &batch, error) : DRIFT_OK;
    free(requests);
    return code;
}

/* Whether it is on an axis of symmetry, with a body coming towards it. */
static bool is_met_head_on(const space_flow *f, vector3 place, double distance) {
    bool met = false;
    for (size_t k = 0; k < f->count && f->symmetry == SYMMETRY_AXIAL && place.y == 0 && place.z == 0; k++)
        met |= (place.x > f->bodies[k].centre.x) == (distance > 0);
    return met;
}

/* Fluid that stays with the bodies goes as far as they do: that of an eddy, which ends at no definite y and
 * z, and that which a body meets head on. */
static void settle_without_path(const space_flow *f, particle_shift *p) {
    vector3 place = p->place;
    bool is_whole = isinf(place.x), is_endless = is_whole || isinf(p->distance);
    double onwards = is_whole ? INFINITY : p->distance;
    *p = (particle_shift){place, p->distance, {NAN, NAN, NAN}, NAN, NAN, NAN, DRIFT_PENDING, 0};
    if (!is_whole && space_flow_locate(f, place)) {
        p->status = DRIFT_OVERLAP;
        return;
    }
    if (onwards == 0 || (is_endless && is_met_head_on(f, place, onwards)))
        p->shift = (vector3){onwards, 0, 0};
    else if (is_endless && !is_whole && f->has_eddy && f->methods->is_in_eddy(f, place))
        p->shift.x = onwards;
    else
        return;
    p->error = p->x_error = 0;
    p->status = DRIFT_DONE;
}

/* A particle that passes a wall at a small clearance lingers at its stagnation points, where errors grow by
 * the inverse of that clearance. They grow at the rate of strain there, 3 over the radius, so a short passage
 * bounds that too. On an axis of symmetry they cannot grow. */
static double sensitivity(const space_flow *f, const particle_shift *p, const path_result *found) {
    double rate = 3 * (1 + fabs(f->stresslet)) / f->thickness,
           distance = isinf(p->place.x) ? INFINITY : p->distance;
    if (is_met_head_on(f, p->place, distance)) return 1;
    return 1 / fmax(found->closest, fmax(exp(-rate * fabs(distance)), DBL_EPSILON));
}

/* In the bodies' frame a path is about straight, but for going round them. */
static double leak_on_path(const space_flow *f, const solved_field *field, int digits,
                           const particle_shift *p) {
    vector3 from = p->place, to = p->place;
    double distance = isinf(from.x) ? INFINITY : p->distance, largest = 0;
    from.x = fmax(fmin(from.x, LARGEST_LENGTH), -LARGEST_LENGTH);
    to.x = fmax(fmin(from.x - distance, LARGEST_LENGTH), -LARGEST_LENGTH);
    for (size_t k = 0; k < f->count && field->patch_count; k++)
        largest = fmax(largest, spheroid_extent(&f->given[k]));
    return field_shortfall_near(field, field_digits(digits), from, to, fmin(largest, 3 * fabs(distance)));
}

/* A wall that leaks by a part e moves the streamlines beside it by e of its size. */
static void judge(const measure_job *job, const path_result *found, int digits, const solved_field *field,
                  particle_shift *p) {
    const space_flow *f = job->flow;
    bool is_whole = isinf(p->place.x), has_drift = is_whole && !f->is_viscous;
    vector3 shift = is_whole ? whole_shift(f, found) : found->shift, change = subtract3(shift, p->shift);
    if (isnan(shift.x)) { /* an earlier result stands, if it has an error */
        if (p->status == DRIFT_PENDING) p->shift = shift;
        return;
    }
    path_request path = particle_path(f, p->place, p->distance, digits);
    double growth = sensitivity(f, p, found), tolerance = job_tolerance(job);
    double leak = leak_on_path(f, field, digits, p) * growth, steps = MARGIN_LEAST_SHIFT * (1 + growth / 100);
    p->shift = shift;
    p->energy = found->energy;
    p->digits = digits;
    if (isnan(change.x)) return;
    p->error = length3(change) + steps * path.tolerance + leak * length3(shift);
    p->x_error = has_drift ? fabs(change.x) + steps * path.energy_tolerance + leak * shift.x : p->error;
    bool within = p->error <= tolerance * fmax(length3(shift), f->thickness) &&
                  (!has_drift || p->x_error <= tolerance * shift.x);
    p->status = within ? DRIFT_DONE : DRIFT_INEXACT;
}

static drift_code try_digits(const measure_job *job, particle_shift *particles, size_t count, int digits,
                             path_result *results, drift_error *error) {
    const solved_field *field;
    TRY(shifts_follow(job, particles, count, digits, results, error));
    for (particle_shift *p = particles; p < particles + count; p++) {
        if (!is_open(p)) continue;
        TRY(space_flow_field(job->flow, field_digits(digits), &field, error));
        judge(job, results++, digits, field, p);
    }
    return DRIFT_OK;
}

drift_code shifts_compute(const measure_job *job, particle_shift *particles, size_t count,
                          drift_error *error) {
    path_result *results = malloc((count + 1) * sizeof *results);
    if (!results) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) settle_without_path(job->flow, &particles[i]);
    int digits = digits_for(FIRST_SHARE * job_tolerance(job));
    digits = digits < MAX_PATH_DIGITS - DIGITS_STEP ? digits + digits % 2 : MAX_PATH_DIGITS - DIGITS_STEP;
    drift_code code = DRIFT_OK;
    for (; digits <= MAX_PATH_DIGITS && !code; digits += DIGITS_STEP)
        code = try_digits(job, particles, count, digits, results, error);
    free(results);
    for (particle_shift *p = particles; p < particles + count; p++) {
        if (p->status != DRIFT_PENDING) continue;
        p->status = isnan(p->shift.x) ? DRIFT_FAILED : DRIFT_INEXACT;
        p->error = p->x_error = isnan(p->shift.x) ? NAN : INFINITY;
    }
    return code;
}
