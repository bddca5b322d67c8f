/* The command trace. */
#include "base/limits.h"
#include "cli/print.h"
#include "cli/progress.h"
#include "cli/run.h"

#include <stdlib.h>

static drift_code check(const invocation *call, drift_error *error) {
    const settings *s = &call->settings;
    number_list y0 = settings_list(s, "y0"), y_inf = settings_list(s, "y-inf"),
                times = settings_list(s, "times");
    if (!y0.count == !y_inf.count)
        return BAD_INPUT(error, "trace needs either --y0 or --y-inf, as in --y0 1.05,1.5,3");
    if (times.count && settings_given(s, "points"))
        return BAD_INPUT(error, "give either --points or --times, not both");
    for (size_t i = 0; i < y0.count; i++) TRY(drift_check_start(call->solver, y0.values[i], error));
    for (size_t i = 0; i < y_inf.count; i++) TRY(check_coordinate("y_inf", y_inf.values[i], error));
    for (size_t i = 0; i < times.count; i++) TRY(check_coordinate("times", times.values[i], error));
    return DRIFT_OK;
}

static void print_path(printer *p, const drift_path *path, const number_list *times, drift_point *points,
                       size_t count) {
    drift_node n = drift_path_node(path);
    int loops = drift_path_loops(path);
    count = times->count ? times->count : drift_path_points(path, count, points);
    for (size_t i = 0; i < count; i++) {
        drift_point at = times->count ? drift_path_at(path, times->values[i]) : points[i];
        double row[] = {n.y0, at.t, at.x, at.y, n.xi, loops, n.y_inf};
        for (size_t j = 0; j < COUNT(row); j++) print_number(p, row[j]);
    }
}

drift_code command_trace(invocation *call, drift_error *error) {
    static const char *const names[] = {"y0", "t", "x", "y", "xi", "loops", "y_inf", NULL};
    const settings *s = &call->settings;
    TRY(check(call, error));
    bool from_y0 = settings_given(s, "y0");
    number_list starts = settings_list(s, from_y0 ? "y0" : "y-inf"), times = settings_list(s, "times");
    size_t point_count = (size_t)settings_number(s, "points");
    drift_point *points = calloc(point_count, sizeof *points);
    if (!points) return NO_MEMORY(error);
    printer p = print_rows(s, names);
    size_t done = 0, bad = 0, held = 0;
    for (drift_path *path; done < starts.count; done++) {
        progress_count("paths", done, starts.count);
        if (!(path = (from_y0 ? drift_trace : drift_trace_from)(call->solver, starts.values[done], error)))
            break;
        print_path(&p, path, &times, points, point_count);
        bad += drift_path_node(path).status != DRIFT_DONE;
        held += drift_path_node(path).xi == INFINITY && drift_path_node(path).status == DRIFT_DONE;
        drift_path_free(path);
    }
    print_end(&p);
    free(points);
    if (held)
        say(call,
            "%zu of %zu particles are on a wall or a dividing streamline: the drift is infinite, and the "
            "path is not followed",
            held, starts.count);
    if ((call->inexact = bad > 0)) say(call, "%zu of %zu paths are inexact or failed", bad, starts.count);
    return done < starts.count ? error->code : DRIFT_OK;
}
