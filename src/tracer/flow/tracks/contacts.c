/* The window is cut into slots of about one sample each. In each, a ball holds every body's path, and a sweep
 * along x finds the balls that are close. Only for those are the splines themselves compared. */
#include "tracer/flow/tracks/contacts.h"

#include "tracer/flow/tracks/multipoles.h"

#include <stdlib.h>

#define QUICK_DECAY 0.4      /* bodies that are no closer than this implies are not looked at */
#define SEARCH_ACCURACY 1e-7 /* of a least distance, relative */
#define MAX_HALVINGS 40
#define TOUCHING (1 + 1e-12) /* times the sum of the radii */

typedef struct {
    const track *track;
    size_t number; /* among the window's bodies */
    double radius;
    ball path;          /* in the slot in hand; its radius is negative if the body is absent */
    double left, right; /* the x beyond which it is too far to matter */
} body;

typedef struct {
    double time;
    const track *pair[2];
} event;

typedef struct {
    const tracks_flow *flow;
    body *bodies;
    size_t count;
    double decay;
    bool *touch; /* for each pair */
    size_t pairs;
    event first, closest;
    double least_ratio; /* of the centres' distance to the sum of the radii, among pairs that touch */
} search;

/* ---- Two bodies */

typedef struct {
    double distance, theta;
} approach;

/* Lowers *best to the least |p| between two values of theta, if that is less. Bezier's control points, seen
 * along the direction of the middle, give a lower bound. */
static void find_closest(const cubic *p, double from, double to, int depth, approach *best) {
    double middle = (from + to) / 2;
    cubic part = cubic_part(p, from, to);
    vector3 e = cubic_place(p, middle);
    double distance = length3(e), c[4];
    if (distance < best->distance) *best = (approach){distance, middle};
    if (distance == 0 || depth == MAX_HALVINGS) return;
    for (int k = 0; k < 4; k++) c[k] = dot3(part.c[k], e) / distance;
    double bound = c[0] + fmin(fmin(0, c[1] / 3), fmin((2 * c[1] + c[2]) / 3, c[1] + c[2] + c[3]));
    if (bound >= best->distance * (1 - SEARCH_ACCURACY)) return;
    find_closest(p, from, middle, depth + 1, best);
    find_closest(p, middle, to, depth + 1, best);
}

/* Its theta is negative if they do not come within the limit. */
static approach closest_within(const cubic *apart, double last_theta, double limit) {
    approach best = {limit, -1};
    for (int end = 0; end < 2; end++) {
        double distance = length3(cubic_place(apart, end * last_theta));
        if (distance < best.distance) best = (approach){distance, end * last_theta};
    }
    find_closest(apart, 0, last_theta, 0, &best);
    return best;
}

static double first_touch(const cubic *apart, double touching_theta, double limit) {
    double low = 0, high = length3(apart->c[0]) < limit ? 0 : touching_theta;
    for (int i = 0; i < MAX_HALVINGS && high > 0; i++)
        *(closest_within(apart, (low + high) / 2, limit).theta < 0 ? &low : &high) = (low + high) / 2;
    return high;
}

static bool *touch_mark(const search *s, const body *a, const body *b) {
    return &s->touch[a->number < b->number ? a->number * s->count + b->number
                                           : b->number * s->count + a->number];
}

/* The distance of their centres below which something is to be learnt. */
static double distance_of_interest(const search *s, const body *a, const body *b) {
    if (!s->pairs)
        return fmax(distance_for_decay(fmax(a->radius, b->radius), fmin(a->radius, b->radius), s->decay),
                    TOUCHING * (a->radius + b->radius));
    return (a->radius + b->radius) * (*touch_mark(s, a, b) ? s->least_ratio : TOUCHING);
}

static void compare_pieces(search *s, const body *a, const body *b, const cubic *apart, window w) {
    approach found = closest_within(apart, 1, distance_of_interest(s, a, b));
    double both = a->radius + b->radius, ratio = found.distance / both;
    if (found.theta < 0) return;
    s->decay = fmax(s->decay,
                    multipole_decay(fmax(a->radius, b->radius), fmin(a->radius, b->radius), found.distance));
    if (ratio >= TOUCHING) return;
    event now = {w.from + found.theta * (w.to - w.from),
                 {a->track < b->track ? a->track : b->track, a->track < b->track ? b->track : a->track}};
    if (ratio < s->least_ratio) {
        s->least_ratio = ratio;
        s->closest = now;
    }
    if (*touch_mark(s, a, b)) return;
    *touch_mark(s, a, b) = true;
    s->pairs++;
    if (w.from >= s->first.time) return;
    now.time = w.from + first_touch(apart, found.theta, TOUCHING * both) * (w.to - w.from);
    if (now.time < s->first.time) s->first = now;
}

static void compare_bodies(search *s, const body *a, const body *b, window w) {
    const motion *m = s->flow->motion;
    double reach = distance_of_interest(s, a, b) + a->path.radius + b->path.radius;
    vector3 r = subtract3(a->path.centre, b->path.centre);
    if (dot3(r, r) > reach * reach) return;
    w.from = fmax(w.from, fmax(track_first(m, a->track), track_first(m, b->track)));
    w.to = fmin(w.to, fmin(track_last(m, a->track), track_last(m, b->track)));
    if (w.from > w.to) return;
    piece_cursor one = track_pieces(m, a->track, w), other = track_pieces(m, b->track, w);
    do {
        window shared = {one.left.from, fmin(cursor_next_time(&one), cursor_next_time(&other))};
        cubic apart = cursor_take_until(&one, shared.to), second = cursor_take_until(&other, shared.to);
        for (int k = 0; k < 4; k++) apart.c[k] = subtract3(apart.c[k], second.c[k]);
        compare_pieces(s, a, b, &apart, shared);
    } while (one.left.from < w.to);
}

/* ---- All bodies */

static void bound_path(const motion *m, window w, body *b) {
    b->path.radius = -1;
    if (w.to < track_first(m, b->track) || w.from > track_last(m, b->track)) return;
    track_clip(m, b->track, &w);
    b->path = (ball){track_place(m, b->track, w.from), 0};
    cubic piece;
    for (piece_cursor c = track_pieces(m, b->track, w); cursor_take(&c, &piece);)
        b->path = balls_join(b->path, cubic_bound(&piece));
    /* No pair is of interest beyond the sum of their radii over the decay. */
    b->left = b->path.centre.x - b->path.radius - b->radius / QUICK_DECAY;
    b->right = 2 * b->path.centre.x - b->left;
}

/* The order along x hardly changes from one slot to the next, so it is mended by insertion. */
static void search_slot(search *s, window w) {
    for (size_t i = 0; i < s->count; i++) {
        body own = s->bodies[i];
        bound_path(s->flow->motion, w, &own);
        size_t place = i;
        for (; place && s->bodies[place - 1].left > own.left; place--)
            s->bodies[place] = s->bodies[place - 1];
        s->bodies[place] = own;
    }
    for (const body *a = s->bodies, *end = a + s->count; a < end; a++)
        for (const body *b = a + 1; a->path.radius >= 0 && b < end && b->left <= a->right; b++)
            if (b->path.radius >= 0) compare_bodies(s, a, b, w);
}

static drift_code search_window(search *s, window w, drift_error *error) {
    const motion *m = s->flow->motion;
    size_t slots = 1;
    for (const body *b = s->bodies; b < s->bodies + s->count; b++) {
        window own = w;
        if (!track_clip(m, b->track, &own)) continue;
        size_t pieces = 1 + track_pieces(m, b->track, (window){own.to, own.from}).sample -
                        track_pieces(m, b->track, own).sample;
        if (pieces > slots) slots = pieces;
    }
    for (size_t i = 0; i < slots; i++) {
        if (watch_stop(s->flow->watch)) return STOPPED(error);
        double step = (w.to - w.from) / (double)slots;
        search_slot(
            s, (window){w.from + (double)i * step, i + 1 == slots ? w.to : w.from + (double)(i + 1) * step});
    }
    return DRIFT_OK;
}

/* ---- What the user is told */

typedef struct {
    char text[400];
} clause;

/* In a window of any length, a track that only meets one of its ends takes no part. */
static bool takes_part(const motion *m, const track *t, window w) {
    return w.from == w.to ? track_is_present(m, t, w.from) : track_clip(m, t, &w);
}

static clause describe_changes(const motion *m, window w) {
    size_t counts[2] = {0, 0}; /* that appear, and that vanish */
    event first = {INFINITY, {NULL}};
    for (const track *t = m->record.tracks; t < m->record.tracks + m->record.count; t++)
        for (int end = 0; end < 2; end++) {
            double time = end ? track_last(m, t) : track_first(m, t);
            if (time <= w.from || time >= w.to) continue;
            counts[end]++;
            if (time < first.time) first = (event){time, {t}};
        }
    clause c = {""};
    if (first.pair[0])
        format_text(c.text, sizeof c.text,
                    "bodies appear or vanish: %zu appear and %zu vanish, the first being id %s at t = %s; ",
                    counts[0], counts[1], number_show(first.pair[0]->id).text,
                    number_show(m->epoch + first.time).text);
    return c;
}

/* With digits enough to tell it from the epoch. */
static number_text rough_time(const motion *m, double time) {
    number_text shown;
    format_text(shown.text, sizeof shown.text, "%.*g",
                m->epoch == 0 ? 6 : 6 + (int)fmin(log10(fabs(m->epoch) / (m->last - m->first)), 11),
                m->epoch + time);
    return shown;
}

static clause describe_contacts(const search *s) {
    const motion *m = s->flow->motion;
    clause c = {""}, remedy = {"their centres meet, so no radius would do"};
    if (!s->pairs) return c;
    double factor = s->least_ratio * (1 - 10 * SEARCH_ACCURACY), widest = 0;
    bool are_equal = true;
    for (const body *b = s->bodies; b < s->bodies + s->count; b++) {
        are_equal &= b->radius == s->bodies->radius;
        widest = fmax(widest, b->radius);
    }
    if (factor > SEARCH_ACCURACY && are_equal)
        format_text(remedy.text, sizeof remedy.text, "the largest radius that would do is --radius %s",
                    number_round(factor * widest, factor, false).text);
    else if (factor > SEARCH_ACCURACY)
        format_text(remedy.text, sizeof remedy.text, "the largest radii that would do are %s times these",
                    number_round(factor, factor, false).text);
    format_text(c.text, sizeof c.text,
                "%zu pair%s of bodies touch%s, first ids %s and %s at t = %s, and ids %s and %s overlap most "
                "at t = %s: %s; ",
                s->pairs, s->pairs == 1 ? "" : "s", s->pairs == 1 ? "es" : "",
                number_show(s->first.pair[0]->id).text, number_show(s->first.pair[1]->id).text,
                rough_time(m, s->first.time).text, number_show(s->closest.pair[0]->id).text,
                number_show(s->closest.pair[1]->id).text, rough_time(m, s->closest.time).text, remedy.text);
    return c;
}

static drift_code find_contacts(search *s, window w, drift_error *error) {
    const motion *m = s->flow->motion;
    s->bodies = calloc(s->count + 1, sizeof *s->bodies);
    s->touch = calloc(s->count * s->count + 1, sizeof *s->touch);
    if (!s->bodies || !s->touch) return NO_MEMORY(error);
    size_t n = 0;
    for (const track *t = m->record.tracks; t < m->record.tracks + m->record.count; t++)
        if (takes_part(m, t, w)) {
            s->bodies[n] = (body){t, n, .radius = track_radius(s->flow, t)};
            n++;
        }
    s->count = n;
    return search_window(s, w, error);
}

drift_code contacts_check(const tracks_flow *f, window w, double *decay, drift_error *error) {
    const motion *m = f->motion;
    *decay = 0;
    if (f->interaction == INTERACTION_NONE) return DRIFT_OK;
    w = (window){fmin(w.from, w.to), fmax(w.from, w.to)};
    search s = {f, .decay = QUICK_DECAY, .first.time = INFINITY, .least_ratio = INFINITY};
    for (const track *t = m->record.tracks; t < m->record.tracks + m->record.count; t++)
        s.count += takes_part(m, t, w);
    clause changes = describe_changes(m, w), contacts = {""};
    drift_code code = s.count <= MAX_INTERACTING ? find_contacts(&s, w, error) : DRIFT_OK;
    if (!code) contacts = describe_contacts(&s);
    free(s.bodies);
    free(s.touch);
    TRY(code);
    if (s.count > MAX_INTERACTING)
        format_text(contacts.text, sizeof contacts.text, "%zu bodies are beyond its limit of %d; ", s.count,
                    MAX_INTERACTING);
    *decay = s.decay;
    if (!*changes.text && !*contacts.text) return DRIFT_OK;
    return FAIL(error, s.count > MAX_INTERACTING ? DRIFT_ERROR_INPUT : DRIFT_ERROR_OVERLAP,
                "there is no full flow from t = %s to %s: %s%s--interaction none takes any record, by adding "
                "the displacements of lone bodies",
                number_show(m->epoch + w.from).text, number_show(m->epoch + w.to).text, changes.text,
                contacts.text);
}
