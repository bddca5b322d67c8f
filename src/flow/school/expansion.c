#include "flow/school/expansion.h"

#include <string.h>

int geometric_terms(double ratio, double bits, int most) {
    if (!(ratio > 0 && ratio < 1)) return ratio == 0 ? 1 : most;
    double terms = 1.5 + (bits * LN2 + (ratio < 0.5 ? 2 * ratio : -log1p(-ratio))) / -log(ratio);
    return terms < most ? (int)terms : most;
}

/* In both of these, sums[m] = sum over n of a[n] u^(n + 1) x^m binomial(n + m, m). */

/* For few m. Two of them are taken at a time, as a compiler can do in any processor's vectors. */
static void sum_by_binomials(const cplx *a, int from_terms, double u, double x, cplx *sums, int to_terms) {
    double weights[MOST_CLUSTER_TERMS], re[MOST_CLUSTER_TERMS], im[MOST_CLUSTER_TERMS], m_plus[2];
    int even = to_terms + to_terms % 2;
    double power = u;
    for (int m = 0; m < even; m++, power *= x) {
        weights[m] = power;
        re[m] = im[m] = 0;
    }
    for (int n = 0; n < from_terms; n++) {
        double step = u / (n + 1), a_re = creal(a[n]), a_im = cimag(a[n]);
        m_plus[0] = n + 1;
        m_plus[1] = n + 2;
        for (int m = 0; m < even; m += 2)
            for (int k = 0; k < 2; k++) {
                re[m + k] += a_re * weights[m + k];
                im[m + k] += a_im * weights[m + k];
                weights[m + k] *= m_plus[k] * step;
                m_plus[k] += 2;
            }
    }
    for (int m = 0; m < to_terms; m++) sums[m] = CMPLX(re[m], im[m]);
}

/* For many, by Pascal's rule, in which nothing overflows. It overwrites a[]. Four values of m go through the
 * terms together, since each alone would wait for its own results. */
static void sum_by_pascals_rule(cplx *a, int from_terms, double u, double x, cplx *sums, int to_terms) {
    enum { TOGETHER = 4 };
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
void outer_to_inner(const expansion *from, expansion *to, double bits) {
    double turned[2 * MOST_EXPANSION_TERMS], summed[2 * MOST_EXPANSION_TERMS];
    cplx d = to->centre - from->centre, *a = (cplx *)turned, *sums = (cplx *)summed;
    double distance = sqrt(norm(d));
    int from_terms = geometric_terms(from->core / (distance - to->radius), bits, from->terms);
    int to_terms = geometric_terms(to->radius / (distance - from->core), bits, to->terms);
    cplx turn = conj(d) * (1 / distance), phase = 1;
    for (int n = 0; n < from_terms; n++) a[n] = multiply(from->c[n], phase = multiply(phase, turn));
    if (to_terms <= MOST_CLUSTER_TERMS)
        sum_by_binomials(a, from_terms, from->radius / distance, to->radius / distance, sums, to_terms);
    else
        sum_by_pascals_rule(a, from_terms, from->radius / distance, to->radius / distance, sums, to_terms);
    phase = 1;
    for (int m = 0; m < to_terms; m++, phase = multiply(phase, -turn)) to->c[m] += multiply(sums[m], phase);
}

/* A small disc within a large one: the large one's z is turn (shift + ratio z' / turn) in the small one's z'.
 */
typedef struct {
    double ratio, shift;
    cplx turn;
    double row[MOST_CLUSTER_TERMS + 1]; /* binomial(m, n) ratio^n shift^(m - n), for the m in hand */
} nesting;

static void nest(nesting *s, const expansion *small, const expansion *large) {
    cplx d = small->centre - large->centre;
    double distance = sqrt(norm(d));
    s->ratio = small->radius / large->radius;
    s->shift = distance / large->radius;
    s->turn = distance > 0 ? d * (1 / distance) : 1;
    memset(s->row, 0, sizeof s->row);
    s->row[0] = 1;
}

static void next_row(nesting *s, int last) {
    for (int n = last; n > 0; n--) s->row[n] = s->shift * s->row[n] + s->ratio * s->row[n - 1];
    s->row[0] *= s->shift;
}

void outer_to_outer(const expansion *from, expansion *to) {
    nesting s;
    nest(&s, from, to);
    int terms = from->terms < to->terms ? from->terms : to->terms;
    cplx a[MOST_CLUSTER_TERMS], phase = 1;
    for (int n = 0; n < terms; n++, phase = multiply(phase, conj(s.turn))) a[n] = multiply(from->c[n], phase);
    phase = s.ratio;
    for (int m = 0; m < to->terms; m++, phase = multiply(phase, s.turn)) {
        cplx sum = 0;
        for (int n = 0; n <= m && n < terms; n++) sum += s.row[n] * a[n];
        to->c[m] += multiply(sum, phase);
        next_row(&s, m + 1 < terms ? m + 1 : terms - 1);
    }
}

void inner_to_inner(const expansion *from, expansion *to) {
    nesting s;
    nest(&s, to, from);
    int terms = from->terms < to->terms ? from->terms : to->terms;
    cplx sums[MOST_CLUSTER_TERMS], phase = 1;
    for (int n = 0; n < terms; n++) sums[n] = 0;
    for (int m = 0; m < from->terms; m++, phase = multiply(phase, s.turn)) {
        cplx a = multiply(from->c[m], phase);
        for (int n = 0; n <= m && n < terms; n++) sums[n] += s.row[n] * a;
        next_row(&s, m + 1 < terms ? m + 1 : terms - 1);
    }
    phase = 1;
    for (int n = 0; n < terms; n++, phase = multiply(phase, conj(s.turn)))
        to->c[n] += multiply(sums[n], phase);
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
