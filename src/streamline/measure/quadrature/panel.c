#include "streamline/measure/quadrature/panel.h"

/* A rule starts with POINTS_OF_... times log(1 / tolerance) / log(rho) points, for the rho of bernstein_rho.
 * Theory has 0.5 in the limit. These factors were chosen by trial, so that most panels of pairs need no
 * refinement. They govern only the cost, since the error is estimated afterwards: to judge a change, compare
 * the evaluations that `make bench` reports. */
#define POINTS_OF_END 0.72
#define POINTS_OF_LOG 0.66
#define POINTS_OF_OTHERS 0.9
/* rho is never taken as larger than these, since xi has singularities that the plan does not list. */
#define LARGEST_RHO_OF_END 3.6
#define LARGEST_RHO 5
/* xi^2 has a term in log^2 d, which only singular rules of this many points integrate. */
#define POINTS_FOR_LOG_SQUARED 12
#define LOG_SQUARED_BELOW 1e-4 /* the tolerance */

/* A LOG of width w needs w / 2 points and this many more, to integrate the factor d = exp(log d) itself. */
#define EXTRA_POINTS_OF_LOG 6

/* An offset whose log is below this is given as a number times a power of two, so that it cannot underflow.
 */
#define SMALLEST_PLAIN_LOG (-400)

const rule *panel_rule(const panel *p) {
    return p->kind == PANEL_END && p->from == 0 ? &rules_singular[p->size] : &rules_smooth[p->size];
}

double panel_node(const panel *p, int i, double accuracy, path_request *request) {
    const rule_point *point = &panel_rule(p)->points[i];
    double x = p->from + (p->to - p->from) * point->node, along = p->p + (p->q - p->p) * x;
    /* The offset is exp(log_scale) distance, and its derivative in x is exp(log_scale) slope. */
    double log_scale = p->log_scale, distance = 1, slope = p->q - p->p;
    switch (p->kind) {
    case PANEL_END:
        along = p->p + (1 - x) * p->q;
        distance = x / along;
        slope = (p->p + p->q) / (along * along);
        break;
    case PANEL_LOG:
        log_scale = along;
        break;
    case PANEL_DEEP:
        log_scale -= exp(along);
        slope *= -exp(along);
        break;
    case PANEL_CUSP:
        log_scale = -1 / along;
        slope /= along * along;
        break;
    case PANEL_FAR:
        distance = p->p / (1 - x);
        slope = distance / (1 - x);
    }
    int exponent = log_scale < SMALLEST_PLAIN_LOG ? (int)(log_scale / LN2) : 0;
    double scale = exp(log_scale - exponent * LN2);
    *request = (path_request){START_OFFSET, p->body, exponent, .value = p->side * scale * distance,
                              .accuracy = accuracy};
    return point->weight * (p->to - p->from) * scale * slope;
}

/* The x of a complex offset. The small imaginary part keeps an END's pole off the real axis. */
static cplx variable_at(const panel *p, cplx d) {
    if (p->kind == PANEL_END) return d * (p->p + p->q) * inverse(1 + d * p->q + 1e-9 * I);
    return p->kind == PANEL_FAR ? 1 - p->p * inverse(d) : (d - p->p) / (p->q - p->p);
}

/* A rule's error falls like a power of 1 / rho, where rho is the sum of the half axes of the largest
 * Bernstein ellipse that holds no singularity: see Trefethen, "Is Gauss quadrature better than
 * Clenshaw-Curtis?". That ellipse has its foci at x = 0 and 1, and its half axes are in units of 1/2. The
 * floor under the minor one keeps rho above 1. */
static double bernstein_rho(const panel *p, const cplx *singular, int count) {
    double rho = p->kind == PANEL_END ? LARGEST_RHO_OF_END : LARGEST_RHO;
    for (int k = 0; k < count; k++) {
        cplx x = variable_at(p, singular[k]);
        double major = sqrt(norm(x)) + sqrt(norm(x - 1));
        rho = fmin(rho, major + sqrt(fmax(major * major - 1, 1e-4)));
    }
    return rho;
}

void panel_choose_size(panel *p, const cplx *singular, int count, double tolerance) {
    double factor = p->kind == PANEL_END   ? POINTS_OF_END
                    : p->kind == PANEL_LOG ? POINTS_OF_LOG
                                           : POINTS_OF_OTHERS;
    double points = -log(tolerance) / log(bernstein_rho(p, singular, count)) * factor;
    if (p->kind == PANEL_END && tolerance < LOG_SQUARED_BELOW) points = fmax(points, POINTS_FOR_LOG_SQUARED);
    if (p->kind == PANEL_LOG) points = fmax(points, (p->q - p->p) / 2 + EXTRA_POINTS_OF_LOG);
    panel_set_points(p, points);
}

void panel_set_points(panel *p, double points) {
    for (p->size = 0; p->size + 1 < RULE_SIZES && rules_smooth[p->size].n < points;) p->size++;
}
