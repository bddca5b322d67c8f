#include "streamline/flow/shapes/overlap.h"

#include "streamline/flow/shapes/body.h"

/* Circles' centres must be this much further apart, relatively, than the sum of their radii. */
#define CLEAR (1 + 1e-13)
#define HALVINGS 30

typedef struct {
    const drift_body *bodies;
    size_t count;
    double dx, dy;
    double radius; /* of all in place of their own, or 0 */
    bool circles;  /* all are */
} body_set;

typedef struct {
    size_t overlapping, touching; /* pairs; circles that touch do so within rounding */
    size_t worst[2];
    double depth;   /* of the worst, if they are circles: the sum of the radii less the distance */
    double stretch; /* the least factor on all distances that clears them */
} overlap;

static drift_body placed_body(const body_set *c, size_t k) {
    drift_body b = c->bodies[k];
    b.x *= c->dx;
    b.y *= c->dy;
    if (c->radius > 0) b.radius = c->radius;
    return b;
}

/* How far its walls are from its place, at most. */
static double reach_of(const drift_body *b) {
    double reach = 0;
    for (int k = 0; k < element_count(b); k++) {
        body part = body_of_element(b, k);
        disc bound = body_bound(&part);
        reach = fmax(reach, cabs(bound.centre - CMPLX(b->x, b->y)) + bound.radius);
    }
    return reach;
}

/* Once the distance between their places is multiplied by `factor`. */
static bool meet(drift_body p, drift_body q, double factor) {
    q.x = (q.x - p.x) * factor;
    q.y = (q.y - p.y) * factor;
    p.x = p.y = 0;
    for (int i = 0; i < element_count(&p); i++)
        for (int j = 0; j < element_count(&q); j++) {
            body a = body_of_element(&p, i), b = body_of_element(&q, j);
            if (bodies_meet(&a, &b)) return true;
        }
    return false;
}

/* By bisection, from a factor at which they meet to one at which circles round them would not. */
static double clearing_factor(drift_body p, drift_body q, double meeting) {
    double clear = 1.001 * (reach_of(&p) + reach_of(&q)) / hypot(p.x - q.x, p.y - q.y);
    for (int i = 0; i < HALVINGS && isfinite(clear); i++) {
        double middle = sqrt(meeting * clear);
        *(meet(p, q, middle) ? &meeting : &clear) = middle;
    }
    return clear;
}

/* Each of these two takes a pair into account, and returns whether it is the worst so far. */

static bool add_circles(overlap *o, drift_body p, drift_body q) {
    double reach = p.radius + q.radius;
    if (fabs(p.x - q.x) > 2 * reach) return false;
    double distance = hypot(p.x - q.x, p.y - q.y);
    o->stretch = fmax(o->stretch, reach / distance * CLEAR);
    o->overlapping += distance * CLEAR < reach;
    o->touching += distance * CLEAR >= reach && distance < reach * CLEAR;
    if (distance >= reach * CLEAR || reach - distance <= o->depth) return false;
    o->depth = reach - distance;
    return true;
}

static bool add_shapes(overlap *o, drift_body p, drift_body q, bool first_pass) {
    o->overlapping += first_pass && meet(p, q, 1);
    if (isinf(o->stretch) || !meet(p, q, o->stretch)) return false;
    o->stretch = clearing_factor(p, q, o->stretch);
    return true;
}

/* Bodies that are not convex may come to meet as they part, so this repeats until none does. */
static overlap survey(const body_set *c) {
    overlap o = {.depth = -INFINITY, .stretch = 1};
    for (bool first = true, again = true; again; first = false) {
        again = false;
        for (size_t k = 1; k < c->count; k++)
            for (size_t j = 0; j < k; j++) {
                drift_body p = placed_body(c, j), q = placed_body(c, k);
                if (!(c->circles ? add_circles(&o, p, q) : add_shapes(&o, p, q, first))) continue;
                o.worst[0] = j;
                o.worst[1] = k;
                again = !c->circles;
            }
    }
    return o;
}

/* Making all bodies smaller is like moving them apart. With the largest radius for all they overlap too, so
 * the largest that fits is below that. */
static void find_remedy(body_set c, double factor, const overlap_origin *origin, char *text, size_t size) {
    if (isinf(factor)) {
        format_text(text, size, "two places are the same, so no radius or stretch would clear them");
        return;
    }
    char stretch[100];
    if (origin->separation > 0)
        format_text(stretch, sizeof stretch, "--separation %s",
                    number_round(origin->separation * factor, factor, true).text);
    else
        format_text(stretch, sizeof stretch, "--dx %s --dy %s",
                    c.dx == 0 ? "0" : number_round(c.dx * factor, factor, true).text,
                    c.dy == 0 ? "0" : number_round(c.dy * factor, factor, true).text);
    bool same_radii = true;
    for (size_t k = 0; k < c.count; k++) {
        c.radius = fmax(c.radius, c.bodies[k].radius);
        same_radii &= c.bodies[k].radius == c.bodies[0].radius;
    }
    double shrinking = same_radii ? factor : survey(&c).stretch;
    format_text(text, size,
                "the least stretch that clears them is %s, and the largest radius for all is --radius %s%s",
                stretch, number_round(c.radius / shrinking, factor, false).text,
                origin->has_sizes ? " (with no size in columns)" : "");
}

void overlap_explain(const drift_body *bodies, size_t count, double dx, double dy,
                     const overlap_origin *origin, drift_error *error) {
    body_set c = {bodies, count, dx, dy, .circles = true};
    for (size_t k = 0; k < count; k++) c.circles &= !bodies[k].outline && bodies[k].aspect == 1;
    overlap o = survey(&c);
    char counts[80], lines[64] = "", how[40] = "overlap or touch", remedy[300];
    int length = format_text(counts, sizeof counts, "%zu %s", o.overlapping,
                             o.overlapping == 1 ? "pair overlaps" : "pairs overlap");
    if (o.touching)
        format_text(counts + length, sizeof counts - (size_t)length, " and %zu touch%s", o.touching,
                    o.touching == 1 ? "es" : "");
    if (c.circles) format_text(how, sizeof how, o.overlapping ? "overlap by %.3g" : "touch", o.depth);
    if (origin->name)
        format_text(lines, sizeof lines, " (lines %ld and %ld)", origin->lines[o.worst[0]],
                    origin->lines[o.worst[1]]);
    if (o.overlapping || o.touching) {
        find_remedy(c, o.stretch, origin, remedy, sizeof remedy);
        error_set(error, DRIFT_ERROR_OVERLAP, "%s%s; at worst, %s %zu and %zu%s %s; %s", counts,
                  (dx == 1 && dy == 1) || !origin->name ? "" : ", once stretched by dx and dy",
                  origin->name ? "rows" : "bodies", o.worst[0] + 1, o.worst[1] + 1, lines, how, remedy);
    }
    if (origin->name) error_prefix(error, "%s", origin->name);
}
