#include "tracer/flow/potential/wall_grid.h"

#include "base/base.h"

#include <string.h>

/* Newton's method finds the roots of Legendre's polynomial. */
void wall_grid_init(wall_grid *grid, int degree) {
    int rings = grid->rings = (grid->degree = degree) + 3;
    for (int i = 0; i < rings; i++) {
        double x = cos(PI * (i + 0.75) / (rings + 0.5)), slope = 1;
        for (int pass = 0; pass < 6; pass++) {
            double before = 1, value = x;
            for (int n = 1; n < rings; n++) {
                double next = ((2 * n + 1) * x * value - n * before) / (n + 1);
                before = value;
                value = next;
            }
            slope = rings * (x * value - before) / (x * x - 1);
            x -= value / slope;
        }
        grid->eta[i] = x;
        grid->weight[i] = 1 / ((1 - x * x) * slope * slope);
    }
    for (int j = 0; j < 2 * rings; j++) {
        grid->cosine[j] = cos(PI * j / rings);
        grid->sine[j] = sin(PI * j / rings);
    }
}

/* The mean square of Re(w^m) is (2m)!! / (2m + 1)!!, halved for m > 0, and each degree multiplies it by beta.
 */
void harmonic_norms(int m, int degree, double *norms) {
    double mean_square = m ? 0.5 : 1;
    for (int k = 1; k <= m; k++) mean_square *= 2.0 * k / (2 * k + 1);
    for (int n = m; n <= degree; n++) {
        norms[n] = 1 / sqrt(mean_square);
        mean_square *= harmonic_beta(n + 1, m);
    }
}

/* The mean round a ring of its values times exp(-i m phi). */
static cplx fourier_coefficient(const wall_grid *grid, const double *values, int m) {
    int points = 2 * grid->rings;
    double real = 0, imaginary = 0;
    for (int j = 0, turn = 0; j < points; j++, turn += turn + m < points ? m : m - points) {
        real += values[j] * grid->cosine[turn];
        imaginary -= values[j] * grid->sine[turn];
    }
    return CMPLX(real / points, imaginary / points);
}

void wall_grid_project(const wall_grid *grid, const double *values, double *coefficients) {
    double norms[MAX_DEGREE + 1], factors[MAX_RINGS]; /* each ring's weight times sin^m theta */
    memcpy(factors, grid->weight, sizeof factors);
    memset(coefficients, 0, harmonic_count(grid->degree) * sizeof *coefficients);
    for (int m = 0; m <= grid->degree; m++) {
        harmonic_norms(m, grid->degree, norms);
        for (int i = 0; i < grid->rings; i++) {
            cplx ring = factors[i] * fourier_coefficient(grid, values + 2 * (size_t)(i * grid->rings), m);
            double eta = grid->eta[i], p = 1, before = 0;
            for (int n = m; n <= grid->degree; n++) {
                if (n) coefficients[harmonic_place(n, m)] += norms[n] * p * creal(ring);
                if (m) coefficients[harmonic_place(n, m) + 1] += norms[n] * p * cimag(ring);
                double next = eta * p - harmonic_beta(n, m) * before;
                before = p;
                p = next;
            }
            factors[i] *= sqrt(1 - eta * eta);
        }
    }
}
