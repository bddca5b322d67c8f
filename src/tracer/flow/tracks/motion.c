#include "tracer/flow/tracks/motion.h"

#include <stdlib.h>

#define SWING 2 /* times the longest of three chords in a row */

/* What can be taken from all numbers between these two without rounding any: Sterbenz's lemma. */
static double exact_offset(double low, double high) {
    return low > 0 && high <= 2 * low ? low : high < 0 && low >= 2 * high ? high : 0;
}

static void move_origins(motion *m) {
    track_record *r = &m->record;
    vector3 low = r->places[0], high = low;
    m->first = m->last = r->times[0];
    for (size_t i = 0; i < r->sample_count; i++) {
        low = least3(low, r->places[i]);
        high = greatest3(high, r->places[i]);
        m->first = fmin(m->first, r->times[i]);
        m->last = fmax(m->last, r->times[i]);
    }
    m->epoch = exact_offset(m->first, m->last);
    m->origin =
        (vector3){exact_offset(low.x, high.x), exact_offset(low.y, high.y), exact_offset(low.z, high.z)};
    m->first -= m->epoch;
    m->last -= m->epoch;
    for (size_t i = 0; i < r->sample_count; i++) {
        r->times[i] -= m->epoch;
        r->places[i] = subtract3(r->places[i], m->origin);
    }
    vector3 size = greatest3(subtract3(high, m->origin), subtract3(m->origin, low));
    m->extent = fmax(size.x, fmax(size.y, size.z));
}

drift_code motion_fit(motion *m, drift_error *error) {
    const track_record *r = &m->record;
    size_t longest = 1;
    for (const track *t = r->tracks; t < r->tracks + r->count; t++)
        if (t->count > longest) longest = t->count;
    m->slopes = malloc(r->sample_count * sizeof *m->slopes);
    double *work = m->slopes ? malloc(longest * sizeof *work) : NULL;
    if (!work) return NO_MEMORY(error);
    move_origins(m);
    for (const track *t = r->tracks; t < r->tracks + r->count; t++)
        spline_slopes(r->times + t->first, r->places + t->first, t->count, m->slopes + t->first, work);
    free(work);
    for (const track *t = r->tracks; t < r->tracks + r->count; t++)
        for (size_t i = t->first; i < t->first + t->count; i++)
            if (!isfinite(length3(m->slopes[i])))
                return BAD_INPUT(error, "the speed of id %s is too large for a double near t = %s",
                                 number_show(t->id).text, number_show(m->epoch + r->times[i]).text);
    return DRIFT_OK;
}

bool track_clip(const motion *m, const track *t, window *w) {
    w->from = fmin(fmax(w->from, track_first(m, t)), track_last(m, t));
    w->to = fmin(fmax(w->to, track_first(m, t)), track_last(m, t));
    return w->from != w->to;
}

/* The sample that begins the piece which holds a time. At a knot it is the later piece, unless `backwards`.
 */
static size_t find_sample(const motion *m, const track *t, double time, bool backwards) {
    size_t low = t->first, high = t->first + t->count - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (backwards ? m->record.times[middle] < time : m->record.times[middle] <= time)
            low = middle;
        else
            high = middle;
    }
    return low;
}

static double step_after(const motion *m, size_t sample) {
    return m->record.times[sample + 1] - m->record.times[sample];
}

static cubic whole_piece(const motion *m, size_t i) {
    double step = step_after(m, i);
    return cubic_between(m->record.places[i], m->record.places[i + 1], scale3(step, m->slopes[i]),
                         scale3(step, m->slopes[i + 1]));
}

swings motion_find_swings(const motion *m, double radius) {
    const track_record *r = &m->record;
    swings found = {0};
    for (const track *t = r->tracks; t < r->tracks + r->count; t++)
        for (size_t i = t->first, last = t->first + t->count - 1; i < last; i++) {
            cubic piece = whole_piece(m, i);
            double range = 0, chord = 0;
            for (int third = 1; third < 3; third++)
                range = fmax(range, length3(subtract3(cubic_place(&piece, third / 3.0), piece.c[0])));
            for (size_t k = i - (i > t->first); k <= i + 1 && k < last && range > SWING * chord; k++)
                chord = fmax(chord, length3(subtract3(r->places[k + 1], r->places[k])));
            if (range <= SWING * chord || range < (t->radius > 0 ? t->radius : radius)) continue;
            found = range > found.range ? (swings){found.count, t, i, range, chord} : found;
            found.count++;
        }
    return found;
}

static double theta_of(const motion *m, size_t sample, double time) {
    return (time - m->record.times[sample]) / step_after(m, sample);
}

vector3 track_place(const motion *m, const track *t, double time) {
    size_t i = find_sample(m, t, time, false);
    cubic piece = whole_piece(m, i);
    return time == m->record.times[i + 1] ? m->record.places[i + 1]
                                          : cubic_place(&piece, theta_of(m, i, time));
}

vector3 track_velocity(const motion *m, const track *t, double time) {
    size_t i = find_sample(m, t, time, false);
    cubic piece = whole_piece(m, i);
    return scale3(1 / step_after(m, i), cubic_velocity(&piece, theta_of(m, i, time)));
}

double track_length(const motion *m, const track *t, window w) {
    double sum = 0;
    cubic piece;
    if (!track_clip(m, t, &w)) return 0;
    for (piece_cursor c = track_pieces(m, t, w); cursor_take(&c, &piece);) sum += cubic_length(&piece);
    return sum;
}

piece_cursor track_pieces(const motion *m, const track *t, window w) {
    return (piece_cursor){m, w, find_sample(m, t, w.from, w.to < w.from)};
}

double cursor_next_time(const piece_cursor *c) {
    const double *times = c->motion->record.times + c->sample;
    return c->left.to < c->left.from ? fmax(times[0], c->left.to) : fmin(times[1], c->left.to);
}

cubic cursor_take_until(piece_cursor *c, double time) {
    const motion *m = c->motion;
    size_t i = c->sample;
    cubic whole = whole_piece(m, i),
          part = cubic_part(&whole, theta_of(m, i, c->left.from), theta_of(m, i, time));
    if (time != c->left.to && time == cursor_next_time(c)) c->sample = time < c->left.from ? i - 1 : i + 1;
    c->left.from = time;
    return part;
}

bool cursor_take(piece_cursor *c, cubic *piece) {
    if (c->left.from == c->left.to) return false;
    *piece = cursor_take_until(c, cursor_next_time(c));
    return true;
}
