/* How far the fluid of a parcel is displaced in a passage of length L.
 *
 * The flow is steady in the bodies' frame, so the particles of one streamline all follow one path, each at
 * its own time tau. With D(tau) the displacement along that path, a particle's is Delta = D(tau + L) -
 * D(tau), and a unit of flux holds the volume d tau. So one path serves every L. */
#ifndef DRIFT_TRACER_MEASURE_PASSAGE_SAMPLES_H
#define DRIFT_TRACER_MEASURE_PASSAGE_SAMPLES_H

#include "numerics/spectrum.h"
#include "tracer/measure/fluid/region.h"
#include "tracer/path/request.h"

/* Refuses a distance so short that the powers of its displacements would underflow. */
drift_code samples_check_distances(const settings *s, drift_error *error);

typedef struct {
    const space_flow *flow;
    const parcel *parcel;
    const trajectory *trajectory; /* NULL if the path is lost, or the passage endless */
    double period;                /* of an orbit */
    const path_result *result;
} parcel_path;

typedef void path_visitor(void *data, size_t index, const parcel_path *path);

/* Follows parcels that have the same digits, for passages up to `longest`, and shows each to the visitor.
 * They are `stride` bytes apart. */
drift_code parcels_follow(const measure_job *job, const parcel *parcels, size_t stride, size_t count,
                          double longest, path_visitor *visit, void *data, drift_error *error);

typedef struct {
    void (*take)(void *data, double volume, double squared_shift);
    void *data;
    /* If there is a spectrum, the samples are so close that its phase changes by at most this in a rule's
     * span. */
    const spectrum *resolving;
    double phase_step;
} sample_sink;

/* Gives the sink the nodes of a quadrature over the parcel's fluid. */
void parcel_sample(const parcel_path *path, double distance, const sample_sink *sink);

#endif
