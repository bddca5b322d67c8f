#include "streamline/flow/school/expansion.h"

#include <string.h>

int geometric_terms(double ratio, double bits, int max_terms) {
    if (!(ratio > 0 && ratio < 1)) return ratio == 0 ? 1 : max_terms;
    double terms = 1.5 + (bits * LN2 + (ratio < 0.5 ? 2 * ratio : -log1p(-ratio))) / -log(ratio);
    return terms < max_terms ? (int)terms : max_terms;
}

void binomials_init(binomials *b) {
    for (int n = 0; n < MAX_CLUSTER_TERMS; n++)
        for (int m = 0; m < MAX_CLUSTER_TERMS; m++)
            b->of[n][m] = n && m ? b->of[n - 1][m] + b->of[n][m - 1] : 1;
}

/* The loops below interleave this many numbers, to hide the latency of each operation. */
#define TOGETHER 4

/* Multiplies a[n] by first step^n. The array must have a capacity of count + TOGETHER. */
static inline void times_powers(cplx *a, int count, cplx first, cplx step) {
    cplx square = multiply(step, step), stride = multiply(square, square), second = multiply(first, step);
    double re[TOGETHER] = {creal(first), creal(second), creal(multiply(first, square)),
                           creal(multiply(second, square))};
    double im[TOGETHER] = {cimag(first), cimag(second), cimag(multiply(first, square)),
                           cimag(multiply(second, square))};
    for (int n = count; n < count + TOGETHER; n++) a[n] = 0;
    for (int n = 0; n < count; n += TOGETHER)
#pragma GCC unroll 4
        for (int k = 0; k < TOGETHER; k++) {
            cplx power = CMPLX(re[k], im[k]), next = multiply(power, stride);
            a[n + k] = multiply(a[n + k], power);
            re[k] = creal(next);
            im[k] = cimag(next);
        }
}

/* sums[m] = sum over n of a[n] binomial(n + m, m), for few terms. Pairs of doubles suit any processor's
 * vectors. */
static void sum_by_binomials(const binomials *b, const cplx *a, int from_terms, cplx *sums, int to_terms) {
    typedef double pair __attribute__((vector_size(2 * sizeof(double))));
    for (int m = 0; m < to_terms; m += TOGETHER) {
        pair low_re = {0}, low_im = {0}, high_re = {0}, high_im = {0};
        for (int n = 0; n < from_terms; n++) {
            const double *row = &b->of[n][m];
            pair low = {row[0], row[1]}, high = {row[2], row[3]};
            low_re += low * creal(a[n]);
            low_im += low * cimag(a[n]);
            high_re += high * creal(a[n]);
            high_im += high * cimag(a[n]);
        }
        for (int k = 0; k < 2; k++) {
            sums[m + k] = CMPLX(low_re[k], low_im[k]);
            sums[m + 2 + k] = CMPLX(high_re[k], high_im[k]);
        }
    }
}

/* The same with the factors u^(n + 1) x^m, for many terms, by Pascal's rule, in which nothing overflows. It
 * overwrites a[]. */
static void sum_by_pascals_rule(cplx *a, int from_terms, double u, double x, cplx *sums, int to_terms) {
    cplx first = 0;
    for (int n = from_terms - 1; n >= 0; n--) a[n] = first = u * (a[n] + first);
    sums[0] = first;
    for (int m = 1; m < to_terms; m += TOGETHER) {
        cplx carry[TOGETHER] = {0};
        for (int n = from_terms - 1; n >= 0; n--) {
            cplx value = a[n];
#pragma GCC unroll 4
            for (int k = 0; k < TOGETHER; k++) value = carry[k] = x * value + u * carry[k];
            a[n] = value;
        }
        for (int k = 0; k < TOGETHER && m + k < to_terms; k++) sums[m + k] = carry[k];
    }
}

/* With d from one centre to the other, (R / (d + r z))^n = (R / d)^n sum (-r z / d)^m binomial(n + m - 1, m).
 */
void outer_to_inner(const binomials *b, const expansion *from, expansion *to, double bits) {
    cplx a[MAX_EXPANSION_TERMS + TOGETHER], sums[MAX_EXPANSION_TERMS + TOGETHER],
        d = to->centre - from->centre;
    double distance = sqrt(norm(d)), u = from->radius / distance, x = to->radius / distance;
    int from_terms = geometric_terms(from->core / (distance - to->radius), bits, from->terms);
    int to_terms = geometric_terms(to->radius / (distance - from->core), bits, to->terms);
    cplx turn = conj(d) * (1 / distance);
    memcpy(a, from->c, (size_t)from_terms * sizeof *a);
    if (from_terms <= MAX_CLUSTER_TERMS && to_terms <= MAX_CLUSTER_TERMS) {
        times_powers(a, from_terms, u * turn, u * turn);
        sum_by_binomials(b, a, from_terms, sums, to_terms);
        times_powers(sums, to_terms, 1, -x * turn);
    } else {
        times_powers(a, from_terms, turn, turn);
        sum_by_pascals_rule(a, from_terms, u, x, sums, to_terms);
        times_powers(sums, to_terms, 1, -turn);
    }
    for (int m = 0; m < to_terms; m++) to->c[m] += sums[m];
}

/* A small disc within a large one: the large one's z is turn (shift + ratio z' / turn) in the small one's z'.
 * Horner's rule shifts a polynomial, and its transpose an outer series. */
typedef struct {
    double ratio, shift;
    cplx turn;
} nesting;

static nesting nest(const expansion *small, const expansion *large) {
    cplx d = small->centre - large->centre;
    double distance = sqrt(norm(d));
    return (nesting){small->radius / large->radius, distance / large->radius,
                     distance > 0 ? d * (1 / distance) : 1};
}

void outer_to_outer(const expansion *from, expansion *to) {
    nesting s = nest(from, to);
    cplx a[MAX_CLUSTER_TERMS + TOGETHER];
    for (int n = 0; n < to->terms; n++) a[n] = n < from->terms ? from->c[n] : 0;
    times_powers(a, to->terms, s.ratio, s.ratio * conj(s.turn));
    for (int first = 0; first + 1 < to->terms; first++)
        for (int m = to->terms - 1; m > first; m--) a[m] += s.shift * a[m - 1];
    times_powers(a, to->terms, 1, s.turn);
    for (int m = 0; m < to->terms; m++) to->c[m] += a[m];
}

/* Each pass of Horner's rule gives one coefficient, and leaves a quotient of one degree less for the next. */
void inner_to_inner(const expansion *from, expansion *to) {
    nesting s = nest(to, from);
    int terms = from->terms < to->terms ? from->terms : to->terms;
    cplx a[MAX_CLUSTER_TERMS + TOGETHER], sums[MAX_CLUSTER_TERMS + TOGETHER];
    memcpy(a, from->c, (size_t)from->terms * sizeof *a);
    times_powers(a, from->terms, 1, s.turn);
    for (int first = 0; first < terms; first += TOGETHER) {
        cplx carry[TOGETHER] = {0};
        for (int m = from->terms - 1 - first; m >= 0; m--) {
            cplx own = a[m];
            a[m] = carry[TOGETHER - 1];
#pragma GCC unroll 4
            for (int k = TOGETHER - 1; k > 0; k--) carry[k] = carry[k - 1] + s.shift * carry[k];
            carry[0] = own + s.shift * carry[0];
        }
        for (int k = 0; k < TOGETHER; k++) sums[first + k] = carry[k];
    }
    times_powers(sums, terms, 1, s.ratio * conj(s.turn));
    for (int n = 0; n < terms; n++) to->c[n] += sums[n];
}

expansion expansion_image(const expansion *from, const expansion *circle) {
    cplx d = from->centre - circle->centre;
    double distance = sqrt(norm(d)), far = from->radius / distance, ratio = from->core / from->radius;
    double factor = circle->radius * circle->radius / ((distance - from->radius) * (distance + from->radius));
    return (expansion){circle->centre + factor * d, factor * from->radius,
                       .core = factor * from->radius * (ratio + far) / (1 + ratio * far)};
}

/* With x = 1 / z for the image, the conjugate of that for `from` at the reflected point is the Moebius
 * function y = (a + e x) / (1 + conj(a) e x). Horner's rule in y then gives the series in x. */
void outer_reflect(const expansion *from, const expansion *circle, expansion *image) {
    cplx d = from->centre - circle->centre, a = -from->radius * inverse(conj(d));
    cplx e = -multiply(d, d) * (1 / norm(d)), back = -multiply(conj(a), e), constant = 0;
    memset(image->c, 0, (size_t)image->terms * sizeof *image->c);
    for (int n = from->terms - 1; n >= 0; n--) {
        cplx before = constant + conj(from->c[n]), made = constant = multiply(a, before);
        for (int m = 0; m < image->terms; m++) {
            cplx own = image->c[m];
            image->c[m] = made = (multiply(a, own) + multiply(e, before)) + multiply(back, made);
            before = own;
        }
    }
}
