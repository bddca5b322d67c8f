/* A half path: a particle that is followed from a point, either forwards or backwards in time. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_HALF_PATH_H
#define DRIFT_STREAMLINE_PATH_SIMD_HALF_PATH_H

#include "streamline/flow/flow.h"
#include "streamline/path/dense/piece.h"
#include "streamline/path/dense/trajectory.h"
#include "streamline/path/gap_windows.h"
#include "streamline/path/purpose.h"
#include "streamline/path/request.h"

/* How far a particle is followed, and which result the steps are sized for. */
typedef struct {
    frame_point place; /* where it starts; afterwards, where it ended */
    double direction;  /* in time: 1 or -1 */
    double tolerance;  /* of a step */
    double duration;
    /* Its streamline's height is that of the body's wall + offset 2^exponent. */
    int body, exponent;
    double offset;
    double offset_error; /* beyond the field's noise; for PURPOSE_TIMED */
    double noise_factor; /* the part of the field's noise that counts on this streamline; at most 1 */
    /* Above 0 if it starts at the deepest point of a throat, where the flux is about 2^-throat_exponent. It
     * then ends when it is out, and its xi and error are to be multiplied by 2^throat_exponent. */
    int throat_exponent;
    double min_xi;          /* a lower bound on the drift of the whole path, or 0 */
    piece_list *pieces;     /* for PURPOSE_PIECES */
    trajectory *trajectory; /* which gets its knots, if the job is recording */

    /* The results: */
    bool failed;
    double xi;         /* the integral of u^2 + v^2; for PURPOSE_U, of u */
    double arc_length; /* in the laboratory, roughly; for PURPOSE_PIECES */
    cplx shift;        /* in the laboratory, in the frame's directions; for PURPOSE_TIMED */
    /* Errors in xi, or for the last two purposes in the shift. */
    double step_errors; /* the sum of the steps' own estimates, without its margin */
    double error;       /* all others */
    int64_t evaluations;
} half_path;

/* What the half paths of one run share. */
typedef struct {
    const flow *flow;
    const double_field *field;
    path_purpose purpose;
    bool has_gaps;              /* double_field_has_gaps(field) */
    bool recording;             /* each half path has a trajectory */
    const gap_windows *windows; /* or NULL. The drift then leaves out their share of u^2 + v^2. */
    double stride;              /* from one knot to the next, if it is recording */
} half_path_job;

/* Whether only the drift is wanted, in a field with no series for a gap. This is the commonest job. */
static inline bool job_is_plain(const half_path_job *job) {
    return job->purpose == PURPOSE_DRIFT && !job->has_gaps && !job->recording && !job->windows;
}

/* Starts the halves in the order given. False if the flow's watch stopped it. */
typedef bool half_path_runner(const half_path_job *job, half_path *const *halves, size_t count);
half_path_runner half_paths_run_baseline, half_paths_run_avx2, half_paths_run_avx512;

#endif
