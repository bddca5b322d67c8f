/* The quadrature of potential_plan.h in vector lanes.
 *
 * Near a stagnation point the place w is a smooth function of zeta = sqrt(W - W_s), so Hermite's cubic in
 * zeta through the last two nodes predicts the next. The field is evaluated there, and its velocity again
 * after one step of Newton's method. The change between the two gives what is left of that step's error. A
 * lane in which that is not yet accurate stays at its node for another pass. */
#include "streamline/path/simd/potential_plan.h"

#include "numerics/elementary_lanes.h"
#include "streamline/path/simd/tail_lanes.h"

#include <stddef.h>
#include <string.h>

#define MAX_PASSES 6 /* at one node */
/* A first correction above this part of the step may have found the wrong branch, within a body. */
#define LARGEST_CORRECTION 0.3

#define PATHS_AT_ONCE 96
#define LENGTH_CLASSES \
    16 /* by which halves are sorted, each of NODES_IN_CLASS; the last has all longer ones */
#define NODES_IN_CLASS 8

enum { VECTORS_IN_POINT = sizeof(rule_point) / sizeof(vec) };
_Static_assert(sizeof(rule_point) % sizeof(vec) == 0, "a rule's point is whole vectors");

/* Half of a path, from far away inwards. The two halves meet where they share the nodes about equally. */
typedef struct half {
    potential_path *path;
    int direction;           /* in phi: 1 or -1 */
    int stretch, end;        /* the index of its next stretch, and that beyond its last */
    cplx start;              /* its first place, which is where its tail begins */
    double xi, error;        /* with the tail's */
    struct half *next_alike; /* that waits in its class of length */
} half;

/* A group of WIDTH particles. */
typedef struct {
    half *halves[WIDTH];
    potential_stretch *stretch[WIDTH]; /* NULL at a half's start */
    const rule_point *point[WIDTH];    /* the current node */
    vec sums[WIDTH][VECTORS_IN_POINT]; /* over the stretch so far, of each term times its whole rule_point */
    mask busy;
    mask nodes_left, tries; /* counts: of the stretch, and of the passes that have failed at this node */
    mask passes;            /* of the half */

    vec height, tolerance, xi, error;

    /* Of the current stretch, in the notation of potential_plan.h: */
    vec potential;           /* phi_s */
    vec scale, signed_scale; /* sqrt(|d| / 2), and that with the sign of d */
    vec from, length;        /* in s; the second has the half's direction */

    /* Of the current node: */
    vec weight;   /* the rule's, in s */
    vec term;     /* its part of xi, if it is good */
    mask repeats; /* it has been tried, and this pass starts from `guess` and not from the cubic */
    cvec guess;

    /* The cubic through the last two nodes, which are at zeta = root and zeta = earlier. With t = zeta -
     * root, w = place + t (slope + t (bend + (zeta - earlier) twist)). */
    cvec root, earlier, place, slope, bend, twist;
} lane_state;

typedef struct {
    const double_field *field;
    double noise;                /* the error of a computed height */
    half *alike[LENGTH_CLASSES]; /* those that are waiting */
    int longest;                 /* no higher class has any */
    tail_queue tails;
} queue;

/* A half's start is taken as a node at s = 0 of a stretch of its own, with no weight. */
static const rule_point start_point = {0};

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

static void start_lane(const queue *waiting, lane_state *g, int i, const half *h) {
    const potential_path *path = h->path;
    double phi = -h->direction * path->end, height = waiting->field->wall_heights[path->body] + path->offset;
    g->nodes_left[i] = 1;
    g->tries[i] = g->passes[i] = 0;
    g->height[i] = height;
    g->tolerance[i] = path->tolerance;
    g->xi[i] = g->error[i] = g->from[i] = g->length[i] = 0;
    set_stagnation_point(g, i, phi, phi);
    g->repeats[i] = -1;
    set_lane(&g->guess, i, multiply(CMPLX(phi, -height), conj(waiting->field->stream)));
    set_lane(&g->root, i, 0);
}

/* The longest halves start first, so that the lanes end together. An idle lane repeats a node for ever. */
static void refill(queue *waiting, lane_state *g, int i) {
    while (waiting->longest > 0 && !waiting->alike[waiting->longest]) waiting->longest--;
    half *h = g->halves[i] = waiting->alike[waiting->longest];
    g->busy[i] = h ? -1 : 0;
    g->point[i] = &start_point;
    g->stretch[i] = NULL;
    if (!h) return;
    waiting->alike[waiting->longest] = h->next_alike;
    start_lane(waiting, g, i, h);
}

static void finish_lane(queue *waiting, lane_state *g, int i, bool failed) {
    half *h = g->halves[i];
    h->xi = g->xi[i];
    h->error = g->error[i];
    h->path->failed |= failed;
    h->path->evaluations += 2 * g->passes[i] + TAIL_EVALUATIONS;
    if (!failed)
        tail_queue_add(&waiting->tails,
                       (tail_request){h->start, g->height[i], h->path->reach, &h->xi, &h->error});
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

/* Moves lane i on from the half's start, or from the last node of a stretch. */
static void next_stretch(queue *waiting, lane_state *g, int i) {
    half *h = g->halves[i];
    bool starting = !g->stretch[i];
    if (starting) {
        h->start = lane(g->place, i);
    } else {
        rule_sums *sums = &g->stretch[i]->sums;
        sums->size = g->xi[i] - sums->size;
        memcpy(sums->coefficients, (char *)g->sums[i] + offsetof(rule_point, nulls),
               sizeof sums->coefficients);
    }
    if (h->stretch == h->end) {
        finish_lane(waiting, g, i, false);
        return;
    }
    potential_stretch *s = &h->path->stretches[h->stretch];
    h->stretch += h->direction;
    if (starting || s->potential != g->potential[i]) change_root(g, i, s, !starting);
    g->point[i] = s->rule->points;
    g->stretch[i] = s;
    s->sums.size = g->xi[i]; /* until the stretch ends */
    memset(g->sums[i], 0, sizeof g->sums[i]);
    g->nodes_left[i] = s->rule->n;
    g->from[i] = h->direction > 0 ? s->from : s->to;
    g->length[i] = h->direction * (s->to - s->from);
}

/* Takes each lane whose node is good to its next node, and ends those that have failed. A true mask is -1. */
INLINE void advance_lanes(queue *waiting, lane_state *g, mask good, mask diverged) {
    g->passes += 1;
    g->nodes_left += good;
    g->tries = ~good & (g->tries + 1);
    EACH_LANE(i) {
        EACH(k, VECTORS_IN_POINT)
        g->sums[i][k] = add_product(g->sums[i][k], splat(g->term[i]),
                                    load((const double *)g->point[i] + (ptrdiff_t)k * WIDTH));
    }
    for (int i = 0; i < WIDTH; i++) g->point[i] -= good[i];
    mask failed = diverged | (g->tries == MAX_PASSES);
    for (unsigned ended = lane_bits(g->busy & (failed | (g->nodes_left == 0))); ended; ended &= ended - 1) {
        int i = __builtin_ctz(ended);
        if (failed[i])
            finish_lane(waiting, g, i, true);
        else
            next_stretch(waiting, g, i);
    }
}

/* Sets the weights of the current nodes, and returns their s. */
INLINE vec read_nodes(lane_state *g) {
    vec node = {0}, weight = {0};
    EACH_LANE(i) {
        node[i] = g->point[i]->node;
        weight[i] = g->point[i]->weight;
    }
    g->weight = absolute(g->length) * weight;
    return add_product(g->from, g->length, node);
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

/* Sets the node's zeta and W, and a first guess at its place. `growth` and `decay` are exp(+-s / 2). */
INLINE void predict(const lane_state *g, vec growth, vec decay, pass *p) {
    p->root = (cvec){g->scale * growth, -g->signed_scale * decay};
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
    p->good &= g->busy;
    p->diverged = ~g->repeats & ~(mask)(vnorm(p->newtons_step) < LARGEST_CORRECTION * LARGEST_CORRECTION *
                                                                     vnorm(minus(p->predicted, g->place)));
    g->term = pick(p->good, weight * integrand, splat(0));
    g->xi += g->term;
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
    vec half_s[GROUPS], growth[GROUPS], decay[GROUPS];
    cvec w[GROUPS], velocity[GROUPS], potential[GROUPS], stream = spread(waiting->field->stream);
    EACH(j, n) half_s[j] = read_nodes(groups[j]) / 2;
    exp_both_ways_lanes(n, half_s, growth, decay);
    EACH(j, n) {
        predict(groups[j], growth[j], decay[j], &found[j]);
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

static void enqueue(queue *waiting, half *h, int nodes) {
    int length = nodes / NODES_IN_CLASS < LENGTH_CLASSES ? nodes / NODES_IN_CLASS : LENGTH_CLASSES - 1;
    h->next_alike = waiting->alike[length];
    waiting->alike[length] = h;
}

static void split_into_halves(queue *waiting, potential_path *path, half halves[2]) {
    int all = 0, first = 0, meeting = 0;
    for (int k = 0; k < path->count; k++) all += path->stretches[k].rule->n;
    while (meeting < path->count && 2 * first + path->stretches[meeting].rule->n <= all)
        first += path->stretches[meeting++].rule->n;
    halves[0] = (half){path, 1, 0, .end = meeting};
    halves[1] = (half){path, -1, path->count - 1, .end = meeting - 1};
    enqueue(waiting, &halves[0], first);
    enqueue(waiting, &halves[1], all - first);
}

static void join_halves(potential_path *path, const half halves[2]) {
    path->xi = halves[0].xi + halves[1].xi;
    path->error = halves[0].error + halves[1].error;
    path->rule_error = 0;
    for (const potential_stretch *s = path->stretches; s < path->stretches + path->count; s++)
        path->rule_error += MARGIN_POTENTIAL_RULE * rule_error_within(s->rule, &s->sums, s->rho);
}

static void follow_halves(queue *waiting, const half *any_half) {
    lane_state all[GROUPS] = {0};
    for (int k = 0; k < GROUPS; k++)
        for (int i = 0; i < WIDTH; i++) {
            refill(waiting, &all[k], i);
            if (!all[k].halves[i]) start_lane(waiting, &all[k], i, any_half); /* for sound numbers */
        }
    for (int n = GROUPS; n;) {
        lane_state *busy[GROUPS];
        n = 0;
        for (int k = 0; k < GROUPS; k++)
            if (any(all[k].busy)) busy[n++] = &all[k];
        if (n) WITH_CONSTANT_GROUPS(n, take_pass(waiting, GROUP_COUNT, busy));
    }
    tail_queue_flush(&waiting->tails);
}

static void run_some(const double_field *field, double noise, potential_path *paths, size_t count) {
    queue waiting = {field, noise, .longest = LENGTH_CLASSES - 1, .tails = {.field = field}};
    half halves[PATHS_AT_ONCE][2], *any_half = NULL;
    KERNEL_NAME(potential_plan)(field, paths, count);
    for (size_t k = 0; k < count; k++) {
        paths[k].evaluations = 0;
        paths[k].failed = paths[k].count == 0 || paths[k].count > MAX_STRETCHES;
        if (!paths[k].failed) split_into_halves(&waiting, &paths[k], any_half = halves[k]);
    }
    if (any_half) follow_halves(&waiting, any_half);
    for (size_t k = 0; k < count; k++)
        if (!paths[k].failed) join_halves(&paths[k], halves[k]);
}

void KERNEL_NAME(potential_run)(const double_field *field, double noise, potential_path *paths,
                                size_t count) {
    for (size_t first = 0; first < count; first += PATHS_AT_ONCE)
        run_some(field, noise, paths + first, count - first < PATHS_AT_ONCE ? count - first : PATHS_AT_ONCE);
}
