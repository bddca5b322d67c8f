#include "tracer/flow/potential/solid_series.h"

#include <stdlib.h>
#include <string.h>

/* On the wall, the potential's term is a Re(by_A Z_n^m) / (n + m + 1), and I_n^m = (2n - 1)!! Z_n^m. */
solid_series solid_of_sphere(const space_body *b, const body_series *series, cplx *terms) {
    const harmonic_term *term = series->terms;
    double first = 1; /* (2m - 1)!! */
    for (int m = 0; m <= series->degree; first *= 2 * m++ + 1) {
        double factor = m ? 2 * first : first;
        for (int n = m; n <= series->degree; factor *= 2 * n++ + 1)
            terms[solid_place(n, m)] = term++->by_A / (factor * (n + m + 1));
    }
    return (solid_series){b->centre, b->a, series->degree, true, terms};
}

/* Sets the terms to conj R_n^m(x), by Legendre's recurrences. */
static void set_regular_harmonics(vector3 x, solid_series *s) {
    cplx first = 1;
    for (int m = 0; m <= s->degree; m++) {
        cplx here = first, before = 0;
        for (int n = m; n <= s->degree; n++) {
            cplx next = ((2 * n + 1) * x.z * here - dot3(x, x) * before) / ((n + 1 - m) * (n + 1 + m));
            s->terms[solid_place(n, m)] = before = here;
            here = next;
        }
        first = multiply(first, CMPLX(x.x, -x.y)) / (2 * m + 2);
    }
}

void solid_add_outer(const solid_series *from, solid_series *to) {
    cplx terms[SOLID_TERMS(MAX_DEGREE)];
    solid_series shift = {.degree = to->degree, .terms = terms};
    set_regular_harmonics(scale3(1 / to->radius, subtract3(from->centre, to->centre)), &shift);
    double ratio = from->radius / to->radius, power = ratio * ratio;
    for (int n = 1; n <= from->degree; n++) {
        power *= ratio;
        for (int m = -n; m <= n; m++) {
            cplx term = power * solid_term(from, n, m);
            for (int k = 0; n + k <= to->degree; k++)
                for (int l = m < k ? -m : -k; l <= k; l++)
                    to->terms[solid_place(n + k, m + l)] += multiply(term, solid_term(&shift, k, l));
        }
    }
}

/* Of the sum of c[m] R_n^m. The derivatives of R_n^m by x, y and z are (R^(m-1) - R^(m+1)) / 2, i (R^(m-1) +
 * R^(m+1)) / 2 and R^m, of the degree n - 1. */
static void differentiate(cplx *c, int n, int axis) {
    cplx below = c[-n];
    for (int m = 1 - n; m < n && axis < 2; m++) {
        cplx here = c[m];
        c[m] = axis ? multiply(CMPLX(0, 0.5), c[m + 1] + below) : 0.5 * (c[m + 1] - below);
        below = here;
    }
}

/* I_n^m = (n - m)! (n + m)! R_n^m / r^(2n + 1). */
void solid_tensor(const solid_series *s, int n, double *derivatives) {
    cplx regular[2 * MAX_DEGREE + 1], rest[2 * MAX_DEGREE + 1];
    double factor = 1;
    for (int k = 2; k <= 2 * n; k++) factor *= k;
    for (int m = -n; m <= n; m++) {
        regular[n + m] = factor * solid_term(s, n, m);
        if (m < n) factor = factor * (n + m + 1) / (n - m);
    }
    for (int j = 0; j <= n; j++)
        for (int c = 0; c <= j; c++) {
            memcpy(rest, regular, (2 * (size_t)n + 1) * sizeof *rest);
            for (int k = 0; k < n; k++) differentiate(rest + n, n - k, k < c ? 2 : k < j);
            derivatives[solid_place(j, c)] = creal(rest[n]);
        }
}

/* By the addition theorems, -w (for l = 0) and -u - iv (for l = 1) are sums of these coefficients times I_n^m
 * or R_n^m. */
static cplx gradient_term(const solid_series *s, int l, int n, int m) {
    return s->is_outer ? solid_term(s, n - 1, m - l) : ((n + m) % 2 ? -1 : 1) * solid_term(s, n + 1, l - m);
}

/* The orders m and -m together. The harmonic is `factor` times Z_n^m. */
static void set_lane(const solid_series *s, int n, int m, double factor, velocity_row *row) {
    int lane = m % ROW_LANES;
    cplx level = gradient_term(s, 1, n, m), upright = (m ? 2 : 1) * gradient_term(s, 0, n, m);
    cplx opposite = m ? (m % 2 ? -1 : 1) * gradient_term(s, 1, n, -m) : 0;
    row->of_real[0][lane] = -factor * creal(level + opposite);
    row->of_real[1][lane] = -factor * cimag(level + opposite);
    row->of_real[2][lane] = -factor * creal(upright);
    row->of_imaginary[0][lane] = factor * cimag(level - opposite);
    row->of_imaginary[1][lane] = -factor * creal(level - opposite);
    row->of_imaginary[2][lane] = factor * cimag(upright);
}

/* I_n^m = (2n - 1)!! Z_n^m / r^(2n + 1), and R_n^m = (2n - 1)!! Z_n^m / (n - m)! (n + m)!. */
bool solid_velocity(const solid_series *s, velocity_series *result) {
    int degree = s->is_outer ? s->degree + 1 : s->degree - 1;
    size_t count = 0;
    for (int m = 0; m <= degree; m += ROW_LANES) count += (size_t)(degree + 1 - m);
    velocity_row *rows = aligned_alloc(_Alignof(velocity_row), count * sizeof *rows);
    *result = (velocity_series){s->centre, s->radius, degree, rows};
    if (!rows) return false;
    memset(rows, 0, count * sizeof *rows);
    double first = 1;
    for (int m = 0; m <= degree; m++) {
        double factor = first;
        for (int n = m; n <= degree; n++) {
            set_lane(s, n, m, factor, &rows[n - m]);
            factor *= s->is_outer ? 2 * n + 1 : (2.0 * n + 1) / ((n + 1 - m) * (n + 1 + m));
        }
        first *= s->is_outer ? 2 * m + 1 : 1.0 / (2 * m + 2);
        if ((m + 1) % ROW_LANES == 0) rows += degree + ROW_LANES - m;
    }
    return true;
}
