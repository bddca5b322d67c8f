/* A half path: a particle followed by CVODE from a point, one way in time. */
#ifndef DRIFT_STREAMLINE_PATH_CVODE_HALF_PATH_H
#define DRIFT_STREAMLINE_PATH_CVODE_HALF_PATH_H

#include "numerics/adams.h"
#include "streamline/path/cvode/start.h"
#include "streamline/path/dense/piece.h"
#include "streamline/path/dense/trajectory.h"
#include "streamline/path/gap_windows.h"
#include "streamline/path/purpose.h"

typedef struct {
    streamline line;    /* the particle starts at the origin of its field */
    adams **integrator; /* which paths share, as in adams_prepare; the caller frees it */
    path_purpose purpose;
    double direction;      /* in time: 1 or -1 */
    double accuracy;       /* of the whole path, as in a request */
    double duration;       /* see path_purpose */
    bool alone;            /* as in a request */
    trajectory *recording; /* or NULL */
    gap_windows windows;   /* xi leaves out what lies within them */
    piece_list *pieces;    /* for PURPOSE_PIECES: they are appended here */
    double start_error;    /* for PURPOSE_TIMED: of the start's height, beyond the field's noise */
    bool on_wall;          /* for PURPOSE_TIMED: the start is on a wall, within rounding */

    /* The results start at 0. The second half of a path adds to the sums of the first. */
    bool failed;
    int time_exponent;                      /* xi and its errors are to be multiplied by 2^time_exponent */
    double xi;                              /* the integral of u^2 + v^2; for PURPOSE_U, of u */
    double way;                             /* for PURPOSE_PIECES: the length of the path in the laboratory */
    cplx shift;                             /* for PURPOSE_TIMED: in the laboratory */
    double signed_step_errors, step_errors; /* of a drift: the sums of the local errors, and of their sizes */
    double error;                           /* all other errors */
} half_path;

/* Moves the field's origin. A path that fails is a result, not an error. */
drift_code half_path_follow(half_path *h, drift_error *error);
/* The whole error of xi, or for the last two purposes of the particle's place. */
double half_path_error(const half_path *h);

#endif
