#include "area/panel.h"

const rule *panel_rule(const panel *p) {
    return p->kind == PANEL_END && p->from == 0 ? &rules_singular[p->size] : &rules_smooth[p->size];
}

double panel_node(const panel *p, int i, double accuracy, path_request *request) {
    const rule_point *point = &panel_rule(p)->points[i];
    double x = p->from + (p->to - p->from) * point->node, along = p->p + (p->q - p->p) * x;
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
        log_scale = -exp(along);
        slope *= log_scale;
        break;
    case PANEL_CUSP:
        log_scale = -1 / along;
        slope /= along * along;
        break;
    case PANEL_FAR:
        distance = p->p / (1 - x);
        slope = distance / (1 - x);
    }
    int exponent = log_scale < -400 ? (int)(log_scale / LN2) : 0;
    double scale = exp(log_scale - exponent * LN2);
    *request = (path_request){START_OFFSET, p->anchor, exponent, false, p->side * scale * distance, accuracy};
    return point->weight * (p->to - p->from) * scale * slope;
}

/* The x of a complex distance, which for an END is in units of exp(log_scale) and for a LOG is a log. */
static cplx locate(const panel *p, cplx d) {
    if (p->kind == PANEL_END) return d * (p->p + p->q) * inverse(1 + d * p->q + 1e-9 * I);
    return p->kind == PANEL_FAR ? 1 - p->p * inverse(d) : (d - p->p) / (p->q - p->p);
}

void panel_choose_size(panel *p, const cplx *singular, int count, double tolerance) {
    double ellipse = p->kind == PANEL_END ? 3.6 : 5; /* Bernstein's: the sum of its half axes */
    for (int k = 0; k < count; k++) {
        cplx x = locate(p, singular[k]);
        double major = sqrt(norm(x)) + sqrt(norm(x - 1));
        ellipse = fmin(ellipse, major + sqrt(fmax(major * major - 1, 1e-4)));
    }
    double points = -log(tolerance) / log(ellipse) *
                    (p->kind == PANEL_END   ? 0.72
                     : p->kind == PANEL_LOG ? 0.66
                                            : 0.9);
    if (p->kind == PANEL_END && tolerance < 1e-4) points = fmax(points, 12); /* the least that knows log^2 */
    if (p->kind == PANEL_LOG) points = fmax(points, (p->q - p->p) / 2 + 6);
    for (p->size = 0; p->size + 1 < RULE_SIZES && rules_smooth[p->size].n < points;) p->size++;
}
