/* The forms of double_field.h, evaluated on up to GROUPS vectors of points at once. For the kernels alone. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_FIELD_LANES_H
#define DRIFT_STREAMLINE_PATH_SIMD_FIELD_LANES_H

#include "numerics/lanes.h"
#include "streamline/flow/field/double_field.h"

/* Runs the statement with GROUP_COUNT as a constant that equals n, so that loops over the groups unroll. */
#define WITH_CONSTANT_GROUPS(n, statement) \
    do {                                   \
        if ((n) == 3) {                    \
            enum { GROUP_COUNT = 3 };      \
            statement;                     \
        } else if ((n) == 2) {             \
            enum { GROUP_COUNT = 2 };      \
            statement;                     \
        } else {                           \
            enum { GROUP_COUNT = 1 };      \
            statement;                     \
        }                                  \
    } while (0)
_Static_assert(GROUPS == 3, "WITH_CONSTANT_GROUPS has a case for each number of groups");

static inline int groups_needed(size_t points) {
    return points > (size_t)(GROUPS - 1) * WIDTH ? GROUPS : (int)(points + WIDTH - 1) / WIDTH;
}

/* Sets dW_lab/dw at the n vectors of points w + rest, and W_lab unless `lab_potential` is NULL. `rest` need
 * not be small. It does not use the series for gaps: probe.h adds those. */
void KERNEL_NAME(field_lanes)(const double_field *q, int n, const cvec *w, const cvec *rest,
                              cvec *lab_velocity, cvec *lab_potential);

/* The stream's part of the height at w: its y from the centre. */
INLINE vec stream_height(const double_field *q, cvec w) {
    return -add_product(creal(q->stream) * w.im, splat(cimag(q->stream)), w.re);
}

INLINE vec splat_part(cplx c, int part) {
    return splat(part ? cimag(c) : creal(c));
}

/* A polynomial at y whose coefficients are the real parts of c[] (part = 0) or the imaginary ones (part = 1).
 * Its degree must be even. Division by the real quadratic (Y - y)(Y - conj y) takes half the operations of
 * Horner's rule: Knuth, "The Art of Computer Programming", section 4.6.4. */
INLINE void real_polynomial(const cplx *c, int part, int degree, int n, const cvec *y, cvec *result) {
    vec even[GROUPS], odd[GROUPS], trace[GROUPS], size[GROUPS];
    EACH(j, n) {
        trace[j] = y[j].re + y[j].re;
        size[j] = vnorm(y[j]);
        even[j] = splat_part(c[degree], part);
        odd[j] = add_product(splat_part(c[degree - 1], part), trace[j], even[j]);
    }
    for (int k = degree - 2; k > 0; k -= 2) {
        EACH(j, n) {
            even[j] =
                add_product(subtract_product(splat_part(c[k], part), size[j], even[j]), trace[j], odd[j]);
            odd[j] =
                add_product(subtract_product(splat_part(c[k - 1], part), size[j], odd[j]), trace[j], even[j]);
        }
    }
    EACH(j, n) {
        vec constant = subtract_product(splat_part(c[0], part), size[j], even[j]);
        result[j] = (cvec){add_product(constant, odd[j], y[j].re), odd[j] * y[j].im};
    }
}

/* The two parts are summed one after the other, since together they do not fit in the registers. */
INLINE void polynomial(const cplx *c, int degree, int n, const cvec *y, cvec *result) {
    cvec of_re[GROUPS], of_im[GROUPS];
    real_polynomial(c, 0, degree, n, y, of_re);
    real_polynomial(c, 1, degree, n, y, of_im);
    EACH(j, n) result[j] = (cvec){of_re[j].re - of_im[j].im, of_re[j].im + of_im[j].re};
}

/* As field_lanes, for FORM_RATIONAL. It is here so that potential_kernel.c can have it in line. */
INLINE void rational_lanes(const double_field *q, int n, const cvec *w, cvec *lab_velocity, cvec *potential) {
    cvec y[GROUPS], top[GROUPS], below[GROUPS];
    EACH(j, n)
    y[j] =
        over(q->s2, (cvec){subtract_product(add_product(splat(-q->s2), w[j].re, w[j].re), w[j].im, w[j].im),
                           2 * w[j].re * w[j].im});
    real_polynomial(q->d, 0, q->degree_d, n, y, below);
    EACH(j, n) below[j] = over(1, below[j]);
    polynomial(q->m, q->degree_m, n, y, top);
    EACH(j, n) lab_velocity[j] = product(product(product(y[j], below[j]), below[j]), top[j]);
    if (!potential) return;
    polynomial(q->n, q->degree_n, n, y, top);
    EACH(j, n) potential[j] = product(product(product(y[j], below[j]), w[j]), top[j]);
}

#endif
