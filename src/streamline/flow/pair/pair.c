#include "streamline/flow/pair/pair.h"

#include "base/limits.h"
#include "streamline/flow/circles/circles.h"

/* At contact and nearly abreast, a smaller dx governs drifts that are beyond the range of a double. */
#define SMALLEST_DX 1e-100

/* The gap r - 2 is passed separately from r, so that it keeps its relative accuracy. */
static drift_code set_gap(pair *p, double gap, drift_error *error) {
    if (gap < -CONTACT)
        return FAIL(error, DRIFT_ERROR_OVERLAP, "the cylinders overlap: their separation %s is less than 2",
                    number_show(p->r).text);
    if (gap <= CONTACT) {
        gap = 0;
        p->r = 2;
    }
    p->s = sqrt(gap * (1 + gap / 4));
    p->b = asinh(p->s);
    return DRIFT_OK;
}

drift_code pair_from_offsets(pair *p, double dx, double dy, drift_error *error) {
    TRY(check_length("dx", dx, error));
    TRY(check_length("dy", dy, error));
    if (fabs(dx) < SMALLEST_DX) dx = 0;
    double r = hypot(dx, dy), big = fmax(fabs(dx), fabs(dy)), small = fmin(fabs(dx), fabs(dy));
    double big2 = big * big, small2 = small * small;
    /* r^2 - 4, with what the squares have lost to rounding */
    double excess = (big2 - 4 + small2) + (fma(big, big, -big2) + fma(small, small, -small2));
    *p = (pair){.given = {dx, dy}, .r = r, .cosine = dx / r, .sine = dy / r};
    return set_gap(p, excess / (r + 2), error);
}

drift_code pair_from_polar(pair *p, double separation, double angle, drift_error *error) {
    TRY(check_length("separation", separation, error));
    TRY(check_length("angle", angle, error));
    if (separation < 0) return BAD_INPUT(error, "separation = %s is negative", number_show(separation).text);
    cplx direction = unit_vector(angle);
    *p = (pair){.polar = true,
                .given = {separation, angle},
                .r = separation,
                .cosine = creal(direction),
                .sine = cimag(direction)};
    return set_gap(p, separation - 2, error);
}

void pair_set_exactly(const pair *p, mp_field *f, mpfr_ptr b, mpfr_ptr s) {
    mp_field_numbers *n = f->n;
    mpfr_t half; /* r/2, with bits to spare for r - 2 */
    mpfr_init2(half, f->working + 64);
    if (p->polar) {
        mpfr_set_d(half, p->given[0], RN);
        mpfr_set_d(n->t, p->given[1], RN);
        if (!angle_is_square(p->given[1])) mpfr_sin_cos(n->turn.im, n->turn.re, n->t, RN);
    } else {
        mpcx_set_d(&n->turn, CMPLX(p->given[0], p->given[1]));
        mpfr_hypot(half, n->turn.re, n->turn.im, RN);
        mpfr_div(n->turn.re, n->turn.re, half, RN);
        mpfr_div(n->turn.im, n->turn.im, half, RN);
    }
    if (p->b == 0) mpfr_set_ui(half, 2, RN);
    mpfr_div_2ui(half, half, 1, RN);
    mpfr_acosh(b, half, RN);
    mpfr_sinh(s, b, RN);

    mpfr_neg(n->stream.re, n->turn.re, RN);
    mpfr_set(n->stream.im, n->turn.im, RN);
    if (p->polar || p->b == 0) mpcx_scale(&n->centre, &n->stream, half); /* else it is exact already */
    mpfr_mul(f->wall_heights[1], s, n->turn.im, RN);
    mpfr_neg(f->wall_heights[0], f->wall_heights[1], RN);
    mpfr_clear(half);
    f->facts = pair_facts(p);
}

/* b^2 times the sum over n >= 1 of 1 / sinh^2(nb). Ramanujan's identity relates b to pi^2 / b. */
static double image_sum(double b) {
    if (b == 0) return PI * PI / 6;
    double rate = b < PI ? PI * PI / b : b, q = exp(-2 * rate), sum = 0, power = q;
    while (power > 1e-18 * q) {
        sum += 4 * power / ((1 - power) * (1 - power));
        power *= q;
    }
    return b < PI ? (b * b + PI * PI) / 6 - b - PI * PI * sum : b * b * sum;
}

/* Along the line of centres and across it, the added mass is 2 pi (1 + 2 sum over n >= 2 of
 * (-+1)^(n-1) (s / sinh nb)^2). */
flow_facts pair_facts(const pair *p) {
    double scale = p->b > 0 ? 2 * (p->s / p->b) * (p->s / p->b) : 2, all = image_sum(p->b);
    double across = 2 * PI * (scale * all - 1),
           along = 2 * PI * (scale * (all - image_sum(2 * p->b) / 2) - 1);
    double c = p->cosine, s = p->sine;
    return (flow_facts){.added_mass = {along * c * c + across * s * s, (across - along) * c * s,
                                       along * s * s + across * c * c}};
}
