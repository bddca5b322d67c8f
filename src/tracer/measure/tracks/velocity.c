/* The fluid's velocity among tracks, at the time `start`. With no interaction it is the sum of the lone
 * bodies', and so the rate at which that model's displacement begins. The full flow's is found with ever more
 * digits, until two fields agree. The tolerance is relative to the larger of it and the fastest body's. */
#include "tracer/measure/tracks/measurements.h"

#include "tracer/flow/tracks/contacts.h"
#include "tracer/flow/tracks/full_field.h"
#include "tracer/flow/tracks/lone_body.h"
#include "tracer/measure/points.h"
#include "tracer/measure/tracks/shifts.h"
#include "tracer/measure/tracks/timing.h"

#include <stdlib.h>

#define CHUNK 1024 /* points */

static const output outputs[] = {
    {"x", PRINTED, "of the point", .extent = PER_ROW},
    {"y", PRINTED, "of the point", .extent = PER_ROW},
    {"z", PRINTED, "of the point", .extent = PER_ROW, ONLY_IN_SPACE},
    {"u", PRINTED, "the fluid's velocity along x", .extent = PER_ROW},
    {"v", PRINTED, "the same along y", .extent = PER_ROW},
    {"w", PRINTED, "the same along z", .extent = PER_ROW, ONLY_IN_SPACE},
    {"status", PRINTED, "of this point; overlap if it is in a body", OUTPUT_STATUS, .extent = PER_ROW},
    {0}};

typedef struct {
    tracks_flow *flow;
    double time, decay, tolerance;
    scene scene;
    interval_bodies bodies; /* each on the tangent of its track */
    full_field field;
    /* The points in hand: */
    size_t count;
    vector3 places[CHUNK], velocities[CHUNK], found[CHUNK];
    drift_status statuses[CHUNK];
} moment;

static void add_lone_velocities(moment *m) {
    for (size_t i = 0; i < m->count; i++)
        if (m->statuses[i] != DRIFT_OVERLAP) {
            m->velocities[i] = (vector3){0};
            m->statuses[i] = DRIFT_DONE;
        }
    for (size_t k = 0; k < m->bodies.count; k++) {
        lone_body body = {m->flow->dimensions, m->scene.bodies[k].radius, .piece = m->bodies.pieces[k]};
        field_velocities(&(tracer_field){KERNEL_CHOICE(lone_velocity), .data = &body}, m->places, m->count, 0,
                         m->found);
        for (size_t i = 0; i < m->count; i++) m->velocities[i] = add3(m->velocities[i], m->found[i]);
    }
}

static drift_code find_full_velocities(moment *m, drift_error *error) {
    bool any_open = true;
    for (int digits = track_digits_for(m->tolerance); digits <= MAX_TRACKS_DIGITS && any_open;
         digits += TRACKS_DIGITS_STEP) {
        const interval_field *field;
        TRY(interval_field_get(m->flow, &m->bodies, (window){m->time, m->time}, digits, &field, error));
        TRY(full_field_set(&m->field, m->flow->dimensions, field, error));
        field_velocities(&m->field.field, m->places, m->count, 0, m->found);
        double factor = track_change_factor(m->flow, m->decay, digits);
        any_open = false;
        for (size_t i = 0; i < m->count; i++) {
            if (m->statuses[i] != DRIFT_INEXACT) continue;
            double change = factor * length3(subtract3(m->found[i], m->velocities[i])) + field->accuracy;
            m->velocities[i] = m->found[i];
            if (change <= m->tolerance * fmax(length3(m->found[i]), field->top_speed))
                m->statuses[i] = DRIFT_DONE;
            any_open |= m->statuses[i] != DRIFT_DONE;
        }
    }
    return DRIFT_OK;
}

static drift_code add_rows(const measure_job *job, moment *m, const point_grid *grid, record *result,
                           drift_error *error) {
    size_t misses = 0;
    for (size_t first = 0; first < grid->count; first += CHUNK) {
        TRY(job_count(job, "points", first, grid->count, error));
        m->count = grid->count - first < CHUNK ? grid->count - first : CHUNK;
        for (size_t i = 0; i < m->count; i++) {
            m->places[i] = subtract3(user_point(grid, first + i), m->flow->motion->origin);
            m->velocities[i] = (vector3){NAN, NAN, NAN};
            m->statuses[i] = scene_locate(&m->scene, m->places[i]) ? DRIFT_OVERLAP : DRIFT_INEXACT;
        }
        if (m->flow->interaction == INTERACTION_NONE || !m->bodies.count)
            add_lone_velocities(m);
        else
            TRY(find_full_velocities(m, error));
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
    m->bodies = (interval_bodies){m->scene.count, m->scene.tracks, calloc(m->scene.count + 1, sizeof(cubic))};
    if (!m->bodies.pieces) return NO_MEMORY(error);
    for (size_t k = 0; k < m->scene.count; k++)
        m->bodies.pieces[k] = (cubic){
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
    full_field_clear(&m->field);
    free(m->bodies.pieces);
    free(m);
    return code;
}

static drift_code settle(settings *s, flow_input *input, drift_error *error) {
    track_settle_tolerance(s, TRACKS_TOLERANCE);
    return timing_settle_start(s, input, error);
}

const measurement tracks_velocity_measurement = {
    .family = &tracks_family, .name = "velocity", .outputs = outputs, .compute = compute, .settle = settle};
