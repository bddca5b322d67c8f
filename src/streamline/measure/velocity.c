#include "streamline/measure/velocity.h"

#include "streamline/path/simd/kernel.h"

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

drift_code velocity_double_field(flow *f, const double_field **field, drift_error *error) {
    TRY(flow_choose(f, DRIFT_ENGINE_FAST, FINENESS_OF_PARTICLES, error));
    return flow_double_field(f, field, error);
}

/* A point inside a body is sampled far outside, and then forgotten. */
void velocities_in_doubles(const flow *f, const double_field *field, const cplx *places, size_t count,
                           double_velocity *found) {
    double roughness = flow_has_converged(f) ? 1 : double_field_roughness(field);
    const arrangement *a = &f->shape;
    frame_point points[VELOCITY_BATCH];
    double_sample samples[VELOCITY_BATCH];
    bool inside[VELOCITY_BATCH];
    for (size_t i = 0; i < count; i++) {
        int wall;
        inside[i] = flow_locate(f, creal(places[i]), cimag(places[i]), &wall) >= 0;
        points[i] = inside[i] ? (frame_point){2 * a->extent, 0} : arrangement_to_frame(a, places[i]);
    }
    kernel_choose()->sample_points(f, field, count, points, samples);
    for (size_t i = 0; i < count; i++) {
        cplx conjugate = multiply(samples[i].lab_velocity, a->turn);
        double u = creal(conjugate) + 0.0, v = -cimag(conjugate) + 0.0;
        double y_inf = isnan(samples[i].height_in_gap) ? cimag(places[i]) + samples[i].rise
                                                       : samples[i].height_in_gap + cimag(a->centre);
        double error =
            isfinite(u + v) ? roughness * double_field_velocity_error(field, a, points[i].w) : INFINITY;
        found[i] =
            inside[i] ? (double_velocity){NAN, NAN, NAN, 0} : (double_velocity){u, v, -y_inf + 0.0, error};
    }
}
