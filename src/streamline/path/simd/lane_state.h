/* Half paths in vector lanes: their state, and the start and the end of one step. For half_path.c alone.
 *
 * Before each step the particle is put back on its streamline, so what remains of an error in its place is
 * along the path. Such an error of ds skips a time ds / |W'|, and so costs ds (u^2 + v^2) / |W'| in drift,
 * where (u, v) is the laboratory velocity. The steps are sized for that cost. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_LANE_STATE_H
#define DRIFT_STREAMLINE_PATH_SIMD_LANE_STATE_H

#include "streamline/path/simd/probe.h"
#include "streamline/path/simd/step.h"

/* Where a streamline has to be kept clear of a wall, a stagnation point with the rate of strain sigma holds
 * the particle for too short a time, by log(2) / sigma for each factor of 2 between the two offsets. The
 * slowest step there has |W'|^2 = 2 sigma CLEARANCE noise, so that time is below this many times noise /
 * |W'|^2. */
#define KEPT_CLEAR_FACTOR (2 * LN2 * CLEARANCE)
/* However little an error in place costs, a step keeps it below the local length over this. A gap knows its
 * own length, which is far below the distance to a focus, and so needs a smaller factor. */
#define MIN_PLACE_WEIGHT 1e6
#define MIN_PLACE_WEIGHT_IN_GAP 3e4
#define MIN_SCALE 1e-290 /* so that the error allowed is never 0 */

/* A group of WIDTH particles. All that comes before `halves` is made of vectors, so that a lane can be moved
 * to another group. */
typedef struct {
    /* Fixed for a half path, and mostly as in half_path.h: */
    vec direction, tolerance, offset_error, noise_factor;
    mask in_throat;
    vec start_norm; /* |w|^2 */
    /* The streamline's height is wall_heights[k] + offsets[k]. In a strip, k = 0 is the wall on the side
     * Re w > 0, and k = 1 the other. Elsewhere both are the wall of its own body. */
    vec wall_heights[2], offsets[2];
    strip_scales scales;
    vec min_scale;    /* a step may err by tolerance (min_scale + xi), or with arc_length in place of xi */
    vec shift_weight; /* the cost of a unit error in place, beyond that of the time which it skips */

    /* Carried from step to step: */
    mask busy;  /* the lane has a half path */
    mask moved; /* the particle is at a new place: its last step was not rejected */
    mask was_in_gap;
    cvec w, rest; /* the particle is at their sum */
    cvec shift;
    vec xi, arc_length, time_left, steps, step_errors, error;
    vec time_error, delay_error; /* what the noise does to the clock of a timed half path, and to its shift */
    vec step_size;               /* |h| over the time scale of begin_step */

    /* Of the current step: */
    probe start;             /* at its start, until the later stages overwrite the two velocities */
    vec speed;               /* |dW_lab/dw| */
    vec slowness, slowness2; /* 1 / |W'|, and its square */
    vec distance;            /* over which the flow changes */
    vec correction2;         /* the square of the move that put the particle back on its streamline */
    vec time_cost;           /* of a unit error in time */
    vec noise_cost;          /* of the noise in the height: no step need do better */
    vec cut_error;           /* from ending the half path here, without the error of a tail by quadrature */
    mask holds_dW_dw;        /* the stages hold W' and not dW_lab/dw, since in a gap that is the smaller */
    vec outside[STAGES];     /* 1 - chi of gap_windows.h at each stage, if there are windows */
    stages step;

    half_path *halves[WIDTH]; /* NULL in an idle lane */
} lane_state;

/* A stage, or a weighted mean of stages, as dW_lab/dw. */
INLINE cvec in_laboratory(const half_path_job *job, const lane_state *g, cvec velocity) {
    if (!job->has_gaps) return velocity;
    cvec unscaled = {g->scales.unit * velocity.re, g->scales.unit * velocity.im};
    return pick_complex(g->holds_dW_dw, less(unscaled, job->field->stream), velocity);
}

/* Where a sum of stages takes the particles, from g->w. Its weights add up to `part`. */
INLINE cvec place_after(const half_path_job *job, const lane_state *g, cvec sum, double part) {
    vec of_stream = job->has_gaps ? pick(g->holds_dW_dw, splat(0), splat(part)) : splat(part);
    cvec stream = spread(job->field->stream);
    return (cvec){add_product(g->rest.re, g->step.h, add_product(sum.re, of_stream, stream.re)),
                  subtract_product(g->rest.im, g->step.h, add_product(sum.im, of_stream, stream.im))};
}

INLINE vec allowed_error(const half_path_job *job, const lane_state *g) {
    return g->tolerance * (g->min_scale + (job->purpose == PURPOSE_PIECES ? g->arc_length : g->xi));
}

/* Newton's step across the flow is i (the height's residual) / W'. In a gap the noise shrinks with depth, so
 * a streamline that cannot be told from a wall outside the gap is kept clear of it only there. Returns the
 * noise that the error estimate is to count. */
INLINE vec return_to_streamline(const half_path_job *job, lane_state *g) {
    vec wall = g->wall_heights[0], offset = g->offsets[0], noise = g->start.noise;
    if (job->has_gaps) {
        wall = pick((mask)(g->w.re > 0), wall, g->wall_heights[1]);
        offset = pick((mask)(g->w.re > 0), offset, g->offsets[1]);
        vec clearance = CLEARANCE * noise;
        mask too_near = (mask)(absolute(offset) < clearance);
        noise = pick(too_near,
                     KEPT_CLEAR_FACTOR * noise * (1 + rough_log2(clearance) - rough_log2(absolute(offset))),
                     noise);
        offset = pick(too_near, pick((mask)(offset < 0), -clearance, clearance), offset);
    }
    vec residual = g->start.height - (wall - g->start.level + offset);
    vec push = pick(g->busy, residual * g->slowness2, splat(0));
    move_to(&g->w, &g->rest, plus(g->rest, (cvec){push * g->start.dW_dw.im, push * g->start.dW_dw.re}));
    g->correction2 = push * push * vnorm(g->start.dW_dw);
    return noise;
}

/* Sets the scales of the error control in lanes that have just started. A distant particle makes a loop of
 * about its speed times its distance, and its drift is that loop times its speed. */
INLINE void set_first_scales(const half_path_job *job, lane_state *g, vec time_scale) {
    mask first = (mask)(g->min_scale == 0);
    vec loop = 0.5 * g->speed * time_scale;
    g->min_scale =
        pick(first, (job->purpose == PURPOSE_PIECES ? loop : loop * g->speed) + MIN_SCALE, g->min_scale);
    if (job->recording) g->shift_weight = pick(first, g->speed, g->shift_weight);
}

/* Steps are in proportion to a time scale. In a gap that is the time of crossing the local length, and
 * elsewhere the time that the free stream takes to the nearest focus. */
INLINE void size_step(const half_path_job *job, lane_state *g) {
    vec time_scale = g->distance, crossing = g->slowness; /* the second in units of the first */
    if (job->has_gaps) {
        time_scale = pick(g->start.in_gap, g->distance * g->slowness, time_scale);
        crossing = pick(g->start.in_gap, splat(1), crossing);
    }
    vec longest = job->recording ? job->stride * vmin(crossing, splat(1)) : LONGEST_STEP * crossing;
    if (job->has_gaps && job->field->gap_count) {
        /* The time scale jumps at the mouth of a table's gap. A step that grew with it could be too long for
         * its own error estimate, so there it is no longer than the last. */
        vec last = absolute(g->step.h) / time_scale;
        longest = pick(g->was_in_gap & ~g->start.in_gap & (mask)(last > 0), vmin(longest, last), longest);
        g->was_in_gap = g->start.in_gap;
    }
    set_first_scales(job, g, time_scale);
    g->step_size = vmin(g->step_size, longest);
    g->step.h = g->direction * vmin(g->step_size * time_scale, g->time_left);
}

/* For the stage at g->w + displacement. */
static inline void find_window_weights(const gap_windows *windows, lane_state *g, int stage,
                                       cvec displacement) {
    for (int i = 0; i < WIDTH; i++)
        g->outside[stage][i] = gap_windows_outside(windows, lane(plus(g->w, displacement), i));
}

/* Takes g->start as the first stage, puts the particles back on their streamlines, and sizes the step. */
INLINE void begin_step(const half_path_job *job, lane_state *g) {
    probe *here = &g->start;
    vec speed2 = vnorm(here->lab_velocity), frame_speed2 = vnorm(here->dW_dw);
    here->noise *= g->noise_factor;
    g->speed = square_root(speed2);
    g->slowness2 = 1 / frame_speed2;
    g->slowness = square_root(g->slowness2);
    g->distance = vmin(here->length, distance_to_foci(&job->flow->scales, job->field, g->w));
    g->holds_dW_dw =
        job->has_gaps ? g->in_throat | (here->in_gap & (mask)(frame_speed2 < speed2)) : (mask){0};
    g->step.velocity[0] = pick_complex(g->holds_dW_dw, here->dW_dw, here->lab_velocity);
    vec noise = return_to_streamline(job, g);
    if (job->windows) find_window_weights(job->windows, g, 0, g->rest);
    size_step(job, g);

    /* An error in time changes the drift by u^2 + v^2 times itself, and the shift by the speed here and at
     * the end. An error e in the height skips a time of about e / |W'|^2. */
    g->time_cost = job->purpose == PURPOSE_PIECES  ? g->speed
                   : job->purpose == PURPOSE_TIMED ? g->speed + 1
                   : job->windows                  ? speed2 * g->outside[0]
                                                   : speed2;
    vec time_per_noise = MARGIN_NOISE * g->slowness2;
    /* Far away the noise is large, but the particle is too slow for it to change the shift. */
    g->noise_cost = (job->purpose == PURPOSE_TIMED ? vmin(g->time_cost, 2 * g->speed) : g->time_cost) *
                    time_per_noise * here->noise;
    vec delay = pick(g->moved, time_per_noise * (noise + g->offset_error), splat(0));
    if (job->purpose == PURPOSE_TIMED) {
        g->time_error += delay;
        g->delay_error += g->speed * delay;
    } else {
        g->error += g->time_cost * delay;
    }
}

/* The sums of u^2 + v^2 over the stages, whichever velocity they hold, and outside any windows. */
INLINE stage_sums sum_lab_speed_squared(const half_path_job *job, const lane_state *g) {
    if (!(job->has_gaps && any(g->holds_dW_dw)) && !job->windows) return sum_speed_squared(g->step.velocity);
    cvec velocities[STAGES];
    for (int k = 0; k < STAGES; k++) {
        cvec velocity = in_laboratory(job, g, g->step.velocity[k]);
        vec factor = job->windows ? square_root(g->outside[k]) : splat(1);
        velocities[k] = (cvec){factor * velocity.re, factor * velocity.im};
    }
    return sum_speed_squared(velocities);
}

/* Dormand and Prince's dense output, for the lanes whose step is good. `mean` is the step's mean velocity. */
INLINE void add_pieces(const half_path_job *job, const lane_state *g, cvec mean, mask good) {
    cvec first = g->step.velocity[0], last = g->step.velocity[STAGES];
    cvec F[PIECE_TERMS - 1] = {in_laboratory(job, g, mean), minus(first, mean),
                               minus(minus(plus(mean, mean), first), last)};
    EACH(k, 4) F[3 + k] = combine(&g->step, dop_dense_d[k], DENSE_STAGES);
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
    /* The errors of the integral and of the place are added as squares. They are in units of what is allowed,
     * so that those squares stay in range. */
    vec duration = absolute(g->step.h), allowed = allowed_error(job, g) + g->noise_cost;
    vec per_allowed = duration / allowed;
    vec xi_weight = job->purpose == PURPOSE_DRIFT || job->purpose == PURPOSE_U ? per_allowed : splat(0);
    vec place_cost = g->time_cost * g->slowness + g->shift_weight;
    vec min_weight = pick(g->start.in_gap, splat(MIN_PLACE_WEIGHT_IN_GAP), splat(MIN_PLACE_WEIGHT));
    vec place_weight = vmax(place_cost * per_allowed, min_weight * duration / g->distance);
    vec fifth = speed2.fifth * xi_weight, third = speed2.third * xi_weight;
    cvec place_fifth = combine(&g->step, dop_e5, STAGES), place_third = combine(&g->step, dop_e3, STAGES);
    vec error2 = error_squared(
        fifth * fifth + vnorm((cvec){place_weight * place_fifth.re, place_weight * place_fifth.im}),
        third * third + vnorm((cvec){place_weight * place_third.re, place_weight * place_third.im}));

    mask tried = (mask)(duration > 0), good = tried & (mask)(error2 <= 1);
    cvec mean = combine(&g->step, dop_b, STAGES);
    if (job->purpose == PURPOSE_PIECES) add_pieces(job, g, mean, good);
    move_to(&g->w, &g->rest, pick_complex(good, place_after(job, g, mean, 1), g->rest));
    if (!job_is_plain(job)) {
        cvec velocity = in_laboratory(job, g, mean);
        g->shift.re += pick(good, g->step.h * velocity.re, splat(0));
        g->shift.im -= pick(good, g->step.h * velocity.im, splat(0));
        g->arc_length += pick(good, duration * rough_sqrt(vnorm(velocity)), splat(0));
        g->time_left -= pick(good, duration, splat(0));
    }
    g->xi += pick(good, duration * speed2.mean, splat(0));
    g->step_errors += pick(good, allowed * rough_sqrt(error2), splat(0));
    g->steps += pick(tried, splat(1), splat(0));
    g->moved = good | (g->moved & ~tried);
    g->step_size *= pick(tried, step_change(error2), splat(1));
}

#endif
