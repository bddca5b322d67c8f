/* A box within a region's coordinates, with a product of Gaussian rules. */
#ifndef DRIFT_TRACER_MEASURE_FLUID_PANEL_H
#define DRIFT_TRACER_MEASURE_FLUID_PANEL_H

#include "numerics/rule.h"
#include "tracer/measure/fluid/region.h"

typedef struct {
    const region *region;
    int dimensions;
    double low[3], high[3];
    int orders[3]; /* places in the lists of rule.h */
    int digits;    /* of its paths */
} panel;

typedef struct {
    panel *items;
    size_t count, capacity;
} panel_list;

drift_code panels_add(panel_list *list, panel p, drift_error *error);
/* The first panels of a region, for paths of these digits. Displacements may have structure as far out as
 * `outer_scale`. */
drift_code panels_lay(const space_flow *f, const region *r, int digits, double outer_scale, panel_list *list,
                      drift_error *error);

/* Whether integrands have a logarithm at the panel's low end of that axis. */
bool panel_is_singular(const panel *p, int axis);
const rule *panel_axis_rule(const panel *p, int axis);
/* Of its nodes, among which the first axis runs fastest. */
size_t panel_size(const panel *p);
/* The node's place in its rule along an axis. */
int panel_index(const panel *p, size_t node, int axis);
/* Sets a node's parcel, and returns its weight. */
double panel_parcel(const space_flow *f, const panel *p, size_t node, parcel *result);

#endif
