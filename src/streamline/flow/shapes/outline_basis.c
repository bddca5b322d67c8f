/* The constants here decide the cost and not the accuracy, which fit.c measures on the wall. They were chosen
 * by trial, on polygons and tabulated airfoils such as those of tests/program/test_outlines.py. */
#include "streamline/flow/shapes/outline_basis.h"

#include <float.h>
#include <stdlib.h>

#define MAX_POLES 1600
#define FIRST_SPANS 24     /* round the whole wall */
#define POINTS_PER_SPAN 4  /* that are fitted, and as many that are checked */
#define POINTS_PER_RUNG 2  /* of a corner's ladder, on each side */
#define WIDEST_RUNG 2.0    /* in the log of the distance from the corner */
#define TOP_OF_LADDER 3.0  /* in x - 1, on a slit */
#define SLIT_TERMS 2       /* powers of x, which stand for poles far beyond the ladder */
#define CLEAR_DEPTH 0.75   /* a pole is at least this fraction of its depth from every wall */
#define SHALLOWEST 1.0     /* a first span is split if its pole is less deep than this, in its lengths */
#define WIDEST_BEND 0.4    /* or if the wall turns by more radians along it */
#define GRADING 2.5        /* and any span that is this many times as long as its neighbour */
#define SHORTEST_SPAN 1e-7 /* of the wall */
#define CORNER_ZONE 0.1    /* of the span beside a corner: the misfit there is the ladder's */
#define STRICTNESS_STEP 8  /* by which a corner is made stricter when its misfit is too large */
#define RIPPLE_MARGIN 100  /* by which the ripples between the spans' poles are below the target */

/* No wall point is nearer to a corner than this fraction of the coordinates' size. */
#define NEAREST_TO_CORNER 1e-12

typedef struct {
    int source; /* 0 for the plain one, and then the slits' */
    cplx at;
} placed_pole;

typedef struct {
    basis *basis;
    const curve *curve;
    const skeleton *skeleton;
    /* In the outline's own units: the target misfit, and the least distance of a wall point from a corner. */
    double target, nearest;
    int ladders;        /* one for each corner, or none if there are very many */
    double depth_ratio; /* a pole's depth over its span's length */
    placed_pole *poles;
    size_t count, capacity;
} builder;

/* Poles a distance h apart, at a depth d, leave ripples of exp(-2 pi d / h) on the wall. Halving a span
 * halves both, so no refinement removes those ripples: they must be well below the target from the start. */
static builder builder_for(basis *b) {
    const element *e = b->body.element;
    double unit = cabs(b->body.factor), size = e->curve.bound.radius;
    double coordinates = cabs(body_bound(&b->body).centre) / unit + cabs(e->curve.bound.centre) + size;
    builder p = {b, &e->curve, &e->skeleton, b->target / unit, .nearest = NEAREST_TO_CORNER * coordinates};
    p.ladders = e->skeleton.corner_count > MAX_POLES / 4 ? 0 : e->skeleton.corner_count;
    p.depth_ratio = fmax(2, log(RIPPLE_MARGIN * size / p.target) / (2 * PI));
    return p;
}

static drift_code add_pole(builder *p, placed_pole placed, drift_error *error) {
    if (!RESERVE(p->poles, p->capacity, p->count + 1)) return NO_MEMORY(error);
    p->poles[p->count++] = placed;
    return DRIFT_OK;
}

static source source_of_slit(const slit *s, const body *placed) {
    cplx ends[2] = {s->ends[0], s->ends[1]};
    for (int k = 0; k < 2 && placed; k++) ends[k] = body_place(placed, ends[k]);
    return (source){SOURCE_SLIT, {ends[0], ends[1]}, (ends[0] - ends[1]) / 2, .terms = SLIT_TERMS};
}

/* ---- The spans' poles */

/* The greatest depth up to `wanted` at which a pole is clear of the walls. `slant` is the sine of the angle
 * between the wall and the direction. */
static double depth_behind(const curve *c, cplx z, cplx inwards, double slant, double wanted) {
    double depth = fmin(wanted, c->bound.radius);
    for (int i = 0; i < 200 && -curve_clearance(c, z + depth * inwards, NULL) < CLEAR_DEPTH * slant * depth;
         i++)
        depth *= 0.85;
    return depth;
}

/* Places the span's pole behind its middle, or if the body is too thin there, beyond the nearest slit.
 * Returns its depth, in lengths of the span. */
static double place_pole(const builder *p, const span *s, placed_pole *placed) {
    double length = s->to - s->from, wanted = p->depth_ratio * length, best = 0.5;
    cplx inwards, z = curve_point(p->curve, s->from + length / 2, &inwards);
    double depth = depth_behind(p->curve, z, inwards, 1, wanted), reached = depth / length;
    *placed = (placed_pole){0, z + depth * inwards};
    if (depth > 0.7 * wanted) return reached;
    for (int k = 0; k < p->skeleton->slit_count; k++) {
        source own = source_of_slit(&p->skeleton->slits[k], NULL);
        cplx root, x = source_variable(&own, z, 0, &root), step = -x / root * inwards * wanted;
        double part = (1 - cabs(x)) / cabs(step); /* of the step, that takes it to the slit */
        if (part >= best || cabs(x + step) <= 1 || cabs(x) < 0.5) continue;
        best = part;
        *placed = (placed_pole){k + 1, x + step};
        reached = p->depth_ratio;
    }
    return reached;
}

/* ---- Spans */

/* Halves each span whose misfit is above the threshold. */
static drift_code split_spans(basis *b, double threshold, drift_error *error) {
    double shortest = SHORTEST_SPAN * b->body.element->curve.length;
    span *old = b->spans, *next = calloc(2 * b->span_count + 1, sizeof *next);
    if (!next) return NO_MEMORY(error);
    b->spans = next;
    for (const span *s = old; s < old + b->span_count; s++) {
        bool split = s->misfit > threshold && s->to - s->from > shortest;
        double middle = split ? (s->from + s->to) / 2 : s->to;
        *next++ = (span){s->from, middle, 0};
        if (split) *next++ = (span){middle, s->to, 0};
    }
    free(old);
    b->span_count = (size_t)(next - b->spans);
    return DRIFT_OK;
}

static bool ends_at_corner(const builder *p, const span *s) {
    for (int k = 0; k < p->skeleton->corner_count; k++) {
        double place = p->skeleton->corners[k].place;
        if (place == s->from || place == s->to || place + p->curve->length == s->to) return true;
    }
    return false;
}

static bool is_too_long_at_first(const builder *p, const span *s) {
    placed_pole unused;
    cplx normals[2];
    for (int k = 0; k < 2; k++)
        curve_point(p->curve, s->from + (s->to - s->from) * (k ? 1 - 1e-6 : 1e-6), &normals[k]);
    return norm(normals[1] - normals[0]) > WIDEST_BEND * WIDEST_BEND ||
           (place_pole(p, s, &unused) < SHALLOWEST && !ends_at_corner(p, s));
}

/* Splits spans until none is much longer than a neighbour, and at first until each one's pole is deep enough.
 */
static drift_code balance_spans(const builder *p, bool first, drift_error *error) {
    basis *b = p->basis; /* a span's misfit is here 1 if it is to be split, and else 0 */
    for (size_t n = 0; n < b->span_count && b->span_count < MAX_POLES / (first ? 4 : 1);) {
        n = b->span_count;
        for (size_t i = 0; i < n; i++) {
            span *s = &b->spans[i];
            const span *before = &b->spans[(i + n - 1) % n], *after = &b->spans[(i + 1) % n];
            s->misfit =
                s->to - s->from > GRADING * fmin(before->to - before->from, after->to - after->from) ||
                (first && is_too_long_at_first(p, s));
        }
        TRY(split_spans(b, 0.5, error));
    }
    return DRIFT_OK;
}

drift_code outline_basis_allocate(basis *b, size_t spans, drift_error *error) {
    size_t corners = (size_t)b->body.element->skeleton.corner_count;
    b->spans = calloc(spans, sizeof *b->spans);
    b->corner_strictness = calloc(2 * corners + 1, sizeof *b->corner_strictness);
    if (!b->spans || !b->corner_strictness) return NO_MEMORY(error);
    b->corner_misfits = b->corner_strictness + corners;
    return DRIFT_OK;
}

/* Each side between corners is cut evenly. With very many corners, the spans take no notice of them. */
static drift_code first_spans(const builder *p, drift_error *error) {
    basis *b = p->basis;
    const skeleton *k = p->skeleton;
    TRY(outline_basis_allocate(b, FIRST_SPANS + (size_t)p->ladders + 1, error));
    double start = p->ladders ? k->corners[0].place : 0, from = start;
    for (int i = 1; i <= p->ladders || i == 1; i++) {
        double to = i < p->ladders ? k->corners[i].place : start + p->curve->length;
        int parts = (int)fmax(1, ceil(FIRST_SPANS * (to - from) / p->curve->length - 1e-6));
        for (int j = 0; j < parts; j++)
            b->spans[b->span_count++] = (span){from + (to - from) * j / parts,
                                               j + 1 < parts ? from + (to - from) * (j + 1) / parts : to, 0};
        from = to;
    }
    for (int i = 0; i < k->corner_count; i++) b->corner_strictness[i] = 1;
    return balance_spans(p, true, error);
}

static span *span_at(const builder *p, double place) {
    const basis *b = p->basis;
    place -= p->curve->length * floor((place - b->spans[0].from) / p->curve->length);
    int low = 0;
    for (int high = (int)b->span_count; high - low > 1;) {
        int middle = (low + high) / 2;
        *(b->spans[middle].from <= place ? &low : &high) = middle;
    }
    return &b->spans[low];
}

static drift_code add_point(const builder *p, wall_points *list, double place, double length, double *misfit,
                            drift_error *error) {
    const body *placed = &p->basis->body;
    cplx w = body_place(placed, curve_point(p->curve, place, NULL));
    return wall_points_add(list, (wall_point){w, length * cabs(placed->factor), .misfit = misfit}, error);
}

/* The spline is least smooth at the file's own points, so those are checked too. */
static drift_code add_span_points(const builder *p, drift_error *error) {
    basis *b = p->basis;
    for (span *s = b->spans; s < b->spans + b->span_count; s++) {
        double step = (s->to - s->from) / POINTS_PER_SPAN;
        for (int j = 0; j < POINTS_PER_SPAN; j++) {
            TRY(add_point(p, &b->fitted, s->from + (j + 0.25) * step, step, NULL, error));
            TRY(add_point(p, &b->checked, s->from + (j + 0.75) * step, step, &s->misfit, error));
        }
    }
    for (const segment *g = p->curve->segments; g < p->curve->segments + p->curve->count; g++)
        TRY(add_point(p, &b->checked, g->start, 0, &span_at(p, g->start)->misfit, error));
    return DRIFT_OK;
}

/* ---- Corners */

/* Points on both sides of a corner, at distances from `outer` down to `inner`. */
static drift_code add_rung_points(const builder *p, int index, double outer, double inner,
                                  drift_error *error) {
    const corner *tip = &p->skeleton->corners[index];
    basis *b = p->basis;
    for (int j = 0; j < 2 * POINTS_PER_RUNG; j++) {
        double r = outer * pow(inner / outer, j / (2.0 * POINTS_PER_RUNG));
        for (int side = 0; side < 2; side++) {
            double place = tip->place + (side ? r : -r);
            if (r < p->nearest || r > tip->sides[side] / 2) continue;
            span *s = span_at(p, place);
            double *misfit = r < CORNER_ZONE * (s->to - s->from) ? &b->corner_misfits[index] : &s->misfit;
            TRY(add_point(p, j % 2 ? &b->checked : &b->fitted, place, 0, misfit, error));
        }
    }
    return DRIFT_OK;
}

/* At a distance r from a corner W goes like r^alpha, with alpha = pi / (pi + turn). Poles whose distances are
 * a factor exp(step) apart, on a line at an angle phi to the walls, leave exp(-2 pi phi / step) of that. On a
 * slit of length l the variable is x - 1 = 2 sqrt(r / l), which halves the fluid's angle. This adds the
 * ladder's poles, and the wall points beside them. */
static drift_code add_ladder(builder *p, int index, drift_error *error) {
    const corner *tip = &p->skeleton->corners[index];
    bool on_slit = tip->slit >= 0;
    const slit *s = &p->skeleton->slits[on_slit ? tip->slit : 0];
    double alpha = PI / (PI + tip->turn), power = on_slit ? 2 : 1, phi = PI - (PI + tip->turn) / (2 * power);
    double length = cabs(s->ends[1] - s->ends[0]), target = p->target / p->basis->corner_strictness[index];
    double r = on_slit ? length * TOP_OF_LADDER * TOP_OF_LADDER / 4
                       : depth_behind(p->curve, tip->point, tip->inwards, sin(fmin(phi, PI / 2)),
                                      fmin(tip->sides[0], tip->sides[1]));
    double reach = on_slit ? p->curve->bound.radius : r, strength = on_slit ? 1 : fmin(1, fabs(alpha - 1));
    for (int beyond = 0; beyond < 2 && r > p->nearest;) { /* the points go on a little beyond the last pole */
        double efolds = log(strength * reach * pow(r / reach, alpha) / target);
        double inner = r * exp(-power * fmin(WIDEST_RUNG, 2 * PI * phi / fmax(efolds + 1, 1)));
        beyond += efolds < 0;
        cplx at = on_slit ? 1 + 2 * sqrt(r / length) : tip->point + r * tip->inwards;
        if (!beyond) TRY(add_pole(p, (placed_pole){tip->slit + 1, at}, error));
        TRY(add_rung_points(p, index, r, inner, error));
        r = inner;
    }
    cplx w = body_place(&p->basis->body, tip->point);
    return wall_points_add(&p->basis->fitted, (wall_point){w, .pinned = tip->turn < 0}, error);
}

/* ---- The whole */

/* If the corners want too many poles, all of them get fewer. */
static drift_code place_poles_and_points(builder *p, drift_error *error) {
    basis *b = p->basis;
    for (;; p->target *= 4) {
        p->count = b->fitted.count = b->checked.count = 0;
        TRY(add_span_points(p, error));
        for (int k = 0; k < p->ladders; k++) TRY(add_ladder(p, k, error));
        if (p->count <= MAX_POLES) break;
    }
    for (const span *s = b->spans; s < b->spans + b->span_count; s++) {
        placed_pole placed;
        place_pole(p, s, &placed);
        TRY(add_pole(p, placed, error));
    }
    return DRIFT_OK;
}

static drift_code make_sources(const builder *p, drift_error *error) {
    basis *b = p->basis;
    int slits = p->skeleton->slit_count;
    TRY(basis_allocate(b, 1 + slits, p->count + SLIT_TERMS * (size_t)slits, error));
    cplx *at = b->poles;
    for (int k = 0; k <= slits; k++) {
        source *s = &b->sources[k];
        *s = k ? source_of_slit(&p->skeleton->slits[k - 1], &b->body) : (source){.kind = SOURCE_PLAIN};
        s->at = at;
        for (const placed_pole *placed = p->poles; placed < p->poles + p->count; placed++)
            if (placed->source == k) at[s->fractions++] = k ? placed->at : body_place(&b->body, placed->at);
        at += s->fractions;
    }
    return DRIFT_OK;
}

drift_code outline_basis_build(basis *b, drift_error *error) {
    builder p = builder_for(b);
    drift_code code = b->spans ? DRIFT_OK : first_spans(&p, error);
    if (!code) code = place_poles_and_points(&p, error);
    if (!code) code = make_sources(&p, error);
    for (size_t i = 0; i < b->pin_count && !code; i++)
        code = wall_points_add(&b->fitted, (wall_point){b->pins[i], .pinned = true}, error);
    free(p.poles);
    return code;
}

/* The speed of the flow along the wall. */
static double slip(const builder *p, solved_body earlier, double place) {
    const body *b = &p->basis->body;
    cplx inwards, potential, velocity, w = body_place(b, curve_point(p->curve, place, &inwards));
    superposition_near_body(earlier.solution, earlier.index, true,
                            &(point_sums){1, 0, &w, &potential, &velocity});
    return cimag((velocity - 1) * inwards * b->factor); /* the stream adds -1 to W' */
}

drift_code outline_basis_pin(basis *b, solved_body earlier, drift_error *error) {
    b->pin_count = 0;
    builder p = builder_for(b);
    double from = (b->spans[0].from + b->spans[0].to) / 2;
    bool forwards = slip(&p, earlier, from) > 0;
    for (size_t i = 1; i <= b->span_count; i++) {
        const span *s = &b->spans[i % b->span_count];
        double to = (s->from + s->to) / 2 + (i == b->span_count ? p.curve->length : 0), high = to;
        bool turns = (slip(&p, earlier, to) > 0) != forwards;
        while (turns && high - from > p.nearest)
            *((slip(&p, earlier, (from + high) / 2) > 0) == forwards ? &from : &high) = (from + high) / 2;
        if (turns && !RESERVE(b->pins, b->pin_capacity, b->pin_count + 1)) return NO_MEMORY(error);
        if (turns) b->pins[b->pin_count++] = body_place(&b->body, curve_point(p.curve, from, NULL));
        forwards ^= turns;
        from = to;
    }
    return DRIFT_OK;
}

static void keep_worst(wall_ripple worst[WORST_RIPPLES], wall_ripple found) {
    for (wall_ripple *kept = worst; kept < worst + WORST_RIPPLES; kept++) {
        if (found.time_error * sqrt(found.offset) <= kept->time_error * sqrt(kept->offset)) continue;
        wall_ripple lesser = *kept;
        *kept = found;
        found = lesser;
    }
}

void outline_basis_add_ripples(basis *b, solved_body field, wall_ripple worst[WORST_RIPPLES]) {
    builder p = builder_for(b);
    double unit = cabs(b->body.factor);
    const span *before = &b->spans[b->span_count - 1];
    double slip_before = slip(&p, field, (before->from + before->to) / 2) / unit;
    for (const span *s = b->spans; s < b->spans + b->span_count; before = s++) {
        double slip_here = slip(&p, field, (s->from + s->to) / 2) / unit;
        if ((slip_here > 0) != (slip_before > 0)) {
            double length = unit * (s->to - s->from + before->to - before->from) / 2, k = 2 * PI / length;
            double strain = fabs(slip_here - slip_before) / length;
            double relative = fmax(s->misfit, before->misfit) * b->target * k * k / strain;
            keep_worst(worst, (wall_ripple){relative, relative / strain, strain / (k * k)});
        }
        slip_before = slip_here;
    }
}

static size_t spans_above(const basis *b, double threshold) {
    size_t count = 0;
    for (const span *s = b->spans; s < b->spans + b->span_count; s++) count += s->misfit > threshold;
    return count;
}

drift_code outline_basis_refine(basis *b, double threshold, bool *changed, drift_error *error) {
    builder p = builder_for(b);
    if (!(*changed = b->size < MAX_POLES)) return DRIFT_OK;
    for (int k = 0; k < p.skeleton->corner_count; k++)
        if (b->corner_misfits[k] > threshold) b->corner_strictness[k] *= STRICTNESS_STEP;
    while (b->size + spans_above(b, threshold) > MAX_POLES && threshold < DBL_MAX) threshold *= 2;
    TRY(split_spans(b, threshold, error));
    return balance_spans(&p, false, error);
}
