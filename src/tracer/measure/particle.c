#include "tracer/measure/particle.h"

#include "base/parallel.h"
#include "tracer/flow/gaps.h"

#define MIN_DIGITS 4
#define FIELD_MARGIN 1               /* in digits */
#define STEP_SHARE 0.3               /* of 10^-digits, for each step */
#define ROUNDING (0.1 * DBL_EPSILON) /* of a place, below which no step's tolerance goes */
#define NEGLECT_SHARE 5 /* times a step's tolerance, for all the terms that the field leaves out */
/* Of a path that is not lost: so many, and so many more for each body that it may pass. */
#define MAX_STEPS 3000
#define STEPS_PER_BODY 300
#define AXIAL_STEPS 30000 /* more, where the paths are few */
#define MAX_EDDY_STEPS 1e6
#define PLAIN_TIME 30 /* in stretches: a longer passage is followed in sigma */
#define WALL_SHARE (1.0 / 3)
#define LEEWAY 100
#define ENERGY_EASING 30
/* Blocks of few paths leave lanes idle at their ends, and few blocks leave threads idle. */
#define MAX_BLOCK 256
#define MIN_BLOCK 32
#define BLOCKS_PER_THREAD 4

int digits_for(double accuracy) {
    return (int)fmin(fmax(ceil(-log10(accuracy) - 1e-9), MIN_DIGITS), MAX_PATH_DIGITS);
}

int field_digits(int digits) {
    return digits + FIELD_MARGIN;
}

/* A particle that starts a distance rho from the line of a gap's window stays in the gap for a time of about
 * 1 / rho^2. At a stagnation point with no strain, as a squirmer has at beta = 1, it stays for nearly 1 /
 * rho. Its stretch grows with that time, or sigma would run out of digits. */
static double lingering(const space_flow *f, double y, double z) {
    double factor = f->symmetry == SYMMETRY_AXIAL ? fmax(0.1 * f->thickness / sqrt(y * y + z * z), 1) : 1;
    for (const gap_window *w = f->windows; w < f->windows + f->window_count; w++)
        factor = fmax(factor, 1e-4 * w->radius * w->radius / norm(CMPLX(y - w->middle.y, z - w->middle.z)));
    return fmin(factor, 1e6);
}

/* A body of drift volume V displaces a particle that passes at a distance d by about V / d^2 on the way, and
 * a stresslet S by S / d. The integral of |u|^2 is the square of that over d. Near a wall, steps must be
 * accurate in units of the body's thickness. In a file of bodies, a path passes nearly all. */
static path_request path_at(const space_flow *f, double y, double z, int digits) {
    double size = 0, passed = 0, nearest2 = INFINITY, thickness = INFINITY;
    for (const space_body *b = f->bodies; b < f->bodies + f->count; b++) {
        double dy = y - b->centre.y, dz = z - b->centre.z, off2 = dy * dy + dz * dz;
        double d2 = off2 > b->reach * b->reach ? off2 : b->reach * b->reach,
               widest = b->a > b->b ? b->a : b->b;
        double over_d2 = 1 / d2;
        size += b->lone_volume * over_d2;
        passed += b->reach * b->reach * over_d2;
        if (f->stresslet != 0) size += fabs(f->stresslet) / sqrt(d2);
        if (d2 < nearest2) nearest2 = d2;
        if (off2 < 4 * widest * widest) thickness = fmin(thickness, fmin(b->a, b->b));
    }
    size = fmin(size, thickness);
    double tolerance = fmax(STEP_SHARE * pow(10, -digits), ROUNDING * f->extent / f->thickness) * size;
    return (path_request){{0, y, z},
                          .stretch = 2 * fmax(f->extent, sqrt(y * y + z * z)) * lingering(f, y, z),
                          .tolerance = tolerance,
                          .energy_tolerance = tolerance * fmin(size / sqrt(nearest2), 1),
                          .neglect = NEGLECT_SHARE * tolerance / neglected_sum(f->count),
                          .max_steps = MAX_STEPS + STEPS_PER_BODY * fmax(cbrt((double)f->count), passed) +
                                       AXIAL_STEPS * (f->symmetry == SYMMETRY_AXIAL)};
}

path_request whole_path(const space_flow *f, double y, double z, int digits) {
    path_request r = path_at(f, y, z, digits);
    r.from = -INFINITY;
    r.to = INFINITY;
    return r;
}

/* An error in D changes the drift by its ratio to the particle's clearance, so it is the steps along a wall
 * that count. With these factors a pair's volume has the error of whole_path's from 4/5 of the evaluations,
 * in analysis/bench/spheres.c. */
path_request volume_path(const measure_job *job, double y, double z, int digits) {
    path_request r = whole_path(job->flow, y, z, digits);
    if (job_engine(job) == DRIFT_ENGINE_CVODE) return r;
    r.tolerance *= WALL_SHARE;
    r.leeway = LEEWAY;
    r.energy_tolerance *= ENERGY_EASING;
    return r;
}

path_request path_from(const space_flow *f, vector3 place, double distance, int digits) {
    path_request r = path_at(f, place.y, place.z, digits);
    if (f->has_eddy && f->methods->is_in_eddy(f, place)) r.max_steps = MAX_EDDY_STEPS;
    if (fabs(distance) > PLAIN_TIME * r.stretch && r.max_steps < MAX_EDDY_STEPS) {
        r.from = -place.x;
        r.to = distance - place.x;
    } else {
        r.base.x = place.x;
        r.to = distance;
        r.stretch = 0;
    }
    return r;
}

vector3 whole_shift(const space_flow *f, const path_result *r) {
    return (vector3){f->is_viscous ? r->shift.x : r->energy, r->shift.y, r->shift.z};
}

drift_code context_for(const measure_job *job, int digits, path_context *context, drift_error *error) {
    const solved_field *field;
    TRY(gaps_find(job->flow, error));
    TRY(space_flow_field(job->flow, field_digits(digits), &field, error));
    *context = (path_context){&field->field, job_engine(job), .watch = job->watch};
    return DRIFT_OK;
}

size_t paths_in_block(const measure_job *job, size_t count) {
    if (job_engine(job) == DRIFT_ENGINE_CVODE) return BATCH;
    size_t block = MAX_BLOCK, threads = (size_t)watch_threads(job->watch);
    while (threads > 1 && block > MIN_BLOCK && count < BLOCKS_PER_THREAD * threads * block) block /= 2;
    return block;
}
