#include "streamline/flow/pair/pair_flow.h"

#include "job/placing.h"
#include "streamline/flow/circles/circles.h"
#include "streamline/flow/pair/fields.h"
#include "streamline/margins.h"

/* Below this b the theta series need more terms and guard bits than the transformed ones cost. */
#define MODULAR_BELOW 0.15
#define FINEST_OFFSET_OF_IMAGES 1e-3 /* at which they still give areas to 1e-12 */

typedef struct {
    flow base;
    pair pair;
    cplx foci[2];
} pair_flow;

static const pair *pair_of(const flow *f) {
    return &((const pair_flow *)f)->pair;
}

/* ---- model = elliptic */

/* The drift changes its nature at offsets as small as the difference of the walls' heights, 2 s sin(lambda),
 * or the flux through the gap if that is larger. The images are faster, but resolve those only down to
 * rounding. */
static bool uses_images(const flow *f) {
    const pair *p = pair_of(f);
    double finest_offset = fmax(2 * fabs(p->s * p->sine), exp(f->scales.log_shared_flux));
    return p->b > STRIP_MAX_B || (p->b > IMAGES_MIN_B && finest_offset > FINEST_OFFSET_OF_IMAGES);
}

static drift_code make_double_field(const flow *f, double_field **result, drift_error *error) {
    const pair *p = pair_of(f);
    double_field *field = *result = (uses_images(f) ? images_field : strip_field)(p, &f->shape);
    if (!field) return NO_MEMORY(error);
    field->wall_heights[1] = p->s * p->sine;
    field->wall_heights[0] = -field->wall_heights[1];
    field->facts = pair_facts(p);
    return DRIFT_OK;
}

static drift_code make_mp_field(flow *f, mpfr_prec_t bits, mp_field **result, drift_error *error) {
    const pair *p = pair_of(f);
    *result = (p->b < MODULAR_BELOW ? modular_field : elliptic_field)(p, &f->shape, bits);
    return *result ? DRIFT_OK : NO_MEMORY(error);
}

/* The dividing streamlines have y_inf = (r/2 -+ s) sin lambda, and r/2 - s = 1 / (r/2 + s). */
static void set_exact_heights(flow *f) {
    const pair *p = pair_of(f);
    f->facts = pair_facts(p);
    f->wall_heights[1] = p->s * p->sine;
    f->wall_heights[0] = -f->wall_heights[1];
    f->dividing_heights[0] = p->sine / (p->r / 2 + p->s);
    f->dividing_heights[1] = p->sine * (p->r / 2 + p->s);
}

static double log_gap_flux(const flow *f, int j, int k) {
    (void)j;
    (void)k;
    return f->scales.log_shared_flux;
}

static bool find_throat(const flow *f, int body, double offset, int exponent, throat *found) {
    return pair_find_throat(pair_of(f), body, offset, exponent, found);
}

/* A streamline whose flux is F goes to a depth U of about log(2 pi / F) in the gap. The fluid there has an
 * area of at least pi^3 / U^4 for each factor e in F, and takes a time of that over F to pass. */
static double min_drift(const flow *f, int body, double offset) {
    const double deep_flux = 1e-4;
    double wall = f->wall_heights[body];
    double flux = fmax(fmax(fabs(wall + offset), 2 * fabs(wall)), exp(f->scales.log_shared_flux));
    return flux < deep_flux && flux > 0 ? PI * PI * PI / (flux * pow(log(2 * PI / flux), 4)) : 0;
}

static const flow_methods elliptic_methods = {.clearance = circles_clearance,
                                              .cut = circles_cut,
                                              .make_double_field = make_double_field,
                                              .make_mp_field = make_mp_field,
                                              .set_exact_heights = set_exact_heights,
                                              .log_gap_flux = log_gap_flux,
                                              .find_throat = find_throat,
                                              .min_drift = min_drift};

static void set_elliptic_scales(flow *f) {
    const pair *p = pair_of(f);
    double size_of_terms = MARGIN_HEIGHT_TERMS * (1 + p->r / 2 * fabs(p->sine));
    f->max_bits = INFINITY;
    f->gains_from_mpfr = true;
    f->scales.stagnation_rounding = uses_images(f) ? DBL_EPSILON * size_of_terms : 0;
    /* At depth U in the gap, the stream's part along the line of centres drives a flux cos(lambda) exp(-U),
     * and its part across that line sin(lambda) exp(-2U). They are equal where the flux is cos^2(lambda). */
    f->scales.log_gap_crossover = 2 * log(fabs(p->cosine));
}

/* ---- Any model */

static void set_frame_exactly(const arrangement *a, mp_field *field, int body) {
    mpcx *origin = &field->n->origin;
    pair_set_exactly(a->exact, field, origin->re, origin->im);
    mpfr_cosh(origin->re, origin->re, RN); /* r/2 = cosh b */
    mpfr_setsign(origin->re, origin->re, body == 1, RN);
    mpfr_set_zero(origin->im, 1);
}

static drift_code arrange(const pair *p, arrangement *shape, drift_error *error) {
    bool as_given = !p->polar && p->b > 0;
    double dx = as_given ? p->given[0] : p->r * p->cosine, dy = as_given ? p->given[1] : p->r * p->sine;
    *shape = (arrangement){.centre = CMPLX(-dx / 2, dy / 2),
                           .turn = CMPLX(p->cosine, p->sine),
                           .symmetry_order = 2,
                           .set_exactly = set_frame_exactly};
    return arrangement_init_in_frame(shape, (drift_cylinder[]){{0, 0, 1}, {-dx, dy, 1}},
                                     (cplx[]){p->r / 2, -p->r / 2}, 2, error);
}

drift_code pair_flow_new(const pair *p, drift_model model, int digits, flow **result, drift_error *error) {
    bool elliptic = model == DRIFT_MODEL_AUTO || model == DRIFT_MODEL_ELLIPTIC;
    if (!elliptic && p->b == 0)
        return FAIL(error, DRIFT_ERROR_OVERLAP, "the cylinders touch, which only model = elliptic allows");
    arrangement shape;
    TRY(arrange(p, &shape, error));
    pair_flow *f = flow_new(sizeof *f, &elliptic_methods, &shape, digits);
    if (!f) return NO_MEMORY(error);
    *result = &f->base;
    f->pair = *p;
    f->base.shape.exact = &f->pair;
    f->foci[0] = p->s; /* the images gather there, and their distance also measures the gap */
    f->foci[1] = -p->s;

    flow_scales *scales = &f->base.scales;
    scales->foci = f->foci;
    scales->far_offset = f->base.shape.extent;
    scales->log_shared_flux = bipolar_log_flux(2 * p->b, p->s);
    if (!elliptic) return circles_use_model(&f->base, model, error);
    set_elliptic_scales(&f->base);
    return DRIFT_OK;
}

/* ---- From settings */

static drift_code read_settings(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    (void)remarks;
    if (settings_number(s, "model") == DRIFT_MODEL_AUTO) settings_settle(s, "model", DRIFT_MODEL_ELLIPTIC);
    *input = (flow_input){.bodies = 2, .default_engine = DRIFT_ENGINE_CVODE};
    return placing_choose_axes(s, input->default_axes, error);
}

static drift_code make(const settings *s, const flow_input *input, void **result, drift_error *error) {
    pair p;
    double first = settings_number(s, input->default_axes[0]),
           second = settings_number(s, input->default_axes[1]);
    TRY((settings_given(s, "angle") ? pair_from_polar : pair_from_offsets)(&p, first, second, error));
    flow *f = NULL;
    drift_code code = pair_flow_new(&p, (drift_model)settings_number(s, "model"),
                                    (int)settings_number(s, "digits"), &f, error);
    *result = f;
    return code;
}

const flow_kind pair_kind = {.family = &streamline_family,
                             .description = "a pair of unit cylinders",
                             .chosen_by = "separation|angle|dx|dy",
                             .keys = "separation|angle|dx|dy",
                             .read = read_settings,
                             .make = make};
