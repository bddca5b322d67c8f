#include "tracer/measure/tracks/sampler.h"

#include "numerics/morton.h"
#include "tracer/measure/tracks/sampler_parts.h"

#include <stdlib.h>

#define STRAYING 0.35 /* in radii, of a track from its straight sticks */
#define MAX_HALVINGS 40
#define LEAST_SHARE 0.15 /* of all sticks, and of all parts round the tracks' ends */
#define GROUP_SHARE 0.1  /* of the cloud over the whole group */
#define OUTDONE 0.1      /* a part is not used where its density is less than this times that cloud's */
#define UNITS_PER_PART 16
#define LEAF_PARTS 4 /* that share a box */
/* Memory is kept in proportion to the record: it may have so many parts, and so many more for each sample. */
#define MAX_PARTS 4000000
#define PARTS_PER_SAMPLE 3

/* For one body that goes straight, the squared shift grows by about this times a^(d + 1) in a unit of length.
 */
static const double lone_mixing[] = {[2] = 4.7, [3] = 1.6};

struct sampler {
    window window;
    int dimensions;
    part *parts; /* in an order that keeps near ones together */
    size_t count, capacity, limit;
    box *tree;  /* of those parts: each box is followed by those of its two halves */
    part group; /* the last of the mixture */
};

/* ---- The parts. Until all are there, each one's share is about its part of the integral. */

static bool add_part(sampler *s, part added) {
    if (!(added.share > 0)) return true;
    if (s->count == s->limit || !RESERVE(s->parts, s->capacity, s->count + 1)) return false;
    s->parts[s->count++] = added;
    return true;
}

static double distance2_from_stick(const part *stick, vector3 place) {
    vector3 r = subtract3(place, stick->place);
    r = along3(r, -fmin(fmax(dot3(r, stick->axis), 0), stick->length), stick->axis);
    return dot3(r, r);
}

/* Halves the window until the track stays near its chord. `weight` is for a unit of length. */
static bool add_sticks(sampler *s, const tracks_flow *f, const track *t, window w, double weight, int depth) {
    vector3 from = track_place(f->motion, t, w.from),
            chord = subtract3(track_place(f->motion, t, w.to), from);
    double length = length3(chord), a = track_radius(f, t);
    part stick = {STICK,  from, length > 0 ? scale3(1 / length, chord) : (vector3){1, 0, 0},
                  length, a,    .share = length * weight};
    bool strays = false;
    cubic piece;
    for (piece_cursor c = track_pieces(f->motion, t, w); !strays && cursor_take(&c, &piece);)
        for (int k = 1; k <= 3; k++)
            strays |=
                distance2_from_stick(&stick, cubic_place(&piece, k / 3.0)) > STRAYING * STRAYING * a * a;
    if (!strays || depth == MAX_HALVINGS) return add_part(s, stick);
    double middle = (w.from + w.to) / 2;
    return add_sticks(s, f, t, (window){w.from, middle}, weight, depth + 1) &&
           add_sticks(s, f, t, (window){middle, w.to}, weight, depth + 1);
}

/* The ends hold the first part of lone_body.h's displacement, which grows with the range that the body has
 * from its first place. A track that stays within a radius has no tube to speak of. */
static bool add_track(sampler *s, const tracks_flow *f, const track *t, window w, box *all) {
    vector3 first = track_place(f->motion, t, w.from), last = track_place(f->motion, t, w.to);
    double a = track_radius(f, t), range = 0, unit = pow(a, s->dimensions + 1);
    cubic piece;
    for (piece_cursor c = track_pieces(f->motion, t, w); cursor_take(&c, &piece);) {
        ball bound = cubic_bound(&piece);
        range = fmax(range, (length3(subtract3(bound.centre, first)) + bound.radius) / a);
        *all = boxes_join(*all, box_round(bound.centre, 2 * a));
    }
    *all = boxes_join(*all, boxes_join(box_round(first, 2 * a), box_round(last, 2 * a)));
    double ends =
        PI * a * unit * (s->dimensions == 2 ? log1p(range * range) : 2 * range * range / (3 + range * range));
    double size = a * cbrt(1 + range / 4), in_last = 0.3 * range / (range + 2);
    return add_sticks(s, f, t, w, lone_mixing[s->dimensions] * unit * range / (range + 2), 0) &&
           add_part(s, (part){SHELL, first, .length = INFINITY, a, .share = (1 - in_last) * ends}) &&
           add_part(s, (part){CLOUD, last, {size, size, size}, INFINITY, a, .share = in_last * ends});
}

/* ---- The mixture */

static double density_in_mixture(const part *p, int dimensions, vector3 place) {
    return p->share * part_density(p, dimensions, place);
}

static double place_in_order(const part *p, box all) {
    vector3 middle = p->kind == STICK ? along3(p->place, p->length / 2, p->axis) : p->place;
    vector3 sides = subtract3(all.high, all.low);
    return morton_rank(subtract3(middle, all.low), fmax(sides.x, fmax(sides.y, sides.z)));
}

/* Ties are broken by the parts' other numbers, so that any qsort gives the same mixture. */
static int compare_parts(const void *a, const void *b) {
    const part *p = a, *q = b;
    vector3 place = subtract3(p->place, q->place), axis = subtract3(p->axis, q->axis);
    double differences[] = {
        p->before - q->before, place.x, place.y, place.z, axis.x, axis.y, axis.z, p->share - q->share,
        p->radius - q->radius};
    for (size_t k = 0; k < COUNT(differences); k++)
        if (differences[k] != 0) return differences[k] < 0 ? -1 : 1;
    return 0;
}

/* Each share becomes a whole number of units. The unit is a power of 2, so that no fine stratum holds two
 * parts. */
static void settle_shares(sampler *s) {
    double totals[2] = {0, 0}, unit = 1, exact = 0, before = 0; /* of the ends, and of the sticks */
    for (const part *p = s->parts; p < s->parts + s->count; p++) totals[p->kind == STICK] += p->share;
    double in_sticks =
        totals[1] > 0 ? fmin(fmax(totals[1] / (totals[0] + totals[1]), LEAST_SHARE), 1 - LEAST_SHARE) : 0;
    while (unit * UNITS_PER_PART * (double)s->count > 1) unit /= 2;
    for (part *p = s->parts; p < s->parts + s->count; p++) {
        exact += (1 - GROUP_SHARE) * (p->kind == STICK ? in_sticks : 1 - in_sticks) * p->share /
                 totals[p->kind == STICK];
        p->before = before;
        before += p->share = unit * fmax(round((exact - before) / unit), 1);
    }
    s->group.before = before;
    s->group.share = 1 - before;
}

/* Among many bodies, the parts round their ends need not reach far, and so few have to be looked at. */
static void cut_short(const sampler *s, part *p) {
    static const vector3 ways[] = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    for (int doublings = 2; ldexp(p->radius, doublings) < 10 * length3(s->group.axis); doublings++) {
        double reach = ldexp(p->radius, doublings);
        bool is_needed = false;
        for (int k = 0; k < 2 * s->dimensions; k++) {
            vector3 place = along3(p->place, reach, ways[k]);
            is_needed |= density_in_mixture(p, s->dimensions, place) >
                         OUTDONE * density_in_mixture(&s->group, s->dimensions, place);
        }
        if (is_needed) continue;
        p->length = reach;
        return;
    }
}

static size_t leaves_for(size_t parts) {
    return (parts + LEAF_PARTS - 1) / LEAF_PARTS;
}

static box build_tree(box *node, const part *parts, size_t count) {
    size_t leaves = leaves_for(count) / 2, half = leaves * LEAF_PARTS;
    if (half)
        return *node = boxes_join(build_tree(node + 1, parts, half),
                                  build_tree(node + 2 * leaves, parts + half, count - half));
    *node = box_round((vector3){0}, -INFINITY);
    for (const part *p = parts; p < parts + count; p++) *node = boxes_join(*node, part_box(p));
    return *node;
}

static drift_code build(sampler *s, const tracks_flow *f, drift_error *error) {
    const track_record *record = &f->motion->record;
    box all = box_round((vector3){0}, -INFINITY);
    s->limit = MAX_PARTS + PARTS_PER_SAMPLE * record->sample_count;
    for (const track *t = record->tracks; t < record->tracks + record->count; t++) {
        window own = s->window;
        if (watch_stop(f->watch)) return STOPPED(error);
        if (!track_clip(f->motion, t, &own) || add_track(s, f, t, own, &all)) continue;
        if (s->count < s->limit) return NO_MEMORY(error);
        return BAD_INPUT(
            error,
            "for mixing, radius = %g is too small beside the bends of these tracks, which would need over "
            "%zu "
            "straight parts; check that it is in the unit of x and y, or give a shorter duration",
            track_radius(f, t), s->limit);
    }
    s->group = (part){CLOUD, scale3(0.5, add3(all.low, all.high)), scale3(0.25, subtract3(all.high, all.low)),
                      .length = INFINITY};
    for (part *p = s->parts; p < s->parts + s->count; p++) p->before = place_in_order(p, all);
    if (s->count) qsort(s->parts, s->count, sizeof *s->parts, compare_parts);
    settle_shares(s);
    for (part *p = s->parts; p < s->parts + s->count; p++)
        if (p->kind != STICK) cut_short(s, p);
    if (!(s->tree = calloc(2 * leaves_for(s->count) + 1, sizeof *s->tree))) return NO_MEMORY(error);
    build_tree(s->tree, s->parts, s->count);
    return DRIFT_OK;
}

static void free_sampler(void *data) {
    sampler *s = data;
    free(s->parts);
    free(s->tree);
    free(s);
}

drift_code sampler_get(tracks_flow *f, window w, const sampler **result, drift_error *error) {
    sampler *s = f->sampler.data;
    if (!s || s->window.from != w.from || s->window.to != w.to) {
        kept_result_clear(&f->sampler);
        if (!(s = calloc(1, sizeof *s))) return NO_MEMORY(error);
        *s = (sampler){w, .dimensions = f->dimensions};
        drift_code code = build(s, f, error);
        if (code) free_sampler(s);
        TRY(code);
        f->sampler = (kept_result){s, free_sampler};
    }
    *result = s;
    return DRIFT_OK;
}

/* ---- Drawing from it */

static const part *choose_part(const sampler *s, double u) {
    if (u >= s->group.before) return &s->group;
    size_t low = 0, high = s->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(s->parts[middle].before <= u ? &low : &high) = middle;
    }
    return &s->parts[low];
}

static double sum_of_squares(const box *node, const part *parts, size_t count, int dimensions, vector3 at) {
    if (at.x < node->low.x || at.x > node->high.x || at.y < node->low.y || at.y > node->high.y ||
        at.z < node->low.z || at.z > node->high.z)
        return 0;
    size_t leaves = leaves_for(count) / 2, half = leaves * LEAF_PARTS;
    if (half)
        return sum_of_squares(node + 1, parts, half, dimensions, at) +
               sum_of_squares(node + 2 * leaves, parts + half, count - half, dimensions, at);
    double sum = 0;
    for (const part *p = parts; p < parts + count; p++) sum += pow(density_in_mixture(p, dimensions, at), 2);
    return sum;
}

vector3 sampler_place(const sampler *s, const double u[3], double *weight) {
    const part *chosen = choose_part(s, u[0]);
    vector3 place =
        part_place(chosen, s->dimensions, (double[]){(u[0] - chosen->before) / chosen->share, u[1], u[2]});
    *weight = density_in_mixture(chosen, s->dimensions, place) /
              (sum_of_squares(s->tree, s->parts, s->count, s->dimensions, place) +
               pow(density_in_mixture(&s->group, s->dimensions, place), 2));
    return place;
}
