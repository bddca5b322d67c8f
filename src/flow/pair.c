#include "flow/pair.h"

/* Below this b the theta series need more terms and guard bits than the transformed ones cost. */
#define MODULAR_BELOW 0.15
/* At this depth the drift is over 1e16, and what the rest of the path adds is a few hundred. */
#define TRAP_DEPTH 48

field *pair_field(const arrangement *a, mpfr_prec_t bits) {
    return a->pair.b < MODULAR_BELOW ? modular_field(a, bits) : elliptic_field(a, bits);
}

void pair_prepare(field *f, const arrangement *a, mpfr_ptr b, mpfr_ptr s) {
    const pair *p = &a->pair;
    field_numbers *n = f->n;
    mpfr_t half; /* r/2, with bits to spare for r - 2 */
    mpfr_init2(half, f->working + 64);
    int cosine, sine;
    if (p->polar) {
        mpfr_set_d(half, p->given[0], RN);
        mpfr_set_d(n->t, p->given[1], RN);
        if (!angle_is_square(p->given[1], &cosine, &sine)) mpfr_sin_cos(n->turn.im, n->turn.re, n->t, RN);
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
    mpfr_mul(f->walls[1], s, n->turn.im, RN);
    mpfr_neg(f->walls[0], f->walls[1], RN);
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

flow_facts pair_facts(const pair *p) {
    double scale = p->b > 0 ? 2 * (p->s / p->b) * (p->s / p->b) : 2, all = image_sum(p->b);
    double across = 2 * PI * (scale * all - 1),
           along = 2 * PI * (scale * (all - image_sum(2 * p->b) / 2) - 1);
    double c = p->cosine, s = p->sine;
    return (flow_facts){.added_mass = {along * c * c + across * s * s, (across - along) * c * s,
                                       along * s * s + across * c * c}};
}

/* Touching and abreast, the height in either cusp is -2 pi sin(lambda) Im exp(2 pi i / w). */
static bool find_trap_abreast(const pair *p, double log_height, double sign, pair_trap *trap) {
    double depth = log(2 * PI) - log_height;
    *trap = (pair_trap){1 / CMPLX(-sign * p->sine / 4, depth / (2 * PI)), depth, 2};
    return p->b == 0 && depth > TRAP_DEPTH;
}

bool pair_find_trap(const pair *p, int anchor, double offset, int exponent, pair_trap *trap) {
    double wall = (anchor ? 1 : -1) * p->s * p->sine,
           height = wall != 0 ? wall + ldexp(offset, exponent) : offset;
    double log_height = log(fabs(height)) + (wall != 0 ? 0 : exponent * LN2), sign = height < 0 ? -1 : 1;
    if (p->cosine == 0) return find_trap_abreast(p, log_height, sign, trap);

    /* On the bisector, with U = pi |Im t| / b, the height is 2 (pi s / b) cos(lambda) times
     * exp(-U) - exp(U - pi^2 / b). U is greatest at the middle of the gap. */
    double log_cosine = log(fabs(p->cosine)), stretch = p->b > 0 ? p->s / p->b : 1;
    double depth = log(2 * PI * stretch) + log_cosine - log_height, distance = PI / depth;
    if (p->b > 0) {
        double middle = PI * PI / (2 * p->b), short_by = middle - depth;
        if (short_by < 40) short_by = asinh(exp(short_by) / 2);
        if (middle - depth < 40) depth = middle - short_by;
        distance = short_by < depth ? p->s * tan(p->b * short_by / PI) : p->s / tan(p->b * depth / PI);
    }
    *trap = (pair_trap){CMPLX(0, sign * copysign(distance, p->cosine)), depth - log_cosine, 1};
    return depth > TRAP_DEPTH - log_cosine;
}
