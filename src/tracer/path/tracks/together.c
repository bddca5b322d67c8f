#include "tracer/path/tracks/together.h"

#include "tracer/flow/tracks/full_field.h"

#include <stdlib.h>

#define STEP_SLACK                                                                                         \
    1.1               /* a step is tried if it is within this factor of the one that the engine has chosen \
                       */
#define NEAR_WALL 0.1 /* in a centre's distances: a step that starts so near a wall may end within it */

typedef struct {
    vector3 shift;
    double closest;
    double step;       /* that it should try next, as a time */
    double steps_left; /* in this interval */
} particle;

typedef struct {
    const passage *passage;
    particle *particles;
    uint32_t
        *list; /* of all of them. Those that a step has to leave to its halves are brought to the front. */
    interval_bodies bodies;
    piece_cursor *cursors;
    /* Of the interval in hand: */
    full_field field;
    double duration, tolerance;
    path_request requests[PATHS_AT_ONCE];
    path_result results[PATHS_AT_ONCE];
} march;

static void swap_places(uint32_t *list, size_t i, size_t j) {
    uint32_t kept = list[i];
    list[i] = list[j];
    list[j] = kept;
}

static vector3 out_of_walls(const march *m, vector3 place, double theta) {
    vector3 sum = {0};
    for (size_t k = 0; k < m->bodies.count; k++) {
        ball body = {cubic_place(&m->bodies.pieces[k], theta),
                     track_radius(m->passage->flow, m->bodies.tracks[k])};
        sum = add3(sum, out_of_ball(place, body));
    }
    return sum;
}

/* False if the step has failed, and its halves are to be tried. */
static bool take_result(const march *m, particle *own, const path_request *asked, const path_result *found) {
    double step = fabs(asked->to - asked->from), middle = (asked->from + asked->to) / 2;
    bool has_failed = isnan(found->shift.x);
    /* After a step that was far too easy, a longer wish stands. */
    if (has_failed || found->next_step < 2 * step || own->step < found->next_step * m->duration)
        own->step = found->next_step * m->duration;
    if (--own->steps_left < 0 ||
        (has_failed && (found->next_step == 0 || middle == asked->from || middle == asked->to))) {
        own->shift = (vector3){NAN, NAN, NAN};
        return true;
    }
    if (has_failed) return false;
    own->shift = add3(own->shift, found->shift);
    if (found->closest < own->closest) own->closest = found->closest;
    if (found->closest < NEAR_WALL)
        own->shift = add3(own->shift, out_of_walls(m, add3(asked->base, found->shift), asked->to));
    return true;
}

/* Tries the step for the list's particles from *left up to `count`, and adds those that fail to the *left. */
static drift_code try_step(march *m, window step, size_t *left, size_t count, drift_error *error) {
    const passage *p = m->passage;
    path_context context = {&m->field.field, p->engine, .watch = p->watch};
    path_request request = piece_request(p->digits, m->tolerance);
    request.from = step.from;
    request.to = step.to;
    request.in_one_step = true;
    for (size_t first = *left; first < count; first += PATHS_AT_ONCE) {
        size_t n = count - first < PATHS_AT_ONCE ? count - first : PATHS_AT_ONCE;
        if (watch_stop(p->watch)) return STOPPED(error);
        for (size_t k = 0; k < n; k++) {
            uint32_t i = m->list[first + k];
            m->requests[k] = request;
            m->requests[k].base = add3(p->places[i], m->particles[i].shift);
        }
        TRY(tracer_follow(&context, m->requests, n, m->results, NULL, error));
        for (size_t k = 0; k < n; k++)
            if (!take_result(m, &m->particles[m->list[first + k]], &m->requests[k], &m->results[k]))
                swap_places(m->list, first + k, (*left)++);
    }
    return DRIFT_OK;
}

/* Takes the first `count` of the list through a span of theta. CVODE chooses its own steps. */
static drift_code advance(march *m, window span, size_t count, drift_error *error) {
    double middle = (span.from + span.to) / 2, time = (span.to - span.from) * m->duration;
    bool can_halve = m->passage->engine != DRIFT_ENGINE_CVODE && middle != span.from && middle != span.to;
    size_t left = 0;
    for (size_t k = 0; k < count;) {
        const particle *own = &m->particles[m->list[k]];
        if (isnan(own->shift.x))
            swap_places(m->list, k, --count);
        else if (can_halve && STEP_SLACK * own->step < time)
            swap_places(m->list, k++, left++);
        else
            k++;
    }
    TRY(try_step(m, span, &left, count, error));
    if (!left) return DRIFT_OK;
    TRY(advance(m, (window){span.from, middle}, left, error));
    return advance(m, (window){middle, span.to}, left, error);
}

/* Gives the bodies their pieces up to the next sample of any, and returns those times. */
static window next_interval(march *m) {
    window times = m->cursors->left;
    for (size_t k = 0; k < m->bodies.count; k++) {
        double own = cursor_next_time(&m->cursors[k]);
        if (times.from < times.to ? own < times.to : own > times.to) times.to = own;
    }
    for (size_t k = 0; k < m->bodies.count; k++)
        m->bodies.pieces[k] = cursor_take_until(&m->cursors[k], times.to);
    return times;
}

/* *end is the first of the passage's ends that has not been reached. */
static drift_code cross_interval(march *m, size_t *end, drift_error *error) {
    const passage *p = m->passage;
    window times = next_interval(m);
    const interval_field *field;
    TRY(interval_field_get(p->flow, &m->bodies, times, p->digits, &field, error));
    TRY(full_field_set(&m->field, p->flow->dimensions, field, error));
    m->duration = fabs(times.to - times.from);
    m->tolerance = step_tolerance(p->flow, p->digits, p->flow->least_radius, field->top_speed);
    for (size_t i = 0; i < p->count; i++) m->particles[i].steps_left = MAX_PIECE_STEPS;
    for (double theta = 0; *end < p->end_count; ++*end) {
        bool is_beyond = times.from < times.to ? p->ends[*end] > times.to : p->ends[*end] < times.to;
        double next = is_beyond ? 1 : fabs(p->ends[*end] - times.from) / m->duration;
        if (next > theta && field->top_speed > 0) TRY(advance(m, (window){theta, next}, p->count, error));
        if (is_beyond) break;
        for (size_t i = 0; i < p->count; i++)
            p->results[i * p->end_count + *end] =
                (passage_result){m->particles[i].shift, m->particles[i].closest};
        theta = next;
    }
    return DRIFT_OK;
}

static drift_code cross_all(march *m, drift_error *error) {
    const passage *p = m->passage;
    const motion *tracks = p->flow->motion;
    for (const track *t = tracks->record.tracks; t < tracks->record.tracks + tracks->record.count; t++) {
        window own = {p->start, p->ends[p->end_count - 1]};
        if (!track_clip(tracks, t, &own)) continue;
        m->cursors[m->bodies.count] = track_pieces(tracks, t, own);
        m->bodies.tracks[m->bodies.count++] = t;
    }
    for (uint32_t i = 0; i < p->count; i++) {
        m->list[i] = i;
        m->particles[i] = (particle){.closest = 1, .step = INFINITY};
    }
    for (size_t end = 0; m->bodies.count && end < p->end_count;) TRY(cross_interval(m, &end, error));
    return DRIFT_OK;
}

drift_code follow_together(const passage *p, drift_error *error) {
    size_t tracks = p->flow->motion->record.count;
    march *m = calloc(1, sizeof *m);
    if (!m) return NO_MEMORY(error);
    m->passage = p;
    m->particles = calloc(p->count, sizeof *m->particles);
    m->list = calloc(p->count, sizeof *m->list);
    m->cursors = calloc(tracks, sizeof *m->cursors);
    m->bodies =
        (interval_bodies){0, (const track **)calloc(tracks, sizeof(track *)), calloc(tracks, sizeof(cubic))};
    drift_code code = m->particles && m->list && m->cursors && m->bodies.tracks && m->bodies.pieces
                          ? cross_all(m, error)
                          : NO_MEMORY(error);
    full_field_clear(&m->field);
    free(m->particles);
    free(m->list);
    free(m->cursors);
    free((void *)m->bodies.tracks);
    free(m->bodies.pieces);
    free(m);
    return code;
}
