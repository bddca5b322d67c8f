/* The commands area, profile and cylinders. */
#include "cli/cli.h"
#include "cli/print.h"
#include "cli/progress.h"

#include <stdlib.h>

static int count_paths(void *data, const drift_progress *progress) {
    const size_t *planned = data;
    progress_count("paths", progress->paths_done,
                   planned && *planned > progress->paths_asked && progress->paths_asked
                       ? *planned
                       : progress->paths_asked);
    return 0;
}

static void flag_heights(invocation *call, drift_status status, double bound) {
    call->inexact |= status != DRIFT_DONE;
    if (status != DRIFT_DONE)
        say(call,
            "the dividing heights are inexact, by up to %.1e: a gap is too narrow for the longest series",
            bound);
}

drift_code command_area(invocation *call, drift_error *error) {
    static const char *const names[] = {"area",
                                        "area_error",
                                        "added_mass",
                                        "mixing",
                                        "mixing_error",
                                        "dividing_heights",
                                        "added_mass_xx",
                                        "added_mass_xy",
                                        "added_mass_yy",
                                        "area_ratio",
                                        "nodes",
                                        "evaluations",
                                        "engine",
                                        "status",
                                        "dividing_height_error",
                                        NULL};
    drift_area_result r;
    double heights[DRIFT_MAX_CYLINDERS];
    size_t count;
    double bound;
    drift_status heights_status;
    drift_solver_watch(call->solver, count_paths, NULL);
    TRY(drift_dividing_estimates(call->solver, heights, &bound, &heights_status, error));
    TRY(drift_area(call->solver, &r, error));
    drift_cylinders(call->solver, &count);
    printer p = print_record(call->settings.format, names);
    double first[] = {r.area, r.area_error, r.added_mass, r.mixing, r.mixing_error};
    double then[] = {r.added_mass,    r.added_mass_xy,      r.added_mass_yy, r.area / r.cylinder_area,
                     (double)r.nodes, (double)r.evaluations};
    for (size_t i = 0; i < COUNT(first); i++) print_number(&p, first[i]);
    print_numbers(&p, heights, count);
    for (size_t i = 0; i < COUNT(then); i++) print_number(&p, then[i]);
    print_word(&p, r.engine == DRIFT_ENGINE_FAST ? "fast" : "cvode");
    print_word(&p, drift_status_name(r.status == DRIFT_DONE ? heights_status : r.status));
    print_number(&p, bound);
    print_end(&p);
    call->inexact = r.status != DRIFT_DONE;
    if (r.status == DRIFT_FAILED) say(call, "the area has failed: a path could not be followed");
    if (r.status == DRIFT_INEXACT)
        say(call,
            "the area is inexact: its estimated error is %.1e and its distance from the added mass %.1e, for "
            "a tolerance of %g",
            r.area_error / fabs(r.area), fabs(r.area / r.added_mass - 1), call->settings.tolerance);
    flag_heights(call, heights_status, bound);
    return DRIFT_OK;
}

static void print_profile(invocation *call, const drift_node *nodes, size_t count, bool weighted) {
    const char *names[] = {"y_inf", "y0", "xi", "xi_error", "offset", weighted ? "weight" : NULL, NULL};
    printer p = print_rows(call->settings.format, names);
    size_t bad = 0;
    for (const drift_node *n = nodes; n < nodes + count; n++) {
        double row[] = {n->y_inf, n->y0, n->xi, n->xi_error, n->offset, n->weight};
        for (size_t i = 0; names[i]; i++) print_number(&p, row[i]);
        bad += n->status != DRIFT_DONE;
    }
    print_end(&p);
    call->inexact |= bad > 0;
    if (bad) say(call, "%zu of %zu drifts are inexact or failed: see xi_error", bad, count);
}

drift_code command_profile(invocation *call, drift_error *error) {
    const list *heights = &call->settings.y_inf;
    drift_solver_watch(call->solver, count_paths, &call->settings.y_inf.count);
    if (heights->count) {
        drift_node *nodes = calloc(heights->count, sizeof *nodes);
        drift_code code = nodes ? drift_profile(call->solver, heights->values, heights->count, nodes, error)
                                : NO_MEMORY(error);
        if (!code) print_profile(call, nodes, heights->count, false);
        free(nodes);
        return code;
    }
    drift_area_result r;
    size_t count;
    TRY(drift_area(call->solver, &r, error));
    TRY(drift_area_polish(call->solver, error));
    const drift_node *nodes = drift_area_nodes(call->solver, &count);
    print_profile(call, nodes, count, true);
    if (r.status != DRIFT_DONE)
        say(call, "the area that these nodes add up to is %s", drift_status_name(r.status));
    call->inexact |= r.status != DRIFT_DONE;
    return DRIFT_OK;
}

drift_code command_cylinders(invocation *call, drift_error *error) {
    static const char *const names[] = {"x", "y", "radius", "dividing_height", "dividing_height_error", NULL};
    double heights[DRIFT_MAX_CYLINDERS];
    size_t count;
    const drift_cylinder *c = drift_cylinders(call->solver, &count);
    double bound;
    drift_status status;
    TRY(drift_dividing_estimates(call->solver, heights, &bound, &status, error));
    printer p = print_rows(call->settings.format, names);
    for (size_t k = 0; k < count; k++) {
        double row[] = {c[k].x, c[k].y, c[k].radius, heights[k], bound};
        for (size_t i = 0; i < COUNT(row); i++) print_number(&p, row[i]);
    }
    print_end(&p);
    flag_heights(call, status, bound);
    return DRIFT_OK;
}
