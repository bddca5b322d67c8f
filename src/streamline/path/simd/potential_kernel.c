/* The quadrature of potential_plan.h in vector lanes.
 *
 * Near a stagnation point the place w is a smooth function of zeta = sqrt(W - W_s), so Hermite's cubic in
 * zeta through the last two nodes predicts the next. The field is evaluated there, and its velocity again
 * after one step of Newton's method. The change between the two gives what is left of that step's error. A
 * lane in which that is not yet accurate stays at its node for another pass. */
#include "streamline/path/simd/potential_plan.h"

#include "numerics/elementary_lanes.h"
#include "streamline/path/simd/tail_lanes.h"

#define MAX_PASSES 6 /* at one node */
/* A first correction above this part of the step may have found the wrong branch, within a body. */
#define LARGEST_CORRECTION 0.3

/* A group of WIDTH particles. */
typedef struct {
    potential_half *halves[WIDTH]; /* NULL in an idle lane */
    const potential_stretch *stretch[WIDTH];
    int node[WIDTH], passes[WIDTH]; /* the node is -1 at the half's start, which has no weight */
    cplx start[WIDTH];
    rule_sums sums[WIDTH]; /* of the stretch so far */

    vec height, tolerance, xi, error;

    /* Of the current stretch, in the notation of potential_plan.h: */
    vec potential;           /* phi_s */
    vec scale, signed_scale; /* sqrt(|d| / 2), and that with the sign of d */

    /* Of the current node: */
    vec half_s, weight; /* s / 2, and the rule's weight in s */
    vec term;           /* its part of xi */
    mask repeats;       /* it has been tried, and this pass starts from `guess` and not from the cubic */
    cvec guess;

    /* The cubic through the last two nodes, which are at zeta = root and zeta = earlier. With t = zeta -
     * root, w = place + t (slope + t (bend + (zeta - earlier) twist)). */
    cvec root, earlier, place, slope, bend, twist;
} lane_state;

typedef struct {
    const double_field *field;
    double noise;               /* the error of a computed height */
    potential_half *next, *end; /* those that are waiting */
    tail_queue tails;
} queue;

/* sqrt(along - i offset) */
static cplx root_of(double along, double offset) {
    double larger = sqrt((sqrt(along * along + offset * offset) + fabs(along)) / 2),
           smaller = fabs(offset) / (2 * larger);
    return along > 0 ? CMPLX(larger, copysign(smaller, -offset)) : CMPLX(smaller, copysign(larger, -offset));
}

static void set_stagnation_point(lane_state *g, int i, double potential, double offset) {
    g->potential[i] = potential;
    g->scale[i] = sqrt(fabs(offset) / 2);
    g->signed_scale[i] = copysign(g->scale[i], offset);
}

/* A half's start is taken as a node at s = 0 of a stretch of its own. An idle lane rests at such a node. */
static void refill(queue *waiting, lane_state *g, int i) {
    bool busy = waiting->next < waiting->end;
    potential_half *from = busy ? waiting->next++ : waiting->end - 1;
    g->halves[i] = busy ? from : NULL;
    if (!busy && g->scale[i] > 0) {
        g->repeats[i] = -1;
        return;
    }
    g->stretch[i] = from->stretches;
    g->node[i] = -1;
    g->passes[i] = 0;
    g->height[i] = from->height;
    g->tolerance[i] = from->tolerance;
    g->xi[i] = g->error[i] = g->half_s[i] = g->weight[i] = 0;
    set_stagnation_point(g, i, from->start, from->start);
    g->repeats[i] = -1;
    set_lane(&g->guess, i, multiply(CMPLX(from->start, -from->height), conj(waiting->field->stream)));
    set_lane(&g->root, i, 0);
    g->sums[i] = (rule_sums){0};
    if (!busy) return;
    from->evaluations = 0;
    from->rule_error = 0;
}

static void finish_lane(queue *waiting, lane_state *g, int i, bool failed) {
    potential_half *half = g->halves[i];
    half->failed = failed;
    half->xi = g->xi[i];
    half->error = g->error[i];
    half->evaluations += TAIL_EVALUATIONS;
    if (!failed)
        tail_queue_add(&waiting->tails,
                       (tail_request){g->start[i], half->height, half->reach, &half->xi, &half->error});
    refill(waiting, g, i);
}

/* Carries the last node over to another stagnation point's zeta. With v = dw/dW, the slope is 2 zeta v and
 * the bend is v + 2 zeta^2 dv/dW. */
static void change_root(lane_state *g, int i, const potential_stretch *s, bool knows_bend) {
    cplx old = lane(g->root, i), per_old = inverse(old), v = multiply(lane(g->slope, i), per_old) / 2;
    cplx root = root_of(g->potential[i] + creal(multiply(old, old)) - s->potential, s->offset),
         ratio = multiply(root, per_old);
    set_lane(&g->root, i, root);
    set_lane(&g->slope, i, 2 * multiply(root, v));
    set_lane(&g->bend, i, knows_bend ? v + multiply(multiply(ratio, ratio), lane(g->bend, i) - v) : v);
    set_lane(&g->twist, i, 0);
    set_stagnation_point(g, i, s->potential, s->offset);
}

/* Moves lane i on from the half's start, or from the last node of a stretch. False if the half has ended. */
static bool next_stretch(queue *waiting, lane_state *g, int i) {
    potential_half *half = g->halves[i];
    bool starting = g->node[i] < 0;
    if (starting) g->start[i] = lane(g->place, i);
    half->evaluations += starting ? 2 : 2 * g->stretch[i]->rule->n;
    if (!starting) {
        half->rule_error +=
            MARGIN_POTENTIAL_RULE * rule_error_within(g->stretch[i]->rule, &g->sums[i], g->stretch[i]->rho);
        g->sums[i] = (rule_sums){0};
    }
    const potential_stretch *s = g->stretch[i] += !starting;
    if (s == half->stretches + half->count) {
        finish_lane(waiting, g, i, false);
        return false;
    }
    if (starting || s->potential != g->potential[i]) change_root(g, i, s, !starting);
    g->node[i] = -1;
    return true;
}

/* Takes each lane whose node is good to its next node, and ends those that have failed. */
INLINE void advance_lanes(queue *waiting, lane_state *g, mask good, mask diverged) {
    for (int i = 0; i < WIDTH; i++) {
        if (!g->halves[i]) {
            g->repeats[i] = -1;
            continue;
        }
        if (!good[i] || diverged[i]) {
            g->halves[i]->evaluations += 2;
            if (diverged[i] || ++g->passes[i] == MAX_PASSES) finish_lane(waiting, g, i, true);
            continue;
        }
        g->passes[i] = 0;
        if (g->node[i] >= 0) rule_sums_add(&g->sums[i], &g->stretch[i]->rule->points[g->node[i]], g->term[i]);
        if ((g->node[i] < 0 || g->node[i] + 1 == g->stretch[i]->rule->n) && !next_stretch(waiting, g, i))
            continue;
        const potential_stretch *s = g->stretch[i];
        const rule_point *point = &s->rule->points[++g->node[i]];
        g->half_s[i] = (s->from + (s->to - s->from) * point->node) / 2;
        g->weight[i] = fabs(s->to - s->from) * point->weight;
    }
}

/* What one pass has found, for one vector of particles. */
typedef struct {
    cvec root, target; /* zeta and W */
    vec rate;          /* dphi/ds */
    cvec predicted, newtons_step, place;
    cvec per_step; /* 1 / (zeta less the last node's) */
    cvec velocity; /* dW_lab/dw */
    cvec dw_dW;
    vec velocity_error;
    mask good;     /* the node is accurate */
    mask diverged; /* Newton's step was too long to be trusted */
} pass;

/* Sets the node's zeta and W, and a first guess at its place. `growth` is exp(s / 2). */
INLINE void predict(const lane_state *g, vec growth, pass *p) {
    p->root = (cvec){g->scale * growth, -g->signed_scale / growth};
    p->rate = vnorm(p->root);
    p->target =
        (cvec){g->potential + subtract_product(p->root.re * p->root.re, p->root.im, p->root.im), -g->height};
    cvec step = minus(p->root, g->root),
         sum = add_complex_product(g->bend, minus(p->root, g->earlier), g->twist);
    sum = add_complex_product(g->place, step, add_complex_product(g->slope, step, sum));
    p->predicted = pick_complex(g->repeats, g->guess, sum);
    p->per_step = over(1, step);
}

/* Newton's step changes W' by the part c of itself, and so leaves the place out by c / 2 of the step. Going
 * back by that changes W' by -c^2 / 2. The next term comes from the change of W'' over the step,
 * which is like that of the velocity in whichever frame that is the smaller. */
INLINE void finish_newton(pass *p, cvec later_velocity) {
    cvec change = minus(later_velocity, p->velocity), c = product(change, p->dw_dW),
         back = {-0.5 * c.re, -0.5 * c.im};
    p->velocity = add_complex_product(later_velocity, change, back);
    p->place = add_complex_product(p->place, p->newtons_step, back);
    /* 1 / (1 + c - c^2 / 2), to the same order */
    p->dw_dW = add_complex_product(p->dw_dW, product(p->dw_dW, c),
                                   (cvec){add_product(splat(-1), splat(1.5), c.re), 1.5 * c.im});
    vec change2 = vnorm(change), c2 = vnorm(c);
    p->velocity_error = rough_sqrt(change2 * c2) * rough_sqrt(vmax(change2 / vnorm(later_velocity), c2));
}

/* The integrand is |dW_lab/dw|^2 / |W'|^2. A node is good if its error is small beside either the integrand
 * or the drift so far, and is then added. */
INLINE void add_node(lane_state *g, pass *p, double noise) {
    vec slowness2 = vnorm(p->dw_dW), integrand = vnorm(p->velocity) * slowness2, weight = g->weight * p->rate;
    vec error = p->velocity_error * (rough_sqrt(integrand) + integrand) * rough_sqrt(slowness2);
    p->good = (mask)(MARGIN_NEWTON * error <= g->tolerance * integrand) |
              (mask)(8 * MARGIN_NEWTON * weight * error < g->tolerance * g->xi);
    p->diverged = ~g->repeats & ~(mask)(vnorm(p->newtons_step) < LARGEST_CORRECTION * LARGEST_CORRECTION *
                                                                     vnorm(minus(p->predicted, g->place)));
    g->term = weight * integrand;
    g->xi += pick(p->good, g->term, splat(0));
    g->error += pick(p->good, MARGIN_NEWTON * weight * error + MARGIN_NOISE * noise * g->weight * integrand,
                     splat(0));
    g->guess = p->place;
    g->repeats = ~p->good;
}

/* Hermite's divided differences, from the last node to this one. A lane that repeats needs none of them until
 * it is good, and then only the last node. */
INLINE void update_predictor(lane_state *g, const pass *p) {
    cvec slope = product((cvec){2 * p->root.re, 2 * p->root.im}, p->dw_dW);
    cvec chord = product(minus(g->guess, g->place), p->per_step);
    g->bend = product(minus(slope, chord), p->per_step);
    g->twist = product(minus(g->bend, product(minus(chord, g->slope), p->per_step)), p->per_step);
    g->earlier = g->root;
    g->root = pick_complex(p->good, p->root, g->root);
    g->place = pick_complex(p->good, g->guess, g->place);
    g->slope = pick_complex(p->good, slope, g->slope);
}

/* One pass for n groups: two evaluations of the field. */
INLINE void take_pass(queue *waiting, int n, lane_state *const *groups) {
    pass found[GROUPS];
    vec half_s[GROUPS], growth[GROUPS];
    cvec w[GROUPS], velocity[GROUPS], potential[GROUPS], stream = spread(waiting->field->stream);
    EACH(j, n) half_s[j] = groups[j]->half_s;
    exp_lanes(n, half_s, growth);
    EACH(j, n) {
        predict(groups[j], growth[j], &found[j]);
        w[j] = found[j].predicted;
    }
    rational_lanes(waiting->field, n, w, velocity, potential);
    EACH(j, n) {
        pass *p = &found[j];
        p->velocity = velocity[j];
        p->dw_dW = over(1, (cvec){velocity[j].re + stream.re, velocity[j].im + stream.im});
        p->newtons_step =
            product(minus(p->target, add_complex_product(potential[j], stream, w[j])), p->dw_dW);
        p->place = w[j] = (cvec){w[j].re + p->newtons_step.re, w[j].im + p->newtons_step.im};
    }
    rational_lanes(waiting->field, n, w, velocity, NULL);
    EACH(j, n) finish_newton(&found[j], velocity[j]);
    EACH(j, n) add_node(groups[j], &found[j], waiting->noise);
    EACH(j, n) update_predictor(groups[j], &found[j]);
    for (int j = 0; j < n; j++) advance_lanes(waiting, groups[j], found[j].good, found[j].diverged);
}

void KERNEL_NAME(potential_run)(const double_field *field, double noise, potential_half *halves,
                                size_t count) {
    queue waiting = {field, noise, halves, halves + count, {.field = field}};
    lane_state all[GROUPS] = {0};
    for (int k = 0; k < GROUPS; k++)
        for (int i = 0; i < WIDTH; i++) refill(&waiting, &all[k], i);
    for (int n = GROUPS; n;) {
        lane_state *busy[GROUPS];
        n = 0;
        for (int k = 0; k < GROUPS; k++) {
            bool some = false;
            for (int i = 0; i < WIDTH; i++) some |= all[k].halves[i] != NULL;
            if (some) busy[n++] = &all[k];
        }
        if (n) WITH_CONSTANT_GROUPS(n, take_pass(&waiting, GROUP_COUNT, busy));
    }
    tail_queue_flush(&waiting.tails);
}
