/* Series of solid harmonics, in the form in which they are moved from one centre to another:
 *
 *     R_n^m = r^n P_n^m(cos theta) exp(i m phi) / (n + m)!,
 *     I_n^m = (n - m)! P_n^m(cos theta) exp(i m phi) / r^(n + 1),
 *
 * with P_n^m(cos theta) = sin^m theta d^m P_n / d(cos theta)^m. For these, and for the coefficients of a real
 * potential, X_n^-m = (-1)^m conj X_n^m. The addition theorems are then plain sums:
 *
 *     R_n^m(x + y) = sum R_k^l(y) R_(n-k)^(m-l)(x),   I_n^m(x - y) = sum conj R_k^l(y) I_(n+k)^(m+l)(x).
 *
 * A series has a centre c and a radius a. The potential of an outer one is a sum C_n^m I_n^m((x - c) / a)
 * times a, and that of an inner one a sum C_n^m conj R_n^m((c - x) / a) times a. Both begin at n = 1. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_SOLID_SERIES_H
#define DRIFT_TRACER_FLOW_POTENTIAL_SOLID_SERIES_H

#include "tracer/flow/potential/harmonics_kernel.h"

typedef struct {
    vector3 centre;
    double radius;
    int degree;
    bool is_outer;
    cplx *terms; /* for m >= 0, at their solid_place */
} solid_series;

#define SOLID_TERMS(degree) (((degree) + 1) * ((degree) + 2) / 2)

static inline int solid_place(int n, int m) {
    return SOLID_TERMS(n - 1) + m;
}

/* For any n and m. */
static inline cplx solid_term(const solid_series *s, int n, int m) {
    if (n < 0 || n > s->degree || m > n || -m > n) return 0;
    if (m >= 0) return s->terms[solid_place(n, m)];
    return (m % 2 ? -1 : 1) * conj(s->terms[solid_place(n, -m)]);
}

/* A sphere's own series, with its terms in the space that is given. */
solid_series solid_of_sphere(const space_body *b, const body_series *series, cplx *terms);
/* Adds one outer series to another, whose centre and radius are its own. */
void solid_add_outer(const solid_series *from, solid_series *to);

/* The degree n of an outer series is a P(r / a) (a / r)^(2n + 1), where P is a homogeneous polynomial. This
 * sets its derivatives of the order n. That with j by y or z, of which c are by z, is at solid_place(j, c).
 */
void solid_tensor(const solid_series *s, int n, double *derivatives);

/* ---- Their velocities, in the form in which they are summed at one place with the orders in vector lanes.
 *
 * With w = x + iy, let Z_n^m = w^m p_nm, where p_mm = 1 and p_n+1,m = z p_nm - beta_nm r^2 p_n-1,m. Each
 * component of the velocity is a sum of Re Z and Im Z. For an inner series they are taken at (x - c) / a. For
 * an outer one they are taken at the inverse of that point in the unit sphere, and multiplied by a / r. */

#define ROW_LANES 8 /* a multiple of the width of every instruction set's vectors */

/* The coefficients of ROW_LANES orders with one n - m. */
typedef struct {
    _Alignas(64) double of_real[3][ROW_LANES];
    double of_imaginary[3][ROW_LANES];
} velocity_row;

typedef struct {
    vector3 centre;
    double radius;
    int degree;         /* of its Z */
    velocity_row *rows; /* for the first orders, from n - m = 0 up to the degree; then for the next orders */
} velocity_series;

/* False if there is no memory. The caller frees the rows. */
bool solid_velocity(const solid_series *s, velocity_series *result);

#endif
