/* The drift along half paths, in vector lanes. A lane whose half path ends takes the next one that is
 * waiting.
 *
 * Each step, of stepping.h, adds the integral of u^2 + v^2 to xi. Before it the particle is put back on its
 * streamline, so what remains of an error in its place is along the path. Such an error of ds skips a time
 * ds / |W'|, and so costs ds (u^2 + v^2) / |W'| in drift. The steps are sized for that cost. */
#include "path/kernel.h"

#include "path/stepping.h"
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

/* A half path's error estimate has three parts, whose factors are fitted to the drifts of random pairs and
 * guarded by tests/measure/test_estimate.c and tests/path/test_path.c: */
#define STEPS_FACTOR 0.2 /* on the steps' own estimates, which are of a lower order than the method */
#define NOISE_FACTOR 0.2 /* on the drift that a step could lose to the noise in the height */
#define TAIL_FACTOR 0.5  /* on one step's tolerance, for the tail */
#define TAIL_SHARE_SQUARED                                                           \
    0.2 /* a path ends when its tail's error is the root of this, in such tolerances \
         */

/* Where the drift allows any step, the error in place is still kept below 1 / this of the distance to a
 * focus. */
#define LEAST_PLACE_WEIGHT 1e6
#define SMALLEST_XI 1e-290 /* so that the error allowed is never 0 */
#define MOST_STEPS 20000
#define MOST_RECORDED_STEPS (20 * MOST_STEPS)

/* WIDTH particles. Every member is a vector, so that one lane can be moved to another group. */
typedef struct {
    cvec w;
    vec target, direction, tolerance, noise; /* as in half_path */
    vec xi, shift;                           /* the integrals so far of u^2 + v^2 and of u */
    vec least_xi;     /* a step may err by tolerance (xi + least_xi); 0 until the first step sets it */
    vec shift_weight; /* what an error in place counts for in itself, when u is integrated or recorded */
    vec error, steps;
    vec step_size; /* |h| over the distance to the nearest focus */
    mask busy;     /* the lane has a half path */
    mask moved;    /* the particle is at a new place: its last step was not rejected */
} particles;

typedef struct {
    particles now;
    half_path *halves[WIDTH]; /* NULL in an idle lane */
    int busy_count;

    /* Of the step in hand: */
    stages step;
    vec distance;    /* to the nearest focus */
    vec correction2; /* the square of the move that put the particle back on its streamline */
    vec place_cost;  /* in drift, of a unit error in place */
    vec noise_cost;  /* in drift, of the noise in the height: no step need do better */
} group;

typedef struct {
    const flow *flow;
    const double_field *field;
    half_path *next, *end; /* those that are waiting */
    track *recording;
    double longest_step;
} work;

/* ---- Starting and ending half paths */

/* Gives lane i the next half path. If there is none, the lane rests in open water. */
static void refill(work *job, group *g, int i) {
    particles *p = &g->now;
    half_path *half = job->next < job->end ? job->next++ : NULL;
    g->busy_count += (half != NULL) - (g->halves[i] != NULL);
    g->halves[i] = half;
    p->busy[i] = p->moved[i] = half ? -1 : 0;
    p->w.re[i] = half ? creal(half->w) : 8 * job->flow->shape.extent;
    p->w.im[i] = half ? cimag(half->w) : 0;
    p->direction[i] = half ? half->direction : 0;
    p->target[i] = half ? half->target : 0;
    p->tolerance[i] = half ? half->tolerance : 1;
    p->noise[i] = half ? half->noise : 0;
    p->least_xi[i] = p->shift_weight[i] = half && half->integrand == INTEGRAND_U; /* an absolute tolerance */
    p->xi[i] = p->shift[i] = p->error[i] = p->steps[i] = 0;
    p->step_size[i] = FIRST_STEP;
}

/* A recorded path and the integral of u get the dipole's tail here. The others get theirs in add_tails. */
static void finish_lane(work *job, group *g, int i, bool failed) {
    const particles *p = &g->now;
    half_path *half = g->halves[i];
    cplx w = lane(p->w, i), velocity = lane(g->step.lab_velocity[0], i);
    half->failed = failed;
    half->evaluations = (int64_t)p->steps[i] * STAGES + 1;
    half->error = p->error[i] + TAIL_FACTOR * half->tolerance * (p->xi[i] + p->least_xi[i]);
    half->w = w;
    half->xi = p->xi[i];
    if (half->integrand == INTEGRAND_U)
        half->xi = half->direction * p->shift[i] + tail_of_u(w, velocity, half->direction);
    else if (job->recording && !failed)
        half->xi += tail_of_speed_squared(&job->flow->shape, w, velocity);
    refill(job, g, i);
}

/* Which lanes may leave the rest of their path to its tail. */
INLINE mask far_enough(const work *job, const group *g) {
    const particles *p = &g->now;
    const arrangement *a = &job->flow->shape;
    vec outwards = -p->direction * (p->w.re * creal(a->turn) + p->w.im * cimag(a->turn));
    vec sideways = absolute(p->w.im * creal(a->turn) - p->w.re * cimag(a->turn));
    vec speed2 = vnorm(g->step.lab_velocity[0]);
    vec to_come = outwards * (speed2 + p->shift_weight * rough_root(speed2, 1)); /* a bound on the tail */
    vec in_tolerances = to_come / (p->tolerance * (p->xi + p->least_xi));
    vec ratio = a->extent * a->extent / vnorm(p->w), by_quadrature = tail_lanes_error(ratio);
    vec relative2 = pick((mask)(p->shift_weight > 0), TAIL_ERROR_SQUARED(job->flow, ratio),
                         by_quadrature * by_quadrature);
    return (mask)(outwards > TAIL_CLEARANCE * most(sideways, splat(a->extent))) &
           (mask)(in_tolerances * in_tolerances * relative2 < TAIL_SHARE_SQUARED);
}

/* Ends the half paths that are far enough, or astray, or too long. A lane that is refilled sits out this
 * step. */
INLINE void finish_ended(work *job, group *g) {
    vec most_steps = splat(job->recording ? MOST_RECORDED_STEPS : MOST_STEPS);
    mask sound = (mask)(g->correction2 < ASTRAY * ASTRAY * g->distance * g->distance) &
                 (mask)(g->now.steps < most_steps);
    mask ending = g->now.busy & (far_enough(job, g) | ~sound);
    if (!any(ending)) return;
    for (int i = 0; i < WIDTH; i++)
        if (ending[i]) finish_lane(job, g, i, !sound[i]);
    g->step.h = pick(ending, splat(0), g->step.h);
}

/* The two halves share their start, which only the forward one records. */
static void record_knots(const work *job, const group *g) {
    const particles *p = &g->now;
    for (int i = 0; i < WIDTH; i++)
        if (p->moved[i] && (p->steps[i] > 0 || p->direction[i] > 0))
            track_add(job->recording, &job->flow->shape, lane(p->w, i), lane(g->step.lab_velocity[0], i),
                      p->shift[i]);
}

/* ---- One step */

/* Takes the field at the particles as the first stage, puts them back on their streamlines, and sizes the
 * step. */
INLINE void begin_step(const work *job, group *g, cvec lab_velocity, vec height) {
    particles *p = &g->now;
    g->step.lab_velocity[0] = lab_velocity;
    g->distance = distance_to_foci(&job->flow->traits, p->w);

    /* Newton's step across the flow is i (height - target) / W'. */
    cvec dW_dw = {lab_velocity.re + creal(job->field->stream), lab_velocity.im + cimag(job->field->stream)};
    vec frame_speed2 = vnorm(dW_dw), slowness2 = 1 / frame_speed2, speed2 = vnorm(lab_velocity);
    vec push = pick(p->busy, (height - p->target) * slowness2, splat(0));
    p->w.re += push * dW_dw.im;
    p->w.im += push * dW_dw.re;
    g->correction2 = push * push * frame_speed2;

    /* Half of a distant path's drift is about (u^2 + v^2) times half its distance, at the start. Its loop is
     * larger than that by 1 / its speed, and a recording is to be right relative to the loop. */
    mask first = (mask)(p->least_xi == 0);
    p->least_xi = pick(first, 0.5 * speed2 * g->distance + SMALLEST_XI, p->least_xi);
    if (job->recording) p->shift_weight = pick(first, rough_root(speed2, 1), p->shift_weight);

    /* A slow particle may take a long step in time, unless its knots are wanted. */
    vec slowness = rough_root(slowness2, 1);
    p->step_size =
        least(p->step_size, job->longest_step * (job->recording ? least(slowness, splat(1)) : slowness));
    g->step.h = p->direction * p->step_size * g->distance;
    g->place_cost = speed2 * slowness + p->shift_weight;
    g->noise_cost = NOISE_FACTOR * p->noise * speed2 * slowness2;
    p->error += pick(p->moved, g->noise_cost, splat(0));
}

/* The step's mean of u^2 + v^2, and the method's two estimates of the error in that. */
typedef struct {
    vec mean, fifth, third;
} stage_sums;

INLINE stage_sums sum_speed_squared(const stages *step) {
    stage_sums sums = {{0}, {0}, {0}};
#pragma GCC unroll 12
    for (int j = 0; j < STAGES; j++) {
        if (dop_b[j] == 0) continue; /* and so are its weights in the estimates */
        vec speed2 = vnorm(step->lab_velocity[j]);
        sums.mean = plus(sums.mean, splat(dop_b[j]), speed2);
        sums.fifth = plus(sums.fifth, splat(dop_e5[j]), speed2);
        sums.third = plus(sums.third, splat(dop_e3[j]), speed2);
    }
    return sums;
}

/* Judges the step, takes it in the lanes where it is good, and sizes the next. */
INLINE void end_step(const work *job, group *g) {
    particles *p = &g->now;
    stage_sums speed2 = sum_speed_squared(&g->step);

    /* Errors are in units of what is allowed, so that their squares stay in range. Those of the integral and
     * of the particle's place are added as squares. */
    vec duration = absolute(g->step.h), allowed = p->tolerance * (p->xi + p->least_xi) + g->noise_cost;
    vec xi_weight = duration / allowed;
    vec place_weight = most(g->place_cost * xi_weight, LEAST_PLACE_WEIGHT * p->step_size);
    vec fifth = speed2.fifth * xi_weight, third = speed2.third * xi_weight;
    vec error2 =
        error_squared(fifth * fifth + place_weight * place_weight * vnorm(combine(&g->step, dop_e5, STAGES)),
                      third * third + place_weight * place_weight * vnorm(combine(&g->step, dop_e3, STAGES)));

    mask tried = (mask)(duration > 0), good = tried & (mask)(error2 <= 1);
    cvec velocity = combine(&g->step, dop_b, STAGES), w = advance(job->field, p->w, g->step.h, velocity, 1);
    cplx turn = job->flow->shape.turn;
    p->w = (cvec){pick(good, w.re, p->w.re), pick(good, w.im, p->w.im)};
    p->xi += pick(good, duration * speed2.mean, splat(0));
    p->shift += pick(good, g->step.h * (velocity.re * creal(turn) - velocity.im * cimag(turn)), splat(0));
    p->error += pick(good, STEPS_FACTOR * allowed * rough_root(error2, 1), splat(0));
    p->steps += pick(tried, splat(1), splat(0));
    p->moved = good | (p->moved & ~tried);
    p->step_size *= pick(tried, step_change(error2), splat(1));
}

/* For n groups at once. n is a constant at each call, so that the loops over it are unrolled. */
INLINE void take_step(work *job, int n, group *const *groups) {
    cvec w[GROUPS], lab_velocity[GROUPS], potential[GROUPS];
    const cvec *places[GROUPS];
    stages *steps[GROUPS];
    EACH(j, n) {
        w[j] = groups[j]->now.w;
        places[j] = &groups[j]->now.w;
        steps[j] = &groups[j]->step;
    }
    field_lanes(job->field, n, w, lab_velocity, potential);
    for (int j = 0; j < n; j++) begin_step(job, groups[j], lab_velocity[j], -potential[j].im);
    for (int j = 0; j < n && job->recording; j++) record_knots(job, groups[j]);
    for (int j = 0; j < n; j++) finish_ended(job, groups[j]);
    take_stages(job->field, n, places, steps);
    for (int j = 0; j < n; j++) end_step(job, groups[j]);
}

/* ---- All half paths */

static void move_lane(group *from, int i, group *to, int j) {
    for (size_t member = 0; member < sizeof(particles); member += sizeof(vec))
        memcpy((char *)&to->now + member + sizeof(double) * (size_t)j,
               (char *)&from->now + member + sizeof(double) * (size_t)i, sizeof(double));
    to->halves[j] = from->halves[i];
    to->busy_count++;
}

/* Lanes fall idle once no half paths are waiting. As soon as the emptiest of the n groups fits into the
 * others' idle lanes, it moves there. Returns how many groups are left. */
static int pack(work *job, group **groups, int n) {
    int total = 0, emptiest = 0;
    for (int k = 0; k < n; k++) {
        total += groups[k]->busy_count;
        if (groups[k]->busy_count <= groups[emptiest]->busy_count) emptiest = k;
    }
    if (total > (n - 1) * WIDTH) return n;
    group *from = groups[emptiest];
    groups[emptiest] = groups[--n];
    for (int i = 0, slot = 0; i < WIDTH; i++) {
        if (!from->halves[i]) continue;
        while (groups[slot / WIDTH]->halves[slot % WIDTH]) slot++;
        move_lane(from, i, groups[slot / WIDTH], slot % WIDTH);
        refill(job, from, i);
    }
    return n;
}

/* Adds the tails of tail_lanes.h, WIDTH at a time. */
static void add_tails(const double_field *field, half_path *halves, size_t count) {
    for (half_path *next = halves, *end = halves + count; next < end;) {
        half_path *taken[WIDTH];
        int n = 0;
        for (; next < end && n < WIDTH; next++)
            if (next->integrand == INTEGRAND_SPEED_SQUARED && !next->failed) taken[n++] = next;
        if (!n) return;
        cvec w = spread(taken[0]->w);
        vec height = splat(taken[0]->target);
        for (int i = 1; i < n; i++) {
            w.re[i] = creal(taken[i]->w);
            w.im[i] = cimag(taken[i]->w);
            height[i] = taken[i]->target;
        }
        vec tail = tail_lanes(field, w, height);
        for (int i = 0; i < n; i++) {
            taken[i]->xi += tail[i];
            taken[i]->evaluations += (TAIL_NEWTON_STEPS + 1) * TAIL_NODES + 1;
        }
    }
}

static bool run(const flow *f, const double_field *field, half_path *halves, size_t count, track *recording) {
    work job = {f, field, halves, halves + count, recording, recording ? TRACK_STRIDE : LONGEST_STEP};
    unsigned steps_between_watches = field->form == FORM_RATIONAL ? 1024 : 8; /* the others may be dear */
    group all[GROUPS] = {0};
    for (int k = 0; k < GROUPS; k++)
        for (int i = 0; i < WIDTH; i++) refill(&job, &all[k], i);
    for (unsigned steps = 1;; steps++) {
        group *busy[GROUPS];
        int n = 0;
        for (int k = 0; k < GROUPS; k++)
            if (all[k].busy_count) busy[n++] = &all[k];
        if (!n) break;
        n = pack(&job, busy, n);
        if (steps % steps_between_watches == 0 && watch_stop(f->watch)) return false;
        if (n == GROUPS)
            take_step(&job, GROUPS, busy);
        else if (n == 2)
            take_step(&job, 2, busy);
        else
            take_step(&job, 1, busy);
    }
    if (!recording) add_tails(field, halves, count);
    return true;
}

static void sample(const double_field *field, cplx w, cplx *lab_velocity, double *height) {
    cvec at = spread(w), velocity, potential;
    field_lanes(field, 1, &at, &velocity, &potential);
    *lab_velocity = lane(velocity, 0);
    *height = -potential.im[0];
}

const kernel SYMBOL(KERNEL) = {TEXT(KERNEL), run, sample};
