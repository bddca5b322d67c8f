#include "streamline/measure/trace.h"

#include "base/limits.h"
#include "base/parallel.h"
#include "streamline/measure/drifts.h"
#include "streamline/measure/measurements.h"

#include <stdlib.h>

#define TRACES_IN_LANES 24    /* whose halves fill the widest kernel's lanes twice */
#define BLOCKS_IN_CHUNK 16    /* for each thread, that are computed and then given out */
#define CHUNK_BYTES (1 << 26) /* at most, unless one path has more */

struct drift_path {
    drift_node node;
    trajectory trajectory;
};

static void finish_path(drift_path *path) {
    trajectory_finish(&path->trajectory);
    if (path->node.status == DRIFT_FAILED || path->trajectory.count < 2) path->trajectory.count = 0;
}

drift_code trace_follow(const measure_job *job, path_start start, double value, drift_path **result,
                        drift_error *error) {
    drift_path *path = *result = calloc(1, sizeof *path);
    if (!path) return NO_MEMORY(error);
    if (job->progress) job->progress->requests.paths_asked++;
    TRY(drifts_with_trajectories(job, start, &value, 1, &path->node, &path->trajectory, error));
    if (job->progress) job->progress->requests.paths_done++;
    finish_path(path);
    return DRIFT_OK;
}

drift_node drift_path_node(const drift_path *path) {
    return path->node;
}

int drift_path_loops(const drift_path *path) {
    return trajectory_loops(&path->trajectory);
}

static drift_point point_at(const drift_path *path, double t, trajectory_cursor *cursor) {
    if (t == 0) return (drift_point){0, 0, path->node.y0};
    cplx place = path->trajectory.count && isfinite(t) ? trajectory_place(&path->trajectory, t, cursor)
                                                       : CMPLX(NAN, NAN);
    return (drift_point){t, creal(place), cimag(place)};
}

drift_point drift_path_at(const drift_path *path, double t) {
    return point_at(path, t, &(trajectory_cursor){0});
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
    {"y0", PRINTED, "where the particle is at t = 0, on x = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"t", PRINTED, "time", .extent = PER_ROW, .quantity = IS_TIME},
    {"x", PRINTED, "of the particle's place in the laboratory", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of the particle's place in the laboratory", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"xi", PRINTED, "drift", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"loops", PRINTED, "spells in which the particle moves backwards", OUTPUT_COUNT, .extent = PER_ROW},
    {"y_inf", PRINTED, "height far upstream", .extent = PER_ROW, .quantity = IS_LENGTH},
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

typedef struct {
    drift_node node;
    int64_t loops;
    size_t count; /* of the points that are set */
    drift_point points[];
} traced_path;

static size_t points_wanted(const settings *s) {
    size_t times = settings_list(s, "times").count;
    return times ? times : (size_t)settings_number(s, "points");
}

static size_t traced_size(const settings *s) {
    return sizeof(traced_path) + points_wanted(s) * sizeof(drift_point);
}

static void sample_path(const settings *s, drift_path path, traced_path *found) {
    number_list times = settings_list(s, "times");
    finish_path(&path);
    *found = (traced_path){path.node, drift_path_loops(&path), times.count};
    trajectory_cursor cursor = {0};
    for (size_t i = 0; i < times.count; i++) found->points[i] = point_at(&path, times.values[i], &cursor);
    if (!times.count) found->count = drift_path_points(&path, points_wanted(s), found->points);
}

/* The task. A request is a value of y0 or of y_inf, and its result a traced_path. */
static drift_code trace_paths(const measure_job *job, const void *requests, size_t count, void *results,
                              drift_error *error) {
    const settings *s = job->settings;
    trajectory recordings[TRACES_IN_LANES] = {0};
    drift_node nodes[TRACES_IN_LANES];
    drift_code code = DRIFT_OK;
    for (size_t first = 0; first < count && !code; first += TRACES_IN_LANES) {
        size_t size = count - first < TRACES_IN_LANES ? count - first : TRACES_IN_LANES;
        code = drifts_with_trajectories(job, settings_given(s, "y0") ? START_Y0 : START_HEIGHT,
                                        (const double *)requests + first, size, nodes, recordings, error);
        for (size_t i = 0; i < size && !code; i++)
            sample_path(s, (drift_path){nodes[i], recordings[i]},
                        (traced_path *)((char *)results + (first + i) * traced_size(s)));
    }
    for (size_t k = 0; k < COUNT(recordings); k++) free(recordings[k].knots);
    return code;
}

typedef struct {
    size_t misses, endless;
} path_tally;

static drift_code add_rows(const request_batch *batch, path_tally *tally, record *result,
                           drift_error *error) {
    for (size_t i = 0; i < batch->count; i++) {
        const traced_path *p = (const traced_path *)((const char *)batch->results + i * batch->result_size);
        for (const drift_point *at = p->points; at < p->points + p->count; at++) {
            double row[] = {p->node.y0, at->t, at->x, at->y, p->node.xi, (double)p->loops, p->node.y_inf};
            TRY(record_add_row(result, outputs, row, NULL, error));
        }
        record_report(result, p->node.status);
        tally->misses += p->node.status != DRIFT_DONE;
        tally->endless += p->node.status == DRIFT_DONE && p->node.xi == INFINITY;
    }
    return DRIFT_OK;
}

static drift_code trace_all(const measure_job *job, number_list starts, path_tally *tally, record *result,
                            drift_error *error) {
    size_t size = traced_size(job->settings), threads = (size_t)watch_threads(job->watch);
    size_t block = job_engine(job) == DRIFT_ENGINE_FAST ? TRACES_IN_LANES : 1;
    size_t chunk = BLOCKS_IN_CHUNK * block * threads;
    if (chunk > CHUNK_BYTES / size + 1) chunk = CHUNK_BYTES / size + 1;
    if (chunk > starts.count) chunk = starts.count;
    request_batch batch = {trace_paths, sizeof(double), size, block, .results = calloc(chunk, size)};
    drift_code code = batch.results ? DRIFT_OK : NO_MEMORY(error);
    for (size_t first = 0; first < starts.count && !code; first += chunk) {
        batch.requests = starts.values + first;
        batch.count = starts.count - first < chunk ? starts.count - first : chunk;
        code = job_count(job, "paths", first, starts.count, error);
        if (!code) code = job_run(job, &batch, error);
        if (!code) code = add_rows(&batch, tally, result, error);
    }
    free(batch.results);
    return code;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    TRY(check(job, error));
    number_list starts = settings_list(job->settings, settings_given(job->settings, "y0") ? "y0" : "y-inf");
    path_tally tally = {0};
    TRY(flow_choose(job->flow, job_engine(job), FINENESS_OF_PARTICLES, error));
    TRY(trace_all(job, starts, &tally, result, error));
    size_t misses = tally.misses, endless = tally.endless;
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
                                       .not_for = "at|paired",
                                       .compute = compute,
                                       .tasks = {trace_paths}};
