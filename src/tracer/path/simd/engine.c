/* Each lane has a step of its own, and takes the next request when its path ends. The method and its error
 * estimate are those of Hairer, Norsett and Wanner, "Solving Ordinary Differential Equations I". */
#include "tracer/path/simd/engine.h"

#include "numerics/dop853.h"
#include "tracer/flow/gaps.h"
#include "tracer/flow/vector_lanes.h"
#include "tracer/path/course.h"

/* The next step is the last one times SAFETY / error^(1/8), within two bounds. A larger SAFETY gives so many
 * more rejections that the evaluations of a pair's volume rise. */
#define SAFETY 0.7
#define MIN_CHANGE 0.2
#define MAX_CHANGE 2.0
#define FIRST_STEP 0.5 /* of the longest that is safe, unless that would end the path */
#define STEPS_BETWEEN_WATCHES 16

enum { ENERGY = 3, STATE = 4 }; /* the state is D, and then the integral of |u|^2 */

/* What a lane keeps from one step to the next. */
typedef struct {
    batch_row base[3], scale, bend; /* t = scale sigma / (1 - bend sigma^2) */
    batch_row state[STATE], sigma, end;
    batch_row step;              /* 0 before the first */
    batch_row last_ratio;        /* the last accepted step over its error's eighth root, or 0 */
    batch_row over_tolerance[2]; /* of D, and of the energy */
    batch_row boldness;          /* 1 less the request's caution */
    batch_row leeway, in_one_step, max_steps;
    batch_row steps, closest, next_step;
} lane_rows;

typedef struct {
    probes at;
    lane_rows own;
    batch_row is_live, closeness;         /* which is that at the start of the step */
    batch_row rates[DENSE_STAGES][STATE]; /* by the part of the step, at each stage */
    batch_row time_rate;                  /* dt/dsigma, at the latest stage */
    batch_row change[STATE],
        error_root;        /* of the step; and the eighth root of its error over the tolerance */
    course courses[BATCH]; /* whose request is NULL in an idle lane */
    bool looks_at_steps;   /* some path has had a trajectory, or a closing plane */
    const path_context *context;
} lane_state;

#define EACH_VECTOR(i, s) \
    for (int i = 0; i < (s)->at.count; i += WIDTH) /* NOLINT(bugprone-macro-parentheses) */

/* ---- The ends of a path */

/* An idle lane waits far away, where any field is cheap. */
static void make_idle(lane_state *s, int i) {
    s->courses[i].request = NULL;
    s->is_live[i] = s->own.step[i] = s->own.sigma[i] = 0;
    s->at.place[1][i] = s->own.base[1][i] = FAR_AWAY;
    s->at.neglect[i] = INFINITY;
}

static void end_path(lane_state *s, int i, bool is_lost) {
    lane_rows *own = &s->own;
    course *c = &s->courses[i];
    *c->result = (path_result){batch_vector(own->state, i), own->state[ENERGY][i], own->closest[i],
                               own->steps[i] * (c->trajectory ? DENSE_STAGES : STAGES), own->next_step[i]};
    if (is_lost) course_lose(c);
    make_idle(s, i);
}

INLINE void end_paths(lane_state *s, int first, mask ended, mask lost) {
    for (unsigned bits = lane_bits(ended); bits; bits &= bits - 1) {
        int k = __builtin_ctz(bits);
        end_path(s, first + k, lane_bits(lost) >> k & 1);
    }
}

static void begin_path(lane_state *s, int i, const path_request *r, path_result *result, trajectory *t) {
    lane_rows *own = &s->own;
    course *c = &s->courses[i];
    *c = course_begin(r, result, t);
    if (c->sigma == c->end) {
        c->request = NULL;
        return;
    }
    s->looks_at_steps |= t || course_may_close(c);
    for (int k = 0; k < STATE; k++) own->state[k][i] = 0;
    batch_set(own->base, i, r->base);
    own->bend[i] = r->stretch > 0;
    own->scale[i] = r->stretch > 0 ? r->stretch : 1;
    own->sigma[i] = c->sigma;
    own->end[i] = c->end;
    own->step[i] = own->last_ratio[i] = own->steps[i] = 0;
    own->over_tolerance[0][i] = 1 / r->tolerance;
    own->over_tolerance[1][i] = 1 / r->energy_tolerance;
    own->boldness[i] = 1 - r->caution;
    own->leeway[i] = r->leeway;
    own->in_one_step[i] = r->in_one_step;
    own->max_steps[i] = r->max_steps;
    own->closest[i] = s->is_live[i] = 1;
    s->at.neglect[i] = r->neglect;
}

/* ---- The stages */

/* The sum of weights[j] rates[j] over the first `count` stages. */
INLINE vec combine(const lane_state *s, int part, int lane, const double *weights, int count) {
    vec sum = splat(0);
#pragma GCC unroll 16
    for (int j = 0; j < count; j++)
        if (weights[j] != 0) sum = add_product(sum, splat(weights[j]), load(s->rates[j][part] + lane));
    return sum;
}

/* The stage that is the part `node` of the way through the step. */
INLINE void place_stage(lane_state *s, int stage, double node, const double *weights) {
    const lane_rows *own = &s->own;
    vec frame_speed = splat(s->context->field->frame_speed);
    EACH_VECTOR(i, s) {
        vec sigma = add_product(load(own->sigma + i), splat(node), load(own->step + i));
        vec bent = load(own->bend + i) * sigma,
            over_remainder = 1 / vmax((1 - bent) * (1 + bent), splat(LEAST_REMAINDER));
        vec scale = load(own->scale + i) * over_remainder, time = scale * sigma;
        store_lanes(s->at.time + i, time);
        store_lanes(s->time_rate + i, scale * over_remainder * add_product(splat(1), bent, bent));
        EACH(k, 3) {
            vec start = load(own->state[k] + i);
            if (k == 0) start = subtract_product(start, frame_speed, time);
            store_lanes(s->at.place[k] + i,
                        load(own->base[k] + i) + start + combine(s, k, i, weights, stage));
        }
    }
}

static void leave_out_windows(lane_state *s, batch_row energy) {
    const path_context *c = s->context;
    for (int i = 0; i < s->at.count; i++)
        energy[i] *= 1 - gaps_window(c->windows, c->window_count, batch_vector(s->at.place, i));
}

/* The first stage's rates are by sigma, since the step is not yet known. No stage depends on the energy, so
 * it is found only where it has a weight. */
INLINE void find_rates(lane_state *s, int stage) {
    const path_context *c = s->context;
    batch_row *rates = s->rates[stage];
    bool has_energy = stage < STAGES && dop_b[stage] != 0;
    c->field->velocity(c->field, &s->at, rates);
    EACH_VECTOR(i, s) {
        vec factor = load(s->time_rate + i) * (stage ? load(s->own.step + i) : splat(1));
        vec3 u = batch_vec3(rates, i);
        store_vec3(rates, i, scale_vec3(factor, u));
        if (has_energy) store_lanes(rates[ENERGY] + i, square3(u) * factor);
    }
    if (has_energy && c->window_count) leave_out_windows(s, rates[ENERGY]);
}

INLINE void take_stage(lane_state *s, int stage, double node, const double *weights) {
    place_stage(s, stage, node, weights);
    find_rates(s, stage);
}

/* Hairer's estimate of the error is e5^2 / sqrt(e5^2 + 0.01 e3^2), from those of the fifth and third order.
 */
static void take_step(lane_state *s) {
#pragma GCC unroll 12
    for (int stage = 1; stage < STAGES; stage++) take_stage(s, stage, dop_c[stage], dop_a[stage]);
    EACH_VECTOR(i, s) {
        vec fifth2 = splat(0), third2 = splat(0);
        vec easing =
            1 / add_product(splat(1), load(s->own.leeway + i), vmax(load(s->closeness + i), splat(0)));
        EACH(k, STATE) {
            vec unit = load(s->own.over_tolerance[k == ENERGY] + i) * (k == ENERGY ? splat(1) : easing);
            vec fifth = unit * combine(s, k, i, dop_e5, STAGES),
                third = unit * combine(s, k, i, dop_e3, STAGES);
            fifth2 = add_product(fifth2, fifth, fifth);
            third2 = add_product(third2, third, third);
            store_lanes(s->change[k] + i, combine(s, k, i, dop_b, STAGES));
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
    vector3 change = batch_vector(s->change, i), first = batch_vector(s->rates[0], i);
    vector3 both = add3(first, batch_vector(s->rates[STAGES], i));
    vector3 values[PIECE_TERMS] = {batch_vector(s->own.state, i), change, subtract3(change, first),
                                   along3(both, -2, change)};
    for (int row = 0; row < 4; row++)
        for (int j = 0; j < DENSE_STAGES; j++)
            values[4 + row] =
                along3(values[4 + row], signs[row] * dop_dense_d[row][j], batch_vector(s->rates[j], i));
    return trajectory_append(s->courses[i].trajectory, s->own.sigma[i], s->own.step[i], nodes, values);
}

/* ---- Between steps */

/* course_longest_step, in lanes. */
INLINE vec longest_steps(lane_state *s, int i, vec clearance, vec length) {
    lane_rows *own = &s->own;
    double frame_speed = s->context->field->frame_speed;
    vec3 velocity = batch_vec3(s->rates[0], i);
    vec time_rate = load(s->time_rate + i), closeness = clearance / length;
    velocity.x -= frame_speed * time_rate;
    /* In the laboratory's frame the bodies come to the particle, and the field's length is a time. */
    vec pace = frame_speed == 0 ? time_rate : square_root(square3(velocity));
    vec longest = LONGEST_STEP * length / pace;
    mask is_far = (mask)(load(own->bend + i) > 0) &
                  ((mask)(length > load(own->scale + i)) | (mask)(longest > LONGEST_FAR_STEP));
    store_lanes(s->closeness + i, closeness);
    store_lanes(own->closest + i, vmin(closeness, load(own->closest + i)));
    return pick((mask)(closeness > -DEEPEST) & (mask)(load(own->steps + i) + 1 <= load(own->max_steps + i)),
                load(own->boldness + i) * pick(is_far, splat(LONGEST_FAR_STEP), longest), splat(0));
}

/* After the first stage: keeps each step short enough to be safe, and within its path. */
static void limit_steps(lane_state *s) {
    const tracer_field *field = s->context->field;
    lane_rows *own = &s->own;
    _Alignas(64) batch_row clearance = {0}, length = {0};
    field->surroundings(field, &s->at, clearance, length);
    EACH_VECTOR(i, s) {
        vec longest = longest_steps(s, i, load(clearance + i), load(length + i)),
            wish = absolute(load(own->step + i));
        vec sigma = load(own->sigma + i), left = load(own->end + i) - sigma;
        mask is_live = (mask)(load(s->is_live + i) > 0);
        mask may_end = (mask)(load(own->bend + i) == 0) & (mask)(longest >= absolute(left));
        vec size = pick((mask)(wish == 0), pick(may_end, longest, FIRST_STEP * longest), vmin(wish, longest));
        size = pick((mask)(load(own->in_one_step + i) != 0), pick(may_end, longest, splat(0)), size);
        vec step =
            pick(is_live, pick((mask)(size < absolute(left)), pick((mask)(left < 0), -size, size), left),
                 splat(0));
        store_lanes(own->step + i, step);
        store_lanes(own->next_step + i, longest);
        EACH(k, STATE) store_lanes(s->rates[0][k] + i, step * load(s->rates[0][k] + i));
        mask is_stuck = is_live & (mask)(sigma + step == sigma);
        end_paths(s, i, is_stuck, is_stuck);
    }
}

/* Keeps an accepted step in the trajectory, and makes it the last if it closes the path. False if there is no
 * memory. */
static bool look_at_step(lane_state *s, int i) {
    lane_rows *own = &s->own;
    course *c = &s->courses[i];
    if (!c->request || !(s->error_root[i] <= 1)) return true;
    if (c->trajectory && !add_piece(s, i)) return false;
    if (!course_may_close(c) || own->step[i] == own->end[i] - own->sigma[i]) return true;
    c->result->shift = add3(batch_vector(own->state, i), batch_vector(s->change, i));
    if (course_advance(c, own->sigma[i] + own->step[i], s->context->field->frame_speed))
        own->end[i] = c->sigma;
    return true;
}

/* Accepts or rejects each step, and chooses the next. A particle that nears a body needs ever shorter
 * steps, so a fall in the step that the error allows is expected to go on, as in Gustafsson's controller. */
static void judge_steps(lane_state *s) {
    lane_rows *own = &s->own;
    EACH_VECTOR(i, s) {
        vec h = load(own->step + i), root = load(s->error_root + i), sigma = load(own->sigma + i),
            end = load(own->end + i);
        mask is_live = (mask)(load(s->is_live + i) > 0), is_accepted = is_live & (mask)(root <= 1);
        EACH(k, STATE)
        store_lanes(own->state[k] + i,
                    load(own->state[k] + i) + pick(is_accepted, load(s->change[k] + i), splat(0)));
        sigma = pick(is_accepted, pick((mask)(h == end - sigma), end, sigma + h), sigma);
        store_lanes(own->sigma + i, sigma);
        store_lanes(own->steps + i, load(own->steps + i) + 1);
        vec ratio = absolute(h) / vmax(root, splat(SAFETY / MAX_CHANGE)), last = load(own->last_ratio + i);
        vec change = SAFETY / root * pick(is_accepted & (mask)(ratio < last), ratio / last, splat(1));
        store_lanes(own->last_ratio + i, pick(is_accepted, ratio, last));
        h *= vmin(vmax(change, splat(MIN_CHANGE)), splat(MAX_CHANGE));
        store_lanes(own->step + i, h);
        store_lanes(own->next_step + i, vmin(absolute(h), load(own->next_step + i)));
        mask has_failed = is_live & ~is_accepted & (mask)(load(own->in_one_step + i) != 0);
        end_paths(s, i, has_failed | (is_accepted & (mask)(sigma == end)), has_failed);
    }
}

drift_code KERNEL_NAME(follow_in_lanes)(const path_context *context, const path_request *requests,
                                        size_t count, path_result *results, trajectory *trajectories,
                                        drift_error *error) {
    lane_state s = {.context = context};
    size_t next = 0;
    for (int i = 0; i < BATCH; i++) make_idle(&s, i);
    for (unsigned steps = 1;; steps++) {
        s.at.count = 0;
        for (int i = 0; i < BATCH; i++) {
            for (; !s.courses[i].request && next < count; next++)
                begin_path(&s, i, &requests[next], &results[next], trajectories ? &trajectories[next] : NULL);
            if (s.courses[i].request) s.at.count = i + 1;
        }
        if (!s.at.count) return DRIFT_OK;
        if (steps % STEPS_BETWEEN_WATCHES == 0 && watch_stop(context->watch)) return STOPPED(error);
        take_stage(&s, 0, 0, dop_a[0]);
        limit_steps(&s);
        take_step(&s);
        if (trajectories) take_dense_stages(&s);
        for (int i = 0; i < s.at.count && s.looks_at_steps; i++)
            if (!look_at_step(&s, i)) return NO_MEMORY(error);
        judge_steps(&s);
    }
}
