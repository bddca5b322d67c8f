/* The public functions for velocities. */
#include "base/limits.h"
#include "streamline/api/solver.h"

drift_code drift_check_point(const drift_solver *solver, double x, double y, drift_error *error) {
    TRY(check_coordinate("x", x, error));
    TRY(check_coordinate("y", y, error));
    const arrangement *a = &solver_flow(solver)->shape;
    int wall, inside = flow_locate(solver_flow(solver), x, y, &wall);
    if (inside < 0) return DRIFT_OK;
    if (solver_flow(solver)->methods->draw_wall)
        return BAD_INPUT(error, "the point (%s, %s) is inside body %d", number_show(x).text,
                         number_show(y).text, inside + 1);
    return BAD_INPUT(error, "the point (%s, %s) is inside the cylinder at (%g, %g)", number_show(x).text,
                     number_show(y).text, a->cylinders[inside].x + 0.0, a->cylinders[inside].y + 0.0);
}

/* At the point that was evaluated last. */
static double bits_here(const mp_field *f) {
    return fmin((double)f->bits_met, f->velocity_error ? -log2(f->velocity_error(f)) : INFINITY);
}

static int digits_here(const drift_solver *solver, const mp_field *f) {
    return isfinite(norm(mpcx_get(&f->n->spare)))
               ? (int)fmax(0, fmin(flow_velocity_digits(solver_flow(solver), f), bits_here(f) * log10(2)))
               : 0;
}

static drift_code too_few_digits(const drift_solver *solver, const mp_field *f, drift_error *error) {
    bool near_wall = digits_here(solver, f) < flow_velocity_digits(solver_flow(solver), f);
    return FAIL(error, DRIFT_ERROR_FAILED, "the velocity is right to only %d digits: %s",
                digits_here(solver, f),
                near_wall ? "the point is too close to a wall, a corner or a vortex"
                          : solver_flow(solver)->shortfall);
}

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

/* Leaves u in spare.re, v in spare.im and psi in t, among the field's numbers. */
static drift_code evaluate(drift_solver *solver, double x, double y, mp_field **result, drift_error *error) {
    TRY(drift_check_point(solver, x, y, error));
    TRY(flow_velocity_field(solver_flow(solver), result, error));
    mp_field_numbers *n = (*result)->n;
    mp_field_place(*result, x, y);
    mp_field_sample(*result, 0, 0);
    mpcx_sub(&n->dW_dw, &n->dW_dw, &n->stream);
    mpcx_mul(&n->spare, &n->dW_dw, &n->turn, n->t);
    mpfr_neg(n->spare.im, n->spare.im, RN);
    mpfr_add(n->t, n->height, n->centre.im, RN);
    mpfr_neg(n->t, n->t, RN);
    return DRIFT_OK;
}

drift_code drift_velocity(drift_solver *solver, double x, double y, double values[3], drift_error *error) {
    mp_field *f;
    TRY(evaluate(solver, x, y, &f, error));
    values[0] = mpfr_get_d(f->n->spare.re, RN) + 0.0;
    values[1] = mpfr_get_d(f->n->spare.im, RN) + 0.0;
    values[2] = mpfr_get_d(f->n->t, RN) + 0.0;
    bool within =
        digits_here(solver, f) && exp2(-bits_here(f)) <= settings_number(&solver->settings, "tolerance");
    return within ? DRIFT_OK : too_few_digits(solver, f, error);
}

drift_code drift_velocity_digits(drift_solver *solver, int *digits, drift_error *error) {
    mp_field *f;
    TRY(flow_velocity_field(solver_flow(solver), &f, error));
    *digits = flow_velocity_digits(solver_flow(solver), f);
    return DRIFT_OK;
}

drift_code drift_velocity_text(drift_solver *solver, double x, double y, char text[3][DRIFT_TEXT_SIZE],
                               drift_error *error) {
    mp_field *f;
    TRY(evaluate(solver, x, y, &f, error));
    int digits = digits_here(solver, f);
    if (!digits) return too_few_digits(solver, f, error);
    /* `digits` after the point: rounding to one fewer would alone break the promise. */
    spell(f->n->spare.re, digits, text[0]);
    spell(f->n->spare.im, digits, text[1]);
    spell(f->n->t, digits, text[2]);
    return DRIFT_OK;
}
