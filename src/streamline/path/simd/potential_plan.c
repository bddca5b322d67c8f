#include "streamline/path/simd/potential_plan.h"

#include <string.h>

/* A rule of n points is expected to err by RULE_FACTOR rho^-2n, where rho is the sum of the half axes of the
 * largest Bernstein ellipse that holds no singularity: see Trefethen, "Is Gauss quadrature better than
 * Clenshaw-Curtis?". The factor is larger beside several stagnation points,
 * which act as one stronger singularity. These govern only the cost: the kernel measures each rule's error.
 */
#define RULE_FACTOR 4.0
#define CROWDED_FACTOR 3e4
#define LARGEST_RHO 5.0
#define RULE_SHARE_OF_PATH 0.3 /* of its accuracy */
#define NODE_SHARE_OF_PATH 0.5
#define LOOSEST_ACCURACY 1e-7
#define FINEST_ACCURACY 4e-12 /* since the tails err by nearly that */

#define SHORTEST_STRETCH 0.1 /* in s */
#define TAIL_START 3.7       /* times the distance in W of the farthest stagnation point */
/* A stagnation point gets a stretch of its own if it is nearer to the streamline than this part of any
 * other's distance from the same place. */
#define OWN_STRETCH 0.6

/* A stagnation point, as the streamline sees it in the plane of W. */
typedef struct {
    double potential, offset; /* phi_s and d */
    double image;             /* the offset from its reflection in the other slit, or 0 if it has none */
    bool has_stretch;
    bool is_crowded; /* it shares a stretch with a neighbour */
} branch_point;

/* A singularity at s, and its twin on the other sheet at i pi - s. */
typedef struct {
    double re, im;
    bool is_crowded;
} singularity;

/* log x within 1e-4, from the bits of an x that is not below 1. */
static inline double rough_log(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    int exponent = (int)(bits >> 52) - 1023;
    bits -= (uint64_t)exponent << 52;
    memcpy(&x, &bits, sizeof x);
    double z = (x - sqrt(2)) / (x + sqrt(2));
    return LN2 * (exponent + 0.5) + 2 * z * (1 + z * z / 3);
}

/* asinh(x + iy), roughly. */
static singularity find_singularity(double x, double y, bool is_crowded) {
    double above = sqrt(x * x + (y + 1) * (y + 1)), below = sqrt(x * x + (y - 1) * (y - 1));
    double cosh_re = (above + below) / 2, sin_im = y / cosh_re;
    return (singularity){copysign(rough_log(cosh_re + sqrt(fabs(cosh_re * cosh_re - 1))), x),
                         sin_im * (1 + (PI / 2 - 1) * sin_im * sin_im * sin_im * sin_im), is_crowded};
}

/* Lowers *min to the major axis of the ellipse through that point whose foci are +-half. */
static inline void narrow_ellipse(double re, double im, double half, double *min) {
    if (4 * (re * re + im * im) > *min * *min) return;
    double axis = sqrt((re - half) * (re - half) + im * im) + sqrt((re + half) * (re + half) + im * im);
    if (axis < *min) *min = axis;
}

/* How many points the stretch needs for its error to fall by exp(-efolds[0]) beside a lone singularity, and
 * by exp(-efolds[1]) beside a crowded one. *rho gets that of the nearest. */
static double points_needed(const singularity *all, int count, const potential_stretch *s,
                            const double efolds[2], double *rho) {
    double half = fabs(s->to - s->from) / 2, middle = (s->from + s->to) / 2, max = 0;
    double widest = half * (LARGEST_RHO + 1 / LARGEST_RHO), min[2] = {widest, widest};
    for (const singularity *at = all; at < all + count; at++) {
        narrow_ellipse(at->re - middle, at->im, half, &min[at->is_crowded]);
        narrow_ellipse(at->re + middle, PI - at->im, half, &min[at->is_crowded]);
    }
    *rho = INFINITY;
    for (int crowded = 0; crowded < 2 && (!crowded || min[1] < widest); crowded++) {
        double ratio = min[crowded] / (2 * half), own_rho = ratio + sqrt(fabs(ratio * ratio - 1));
        double points = efolds[crowded] / (2 * rough_log(own_rho));
        if (own_rho < *rho) *rho = own_rho;
        if (!(points >= 0 && points <= max)) max = points > 0 ? points : INFINITY;
    }
    return max;
}

typedef struct {
    branch_point branches[MAX_STAGNATION_POINTS];
    int branch_count;
    double efolds[2]; /* as in points_needed */
    potential_stretch stretches[MAX_STRETCHES + 1];
    int count, nodes;
} planner;

/* Halves the stretch until the longest rule is enough. A count above MAX_STRETCHES means that it failed. */
static void add_stretch(planner *p, potential_stretch s, const singularity *all,
                        int count) { /* NOLINT(misc-no-recursion) */
    if (p->count > MAX_STRETCHES) return;
    double points = points_needed(all, count, &s, p->efolds, &s.rho);
    if (!(points <= RULE_MAX_POINTS) && !(fabs(s.to - s.from) > SHORTEST_STRETCH)) {
        p->count = MAX_STRETCHES + 1;
        return;
    }
    if (points > RULE_MAX_POINTS) {
        potential_stretch second = s;
        s.to = second.from = (s.from + s.to) / 2;
        add_stretch(p, s, all, count);
        add_stretch(p, second, all, count);
        return;
    }
    for (s.rule = rules_smooth; s.rule->n < points;) s.rule++;
    p->nodes += s.rule->n;
    p->stretches[p->count++] = s;
}

/* Quicker than the library's, which keeps a relative accuracy near 0 that is not needed here. */
static double plain_asinh(double x) {
    return copysign(log(fabs(x) + sqrt(x * x + 1)), x);
}

/* Covers phi from `from` to `to`, in the s of one branch point. */
static void add_stretches_of(planner *p, const branch_point *own, double from, double to) {
    singularity all[MAX_STAGNATION_POINTS + 1];
    int count = 0;
    double per_offset = 1 / fabs(own->offset);
    for (const branch_point *t = p->branches; t < p->branches + p->branch_count; t++)
        if (t != own)
            all[count++] = find_singularity((t->potential - own->potential) * per_offset,
                                            fabs(t->offset) * per_offset, t->is_crowded);
    if (own->image != 0) all[count++] = find_singularity(0, fabs(own->image) * per_offset, own->is_crowded);
    add_stretch(p,
                (potential_stretch){own->potential, own->offset,
                                    .from = plain_asinh((from - own->potential) * per_offset),
                                    plain_asinh((to - own->potential) * per_offset)},
                all, count);
}

/* Fills p->branches, and returns the greatest distance in W from the middle of the streamline to one. */
static double list_branch_points(planner *p, const double_field *field, int body, double offset) {
    double farthest2 = 0;
    const stagnation_point *points = field->stagnation_points;
    double first_slit[2] = {points[0].potential, 0};
    for (int i = 1; i < p->branch_count; i++)
        if (points[i].body == points[0].body) first_slit[1] = points[i].potential;
    for (int i = 0; i < p->branch_count; i++) {
        int own = points[i].body;
        branch_point *t = &p->branches[i];
        *t = (branch_point){points[i].potential,
                            .offset = offset + (field->wall_heights[body] - field->wall_heights[own])};
        double image = t->offset + 2 * (field->wall_heights[own] - field->wall_heights[!own]);
        /* The slits are each other's images in the origin. */
        double side = own == points[0].body ? -1 : 1, ends[2] = {side * first_slit[0], side * first_slit[1]};
        double beyond = fabs(t->potential - (ends[0] + ends[1]) / 2) - fabs(ends[1] - ends[0]) / 2;
        if (beyond < fabs(image) / 2) t->image = image;
        double distance2 = t->potential * t->potential + t->offset * t->offset;
        if (distance2 > farthest2) farthest2 = distance2;
    }
    return sqrt(farthest2);
}

/* Decides which branch points get stretches of their own, starting with the nearest to the streamline. */
static void choose_branch_points(planner *p) {
    bool seen[MAX_STAGNATION_POINTS] = {0};
    for (int turn = 0; turn < p->branch_count; turn++) {
        int next = -1;
        for (int i = 0; i < p->branch_count; i++)
            if (!seen[i] && (next < 0 || fabs(p->branches[i].offset) < fabs(p->branches[next].offset)))
                next = i;
        branch_point *own = &p->branches[next];
        seen[next] = true;
        for (branch_point *t = p->branches; t < p->branches + p->branch_count; t++) {
            double along = t->potential - own->potential;
            if (t->has_stretch && own->offset * own->offset >=
                                      OWN_STRETCH * OWN_STRETCH * (along * along + t->offset * t->offset))
                own->is_crowded = t->is_crowded = true;
        }
        own->has_stretch = !own->is_crowded;
    }
}

/* The phi at which the streamline is equally far from both. */
static double boundary(const branch_point *a, const branch_point *b) {
    return (a->potential + b->potential) / 2 +
           (b->offset * b->offset - a->offset * a->offset) / (2 * (b->potential - a->potential));
}

/* The second half takes its stretches in reverse, so that both start far away. */
static void split_into_halves(const planner *p, potential_half halves[2]) {
    int first = 0;
    for (int nodes = 0; first < p->count && 2 * nodes + p->stretches[first].rule->n <= p->nodes; first++) {
        nodes += p->stretches[first].rule->n;
        halves[0].stretches[first] = p->stretches[first];
    }
    halves[0].count = first;
    halves[1].count = p->count - first;
    for (int k = 0; k < halves[1].count; k++) {
        potential_stretch s = p->stretches[p->count - 1 - k];
        halves[1].stretches[k] = (potential_stretch){s.potential, s.offset, s.to, s.from, s.rho, s.rule};
    }
}

bool potential_plan(const double_field *field, int body, double offset, double accuracy,
                    potential_half halves[2]) {
    if (accuracy < FINEST_ACCURACY) return false;
    planner p;
    p.branch_count = field->stagnation_count;
    p.count = p.nodes = 0;
    accuracy = fmin(accuracy, LOOSEST_ACCURACY);
    double end = TAIL_START * list_branch_points(&p, field, body, offset), from = -end;
    choose_branch_points(&p);
    p.efolds[0] = rough_log(RULE_FACTOR / (RULE_SHARE_OF_PATH * accuracy));
    p.efolds[1] = p.efolds[0] + log(CROWDED_FACTOR / RULE_FACTOR);
    const branch_point *last = NULL;
    for (const branch_point *t = p.branches; t < p.branches + p.branch_count; t++) {
        if (!t->has_stretch) continue;
        double to = last ? boundary(last, t) : from;
        if (last) add_stretches_of(&p, last, from, to);
        from = to;
        last = t;
    }
    if (last) add_stretches_of(&p, last, from, end);
    if (p.count > MAX_STRETCHES) return false;
    split_into_halves(&p, halves);
    for (int k = 0; k < 2; k++) {
        halves[k].height = field->wall_heights[body] + offset;
        halves[k].start = k ? end : -end;
        halves[k].reach = end / TAIL_START;
        halves[k].tolerance = NODE_SHARE_OF_PATH * accuracy;
    }
    return true;
}
