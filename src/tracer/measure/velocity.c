/* The velocity at points, to the tolerance of the larger of its size and the bodies' speed. Its error is the
 * change from a field of two digits fewer. */
#include "tracer/measure/measurements.h"

#include "tracer/measure/particle.h"
#include "tracer/measure/points.h"

#include <stdlib.h>

#define DIGITS_STEP 2
#define CHUNK 16384 /* points that are worked on, and then given out */

static const output outputs[] = {
    {"x", PRINTED, "of the point", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of the point", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z", PRINTED, "of the point", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"u", PRINTED, "laboratory velocity along x, at t = 0", .extent = PER_ROW, .quantity = IS_SPEED},
    {"v", PRINTED, "laboratory velocity along y, at t = 0", .extent = PER_ROW, .quantity = IS_SPEED},
    {"w", PRINTED, "laboratory velocity along z, at t = 0", .extent = PER_ROW, .quantity = IS_SPEED},
    {"status", PRINTED, "of this point; overlap if it is in a body", OUTPUT_STATUS, .extent = PER_ROW},
    {0}};

typedef struct {
    vector3 velocity;
    drift_status status;
} judged_velocity;

/* At no more than BATCH places. */
static drift_code find_batch(const measure_job *job, const vector3 *places, size_t count,
                             judged_velocity *results, drift_error *error) {
    double tolerance = job_tolerance(job);
    int first = digits_for(tolerance) + 1;
    bool any_open = true;
    for (size_t i = 0; i < count; i++)
        results[i] = (judged_velocity){
            {NAN, NAN, NAN}, space_flow_locate(job->flow, places[i]) ? DRIFT_OVERLAP : DRIFT_INEXACT};
    for (int digits = first < MAX_DIGITS - DIGITS_STEP ? first : MAX_DIGITS - DIGITS_STEP;
         digits <= MAX_DIGITS && any_open; digits += DIGITS_STEP) {
        const solved_field *field;
        vector3 found[BATCH];
        TRY(space_flow_field(job->flow, digits, &field, error));
        field_velocities(&field->field, places, count, 0, found);
        any_open = false;
        for (size_t i = 0; i < count; i++) {
            if (results[i].status != DRIFT_INEXACT) continue;
            double scale = fmax(length3(found[i]), 1);
            double change = length3(subtract3(found[i], results[i].velocity)) +
                            field_shortfall_near(field, digits, places[i], places[i], 0) * scale;
            results[i] =
                (judged_velocity){found[i], change <= tolerance * scale ? DRIFT_DONE : DRIFT_INEXACT};
            any_open |= results[i].status != DRIFT_DONE;
        }
    }
    return DRIFT_OK;
}

/* Its requests are places. */
static drift_code find_velocities(const measure_job *job, const void *requests, size_t count, void *results,
                                  drift_error *error) {
    for (size_t first = 0; first < count; first += BATCH)
        TRY(find_batch(job, (const vector3 *)requests + first, count - first < BATCH ? count - first : BATCH,
                       (judged_velocity *)results + first, error));
    return DRIFT_OK;
}

typedef struct {
    vector3 places[CHUNK];
    judged_velocity found[CHUNK];
} chunk;

static drift_code add_rows(const measure_job *job, const point_grid *grid, chunk *c, record *result,
                           drift_error *error) {
    const space_flow *f = job->flow;
    size_t misses = 0;
    for (size_t first = 0; first < grid->count; first += CHUNK) {
        size_t count = grid->count - first < CHUNK ? grid->count - first : CHUNK;
        TRY(job_count(job, "points", first, grid->count, error));
        for (size_t i = 0; i < count; i++) c->places[i] = subtract3(user_point(grid, first + i), f->centre);
        TRY(job_work(job,
                     &(request_batch){find_velocities, sizeof *c->places, sizeof *c->found, 4 * (size_t)BATCH,
                                      c->places, c->found, count},
                     error));
        for (size_t i = 0; i < count; i++) {
            vector3 at = user_point(grid, first + i),
                    u = add3(c->found[i].velocity, (vector3){0}); /* no -0 */
            TRY(record_add_row(result, outputs,
                               (double[]){at.x, at.y, at.z, u.x, u.y, u.z, c->found[i].status}, NULL, error));
            misses += c->found[i].status == DRIFT_INEXACT;
        }
    }
    record_report(result, misses ? DRIFT_INEXACT : DRIFT_DONE);
    if (misses) notes_add(job->remarks, "%zu of %zu velocities are inexact: see status", misses, grid->count);
    return DRIFT_OK;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    point_grid grid;
    TRY(space_points_read(job->settings, job->flow, "velocity", &grid, error));
    chunk *c = malloc(sizeof *c);
    drift_code code = c ? add_rows(job, &grid, c, result, error) : NO_MEMORY(error);
    free(c);
    return code;
}

const measurement space_velocity_measurement = {
    .family = &tracer_family, .name = "velocity", .outputs = outputs, .compute = compute};
