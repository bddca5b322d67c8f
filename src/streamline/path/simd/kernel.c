/* The drift along half paths, in vector lanes. A lane whose half path ends takes the next one that is
 * waiting.
 *
 * With (u, v) the laboratory velocity, each step of step.h adds the integral of u^2 + v^2 to xi;
 * request.h says why that is the paper's drift. Before each step the particle is put back on its streamline,
 * so what remains of an error in its place is along the path. Such an error of ds skips a time ds / |W'|, and
 * so costs ds (u^2 + v^2) / |W'| in drift. The steps are sized for that cost. */
#include "streamline/path/simd/kernel.h"

#include "streamline/path/simd/step.h"
#include "streamline/path/simd/tail_lanes.h"
#include "streamline/path/tail.h"

#include <string.h>

#define QUOTE(name) #name
#define TEXT(name) QUOTE(name)

#define MAX_STEPS(bodies) (20000 + 400.0 * (bodies))

/* WIDTH particles. Every member is a vector, so that one lane can be moved to another group. */
typedef struct {
    cvec w, rest;
    vec wall, offset, direction, tolerance, noise; /* as in plain_half */
    vec xi;                                        /* the integral so far of u^2 + v^2 */
    vec min_xi; /* a step may err by tolerance (xi + min_xi); 0 until the first step sets it */
    vec step_errors, error, steps;
    vec step_size; /* |h| over the distance to the nearest focus */
    mask busy;     /* the lane has a half path */
    mask moved;    /* the particle is at a new place: its last step was not rejected */
} particles;

typedef struct {
    particles now;
    plain_half *halves[WIDTH]; /* NULL in an idle lane */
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
    plain_half *next, *end; /* those that are waiting */
} work;

/* ---- Starting and ending half paths */

/* Gives lane i the next half path. If there is none, the lane rests at a point of open water, where it does
 * no harm. */
static void refill(work *job, group *g, int i) {
    particles *p = &g->now;
    plain_half *half = job->next < job->end ? job->next++ : NULL;
    g->busy_count += (half != NULL) - (g->halves[i] != NULL);
    g->halves[i] = half;
    p->busy[i] = p->moved[i] = half ? -1 : 0;
    set_lane(&p->w, i, half ? half->place.w : 8 * job->flow->shape.extent);
    set_lane(&p->rest, i, half ? half->place.rest : 0);
    p->direction[i] = half ? half->direction : 0;
    p->wall[i] = half ? half->wall : 0;
    p->offset[i] = half ? half->offset : 0;
    p->tolerance[i] = half ? half->tolerance : 1;
    p->noise[i] = half ? half->noise : 0;
    p->min_xi[i] = p->xi[i] = p->step_errors[i] = p->error[i] = p->steps[i] = 0;
    p->step_size[i] = FIRST_STEP;
}

static void finish_lane(work *job, group *g, int i, bool failed) {
    const particles *p = &g->now;
    plain_half *half = g->halves[i];
    half->failed = failed;
    half->evaluations = (int64_t)p->steps[i] * STAGES + 1;
    half->step_errors = p->step_errors[i];
    half->error = p->error[i];
    half->place = (frame_point){lane(p->w, i), lane(p->rest, i)};
    half->xi = p->xi[i];
    refill(job, g, i);
}

/* Which lanes may leave the rest of their path to its tail. */
INLINE mask far_enough(const work *job, const group *g) {
    const particles *p = &g->now;
    const arrangement *a = &job->flow->shape;
    vec outwards = -p->direction * (p->w.re * creal(a->turn) + p->w.im * cimag(a->turn));
    vec sideways = absolute(p->w.im * creal(a->turn) - p->w.re * cimag(a->turn));
    vec speed2 = vnorm(g->step.lab_velocity[0]);
    vec to_come = outwards * speed2; /* a bound on the tail */
    vec in_tolerances = to_come / (p->tolerance * (p->xi + p->min_xi));
    vec relative = tail_expected_error(outwards, a->extent + sideways, a->extent * a->extent / vnorm(p->w));
    return (mask)(outwards > TAIL_CLEARANCE * vmax(sideways, splat(a->extent))) &
           (mask)(in_tolerances * in_tolerances * relative * relative < TAIL_SHARE_SQUARED);
}

/* Ends the half paths that are far enough, or astray, or too long. A lane that is refilled sits out this
 * step. */
INLINE void finish_ended(work *job, group *g) {
    mask sound = (mask)(g->correction2 < ASTRAY * ASTRAY * g->distance * g->distance) &
                 (mask)(g->now.steps < MAX_STEPS(job->flow->shape.count));
    mask ending = g->now.busy & (far_enough(job, g) | ~sound);
    if (!any(ending)) return;
    for (int i = 0; i < WIDTH; i++)
        if (ending[i]) finish_lane(job, g, i, !sound[i]);
    g->step.h = pick(ending, splat(0), g->step.h);
}

/* ---- One step */

/* rest + h conj(velocity + part stream), where `velocity` is a sum of stages whose weights add up to `part`.
 */
INLINE cvec advance(const double_field *field, cvec rest, vec h, cvec velocity, double part) {
    cvec stream = spread(field->stream);
    return (cvec){add_product(rest.re, h, add_product(velocity.re, splat(part), stream.re)),
                  subtract_product(rest.im, h, add_product(velocity.im, splat(part), stream.im))};
}

/* Evaluates all stages but the first, for n vectors of particles. */
INLINE void take_stages(const double_field *field, int n, group *const *groups) {
    cvec w[GROUPS], rest[GROUPS], at[GROUPS], velocity[GROUPS];
    stages *steps[GROUPS];
    EACH(j, n) {
        w[j] = groups[j]->now.w;
        at[j] = rest[j] = groups[j]->now.rest;
        steps[j] = &groups[j]->step;
    }
    for (int stage = 1; stage < STAGES; stage++) {
#pragma GCC unroll 12
        for (int known = 1; known < STAGES; known++) { /* so that the compiler knows the coefficients */
            if (known != stage) continue;
            EACH(j, n)
            at[j] =
                advance(field, rest[j], steps[j]->h, combine(steps[j], dop_a[known], known), dop_c[known]);
        }
        field_lanes(field, n, w, at, velocity, NULL);
        EACH(j, n) steps[j]->lab_velocity[stage] = velocity[j];
    }
}

/* Newton's step across the flow is i (height - target) / W'. */
INLINE void return_to_streamline(group *g, vec height_residual, cvec dW_dw, vec frame_speed2, vec slowness2) {
    particles *p = &g->now;
    vec factor = pick(p->busy, height_residual * slowness2, splat(0));
    move_to(&p->w, &p->rest, plus(p->rest, (cvec){factor * dW_dw.im, factor * dW_dw.re}));
    g->correction2 = factor * factor * frame_speed2;
}

/* Takes the field at the particles as the first stage, and sizes the step. Slowness is 1 / |W'|. */
INLINE void begin_step(const work *job, group *g, cvec lab_velocity, cvec lab_potential) {
    particles *p = &g->now;
    cvec dW_dw = {lab_velocity.re + creal(job->field->stream), lab_velocity.im + cimag(job->field->stream)};
    vec frame_speed2 = vnorm(dW_dw), slowness2 = 1 / frame_speed2, slowness = rough_sqrt(slowness2);
    vec lab_speed2 = vnorm(lab_velocity);
    g->step.lab_velocity[0] = lab_velocity;
    g->distance = distance_to_foci(&job->flow->scales, job->field, p->w);
    vec height_residual = (stream_height(job->field, p->w) - p->wall) +
                          (stream_height(job->field, p->rest) - lab_potential.im - p->offset);
    return_to_streamline(g, height_residual, dW_dw, frame_speed2, slowness2);

    /* Half of a distant path's drift is about (u^2 + v^2) times half its distance, at the start. */
    p->min_xi = pick((mask)(p->min_xi == 0), 0.5 * lab_speed2 * g->distance + SMALLEST_XI, p->min_xi);

    /* |h W'| <= LONGEST_STEP distance, so a slow particle may take a long step in time. */
    p->step_size = vmin(p->step_size, LONGEST_STEP * slowness);
    g->step.h = p->direction * p->step_size * g->distance;

    /* An error e in the height displaces the particle by e / |W'|. */
    g->place_cost = lab_speed2 * slowness;
    g->noise_cost = MARGIN_NOISE * p->noise * lab_speed2 * slowness2;
    p->error += pick(p->moved, g->noise_cost, splat(0));
}

/* Judges the step, takes it in the lanes where it is good, and sizes the next. */
INLINE void end_step(const work *job, group *g) {
    particles *p = &g->now;
    stage_sums speed2 = sum_speed_squared(g->step.lab_velocity);

    /* Errors are in units of what is allowed, so that their squares stay in range. Those of the integral and
     * of the particle's place are added as squares. */
    vec duration = absolute(g->step.h), allowed = p->tolerance * (p->xi + p->min_xi) + g->noise_cost;
    vec xi_weight = duration / allowed;
    vec place_weight = vmax(g->place_cost * xi_weight, MIN_PLACE_WEIGHT * p->step_size);
    vec fifth = speed2.fifth * xi_weight, third = speed2.third * xi_weight;
    vec error2 =
        error_squared(fifth * fifth + place_weight * place_weight * vnorm(combine(&g->step, dop_e5, STAGES)),
                      third * third + place_weight * place_weight * vnorm(combine(&g->step, dop_e3, STAGES)));

    mask tried = (mask)(duration > 0), good = tried & (mask)(error2 <= 1);
    cvec displacement = advance(job->field, p->rest, g->step.h, combine(&g->step, dop_b, STAGES), 1);
    move_to(&p->w, &p->rest, pick_complex(good, displacement, p->rest));
    p->xi += pick(good, duration * speed2.mean, splat(0));
    p->step_errors += pick(good, allowed * rough_sqrt(error2), splat(0));
    p->steps += pick(tried, splat(1), splat(0));
    p->moved = good | (p->moved & ~tried);
    p->step_size *= pick(tried, step_change(error2), splat(1));
}

/* For n groups at once. n is a constant at each call, so that the loops over it are unrolled. */
INLINE void take_step(work *job, int n, group *const *groups) {
    cvec w[GROUPS], rest[GROUPS], lab_velocity[GROUPS], lab_potential[GROUPS];
    EACH(j, n) {
        w[j] = groups[j]->now.w;
        rest[j] = groups[j]->now.rest;
    }
    field_lanes(job->field, n, w, rest, lab_velocity, lab_potential);
    for (int j = 0; j < n; j++) begin_step(job, groups[j], lab_velocity[j], lab_potential[j]);
    for (int j = 0; j < n; j++) finish_ended(job, groups[j]);
    take_stages(job->field, n, groups);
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
        refill(job, from, i); /* which leaves the lane idle, since none is waiting */
    }
    return n;
}

static void add_tails(const flow *f, const double_field *field, plain_half *halves, size_t count) {
    tail_queue queue = {.field = field};
    for (plain_half *half = halves; half < halves + count; half++) {
        if (half->failed) continue;
        double height = half->wall + half->offset;
        tail_queue_add(&queue, (tail_request){half->place.w, height, f->shape.extent + fabs(height),
                                              &half->xi, &half->error});
        half->evaluations += TAIL_EVALUATIONS;
    }
    tail_queue_flush(&queue);
}

_Static_assert(GROUPS == 3, "run has a case for each number of busy groups");

static bool run(const flow *f, const double_field *field, plain_half *halves, size_t count) {
    work job = {f, field, halves, halves + count};
    unsigned steps_between_watches =
        field->form == FORM_RATIONAL ? 1024 : 8; /* the other forms may be slow */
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
    add_tails(f, field, halves, count);
    return true;
}

const kernel KERNEL_NAME(kernel) = {TEXT(KERNEL),
                                    run,
                                    KERNEL_NAME(potential_run),
                                    KERNEL_NAME(half_paths_run),
                                    KERNEL_NAME(field_sample),
                                    KERNEL_NAME(points_sample),
                                    KERNEL_NAME(stretch_sample),
                                    KERNEL_NAME(window_integrate)};
