/* The methods of any circles that do not touch: model = series, and model = prime. */
#include "streamline/flow/circles/circles.h"
#include "streamline/flow/circles/fields.h"
#include "streamline/flow/school/school_field.h"

/* Each further bit lengthens every series, so a path gets no more than this: enough for offsets of 1e-26. */
#define MAX_SERIES_BITS 140
/* Terms of the series in all. The CVODE engine would take hours over many more. */
#define MAX_TERMS_IN_MPFR 600
#define MAX_BODIES_IN_MPFR 1000 /* since that solve takes a time like their number squared */

static drift_code make_series_in_doubles(const flow *f, double_field **result, drift_error *error) {
    return (school_field_is_worthwhile(&f->shape) ? school_field : series_double_field)(f, result, error);
}

#define GEOMETRY .clearance = circles_clearance, .cut = circles_cut, .log_gap_flux = circles_log_gap_flux
static const flow_methods series_methods = {GEOMETRY, .make_double_field = make_series_in_doubles,
                                            .make_mp_field = series_mp_field};
static const flow_methods school_methods = {GEOMETRY, .make_double_field = make_series_in_doubles};
static const flow_methods prime_methods = {GEOMETRY, .make_double_field = prime_double_field,
                                           .make_mp_field = prime_mp_field};

drift_code circles_use_model(flow *f, drift_model model, drift_error *error) {
    bool prime = model == DRIFT_MODEL_PRIME;
    f->methods = prime                                 ? &prime_methods
                 : f->shape.count > MAX_BODIES_IN_MPFR ? &school_methods
                                                       : &series_methods;
    f->max_bits = prime ? 0 : MAX_SERIES_BITS;
    f->gains_from_mpfr =
        f->methods == &series_methods && !circles_series_exceed(&f->shape, MAX_TERMS_IN_MPFR);
    if (f->methods == &school_methods && !school_field_is_worthwhile(&f->shape))
        return BAD_INPUT(error, "a school of over %d cylinders must lie within 1e10 of its smallest radii",
                         MAX_BODIES_IN_MPFR);
    if (!prime || f->shape.count <= DRIFT_PRIME_MAX_HOLES + 1) return DRIFT_OK;
    return BAD_INPUT(error, "model = prime takes at most %d cylinders, not %d; use series",
                     DRIFT_PRIME_MAX_HOLES + 1, f->shape.count);
}
