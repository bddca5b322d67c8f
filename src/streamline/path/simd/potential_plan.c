/* Cuts streamlines into the stretches of potential_plan.h, with one streamline in each lane. */
#include "streamline/path/simd/potential_plan.h"

#include "numerics/elementary_lanes.h"

#include <float.h>

/* A rule of n points is expected to err by RULE_FACTOR rho^-2n, where rho is the sum of the half axes of the
 * largest Bernstein ellipse that holds no singularity: see Trefethen, "Is Gauss quadrature better than
 * Clenshaw-Curtis?". The factor is larger beside several stagnation points, which act as one stronger
 * singularity. These govern only the cost: the kernel measures each rule's error. */
#define RULE_FACTOR 4.0
#define CROWDED_FACTOR 1e4
#define LARGEST_RHO 5.0
#define RULE_SHARE_OF_PATH 0.3 /* of its accuracy */
#define NODE_SHARE_OF_PATH 0.5
#define LOOSEST_ACCURACY 1e-7
#define POINTS_OF_PART 28 /* of each stretch but the last, where the longest rule is not enough */

#define TAIL_START 3.7 /* times the distance in W of the farthest stagnation point */
/* A stagnation point gets a stretch of its own if it is nearer to the streamline than this part of any
 * other's distance from the same place. */
#define OWN_STRETCH 0.75

#define ROUGH_TERMS 2      /* of a logarithm, which is then right to 1e-4 */
#define NO_SINGULARITY 1e6 /* a place in s that is beyond all stretches */

enum { POINTS = MAX_STAGNATION_POINTS, SINGULARITIES = 2 * POINTS };
#define EACH_SINGULARITY(k) \
    _Pragma("GCC unroll 8") for (int k = 0; k < SINGULARITIES; k++) /* NOLINT(bugprone-macro-parentheses) */
enum { LONE, CROWDED };                                             /* kinds of singularity */
enum { LONGEST_RULE, RULE_OF_PART, RULE_KINDS };

/* The Bernstein ellipse that a rule needs to be clear, in the terms of find_end: a, and 2 / (a^2 - 1). */
typedef struct {
    vec axis, factor;
} ellipse;

/* A stagnation point, as the streamlines see it in the plane of W. */
typedef struct {
    double potential; /* phi_s */
    vec offset;       /* d */
    vec image;        /* the offset from its reflection in the other slit, or 0 if it has none */
    mask has_stretch;
    mask is_crowded; /* it shares a stretch with a neighbour */
    ellipse needs[RULE_KINDS];
    vec from, to; /* the phi that its s covers */
} branch_point;

typedef struct {
    cvec place; /* in s */
    mask is_crowded;
    const ellipse *needs; /* for each kind of rule */
} singularity;

/* A vector of streamlines. */
typedef struct {
    potential_path *paths;
    mask busy;
    branch_point branches[POINTS]; /* in order of potential */
    vec efolds[2];                 /* by which a rule's error must fall, for each kind of singularity */
} planner;

INLINE vec with_sign_of(vec size, vec sign) {
    return (vec)((mask)size | ((mask)sign & INT64_MIN));
}

INLINE vec log_of(vec x, int terms) {
    vec result;
    log_lanes(terms, 1, &x, &result);
    return result;
}

/* The square root of an x that is not negative, within 1e-5, from products alone: the first pass of
 * inverse_root. The divider would take several times as long. */
INLINE vec quick_root(vec x) {
    return x * improve_inverse_root(x, guess_inverse_root(x));
}

/* ---- Where each stagnation point's s is used */

/* Returns the greatest distance in W from the middle of a streamline to a stagnation point. */
static vec list_branch_points(planner *p, const double_field *field, vec wall, vec offset) {
    const stagnation_point *points = field->stagnation_points;
    double first_slit[2] = {points[0].potential, 0};
    for (int k = 1; k < POINTS; k++)
        if (points[k].body == points[0].body) first_slit[1] = points[k].potential;
    vec farthest2 = {0};
    for (int k = 0; k < POINTS; k++) {
        int own = points[k].body;
        branch_point *t = &p->branches[k];
        t->potential = points[k].potential;
        t->offset = offset + (wall - field->wall_heights[own]);
        vec image = t->offset + 2 * (field->wall_heights[own] - field->wall_heights[!own]);
        /* The slits are each other's images in the origin. */
        double side = own == points[0].body ? -1 : 1, ends[2] = {side * first_slit[0], side * first_slit[1]};
        double beyond = fabs(t->potential - (ends[0] + ends[1]) / 2) - fabs(ends[1] - ends[0]) / 2;
        t->image = pick((mask)(2 * beyond < absolute(image)), image, splat(0));
        farthest2 = vmax(t->potential * t->potential + t->offset * t->offset, farthest2);
    }
    return square_root(farthest2);
}

/* Decides which branch points get stretches of their own, starting with those of the nearer wall. */
static void choose_branch_points(planner *p) {
    vec nearest = splat(INFINITY);
    for (int k = 0; k < POINTS; k++) nearest = vmin(absolute(p->branches[k].offset), nearest);
    mask has_stretch[POINTS] = {0}, is_crowded[POINTS] = {0};
    EACH(round, 2) EACH(j, POINTS) {
        const branch_point *own = &p->branches[j];
        mask is_nearest = (mask)(absolute(own->offset) == nearest), now = round ? ~is_nearest : is_nearest;
        EACH(k, POINTS) {
            const branch_point *t = &p->branches[k];
            double along = t->potential - own->potential;
            vec distance2 = along * along + t->offset * t->offset;
            mask shares = now & has_stretch[k] &
                          (mask)(own->offset * own->offset >= OWN_STRETCH * OWN_STRETCH * distance2);
            is_crowded[j] |= shares;
            is_crowded[k] |= shares;
        }
        has_stretch[j] |= now & ~is_crowded[j];
    }
    EACH(k, POINTS) {
        p->branches[k].has_stretch = has_stretch[k];
        p->branches[k].is_crowded = is_crowded[k];
    }
}

/* One branch point takes over from the last where the streamline is equally far from both. */
static void share_out(planner *p, vec end) {
    mask any_before = {0};
    vec potential = {0}, offset = {0}; /* of the last that has a stretch */
    for (branch_point *t = p->branches; t < p->branches + POINTS; t++) {
        vec boundary = (potential + t->potential) / 2 +
                       (t->offset * t->offset - offset * offset) / (2 * (t->potential - potential));
        t->from = pick(any_before, boundary, -end);
        potential = pick(t->has_stretch, splat(t->potential), potential);
        offset = pick(t->has_stretch, t->offset, offset);
        any_before |= t->has_stretch;
    }
    for (int k = POINTS - 1; k >= 0; k--) {
        p->branches[k].to = end;
        end = pick(p->branches[k].has_stretch, p->branches[k].from, end);
    }
}

/* ---- The stretches in one stagnation point's s */

/* The rules are taken as a little shorter than they are, since the roots and logarithms are rough. */
static void find_needs(planner *p, vec accuracy) {
    const double points[RULE_KINDS] = {RULE_MAX_POINTS - 0.1, POINTS_OF_PART - 0.1};
    EACH(kind, 2)
    p->efolds[kind] =
        log_of((kind == LONE ? RULE_FACTOR : CROWDED_FACTOR) / (RULE_SHARE_OF_PATH * accuracy), ROUGH_TERMS);
    for (int j = 0; j < RULE_KINDS; j++) {
        vec log_rho[2], rho[2], axis[2], factor[2];
        EACH(kind, 2) log_rho[kind] = p->efolds[kind] * (0.5 / points[j]);
        exp_lanes(2, log_rho, rho);
        EACH(kind, 2) {
            axis[kind] = (rho[kind] + 1 / rho[kind]) / 2;
            factor[kind] = 2 / (axis[kind] * axis[kind] - 1);
        }
        for (branch_point *t = p->branches; t < p->branches + POINTS; t++)
            t->needs[j] = (ellipse){pick(t->is_crowded, axis[CROWDED], axis[LONE]),
                                    pick(t->is_crowded, factor[CROWDED], factor[LONE])};
    }
}

/* asinh(x + iy) for y >= 0, roughly. */
INLINE cvec rough_asinh(vec x, vec y) {
    vec above = quick_root(vnorm((cvec){x, y + 1})), below = quick_root(vnorm((cvec){x, y - 1}));
    vec cosh_re = (above + below) / 2, sin_im = y / cosh_re, sin2 = sin_im * sin_im;
    vec re = log_of(cosh_re + quick_root(absolute(cosh_re * cosh_re - 1)), ROUGH_TERMS);
    return (cvec){with_sign_of(re, x), sin_im * (1 + (PI / 2 - 1) * sin2 * sin2)};
}

/* The other branch points and its own image. A singularity at s has a twin on the other sheet, at i pi - s.
 */
static void find_singularities(const planner *p, const branch_point *own, vec per_offset,
                               singularity all[SINGULARITIES]) {
    EACH(k, POINTS) {
        const branch_point *t = &p->branches[k];
        cvec s = rough_asinh((t->potential - own->potential) * per_offset,
                             absolute(t == own ? t->image : t->offset) * per_offset);
        if (t == own) s.re = pick((mask)(t->image == 0), splat(NO_SINGULARITY), s.re);
        all[k] = (singularity){s, t->is_crowded, t->needs};
        all[POINTS + k] = (singularity){{-s.re, PI - s.im}, t->is_crowded, t->needs};
    }
}

/* The distances of the singularities from the start of a stretch. */
typedef struct {
    vec from;
    vec distance[SINGULARITIES];
} outlook;

INLINE vec distance_from(const singularity *at, vec s) {
    return quick_root(vnorm((cvec){at->place.re - s, at->place.im}));
}

/* Where a stretch ends. It goes all the way if the longest rule is enough, and otherwise as far as a rule of
 * POINTS_OF_PART allows.
 *
 * The ellipse with foci at the ends of a stretch of length L, and the major axis a L, passes through a point
 * that is x further along than its start and r away from it if L = 2 (a r - x) / (a^2 - 1). */
INLINE vec find_end(const singularity all[SINGULARITIES], const outlook *o, vec to) {
    vec longest[RULE_KINDS];
    EACH(j, RULE_KINDS) {
        longest[j] = splat(INFINITY);
        EACH_SINGULARITY(k) {
            const ellipse *e = &all[k].needs[j];
            longest[j] =
                vmin(e->factor * (e->axis * o->distance[k] - (all[k].place.re - o->from)), longest[j]);
        }
    }
    return pick((mask)(o->from + longest[LONGEST_RULE] >= to), to, o->from + longest[RULE_OF_PART]);
}

/* How many points the stretch needs. *rho gets that of the nearest singularity. */
INLINE vec points_needed(const planner *p, const singularity all[SINGULARITIES], const outlook *o, vec to,
                         vec *rho) {
    vec widest = splat((LARGEST_RHO + 1 / LARGEST_RHO) / 2), axes[2] = {widest, widest}, rhos[2], logs[2];
    vec per_length = 1 / absolute(to - o->from);
    EACH_SINGULARITY(k) {
        vec axis = (o->distance[k] + distance_from(&all[k], to)) * per_length;
        axes[LONE] = vmin(axis, axes[LONE]);
        axes[CROWDED] = vmin(pick(all[k].is_crowded, axis, widest), axes[CROWDED]);
    }
    EACH(j, 2) rhos[j] = axes[j] + quick_root(absolute(axes[j] * axes[j] - 1));
    log_lanes(ROUGH_TERMS, 2, rhos, logs);
    *rho = rhos[LONE];
    vec for_crowded = pick((mask)(axes[CROWDED] < widest), p->efolds[CROWDED] / logs[CROWDED], splat(0));
    return vmax(for_crowded, p->efolds[LONE] / logs[LONE]) / 2;
}

/* The shortest rule with that many points, or the longest. */
static const rule *rule_with(double points) {
    int size = 0;
#pragma GCC unroll 8
    for (int k = 0; k < RULE_SIZES - 1; k++) size += rules_smooth[k].n < points;
    return &rules_smooth[size];
}

static void add_stretches_of(planner *p, const branch_point *own) {
    mask left = p->busy & own->has_stretch;
    if (!any(left)) return;
    singularity all[SINGULARITIES];
    vec per_offset = 1 / absolute(own->offset), sinh_s[2], exp_s[2], s[2];
    find_singularities(p, own, per_offset, all);
    EACH(j, 2) {
        sinh_s[j] = ((j ? own->to : own->from) - own->potential) * per_offset;
        exp_s[j] = absolute(sinh_s[j]) + square_root(sinh_s[j] * sinh_s[j] + 1);
    }
    log_lanes(LOG_TERMS, 2, exp_s, s);
    outlook o;
    o.from = with_sign_of(s[0], sinh_s[0]);
    vec to = with_sign_of(s[1], sinh_s[1]);
    while (any(left)) {
        EACH_SINGULARITY(k) o.distance[k] = distance_from(&all[k], o.from);
        vec rho, end = find_end(all, &o, to), points = points_needed(p, all, &o, end, &rho);
        for (int i = 0; i < WIDTH; i++) {
            if (!left[i]) continue;
            potential_path *path = &p->paths[i];
            if (path->count++ >= MAX_STRETCHES) {
                left[i] = 0;
                continue;
            }
            path->stretches[path->count - 1] = (potential_stretch){
                own->potential, own->offset[i], o.from[i], end[i], rho[i], .rule = rule_with(points[i])};
        }
        left &= (mask)(end != to);
        o.from = end;
    }
}

static void plan_lanes(const double_field *field, potential_path *paths, int count) {
    planner p;
    p.paths = paths;
    vec wall = {0}, offset = {0}, accuracy = {0};
    for (int i = 0; i < WIDTH; i++) { /* the unused lanes get a sound streamline too */
        const potential_path *path = &paths[i < count ? i : 0];
        p.busy[i] = -(i < count);
        wall[i] = field->wall_heights[path->body];
        offset[i] = path->offset;
        accuracy[i] = path->accuracy < LOOSEST_ACCURACY ? path->accuracy : LOOSEST_ACCURACY;
    }
    vec reach = list_branch_points(&p, field, wall, offset);
    for (int i = 0; i < count; i++) {
        paths[i].reach = reach[i];
        paths[i].end = TAIL_START * reach[i];
        paths[i].tolerance = NODE_SHARE_OF_PATH * accuracy[i];
        paths[i].count = 0;
    }
    choose_branch_points(&p);
    share_out(&p, TAIL_START * reach);
    find_needs(&p, accuracy);
    for (int k = 0; k < POINTS; k++) add_stretches_of(&p, &p.branches[k]);
}

void KERNEL_NAME(potential_plan)(const double_field *field, potential_path *paths, size_t count) {
    for (size_t first = 0; first < count; first += WIDTH)
        plan_lanes(field, paths + first, count - first < WIDTH ? (int)(count - first) : WIDTH);
}
