/* The flux of a field through one body's wall, less that of the wall's own motion. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_WALL_FLUX_H
#define DRIFT_TRACER_FLOW_POTENTIAL_WALL_FLUX_H

#include "tracer/flow/potential/wall_grid.h"
#include "tracer/flow/solved_field.h"

typedef struct {
    const solved_field *field;
    const space_body *body; /* one of the field's */
    const wall_grid *grid;  /* of its degree */
    vector3 motion;
    double neglect; /* as in field.h, but in the body's least semi-axis */
} moving_wall;

/* The flux in a unit of solid angle, in the surface harmonics of wall_grid.h. */
void wall_flux_project(const moving_wall *wall, double *coefficients);

typedef struct {
    double mean;  /* as the `leak` of solved_field.h, with the flux through the patches */
    double worst; /* that, or the mean that the worst patch stands for */
    leaking_patch *patches;
    size_t patch_count, patch_capacity;
} wall_leak;

/* Lists the patches that leak far more than the target for the mean allows. The result starts zeroed or is
 * reused, and the caller frees its patches. False if there is no memory. */
bool wall_flux_leak(const moving_wall *wall, double target, wall_leak *result);

#endif
