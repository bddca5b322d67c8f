/* Flows past circles, and the geometry of circles, alone and two by two. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_CIRCLES_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_CIRCLES_H

#include "streamline/flow/flow.h"

#define CONTACT 1e-14 /* a gap of less than this part of a radius is contact */

/* Gives a flow of circles the methods and scales of model = series or prime. See models.c. */
drift_code circles_use_model(flow *f, drift_model model, drift_error *error);

/* As flow_methods has them. */
double circles_clearance(const flow *f, int body, double x, double y);
int circles_cut(const flow *f, int body, double x, chord chords[MAX_CHORDS]);
double circles_log_gap_flux(const flow *f, int j, int k);

/* Finds two circles that overlap or touch. */
bool circles_clash(const drift_cylinder *cylinders, int count, int which[2]);

/* The log of the flux through the gap between two circles in tandem, (8 pi c / gamma) exp(-pi^2 / gamma). The
 * paper's gamma is the log of the ratio of radii of the annulus that they map to, and their bipolar
 * coordinates have foci at a distance 2c from each other. */
double bipolar_log_flux(double gamma, double c);

/* The distance from circle k's centre, in its radii, at which the images of circle j gather. */
double circles_image_ratio(const arrangement *a, int k, int j);
/* A quick test: false if that is surely below `ratio`. */
static inline bool circles_may_exceed(const arrangement *a, int k, int j, double ratio) {
    double reach = a->cylinders[k].radius + ratio * a->cylinders[j].radius;
    return norm(a->places[j] - a->places[k]) * ratio * ratio <= reach * reach;
}
/* Whether the series about all circles would have more terms than this, in doubles. */
bool circles_series_exceed(const arrangement *a, double terms);
/* The factor by which the terms of a Laurent series about circle k fall, and the neighbour that sets it. */
double circles_convergence(const arrangement *a, int k, int *neighbour);

#endif
