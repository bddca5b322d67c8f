/* The commands profile and cylinders. */
#include "cli/print.h"
#include "cli/progress.h"
#include "cli/run.h"
#include "streamline/api/solver.h"

#include <stdlib.h>

static void print_profile(invocation *call, const drift_node *nodes, size_t count, bool weighted) {
    const char *names[] = {"y_inf", "y0", "xi", "xi_error", "offset", weighted ? "weight" : NULL, NULL};
    printer p = print_rows(&call->settings, names);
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
    number_list heights = settings_list(&call->settings, "y-inf");
    drift_solver_watch(call->solver, progress_count_paths, &heights.count);
    if (heights.count) {
        drift_node *nodes = calloc(heights.count, sizeof *nodes);
        drift_code code = nodes ? drift_profile(call->solver, heights.values, heights.count, nodes, error)
                                : NO_MEMORY(error);
        if (!code) print_profile(call, nodes, heights.count, false);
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
    printer p = print_rows(&call->settings, names);
    for (size_t k = 0; k < count; k++) {
        double row[] = {c[k].x, c[k].y, c[k].radius, heights[k], bound};
        for (size_t i = 0; i < COUNT(row); i++) print_number(&p, row[i]);
    }
    print_end(&p);
    call->inexact = status != DRIFT_DONE;
    if (call->inexact)
        say(call, "the dividing heights are inexact, by up to %.1e: %s", bound,
            solver_flow(call->solver)->shortfall);
    return DRIFT_OK;
}
