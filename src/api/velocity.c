/* The public functions for velocities. */
#include "api/solver.h"

/* Leaves u in spare.re, v in spare.im and psi in t, among the field's numbers. */
static drift_code evaluate(drift_solver *solver, double x, double y, field **result, drift_error *error) {
    TRY(solver_check_coordinate("x", x, error));
    TRY(solver_check_coordinate("y", y, error));
    const arrangement *a = &solver->flow.shape;
    int wall, inside = arrangement_locate(a, x, y, &wall);
    if (inside >= 0)
        return BAD_INPUT(error, "the point (%s, %s) is inside the cylinder at (%g, %g)", number_show(x).text,
                         number_show(y).text, a->cylinders[inside].x + 0.0, a->cylinders[inside].y + 0.0);
    TRY(flow_field(&solver->flow, 0, result, error));
    field_numbers *n = (*result)->n;
    field_place(*result, x, y);
    field_take(*result, 0, 0);
    mpcx_sub(&n->slope, &n->slope, &n->stream);
    mpcx_mul(&n->spare, &n->slope, &n->turn, n->t);
    mpfr_neg(n->spare.im, n->spare.im, RN);
    mpfr_add(n->t, n->height, n->centre.im, RN);
    mpfr_neg(n->t, n->t, RN);
    return DRIFT_OK;
}

drift_code drift_velocity(drift_solver *solver, double x, double y, double values[3], drift_error *error) {
    field *f;
    TRY(evaluate(solver, x, y, &f, error));
    values[0] = mpfr_get_d(f->n->spare.re, RN) + 0.0;
    values[1] = mpfr_get_d(f->n->spare.im, RN) + 0.0;
    values[2] = mpfr_get_d(f->n->t, RN) + 0.0;
    return DRIFT_OK;
}

drift_code drift_velocity_digits(drift_solver *solver, int *digits, drift_error *error) {
    field *f;
    TRY(flow_field(&solver->flow, 0, &f, error));
    *digits = (int)fmax(1, fmin(solver->options.digits, (double)f->bits_met * log10(2)));
    return DRIFT_OK;
}

drift_code drift_velocity_text(drift_solver *solver, double x, double y, char text[3][DRIFT_TEXT_SIZE],
                               drift_error *error) {
    field *f;
    int digits;
    TRY(evaluate(solver, x, y, &f, error));
    TRY(drift_velocity_digits(solver, &digits, error));
    mpfr_ptr values[3] = {f->n->spare.re, f->n->spare.im, f->n->t};
    for (int i = 0; i < 3; i++) {
        if (mpfr_zero_p(values[i])) mpfr_set_zero(values[i], 1);
        /* `digits` after the point: rounding to one fewer would alone break the promise. */
        mpfr_snprintf(text[i], DRIFT_TEXT_SIZE, "%.*Re", digits, values[i]);
    }
    return DRIFT_OK;
}
