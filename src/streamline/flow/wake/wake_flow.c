/* Foppl's flow, after Melkoumian and Protas, "Wake effects on drift in two-dimensional inviscid
 * incompressible flows". With the upper vortex at z1, |z1| = r0, and its image at 1 / conj(z1),
 *
 *     W_lab = -1 / z + (Gamma / 2 pi i) log[(z - z1) (z - 1 / z1) / ((z - 1 / conj z1) (z - conj z1))],
 *     Im z1 = (r0^2 - 1) / (2 r0),   Gamma = 2 pi (r0^2 - 1) (r0^4 - 1) / r0^5. */
#include "streamline/flow/wake/wake_flow.h"

#include "streamline/flow/circles/circles.h"

#include <float.h>

#define LARGEST_WAKE 1000
#define EDGE_POINTS 128 /* of each eddy, for drawing */

typedef struct {
    flow base;
    double distance, circulation;
    cplx foci[3]; /* the cylinder's centre, and the upper and the lower vortex */
    double tail;  /* the distance of the stagnation point at which the wake closes */
} wake_flow;

/* The height over y (|z|^2 - 1), which is negative just in the eddies. With A and B the squared distances
 * from the upper and the lower vortex, and K = (|z|^2 - 1) (r0^2 - 1), the height is
 *
 *     y (1 - 1 / |z|^2) - (Gamma / 4 pi) log(1 + 4 y Im(z1) K / (A (B + K))). */
static double reduced_height(const wake_flow *f, cplx z) {
    double outside = norm(z) - 1, spread = (f->distance - 1) * (f->distance + 1);
    double rate =
        4 * cimag(f->foci[1]) * spread / (norm(z - f->foci[1]) * (norm(z - f->foci[2]) + outside * spread));
    double small = rate * cimag(z) * outside;
    return 1 / norm(z) - f->circulation / (4 * PI) * rate * (small != 0 ? log1p(small) / small : 1);
}

/* The angle, from the wake's axis, at which the upper eddy ends on the circle of radius r. */
static double edge_angle(const wake_flow *f, double r) {
    double low = 0, high = PI;
    for (int i = 0; i < DBL_MANT_DIG + 8; i++) {
        double middle = (low + high) / 2;
        *(reduced_height(f, r * CMPLX(-cos(middle), sin(middle))) < 0 ? &low : &high) = middle;
    }
    return low;
}

/* The edge of the eddies on the line from a point that is in one to a point that is not, by bisection. */
static cplx edge_between(const wake_flow *f, cplx inside, cplx outside) {
    for (int i = 0; i < DBL_MANT_DIG + 8; i++) {
        cplx middle = (inside + outside) / 2;
        *(reduced_height(f, middle) >= 0 ? &outside : &inside) = middle;
    }
    return inside;
}

/* The integral of 2 r edge_angle(r) from the wall to the tail, by the tanh-sinh rule, since the angle ends
 * like a square root: Takahasi and Mori, "Double exponential formulas for numerical integration". */
static double eddy_area(const wake_flow *f) {
    const double step = 1.0 / 24;
    double sum = 0, half = (f->tail - 1) / 2;
    for (int k = -76; k <= 76; k++) {
        double u = PI / 2 * sinh(k * step), r = 1 + half * (1 + tanh(u));
        sum += 2 * r * edge_angle(f, r) * half * step * PI / 2 * cosh(k * step) / (cosh(u) * cosh(u));
    }
    return sum;
}

static bool is_in_eddy(const flow *base, double x, double y) {
    const wake_flow *f = (const wake_flow *)base;
    return f->distance > 1 && x * x + y * y > 1 && !(reduced_height(f, CMPLX(x, fabs(y))) >= 0);
}

static size_t draw_eddies(const flow *base, cplx *points) {
    const wake_flow *f = (const wake_flow *)base;
    if (f->distance == 1) return 0;
    for (int i = 0; points && i <= EDGE_POINTS; i++) {
        double part = (double)i / EDGE_POINTS, r = f->tail - (f->tail - 1) * part * part,
               angle = edge_angle(f, r);
        points[EDGE_POINTS - i] = r * CMPLX(-cos(angle), sin(angle));
        points[EDGE_POINTS + i] = conj(points[EDGE_POINTS - i]);
    }
    return 2 * EDGE_POINTS + 1;
}

/* The eddies count as part of the body here, since no particle from upstream enters them. */
static int cut(const flow *base, int index, double x, chord chords[MAX_CHORDS]) {
    const wake_flow *f = (const wake_flow *)base;
    int count = circles_cut(base, index, x, chords);
    double low = count ? chords[0].high : 0;
    if (f->distance == 1 || reduced_height(f, CMPLX(x, low)) >= 0) return count;
    double edge = cimag(edge_between(f, CMPLX(x, low), CMPLX(x, 2 * f->distance)));
    chords[0] = (chord){-edge, edge};
    return 1;
}

static drift_code make_double_field(const flow *base, double_field **result, drift_error *error) {
    const wake_flow *f = (const wake_flow *)base;
    double_field *q = *result = double_field_new(&base->shape, FORM_SOURCES, f->distance > 1 ? 3 : 1, 2);
    if (!q) return NO_MEMORY(error);
    q->storage[1] = -1;
    q->sources[0] = (source){SOURCE_PLAIN, .fractions = 1, .at = q->storage, .residue = q->storage + 1};
    cplx dipole = -1, strength = f->circulation / (2 * PI * I);
    for (int k = 1; k < q->source_count; k++) {
        q->sources[k] = (source){
            SOURCE_VORTEX, {f->foci[k], 1 / conj(f->foci[k])}, .scale = k == 1 ? strength : -strength};
        dipole += source_dipole(&q->sources[k]);
    }
    q->facts.eddy_area = base->eddies.area;
    q->facts.height_error = DBL_EPSILON * f->circulation / PI;
    facts_from_dipoles(&q->facts, &base->shape, creal(dipole), -I);
    if (f->distance > 1)
        q->facts.added_mass[2] = NAN; /* the vortices are at rest only for a motion along x */
    return DRIFT_OK;
}

static const flow_methods methods = {.clearance = circles_clearance,
                                     .cut = cut,
                                     .make_double_field = make_double_field,
                                     .draw_eddies = draw_eddies,
                                     .is_in_eddy = is_in_eddy};

static drift_code check_distance(double distance, drift_error *error) {
    if (distance >= 1 && distance <= LARGEST_WAKE) return DRIFT_OK;
    return BAD_INPUT(
        error, "wake = %s must be from 1, which is no wake, to %d: the vortices are outside the cylinder",
        number_show(distance).text, LARGEST_WAKE);
}

drift_code wake_flow_new(double distance, const drift_options *options, flow **result, drift_error *error) {
    TRY(check_distance(distance, error));
    if (options->model != DRIFT_MODEL_AUTO)
        return BAD_INPUT(error, "a wake's field is in closed form, so model must be auto");
    arrangement shape;
    TRY(arrangement_init(&shape, &(drift_cylinder){0, 0, 1}, 1, error));
    wake_flow *f = flow_new(sizeof *f, &methods, &shape, options->digits);
    if (!(*result = (flow *)f)) return NO_MEMORY(error);
    if ((f->distance = distance) == 1) return DRIFT_OK;

    double square = distance * distance, spread = (distance - 1) * (distance + 1),
           y = spread / (2 * distance);
    f->circulation = 2 * PI * spread * spread * (square + 1) / (square * square * distance);
    f->foci[1] = CMPLX(-sqrt(square - y * y), y);
    f->foci[2] = conj(f->foci[1]);
    f->base.shape.extent = f->tail = -creal(edge_between(f, -distance, -2 * distance));
    flow_scales *scales = &f->base.scales;
    scales->foci = scales->step_foci = f->foci;
    scales->focus_count = 3;
    scales->log_finest_offset = log(f->circulation / (2 * PI)); /* about the flux round a small eddy */
    scales->far_offset = 1.5 * f->tail;
    f->base.eddies = (eddy_set){2, eddy_area(f), f->foci[1], creal(f->foci[1])};
    return DRIFT_OK;
}

static drift_code read_settings(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    (void)remarks;
    number_list distances = settings_list(s, "wake");
    for (size_t i = 0; i < distances.count; i++) TRY(check_distance(distances.values[i], error));
    input->bodies = 1;
    input->default_axes[0] = "wake";
    return DRIFT_OK;
}

static drift_code make(const settings *s, const flow_input *input, void **result, drift_error *error) {
    (void)input;
    drift_options options = {.model = (drift_model)settings_number(s, "model"),
                             .digits = (int)settings_number(s, "digits")};
    flow *f = NULL;
    drift_code code = wake_flow_new(settings_number(s, "wake"), &options, &f, error);
    *result = f;
    return code;
}

const flow_kind wake_kind = {.family = &streamline_family,
                             .description = "one unit cylinder with a wake",
                             .chosen_by = "wake",
                             .keys = "wake",
                             .read = read_settings,
                             .make = make};
