#include "tracer/measure/fluid/panel.h"

/* No first panel spans more than this factor in the distance. */
#define WIDEST_WITHIN 40
#define WIDEST_BEYOND 6
#define LONG_EDGE 3 /* in a triangle's second coordinate */
#define HIGHEST_FIRST_ORDER 5
#define FEW_BODIES 30

drift_code panels_add(panel_list *list, panel p, drift_error *error) {
    if (!RESERVE(list->items, list->capacity, list->count + 1)) return NO_MEMORY(error);
    list->items[list->count++] = p;
    return DRIFT_OK;
}

static int within_rules(int order) {
    return order < 0 ? 0 : order < HIGHEST_FIRST_ORDER ? order : HIGHEST_FIRST_ORDER;
}

drift_code panels_lay(const space_flow *f, const region *r, int digits, double outer_scale, panel_list *list,
                      drift_error *error) {
    /* These orders are by trial: most pairs need no second round with them. The lowest can miss a ridge,
     * which matters only if its panel is one of few. */
    bool is_few = f->count <= FEW_BODIES;
    int along_edge = (digits - 5) / 2 + 2 * (r->has_ridge || fabs(r->ends[1] - r->ends[0]) > LONG_EDGE);
    if (is_few && along_edge < 2 && region_is_singular(r)) along_edge = 2;
    int outwards = region_is_singular(r) ? 2 * (digits - 5) + (digits < 7 && is_few) : (digits - 6) / 2;
    panel p = {r,
               region_dimensions(f, r),
               {0, 0, 0},
               {1, 1, 1},
               {within_rules(outwards), within_rules(along_edge), 0},
               digits};
    if (r->type == REGION_BEYOND_DISC || r->type == REGION_BEYOND_BOX) {
        while (cabs(r->foot) < outer_scale * p.high[0]) {
            p.low[0] = p.high[0] / WIDEST_BEYOND;
            TRY(panels_add(list, p, error));
            p.high[0] = p.low[0];
        }
        p.low[0] = 0;
        return panels_add(list, p, error);
    }
    double furthest =
        r->scale > 0 ? cabs(r->foot) * cosh(fmax(fabs(r->ends[0]), fabs(r->ends[1]))) / r->scale : 1;
    int parts = (int)ceil(asinh(furthest) / log(WIDEST_WITHIN));
    for (int k = 0; k < parts; k++) {
        p.low[0] = (double)k / parts;
        p.high[0] = (k + 1.0) / parts;
        TRY(panels_add(list, p, error));
    }
    return DRIFT_OK;
}

bool panel_is_singular(const panel *p, int axis) {
    return p->low[axis] == 0 && (axis == 0 ? region_is_singular(p->region) : p->region->has_ridge);
}

const rule *panel_axis_rule(const panel *p, int axis) {
    if (!panel_is_singular(p, axis)) return &rules_smooth[p->orders[axis]];
    return &(axis > 0 || p->region->type == REGION_EDDY ? rules_singular : rules_radial)[p->orders[axis]];
}

size_t panel_size(const panel *p) {
    size_t size = 1;
    for (int axis = 0; axis < p->dimensions; axis++) size *= (size_t)panel_axis_rule(p, axis)->n;
    return size;
}

int panel_index(const panel *p, size_t node, int axis) {
    for (int k = 0; k < axis; k++) node /= (size_t)panel_axis_rule(p, k)->n;
    return (int)(node % (size_t)panel_axis_rule(p, axis)->n);
}

double panel_parcel(const space_flow *f, const panel *p, size_t node, parcel *result) {
    double s[3] = {0}, weight = 1;
    for (int axis = 0; axis < p->dimensions; axis++) {
        const rule_point *point = &panel_axis_rule(p, axis)->points[panel_index(p, node, axis)];
        s[axis] = p->low[axis] + point->node * (p->high[axis] - p->low[axis]);
        weight *= point->weight * (p->high[axis] - p->low[axis]);
    }
    weight *= region_parcel(f, p->region, s, result);
    result->digits = p->digits;
    return weight;
}
