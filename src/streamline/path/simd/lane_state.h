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
    mask busy, in_throat, was_in_gap;
    mask moved; /* the particle is at a new place: its last step was not rejected */
    cvec w, rest, shift;
    vec direction, tolerance, time_left, start2; /* the last is |w|^2 at the start */
    vec wall_heights[2],
        offsets[2]; /* of the streamline from them: both its own body's, or in a strip one of each */
    strip_scales scales;
    vec xi, arc_length, steps;
    vec min_scale;    /* a step may err by tolerance (least + xi), or for pieces tolerance (least + way) */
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
INLINE cvec in_laboratory(const half_path_job *job, const lane_state *g, cvec held, double part) {
    cplx stream = part * job->field->stream;
    cvec converted = {g->scales.unit * held.re - creal(stream), g->scales.unit * held.im - cimag(stream)};
    return pick_complex(g->holds_dW_dw, converted, held);
}

/* Where such a sum takes the particles, from g->w. */
INLINE cvec place_after(const half_path_job *job, const lane_state *g, cvec held, double part) {
    vec missing = pick(g->holds_dW_dw, splat(0), splat(part));
    cvec stream = spread(job->field->stream);
    return (cvec){add_product(g->rest.re, g->step.h, add_product(held.re, missing, stream.re)),
                  subtract_product(g->rest.im, g->step.h, add_product(held.im, missing, stream.im))};
}

INLINE vec allowed_error(const half_path_job *job, const lane_state *g) {
    return g->tolerance * (g->min_scale + (job->purpose == PURPOSE_PIECES ? g->arc_length : g->xi));
}

/* Newton's step across the flow is i (height - target) / W'. In a strip the noise shrinks with depth, so a
 * streamline that cannot be told from a wall outside the gap is kept clear of it only there. Returns the
 * noise that the error estimate is to count. */
INLINE vec return_to_streamline(const half_path_job *job, lane_state *g) {
    mask first_wall = (mask)(g->w.re > 0);
    vec wall = pick(first_wall, g->wall_heights[0], g->wall_heights[1]);
    vec offset = pick(first_wall, g->offsets[0], g->offsets[1]), noise = g->start.noise;
    if (double_field_has_gaps(job->field)) {
        vec clearance = CLEARANCE * noise;
        mask too_near = (mask)(absolute(offset) < clearance);
        noise = pick(too_near,
                     KEPT_CLEAR_FACTOR * noise * (1 + rough_log2(clearance) - rough_log2(absolute(offset))),
                     noise);
        offset = pick(too_near, pick((mask)(offset < 0), -clearance, clearance), offset);
    }
    vec residual = g->start.height - (wall - g->start.level + offset);
    vec push = pick(g->busy, residual * g->slowness * g->slowness, splat(0));
    move_to(&g->w, &g->rest, plus(g->rest, (cvec){push * g->start.dW_dw.im, push * g->start.dW_dw.re}));
    g->correction2 = push * push * vnorm(g->start.dW_dw);
    return noise;
}

/* Sets the scales of the error control in lanes that have just started. A distant particle makes a loop of
 * about its speed times its distance, and its drift is smaller than that by its speed. */
INLINE void set_first_scales(const half_path_job *job, lane_state *g, vec time_scale) {
    mask first = (mask)(g->min_scale == 0);
    vec loop = 0.5 * g->speed * time_scale;
    g->min_scale =
        pick(first, (job->purpose == PURPOSE_PIECES ? loop : loop * g->speed) + SMALLEST_XI, g->min_scale);
    if (job->recording) g->shift_weight = pick(first, g->speed, g->shift_weight);
}

/* For a stage at g->w + displacement. */
static inline void look_through_windows(const half_path_job *job, lane_state *g, int stage,
                                        cvec displacement) {
    for (int i = 0; i < WIDTH; i++)
        g->outside[stage][i] = gap_windows_outside(job->windows, lane(plus(g->w, displacement), i));
}

/* Takes g->start as the first stage, puts the particles back on their streamlines, and sizes the step. */
INLINE void begin_step(const half_path_job *job, lane_state *g) {
    const probe *here = &g->start;
    vec speed2 = vnorm(here->lab_velocity), frame_speed2 = vnorm(here->dW_dw);
    g->speed = square_root(speed2);
    g->slowness = 1 / square_root(frame_speed2);
    g->distance = vmin(here->length, distance_to_foci(&job->flow->scales, job->field, g->w));
    g->holds_dW_dw = g->in_throat | (here->in_gap & (mask)(frame_speed2 < speed2));
    g->step.lab_velocity[0] = pick_complex(g->holds_dW_dw, here->dW_dw, here->lab_velocity);
    vec noise = return_to_streamline(job, g);
    if (job->windows) look_through_windows(job, g, 0, g->rest);

    /* Steps are in proportion to time_scale. Only a strip knows its length near a stagnation point or in a
     * gap. */
    vec crossing_time = g->distance * g->slowness,
        time_scale = pick(here->in_gap, crossing_time, g->distance);
    vec longest =
        job->recording ? TRAJECTORY_STRIDE * vmin(crossing_time, time_scale) : LONGEST_STEP * crossing_time;
    /* At the mouth of a table's gap time_scale jumps. A step that grew with it could be too long to know its
     * own error, so there it is no longer than the last. */
    vec last = absolute(g->step.h);
    mask at_mouth = g->was_in_gap & ~here->in_gap & (mask)(last > 0);
    if (job->field->gap_count) longest = pick(at_mouth, vmin(longest, last), longest);
    g->was_in_gap = here->in_gap;
    set_first_scales(job, g, time_scale);
    g->step_size = vmin(g->step_size, longest / time_scale);
    g->step.h = g->direction * vmin(g->step_size * time_scale, g->time_left);

    /* An error in time changes the drift by u^2 + v^2 times itself, and the shift by the speed here and at
     * the end. */
    g->time_cost = job->purpose == PURPOSE_PIECES  ? g->speed
                   : job->purpose == PURPOSE_TIMED ? g->speed + 1
                   : job->windows                  ? speed2 * g->outside[0]
                                                   : speed2;
    vec time_noise = MARGIN_NOISE * g->slowness * g->slowness;
    /* Far away the noise is large, but costs only what the little speed there makes of it. */
    g->noise_cost = (job->purpose == PURPOSE_TIMED ? vmin(g->time_cost, 2 * g->speed) : g->time_cost) *
                    time_noise * here->noise;
    vec delay = pick(g->moved, time_noise * (noise + g->start_error), splat(0));
    if (job->purpose == PURPOSE_TIMED) {
        g->time_error += delay;
        g->delay_error += g->speed * delay;
    } else {
        g->error += g->time_cost * delay;
    }
}

/* The integrals of u^2 + v^2 over the stages, in whichever form they are held. */
INLINE stage_sums sum_lab_speed_squared(const half_path_job *job, const lane_state *g) {
    if (!any(g->holds_dW_dw) && !job->windows) return sum_speed_squared(g->step.lab_velocity);
    cvec velocities[STAGES];
    for (int k = 0; k < STAGES; k++) {
        cvec velocity = in_laboratory(job, g, g->step.lab_velocity[k], 1);
        vec factor = job->windows ? square_root(g->outside[k]) : splat(1);
        velocities[k] = (cvec){factor * velocity.re, factor * velocity.im};
    }
    return sum_speed_squared(velocities);
}

/* Dormand and Prince's dense output, for the lanes whose step is good. `mean` is the step's sum of stages. */
INLINE void add_pieces(const half_path_job *job, const lane_state *g, cvec mean, mask good) {
    const cvec *held = g->step.lab_velocity;
    cvec F[PIECE_TERMS - 1] = {
        in_laboratory(job, g, mean, 1),
        {held[0].re - mean.re, held[0].im - mean.im},
        {2 * mean.re - held[0].re - held[STAGES].re, 2 * mean.im - held[0].im - held[STAGES].im}};
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) F[3 + k] = combine(&g->step, dop_dense_d[k], DENSE_STAGES);
    for (int i = 0; i < WIDTH; i++) {
        if (!good[i]) continue;
        cplx own[PIECE_TERMS - 1];
        for (int k = 0; k < PIECE_TERMS - 1; k++) own[k] = g->step.h[i] * lane(F[k], i);
        pieces_add(g->halves[i]->pieces, g->step.h[i], own);
    }
}

/* Judges the step, takes it in the lanes where it is good, and sizes the next. */
INLINE void end_step(const half_path_job *job, lane_state *g) {
    stage_sums speed2 = sum_lab_speed_squared(job, g);
    /* Errors are in units of what is allowed, so that their squares stay in range. */
    vec duration = absolute(g->step.h), allowed = allowed_error(job, g) + g->noise_cost;
    vec xi_weight = job->purpose <= PURPOSE_U ? duration / allowed : splat(0);
    vec place_cost = g->time_cost * g->slowness + g->shift_weight;
    vec place_weight =
        duration *
        vmax(place_cost / allowed,
             pick(g->start.in_gap, splat(MIN_PLACE_WEIGHT_IN_GAP), splat(MIN_PLACE_WEIGHT)) / g->distance);
    vec fifth = speed2.fifth * xi_weight, third = speed2.third * xi_weight;
    cvec place_fifth = combine(&g->step, dop_e5, STAGES), place_third = combine(&g->step, dop_e3, STAGES);
    vec error2 = error_squared(
        fifth * fifth + vnorm((cvec){place_weight * place_fifth.re, place_weight * place_fifth.im}),
        third * third + vnorm((cvec){place_weight * place_third.re, place_weight * place_third.im}));

    mask tried = (mask)(duration > 0), good = tried & (mask)(error2 <= 1);
    cvec mean = combine(&g->step, dop_b, STAGES), velocity = in_laboratory(job, g, mean, 1);
    if (job->purpose == PURPOSE_PIECES) add_pieces(job, g, mean, good);
    move_to(&g->w, &g->rest, pick_complex(good, place_after(job, g, mean, 1), g->rest));
    g->shift.re += pick(good, g->step.h * velocity.re, splat(0));
    g->shift.im -= pick(good, g->step.h * velocity.im, splat(0));
    g->xi += pick(good, duration * speed2.mean, splat(0));
    g->arc_length += pick(good, duration * rough_sqrt(vnorm(velocity)), splat(0));
    g->time_left -= pick(good, duration, splat(0));
    g->step_errors += pick(good, allowed * rough_sqrt(error2), splat(0));
    g->steps += pick(tried, splat(1), splat(0));
    g->moved = good | (g->moved & ~tried);
    g->step_size *= pick(tried, step_change(error2), splat(1));
}

#endif
