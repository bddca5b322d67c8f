/* The velocity at points, to the tolerance of the larger of its size and the bodies' speed. Its error is the
 * change from a field of two digits fewer. */
#include "tracer/measure/measurements.h"

#include "tracer/measure/particle.h"
#include "tracer/measure/points.h"

#define DIGITS_STEP 2

static const output outputs[] = {
    {"x", PRINTED, "of the point", .extent = PER_ROW},
    {"y", PRINTED, "of the point", .extent = PER_ROW},
    {"z", PRINTED, "of the point", .extent = PER_ROW},
    {"u", PRINTED, "laboratory velocity along x, at t = 0", .extent = PER_ROW},
    {"v", PRINTED, "the same along y", .extent = PER_ROW},
    {"w", PRINTED, "the same along z", .extent = PER_ROW},
    {"status", PRINTED, "of this point; overlap if it is in a body", OUTPUT_STATUS, .extent = PER_ROW},
    {0}};

typedef struct {
    vector3 places[BATCH], velocities[BATCH];
    drift_status statuses[BATCH];
    size_t count;
} point_batch;

static drift_code find_velocities(const measure_job *job, point_batch *b, drift_error *error) {
    double tolerance = job_tolerance(job);
    int first = digits_for(tolerance) + 1;
    bool any_open = true;
    for (int digits = first < MAX_DIGITS - DIGITS_STEP ? first : MAX_DIGITS - DIGITS_STEP;
         digits <= MAX_DIGITS && any_open; digits += DIGITS_STEP) {
        const solved_field *field;
        vector3 found[BATCH];
        TRY(space_flow_field(job->flow, digits, &field, error));
        field_velocities(&field->field, b->places, b->count, 0, found);
        any_open = false;
        for (size_t i = 0; i < b->count; i++) {
            if (b->statuses[i] != DRIFT_INEXACT) continue;
            double change = length3(subtract3(found[i], b->velocities[i])) +
                            field_shortfall_near(field, digits, b->places[i], b->places[i], 0) *
                                fmax(length3(found[i]), 1);
            b->velocities[i] = found[i];
            if (change <= tolerance * fmax(length3(found[i]), 1)) b->statuses[i] = DRIFT_DONE;
            any_open |= b->statuses[i] != DRIFT_DONE;
        }
    }
    return DRIFT_OK;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    const space_flow *f = job->flow;
    point_grid grid;
    size_t misses = 0;
    TRY(space_points_read(job->settings, f, "velocity", &grid, error));
    for (size_t first = 0; first < grid.count; first += BATCH) {
        point_batch b = {.count = grid.count - first < BATCH ? grid.count - first : BATCH};
        TRY(job_count(job, "points", first, grid.count, error));
        for (size_t i = 0; i < b.count; i++) {
            b.places[i] = subtract3(user_point(&grid, first + i), f->centre);
            b.velocities[i] = (vector3){NAN, NAN, NAN};
            b.statuses[i] = space_flow_locate(f, b.places[i]) ? DRIFT_OVERLAP : DRIFT_INEXACT;
        }
        TRY(find_velocities(job, &b, error));
        for (size_t i = 0; i < b.count; i++) {
            vector3 at = user_point(&grid, first + i), u = add3(b.velocities[i], (vector3){0}); /* no -0 */
            TRY(record_add_row(result, outputs, (double[]){at.x, at.y, at.z, u.x, u.y, u.z, b.statuses[i]},
                               NULL, error));
            misses += b.statuses[i] == DRIFT_INEXACT;
        }
    }
    record_report(result, misses ? DRIFT_INEXACT : DRIFT_DONE);
    if (misses) notes_add(job->remarks, "%zu of %zu velocities are inexact: see status", misses, grid.count);
    return DRIFT_OK;
}

const measurement space_velocity_measurement = {
    .family = &tracer_family, .name = "velocity", .outputs = outputs, .compute = compute};
