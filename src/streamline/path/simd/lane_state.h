/* Half paths in vector lanes: their state, and one step of step.h for all of them. For half_path.c
 * alone. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_LANE_STATE_H
#define DRIFT_STREAMLINE_PATH_SIMD_LANE_STATE_H

#include "streamline/path/request.h"
#include "streamline/path/simd/half_path.h"
#include "streamline/path/simd/probe_lanes.h"

/* Where a streamline has to be kept clear of a wall, a stagnation point with the rate of strain sigma holds
 * the particle for too short a time, by log(2) / sigma for each factor of 2 between the two offsets. The
 * slowest step there has |W'|^2 = 2 sigma CLEARANCE noise, so that time is below this many times noise /
 * |W'|^2. */
#define KEPT_CLEAR_FACTOR (2 * LN2 * CLEARANCE)
/* As MIN_PLACE_WEIGHT. A gap knows its own length, which is far below the distance to a focus. */
#define MIN_PLACE_WEIGHT_IN_GAP 3e4

/* WIDTH particles. */
typedef struct {
    half_path *halves[WIDTH]; /* NULL in an idle lane */
    mask busy, in_throat, was_in_strip;
    mask moved; /* the particle is at a new place: its last step was not rejected */
    cvec w, rest, shift;
    vec direction, tolerance, time_left, start2; /* the last is |w|^2 at the start */
    vec wall_heights[2],
        offsets[2]; /* of the streamline from them: both its own body's, or in a strip one of each */
    strip_scales scales;
    vec xi, way, steps;
    vec min;          /* a step may err by tolerance (least + xi), or for pieces tolerance (least + way) */
    vec shift_weight; /* what an error in place counts for in itself, and not through the time that it skips
                       */
    vec start_error, step_errors, error; /* as in a half path */
    vec time_error,
        delay_error; /* of a timed half path, from the noise: in its clock, and in its shift so far */
    vec step_size;   /* |h| over time_scale */

    /* Of the step in hand: */
    probe start;
    vec speed, slowness; /* in the laboratory; and 1 / |W'| */
    vec distance;        /* over which the flow changes */
    vec correction2;     /* the square of the move that put the particle back on its streamline */
    vec time_cost,
        noise_cost; /* of a unit error in time; and of the noise in the height, which no step need beat */
    vec cut_error;  /* of a half path that ends here, but for a tail that is yet to be found */
    /* The stages hold W' in the lanes where that is the smaller, and elsewhere the laboratory velocity. */
    mask holds_dW_dw;
    vec outside[STAGES]; /* 1 - chi at each, if there are windows */
    stages step;
} lane_state;

/* A stage, or a sum of stages whose weights add up to `part`, as the laboratory velocity. */
INLINE cvec in_laboratory(const half_path_job *plan, const lane_state *t, cvec held, double part) {
    cplx stream = part * plan->field->stream;
    cvec converted = {t->scales.unit * held.re - creal(stream), t->scales.unit * held.im - cimag(stream)};
    return pick_complex(t->holds_dW_dw, converted, held);
}

/* Where such a sum takes the particles, from t->w. */
INLINE cvec place_after(const half_path_job *plan, const lane_state *t, cvec held, double part) {
    vec missing = pick(t->holds_dW_dw, splat(0), splat(part));
    cvec stream = spread(plan->field->stream);
    return (cvec){add_product(t->rest.re, t->step.h, add_product(held.re, missing, stream.re)),
                  subtract_product(t->rest.im, t->step.h, add_product(held.im, missing, stream.im))};
}

INLINE vec allowed_error(const half_path_job *plan, const lane_state *t) {
    return t->tolerance * (t->min + (plan->purpose == PURPOSE_PIECES ? t->way : t->xi));
}

/* Newton's step across the flow is i (height - target) / W'. In a strip the noise shrinks with depth, so a
 * streamline that cannot be told from a wall outside the gap is kept clear of it only there. Returns the
 * noise that the error estimate is to count. */
INLINE vec return_to_streamline(const half_path_job *plan, lane_state *t) {
    mask first_wall = (mask)(t->w.re > 0);
    vec wall = pick(first_wall, t->wall_heights[0], t->wall_heights[1]);
    vec offset = pick(first_wall, t->offsets[0], t->offsets[1]), noise = t->start.noise;
    if (double_field_has_gaps(plan->field)) {
        vec clearance = CLEARANCE * noise;
        mask too_near = (mask)(absolute(offset) < clearance);
        noise = pick(too_near,
                     KEPT_CLEAR_FACTOR * noise * (1 + rough_log2(clearance) - rough_log2(absolute(offset))),
                     noise);
        offset = pick(too_near, pick((mask)(offset < 0), -clearance, clearance), offset);
    }
    vec residual = t->start.height - (wall - t->start.level + offset);
    vec push = pick(t->busy, residual * t->slowness * t->slowness, splat(0));
    move_to(&t->w, &t->rest, plus(t->rest, (cvec){push * t->start.dW_dw.im, push * t->start.dW_dw.re}));
    t->correction2 = push * push * vnorm(t->start.dW_dw);
    return noise;
}

/* Sets the scales of the error control in lanes that have just started. A distant particle makes a loop of
 * about its speed times its distance, and its drift is smaller than that by its speed. */
INLINE void set_first_scales(const half_path_job *plan, lane_state *t, vec time_scale) {
    mask first = (mask)(t->min == 0);
    vec loop = 0.5 * t->speed * time_scale;
    t->min = pick(first, (plan->purpose == PURPOSE_PIECES ? loop : loop * t->speed) + SMALLEST_XI, t->min);
    if (plan->recording) t->shift_weight = pick(first, t->speed, t->shift_weight);
}

/* For a stage at t->w + displacement. */
static inline void look_through_windows(const half_path_job *plan, lane_state *t, int stage,
                                        cvec displacement) {
    for (int i = 0; i < WIDTH; i++)
        t->outside[stage][i] = gap_windows_outside(plan->windows, lane(plus(t->w, displacement), i));
}

/* Takes t->start as the first stage, puts the particles back on their streamlines, and sizes the step. */
INLINE void begin_step(const half_path_job *plan, lane_state *t) {
    const probe *here = &t->start;
    vec speed2 = vnorm(here->lab_velocity), frame_speed2 = vnorm(here->dW_dw);
    t->speed = square_root(speed2);
    t->slowness = 1 / square_root(frame_speed2);
    t->distance = vmin(here->length, distance_to_foci(&plan->flow->scales, plan->field, t->w));
    t->holds_dW_dw = t->in_throat | (here->in_strip & (mask)(frame_speed2 < speed2));
    t->step.lab_velocity[0] = pick_complex(t->holds_dW_dw, here->dW_dw, here->lab_velocity);
    vec noise = return_to_streamline(plan, t);
    if (plan->windows) look_through_windows(plan, t, 0, t->rest);

    /* Steps are in proportion to time_scale. Only a strip knows its length near a stagnation point or in a
     * gap. */
    vec crossing_time = t->distance * t->slowness,
        time_scale = pick(here->in_strip, crossing_time, t->distance);
    vec longest =
        plan->recording ? TRAJECTORY_STRIDE * vmin(crossing_time, time_scale) : LONGEST_STEP * crossing_time;
    /* At the mouth of a table's gap time_scale jumps. A step that grew with it could be too long to know its
     * own error, so there it is no longer than the last. */
    vec last = absolute(t->step.h);
    mask at_mouth = t->was_in_strip & ~here->in_strip & (mask)(last > 0);
    if (plan->field->gap_count) longest = pick(at_mouth, vmin(longest, last), longest);
    t->was_in_strip = here->in_strip;
    set_first_scales(plan, t, time_scale);
    t->step_size = vmin(t->step_size, longest / time_scale);
    t->step.h = t->direction * vmin(t->step_size * time_scale, t->time_left);

    /* An error in time changes the drift by u^2 + v^2 times itself, and the shift by the speed here and at
     * the end. */
    t->time_cost = plan->purpose == PURPOSE_PIECES  ? t->speed
                   : plan->purpose == PURPOSE_TIMED ? t->speed + 1
                   : plan->windows                  ? speed2 * t->outside[0]
                                                    : speed2;
    vec time_noise = MARGIN_NOISE * t->slowness * t->slowness;
    /* Far away the noise is large, but costs only what the little speed there makes of it. */
    t->noise_cost = (plan->purpose == PURPOSE_TIMED ? vmin(t->time_cost, 2 * t->speed) : t->time_cost) *
                    time_noise * here->noise;
    vec delay = pick(t->moved, time_noise * (noise + t->start_error), splat(0));
    if (plan->purpose == PURPOSE_TIMED) {
        t->time_error += delay;
        t->delay_error += t->speed * delay;
    } else {
        t->error += t->time_cost * delay;
    }
}

/* The integrals of u^2 + v^2 over the stages, in whichever form they are held. */
INLINE stage_sums sum_lab_speed_squared(const half_path_job *plan, const lane_state *t) {
    if (!any(t->holds_dW_dw) && !plan->windows) return sum_speed_squared(t->step.lab_velocity);
    cvec velocities[STAGES];
    for (int k = 0; k < STAGES; k++) {
        cvec velocity = in_laboratory(plan, t, t->step.lab_velocity[k], 1);
        vec factor = plan->windows ? square_root(t->outside[k]) : splat(1);
        velocities[k] = (cvec){factor * velocity.re, factor * velocity.im};
    }
    return sum_speed_squared(velocities);
}

/* Dormand and Prince's dense output, for the lanes whose step is good. `mean` is the step's sum of stages. */
INLINE void add_pieces(const half_path_job *plan, const lane_state *t, cvec mean, mask good) {
    const cvec *held = t->step.lab_velocity;
    cvec F[PIECE_TERMS - 1] = {
        in_laboratory(plan, t, mean, 1),
        {held[0].re - mean.re, held[0].im - mean.im},
        {2 * mean.re - held[0].re - held[STAGES].re, 2 * mean.im - held[0].im - held[STAGES].im}};
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) F[3 + k] = combine(&t->step, dop_dense_d[k], DENSE_STAGES);
    for (int i = 0; i < WIDTH; i++) {
        if (!good[i]) continue;
        cplx own[PIECE_TERMS - 1];
        for (int k = 0; k < PIECE_TERMS - 1; k++) own[k] = t->step.h[i] * lane(F[k], i);
        pieces_add(t->halves[i]->pieces, t->step.h[i], own);
    }
}

/* Judges the step, takes it in the lanes where it is good, and sizes the next. */
INLINE void end_step(const half_path_job *plan, lane_state *t) {
    stage_sums speed2 = sum_lab_speed_squared(plan, t);
    /* Errors are in units of what is allowed, so that their squares stay in range. */
    vec duration = absolute(t->step.h), allowed = allowed_error(plan, t) + t->noise_cost;
    vec xi_weight = plan->purpose <= PURPOSE_U ? duration / allowed : splat(0);
    vec place_cost = t->time_cost * t->slowness + t->shift_weight;
    vec place_weight =
        duration *
        vmax(place_cost / allowed,
             pick(t->start.in_strip, splat(MIN_PLACE_WEIGHT_IN_GAP), splat(MIN_PLACE_WEIGHT)) / t->distance);
    vec fifth = speed2.fifth * xi_weight, third = speed2.third * xi_weight;
    cvec place_fifth = combine(&t->step, dop_e5, STAGES), place_third = combine(&t->step, dop_e3, STAGES);
    vec error2 = error_squared(
        fifth * fifth + vnorm((cvec){place_weight * place_fifth.re, place_weight * place_fifth.im}),
        third * third + vnorm((cvec){place_weight * place_third.re, place_weight * place_third.im}));

    mask tried = (mask)(duration > 0), good = tried & (mask)(error2 <= 1);
    cvec mean = combine(&t->step, dop_b, STAGES), velocity = in_laboratory(plan, t, mean, 1);
    if (plan->purpose == PURPOSE_PIECES) add_pieces(plan, t, mean, good);
    move_to(&t->w, &t->rest, pick_complex(good, place_after(plan, t, mean, 1), t->rest));
    t->shift.re += pick(good, t->step.h * velocity.re, splat(0));
    t->shift.im -= pick(good, t->step.h * velocity.im, splat(0));
    t->xi += pick(good, duration * speed2.mean, splat(0));
    t->way += pick(good, duration * rough_sqrt(vnorm(velocity)), splat(0));
    t->time_left -= pick(good, duration, splat(0));
    t->step_errors += pick(good, allowed * rough_sqrt(error2), splat(0));
    t->steps += pick(tried, splat(1), splat(0));
    t->moved = good | (t->moved & ~tried);
    t->step_size *= pick(tried, step_change(error2), splat(1));
}

#endif
