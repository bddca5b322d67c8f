/* Half paths in vector lanes. A lane whose half path ends takes the next one that is waiting. It is compiled
 * once for each instruction set. */
#include "streamline/path/simd/half_path.h"

#include "streamline/path/request.h"
#include "streamline/path/simd/lane_state.h"
#include "streamline/path/simd/tail_lanes.h"
#include "streamline/path/tail.h"

#define MAX_STEPS 400000
/* A half path ends when what is left is so many of a step's tolerances: of the way out of a throat, of a
 * shift, and of the moments of a passage. */
#define THROAT_TOLERANCES 0.05
#define SHIFT_TOLERANCES 0.1
#define MOMENT_TOLERANCES 0.3
/* At depth U in a strip, the rounding of w changes the flow by eps U. A step's tolerance is at least so many
 * of those. */
#define DEPTH_ROUNDINGS 20

typedef struct {
    const half_path_job *job;
    half_path *next, *end; /* those that are waiting */
    int groups;            /* of lanes in use: 1 or GROUPS */
} queue;

/* ---- Starting and ending half paths */

static void aim_lane(const half_path_job *job, const half_path *half, lane_state *g, int i) {
    const double_field *field = job->field;
    bool in_strip = field->form == FORM_STRIP;
    double offset =
        ldexp(half->offset, half->exponent + half->throat_exponent) + field->wall_rests[half->body];
    double own_wall = ldexp(field->wall_heights[half->body], half->throat_exponent);
    for (int k = 0; k < 2; k++) {
        g->wall_heights[k][i] = in_strip ? ldexp(field->wall_heights[k], half->throat_exponent) : own_wall;
        g->offsets[k][i] = offset + (own_wall - g->wall_heights[k][i]);
    }
    double depth = half->throat_exponent ? strip_depth(&field->strip, half->place.w) : 0;
    g->scales.unit[i] = 1;
    if (in_strip) strip_scale_lane(field, &g->scales, i, depth, half->throat_exponent * LN2);
    g->tolerance[i] = fmax(half->tolerance, DEPTH_ROUNDINGS * DBL_EPSILON * depth);
}

/* Gives lane i the next half path. If there is none, the lane rests in open water. */
static void refill(queue *waiting, lane_state *g, int i) {
    const half_path_job *job = waiting->job;
    half_path resting = {.place.w = 2.5 * job->flow->shape.extent, .tolerance = 1, .offset = 1};
    half_path *taken = g->halves[i] = waiting->next < waiting->end ? waiting->next++ : NULL;
    const half_path *half = taken ? taken : &resting;
    aim_lane(job, half, g, i);
    g->busy[i] = g->moved[i] = taken ? -1 : 0;
    g->in_throat[i] = half->throat_exponent ? -1 : 0;
    set_lane(&g->w, i, half->place.w);
    set_lane(&g->rest, i, half->place.rest);
    g->start2[i] = norm(half->place.w);
    g->direction[i] = half->direction;
    g->start_error[i] = half->start_error;
    g->time_left[i] = job->purpose == PURPOSE_TIMED ? half->duration : INFINITY;
    g->min_scale[i] = job->purpose == PURPOSE_U       ? 1
                      : job->purpose == PURPOSE_TIMED ? job->flow->shape.smallest_radius
                      : job->purpose == PURPOSE_DRIFT ? half->min_xi / 2
                                                      : 0;
    g->shift_weight[i] = job->purpose != PURPOSE_DRIFT;
    g->shift.re[i] = g->shift.im[i] = g->xi[i] = g->arc_length[i] = g->steps[i] = g->step_errors[i] =
        g->error[i] = g->time_error[i] = g->delay_error[i] = 0;
    g->step_size[i] = FIRST_STEP;
}

/* What a half path that has been cut off still has to come. A plain drift gets its tail later, in add_tails.
 */
static void add_rest(const half_path_job *job, const lane_state *g, int i, half_path *half) {
    cplx velocity = lane(g->start.lab_velocity, i);
    if (job->purpose == PURPOSE_U)
        half->xi = half->direction * creal(half->shift * conj(job->flow->shape.turn)) +
                   tail_of_u(half->place.w, velocity, half->direction);
    if (job->purpose == PURPOSE_DRIFT && job->recording)
        half->xi += tail_of_speed_squared(&job->flow->shape, half->place.w, velocity);
    half->error += g->cut_error[i];
    if (job->purpose != PURPOSE_TIMED) return;
    if (g->time_left[i] > 0) {
        half->error += g->delay_error[i];
        return;
    }
    /* A particle that is late is also out of place by no more than its speed in the frame times the delay. */
    double of_start =
        fabs(cimag(job->field->stream)) * sqrt(g->start2[i]); /* which only a turned frame rounds */
    double rounding = 2 * DBL_EPSILON * (half->duration + of_start);
    half->error += g->speed[i] * rounding + fmin(g->delay_error[i] + g->speed[i] * g->time_error[i],
                                                 g->time_error[i] / g->slowness[i]);
}

static void finish_lane(queue *waiting, lane_state *g, int i, bool failed) {
    half_path *half = g->halves[i];
    half->failed = failed;
    half->evaluations =
        (int64_t)g->steps[i] * (waiting->job->purpose == PURPOSE_PIECES ? DENSE_STAGES : STAGES) + 1;
    half->place = (frame_point){lane(g->w, i), lane(g->rest, i)};
    half->shift = lane(g->shift, i);
    half->xi = g->xi[i];
    half->arc_length = g->arc_length[i];
    half->step_errors = g->step_errors[i];
    half->error = g->error[i];
    if (!failed) add_rest(waiting->job, g, i, half);
    refill(waiting, g, i);
}

/* Which lanes have gone as far as their purpose needs. Sets their cut_error. */
INLINE mask have_arrived(const half_path_job *job, lane_state *g) {
    const arrangement *a = &job->flow->shape;
    vec outwards = -g->direction * (g->w.re * creal(a->turn) + g->w.im * cimag(a->turn));
    vec sideways = absolute(g->w.im * creal(a->turn) - g->w.re * cimag(a->turn)),
        allowed = allowed_error(job, g);
    mask far = (mask)(outwards > TAIL_CLEARANCE * vmax(sideways, splat(a->extent)));
    if (job->purpose == PURPOSE_TIMED) {
        mask on_time = (mask)(g->time_left <= 0);
        g->cut_error = pick(on_time, splat(0), TAIL_BOUND * g->speed * outwards);
        return on_time | (far & (mask)(g->cut_error < SHIFT_TOLERANCES * allowed));
    }
    if (job->purpose == PURPOSE_PIECES) {
        for (int i = 0; i < WIDTH; i++)
            if (far[i] && g->busy[i])
                g->cut_error[i] = pieces_cut_error(outwards[i], sideways[i], g->speed[i], g->xi[i],
                                                   g->arc_length[i], g->halves[i]->duration);
        return far & (mask)(g->cut_error < MOMENT_TOLERANCES * g->tolerance * g->arc_length);
    }
    /* A particle in a throat gains speed exponentially on its way out, by a factor e in its local length. */
    vec time_in_throat = g->distance * g->slowness;
    mask out_of_throat =
        (mask)(vnorm(g->w) >= g->start2) & (mask)(time_in_throat < THROAT_TOLERANCES * allowed);
    mask by_dipole = (mask)(g->shift_weight > 0);
    vec to_come = outwards * g->speed * (g->speed + g->shift_weight),
        ratio = a->extent * a->extent / vnorm(g->w);
    vec tail_error =
        to_come * pick(by_dipole, TAIL_BOUND * square_root(NEXT_MULTIPOLE_SQUARED(job->flow, ratio)),
                       tail_expected_error(outwards, a->extent + sideways, ratio));
    vec in_tolerances = tail_error / allowed;
    g->cut_error = pick(g->in_throat, time_in_throat, pick(by_dipole, tail_error, splat(0)));
    return (g->in_throat & out_of_throat) |
           (far & (mask)(in_tolerances * in_tolerances < TAIL_SHARE_SQUARED));
}

/* Ends the half paths that have arrived, or are astray, or too long. A lane that is refilled sits out this
 * step. */
INLINE void finish_ended(queue *waiting, lane_state *g) {
    vec longest_move = ASTRAY * g->distance + CLEARANCE * g->start.noise * g->slowness;
    mask on_course = (mask)(g->correction2 < longest_move * longest_move) | (mask)(g->steps == 0);
    mask sound = on_course & (mask)(g->steps < MAX_STEPS) & (mask)(g->step_size > DBL_EPSILON);
    mask ending = g->busy & (have_arrived(waiting->job, g) | ~sound);
    if (!any(ending)) return;
    for (int i = 0; i < WIDTH; i++)
        if (ending[i] && g->halves[i]) finish_lane(waiting, g, i, !sound[i]);
    g->step.h = pick(ending, splat(0), g->step.h);
}

/* The two halves of a path share their start, which only the forward one records. */
static void record_knots(const half_path_job *job, const lane_state *g) {
    const arrangement *a = &job->flow->shape;
    for (int i = 0; i < WIDTH; i++)
        if (g->moved[i] && (g->steps[i] > 0 || g->direction[i] > 0))
            trajectory_add(job->recording, a, lane(g->w, i), lane(g->start.lab_velocity, i),
                           creal(lane(g->shift, i) * conj(a->turn)));
}

/* ---- One step */

/* These two are not inlined, so that each form of field is compiled only a few times. */
static __attribute__((noinline)) void probe_starts(const queue *waiting, const cvec *w, const cvec *rest,
                                                   const strip_scales *const *scales, probe *found) {
    if (waiting->groups == GROUPS)
        probe_lanes(waiting->job->flow, waiting->job->field, GROUPS, w, rest, scales, true, found);
    else
        probe_lanes(waiting->job->flow, waiting->job->field, 1, w, rest, scales, true, found);
}

static __attribute__((noinline)) void probe_stages(const queue *waiting, const cvec *w, const cvec *rest,
                                                   const strip_scales *const *scales, probe *found) {
    if (waiting->groups == GROUPS)
        probe_lanes(waiting->job->flow, waiting->job->field, GROUPS, w, rest, scales, false, found);
    else
        probe_lanes(waiting->job->flow, waiting->job->field, 1, w, rest, scales, false, found);
}

INLINE cvec place_of_stage(const half_path_job *job, const lane_state *g, int stage) {
    const double *weights = stage < STAGES ? dop_a[stage] : dop_dense_a[stage - STAGES];
    return place_after(job, g, combine(&g->step, weights, stage),
                       stage < STAGES ? dop_c[stage] : dop_dense_c[stage - STAGES]);
}

static void take_step(queue *waiting, lane_state *all, probe *found) {
    const half_path_job *job = waiting->job;
    const strip_scales *scales[GROUPS];
    cvec w[GROUPS], rest[GROUPS];
    EACH(j, GROUPS) {
        scales[j] = &all[j].scales;
        w[j] = all[j].w;
        rest[j] = all[j].rest;
    }
    probe_starts(waiting, w, rest, scales, found);
    for (int j = 0; j < waiting->groups; j++) {
        all[j].start = found[j];
        begin_step(job, &all[j]);
        if (job->recording) record_knots(job, &all[j]);
        finish_ended(waiting, &all[j]);
        w[j] = all[j].w;
    }
#pragma GCC unroll 16
    for (int stage = 1; stage < DENSE_STAGES; stage++) {
        if (stage >= STAGES && job->purpose != PURPOSE_PIECES) break;
        for (int j = 0; j < waiting->groups; j++) rest[j] = place_of_stage(job, &all[j], stage);
        for (int j = 0; j < waiting->groups && job->windows && stage < STAGES; j++)
            look_through_windows(job, &all[j], stage, rest[j]);
        probe_stages(waiting, w, rest, scales, found);
        for (int j = 0; j < waiting->groups; j++)
            all[j].step.lab_velocity[stage] =
                pick_complex(all[j].holds_dW_dw, found[j].dW_dw, found[j].lab_velocity);
    }
    for (int j = 0; j < waiting->groups; j++) end_step(job, &all[j]);
}

/* ---- All half paths */

static void add_tails(const half_path_job *job, half_path *halves, size_t count) {
    tail_queue tails = {.field = job->field};
    for (half_path *half = halves; half < halves + count; half++) {
        if (half->failed || half->throat_exponent) continue;
        double height = job->field->wall_heights[half->body] + ldexp(half->offset, half->exponent);
        tail_queue_add(&tails, (tail_request){half->place.w, height, job->flow->shape.extent + fabs(height),
                                              &half->xi, &half->error});
        half->evaluations += TAIL_EVALUATIONS;
    }
    tail_queue_flush(&tails);
}

bool KERNEL_NAME(half_paths_run)(const half_path_job *job, half_path *halves, size_t count) {
    queue waiting = {job, halves, halves + count, count > WIDTH ? GROUPS : 1};
    unsigned steps_between_watches =
        job->field->form == FORM_RATIONAL || job->field->form == FORM_STRIP ? 512 : 8;
    lane_state all[GROUPS] = {0};
    probe found[GROUPS] = {0};
    for (int j = 0; j < waiting.groups; j++)
        for (int i = 0; i < WIDTH; i++) refill(&waiting, &all[j], i);
    for (unsigned steps = 1;; steps++) {
        mask busy = {0};
        for (int j = 0; j < waiting.groups; j++) busy |= all[j].busy;
        if (!any(busy)) break;
        if (steps % steps_between_watches == 0 && watch_stop(job->flow->watch)) return false;
        take_step(&waiting, all, found);
    }
    if (job->purpose == PURPOSE_DRIFT && !job->recording) add_tails(job, halves, count);
    return true;
}

void KERNEL_NAME(points_sample)(const flow *f, const double_field *field, size_t count,
                                const frame_point *points, double_sample *samples) {
    strip_scales unscaled = {0};
    const strip_scales *scales[GROUPS];
    probe found[GROUPS] = {0};
    EACH(j, GROUPS) scales[j] = &unscaled;
    for (int i = 0; i < WIDTH; i++) strip_scale_lane(field, &unscaled, i, 0, 0);
    queue waiting = {.job = &(half_path_job){.flow = f, .field = field},
                     .groups = count > WIDTH ? GROUPS : 1};
    size_t together = (size_t)waiting.groups * WIDTH;
    cvec w[GROUPS] = {0}, rest[GROUPS] = {0};
    for (size_t first = 0; first < count; first += together) {
        for (size_t i = 0; i < together; i++) {
            frame_point point = points[first + i < count ? first + i : first];
            set_lane(&w[i / WIDTH], (int)(i % WIDTH), point.w);
            set_lane(&rest[i / WIDTH], (int)(i % WIDTH), point.rest);
        }
        probe_starts(&waiting, w, rest, scales, found);
        for (size_t k = 0; k < together && first + k < count; k++) {
            const probe *here = &found[k / WIDTH];
            int i = (int)(k % WIDTH);
            double beyond_w = (here->level - stream_height(field, w[k / WIDTH]) + here->height)[i];
            samples[first + k] = (double_sample){lane(here->lab_velocity, i),
                                                 beyond_w - stream_height(field, rest[k / WIDTH])[i],
                                                 here->in_gap[i] ? here->level[i] + here->height[i] : NAN};
        }
    }
}

double_sample KERNEL_NAME(field_sample)(const flow *f, const double_field *field, frame_point point) {
    double_sample found;
    if (field->form == FORM_STRIP) {
        KERNEL_NAME(points_sample)(f, field, 1, &point, &found);
        return found;
    }
    cvec w = spread(point.w), rest = spread(point.rest), velocity, lab_potential;
    field_lanes(field, 1, &w, &rest, &velocity, &lab_potential);
    return (double_sample){lane(velocity, 0), -lab_potential.im[0], NAN};
}
