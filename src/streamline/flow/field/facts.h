/* What a field knows of its flow as a whole. */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_FACTS_H
#define DRIFT_STREAMLINE_FLOW_FIELD_FACTS_H

#include "streamline/flow/arrangement.h"
#include "streamline/margins.h"

#include <float.h>

/* A misfit m that ripples along a wall with the wavenumber k changes the rate of strain sigma at a stagnation
 * point by m k^2. */
typedef struct {
    double strain_error; /* m k^2 / sigma */
    double time_error;   /* m k^2 / sigma^2, for each factor e by which a particle comes nearer */
    double offset;       /* sigma / k^2, of the streamline that comes within 1 / k */
} wall_ripple;
#define WORST_RIPPLES 4

typedef struct {
    double added_mass[3]; /* xx, xy, yy. The first is the drift area, by Darwin's theorem. */
    double height_error;  /* the most by which the height varies along a wall, where it should be constant */
    double height_terms;  /* the size of the terms whose rounding a height has; 0 stands for the extent */
    double eddy_area;     /* of the fluid that travels with the bodies */

    /* Of a table whose narrowest gaps have series of their own: */
    double log_gap_flux;    /* the least that any of them would have in tandem */
    bool gaps_are_resolved; /* all that need one have one */
    double gap_flux_error;  /* the worst relative error of their true fluxes, which mixing is sensitive to */

    /* These are 0 but for a field that is fitted to outlines: */
    double mean_error; /* how far the streamline that stands for a wall is from it, on average */
    double min_offset; /* from a dividing height, of a streamline that can be followed */
    wall_ripple ripples[WORST_RIPPLES];
    bool is_too_large; /* for the memory that a fit may take, so that it was not made finer */
} flow_facts;

/* What the ripples do to a shift on the streamline at this offset from a dividing one. Each adds up with the
 * log of the offset, and dies away from the wall; the law is an envelope of Kelvin's function ker. */
static inline double facts_ripple_error(const flow_facts *facts, double shift, double offset) {
    double sum = 0;
    for (const wall_ripple *r = facts->ripples; r < facts->ripples + WORST_RIPPLES; r++) {
        if (r->offset == 0) continue;
        double ratio = fabs(offset) / r->offset, efolds = log1p(1 / (6 * ratio)) * exp(-sqrt(2 * ratio));
        sum += fmin(r->strain_error * fabs(shift), r->time_error * efolds);
    }
    return sum;
}

/* The error of the height where it counts most for a path: at the stagnation points. A fit weighs those
 * points heavily, so its error there is a small part of its mean error. */
static inline double facts_noise(const flow_facts *facts) {
    return facts->mean_error > 0 ? MARGIN_PINNED * facts->mean_error : facts->height_error;
}

/* The rounding of a height among the bodies, in doubles. */
static inline double facts_rounding(const flow_facts *facts, const arrangement *a) {
    return DBL_EPSILON * (facts->height_terms > 0 ? facts->height_terms : a->extent);
}

/* Far away W_lab ~ mu / z, and the added mass is -2 pi mu less the area of the bodies and the trapped fluid.
 * It equals the drift area: Darwin, "Note on hydrodynamics".
 * `along_x` and `along_y` are the dipoles mu, in the frame, of motions along x and along y. */
static inline void facts_from_dipoles(flow_facts *facts, const arrangement *a, cplx along_x, cplx along_y) {
    facts->added_mass[0] = -2 * PI * creal(along_x * conj(a->turn)) - a->area - facts->eddy_area;
    facts->added_mass[1] = -2 * PI * cimag(along_x * conj(a->turn));
    facts->added_mass[2] = -2 * PI * cimag(along_y * conj(a->turn)) - a->area;
}

#endif
