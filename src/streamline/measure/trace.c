#include "streamline/measure/trace.h"

#include "base/limits.h"
#include "streamline/measure/drifts.h"
#include "streamline/measure/measurements.h"

#include <stdlib.h>

struct drift_path {
    drift_node node;
    trajectory trajectory;
};

drift_code trace_follow(const measure_job *job, path_start start, double value, drift_path **result,
                        drift_error *error) {
    drift_path *path = *result = calloc(1, sizeof *path);
    if (!path) return NO_MEMORY(error);
    TRY(drift_with_trajectory(job, start, value, &path->node, &path->trajectory, error));
    trajectory_finish(&path->trajectory);
    if (path->node.status == DRIFT_FAILED || path->trajectory.count < 2) path->trajectory.count = 0;
    return DRIFT_OK;
}

drift_node drift_path_node(const drift_path *path) {
    return path->node;
}

int drift_path_loops(const drift_path *path) {
    return trajectory_loops(&path->trajectory);
}

drift_point drift_path_at(const drift_path *path, double t) {
    if (t == 0) return (drift_point){0, 0, path->node.y0};
    cplx place =
        path->trajectory.count && isfinite(t) ? trajectory_place(&path->trajectory, t) : CMPLX(NAN, NAN);
    return (drift_point){t, creal(place), cimag(place)};
}

size_t drift_path_points(const drift_path *path, size_t count, drift_point *points) {
    if (!count) return 0;
    if (!path->trajectory.count || count == 1) {
        points[0] = drift_path_at(path, 0);
        return 1;
    }
    trajectory_spread(&path->trajectory, count, points);
    size_t nearest = 1; /* the start is one of the points */
    for (size_t i = 1; i + 1 < count; i++)
        if (fabs(points[i].t) < fabs(points[nearest].t)) nearest = i;
    if (count > 2) points[nearest].t = 0;
    for (size_t i = 0; i < count; i++) points[i] = drift_path_at(path, points[i].t);
    return count;
}

void drift_path_free(drift_path *path) {
    if (path) free(path->trajectory.knots);
    free(path);
}

/* ---- The measurement */

static const output outputs[] = {
    {"y0", PRINTED, "where the particle is at t = 0, on x = 0", .extent = PER_ROW},
    {"t", PRINTED, "time", .extent = PER_ROW},
    {"x", PRINTED, "of its place in the laboratory", .extent = PER_ROW},
    {"y", PRINTED, "of that place", .extent = PER_ROW},
    {"xi", PRINTED, "its drift", .extent = PER_ROW},
    {"loops", PRINTED, "spells in which it moves backwards", OUTPUT_COUNT, .extent = PER_ROW},
    {"y_inf", PRINTED, "its height far upstream", .extent = PER_ROW},
    {0}};

static drift_code check(const measure_job *job, drift_error *error) {
    const settings *s = job->settings;
    number_list y0 = settings_list(s, "y0"), y_inf = settings_list(s, "y-inf"),
                times = settings_list(s, "times");
    if (!y0.count == !y_inf.count)
        return BAD_INPUT(error, "trace needs either --y0 or --y-inf, as in --y0 1.05,1.5,3");
    if (times.count && settings_given(s, "points"))
        return BAD_INPUT(error, "give either --points or --times, not both");
    for (size_t i = 0; i < y0.count; i++) TRY(flow_check_start(job->flow, y0.values[i], error));
    TRY(check_coordinates("y_inf", y_inf.values, y_inf.count, error));
    TRY(check_coordinates("times", times.values, times.count, error));
    return DRIFT_OK;
}

static drift_code add_rows(const settings *s, const drift_path *path, record *result, drift_error *error) {
    number_list times = settings_list(s, "times");
    size_t count = times.count ? times.count : (size_t)settings_number(s, "points");
    drift_point *points = calloc(count, sizeof *points);
    if (!points) return NO_MEMORY(error);
    for (size_t i = 0; i < times.count; i++) points[i] = drift_path_at(path, times.values[i]);
    if (!times.count) count = drift_path_points(path, count, points);
    double loops = drift_path_loops(path);
    drift_code code = DRIFT_OK;
    for (const drift_point *at = points; at < points + count && !code; at++)
        code = record_add_row(
            result, outputs,
            (double[]){path->node.y0, at->t, at->x, at->y, path->node.xi, loops, path->node.y_inf}, NULL,
            error);
    free(points);
    return code;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    TRY(check(job, error));
    bool from_y0 = settings_given(job->settings, "y0");
    number_list starts = settings_list(job->settings, from_y0 ? "y0" : "y-inf");
    size_t misses = 0, endless = 0;
    for (size_t i = 0; i < starts.count; i++) {
        drift_path *path = NULL;
        TRY(job_count(job, "paths", i, starts.count, error));
        drift_code code =
            trace_follow(job, from_y0 ? START_Y0 : START_HEIGHT, starts.values[i], &path, error);
        if (!code) code = add_rows(job->settings, path, result, error);
        drift_node node = code ? (drift_node){0} : path->node;
        drift_path_free(path);
        TRY(code);
        record_report(result, node.status);
        misses += node.status != DRIFT_DONE;
        endless += node.status == DRIFT_DONE && node.xi == INFINITY;
    }
    if (endless)
        notes_add(
            job->remarks,
            "%zu of %zu particles are on a wall or a dividing streamline: the drift is infinite, and the "
            "path is not followed",
            endless, starts.count);
    if (misses) notes_add(job->remarks, "%zu of %zu paths are inexact or failed", misses, starts.count);
    return DRIFT_OK;
}

const measurement trace_measurement = {.family = &streamline_family,
                                       .name = "trace",
                                       .summary = "laboratory paths of particles",
                                       .example = "drift trace --separation 3 --angle 0 --y0 1.05,1.5,3",
                                       .outputs = outputs,
                                       .not_for = "at",
                                       .compute = compute};
