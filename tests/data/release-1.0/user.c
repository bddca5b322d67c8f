/* A program as a user of release 1.0 has compiled it, against that release's header. Each struct that it
 * hands to the library is followed by a guard, which a struct that had grown would overwrite. */
#include "drift.h"

#include <stdio.h>
#include <string.h>

#define GUARDED(type, name) \
    static struct {         \
        type value;         \
        char guard[64];     \
    } name

GUARDED(drift_options, options);
GUARDED(drift_error, error);
GUARDED(drift_area_result, area);
GUARDED(drift_node, node);
GUARDED(drift_point, point);

static int is_untouched(const char guard[64]) {
    static const char zeros[64];
    return !memcmp(guard, zeros, sizeof zeros);
}

static void use(drift_solver *solver) {
    size_t count;
    double heights[3], velocity[3], y_inf = 2;
    char text[3][DRIFT_TEXT_SIZE];
    int digits, code = (int)drift_area(solver, &area.value, &error.value);
    drift_area_result r = area.value;
    printf("%d %s %d %.9g %.6g %.9g %.9g %.9g\n", code, drift_status_name(r.status), r.engine, r.area,
           r.mixing, r.added_mass, r.added_mass_yy, r.cylinder_area);
    code = (int)drift_area_polish(solver, NULL);
    const drift_node *nodes = drift_area_nodes(solver, &count);
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += nodes[i].weight * nodes[i].xi;
    printf("%d %d %.9g\n", code, (long)count == r.nodes, sum);
    code = (int)drift_dividing_heights(solver, heights, NULL) +
           (int)drift_profile(solver, &y_inf, 1, &node.value, NULL);
    printf("%d %.9g %.9g %.9g %.9g\n", code, drift_cylinders(solver, &count)[1].y, heights[1], node.value.xi,
           node.value.y0);
    drift_path *path = drift_trace(solver, 7, NULL), *other = drift_trace_from(solver, 7, NULL);
    point.value = drift_path_at(path, 1.5);
    printf("%.9g %.9g %d %.9g", point.value.x, point.value.y, drift_path_loops(path),
           drift_path_node(other).xi);
    printf(" %zu\n", drift_path_points(path, 1, &point.value));
    code = (int)drift_velocity(solver, 1, 7, velocity, NULL) +
           (int)drift_velocity_digits(solver, &digits, NULL) +
           (int)drift_velocity_text(solver, 1, 7, text, NULL);
    printf("%d %.9g %d %.20s\n", code, velocity[0], digits, text[1]);
    drift_path_free(path);
    drift_path_free(other);
    drift_solver_free(solver);
}

int main(void) {
    const drift_cylinder three[] = {{0, 0, 1}, {-4, 1, 0.5}, {1, -4, 2}}, hole = {0.5, 0, 0.1};
    options.value = drift_options_default();
    use(drift_solver_pair(3, 1, &options.value, &error.value));
    options.value.engine = DRIFT_ENGINE_FAST;
    use(drift_solver_polar(4, 1, &options.value, NULL));
    use(drift_solver_cylinders(three, 3, &options.value, NULL));
    double omega[2], slope[2], zeta[] = {-0.5, -0.5}, gamma[] = {1, 0};
    drift_prime(&hole, 1, DRIFT_PRIME_LAURENT, zeta, gamma, omega, NULL, NULL);
    drift_prime_log_derivative(&hole, 1, zeta, gamma, slope, NULL, NULL);
    printf("%.9g %.9g %c %d\n", omega[0], slope[0], *drift_version(), !drift_instruction_set());
    int refused = !drift_solver_pair(1, 0, NULL, &error.value);
    printf("%d %d\n", refused, error.value.code);
    return !(is_untouched(options.guard) && is_untouched(error.guard) && is_untouched(area.guard) &&
             is_untouched(node.guard) && is_untouched(point.guard));
}
