/* The squirmer: a unit sphere that swims at speed 1 in Stokes flow, by the slip of its surface. With theta
 * from +x and B = 3 beta / 2, in the laboratory,
 *
 *     u_r = cos theta / r^3 + B (1/r^4 - 1/r^2) (3 cos^2 theta - 1) / 2,
 *     u_theta = sin theta / (2 r^3) + B sin theta cos theta / r^4.
 *
 * beta = 0 is the potential flow past a sphere. See Lin, Thiffeault and Childress, "Stirring by squirmers".
 */
#include "job/plugin.h"
#include "tracer/flow/flow.h"

#define MAX_BETA 100

static const key squirmer_keys[] = {{"squirmer", KEY_LIST, GEOMETRY | CHANGES_RESULTS | MAY_BE_AXIS,
                                     FLOW_COMMANDS, "BETA",
                                     "one unit sphere that swims in Stokes flow, with this ratio B2 / B1",
                                     .min = -MAX_BETA, .max = MAX_BETA, .group = "A swimmer"},
                                    {0}};

/* B, which the flow keeps. */
static double strength(const space_flow *f) {
    return f->stresslet;
}

/* ---- The field. Since e_theta sin theta = e_r cos theta - e_x, it is a multiple of e_r plus one of e_x. */

static void velocity(const tracer_field *field, const probes *at, batch_row u[3]) {
    double B = strength(((const solved_field *)field)->flow);
    for (int i = 0; i < at->count; i++) {
        vector3 place = {at->place[0][i], at->place[1][i], at->place[2][i]};
        double t = 1 / length3(place), t2 = t * t, c = place.x * t;
        double radial = t2 * (c * t + B * (t2 - 1) * (3 * c * c - 1) / 2), polar = t2 * t * (0.5 + B * c * t);
        for (int k = 0; k < 3; k++) u[k][i] = (radial + polar * c) * t * at->place[k][i];
        u[0][i] -= polar;
    }
}

static drift_code solve(const space_flow *f, vector3 direction, int digits, solved_field *result,
                        drift_error *error) {
    (void)f, (void)direction, (void)digits, (void)error;
    result->field.velocity = velocity;
    return DRIFT_OK;
}

/* ---- The eddy. In the sphere's frame, Stokes's stream function is
 *
 *     psi = -(1/2) sin^2 theta (r^2 - 1) (g(r) + B cos theta / r^2),   g = (r^2 + r + 1) / (r^2 + r).
 *
 * The last factor is negative in the eddy, which there is if |beta| > 1. With c = -cos theta times the sign
 * of B, psi is greatest on a sphere of radius r where 3 c^2 - 2 k c - 1 = 0, with k = r^2 g / |B|. The eddy's
 * centre is on the curve of those points, and each orbit crosses the ray from the wall to that centre once.
 */

static double edge_ratio(double B, double r) {
    return r * (r * r + r + 1) / ((r + 1) * fabs(B));
}

static bool is_in_eddy(const space_flow *f, vector3 place) {
    double r = length3(place), B = strength(f);
    return -copysign(1, B) * place.x / r > edge_ratio(B, r);
}

/* u_theta / sin theta in the sphere's frame, which is negative between the wall and the eddy's centre. */
static double polar_speed(double B, double r, double c) {
    return 1 + (0.5 - fabs(B) * c / r) / (r * r * r);
}

/* The centre is where u_theta vanishes on that curve, and is found by bisection. */
static orbit_start orbit(const space_flow *f, double s) {
    double B = strength(f), low = 1, high = 1 + sqrt(fabs(B)), c = 1;
    for (int i = 0; i < 60; i++) {
        double r = (low + high) / 2, k = edge_ratio(B, r);
        c = (k + sqrt(k * k + 3)) / 3;
        if (k < 1 && polar_speed(B, r, c) < 0)
            low = r;
        else
            high = r;
    }
    double r = 1 + s * (low - 1), cosine = -copysign(c, B), sine = sqrt(1 - c * c);
    return (orbit_start){{r * cosine, r * sine, 0},
                         {sine, -cosine, 0},
                         -2 * PI * r * sine * sine * polar_speed(B, r, c) * (low - 1)};
}

/* ---- The kind */

static const space_methods methods = {solve, orbit, is_in_eddy};

static drift_code read_settings(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    (void)remarks;
    input->bodies = 1;
    input->default_axes[0] = "squirmer";
    input->lacks = "volume";
    input->why_lacking =
        "a squirmer's flow is viscous, and falls only like 1 / r^2. So Darwin's theorem does not hold, and "
        "the two ends of a passage keep a share of its mixing however long it is; use mixing with a finite "
        "distance, or for beta = 0, which is the sphere, give --dimensions 3 in place of --squirmer";
    return space_settle_keys(s, 1e-6, error);
}

static drift_code make(const settings *s, const flow_input *input, void **result, drift_error *error) {
    (void)input;
    TRY(space_flow_new(&methods, &(spheroid){.radius = 1, .aspect = 1}, 1, result, error));
    space_flow *f = *result;
    f->stresslet = 1.5 * settings_number(s, "squirmer");
    f->is_viscous = f->stresslet != 0;
    f->has_eddy = fabs(f->stresslet) > 1.5;
    return DRIFT_OK;
}

static const flow_kind kind = {.family = &tracer_family,
                               .description = "a squirmer",
                               .chosen_by = "squirmer",
                               .keys = "squirmer|dimensions",
                               .read = read_settings,
                               .make = make};

const plugin squirmer_plugin = {.keys = squirmer_keys, .kinds = (const flow_kind *const[]){&kind, NULL}};
