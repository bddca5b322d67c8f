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
    const half_path_job *plan;
    half_path *next, *end; /* those that are waiting */
    int groups;            /* of lanes in use: 1 or GROUPS */
} queue;

/* ---- Starting and ending half paths */

static void aim_lane(const half_path_job *plan, const half_path *j, lane_state *t, int i) {
    const double_field *field = plan->field;
    bool in_strip = field->form == FORM_STRIP;
    double offset = ldexp(j->offset, j->exponent + j->throat_exponent) + field->wall_rests[j->body];
    double own_wall = ldexp(field->wall_heights[j->body], j->throat_exponent);
    for (int k = 0; k < 2; k++) {
        t->wall_heights[k][i] = in_strip ? ldexp(field->wall_heights[k], j->throat_exponent) : own_wall;
        t->offsets[k][i] = offset + (own_wall - t->wall_heights[k][i]);
    }
    double depth = j->throat_exponent ? strip_depth(&field->strip, j->place.w) : 0;
    t->scales.unit[i] = 1;
    if (in_strip) strip_scale_lane(field, &t->scales, i, depth, j->throat_exponent * LN2);
    t->tolerance[i] = fmax(j->tolerance, DEPTH_ROUNDINGS * DBL_EPSILON * depth);
}

/* Gives lane i the next half path. If there is none, the lane rests in open water. */
static void refill(queue *waiting, lane_state *t, int i) {
    const half_path_job *plan = waiting->plan;
    half_path resting = {.place.w = 2.5 * plan->flow->shape.extent, .tolerance = 1, .offset = 1};
    half_path *taken = t->halves[i] = waiting->next < waiting->end ? waiting->next++ : NULL;
    const half_path *j = taken ? taken : &resting;
    aim_lane(plan, j, t, i);
    t->busy[i] = t->moved[i] = taken ? -1 : 0;
    t->in_throat[i] = j->throat_exponent ? -1 : 0;
    set_lane(&t->w, i, j->place.w);
    set_lane(&t->rest, i, j->place.rest);
    t->start2[i] = norm(j->place.w);
    t->direction[i] = j->direction;
    t->start_error[i] = j->start_error;
    t->time_left[i] = plan->purpose == PURPOSE_TIMED ? j->duration : INFINITY;
    t->min[i] = plan->purpose == PURPOSE_U       ? 1
                : plan->purpose == PURPOSE_TIMED ? plan->flow->shape.smallest_radius
                : plan->purpose == PURPOSE_DRIFT ? j->min_xi / 2
                                                 : 0;
    t->shift_weight[i] = plan->purpose != PURPOSE_DRIFT;
    t->shift.re[i] = t->shift.im[i] = t->xi[i] = t->way[i] = t->steps[i] = t->step_errors[i] = t->error[i] =
        t->time_error[i] = t->delay_error[i] = 0;
    t->step_size[i] = FIRST_STEP;
}

/* What a half path that has been cut off still has to come. A plain drift gets its tail later, in add_tails.
 */
static void add_rest(const half_path_job *plan, const lane_state *t, int i, half_path *j) {
    cplx velocity = lane(t->start.lab_velocity, i);
    if (plan->purpose == PURPOSE_U)
        j->xi = j->direction * creal(j->shift * conj(plan->flow->shape.turn)) +
                tail_of_u(j->place.w, velocity, j->direction);
    if (plan->purpose == PURPOSE_DRIFT && plan->recording)
        j->xi += tail_of_speed_squared(&plan->flow->shape, j->place.w, velocity);
    j->error += t->cut_error[i];
    if (plan->purpose != PURPOSE_TIMED) return;
    if (t->time_left[i] > 0) {
        j->error += t->delay_error[i];
        return;
    }
    /* A particle that is late is also out of place by no more than its speed in the frame times the delay. */
    double of_start =
        fabs(cimag(plan->field->stream)) * sqrt(t->start2[i]); /* which only a turned frame rounds */
    double rounding = 2 * DBL_EPSILON * (j->duration + of_start);
    j->error += t->speed[i] * rounding +
                fmin(t->delay_error[i] + t->speed[i] * t->time_error[i], t->time_error[i] / t->slowness[i]);
}

static void finish_lane(queue *waiting, lane_state *t, int i, bool failed) {
    half_path *j = t->halves[i];
    j->failed = failed;
    j->evaluations =
        (int64_t)t->steps[i] * (waiting->plan->purpose == PURPOSE_PIECES ? DENSE_STAGES : STAGES) + 1;
    j->place = (frame_point){lane(t->w, i), lane(t->rest, i)};
    j->shift = lane(t->shift, i);
    j->xi = t->xi[i];
    j->way = t->way[i];
    j->step_errors = t->step_errors[i];
    j->error = t->error[i];
    if (!failed) add_rest(waiting->plan, t, i, j);
    refill(waiting, t, i);
}

/* Which lanes have gone as far as their purpose needs. Sets their cut_error. */
INLINE mask have_arrived(const half_path_job *plan, lane_state *t) {
    const arrangement *a = &plan->flow->shape;
    vec outwards = -t->direction * (t->w.re * creal(a->turn) + t->w.im * cimag(a->turn));
    vec sideways = absolute(t->w.im * creal(a->turn) - t->w.re * cimag(a->turn)),
        allowed = allowed_error(plan, t);
    mask far = (mask)(outwards > TAIL_CLEARANCE * vmax(sideways, splat(a->extent)));
    if (plan->purpose == PURPOSE_TIMED) {
        mask on_time = (mask)(t->time_left <= 0);
        t->cut_error = pick(on_time, splat(0), TAIL_BOUND * t->speed * outwards);
        return on_time | (far & (mask)(t->cut_error < SHIFT_TOLERANCES * allowed));
    }
    if (plan->purpose == PURPOSE_PIECES) {
        for (int i = 0; i < WIDTH; i++)
            if (far[i] && t->busy[i])
                t->cut_error[i] = pieces_cut_error(outwards[i], sideways[i], t->speed[i], t->xi[i], t->way[i],
                                                   t->halves[i]->duration);
        return far & (mask)(t->cut_error < MOMENT_TOLERANCES * t->tolerance * t->way);
    }
    /* A particle in a throat gains speed exponentially on its way out, by a factor e in its local length. */
    vec time_in_throat = t->distance * t->slowness;
    mask out_of_throat =
        (mask)(vnorm(t->w) >= t->start2) & (mask)(time_in_throat < THROAT_TOLERANCES * allowed);
    mask by_dipole = (mask)(t->shift_weight > 0);
    vec to_come = outwards * t->speed * (t->speed + t->shift_weight),
        ratio = a->extent * a->extent / vnorm(t->w);
    vec tail_error =
        to_come * pick(by_dipole, TAIL_BOUND * square_root(NEXT_MULTIPOLE_SQUARED(plan->flow, ratio)),
                       tail_expected_error(outwards, a->extent + sideways, ratio));
    vec in_tolerances = tail_error / allowed;
    t->cut_error = pick(t->in_throat, time_in_throat, pick(by_dipole, tail_error, splat(0)));
    return (t->in_throat & out_of_throat) |
           (far & (mask)(in_tolerances * in_tolerances < TAIL_SHARE_SQUARED));
}

/* Ends the half paths that have arrived, or are astray, or too long. A lane that is refilled sits out this
 * step. */
INLINE void finish_ended(queue *waiting, lane_state *t) {
    vec longest_move = ASTRAY * t->distance + CLEARANCE * t->start.noise * t->slowness;
    mask on_course = (mask)(t->correction2 < longest_move * longest_move) | (mask)(t->steps == 0);
    mask sound = on_course & (mask)(t->steps < MAX_STEPS) & (mask)(t->step_size > DBL_EPSILON);
    mask ending = t->busy & (have_arrived(waiting->plan, t) | ~sound);
    if (!any(ending)) return;
    for (int i = 0; i < WIDTH; i++)
        if (ending[i] && t->halves[i]) finish_lane(waiting, t, i, !sound[i]);
    t->step.h = pick(ending, splat(0), t->step.h);
}

/* The two halves of a path share their start, which only the forward one records. */
static void record_knots(const half_path_job *plan, const lane_state *t) {
    const arrangement *a = &plan->flow->shape;
    for (int i = 0; i < WIDTH; i++)
        if (t->moved[i] && (t->steps[i] > 0 || t->direction[i] > 0))
            trajectory_add(plan->recording, a, lane(t->w, i), lane(t->start.lab_velocity, i),
                           creal(lane(t->shift, i) * conj(a->turn)));
}

/* ---- One step */

/* These two are not inlined, so that each form of field is compiled only a few times. */
static __attribute__((noinline)) void probe_starts(const queue *waiting, const cvec *w, const cvec *rest,
                                                   const strip_scales *const *scales, probe *found) {
    if (waiting->groups == GROUPS)
        probe_lanes(waiting->plan->flow, waiting->plan->field, GROUPS, w, rest, scales, true, found);
    else
        probe_lanes(waiting->plan->flow, waiting->plan->field, 1, w, rest, scales, true, found);
}

static __attribute__((noinline)) void probe_stages(const queue *waiting, const cvec *w, const cvec *rest,
                                                   const strip_scales *const *scales, probe *found) {
    if (waiting->groups == GROUPS)
        probe_lanes(waiting->plan->flow, waiting->plan->field, GROUPS, w, rest, scales, false, found);
    else
        probe_lanes(waiting->plan->flow, waiting->plan->field, 1, w, rest, scales, false, found);
}

INLINE cvec place_of_stage(const half_path_job *plan, const lane_state *t, int stage) {
    const double *weights = stage < STAGES ? dop_a[stage] : dop_dense_a[stage - STAGES];
    return place_after(plan, t, combine(&t->step, weights, stage),
                       stage < STAGES ? dop_c[stage] : dop_dense_c[stage - STAGES]);
}

static void take_step(queue *waiting, lane_state *all, probe *found) {
    const half_path_job *plan = waiting->plan;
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
        begin_step(plan, &all[j]);
        if (plan->recording) record_knots(plan, &all[j]);
        finish_ended(waiting, &all[j]);
        w[j] = all[j].w;
    }
#pragma GCC unroll 16
    for (int stage = 1; stage < DENSE_STAGES; stage++) {
        if (stage >= STAGES && plan->purpose != PURPOSE_PIECES) break;
        for (int j = 0; j < waiting->groups; j++) rest[j] = place_of_stage(plan, &all[j], stage);
        for (int j = 0; j < waiting->groups && plan->windows && stage < STAGES; j++)
            look_through_windows(plan, &all[j], stage, rest[j]);
        probe_stages(waiting, w, rest, scales, found);
        for (int j = 0; j < waiting->groups; j++)
            all[j].step.lab_velocity[stage] =
                pick_complex(all[j].holds_dW_dw, found[j].dW_dw, found[j].lab_velocity);
    }
    for (int j = 0; j < waiting->groups; j++) end_step(plan, &all[j]);
}

/* ---- All half paths */

static void add_tails(const half_path_job *plan, half_path *halves, size_t count) {
    tail_queue tails = {.field = plan->field};
    for (half_path *j = halves; j < halves + count; j++) {
        if (j->failed || j->throat_exponent) continue;
        double height = plan->field->wall_heights[j->body] + ldexp(j->offset, j->exponent);
        tail_queue_add(&tails, (tail_request){j->place.w, height, plan->flow->shape.extent + fabs(height),
                                              &j->xi, &j->error});
        j->evaluations += TAIL_EVALUATIONS;
    }
    tail_queue_flush(&tails);
}

bool KERNEL_NAME(half_paths_run)(const half_path_job *plan, half_path *halves, size_t count) {
    queue waiting = {plan, halves, halves + count, count > WIDTH ? GROUPS : 1};
    unsigned steps_between_watches =
        plan->field->form == FORM_RATIONAL || plan->field->form == FORM_STRIP ? 512 : 8;
    lane_state all[GROUPS] = {0};
    probe found[GROUPS] = {0};
    for (int j = 0; j < waiting.groups; j++)
        for (int i = 0; i < WIDTH; i++) refill(&waiting, &all[j], i);
    for (unsigned steps = 1;; steps++) {
        mask busy = {0};
        for (int j = 0; j < waiting.groups; j++) busy |= all[j].busy;
        if (!any(busy)) break;
        if (steps % steps_between_watches == 0 && watch_stop(plan->flow->watch)) return false;
        take_step(&waiting, all, found);
    }
    if (plan->purpose == PURPOSE_DRIFT && !plan->recording) add_tails(plan, halves, count);
    return true;
}

void KERNEL_NAME(points_sample)(const flow *f, const double_field *field, size_t count,
                                const frame_point *points, double_sample *samples) {
    strip_scales unscaled = {0};
    const strip_scales *scales[GROUPS];
    probe found[GROUPS] = {0};
    EACH(j, GROUPS) scales[j] = &unscaled;
    for (int i = 0; i < WIDTH; i++) strip_scale_lane(field, &unscaled, i, 0, 0);
    queue waiting = {.plan = &(half_path_job){.flow = f, .field = field},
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
                                                 here->in_strip[i] ? here->level[i] + here->height[i] : NAN};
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
