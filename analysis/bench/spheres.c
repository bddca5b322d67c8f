/* The parts of drift that its peers in space are timed against. Each prints rows of numbers, with the kind of
 * row first.
 *
 *     spheres paths DX DY     the dipoles of a pair, the first nodes of its cubature, and the time of their
 * paths spheres field TABLE     the added mass of a table, and the time of its solve, for each number of
 * digits */
#include "api/problem.h"
#include "tracer/flow/potential/axial_kernel.h"
#include "tracer/measure/fluid/panel.h"
#include "tracer/measure/particle.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define DIGITS 7 /* of the paths at the default tolerance */
#define REPEATS 5
#define MAX_NODES 8192

enum { ROW_FRAME, ROW_DIPOLE, ROW_NODE, ROW_TIMING };

static void need(drift_code code) {
    if (code) exit(1);
}

static double seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

typedef struct {
    size_t count;
    parcel parcels[MAX_NODES];
    double weights[MAX_NODES];
    path_request requests[MAX_NODES];
    path_result results[MAX_NODES], exact[MAX_NODES];
} node_list;

static void find_nodes(const measure_job *job, node_list *n) {
    region_list regions = {0};
    panel_list panels = {0};
    need(regions_find(job, DIGITS + 1, false, &regions, NULL));
    for (size_t k = 0; k < regions.count; k++)
        need(panels_lay(job->flow, &regions.items[k], DIGITS, 0, &panels, NULL));
    for (const panel *p = panels.items; p < panels.items + panels.count; p++)
        for (size_t i = 0; i < panel_size(p) && n->count < MAX_NODES; i++, n->count++)
            n->weights[n->count] = panel_parcel(job->flow, p, i, &n->parcels[n->count]);
    free(regions.items);
    free(panels.items);
}

/* Returns the least time. */
static double follow(const measure_job *job, node_list *n, int digits, path_result *results) {
    path_context context;
    double least = INFINITY;
    need(context_for(job, DIGITS, &context, NULL));
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double start = seconds();
        for (size_t i = 0; i < n->count; i++)
            n->requests[i] = volume_path(job, n->parcels[i].place.y, n->parcels[i].place.z, digits);
        need(tracer_follow(&context, n->requests, n->count, results, NULL, NULL));
        least = fmin(least, seconds() - start);
    }
    return least;
}

static void time_paths(drift_solver *solver) {
    static node_list n;
    solver_call call;
    path_context context;
    solver_call_begin(&call, solver, DRIFT_ENGINE_FAST);
    find_nodes(&call.job, &n);
    need(context_for(&call.job, DIGITS, &context, NULL));
    const axial_dipoles *line = context.field->data;
    const vector3 frame[] = {line->origin, line->axis, line->side};
    for (size_t k = 0; k < COUNT(frame); k++)
        printf("%d %.17g %.17g %.17g\n", ROW_FRAME, frame[k].x, frame[k].y, frame[k].z);
    for (const axial_dipole *d = line->dipoles; d < line->dipoles + line->count; d++)
        printf("%d %.17g %.17g %.17g\n", ROW_DIPOLE, d->place, d->along, d->across);
    follow(&call.job, &n, 12, n.exact);
    double time = follow(&call.job, &n, DIGITS, n.results), error = 0, volume = 0;
    for (size_t i = 0; i < n.count; i++) {
        const path_request *r = &n.requests[i];
        if (isnan(n.exact[i].energy)) continue; /* the field's own leak takes it into a body */
        printf("%d %.17g %.17g %.17g %g %g %g %.17g %.17g %g\n", ROW_NODE, r->base.y, r->base.z, r->stretch,
               r->tolerance * pow(10, DIGITS), r->energy_tolerance * pow(10, DIGITS), n.exact[i].closest,
               n.weights[i], n.exact[i].energy, n.results[i].evaluations);
        error += n.weights[i] * fmin(fabs(n.results[i].energy - n.exact[i].energy), n.exact[i].energy);
        volume += n.weights[i] * n.exact[i].energy;
    }
    printf("%d %g %g\n", ROW_TIMING, time, error / volume);
}

static void time_field(drift_solver *solver) {
    for (int digits = 1; digits <= 8; digits++) {
        vector3 row;
        double start = seconds();
        need(space_flow_added_mass(solver->flow, (vector3){1, 0, 0}, digits, &row, NULL));
        printf("%d %g %.17g\n", ROW_TIMING, seconds() - start, row.x);
    }
}

int main(int count, char **words) {
    bool paths = count == 4 && !strcmp(words[1], "paths");
    if (!paths && count != 3) return 2;
    drift_setting flags[] = {{"dimensions", "3"}, {paths ? "dx" : "spheres", words[2]}, {"dy", words[3]}};
    drift_solver *solver = drift_solver_settings(NULL, flags, paths ? 3 : 2, NULL);
    if (!solver) return 1;
    (paths ? time_paths : time_field)(solver);
    drift_solver_free(solver);
    return 0;
}
