/* The velocity of the field in axial.h, in vector lanes. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_AXIAL_KERNEL_H
#define DRIFT_TRACER_FLOW_POTENTIAL_AXIAL_KERNEL_H

#include "numerics/instruction_sets.h"
#include "tracer/flow/solved_field.h"

#define MAX_DIPOLES 72 /* in each sphere */

/* Its potential is (along r . axis + across r . side) / |r|^3, where r is measured from it. */
typedef struct {
    double place; /* along the axis, from the first centre */
    double along, across;
} axial_dipole;

typedef struct {
    vector3 origin, axis;
    vector3 side; /* the direction of the motion's part across the axis */
    int count;    /* of both spheres, which have the same number; the kernel needs it to be even */
    axial_dipole dipoles[];
} axial_dipoles;

/* The field's data are axial_dipoles. */
velocity_function KERNEL_VERSIONS(axial_velocity);

#endif
