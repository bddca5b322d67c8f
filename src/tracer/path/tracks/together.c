#include "tracer/path/tracks/together.h"

#include "base/parallel.h"
#include "numerics/morton.h"
#include "tracer/flow/tracks/full_field.h"

#include <stdlib.h>

#define STEP_SLACK 1.1 /* a step is tried if it is within this factor of the engine's choice */
#define NEAR_WALL 0.1  /* in a centre's distances: a step that starts so near a wall may end within it */
/* A leg has as many intervals as fit both limits, but at least one for each thread. */
#define LEG_BYTES (32 << 20)
#define LEG_INTERVALS 32 /* for each thread */

typedef struct {
    double rank;   /* in Morton's order. Lanes that are near each other need the same degrees. */
    size_t number; /* in the passage */
    vector3 shift;
    double closest;
    double step;       /* that it should try next, as a time */
    double steps_left; /* in this interval */
    bool is_left;      /* to the halves of the step in hand */
} particle;

typedef struct {
    particle **items;
    size_t count;
} particle_list;

/* The particles of one thread. */
typedef struct {
    const passage *passage;
    const watch *watch;
    particle_list own;
    size_t end; /* the first of the passage's ends that has not been reached */
    /* Of the interval in hand: */
    const interval_bodies *bodies;
    full_field field;
    double duration, tolerance;
    particle *tried[PATHS_AT_ONCE];
    path_request requests[PATHS_AT_ONCE];
    path_result results[PATHS_AT_ONCE];
} march;

static vector3 out_of_walls(const march *m, vector3 place, double theta) {
    vector3 sum = {0};
    for (size_t k = 0; k < m->bodies->count; k++) {
        ball body = {cubic_place(&m->bodies->pieces[k], theta),
                     track_radius(m->passage->flow, m->bodies->tracks[k])};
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

/* For no more than PATHS_AT_ONCE. */
static drift_code try_step(march *m, window step, particle_list tried, drift_error *error) {
    const passage *p = m->passage;
    path_context context = {&m->field.field, p->engine, .watch = m->watch};
    path_request request = piece_request(p->digits, m->tolerance);
    request.from = step.from;
    request.to = step.to;
    request.in_one_step = true;
    if (watch_stop(m->watch)) return STOPPED(error);
    for (size_t k = 0; k < tried.count; k++) {
        m->requests[k] = request;
        m->requests[k].base = add3(p->places[tried.items[k]->number], tried.items[k]->shift);
    }
    TRY(tracer_follow(&context, m->requests, tried.count, m->results, NULL, error));
    for (size_t k = 0; k < tried.count; k++)
        tried.items[k]->is_left = !take_result(m, tried.items[k], &m->requests[k], &m->results[k]);
    return DRIFT_OK;
}

/* Takes those that can through the span in one step, and marks the others. CVODE chooses its own steps. */
static drift_code step_whole(march *m, window span, particle_list list, drift_error *error) {
    double middle = (span.from + span.to) / 2, time = (span.to - span.from) * m->duration;
    bool can_halve = m->passage->engine != DRIFT_ENGINE_CVODE && middle != span.from && middle != span.to;
    particle_list tried = {m->tried, 0};
    for (size_t k = 0; k < list.count; k++) {
        particle *own = list.items[k];
        bool is_lost = isnan(own->shift.x);
        own->is_left = !is_lost && can_halve && STEP_SLACK * own->step < time;
        if (!is_lost && !own->is_left) tried.items[tried.count++] = own;
        if (tried.count < PATHS_AT_ONCE) continue;
        TRY(try_step(m, span, tried, error));
        tried.count = 0;
    }
    return tried.count ? try_step(m, span, tried, error) : DRIFT_OK;
}

/* Takes them through a span of theta. */
static drift_code advance(march *m, window span, particle_list list, drift_error *error) {
    double middle = (span.from + span.to) / 2;
    TRY(step_whole(m, span, list, error));
    particle_list left = {(particle **)malloc((list.count + 1) * sizeof(particle *)), 0};
    if (!left.items) return NO_MEMORY(error);
    for (size_t k = 0; k < list.count; k++)
        if (list.items[k]->is_left) left.items[left.count++] = list.items[k];
    drift_code code = left.count ? advance(m, (window){span.from, middle}, left, error) : DRIFT_OK;
    if (left.count && !code) code = advance(m, (window){middle, span.to}, left, error);
    free((void *)left.items);
    return code;
}

static drift_code cross_interval(march *m, const interval *crossed, drift_error *error) {
    const passage *p = m->passage;
    window times = crossed->times;
    double top_speed = crossed->field->top_speed;
    TRY(full_field_set(&m->field, p->flow->dimensions, crossed->field, error));
    m->bodies = &crossed->bodies;
    m->duration = fabs(times.to - times.from);
    m->tolerance = step_tolerance(p->flow, p->digits, p->flow->least_radius, top_speed);
    for (size_t k = 0; k < m->own.count; k++) m->own.items[k]->steps_left = MAX_PIECE_STEPS;
    for (double theta = 0; m->end < p->end_count; m->end++) {
        double time = p->ends[m->end];
        bool is_beyond = times.from < times.to ? time > times.to : time < times.to;
        double next = is_beyond ? 1 : fabs(time - times.from) / m->duration;
        if (next > theta && top_speed > 0) TRY(advance(m, (window){theta, next}, m->own, error));
        if (is_beyond) break;
        for (size_t k = 0; k < m->own.count; k++) {
            const particle *own = m->own.items[k];
            p->results[own->number * p->end_count + m->end] = (passage_result){own->shift, own->closest};
        }
        theta = next;
    }
    return DRIFT_OK;
}

/* ---- The legs. The threads share out a leg's intervals to solve for their fields, and then the particles.
 */

typedef struct {
    const passage *passage;
    size_t bodies;
    const track **tracks;
    piece_cursor *cursors;
    particle *particles;
    particle **lists;
    march *marches;
    size_t march_count;
    /* Of the leg in hand: */
    interval *intervals;
    cubic *pieces;
    size_t count, capacity, piece_capacity;
} crossing;

static void find_bodies(crossing *c) {
    const passage *p = c->passage;
    const motion *m = p->flow->motion;
    for (const track *t = m->record.tracks; t < m->record.tracks + m->record.count; t++) {
        window own = {p->start, p->ends[p->end_count - 1]};
        if (!track_clip(m, t, &own)) continue;
        c->cursors[c->bodies] = track_pieces(m, t, own);
        c->tracks[c->bodies++] = t;
    }
}

static int compare_ranks(const void *a, const void *b) {
    return compare_doubles(&((const particle *)a)->rank, &((const particle *)b)->rank);
}

/* Each march gets a batch in turn, so that all have about the same work. */
static void deal_particles(crossing *c) {
    const passage *p = c->passage;
    double half = 2 * (p->flow->motion->extent + p->flow->least_radius);
    for (size_t i = 0; i < p->count; i++)
        c->particles[i] = (particle){morton_rank(add3(p->places[i], (vector3){half, half, half}), 2 * half),
                                     i, .closest = 1, .step = INFINITY};
    qsort(c->particles, p->count, sizeof *c->particles, compare_ranks);
    particle **next = c->lists;
    for (size_t k = 0; k < c->march_count; k++) {
        march *m = &c->marches[k];
        m->passage = p;
        m->own.items = next;
        for (size_t first = k * BATCH; first < p->count; first += c->march_count * BATCH)
            for (size_t i = first; i < first + BATCH && i < p->count; i++)
                next[m->own.count++] = &c->particles[i];
        next += m->own.count;
    }
}

static bool has_time_left(const crossing *c) {
    return c->bodies && c->cursors->left.from != c->cursors->left.to;
}

/* It lasts up to the next sample of any body. */
static interval next_interval(crossing *c, cubic *pieces) {
    window times = c->cursors->left;
    for (size_t k = 0; k < c->bodies; k++) {
        double own = cursor_next_time(&c->cursors[k]);
        if (times.from < times.to ? own < times.to : own > times.to) times.to = own;
    }
    for (size_t k = 0; k < c->bodies; k++) pieces[k] = cursor_take_until(&c->cursors[k], times.to);
    return (interval){times, .bodies = {c->bodies, c->tracks, pieces}};
}

/* The fields are taken to be as large as the last leg's. */
static size_t next_leg_length(const crossing *c) {
    size_t threads = (size_t)watch_threads(c->passage->watch), bytes = 1;
    for (size_t k = 0; k < c->count; k++) bytes += c->intervals[k].field->bytes;
    size_t each = LEG_BYTES * c->count / (bytes * threads);
    return threads * (each < 1 ? 1 : each < LEG_INTERVALS ? each : LEG_INTERVALS);
}

static drift_code march_through_leg(void *data, const work_piece *piece, drift_error *error) {
    const crossing *c = data;
    march *m = &c->marches[piece->first];
    m->watch = piece->watch;
    for (size_t k = 0; k < c->count; k++) TRY(cross_interval(m, &c->intervals[k], error));
    return DRIFT_OK;
}

static drift_code cross_all(crossing *c, drift_error *error) {
    const passage *p = c->passage;
    find_bodies(c);
    deal_particles(c);
    while (has_time_left(c)) {
        size_t length = next_leg_length(c);
        if (!RESERVE(c->intervals, c->capacity, length) ||
            !RESERVE(c->pieces, c->piece_capacity, length * c->bodies))
            return NO_MEMORY(error);
        for (c->count = 0; c->count < length && has_time_left(c); c->count++)
            c->intervals[c->count] = next_interval(c, c->pieces + c->count * c->bodies);
        TRY(interval_fields_get(p->flow, c->intervals, c->count, p->digits, error));
        TRY(parallel_for(p->watch, c->march_count, 1, march_through_leg, c, error));
    }
    return DRIFT_OK;
}

drift_code follow_together(const passage *p, drift_error *error) {
    size_t tracks = p->flow->motion->record.count, batches = (p->count + BATCH - 1) / BATCH;
    size_t marches = (size_t)watch_threads(p->watch) < batches ? (size_t)watch_threads(p->watch) : batches;
    crossing c = {p,
                  .tracks = (const track **)calloc(tracks, sizeof(track *)),
                  calloc(tracks, sizeof *c.cursors),
                  calloc(p->count, sizeof *c.particles),
                  (particle **)calloc(p->count, sizeof(particle *)),
                  calloc(marches, sizeof *c.marches),
                  marches};
    drift_code code = c.tracks && c.cursors && c.particles && c.lists && c.marches ? cross_all(&c, error)
                                                                                   : NO_MEMORY(error);
    for (size_t k = 0; c.marches && k < marches; k++) full_field_clear(&c.marches[k].field);
    free((void *)c.tracks);
    free(c.cursors);
    free(c.particles);
    free((void *)c.lists);
    free(c.marches);
    free(c.intervals);
    free(c.pieces);
    return code;
}
