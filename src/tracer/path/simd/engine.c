/* Each lane has a step of its own, and takes the next request when its path ends. The method and its error
 * estimate are those of Hairer, Norsett and Wanner, "Solving Ordinary Differential Equations I". */
#include "tracer/path/simd/engine.h"

#include "numerics/dop853.h"
#include "numerics/lanes.h"
#include "tracer/flow/gaps.h"
#include "tracer/path/course.h"

/* The next step is the last one times SAFETY / error^(1/8), within two bounds. A larger SAFETY gives so many
 * more rejections that the evaluations of a pair's volume rise. */
#define SAFETY 0.7
#define MIN_CHANGE 0.2
#define MAX_CHANGE 2.0
#define FIRST_STEP 0.5 /* of the longest that is safe, unless that would end the path */
#define STEPS_BETWEEN_WATCHES 16

enum { ENERGY = 3, STATE = 4 }; /* the state is D, and then the integral of |u|^2 */

typedef struct {
    probes at;
    batch_row base[3], scale, bend; /* t = scale sigma / (1 - bend sigma^2) */
    batch_row state[STATE], sigma, step;
    batch_row rates[DENSE_STAGES][STATE]; /* by sigma, at each stage */
    batch_row time_rate;                  /* dt/dsigma, at the latest stage */
    batch_row over_tolerance[2];          /* of D, and of the energy */
    batch_row change[STATE],
        error_root;           /* of the step; and the eighth root of its error over the tolerance */
    course courses[BATCH];    /* whose request is NULL in an idle lane */
    double last_ratio[BATCH]; /* the last accepted step over its error_root, or 0 */
    const path_context *context;
} lane_state;

/* The sum of weights[j] rates[j] over the first `count` stages. */
INLINE vec combine(const lane_state *s, int part, int lane, const double *weights, int count) {
    vec sum = splat(0);
#pragma GCC unroll 16
    for (int j = 0; j < count; j++)
        if (weights[j] != 0) sum = add_product(sum, splat(weights[j]), load(s->rates[j][part] + lane));
    return sum;
}

static void evaluate(lane_state *s, int stage) {
    const path_context *c = s->context;
    batch_row *rates = s->rates[stage];
    c->field->velocity(c->field, &s->at, rates);
    for (int i = 0; i < BATCH; i += WIDTH) {
        vec time_rate = load(s->time_rate + i), energy = splat(0);
        EACH(k, 3) {
            vec u = load(rates[k] + i);
            energy = add_product(energy, u, u);
            store_lanes(rates[k] + i, u * time_rate);
        }
        store_lanes(rates[ENERGY] + i, energy * time_rate);
    }
    for (int i = 0; i < BATCH && c->window_count; i++)
        rates[ENERGY][i] *= 1 - gaps_window(c->windows, c->window_count, batch_vector(s->at.place, i));
}

/* The stage that is the part `node` of the way through the step. */
INLINE void take_stage(lane_state *s, int stage, double node, const double *weights) {
    for (int i = 0; i < BATCH; i += WIDTH) {
        vec h = load(s->step + i), sigma = add_product(load(s->sigma + i), splat(node), h);
        vec bent = load(s->bend + i) * sigma,
            over_remainder = 1 / vmax((1 - bent) * (1 + bent), splat(LEAST_REMAINDER));
        vec scale = load(s->scale + i) * over_remainder, time = scale * sigma;
        store_lanes(s->at.time + i, time);
        store_lanes(s->time_rate + i, scale * over_remainder * add_product(splat(1), bent, bent));
        EACH(k, 3) {
            vec shift = add_product(load(s->state[k] + i), h, combine(s, k, i, weights, stage));
            if (k == 0) shift = subtract_product(shift, splat(s->context->field->frame_speed), time);
            store_lanes(s->at.place[k] + i, load(s->base[k] + i) + shift);
        }
    }
    evaluate(s, stage);
}

/* An idle lane waits far away, where any field is cheap. */
static void end_path(lane_state *s, int i) {
    s->courses[i].request = NULL;
    s->step[i] = s->sigma[i] = 0;
    s->base[1][i] = FAR_AWAY;
    s->at.neglect[i] = INFINITY;
}

/* After the first stage: keeps each step short enough to be safe, and within its path. */
static void limit_steps(lane_state *s) {
    const tracer_field *field = s->context->field;
    batch_row clearance, length;
    field->surroundings(field, &s->at, clearance, length);
    for (int i = 0; i < BATCH; i++) {
        course *c = &s->courses[i];
        if (!c->request) continue;
        vector3 velocity = batch_vector(s->rates[0], i);
        velocity.x -= field->frame_speed * s->time_rate[i];
        /* In the laboratory's frame the bodies come to the particle, and the field's length is a time. */
        double pace = field->frame_speed == 0 ? s->time_rate[i] : length3(velocity);
        double longest = course_longest_step(c, clearance[i], length[i], pace), left = c->end - c->sigma;
        bool may_end = c->request->stretch == 0 && longest >= fabs(left);
        double step = s->step[i] == 0              ? (may_end ? 1 : FIRST_STEP) * longest
                      : fabs(s->step[i]) < longest ? fabs(s->step[i])
                                                   : longest;
        if (c->request->in_one_step != 0) step = may_end ? longest : 0;
        c->result->next_step = longest;
        s->step[i] = step < fabs(left) ? copysign(step, left) : left;
        if (c->sigma + s->step[i] != c->sigma) continue;
        course_lose(c);
        end_path(s, i);
    }
}

/* Hairer's estimate of the error is e5^2 / sqrt(e5^2 + 0.01 e3^2), from those of the fifth and third order.
 */
static void take_step(lane_state *s) {
#pragma GCC unroll 12
    for (int stage = 1; stage < STAGES; stage++) take_stage(s, stage, dop_c[stage], dop_a[stage]);
    for (int i = 0; i < BATCH; i += WIDTH) {
        vec h = load(s->step + i), fifth2 = splat(0), third2 = splat(0);
        EACH(k, STATE) {
            vec unit = h * load(s->over_tolerance[k == ENERGY] + i);
            vec fifth = unit * combine(s, k, i, dop_e5, STAGES),
                third = unit * combine(s, k, i, dop_e3, STAGES);
            fifth2 = add_product(fifth2, fifth, fifth);
            third2 = add_product(third2, third, third);
            store_lanes(s->change[k] + i, h * combine(s, k, i, dop_b, STAGES));
        }
        vec error = fifth2 / square_root(fifth2 + 0.01 * third2 + 1e-200);
        store_lanes(s->error_root + i, square_root(square_root(square_root(error + 1e-30))));
    }
}

static void take_dense_stages(lane_state *s) {
#pragma GCC unroll 4
    for (int j = 0; j < DENSE_STAGES - STAGES; j++) take_stage(s, STAGES + j, dop_dense_c[j], dop_dense_a[j]);
}

/* The method's dense output is D + theta (F0 + (1 - theta) (F1 + theta (F2 + (1 - theta) (F3 + ...)))). */
static bool add_piece(lane_state *s, int i) {
    static const double nodes[PIECE_TERMS - 1] = {0, 1, 0, 1, 0, 1, 0}, signs[] = {1, 1, -1, -1};
    double h = s->step[i];
    vector3 change = batch_vector(s->change, i), first = scale3(h, batch_vector(s->rates[0], i));
    vector3 both = along3(first, h, batch_vector(s->rates[STAGES], i));
    vector3 values[PIECE_TERMS] = {batch_vector(s->state, i), change, subtract3(change, first),
                                   along3(both, -2, change)};
    for (int row = 0; row < 4; row++)
        for (int j = 0; j < DENSE_STAGES; j++)
            values[4 + row] =
                along3(values[4 + row], signs[row] * h * dop_dense_d[row][j], batch_vector(s->rates[j], i));
    return trajectory_append(s->courses[i].trajectory, s->sigma[i], h, nodes, values);
}

/* Accepts or rejects a lane's step, and chooses the next. A particle that nears a body needs ever shorter
 * steps, so a fall in the step that the error allows is expected to go on, as in Gustafsson's controller.
 * False if there is no memory. */
static bool judge_step(lane_state *s, int i) {
    course *c = &s->courses[i];
    double h = s->step[i], root = s->error_root[i], change = SAFETY / root;
    c->result->evaluations += c->trajectory ? DENSE_STAGES : STAGES;
    if (root <= 1) {
        if (c->trajectory && !add_piece(s, i)) return false;
        for (int k = 0; k < STATE; k++) s->state[k][i] += s->change[k][i];
        c->result->shift = batch_vector(s->state, i);
        c->result->energy = s->state[ENERGY][i];
        s->sigma[i] = h == c->end - c->sigma ? c->end : c->sigma + h;
        double ratio = fabs(h) / (root > SAFETY / MAX_CHANGE ? root : SAFETY / MAX_CHANGE);
        if (ratio < s->last_ratio[i]) change *= ratio / s->last_ratio[i];
        s->last_ratio[i] = ratio;
    }
    s->step[i] = h * (change > MAX_CHANGE ? MAX_CHANGE : change > MIN_CHANGE ? change : MIN_CHANGE);
    if (fabs(s->step[i]) < c->result->next_step) c->result->next_step = fabs(s->step[i]);
    bool has_failed = !(root <= 1) && c->request->in_one_step != 0;
    if (has_failed) course_lose(c);
    if (has_failed || (root <= 1 && course_advance(c, s->sigma[i], s->context->field->frame_speed)))
        end_path(s, i);
    return true;
}

static void begin_path(lane_state *s, int i, course c) {
    const path_request *r = c.request;
    s->courses[i] = c;
    for (int k = 0; k < STATE; k++) s->state[k][i] = 0;
    s->base[0][i] = r->base.x;
    s->base[1][i] = r->base.y;
    s->base[2][i] = r->base.z;
    s->bend[i] = r->stretch > 0;
    s->scale[i] = r->stretch > 0 ? r->stretch : 1;
    s->sigma[i] = c.sigma;
    s->step[i] = s->last_ratio[i] = 0;
    s->over_tolerance[0][i] = 1 / r->tolerance;
    s->over_tolerance[1][i] = 1 / r->energy_tolerance;
    s->at.neglect[i] = r->neglect;
    if (c.sigma == c.end) end_path(s, i);
}

drift_code KERNEL_NAME(follow_in_lanes)(const path_context *context, const path_request *requests,
                                        size_t count, path_result *results, trajectory *trajectories,
                                        drift_error *error) {
    lane_state s = {.context = context};
    size_t next = 0;
    for (int i = 0; i < BATCH; i++) end_path(&s, i);
    for (unsigned steps = 1;; steps++) {
        s.at.count = 0;
        for (int i = 0; i < BATCH; i++) {
            for (; !s.courses[i].request && next < count; next++)
                begin_path(
                    &s, i,
                    course_begin(&requests[next], &results[next], trajectories ? &trajectories[next] : NULL));
            if (s.courses[i].request) s.at.count = i + 1;
        }
        if (!s.at.count) return DRIFT_OK;
        if (steps % STEPS_BETWEEN_WATCHES == 0 && watch_stop(context->watch)) return STOPPED(error);
        take_stage(&s, 0, 0, dop_a[0]);
        limit_steps(&s);
        take_step(&s);
        if (trajectories) take_dense_stages(&s);
        for (int i = 0; i < BATCH; i++)
            if (s.courses[i].request && !judge_step(&s, i)) return NO_MEMORY(error);
    }
}
