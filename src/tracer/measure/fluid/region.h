/* All the fluid, cut into regions that are each the image of an interval, a square or a cube.
 *
 * Most fluid is named by its start far upstream, (y_inf, z_inf), and by the time along its path; those
 * coordinates keep volume. The drift is infinite, like a logarithm, at one point of the upstream plane for
 * each body. A box round these points is cut into their Voronoi cells, and each cell into triangles with a
 * corner at its point, which is drawn out into a side of the square, as in Duffy, "Quadrature over a pyramid
 * or cube of integrands with a singularity at a vertex". Beyond the box, the variable is the inverse of the
 * distance. A flow with an axis needs only a ray from that, and one with a mirror only half the plane.
 *
 * The fluid of an eddy is named by its orbit, and that of a gap's window by its place. */
#ifndef DRIFT_TRACER_MEASURE_FLUID_REGION_H
#define DRIFT_TRACER_MEASURE_FLUID_REGION_H

#include "job/runner.h"
#include "tracer/flow/flow.h"

typedef enum {
    REGION_DISC,
    REGION_BEYOND_DISC,
    REGION_TRIANGLE,
    REGION_BEYOND_BOX,
    REGION_EDDY,
    REGION_GAP
} region_type;

/* Points of the upstream plane are y + iz. The first coordinate runs from the apex to the edge, or for a
 * region beyond, from infinity to the edge; the second runs along the edge. */
typedef struct {
    region_type type;
    cplx apex, foot; /* the foot is the nearest point of the edge's line, from the apex */
    double
        ends[2]; /* of the edge: asinh of their distance from the foot, over that of the foot from the apex */
    double scale;   /* the distance from the apex within which most of the drift lies */
    bool has_ridge; /* along the ray to its first end */
    const gap_window *window;
} region;

typedef struct {
    region *items;
    size_t count, capacity;
} region_list;

typedef enum { PARCEL_PATH, PARCEL_ORBIT, PARCEL_PLACE } parcel_type;

/* The fluid that one node stands for. It has no padding. */
typedef struct {
    vector3 place;  /* of which a whole path has only y and z */
    vector3 normal; /* of an orbit's plane of return */
    int32_t type;   /* a parcel_type */
    int32_t digits; /* of its path */
} parcel;

/* The measurement must list shift_particles among its tasks, which finds the singular points to these digits.
 * The list starts zeroed, and the caller frees its items. */
drift_code regions_find(const measure_job *job, int digits, bool with_gaps, region_list *regions,
                        drift_error *error);
int region_dimensions(const space_flow *f, const region *r);
/* Whether integrands have a logarithm where the first coordinate is 0. */
bool region_is_singular(const region *r);
/* Sets the parcel at the coordinates s. Returns its flux, or for a place its volume, in a unit of those, with
 * that of its images under the flow's symmetry. */
double region_parcel(const space_flow *f, const region *r, const double s[3], parcel *result);

#endif
