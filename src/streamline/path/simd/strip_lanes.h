/* The `strip` of double_field.h in vector lanes. W is odd, so w is taken in the lower half plane, where
 * U = Im u >= 0 is the depth in the gap. With q = exp(iu), p = exp(-i u_1), c(q) = 2q / (1 - q^2), d = q c,
 * and the stream a + ib,
 *
 *     -Im W = factor (a Re(c(q) - c(p)) - b Im(d(q) - d(p)) - b through Re u),
 *     dW/du = factor (a sum c (1 + d) + ib (sum c^2 + through)),   du/dw = -factor / (w^2 - s^2).
 *
 * The terms k = -1 and 2 only add 2 nome q to c(q), and 2 nome p to c(p). */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_STRIP_LANES_H
#define DRIFT_STREAMLINE_PATH_SIMD_STRIP_LANES_H

#include "numerics/elementary_lanes.h"
#include "streamline/path/simd/field_lanes.h"

#include <float.h>

/* exp(-U) is taken as 0 below the first, so that its powers do not become subnormal. Only a stage of a step
 * that will be rejected reaches the second. */
#define MIN_STRIP_EXPONENT (-170)
#define MAX_STRIP_EXPONENT 150

/* Deep in the gap the flow is below the range of a double. So a lane may have q and p times exp(depth), and W
 * times exp(log_scale). The numbers here then take the place of those in the formulas. */
typedef struct {
    vec depth;
    vec along, across, through; /* a, b and b through, each scaled to suit its term */
    vec q_unit2;   /* exp(-2 depth), which turns the square of a scaled q into that of the true one */
    vec p_times_q; /* of their scaled sizes */
    vec unit;      /* exp(-log_scale) */
} strip_scales;

/* x exp(log_factor), or 0 if that is negligible beside 1. */
static inline double times_exp(double x, double log_factor) {
    if (log_factor == 0 || x == 0) return x;
    double log_size = log(fabs(x)) + log_factor;
    return log_size < 2 * MIN_STRIP_EXPONENT ? 0 : copysign(exp(log_size), x);
}

static inline void strip_scale_lane(const double_field *field, strip_scales *scales, int i, double depth,
                                    double log_scale) {
    scales->depth[i] = depth;
    scales->along[i] = times_exp(creal(field->stream), log_scale - depth);
    scales->across[i] = times_exp(cimag(field->stream), log_scale - 2 * depth);
    scales->through[i] = times_exp(cimag(field->stream) * field->strip.through, log_scale);
    scales->q_unit2[i] = times_exp(1, -2 * depth);
    scales->p_times_q[i] = times_exp(1, 2 * depth - field->strip.period);
    scales->unit[i] = times_exp(1, -log_scale);
}

/* The depth U of one point. */
static inline double strip_depth(const strip *gap, cplx w) {
    if (gap->s == 0) return PI * fabs(cimag(w)) / norm(w);
    return gap->pi_over_b / 2 * atan2(2 * gap->s * fabs(cimag(w)), norm(w) - gap->s * gap->s);
}

/* What is needed only at the start of a step. */
typedef struct {
    vec height, noise; /* -Im W, and its rounding error */
    vec length;        /* about |W' / W''|, and no more than the distance to the foci */
} strip_details;

/* 2 Re t = atanh(2 s Re w / (|w|^2 + s^2)) and 2 Im t = arg(|w|^2 - s^2 - 2i s Im w), where u = pi t / b. */
INLINE void strip_coordinate(const strip *gap, int n, const cvec *w, cvec *u) {
    if (gap->s == 0) {
        EACH(j, n) u[j] = over(PI, w[j]);
        return;
    }
    vec tanh[GROUPS], re[GROUPS], im[GROUPS];
    cvec direction[GROUPS];
    EACH(j, n) {
        vec size = vnorm(w[j]);
        tanh[j] = 2 * gap->s * w[j].re / (size + gap->s * gap->s);
        direction[j] = (cvec){size - gap->s * gap->s, -2 * gap->s * w[j].im};
    }
    atanh_lanes(gap->atanh_terms, n, tanh, re);
    argument_lanes(n, direction, im);
    EACH(j, n) u[j] = (cvec){gap->pi_over_b / 2 * re[j], gap->pi_over_b / 2 * im[j]};
}

/* Sums over the terms q and p, in the notation at the head of this file. */
typedef struct {
    cvec c, d;           /* summed with their signs, for the height */
    cvec c_1_d, c2;      /* the sums of c (1 + d) and of c^2 */
    vec size_c, size_c2; /* the sums of their sizes, roughly */
} strip_sums;

INLINE void add_strip_term(strip_sums *sums, cvec q, double sign, vec q_unit2, double nome) {
    cvec q2 = product(q, q),
         inverse = over(2, (cvec){subtract_product(splat(1), q_unit2, q2.re), -q_unit2 * q2.im});
    cvec c = product(q, inverse), d = product(q, c), next = {2 * nome * q.re, 2 * nome * q.im};
    cvec one_plus_d = {add_product(splat(1), q_unit2, d.re), q_unit2 * d.im};
    sums->c.re += sign * (c.re + next.re);
    sums->d.im += sign * d.im;
    sums->c_1_d =
        add_complex_product((cvec){sums->c_1_d.re + next.re, sums->c_1_d.im + next.im}, c, one_plus_d);
    sums->c2 = add_complex_product(sums->c2, c, c);
    vec size = absolute(c.re) + absolute(c.im);
    sums->size_c += size;
    sums->size_c2 += size * size;
}

/* `rate` is du/dw, and `side` is -1 where w has been replaced by -w. */
INLINE strip_details find_strip_details(const strip *gap, const strip_scales *scales, const strip_sums *sums,
                                        cvec u, cvec dW_du, cvec rate, vec side) {
    vec exponentials =
        gap->factor * (absolute(scales->along) * sums->size_c + absolute(scales->across) * sums->size_c2);
    vec height = scales->along * sums->c.re - scales->across * sums->d.im - scales->through * u.re;
    vec rate2 = vnorm(rate), per_length2 = rate2 * exponentials * exponentials / vnorm(dW_du);
    /* |w^2 - s^2| = factor / |du/dw| is about the square of the distance to the foci. */
    per_length2 += rough_sqrt(rate2) / gap->factor;
    return (strip_details){.height = side * gap->factor * height,
                           /* An error of eps U in U is a relative one in q. */
                           .noise = DBL_EPSILON *
                                    ((2 + u.im) * exponentials + 4 * gap->factor * absolute(scales->through)),
                           .length = 1 / rough_sqrt(per_length2)};
}

/* The scaled dW/dw within the strip's reach, and the details if there is somewhere to put them. */
INLINE void strip_lanes(const strip *gap, int n, const cvec *at, const strip_scales *const *scales,
                        cvec *dW_dw, strip_details *details) {
    cvec w[GROUPS], u[GROUPS], phase[GROUPS];
    vec side[GROUPS], angle[GROUPS], exponent[GROUPS], size[GROUPS];
    EACH(j, n) {
        side[j] = pick((mask)(at[j].im > 0), splat(-1), splat(1));
        w[j] = (cvec){side[j] * at[j].re, -absolute(at[j].im)};
    }
    strip_coordinate(gap, n, w, u);
    EACH(j, n) {
        angle[j] = u[j].re;
        exponent[j] =
            vmin(vmax(scales[j]->depth - u[j].im, splat(MIN_STRIP_EXPONENT)), splat(MAX_STRIP_EXPONENT));
    }
    phase_lanes(n, angle, phase);
    exp_lanes(n, exponent, size);
    EACH(j, n) {
        const strip_scales *scale = scales[j];
        mask counts = (mask)(exponent[j] > MIN_STRIP_EXPONENT);
        vec size_q = pick(counts, size[j], splat(0));
        strip_sums sums = {0};
        add_strip_term(&sums, (cvec){size_q * phase[j].re, size_q * phase[j].im}, 1, scale->q_unit2,
                       gap->nome);
        if (gap->s > 0) {
            vec size_p = pick(counts, scale->p_times_q / size[j], splat(0));
            add_strip_term(&sums, (cvec){size_p * phase[j].re, -size_p * phase[j].im}, -1, scale->q_unit2,
                           gap->nome);
        }
        cvec dW_du = {gap->factor * subtract_product(scale->along * sums.c_1_d.re, scale->across, sums.c2.im),
                      gap->factor * add_product(add_product(scale->through, scale->along, sums.c_1_d.im),
                                                scale->across, sums.c2.re)};
        cvec square = product(w[j], w[j]),
             rate = over(-gap->factor, (cvec){square.re - gap->s * gap->s, square.im});
        dW_dw[j] = product(dW_du, rate);
        if (details) details[j] = find_strip_details(gap, scale, &sums, u[j], dW_du, rate, side[j]);
    }
}

#endif
