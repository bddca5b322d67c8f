#include "tracer/flow/potential/body_series.h"

#include "numerics/dot.h"
#include "tracer/flow/potential/wall_grid.h"

/* H is the Hessian of c_0 (z^2 - r^2 / 3) + Re(c_1 (x + iy)) z + Re(c_2 (x + iy)^2). */
static void set_quadrupole(const cplx c[3], vector3 H[3]) {
    double zz = 4 * creal(c[0]) / 3;
    H[0] = (vector3){2 * creal(c[2]) - zz / 2, -2 * cimag(c[2]), creal(c[1])};
    H[1] = (vector3){H[0].y, -2 * creal(c[2]) - zz / 2, -cimag(c[1])};
    H[2] = (vector3){H[0].z, H[1].z, zz};
}

static void set_terms(wall_radials *wall, const space_body *b, const double *x, body_series *series) {
    double unit = (b->a + b->b) / 2, norms[MAX_DEGREE + 1];
    cplx lower[MAX_DEGREE + 1] = {0};     /* c of the order before */
    cplx first[2] = {0}, second[3] = {0}; /* of those degrees, times the constants of G and the units */
    bool round = b->a == b->b;
    harmonic_term *term = series->terms;
    wall_radials_init(wall, b->a / unit, b->b / unit, series->degree);
    for (int m = 0; m <= series->degree; m++) {
        harmonic_norms(m, series->degree, norms);
        for (int n = m; n <= series->degree; n++, term++) {
            *term = (harmonic_term){.beta = n ? harmonic_beta(n, m) : 0};
            if (!n) continue;
            const double *own = x + harmonic_place(n, m);
            cplx c = CMPLX(own[0], m ? own[1] : 0) * (norms[n] / wall_radial_slope(wall, n, m));
            term->by_w = c * (m * (round ? wall->value[m][n] : 1));
            term->by_A = c * (round ? wall->value[m + 1][n] : 1);
            if (m) term->by_eta = lower[n] * ((n - m + 1) * (round ? wall->value[m - 1][n] : 1));
            lower[n] = c;
            if (n == 1)
                first[m] = c * (unit * unit * unit * (m + 1) / 3); /* far away, G_1^m = (m + 1) / 3r^2 */
            if (n == 2) second[m] = c * (unit * unit * unit * unit * wall->value[m][n]);
        }
    }
    series->dipole = along3(along3(scale3(creal(first[0]), b->axes[2]), creal(first[1]), b->axes[0]),
                            -cimag(first[1]), b->axes[1]);
    if (round) set_quadrupole(second, series->quadrupole);
}

/* A sum of the 2n + 1 harmonics of one degree is at most sqrt(2n + 1) times its root mean square. */
static void set_bounds(const space_body *b, const double *x, body_series *series) {
    double largest = 0, slenderness = fmax(b->a / b->b, b->b / b->a);
    for (int n = series->degree; n > 0; n--) {
        const double *own = x + harmonic_place(n, 0);
        largest = fmax(largest, sqrt((2 * n + 1) * dot(own, own, 2 * (size_t)n + 1)));
        series->bound[n] = slenderness * largest;
    }
}

void body_series_set(const space_body *b, const double *x, body_series *series) {
    wall_radials wall;
    set_terms(&wall, b, x, series);
    set_bounds(b, x, series);
}
