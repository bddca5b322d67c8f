#include "tracer/measure/tracks/sampler.h"

#include <stdlib.h>

/* A track is taken for straight sticks. These are in radii. */
#define STRAYING 0.35 /* of the track from its stick */
#define OVERHANG 1.2  /* of a stick's density beyond either end */
#define CORE 0.7      /* the width across a stick within which its density is about level */
#define TUBE 5.0      /* and beyond which there is none */
#define MAX_HALVINGS 40

/* For one body that goes straight, the squared shift grows by about this times a^(d + 1) in a unit of length.
 */
static const double lone_mixing[] = {[2] = 2.4, [3] = 1.6};
#define LEAST_SHARE 0.15 /* of the tubes, and of the ends */
#define CLOUD_SHARE 0.1

typedef struct {
    vector3 from, axis; /* an end has no axis */
    double length;      /* for an end, how far the body gets from it */
    double radius, weight;
    double before; /* the sum of the weights of those before it */
} part;

typedef struct {
    part *items;
    size_t count, capacity;
    double total, share;
} part_list;

typedef struct {
    vector3 low, high;
} box;

struct sampler {
    window window;
    int dimensions;
    part_list sticks, ends;
    box *tree; /* of the sticks' tubes: each box is followed by those of its two halves */
    vector3 cloud_centre, cloud_size;
};

/* ---- Making it */

static bool add_part(part_list *list, part added) {
    if (!(added.weight > 0)) return true;
    if (!RESERVE(list->items, list->capacity, list->count + 1)) return false;
    added.before = list->total;
    list->items[list->count++] = added;
    list->total += added.weight;
    return true;
}

static double distance2_from_stick(const part *stick, vector3 place) {
    vector3 r = subtract3(place, stick->from);
    r = along3(r, -fmin(fmax(dot3(r, stick->axis), 0), stick->length), stick->axis);
    return dot3(r, r);
}

/* Halves the window until the track stays near its chord. */
static bool add_sticks(sampler *s, const tracks_flow *f, const track *t, window w, int depth) {
    vector3 from = track_place(f->motion, t, w.from),
            chord = subtract3(track_place(f->motion, t, w.to), from);
    double length = length3(chord), a = track_radius(f, t);
    part stick = {from, length > 0 ? scale3(1 / length, chord) : (vector3){1, 0, 0}, length, a,
                  .weight = length * pow(a, s->dimensions + 1)};
    bool strays = false;
    cubic piece;
    for (piece_cursor c = track_pieces(f->motion, t, w); !strays && cursor_take(&c, &piece);)
        for (int k = 1; k <= 3; k++)
            strays |=
                distance2_from_stick(&stick, cubic_place(&piece, k / 3.0)) > STRAYING * STRAYING * a * a;
    if (!strays || depth == MAX_HALVINGS) return add_part(&s->sticks, stick);
    double middle = (w.from + w.to) / 2;
    return add_sticks(s, f, t, (window){w.from, middle}, depth + 1) &&
           add_sticks(s, f, t, (window){middle, w.to}, depth + 1);
}

/* The weight of an end is about half the integral of the first part of lone_body.h's displacement. A track
 * that stays within a radius has no tube to speak of. */
static bool add_track(sampler *s, const tracks_flow *f, const track *t, window w, box *all) {
    vector3 ends[] = {track_place(f->motion, t, w.from), track_place(f->motion, t, w.to)};
    double a = track_radius(f, t), range = 0;
    cubic piece;
    for (piece_cursor c = track_pieces(f->motion, t, w); cursor_take(&c, &piece);) {
        ball bound = cubic_bound(&piece);
        range = fmax(range, length3(subtract3(bound.centre, ends[0])) + bound.radius);
        *all = (box){least3(all->low, piece.c[0]), greatest3(all->high, piece.c[0])};
    }
    vector3 margin = {2 * a, 2 * a, 2 * a};
    for (int k = 0; k < 2; k++)
        *all =
            (box){least3(all->low, subtract3(ends[k], margin)), greatest3(all->high, add3(ends[k], margin))};
    size_t first = s->sticks.count;
    if (!add_sticks(s, f, t, w, 0)) return false;
    double square = range * range / (a * a),
           weight = pow(a, s->dimensions + 2) * PI *
                    (s->dimensions == 2 ? log1p(square) / 2 : square / (3 + square));
    if (first < s->sticks.count) s->sticks.total = s->sticks.items[first].before;
    for (part *stick = s->sticks.items + first; stick < s->sticks.items + s->sticks.count; stick++) {
        stick->weight *= lone_mixing[s->dimensions] * range / (range + 2 * a);
        stick->before = s->sticks.total;
        s->sticks.total += stick->weight;
    }
    for (int k = 0; k < 2; k++)
        if (!add_part(&s->ends, (part){ends[k], .length = fmax(range, a), a, weight})) return false;
    return true;
}

static box build_tree(box *node, const part *sticks, size_t count) {
    if (count > 1) {
        box a = build_tree(node + 1, sticks, count / 2),
            b = build_tree(node + 2 * (count / 2), sticks + count / 2, count - count / 2);
        return *node = (box){least3(a.low, b.low), greatest3(a.high, b.high)};
    }
    vector3 to = along3(sticks->from, sticks->length, sticks->axis);
    double reach = hypot(TUBE, OVERHANG) * sticks->radius;
    vector3 margin = {reach, reach, reach};
    return *node =
               (box){subtract3(least3(sticks->from, to), margin), add3(greatest3(sticks->from, to), margin)};
}

static void free_sampler(void *data) {
    sampler *s = data;
    free(s->sticks.items);
    free(s->ends.items);
    free(s->tree);
    free(s);
}

static drift_code build(sampler *s, const tracks_flow *f, drift_error *error) {
    const track_record *record = &f->motion->record;
    box all = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (const track *t = record->tracks; t < record->tracks + record->count; t++) {
        window own = s->window;
        if (watch_stop(f->watch)) return STOPPED(error);
        if (track_clip(f->motion, t, &own) && !add_track(s, f, t, own, &all)) return NO_MEMORY(error);
    }
    if (!(s->tree = calloc(2 * s->sticks.count + 1, sizeof *s->tree))) return NO_MEMORY(error);
    if (s->sticks.count) build_tree(s->tree, s->sticks.items, s->sticks.count);
    double in_tubes = s->sticks.total / (s->sticks.total + s->ends.total);
    if (s->sticks.count)
        s->sticks.share = fmin(fmax(in_tubes, LEAST_SHARE), 1 - LEAST_SHARE) * (1 - CLOUD_SHARE);
    if (s->ends.count) s->ends.share = 1 - CLOUD_SHARE - s->sticks.share;
    s->cloud_centre = scale3(0.5, add3(all.low, all.high));
    s->cloud_size = scale3(0.25, subtract3(all.high, all.low));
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

/* ---- Its three kinds of part. Each has a density whose integral is 1, and a map from the unit cube. */

/* Along a stick, the density is that of the sum of two even ones: over its length, and over its overhangs. */
static double trapezium(const part *stick, double along) {
    double overhang = OVERHANG * stick->radius, shorter = fmin(stick->length, 2 * overhang);
    double inside = fmin(along + overhang, stick->length + overhang - along);
    return inside > 0 ? fmin(inside / shorter, 1) / fmax(stick->length, 2 * overhang) : 0;
}

static double trapezium_place(const part *stick, double u) {
    double overhang = OVERHANG * stick->radius, shorter = fmin(stick->length, 2 * overhang),
           longer = fmax(stick->length, 2 * overhang);
    double area = fmin(u, 1 - u) * longer,
           inside = area < shorter / 2 ? sqrt(2 * area * shorter) : area + shorter / 2;
    return u < 0.5 ? inside - overhang : stick->length + overhang - inside;
}

/* Across it, with n in cores, the share within n is (n / sqrt(1 + n^2))^(d - 1), up to the tube's edge. */
static double tube_share(int dimensions) {
    double square = TUBE * TUBE / (CORE * CORE + TUBE * TUBE);
    return dimensions == 2 ? sqrt(square) : square;
}

static double stick_density(const part *stick, int dimensions, vector3 place) {
    vector3 r = subtract3(place, stick->from);
    double along = dot3(r, stick->axis), core = CORE * stick->radius;
    if (along < -OVERHANG * stick->radius || along > stick->length + OVERHANG * stick->radius) return 0;
    r = along3(r, -along, stick->axis);
    if (dot3(r, r) > TUBE * TUBE * stick->radius * stick->radius) return 0;
    double spread = core * core + dot3(r, r);
    return trapezium(stick, along) * core * core /
           (spread * (dimensions == 2 ? 2 * sqrt(spread) : PI * spread) * tube_share(dimensions));
}

static vector3 stick_place(const part *stick, int dimensions, const double u[3]) {
    vector3 side = across3(stick->axis);
    double sine = dimensions == 2 ? (2 * u[1] - 1) * tube_share(2) : sqrt(u[1] * tube_share(3));
    if (dimensions == 3)
        side = along3(scale3(cos(2 * PI * u[2]), side), sin(2 * PI * u[2]), cross3(stick->axis, side));
    return along3(along3(stick->from, trapezium_place(stick, u[0]), stick->axis),
                  CORE * stick->radius * sine / sqrt(1 - sine * sine), side);
}

static vector3 direction_of(int dimensions, const double u[3]) {
    double z = dimensions == 2 ? 0 : 2 * u[2] - 1, level = sqrt(1 - z * z);
    return (vector3){level * cos(2 * PI * u[0]), level * sin(2 * PI * u[0]), z};
}

/* Beyond a radius from an end, it goes as 1 / (r^2 (r^2 + length^2)) in the plane, and as 1 / r^4 in space.
 */
static double end_density(const part *end, int dimensions, vector3 place) {
    vector3 r = subtract3(place, end->from);
    double r2 = dot3(r, r), a = end->radius, L2 = end->length * end->length;
    if (r2 < a * a) return 0;
    return dimensions == 2 ? L2 / (PI * log1p(L2 / (a * a)) * r2 * (r2 + L2)) : a / (4 * PI * r2 * r2);
}

static vector3 end_place(const part *end, int dimensions, const double u[3]) {
    double ratio = end->length / end->radius;
    double r = dimensions == 2 ? end->length / sqrt(expm1(u[1] * log1p(ratio * ratio))) : end->radius / u[1];
    return along3(end->from, r, direction_of(dimensions, u));
}

/* In units of the cloud's sizes, the share within r is (r / (1 + r))^d. */
static double cloud_density(const sampler *s, vector3 place) {
    vector3 r = subtract3(place, s->cloud_centre), size = s->cloud_size;
    double fall = 1 / (1 + length3((vector3){r.x / size.x, r.y / size.y, r.z / size.z}));
    return fall * fall * fall / (PI * size.x * size.y) * (s->dimensions == 2 ? 1 : 0.75 * fall / size.z);
}

static vector3 cloud_place(const sampler *s, const double u[3]) {
    double root = s->dimensions == 2 ? sqrt(u[1]) : cbrt(u[1]);
    vector3 r = scale3(root / (1 - root), direction_of(s->dimensions, u)), size = s->cloud_size;
    return add3(s->cloud_centre, (vector3){r.x * size.x, r.y * size.y, r.z * size.z});
}

/* ---- The mixture */

/* The part in which *u falls. *u becomes the place within that part's weight. */
static const part *choose_part(const part_list *list, double *u) {
    double weight = *u * list->total;
    size_t low = 0, high = list->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(list->items[middle].before <= weight ? &low : &high) = middle;
    }
    *u = fmin((weight - list->items[low].before) / list->items[low].weight, 1);
    return &list->items[low];
}

vector3 sampler_place(const sampler *s, const double u[3]) {
    double own[] = {u[0], u[1], u[2]}, shares = s->sticks.share + s->ends.share;
    if (u[0] >= shares) {
        own[0] = (u[0] - shares) / (1 - shares);
        return cloud_place(s, own);
    }
    bool in_tube = u[0] < s->sticks.share;
    own[0] = in_tube ? u[0] / s->sticks.share : (u[0] - s->sticks.share) / s->ends.share;
    const part *chosen = choose_part(in_tube ? &s->sticks : &s->ends, own);
    return (in_tube ? stick_place : end_place)(chosen, s->dimensions, own);
}

static double sum_sticks(const box *node, const part *sticks, size_t count, int dimensions, vector3 p) {
    if (p.x < node->low.x || p.x > node->high.x || p.y < node->low.y || p.y > node->high.y ||
        p.z < node->low.z || p.z > node->high.z)
        return 0;
    if (count == 1) return sticks->weight * stick_density(sticks, dimensions, p);
    return sum_sticks(node + 1, sticks, count / 2, dimensions, p) +
           sum_sticks(node + 2 * (count / 2), sticks + count / 2, count - count / 2, dimensions, p);
}

double sampler_density(const sampler *s, vector3 place) {
    double sum = (1 - s->sticks.share - s->ends.share) * cloud_density(s, place), ends = 0;
    if (s->sticks.count)
        sum += s->sticks.share / s->sticks.total *
               sum_sticks(s->tree, s->sticks.items, s->sticks.count, s->dimensions, place);
    for (const part *end = s->ends.items; end < s->ends.items + s->ends.count; end++)
        ends += end->weight * end_density(end, s->dimensions, place);
    return s->ends.count ? sum + s->ends.share / s->ends.total * ends : sum;
}
