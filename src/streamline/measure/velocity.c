#include "streamline/measure/velocity.h"

#include "job/points.h"
#include "streamline/measure/measurements.h"

/* The solve in MPFR grows like the square of the number of circles, and takes seconds from about this many.
 */
#define MANY_IN_MPFR 100

/* As "%.*Re" with `digits` after the point, but that would follow the host program's locale. */
static void spell(mpfr_srcptr value, int digits, char text[DRIFT_TEXT_SIZE]) {
    char figures[DRIFT_MAX_DIGITS + 8];
    mpfr_exp_t exponent;
    mpfr_get_str(figures, &exponent, 10, (size_t)digits + 1, value, RN);
    const char *first = figures + (*figures == '-');
    bool zero = mpfr_zero_p(value);
    format_text(text, DRIFT_TEXT_SIZE, "%s%c.%.*se%+03ld", first > figures && !zero ? "-" : "", *first,
                DRIFT_MAX_DIGITS, first + 1, zero ? 0 : (long)exponent - 1);
}

drift_code velocity_at_point(flow *f, double x, double y, velocity_sample *found,
                             char text[3][DRIFT_TEXT_SIZE], drift_error *error) {
    mp_field *field;
    TRY(flow_check_point(f, x, y, error));
    TRY(flow_velocity_field(f, &field, error));
    mp_field_place(field, x, y);
    mp_field_sample(field, 0, 0);
    /* u - iv = (dW/dw - stream) turn, and psi = -y_inf. */
    mp_field_numbers *n = field->n;
    mpcx_sub(&n->dW_dw, &n->dW_dw, &n->stream);
    mpcx_mul(&n->spare, &n->dW_dw, &n->turn, n->t);
    mpfr_neg(n->spare.im, n->spare.im, RN);
    mpfr_add(n->t, n->height, n->centre.im, RN);
    mpfr_neg(n->t, n->t, RN);
    mpfr_srcptr values[3] = {n->spare.re, n->spare.im, n->t};

    for (int k = 0; k < 3; k++) found->values[k] = mpfr_get_d(values[k], RN) + 0.0;
    found->bits =
        fmin((double)field->bits_met, field->velocity_error ? -log2(field->velocity_error(field)) : INFINITY);
    bool finite = isfinite(norm(CMPLX(found->values[0], found->values[1])));
    found->digits = finite ? (int)fmax(0, fmin(f->digits, found->bits * log10(2))) : 0;
    /* That many digits follow the point. With one fewer, the rounding alone would exceed 10^-digits. */
    for (int k = 0; k < 3 && text && found->digits; k++) spell(values[k], found->digits, text[k]);
    return DRIFT_OK;
}

/* ---- The measurement */

static const output outputs[] = {{"x", PRINTED, "of the point", .extent = PER_ROW},
                                 {"y", PRINTED, "of the point", .extent = PER_ROW},
                                 {"u", PRINTED, "laboratory velocity along x, at t = 0", .extent = PER_ROW},
                                 {"v", PRINTED, "the same along y", .extent = PER_ROW},
                                 {"psi", PRINTED, "stream function of the bodies' frame", .extent = PER_ROW},
                                 {0}};

/* A field in doubles is not expected to have all the digits, unless the user has asked for them. */
static drift_status review_digits(const measure_job *job, int digits, bool any_unknown) {
    const flow *f = job->flow;
    if (digits == f->digits) return DRIFT_DONE;
    bool prime = settings_number(job->settings, "model") == DRIFT_MODEL_PRIME && digits >= 10;
    bool in_doubles = !f->methods->make_mp_field && digits >= -log10(job_tolerance(job)) - 1;
    notes_add(job->remarks, "these velocities are right to %s%d digits, not %d: %s",
              in_doubles ? "at most " : "", digits, f->digits,
              prime ? "model = prime works in double precision"
              : in_doubles
                  ? "this flow's field is in double precision, and close to a wall fewer digits are printed"
                  : f->shortfall);
    bool expected = (prime || in_doubles) && !settings_given(job->settings, "digits") && !any_unknown;
    return expected ? DRIFT_DONE : DRIFT_INEXACT;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    flow *f = job->flow;
    point_grid grid;
    mp_field *field;
    TRY(points_read(job->settings, "velocity", 2, &grid, error));
    if (settings_given(job->settings, "at"))
        TRY(flow_check_point(f, grid.lists[0].values[0], grid.lists[1].values[0], error));
    if (f->shape.count > MANY_IN_MPFR && f->methods->make_mp_field)
        notes_add(job->remarks,
                  "note: velocity uses the MPFR field whatever the engine, and for %d circles that may take "
                  "minutes; the Python package's velocity works in doubles, and takes a second",
                  f->shape.count);
    TRY(flow_velocity_field(f, &field, error));
    bool any_unknown = false;
    for (size_t i = 0; i < grid.count; i++) {
        TRY(job_count(job, "points", i, grid.count, error));
        double x = creal(points_at(&grid, i)), y = cimag(points_at(&grid, i));
        char text[3][DRIFT_TEXT_SIZE];
        velocity_sample s = {.digits = 0};
        drift_code code = velocity_at_point(f, x, y, &s, text, error);
        if (code && code != DRIFT_ERROR_INPUT) return code;
        any_unknown |= !code && !s.digits;
        for (int k = 0; k < 3 && !s.digits; k++) s.values[k] = NAN; /* inside a body, or not known at all */
        const char *digits[] = {NULL, NULL, text[0], text[1], text[2]};
        TRY(record_add_row(result, outputs, (double[]){x, y, s.values[0], s.values[1], s.values[2]},
                           s.digits ? digits : NULL, error));
    }
    record_report(result, review_digits(job, flow_velocity_digits(f, field), any_unknown));
    return DRIFT_OK;
}

const measurement velocity_measurement = {.family = &streamline_family,
                                          .name = "velocity",
                                          .summary = "the laboratory velocity at t = 0",
                                          .example = "drift velocity --dx 3 --dy 0 --at 0,2 --digits 50",
                                          .outputs = outputs,
                                          .compute = compute};
