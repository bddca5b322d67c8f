#include "tracer/path/tracks/added.h"

#include "base/parallel.h"
#include "tracer/flow/tracks/lone_body.h"

#include <stdlib.h>

#define MAX_LEAVES 1024       /* of one tree; a longer track has several in turn */
#define FAR_TOLERANCES 6      /* of a step, that one stretch may err by */
#define PIECES_PER_THREAD 24  /* in a round, if there are enough tracks or particles */
#define HELD_SHIFTS (1 << 21) /* of a round's tracks, beside the first's */
#define MIN_GROUP 256         /* of particles, unless there are fewer in all */

typedef struct {
    vector3 place, shift; /* now, and so far */
    double closest;
} copy;

typedef struct {
    const passage *passage;
    lone_body body;
    double tolerance;
    tracer_field field;
    stretch_function *far_shifts;
    /* The stretch of the pieces from `first` up to `end` is followed by those of its two halves. */
    cubic pieces[MAX_LEAVES];
    stretch tree[2 * MAX_LEAVES];
    path_request requests[PATHS_AT_ONCE];
    path_result results[PATHS_AT_ONCE];
    copy *copies;    /* of each particle */
    uint32_t *moved; /* those that this track moves. The tree keeps the ones that are near at the front. */
} walk;

static inline void move(walk *w, uint32_t i, vector3 by) {
    copy *c = &w->copies[i];
    c->shift = add3(c->shift, by);
    c->place = add3(w->passage->places[i], c->shift);
}

static stretch *second_half(stretch *node, size_t pieces) {
    return node + 2 * (pieces / 2);
}

static void build_tree(stretch *node, const cubic *pieces, size_t count) {
    if (count == 1) {
        *node = stretch_of_piece(pieces);
        return;
    }
    build_tree(node + 1, pieces, count / 2);
    build_tree(second_half(node, count), pieces + count / 2, count - count / 2);
    *node = stretches_join(node + 1, second_half(node, count));
}

/* Brings those within the stretch's reach to the front, and counts them. */
static size_t sort_by_reach(walk *w, const stretch *s, size_t count) {
    double reach = stretch_reach(s, w->body.dimensions, w->body.radius, FAR_TOLERANCES * w->tolerance);
    size_t near = 0;
    for (size_t k = 0; k < count; k++) {
        uint32_t i = w->moved[k];
        vector3 r = subtract3(w->copies[i].place, s->bound.centre);
        w->moved[k] = w->moved[near];
        w->moved[near] = i;
        near += dot3(r, r) < reach * reach;
    }
    return near;
}

static void move_far(walk *w, const stretch *s, const uint32_t *list, size_t count) {
    probes at;
    batch_row shifts[3];
    for (size_t first = 0; first < count; first += BATCH) {
        at.count = count - first < BATCH ? (int)(count - first) : BATCH;
        for (int k = 0; k < BATCH; k++)
            probes_set(&at, k, w->copies[list[first + (size_t)(k < at.count ? k : 0)]].place);
        w->far_shifts(s, w->body.dimensions, w->body.radius, &at, shifts);
        for (int k = 0; k < at.count; k++) move(w, list[first + (size_t)k], batch_vector(shifts, k));
    }
}

static drift_code move_near(walk *w, const cubic *piece, size_t count, drift_error *error) {
    path_context context = {&w->field, w->passage->engine, .watch = w->passage->watch};
    path_request request = piece_request(w->passage->digits, w->tolerance);
    ball last = {cubic_place(piece, 1), w->body.radius};
    w->body.piece = *piece;
    w->body.top_speed = cubic_top_speed(piece);
    for (size_t first = 0; first < count; first += PATHS_AT_ONCE) {
        const uint32_t *list = w->moved + first;
        size_t n = count - first < PATHS_AT_ONCE ? count - first : PATHS_AT_ONCE;
        for (size_t k = 0; k < n; k++) {
            w->requests[k] = request;
            w->requests[k].base = w->copies[list[k]].place;
        }
        TRY(tracer_follow(&context, w->requests, n, w->results, NULL, error));
        for (size_t k = 0; k < n; k++) {
            vector3 shift = w->results[k].shift;
            if (w->results[k].closest < w->copies[list[k]].closest)
                w->copies[list[k]].closest = w->results[k].closest;
            move(w, list[k], add3(shift, out_of_ball(add3(w->requests[k].base, shift), last)));
        }
    }
    return DRIFT_OK;
}

/* Moves the first `count` particles through a stretch of so many pieces. */
static drift_code visit(walk *w, stretch *node, const cubic *pieces, size_t piece_count, size_t count,
                        drift_error *error) {
    if (!count || node->length == 0) return DRIFT_OK;
    size_t near = sort_by_reach(w, node, count), half = piece_count / 2;
    move_far(w, node, w->moved + near, count - near);
    if (piece_count == 1) return near ? move_near(w, pieces, near, error) : DRIFT_OK;
    TRY(visit(w, node + 1, pieces, half, near, error));
    return visit(w, second_half(node, piece_count), pieces + half, piece_count - half, near, error);
}

static drift_code go_through(walk *w, const track *t, window leg, size_t count, drift_error *error) {
    const motion *m = w->passage->flow->motion;
    if (!track_clip(m, t, &leg)) return DRIFT_OK;
    for (piece_cursor c = track_pieces(m, t, leg); c.left.from != leg.to;) {
        size_t n = 0;
        if (watch_stop(w->passage->watch)) return STOPPED(error);
        while (n < MAX_LEAVES && cursor_take(&c, &w->pieces[n])) n++;
        build_tree(w->tree, w->pieces, n);
        w->tolerance = step_tolerance(w->passage->flow, w->passage->digits, w->body.radius, w->tree->length);
        TRY(visit(w, w->tree, w->pieces, n, count, error));
    }
    return DRIFT_OK;
}

static inline void add_result(passage_result *sum, passage_result part) {
    sum->shift = add3(sum->shift, part.shift);
    if (part.closest < sum->closest) sum->closest = part.closest;
}

/* A track that begins over a particle adds nothing to it. */
static drift_code add_track(walk *w, const track *t, drift_error *error) {
    const passage *p = w->passage;
    const motion *m = p->flow->motion;
    window whole = {p->start, p->ends[p->end_count - 1]};
    if (!track_clip(m, t, &whole)) return DRIFT_OK;
    ball first = {track_place(m, t, whole.from), w->body.radius = track_radius(p->flow, t)};
    size_t count = 0;
    for (uint32_t i = 0; i < p->count; i++) {
        w->copies[i] = (copy){p->places[i], .closest = 1};
        if (!is_within_ball(p->places[i], first)) w->moved[count++] = i;
    }
    for (size_t e = 0; e < p->end_count; e++) {
        TRY(go_through(w, t, (window){e ? p->ends[e - 1] : p->start, p->ends[e]}, count, error));
        for (size_t i = 0; i < p->count; i++)
            add_result(&p->results[i * p->end_count + e],
                       (passage_result){w->copies[i].shift, w->copies[i].closest});
    }
    return DRIFT_OK;
}

static drift_code walk_track(const passage *p, const track *t, drift_error *error) {
    walk *w = malloc(sizeof *w);
    if (!w) return NO_MEMORY(error);
    w->passage = p;
    w->body.dimensions = p->flow->dimensions;
    w->field = (tracer_field){KERNEL_CHOICE(lone_velocity), KERNEL_CHOICE(lone_surroundings), &w->body, 0};
    w->far_shifts = KERNEL_CHOICE(stretch_shifts);
    w->copies = malloc(p->count * sizeof *w->copies);
    w->moved = malloc(p->count * sizeof *w->moved);
    drift_code code = w->copies && w->moved ? add_track(w, t, error) : NO_MEMORY(error);
    free(w->copies);
    free(w->moved);
    free(w);
    return code;
}

/* ---- The rounds. A thread takes one track at a time, with all the particles unless the tracks are few,
 * since few of them are near any one piece. A round's first track adds its shifts to the results. The others'
 * are held, and then added in the order of the tracks. */

typedef struct {
    const passage *passage;
    const track *first;
    size_t tracks, groups;
    passage_result *held; /* [track after the first][place][end] */
} track_round;

static drift_code walk_piece(void *data, const work_piece *piece, drift_error *error) {
    const track_round *r = data;
    passage part = *r->passage;
    size_t k = piece->first / r->groups, group = piece->first % r->groups,
           first = part.count * group / r->groups;
    if (k) part.results = r->held + (k - 1) * part.count * part.end_count;
    part.results += first * part.end_count;
    part.places += first;
    part.count = part.count * (group + 1) / r->groups - first;
    part.watch = piece->watch;
    if (k) passage_clear_results(&part);
    return walk_track(&part, r->first + k, error);
}

static drift_code add_held(void *data, const work_piece *piece, drift_error *error) {
    const track_round *r = data;
    const passage *p = r->passage;
    (void)error;
    for (size_t k = 0; k + 1 < r->tracks; k++)
        for (size_t i = piece->first; i < piece->end; i++)
            add_result(&p->results[i], r->held[k * p->count * p->end_count + i]);
    return DRIFT_OK;
}

static size_t lesser(size_t a, size_t b) {
    return a < b ? a : b;
}

drift_code add_lone_shifts(const passage *p, drift_error *error) {
    const track_record *record = &p->flow->motion->record;
    size_t threads = (size_t)watch_threads(p->watch), pieces = threads > 1 ? PIECES_PER_THREAD * threads : 1;
    size_t shifts = p->count * p->end_count, most = lesser(2 * pieces - 1, 1 + HELD_SHIFTS / shifts);
    size_t rounds = (record->count + most - 1) / most, tracks = (record->count + rounds - 1) / rounds;
    track_round r = {p, .groups = lesser((pieces + 2 * tracks - 1) / (2 * tracks), 1 + p->count / MIN_GROUP),
                     .held = malloc(((tracks - 1) * shifts + 1) * sizeof *r.held)};
    drift_code code = r.held ? DRIFT_OK : NO_MEMORY(error);
    for (size_t first = 0; first < record->count && !code; first += tracks) {
        r.first = &record->tracks[first];
        r.tracks = lesser(tracks, record->count - first);
        code = parallel_for(p->watch, r.tracks * r.groups, 1, walk_piece, &r, error);
        if (!code && r.tracks > 1)
            code = parallel_for(p->watch, shifts, parallel_grain(10 * (double)r.tracks), add_held, &r, error);
    }
    free(r.held);
    return code;
}
