/* Half paths in vector lanes: DOP853 in physical time, with a step of its own in every lane. A lane that
 * ends takes the next leg. Nothing passes between lanes, so a result does not depend on its company.
 *
 * Before each step the particle is put back on its streamline. An error in position is then an error
 * along the path, which costs |W_lab'|^2 / |W'| in drift, and the steps are sized for that cost. */
#include "path/kernel.h"

#include "path/dop853.h"
#include "path/lanes.h"
#include "path/tail.h"
#include "path/tail_lanes.h"

#include <string.h>

#ifndef KERNEL
#define KERNEL baseline
#endif
#define JOIN(a, b) a##b
#define SYMBOL(name) JOIN(kernel_, name)
#define QUOTE(name) #name
#define TEXT(name) QUOTE(name)

#define LONGEST_STEP 0.6 /* of the distance to the nearest centre */
#define TRUE_SHARE 0.2   /* of the steps' estimates, which are of a lower order than the method */
#define MOST_STEPS 20000

typedef struct {
    cvec w; /* from here to `h`, what a lane takes with it if it is moved */
    vec target, direction, tolerance, noise;
    vec xi_scale;     /* the error allowed is tolerance (xi + xi_scale) */
    vec shift_weight; /* what an error in position counts for its own sake */
    vec xi, shift, error, steps;
    vec stride; /* the step, over the distance to the nearest centre */
    mask busy, moved;

    vec h, distance, cost, miss; /* of the step in hand */
    vec blur;                    /* what the noise in the height costs it in drift: no step need do better */
    cvec lab[STAGES];
    leg *legs[WIDTH];
    int busy_count;
} group;

typedef struct {
    const arrangement *shape;
    const quick *field;
    leg *next, *end;
    track *record;
    double longest;
} work;

static void refill(work *job, group *g, int i) {
    leg *l = job->next < job->end ? job->next++ : NULL;
    g->busy_count += (l != NULL) - (g->legs[i] != NULL);
    g->legs[i] = l;
    g->busy[i] = g->moved[i] = l ? -1 : 0;
    g->w.re[i] = l ? creal(l->w) : 8 * job->shape->extent; /* an idle lane rests in open water */
    g->w.im[i] = l ? cimag(l->w) : 0;
    g->direction[i] = l ? l->direction : 0;
    g->target[i] = l ? l->target : 0;
    g->tolerance[i] = l ? l->tolerance : 1;
    g->noise[i] = l ? l->noise : 0;
    g->xi_scale[i] = g->shift_weight[i] = l && l->literal;
    g->xi[i] = g->shift[i] = g->error[i] = g->steps[i] = 0;
    g->stride[i] = 0.07;
}

INLINE cplx lane(cvec v, int i) {
    return CMPLX(v.re[i], v.im[i]);
}

static void retire(work *job, group *g, int i, bool failed) {
    leg *l = g->legs[i];
    cplx w = lane(g->w, i), lab = lane(g->lab[0], i);
    l->failed = failed;
    l->evaluations = (int64_t)g->steps[i] * STAGES + 1;
    l->error = g->error[i] + 0.5 * l->tolerance * (g->xi[i] + g->xi_scale[i]);
    l->w = w;
    l->xi = l->literal ? l->direction * g->shift[i] + tail_literal(w, lab, l->direction) : g->xi[i];
    if (job->record && !l->literal && !failed) l->xi += tail_square(job->shape, w, lab);
    refill(job, g, i);
}

INLINE vec nearest_centre(const arrangement *a, cvec w) {
    vec nearest = splat(INFINITY);
    for (int k = 0; k < a->count; k++)
        nearest = least(vnorm((cvec){w.re - creal(a->places[k]), w.im - cimag(a->places[k])}), nearest);
    for (int i = 0; i < WIDTH; i++) nearest[i] = __builtin_sqrt(nearest[i]);
    return nearest;
}

/* The first stage: back on to the streamline, and the size of the step. */
INLINE void begin_step(const work *job, group *g, cvec lab, vec height) {
    g->lab[0] = lab;
    cvec slope = {lab.re + creal(job->field->stream), lab.im + cimag(job->field->stream)};
    vec slope2 = vnorm(slope), slowness2 = 1 / slope2, square = vnorm(lab);
    vec push = pick(g->busy, (height - g->target) * slowness2, splat(0));
    g->distance = nearest_centre(job->shape, g->w);
    g->w.re += push * slope.im;
    g->w.im += push * slope.re;
    g->miss = push * push * slope2;

    vec slowness = rough_root(slowness2, 1);
    mask fresh = (mask)(g->xi_scale == 0);
    g->xi_scale = pick(fresh, 0.5 * square * g->distance + 1e-290, g->xi_scale);
    if (job->record) g->shift_weight = pick(fresh, rough_root(square, 1), g->shift_weight);
    g->stride = least(g->stride, job->longest * (job->record ? least(slowness, splat(1)) : slowness));
    g->h = g->direction * g->stride * g->distance;
    g->cost = square * slowness + g->shift_weight;
    g->blur = 0.2 * g->noise * square * slowness2;
    g->error += pick(g->moved, g->blur, splat(0));
}

/* Which lanes may leave the rest to the tail. */
INLINE mask far_enough(const work *job, const group *g) {
    const arrangement *a = job->shape;
    vec out = -g->direction * (g->w.re * creal(a->turn) + g->w.im * cimag(a->turn));
    vec across = absolute(g->w.im * creal(a->turn) - g->w.re * cimag(a->turn)), square = vnorm(g->lab[0]);
    vec stake = out * (square + g->shift_weight * rough_root(square, 1));
    vec share = stake / (g->tolerance * (g->xi + g->xi_scale)), ratio = a->extent * a->extent / vnorm(g->w);
    vec error = tail_lanes_error(ratio);
    vec error2 = pick((mask)(g->shift_weight > 0), TAIL_ERROR_SQUARED(a, ratio), error * error);
    return (mask)(out > TAIL_CLEARANCE * most(across, splat(a->extent))) &
           (mask)(share * share * error2 < 0.2);
}

/* Records and retires. A lane that was refilled sits out this step. */
INLINE void attend(work *job, group *g) {
    for (int i = 0; job->record && i < WIDTH; i++)
        if (g->moved[i] && (g->steps[i] > 0 || g->direction[i] > 0))
            track_add(job->record, job->shape, lane(g->w, i), lane(g->lab[0], i), g->shift[i]);
    vec limit = splat(job->record ? 20 * MOST_STEPS : MOST_STEPS);
    mask sound = (mask)(g->miss < 1e-6 * g->distance * g->distance) & (mask)(g->steps < limit);
    mask ending = g->busy & (far_enough(job, g) | ~sound);
    if (!any(ending)) return;
    for (int i = 0; i < WIDTH; i++)
        if (ending[i]) retire(job, g, i, !sound[i]);
    g->h = pick(ending, splat(0), g->h);
}

/* Sums weights[j] lab[j] over the first `count` stages. */
INLINE cvec combine(const group *g, const double *weights, int count) {
    cvec sum = {weights[0] * g->lab[0].re, weights[0] * g->lab[0].im};
#pragma GCC unroll 12
    for (int j = 1; j < count; j++)
        if (weights[j] != 0)
            sum = (cvec){plus(sum.re, splat(weights[j]), g->lab[j].re),
                         plus(sum.im, splat(weights[j]), g->lab[j].im)};
    return sum;
}

/* The particle moves with conj(dW/dw). */
INLINE cvec advance(const work *job, const group *g, cvec lab, double part) {
    cvec stream = spread(job->field->stream);
    return (cvec){plus(g->w.re, g->h, plus(lab.re, splat(part), stream.re)),
                  minus(g->w.im, g->h, plus(lab.im, splat(part), stream.im))};
}

INLINE void end_step(const work *job, group *g) {
    vec gain = {0}, e5 = {0}, e3 = {0};
#pragma GCC unroll 12
    for (int j = 0; j < STAGES; j++) {
        if (dop_b[j] == 0) continue;
        vec square = vnorm(g->lab[j]);
        gain = plus(gain, splat(dop_b[j]), square);
        e5 = plus(e5, splat(dop_e5[j]), square);
        e3 = plus(e3, splat(dop_e3[j]), square);
    }
    /* Errors are in units of what is allowed, so that their squares stay in range. */
    vec span = absolute(g->h), allowed = g->tolerance * (g->xi + g->xi_scale) + g->blur,
        unit = span / allowed;
    vec cost = most(g->cost * unit, 1e6 * g->stride);
    e5 *= unit;
    e3 *= unit;
    vec fifth = e5 * e5 + cost * cost * vnorm(combine(g, dop_e5, STAGES));
    vec third = e3 * e3 + cost * cost * vnorm(combine(g, dop_e3, STAGES));
    vec error2 = fifth * fifth / (fifth + 0.01 * third + 1e-200);

    mask taking = (mask)(span > 0), good = taking & (mask)(error2 <= 1);
    cvec velocity = combine(g, dop_b, STAGES), w = advance(job, g, velocity, 1);
    cplx turn = job->shape->turn;
    g->w = (cvec){pick(good, w.re, g->w.re), pick(good, w.im, g->w.im)};
    g->xi += pick(good, span * gain, splat(0));
    g->shift += pick(good, g->h * (velocity.re * creal(turn) - velocity.im * cimag(turn)), splat(0));
    g->error += pick(good, TRUE_SHARE * allowed * rough_root(error2, 1), splat(0));
    g->steps += pick(taking, splat(1), splat(0));
    g->moved = good | (g->moved & ~taking);
    vec change = least(most(0.88 / rough_root(error2, 4), splat(0.2)), splat(1.2));
    g->stride *= pick(taking, change, splat(1));
}

INLINE void step(work *job, quick_kind kind, int n, group *const *live) {
    cvec w[GROUPS], lab[GROUPS], potential[GROUPS];
    EACH(j, n) w[j] = live[j]->w;
    field_lanes(job->field, kind, n, w, lab, potential);
    for (int j = 0; j < n; j++) begin_step(job, live[j], lab[j], -potential[j].im);
    for (int j = 0; j < n; j++) attend(job, live[j]);
    for (int stage = 1; stage < STAGES; stage++) {
#pragma GCC unroll 12
        for (int known = 1; known < STAGES; known++) { /* so that the compiler knows the coefficients */
            if (known != stage) continue;
            EACH(j, n) w[j] = advance(job, live[j], combine(live[j], dop_a[known], known), dop_c[known]);
        }
        field_lanes(job->field, kind, n, w, lab, NULL);
        EACH(j, n) live[j]->lab[stage] = lab[j];
    }
    for (int j = 0; j < n; j++) end_step(job, live[j]);
}

/* Once no legs are waiting, the emptiest group moves into the others' idle lanes as soon as it fits. */
static int pack(work *job, group **live, int n) {
    int total = 0, last = 0;
    for (int k = 0; k < n; k++) {
        total += live[k]->busy_count;
        if (live[k]->busy_count <= live[last]->busy_count) last = k;
    }
    if (total > (n - 1) * WIDTH) return n;
    group *from = live[last];
    live[last] = live[--n];
    for (int i = 0, slot = 0; i < WIDTH; i++) {
        if (!from->legs[i]) continue;
        while (live[slot / WIDTH]->legs[slot % WIDTH]) slot++;
        group *to = live[slot / WIDTH];
        for (size_t at = 0; at < offsetof(group, h); at += sizeof(vec))
            memcpy((char *)to + at + sizeof(double) * (size_t)(slot % WIDTH),
                   (char *)from + at + sizeof(double) * (size_t)i, sizeof(double));
        to->legs[slot % WIDTH] = from->legs[i];
        to->busy_count++;
        refill(job, from, i);
    }
    return n;
}

/* A recorded path and the integral of u have the dipole's tail instead. */
static void add_tails(const quick *q, leg *legs, size_t count) {
    for (leg *next = legs, *end = legs + count; next < end;) {
        leg *taken[WIDTH];
        int n = 0;
        for (; next < end && n < WIDTH; next++)
            if (!next->literal && !next->failed) taken[n++] = next;
        if (!n) return;
        cvec w = spread(taken[0]->w);
        vec height = splat(taken[0]->target);
        for (int i = 1; i < n; i++) {
            w.re[i] = creal(taken[i]->w);
            w.im[i] = cimag(taken[i]->w);
            height[i] = taken[i]->target;
        }
        vec tail = tail_lanes(q, w, height);
        for (int i = 0; i < n; i++) {
            taken[i]->xi += tail[i];
            taken[i]->evaluations += 3 * TAIL_NODES + 1;
        }
    }
}

static bool run(const flow *f, const quick *q, leg *legs, size_t count, track *record) {
    work job = {&f->shape, q, legs, legs + count, record, record ? TRACK_STRIDE : LONGEST_STEP};
    group groups[GROUPS] = {0};
    for (int k = 0; k < GROUPS; k++)
        for (int i = 0; i < WIDTH; i++) refill(&job, &groups[k], i);
    for (unsigned round = 1;; round++) {
        group *live[GROUPS];
        int n = 0;
        for (int k = 0; k < GROUPS; k++)
            if (groups[k].busy_count) live[n++] = &groups[k];
        if (!n) break;
        n = pack(&job, live, n);
        if (round % (q->kind == QUICK_RATIONAL ? 1024 : 8) == 0 && watch_stop(f->watch)) return false;
        if (n == GROUPS)
            step(&job, q->kind, GROUPS, live);
        else if (n == 2)
            step(&job, q->kind, 2, live);
        else
            step(&job, q->kind, 1, live);
    }
    if (!record) add_tails(q, legs, count);
    return true;
}

static void sample(const quick *q, cplx w, cplx *lab, double *height) {
    cvec at = spread(w), value, potential;
    field_lanes(q, q->kind, 1, &at, &value, &potential);
    *lab = lane(value, 0);
    *height = -potential.im[0];
}

const kernel SYMBOL(KERNEL) = {TEXT(KERNEL), run, sample};
