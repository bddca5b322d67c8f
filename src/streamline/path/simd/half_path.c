/* Half paths by steps, in vector lanes. A lane whose half path ends takes the next one that is waiting.
 *
 * The error of a half path is the sum of its steps' own estimates, of what each step could lose to the noise
 * in the height, and of its tail's error. Each has its margin in margins.h. */
#include "streamline/path/simd/half_path.h"

#include "streamline/path/simd/lane_state.h"
#include "streamline/path/simd/tail_lanes.h"
#include "streamline/path/tail.h"

#include <string.h>

/* A half path fails after so many steps, or if it must be moved by this part of the local length to bring it
 * back to its streamline. */
#define MAX_STEPS(bodies) (400000 + 400.0 * (bodies))
#define MAX_CORRECTION 1e-3

/* A half path ends when the error of ending it is this part of a step's tolerance: in the drift of its tail,
 * in the time that it takes to leave a throat, in its shift, or in the moments of a passage. */
#define TAIL_SHARE 0.45
#define THROAT_SHARE 0.05
#define SHIFT_SHARE 0.1
#define MOMENT_SHARE 0.3

/* At depth U in a strip, the rounding of w changes the flow by eps U. A step's tolerance is at least this
 * many times that. */
#define DEPTH_ROUNDINGS 20
#define STEPS_BETWEEN_WATCHES 8

typedef struct {
    const half_path_job *job;
    half_path *const *next, *const *end; /* those that are waiting */
    int busy_lanes;
    tail_queue tails;
} queue;

/* ---- Starting and ending half paths */

static void set_streamline(const double_field *field, const half_path *half, lane_state *g, int i) {
    double offset = half->exponent || half->throat_exponent
                        ? ldexp(half->offset, half->exponent + half->throat_exponent)
                        : half->offset;
    g->wall_heights[0][i] = g->wall_heights[1][i] = field->wall_heights[half->body];
    g->offsets[0][i] = g->offsets[1][i] = offset += field->wall_rests[half->body];
    g->tolerance[i] = half->tolerance;
    g->scales.unit[i] = 1;
    if (!double_field_has_strip(field)) return;
    for (int k = 0; k < 2; k++) g->wall_heights[k][i] = ldexp(field->wall_heights[k], half->throat_exponent);
    g->offsets[!half->body][i] = offset + (g->wall_heights[half->body][i] - g->wall_heights[!half->body][i]);
    double depth = half->throat_exponent ? strip_depth(&field->strip, half->place.w) : 0;
    strip_scale_lane(field, &g->scales, i, depth, half->throat_exponent * LN2);
    g->tolerance[i] = fmax(half->tolerance, DEPTH_ROUNDINGS * DBL_EPSILON * depth);
}

static void start_lane(const half_path_job *job, const half_path *half, lane_state *g, int i) {
    set_streamline(job->field, half, g, i);
    g->in_throat[i] = half->throat_exponent ? -1 : 0;
    set_lane(&g->w, i, half->place.w);
    set_lane(&g->rest, i, half->place.rest);
    set_lane(&g->shift, i, 0);
    g->start_norm[i] = norm(half->place.w);
    g->direction[i] = half->direction;
    g->offset_error[i] = half->offset_error;
    g->noise_factor[i] = half->noise_factor;
    g->time_left[i] = job->purpose == PURPOSE_TIMED ? half->duration : INFINITY;
    g->min_scale[i] = job->purpose == PURPOSE_U       ? 1
                      : job->purpose == PURPOSE_TIMED ? job->flow->shape.smallest_radius
                      : job->purpose == PURPOSE_DRIFT ? half->min_xi / 2
                                                      : 0;
    g->shift_weight[i] = job->purpose != PURPOSE_DRIFT;
    g->xi[i] = g->arc_length[i] = g->steps[i] = 0;
    g->step_errors[i] = g->error[i] = g->time_error[i] = g->delay_error[i] = 0;
    g->step_size[i] = FIRST_STEP;
}

/* Gives lane i the next half path. If there is none, the lane rests in open water, where it does no harm. */
static void refill(queue *waiting, lane_state *g, int i) {
    const half_path_job *job = waiting->job;
    half_path *half = g->halves[i] = waiting->next < waiting->end ? *waiting->next++ : NULL;
    waiting->busy_lanes += half != NULL;
    g->busy[i] = g->moved[i] = half ? -1 : 0;
    if (half)
        start_lane(job, half, g, i);
    else
        start_lane(job, &(half_path){.place.w = 2.5 * job->flow->shape.extent, .tolerance = 1, .offset = 1},
                   g, i);
}

/* What the noise and rounding do to the shift of a timed half path. */
static double timing_error(const half_path_job *job, const lane_state *g, int i) {
    if (g->time_left[i] > 0) return g->delay_error[i]; /* it ended far away, before its time was up */
    /* A turned frame rounds the start. A particle that is late is out of place by no more than its speed in
     * the frame times the delay. */
    double of_start = fabs(cimag(job->field->stream)) * sqrt(g->start_norm[i]);
    double rounding = 2 * DBL_EPSILON * (g->halves[i]->duration + of_start);
    return g->speed[i] * rounding +
           fmin(g->delay_error[i] + g->speed[i] * g->time_error[i], g->time_error[i] / g->slowness[i]);
}

/* Adds what lies beyond the last step. A tail by quadrature is added later, when a vector of them is full. */
static void add_tail(queue *waiting, const lane_state *g, int i) {
    const half_path_job *job = waiting->job;
    const arrangement *a = &job->flow->shape;
    half_path *half = g->halves[i];
    cplx velocity = lane(g->start.lab_velocity, i);
    half->error += g->cut_error[i];
    if (job->purpose == PURPOSE_TIMED) {
        half->error += timing_error(job, g, i);
    } else if (job->purpose == PURPOSE_U) {
        half->xi = half->direction * creal(half->shift * conj(a->turn)) +
                   tail_of_u(half->place.w, velocity, half->direction);
    } else if (job->recording) {
        half->xi += tail_of_speed_squared(a, half->place.w, velocity);
    } else if (job->purpose == PURPOSE_DRIFT && !half->throat_exponent) {
        double height = g->wall_heights[0][i] + g->offsets[0][i];
        tail_queue_add(&waiting->tails, (tail_request){half->place.w, height, a->extent + fabs(height),
                                                       &half->xi, &half->error});
        half->evaluations += TAIL_EVALUATIONS;
    }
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
    if (!failed) add_tail(waiting, g, i);
    waiting->busy_lanes--;
    refill(waiting, g, i);
}

/* Which lanes have gone as far as their purpose needs. Sets their cut_error. */
INLINE mask have_arrived(const half_path_job *job, lane_state *g) {
    const arrangement *a = &job->flow->shape;
    vec outwards = -g->direction * (g->w.re * creal(a->turn) + g->w.im * cimag(a->turn));
    vec sideways = absolute(g->w.im * creal(a->turn) - g->w.re * cimag(a->turn));
    vec allowed = allowed_error(job, g);
    mask far = (mask)(outwards > TAIL_CLEARANCE * vmax(sideways, splat(a->extent)));
    if (job->purpose == PURPOSE_TIMED) {
        mask on_time = (mask)(g->time_left <= 0);
        g->cut_error = pick(on_time, splat(0), TAIL_BOUND * g->speed * outwards);
        return on_time | (far & (mask)(g->cut_error < SHIFT_SHARE * allowed));
    }
    if (job->purpose == PURPOSE_PIECES) {
        for (int i = 0; i < WIDTH; i++)
            if (far[i] && g->busy[i])
                g->cut_error[i] = pieces_cut_error(outwards[i], sideways[i], g->speed[i], g->xi[i],
                                                   g->arc_length[i], g->halves[i]->duration);
        return far & (mask)(g->cut_error < MOMENT_SHARE * g->tolerance * g->arc_length);
    }
    if (!any(far) && !job->has_gaps) return far;
    bool dipole_tail = job->purpose == PURPOSE_U || job->recording; /* of tail.h; else it is by quadrature */
    vec max_tail = outwards * g->speed * (g->speed + g->shift_weight);
    vec ratio = a->extent * a->extent / vnorm(g->w);
    vec tail_error =
        max_tail * (dipole_tail ? TAIL_BOUND * square_root(NEXT_MULTIPOLE_SQUARED(job->flow, ratio))
                                : tail_expected_error(outwards, a->extent + sideways, ratio));
    g->cut_error = dipole_tail ? tail_error : splat(0);
    mask arrived = far & (mask)(tail_error < TAIL_SHARE * allowed);
    if (!job->has_gaps) return arrived;

    /* A particle in a throat gains speed exponentially on its way out, by a factor e in its local length. */
    vec time_in_throat = g->distance * g->slowness;
    g->cut_error = pick(g->in_throat, time_in_throat, g->cut_error);
    return arrived | (g->in_throat & (mask)(vnorm(g->w) >= g->start_norm) &
                      (mask)(time_in_throat < THROAT_SHARE * allowed));
}

/* Ends the half paths that have arrived or failed. A lane that is refilled sits out this step. */
INLINE void finish_ended(queue *waiting, const half_path_job *job, lane_state *g) {
    vec max_move = MAX_CORRECTION * g->distance + CLEARANCE * g->start.noise * g->slowness;
    mask on_course = (mask)(g->correction2 < max_move * max_move) | (mask)(g->steps == 0);
    mask in_range =
        (mask)(g->slowness > 0) & (mask)(g->step_size > DBL_EPSILON); /* false after an overflow */
    mask sound = on_course & in_range & (mask)(g->steps < MAX_STEPS(job->flow->shape.count));
    mask ending = g->busy & (have_arrived(job, g) | ~sound);
    if (!any(ending)) return;
    for (int i = 0; i < WIDTH; i++)
        if (ending[i] && g->halves[i]) finish_lane(waiting, g, i, !sound[i]);
    g->step.h = pick(ending, splat(0), g->step.h);
}

/* ---- One step */

/* The two halves of a path share their start, which only the forward one records. */
static void record_knots(const arrangement *a, const lane_state *g) {
    for (int i = 0; i < WIDTH; i++)
        if (g->moved[i] && (g->steps[i] > 0 || g->direction[i] > 0))
            trajectory_add(g->halves[i]->trajectory, a, lane(g->w, i), lane(g->start.lab_velocity, i),
                           creal(lane(g->shift, i) * conj(a->turn)));
}

INLINE cvec place_of_stage(const half_path_job *job, const lane_state *g, int stage) {
    const double *weights = stage < STAGES ? dop_a[stage] : dop_dense_a[stage - STAGES];
    return place_after(job, g, combine(&g->step, weights, stage),
                       stage < STAGES ? dop_c[stage] : dop_dense_c[stage - STAGES]);
}

/* For the first n groups. */
INLINE void take_step(queue *waiting, const half_path_job *job, int n, lane_state *groups) {
    const strip_scales *scales[GROUPS];
    probe *found[GROUPS];
    cvec w[GROUPS], rest[GROUPS], velocity[GROUPS];
    EACH(j, GROUPS) {
        scales[j] = &groups[j].scales;
        found[j] = &groups[j].start;
        w[j] = groups[j].w;
        rest[j] = groups[j].rest;
    }
    KERNEL_NAME(probe_lanes)(job->flow, job->field, n, w, rest, scales, true, found);
    for (int j = 0; j < n; j++) {
        begin_step(job, &groups[j]);
        if (job->recording) record_knots(&job->flow->shape, &groups[j]);
    }
    for (int j = 0; j < n; j++) {
        finish_ended(waiting, job, &groups[j]);
        w[j] = groups[j].w;
    }
#pragma GCC unroll 16
    for (int stage = 1; stage < DENSE_STAGES; stage++) {
        if (stage >= STAGES && job->purpose != PURPOSE_PIECES) break;
        for (int j = 0; j < n; j++) rest[j] = place_of_stage(job, &groups[j], stage);
        for (int j = 0; j < n && job->windows && stage < STAGES; j++)
            find_window_weights(job->windows, &groups[j], stage, rest[j]);
        if (job->has_gaps) {
            KERNEL_NAME(probe_lanes)(job->flow, job->field, n, w, rest, scales, false, found);
            for (int j = 0; j < n; j++)
                velocity[j] = pick_complex(groups[j].holds_dW_dw, found[j]->dW_dw, found[j]->lab_velocity);
        } else {
            KERNEL_NAME(field_lanes)(job->field, n, w, rest, velocity, NULL);
        }
        for (int j = 0; j < n; j++) groups[j].step.velocity[stage] = velocity[j];
    }
    for (int j = 0; j < n; j++) end_step(job, &groups[j]);
}

/* ---- All half paths */

/* Moves the busy lanes of the last of n groups into idle lanes of the others. */
static void empty_last_group(lane_state *groups, int n) {
    const lane_state *from = &groups[n - 1];
    for (int i = 0, slot = 0; i < WIDTH; i++) {
        if (!from->halves[i]) continue;
        while (groups[slot / WIDTH].halves[slot % WIDTH]) slot++;
        lane_state *to = &groups[slot / WIDTH];
        to->halves[slot % WIDTH] = from->halves[i];
        for (size_t member = 0; member < offsetof(lane_state, halves); member += sizeof(vec))
            memcpy((char *)to + member + sizeof(double) * (size_t)(slot % WIDTH),
                   (const char *)from + member + sizeof(double) * (size_t)i, sizeof(double));
    }
}

bool KERNEL_NAME(half_paths_run)(const half_path_job *job, half_path *const *halves, size_t count) {
    queue waiting = {job, halves, halves + count, .tails.field = job->field};
    lane_state groups[GROUPS] = {0};
    int n = groups_needed(count);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < WIDTH; i++) refill(&waiting, &groups[j], i);
    for (unsigned steps = 1; waiting.busy_lanes; steps++) {
        if (steps % STEPS_BETWEEN_WATCHES == 0 && watch_stop(job->flow->watch)) return false;
        while (waiting.busy_lanes <= (n - 1) * WIDTH) empty_last_group(groups, n--);
        /* With the job's flags as constants, the compiler leaves out all that a plain job does not need. */
        const half_path_job plain = {job->flow, job->field, .purpose = PURPOSE_DRIFT};
        if (job_is_plain(job))
            take_step(&waiting, &plain, n, groups);
        else
            take_step(&waiting, job, n, groups);
    }
    tail_queue_flush(&waiting.tails);
    return true;
}
