/* The fluid's velocity among tracks, at the time `start`. With no interaction it is the sum of the lone
 * bodies', and so the rate at which that model's displacement begins. The full flow's is found with ever more
 * digits, until two fields agree. The tolerance is relative to the larger of it and the fastest body's. */
#include "tracer/measure/tracks/measurements.h"

#include "base/parallel.h"
#include "tracer/flow/tracks/contacts.h"
#include "tracer/flow/tracks/full_field.h"
#include "tracer/flow/tracks/lone_body.h"
#include "tracer/measure/points.h"
#include "tracer/measure/tracks/shifts.h"
#include "tracer/measure/tracks/timing.h"

#include <stdlib.h>

#define CHUNK 16384  /* points */
#define IN_PIECE 256 /* of those, that one thread takes */

static const output outputs[] = {
    {"x", PRINTED, "of the point", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of the point", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z", PRINTED, "of the point", .extent = PER_ROW, ONLY_IN_SPACE, .quantity = IS_LENGTH},
    {"u", PRINTED, "the fluid's velocity along x", .extent = PER_ROW, .quantity = IS_SPEED},
    {"v", PRINTED, "the fluid's velocity along y", .extent = PER_ROW, .quantity = IS_SPEED},
    {"w", PRINTED, "the fluid's velocity along z", .extent = PER_ROW, ONLY_IN_SPACE, .quantity = IS_SPEED},
    {"status", PRINTED, "of this point; overlap if it is in a body", OUTPUT_STATUS, .extent = PER_ROW},
    {0}};

typedef struct {
    tracks_flow *flow;
    double time, decay, tolerance;
    scene scene;
    interval now; /* each body is on the tangent of its track */
    int digits;   /* of its field */
    /* The points in hand: */
    size_t count;
    vector3 places[CHUNK], velocities[CHUNK], found[CHUNK];
    drift_status statuses[CHUNK];
} moment;

static drift_code locate_points(void *data, const work_piece *piece, drift_error *error) {
    moment *m = data;
    (void)error;
    for (size_t i = piece->first; i < piece->end; i++) {
        m->velocities[i] = (vector3){NAN, NAN, NAN};
        m->statuses[i] = scene_locate(&m->scene, m->places[i]) ? DRIFT_OVERLAP : DRIFT_INEXACT;
    }
    return DRIFT_OK;
}

static void evaluate(moment *m, const tracer_field *field, const work_piece *piece) {
    field_velocities(field, m->places + piece->first, piece->end - piece->first, 0, m->found + piece->first);
}

static drift_code add_lone_velocities(void *data, const work_piece *piece, drift_error *error) {
    moment *m = data;
    velocity_function *velocity = KERNEL_CHOICE(lone_velocity);
    (void)error;
    for (size_t i = piece->first; i < piece->end; i++)
        if (m->statuses[i] != DRIFT_OVERLAP) {
            m->velocities[i] = (vector3){0};
            m->statuses[i] = DRIFT_DONE;
        }
    for (size_t k = 0; k < m->scene.count; k++) {
        lone_body body = {m->flow->dimensions, m->scene.bodies[k].radius, .piece = m->now.bodies.pieces[k]};
        evaluate(m, &(tracer_field){velocity, .data = &body}, piece);
        for (size_t i = piece->first; i < piece->end; i++)
            m->velocities[i] = add3(m->velocities[i], m->found[i]);
    }
    return DRIFT_OK;
}

static drift_code try_full_field(void *data, const work_piece *piece, drift_error *error) {
    moment *m = data;
    full_field full = {0};
    TRY(full_field_set(&full, m->flow->dimensions, m->now.field, error));
    evaluate(m, &full.field, piece);
    full_field_clear(&full);
    double factor = track_change_factor(m->flow, m->decay, m->digits);
    for (size_t i = piece->first; i < piece->end; i++) {
        if (m->statuses[i] != DRIFT_INEXACT) continue;
        double change = factor * length3(subtract3(m->found[i], m->velocities[i])) + m->now.field->accuracy;
        m->velocities[i] = m->found[i];
        if (change <= m->tolerance * fmax(length3(m->found[i]), m->now.field->top_speed))
            m->statuses[i] = DRIFT_DONE;
    }
    return DRIFT_OK;
}

static bool is_any_open(const moment *m) {
    size_t i = 0;
    while (i < m->count && m->statuses[i] != DRIFT_INEXACT) i++;
    return i < m->count;
}

static drift_code find_velocities(moment *m, const watch *w, drift_error *error) {
    TRY(parallel_for(w, m->count, parallel_grain(4 * (double)m->scene.count), locate_points, m, error));
    if (m->flow->interaction == INTERACTION_NONE || !m->scene.count)
        return parallel_for(w, m->count, IN_PIECE, add_lone_velocities, m, error);
    for (m->digits = track_digits_for(m->tolerance); m->digits <= MAX_TRACKS_DIGITS && is_any_open(m);
         m->digits += TRACKS_DIGITS_STEP) {
        TRY(interval_fields_get(m->flow, &m->now, 1, m->digits, error));
        TRY(parallel_for(w, m->count, IN_PIECE, try_full_field, m, error));
    }
    return DRIFT_OK;
}

static drift_code add_rows(const measure_job *job, moment *m, const point_grid *grid, record *result,
                           drift_error *error) {
    size_t misses = 0;
    for (size_t first = 0; first < grid->count; first += CHUNK) {
        TRY(job_count(job, "points", first, grid->count, error));
        m->count = grid->count - first < CHUNK ? grid->count - first : CHUNK;
        for (size_t i = 0; i < m->count; i++)
            m->places[i] = subtract3(user_point(grid, first + i), m->flow->motion->origin);
        TRY(find_velocities(m, job->watch, error));
        for (size_t i = 0; i < m->count; i++) {
            vector3 at = user_point(grid, first + i), u = add3(m->velocities[i], (vector3){0}); /* no -0 */
            TRY(record_add_row(result, outputs, (double[]){at.x, at.y, at.z, u.x, u.y, u.z, m->statuses[i]},
                               NULL, error));
            misses += m->statuses[i] == DRIFT_INEXACT;
        }
    }
    record_report(result, misses ? DRIFT_INEXACT : DRIFT_DONE);
    if (misses) track_note_gaps(job, m->decay);
    if (misses) notes_add(job->remarks, "%zu of %zu velocities are inexact: see status", misses, grid->count);
    return DRIFT_OK;
}

static drift_code find_bodies(moment *m, drift_error *error) {
    TRY(contacts_check(m->flow, (window){m->time, m->time}, &m->decay, error));
    TRY(scene_at(m->flow, m->time, &m->scene, error));
    cubic *pieces = calloc(m->scene.count + 1, sizeof *pieces);
    m->now = (interval){{m->time, m->time}, .bodies = {m->scene.count, m->scene.tracks, pieces}};
    if (!pieces) return NO_MEMORY(error);
    for (size_t k = 0; k < m->scene.count; k++)
        pieces[k] = (cubic){
            {m->scene.bodies[k].centre, track_velocity(m->flow->motion, m->scene.tracks[k], m->time)}};
    return DRIFT_OK;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    point_grid grid;
    TRY(track_points_read(job, "velocity", &grid, error));
    moment *m = calloc(1, sizeof *m);
    if (!m) return NO_MEMORY(error);
    m->flow = job->flow;
    m->time = timing_start(m->flow->motion, job->settings);
    m->tolerance = job_tolerance(job);
    drift_code code = find_bodies(m, error);
    if (!code) code = add_rows(job, m, &grid, result, error);
    scene_clear(&m->scene);
    free(m->now.bodies.pieces);
    free(m);
    return code;
}

static drift_code settle(settings *s, flow_input *input, drift_error *error) {
    track_settle_tolerance(s, TRACKS_TOLERANCE);
    return timing_settle_start(s, input, error);
}

const measurement tracks_velocity_measurement = {
    .family = &tracks_family, .name = "velocity", .outputs = outputs, .compute = compute, .settle = settle};
