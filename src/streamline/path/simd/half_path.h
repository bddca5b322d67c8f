/* A half path: a particle followed from a point, one way in time. The vector kernel of half_path.c serves
 * every purpose and every form of field; kernel.c is the same method cut down for the commonest case. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_HALF_PATH_H
#define DRIFT_STREAMLINE_PATH_SIMD_HALF_PATH_H

#include "streamline/flow/flow.h"
#include "streamline/path/dense/piece.h"
#include "streamline/path/dense/trajectory.h"
#include "streamline/path/gap_windows.h"

typedef enum {
    PURPOSE_DRIFT,  /* to infinity, for the integral of u^2 + v^2 */
    PURPOSE_U,      /* to infinity, for the integral of u */
    PURPOSE_PIECES, /* as far as passages up to the length `duration` need, for its pieces */
    PURPOSE_TIMED   /* for the time `duration`, which may be infinite, for its shift */
} path_purpose;

typedef struct {
    frame_point place; /* where it starts; afterwards, where it ended */
    double direction;  /* in time: 1 or -1 */
    double tolerance;  /* of a step */
    double duration;
    double start_error; /* of its height, beyond the noise; for PURPOSE_TIMED */
    /* Its streamline's height is that of the body's wall + offset 2^exponent. */
    int body, exponent;
    double offset;
    /* Above 0 if it starts at the deepest point of a throat, where the flux is about 2^-throat_exponent. It
     * then ends when it is out, and its xi and error are to be multiplied by 2^throat_exponent. */
    int throat_exponent;
    double min_xi;      /* that its whole path is known to have, for PURPOSE_DRIFT; or 0 */
    piece_list *pieces; /* for PURPOSE_PIECES */
    size_t path;        /* for the caller */

    bool failed;
    double xi;         /* the integral of u^2 + v^2; for PURPOSE_U, of u */
    double arc_length; /* the length of its path in the laboratory, roughly */
    cplx shift;        /* in the laboratory, in the frame's directions */
    /* In xi, or for the last two purposes in the shift: the sum of the steps' own estimates, which is yet to
     * get its margin, and all other errors. */
    double step_errors, error;
    int64_t evaluations;
} half_path;

typedef struct {
    const flow *flow;
    const double_field *field;
    path_purpose purpose;
    trajectory *recording;      /* or NULL */
    const gap_windows *windows; /* or NULL. A drift leaves out what they take. */
} half_path_job;

/* False if the flow's watch stopped it. */
typedef bool half_path_runner(const half_path_job *job, half_path *halves, size_t count);
half_path_runner half_paths_run_baseline, half_paths_run_avx2, half_paths_run_avx512;

/* The flow at one point. */
typedef struct {
    cplx lab_velocity; /* dW_lab/dw */
    double rise;       /* -Im W_lab: the point's y_inf less its own y */
    /* -Im W where a pair's gap has that to relative accuracy; else NaN. */
    double height_in_gap;
} double_sample;
typedef double_sample field_sampler(const flow *f, const double_field *field, frame_point point);
/* The same at many. */
typedef void points_sampler(const flow *f, const double_field *field, size_t count, const frame_point *points,
                            double_sample *samples);
points_sampler points_sample_baseline, points_sample_avx2, points_sample_avx512;
field_sampler field_sample_baseline, field_sample_avx2, field_sample_avx512;

#endif
