/* A program as a user of release 1.1 has compiled it, against that release's header. It calls every function.
 * What it hands to the library is followed by a guard, which a struct that had grown would overwrite. */
#include "drift.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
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
GUARDED(drift_cylinder, placed);
GUARDED(drift_body, body);
GUARDED(drift_shift, shift);
GUARDED(drift_mixing_result, mixing);

#define REQUIRE(condition) require(condition, #condition)
#define OK(call) REQUIRE((call) == DRIFT_OK)
#define UNTOUCHED(name) REQUIRE(!memcmp((name).guard, (const char[64]){0}, 64))
#define SIZE(type) printf("\n%s %zu:", #type, sizeof(type))
#define FIELD(type, name) printf(" %s %zu+%zu", #name, offsetof(type, name), sizeof((type){0}.name))
#define VALUE(name) printf("%s %d\n", #name, name)

static void require(int holds, const char *text) {
    if (holds) return;
    printf("not so: %s (%s)\n", text, error.value.message);
    exit(1);
}

static void print_layout_of_inputs(void) {
    SIZE(drift_options), FIELD(drift_options, engine), FIELD(drift_options, model);
    FIELD(drift_options, rule), FIELD(drift_options, digits), FIELD(drift_options, tolerance);
    FIELD(drift_options, paper_eta), FIELD(drift_options, paper_reach), FIELD(drift_options, paper_step);
    SIZE(drift_cylinder), FIELD(drift_cylinder, x), FIELD(drift_cylinder, y), FIELD(drift_cylinder, radius);
    SIZE(drift_body), FIELD(drift_body, x), FIELD(drift_body, y), FIELD(drift_body, radius);
    FIELD(drift_body, aspect), FIELD(drift_body, tilt), printf(" outline %zu", offsetof(drift_body, outline));
    SIZE(drift_setting), FIELD(drift_setting, key), FIELD(drift_setting, value);
}

static void print_layout_of_results(void) {
    SIZE(drift_error), FIELD(drift_error, code), FIELD(drift_error, message);
    SIZE(drift_area_result), FIELD(drift_area_result, status), FIELD(drift_area_result, engine);
    FIELD(drift_area_result, area), FIELD(drift_area_result, area_error), FIELD(drift_area_result, mixing);
    FIELD(drift_area_result, mixing_error), FIELD(drift_area_result, added_mass);
    FIELD(drift_area_result, added_mass_xy), FIELD(drift_area_result, added_mass_yy);
    FIELD(drift_area_result, cylinder_area), FIELD(drift_area_result, nodes);
    FIELD(drift_area_result, evaluations);
    SIZE(drift_node), FIELD(drift_node, status), FIELD(drift_node, y_inf), FIELD(drift_node, offset);
    FIELD(drift_node, y0), FIELD(drift_node, xi), FIELD(drift_node, xi_error), FIELD(drift_node, weight);
    SIZE(drift_point), FIELD(drift_point, t), FIELD(drift_point, x), FIELD(drift_point, y);
    SIZE(drift_progress), FIELD(drift_progress, paths_done), FIELD(drift_progress, paths_asked);
    SIZE(drift_shift), FIELD(drift_shift, status), FIELD(drift_shift, x), FIELD(drift_shift, y);
    FIELD(drift_shift, error);
    SIZE(drift_mixing_result), FIELD(drift_mixing_result, status), FIELD(drift_mixing_result, engine);
    FIELD(drift_mixing_result, distance), FIELD(drift_mixing_result, mixing);
    FIELD(drift_mixing_result, mixing_error), FIELD(drift_mixing_result, fourth_moment);
    FIELD(drift_mixing_result, fourth_moment_error);
    printf("\n");
}

static void print_constants(void) {
    VALUE(DRIFT_OK), VALUE(DRIFT_ERROR_INPUT), VALUE(DRIFT_ERROR_OVERLAP), VALUE(DRIFT_ERROR_MEMORY);
    VALUE(DRIFT_ERROR_FAILED), VALUE(DRIFT_ERROR_STOPPED);
    VALUE(DRIFT_PENDING), VALUE(DRIFT_DONE), VALUE(DRIFT_OVERLAP), VALUE(DRIFT_INEXACT), VALUE(DRIFT_FAILED);
    VALUE(DRIFT_ENGINE_CVODE), VALUE(DRIFT_ENGINE_FAST), VALUE(DRIFT_ENGINE_AUTO);
    VALUE(DRIFT_MODEL_AUTO), VALUE(DRIFT_MODEL_ELLIPTIC), VALUE(DRIFT_MODEL_SERIES), VALUE(DRIFT_MODEL_PRIME);
    VALUE(DRIFT_RULE_ADAPTIVE), VALUE(DRIFT_RULE_PAPER);
    VALUE(DRIFT_CURVE_AUTO), VALUE(DRIFT_CURVE_SMOOTH), VALUE(DRIFT_CURVE_POLYGON);
    VALUE(DRIFT_PRIME_PRODUCT), VALUE(DRIFT_PRIME_LAURENT), VALUE(DRIFT_TEXT_SIZE);
    for (int status = DRIFT_PENDING; status <= DRIFT_FAILED; status++)
        printf("%s ", drift_status_name((drift_status)status));
    drift_options o = drift_options_default();
    printf("%d %d %d %d %g %g %g %g\n", o.engine, o.model, o.rule, o.digits, o.tolerance, o.paper_eta,
           o.paper_reach, o.paper_step);
    REQUIRE(*drift_version() && *drift_instruction_set());
    REQUIRE(drift_library_version("SUNDIALS") && drift_library_version("MPFR"));
    REQUIRE(!drift_library_version("other"));
}

static void measure_area(drift_solver *solver, int digits) {
    OK(drift_area(solver, &area.value, &error.value));
    drift_area_result r = area.value;
    printf("area %s %d %.*f %.*f %.*f %.*f %.*f %.*f %.*f\n", drift_status_name(r.status), r.engine, digits,
           r.area, digits - 2, r.mixing, digits, r.added_mass, digits, r.added_mass_xy, digits,
           r.added_mass_yy, digits, r.cylinder_area, digits, drift_trapped_area(solver));
    REQUIRE(r.area_error < 1e-5 * r.area && r.mixing_error < 1e-3 * r.mixing && r.evaluations > r.nodes);
    OK(drift_area_polish(solver, &error.value));
    size_t count;
    const drift_node *nodes = drift_area_nodes(solver, &count);
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += nodes[i].weight * nodes[i].xi;
    printf("nodes %d %.*f\n", (long)count == r.nodes, digits, sum);
}

static void measure_heights(drift_solver *solver, int digits) {
    size_t count;
    double heights[3], again[3], bound, y_inf = 3;
    drift_status status;
    drift_cylinders(solver, &count);
    REQUIRE(count <= 3);
    OK(drift_dividing_heights(solver, heights, &error.value));
    OK(drift_dividing_estimates(solver, again, &bound, &status, &error.value));
    printf("heights %d %d", status, bound < 1e-5);
    for (size_t i = 0; i < count; i++) printf(" %.*f %.*f", digits, heights[i], digits, again[i]);
    OK(drift_profile(solver, &y_inf, 1, &node.value, &error.value));
    drift_node n = node.value;
    printf("\nprofile %d %.1f %.*f %.*f %.*f %d\n", n.status, n.y_inf, digits, n.offset, digits, n.y0, digits,
           n.xi, !!isnan(n.weight));
}

static void follow_particles(drift_solver *solver, int digits) {
    OK(drift_check_start(solver, 4, &error.value));
    drift_path *path = drift_trace(solver, 4, &error.value), *other = drift_trace_from(solver, 4, NULL);
    REQUIRE(path && other);
    point.value = drift_path_at(path, 1.5);
    printf("path %.1f %.*f %.*f %d %.*f", point.value.t, digits, point.value.x, digits, point.value.y,
           drift_path_loops(path), digits, drift_path_node(other).xi);
    printf(" %zu\n", drift_path_points(path, 1, &point.value));
    drift_path_free(path);
    drift_path_free(other);
    double x = 2, y = 3, u, v, psi;
    size_t inexact;
    OK(drift_check_point(solver, x, y, &error.value));
    OK(drift_displacement(solver, &x, &y, 1, 5, &shift.value, &error.value));
    OK(drift_velocities(solver, &x, &y, 1, &u, &v, &psi, &inexact, &error.value));
    printf("shift %d %.*f %.*f velocity %zu %.*f %.*f %.*f\n", shift.value.status, digits, shift.value.x,
           digits, shift.value.y, inexact, digits, u, digits, v, digits, psi);
}

/* Prints so many decimals, and frees the solver. */
static void use(const char *name, drift_solver *solver, int digits) {
    printf("-- %s\n", name);
    REQUIRE(solver != NULL);
    measure_area(solver, digits);
    measure_heights(solver, digits);
    follow_particles(solver, digits);
    drift_solver_free(solver);
}

static void use_circles(void) {
    drift_cylinder three[] = {{0, 0, 1}, {-4, 1, 0.5}, {1, -4, 2}};
    use("pair", drift_solver_pair(3, 1, &options.value, &error.value), 8);
    options.value.engine = DRIFT_ENGINE_FAST;
    options.value.model = DRIFT_MODEL_SERIES;
    use("polar", drift_solver_polar(3, 0.5, &options.value, NULL), 8);
    options.value.engine = DRIFT_ENGINE_AUTO;
    drift_place_cylinders(three + 1, 1, 2, 3, 0.5, &placed.value);
    printf("placed %.8f %.8f %.8f\n", placed.value.x, placed.value.y, placed.value.radius);
    drift_place_cylinders(three, 3, 1.5, 1, 0.1, three);
    drift_solver *solver = drift_solver_cylinders(three, 3, &options.value, NULL);
    REQUIRE(solver != NULL);
    size_t count;
    drift_cylinder last = drift_cylinders(solver, &count)[2];
    printf("cylinders %zu %.8f %.8f %.8f\n", count, last.x, last.y, last.radius);
    use("cylinders", solver, 8);
}

static void print_wall(const drift_solver *solver, size_t index) {
    size_t count = drift_wall(solver, index, NULL, NULL, 0);
    double *x = calloc(2 * count + 1, sizeof *x), twice = 0;
    REQUIRE(x != NULL);
    double *y = x + count;
    REQUIRE(drift_wall(solver, index, x, y, count) == count);
    for (size_t i = 0; i < count; i++) twice += x[i] * y[(i + 1) % count] - y[i] * x[(i + 1) % count];
    printf("wall %zu encloses %.2f\n", index, fabs(twice) / 2);
    free(x);
}

static void use_shapes(void) {
    const double x[] = {1, 0, -1, 0, 1, 0, -1}, y[] = {0, 0.4, 0, -0.3, -2, -1.5, -2};
    const size_t ends[] = {4, 7};
    drift_outline *kite = drift_outline_points(x, y, 4, DRIFT_CURVE_POLYGON, &error.value);
    drift_outline *egg = drift_outline_read("egg.dat", DRIFT_CURVE_SMOOTH, 1, &error.value);
    drift_outline *two = drift_outline_elements(x, y, ends, 2, DRIFT_CURVE_POLYGON, &error.value);
    REQUIRE(kite && egg && two && drift_outline_note(egg, 0));
    double xs[7], ys[7];
    size_t found[2], elements;
    drift_curve curve;
    REQUIRE(drift_outline_contents(two, NULL, NULL, NULL, NULL, NULL) == 7);
    drift_outline_contents(two, xs, ys, found, &elements, &curve);
    printf("contents %zu %zu %zu %d %.8f %.8f\n", elements, found[0], found[1], curve, xs[6], ys[5]);
    const drift_body bodies[] = {{0, 0, 1, 1, 0.2, kite}, {-3, 1, 0.8, 0.5, 0.3, NULL}, {0, 0, 2, 1, 0, egg}};
    drift_solver *mixed = drift_solver_bodies(bodies, 2, NULL, &error.value);
    drift_solver *lone = drift_solver_bodies(bodies + 2, 1, NULL, &error.value);
    drift_outline_free(kite);
    drift_outline_free(egg);
    drift_outline_free(two);
    REQUIRE(mixed && lone && drift_bodies(mixed, NULL, 0) == 2 && drift_bodies(lone, &body.value, 1) == 1);
    drift_body b = body.value;
    printf("body %.8f %.8f %.8f %.8f %.8f %d\n", b.x, b.y, b.radius, b.aspect, b.tilt, b.outline != NULL);
    for (size_t i = 0; i < 3; i++) print_wall(mixed, i);
    use("kite and ellipse", mixed, 5);
    use("egg", lone, 5);
    drift_solver *wake = drift_solver_wake(1.5, NULL, &error.value);
    REQUIRE(wake != NULL);
    print_wall(wake, 1);
    use("wake", wake, 8);
}

static void use_settings(void) {
    const drift_setting flags[] = {{"separation", "4"}, {"rotation", "10deg"}, {"density", "1"}};
    drift_solver *solver = drift_solver_settings("pair.conf", flags, 1, &error.value);
    REQUIRE(solver != NULL);
    drift_setting given;
    for (size_t i = 0; (given = drift_solver_setting(solver, i)).key; i++)
        if (!strcmp(given.key, "separation")) printf("separation %.1f\n", strtod(given.value, NULL));
    REQUIRE(!drift_solver_note(solver, 0));
    use("settings", solver, 8);
    const drift_body bodies[] = {{0, 0, 1, 0.5, 0, NULL}, {-3, 1, 1, 1, 0, NULL}};
    use("placed", drift_solver_placed(bodies, 2, flags + 1, 1, &error.value), 8);
    solver = drift_solver_settings(NULL, &(drift_setting){"outline", "kite.dat"}, 1, &error.value);
    REQUIRE(solver && drift_solver_note(solver, 0));
    drift_solver_free(solver);
    REQUIRE(!drift_solver_settings("pair.conf", flags + 2, 1, &error.value));
    double numbers[3];
    size_t count;
    OK(drift_read_numbers((drift_setting){"angle", "linspace(0, 90deg, 3)"}, numbers, 3, &count, NULL));
    printf("numbers %zu %.8f %.8f\n", count, numbers[1], numbers[2]);
}

static void use_passages(drift_solver *solver) {
    double distance = 10, shifts[] = {0.5, 1}, pdf[2], diffusivity, bound;
    int is_dilute;
    drift_status status;
    OK(drift_mixing(solver, &distance, 1, 0, &mixing.value, &error.value));
    drift_mixing_result m = mixing.value;
    OK(drift_diffusivity(solver, m.mixing, 0.001, &diffusivity, &is_dilute, &error.value));
    printf("mixing %d %d %.1f %.4f %.3f %d %d %.7f %d\n", m.status, m.engine, m.distance, m.mixing,
           m.fourth_moment, m.mixing_error < 1e-4, m.fourth_moment_error < 1e-3, diffusivity, is_dilute);
    OK(drift_distribution(solver, 3, 0.01, 1e-4, shifts, 2, pdf, &bound, &status, &error.value));
    printf("distribution %d %.3f %.3f %d\n", status, pdf[0], pdf[1], bound < 1e-2);
}

static void use_field(drift_solver *solver) {
    double values[3];
    char text[3][DRIFT_TEXT_SIZE];
    int digits;
    OK(drift_velocity(solver, 1, 2, values, &error.value));
    OK(drift_velocity_digits(solver, &digits, &error.value));
    OK(drift_velocity_text(solver, 1, 2, text, &error.value));
    printf("field %.12f %.12f %.12f %d %.22s\n", values[0], values[1], values[2], digits, text[2]);
    printf("inside %d %d %d\n", drift_velocity(solver, 0, 0, values, NULL),
           drift_check_point(solver, 0, 0, NULL), drift_check_start(solver, 0.5, NULL));
    const drift_cylinder hole = {0.5, 0, 0.1};
    double omega[2], slope[2], accuracy, zeta[] = {-0.5, -0.5}, gamma[] = {1, 0};
    OK(drift_prime(&hole, 1, DRIFT_PRIME_PRODUCT, zeta, gamma, omega, &accuracy, &error.value));
    printf("prime %.10f %.10f %d", omega[0], omega[1], accuracy < 1e-10);
    OK(drift_prime(&hole, 1, DRIFT_PRIME_LAURENT, zeta, gamma, omega, NULL, &error.value));
    OK(drift_prime_log_derivative(&hole, 1, zeta, gamma, slope, NULL, &error.value));
    printf(" %.10f %.10f %.10f %.10f\n", omega[0], omega[1], slope[0], slope[1]);
}

static int stop_among_paths(void *calls, const drift_progress *progress) {
    ++*(int *)calls;
    return progress->paths_asked > 0 && progress->paths_done <= progress->paths_asked;
}

static void use_watcher(drift_solver *solver) {
    int calls = 0;
    drift_solver_watch(solver, stop_among_paths, &calls);
    drift_solver_watch_interval(solver, 0);
    drift_code code = drift_area(solver, &area.value, &error.value);
    printf("stopped %d %d %d\n", code, error.value.code, calls > 0);
    drift_solver_watch(solver, NULL, NULL);
    measure_area(solver, 8);
}

/* With any argument, it prints only what the header says. */
int main(int count, char **arguments) {
    print_layout_of_inputs();
    print_layout_of_results();
    print_constants();
    if (count > 1 && arguments[1]) return 0;
    options.value = drift_options_default();
    use_circles();
    use_shapes();
    use_settings();
    options.value.model = DRIFT_MODEL_AUTO;
    options.value.engine = DRIFT_ENGINE_FAST;
    drift_solver *solver = drift_solver_pair(3, 1, &options.value, &error.value);
    REQUIRE(solver != NULL);
    use_watcher(solver);
    use_passages(solver);
    use_field(solver);
    drift_solver_free(solver);
    REQUIRE(!drift_solver_pair(1, 0, NULL, &error.value) && *error.value.message);
    printf("refused %d\n", error.value.code);
    UNTOUCHED(options), UNTOUCHED(error), UNTOUCHED(area), UNTOUCHED(node), UNTOUCHED(point);
    UNTOUCHED(placed), UNTOUCHED(body), UNTOUCHED(shift), UNTOUCHED(mixing);
    return 0;
}
