/* The Laurent series of circles/fields.h in double precision, for many cylinders or narrow gaps.
 *
 * A small cylinder close to a large one would need a very long series about the large one's centre. Its image
 * there gets a series of its own instead, which the circle theorem gives from the small cylinder's. For
 * images combined with multipoles, see Cheng and Greengard, "A method of images for the evaluation of
 * electrostatic fields in systems of closely spaced conducting cylinders". Unlike them, we take only the
 * first image, and keep it as a whole series. */
#ifndef DRIFT_STREAMLINE_FLOW_SCHOOL_SCHOOL_SERIES_H
#define DRIFT_STREAMLINE_FLOW_SCHOOL_SCHOOL_SERIES_H

#include "streamline/flow/arrangement.h"
#include "streamline/flow/school/expansion.h"

typedef struct {
    int of, within; /* cylinders */
} image_origin;

typedef struct {
    expansion *discs; /* the cylinders' outer series, and then the images' */
    image_origin *origins;
    int bodies, count;
    cplx *storage;
    double bits; /* their relative accuracy is 2^-bits */
    bool has_long_series;
    cplx dipoles[2];  /* of the motions along x and along y */
    double remainder; /* the largest last term of a series that had to be cut short */
} school_series;

/* The caller clears it, also after a failure. */
drift_code school_series_solve(school_series *s, const arrangement *a, bool along_y_too, const watch *w,
                               drift_error *error);
void school_series_clear(school_series *s);

#endif
