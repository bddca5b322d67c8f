#include "tracer/measure/tracks/sampler.h"

#include "tracer/measure/tracks/sampler_parts.h"

#include <stdlib.h>

#define STRAYING 0.35 /* in radii, of a track from its straight sticks */
#define MAX_HALVINGS 40
#define LEAST_SHARE 0.15 /* of all sticks, and of all parts round the tracks' ends */
#define GROUP_SHARE 0.1  /* of the cloud over the whole group */
#define UNITS_PER_PART 16
#define LEAF_STICKS 4 /* that share a box */
/* Memory is kept in proportion to the record: it may have so many sticks, and so many more for each sample.
 */
#define MAX_STICKS 4000000
#define STICKS_PER_SAMPLE 3

/* For one body that goes straight, the squared shift grows by about this times a^(d + 1) in a unit of length.
 */
static const double lone_mixing[] = {[2] = 2.4, [3] = 1.6};

typedef struct {
    part *items;
    size_t count, capacity;
} part_list;

typedef struct {
    vector3 low, high;
} box;

struct sampler {
    window window;
    int dimensions;
    part_list sticks, others; /* in the mixture, the sticks come first. The group's cloud is the last. */
    box *tree;                /* of the sticks' tubes: each box is followed by those of its two halves */
};

/* ---- The parts. Until all are there, each one's share is about its part of the integral. */

static bool add_part(part_list *list, part added) {
    if (!(added.share > 0)) return true;
    if (!RESERVE(list->items, list->capacity, list->count + 1)) return false;
    list->items[list->count++] = added;
    return true;
}

static double distance2_from_stick(const part *stick, vector3 place) {
    vector3 r = subtract3(place, stick->place);
    r = along3(r, -fmin(fmax(dot3(r, stick->axis), 0), stick->length), stick->axis);
    return dot3(r, r);
}

static size_t stick_limit(const tracks_flow *f) {
    return MAX_STICKS + STICKS_PER_SAMPLE * f->motion->record.sample_count;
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
    if (!strays || depth == MAX_HALVINGS)
        return s->sticks.count < stick_limit(f) && add_part(&s->sticks, stick);
    double middle = (w.from + w.to) / 2;
    return add_sticks(s, f, t, (window){w.from, middle}, weight, depth + 1) &&
           add_sticks(s, f, t, (window){middle, w.to}, weight, depth + 1);
}

static void box_add(box *b, vector3 place, double margin) {
    vector3 corner = {margin, margin, margin};
    *b = (box){least3(b->low, subtract3(place, corner)), greatest3(b->high, add3(place, corner))};
}

static const box empty_box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

/* The ends hold the first part of lone_body.h's displacement, which grows with the range that the body has
 * from its first place. A track that stays within a radius has no tube to speak of. */
static bool add_track(sampler *s, const tracks_flow *f, const track *t, window w, box *all) {
    vector3 first = track_place(f->motion, t, w.from), last = track_place(f->motion, t, w.to);
    double a = track_radius(f, t), range = 0, unit = pow(a, s->dimensions + 1);
    cubic piece;
    for (piece_cursor c = track_pieces(f->motion, t, w); cursor_take(&c, &piece);) {
        ball bound = cubic_bound(&piece);
        range = fmax(range, (length3(subtract3(bound.centre, first)) + bound.radius) / a);
        box_add(all, bound.centre, 2 * a);
    }
    box_add(all, first, 2 * a);
    box_add(all, last, 2 * a);
    double ends =
        PI * a * unit * (s->dimensions == 2 ? log1p(range * range) : 2 * range * range / (3 + range * range));
    double size = a * cbrt(1 + range / 4), in_last = 0.3 * range / (range + 2);
    return add_sticks(s, f, t, w, lone_mixing[s->dimensions] * unit * range / (range + 2), 0) &&
           add_part(&s->others, (part){SHELL, first, .radius = a, .share = (1 - in_last) * ends}) &&
           add_part(&s->others, (part){CLOUD, last, {size, size, size}, .share = in_last * ends});
}

static double total_share(const part_list *list) {
    double sum = 0;
    for (size_t k = 0; k < list->count; k++) sum += list->items[k].share;
    return sum;
}

/* Makes a list's shares add up to about `wanted`, and each a whole number of units. Returns where they end.
 */
static double settle_shares(part_list *list, double wanted, double unit, double before) {
    double scale = wanted / total_share(list), exact = before;
    for (part *p = list->items; p < list->items + list->count; p++) {
        exact += scale * p->share;
        p->before = before;
        before += p->share = unit * fmax(round((exact - before) / unit), 1);
    }
    return before;
}

/* The unit is a power of 2, so that no fine stratum holds two parts. */
static bool finish_mixture(sampler *s, box all) {
    double in_sticks = total_share(&s->sticks), unit = 1;
    in_sticks = s->sticks.count ? fmin(fmax(in_sticks / (in_sticks + total_share(&s->others)), LEAST_SHARE),
                                       1 - LEAST_SHARE)
                                : 0;
    while (unit * UNITS_PER_PART * (double)(s->sticks.count + s->others.count) > 1) unit /= 2;
    double before = settle_shares(&s->sticks, in_sticks * (1 - GROUP_SHARE), unit, 0);
    before = settle_shares(&s->others, (1 - in_sticks) * (1 - GROUP_SHARE), unit, before);
    return add_part(&s->others,
                    (part){CLOUD, scale3(0.5, add3(all.low, all.high)),
                           scale3(0.25, subtract3(all.high, all.low)), .share = 1 - before, before});
}

static size_t leaves_for(size_t sticks) {
    return (sticks + LEAF_STICKS - 1) / LEAF_STICKS;
}

static box build_tree(box *node, const part *sticks, size_t count) {
    size_t leaves = leaves_for(count) / 2, half = leaves * LEAF_STICKS;
    if (half) {
        box a = build_tree(node + 1, sticks, half),
            b = build_tree(node + 2 * leaves, sticks + half, count - half);
        return *node = (box){least3(a.low, b.low), greatest3(a.high, b.high)};
    }
    *node = empty_box;
    for (const part *p = sticks; p < sticks + count; p++)
        for (int end = 0; end < 2; end++)
            box_add(node, along3(p->place, end * p->length, p->axis), hypot(TUBE, OVERHANG) * p->radius);
    return *node;
}

static void free_sampler(void *data) {
    sampler *s = data;
    free(s->sticks.items);
    free(s->others.items);
    free(s->tree);
    free(s);
}

static drift_code build(sampler *s, const tracks_flow *f, drift_error *error) {
    const track_record *record = &f->motion->record;
    box all = empty_box;
    for (const track *t = record->tracks; t < record->tracks + record->count; t++) {
        window own = s->window;
        if (watch_stop(f->watch)) return STOPPED(error);
        if (!track_clip(f->motion, t, &own) || add_track(s, f, t, own, &all)) continue;
        if (s->sticks.count < stick_limit(f)) return NO_MEMORY(error);
        return BAD_INPUT(
            error,
            "for mixing, radius = %g is too small beside the bends of these tracks, which would need over "
            "%zu "
            "straight parts; check that it is in the unit of x and y, or give a shorter duration",
            track_radius(f, t), stick_limit(f));
    }
    if (!finish_mixture(s, all) || !(s->tree = calloc(2 * leaves_for(s->sticks.count) + 1, sizeof *s->tree)))
        return NO_MEMORY(error);
    build_tree(s->tree, s->sticks.items, s->sticks.count);
    return DRIFT_OK;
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
    const part_list *list = u < s->others.items->before ? &s->sticks : &s->others;
    size_t low = 0, high = list->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(list->items[middle].before <= u ? &low : &high) = middle;
    }
    return &list->items[low];
}

static double density_in_mixture(const part *p, int dimensions, vector3 place) {
    return p->share * part_density(p, dimensions, place);
}

static double sum_of_squares(const part *parts, size_t count, int dimensions, vector3 place) {
    double sum = 0;
    for (const part *p = parts; p < parts + count; p++)
        sum += pow(density_in_mixture(p, dimensions, place), 2);
    return sum;
}

static double squares_of_sticks(const box *node, const part *sticks, size_t count, int dimensions,
                                vector3 p) {
    if (p.x < node->low.x || p.x > node->high.x || p.y < node->low.y || p.y > node->high.y ||
        p.z < node->low.z || p.z > node->high.z)
        return 0;
    size_t leaves = leaves_for(count) / 2, half = leaves * LEAF_STICKS;
    if (!half) return sum_of_squares(sticks, count, dimensions, p);
    return squares_of_sticks(node + 1, sticks, half, dimensions, p) +
           squares_of_sticks(node + 2 * leaves, sticks + half, count - half, dimensions, p);
}

vector3 sampler_place(const sampler *s, const double u[3], double *weight) {
    const part *chosen = choose_part(s, u[0]);
    vector3 place =
        part_place(chosen, s->dimensions, (double[]){(u[0] - chosen->before) / chosen->share, u[1], u[2]});
    *weight = density_in_mixture(chosen, s->dimensions, place) /
              (squares_of_sticks(s->tree, s->sticks.items, s->sticks.count, s->dimensions, place) +
               sum_of_squares(s->others.items, s->others.count, s->dimensions, place));
    return place;
}
