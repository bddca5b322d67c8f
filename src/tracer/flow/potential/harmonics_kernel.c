/* Sums the series of harmonics.h. Each lane leaves out the degrees that are negligible at its own place.
 * Where another lane needs them it adds zeros, so its result does not depend on the others. */
#include "tracer/flow/potential/harmonics_kernel.h"

#include "tracer/flow/confocal_lanes.h"

#define SERIES_DEGREE 3 /* a sphere's lower degrees have a closed form */

/* The derivatives of F, as a function of A, w and eta, in the form in which the chain rule needs them. */
typedef struct {
    cvec by_w;  /* the sum of m c w^(m-1) G^m p, which is dF/d(Re w) - i dF/d(Im w) */
    vec by_eta; /* dF/d eta */
    vec by_A;   /* the sum of Re(c w^m) G^(m+1) p, which is A/B Re(w by_w) - B dF/dA */
} series_sums;

INLINE cvec add_scaled(cvec sum, cplx coefficient, vec x) {
    return (cvec){add_product(sum.re, splat(creal(coefficient)), x),
                  add_product(sum.im, splat(cimag(coefficient)), x)};
}

INLINE vec add_real_part(vec sum, cvec a, cvec b) {
    return subtract_product(add_product(sum, a.re, b.re), a.im, b.im);
}

/* Adds the terms of order m, whose radial functions of the orders m - 1, m and m + 1 are given. *power goes
 * from w^(m-1) to w^m. */
INLINE void add_order(series_sums *sums, const harmonic_term *terms, int m, int lowest, int top, cvec w,
                      vec eta, cvec *power, const vec *below, const vec *here, const vec *above) {
    cvec by_w = spread(0), by_A = by_w, by_eta = by_w;
    vec p = splat(1), before = splat(0);
#pragma GCC unroll 4
    for (int n = m; n <= top; n++) {
        const harmonic_term *term = &terms[n - m];
        if (n >= lowest) {
            by_A = add_scaled(by_A, term->by_A, above[n] * p);
            if (m) by_w = add_scaled(by_w, term->by_w, here[n] * p);
            if (m) by_eta = add_scaled(by_eta, term->by_eta, below[n] * p);
        }
        vec next = add_product(-term->beta * before, eta, p);
        before = p;
        p = next;
    }
    if (m) {
        sums->by_w = add_complex_product(sums->by_w, *power, by_w);
        sums->by_eta = add_real_part(sums->by_eta, *power, by_eta);
        *power = product(*power, w);
    }
    sums->by_A = add_real_part(sums->by_A, *power, by_A);
}

/* Sets powers[n] to t^(n + 2) from n = `lowest` on, or to 0 in the lanes that neglect that degree. Returns
 * the highest that any lane needs. */
INLINE int choose_degrees(const body_series *series, int lowest, vec t, vec neglect, vec *powers) {
    vec power = t * t;
    EACH(k, lowest) power *= t;
    int n = lowest;
    for (; n <= series->degree; n++, power *= t) {
        mask needed = (mask)(power * series->bound[n] > neglect);
        if (!any(needed)) break;
        powers[n] = power = pick(needed, power, splat(0));
    }
    return n - 1;
}

/* A sphere's degrees from SERIES_DEGREE on, in the direction e from its centre. There A = B = r, and every
 * G_n^m is a constant times t^(n + 1). */
INLINE vec3 sphere_series(const body_series *series, vec3 e, const vec *powers, int top) {
    series_sums sums = {spread(0), splat(0), splat(0)};
    cvec w = {e.x, e.y}, power = spread(1);
    const harmonic_term *terms = series->terms;
    EACH(m, SERIES_DEGREE) {
        add_order(&sums, terms, m, SERIES_DEGREE, top, w, e.z, &power, powers, powers, powers);
        terms += series->degree + 1 - m;
    }
#pragma GCC unroll 2
    for (int m = SERIES_DEGREE; m <= top; terms += series->degree + 1 - m++)
        add_order(&sums, terms, m, 0, top, w, e.z, &power, powers, powers, powers);
    vec inwards = add_product(sums.by_A, sums.by_eta, e.z);
    return (vec3){subtract_product(sums.by_w.re, inwards, e.x), subtract_product(-sums.by_w.im, inwards, e.y),
                  subtract_product(sums.by_eta, inwards, e.z)};
}

/* The first two degrees are the gradient of mu . r / r^3 + r . H r / 2r^5. */
INLINE vec3 add_first_degrees(vec3 u, const body_series *series, vec3 r, vec over_r) {
    vec over_r2 = over_r * over_r, over_r3 = over_r * over_r2, over_r5 = over_r2 * over_r3;
    vec3 Hr = {component(r, series->quadrupole[0]), component(r, series->quadrupole[1]),
               component(r, series->quadrupole[2])};
    vec rHr = add_product(add_product(r.x * Hr.x, r.y, Hr.y), r.z, Hr.z);
    vec radial = add_product(3 * component(r, series->dipole), 2.5 * over_r2, rHr);
    u = add_along(u, over_r3, series->dipole);
    return (vec3){add_product(u.x, over_r5, subtract_product(Hr.x, radial, r.x)),
                  add_product(u.y, over_r5, subtract_product(Hr.y, radial, r.y)),
                  add_product(u.z, over_r5, subtract_product(Hr.z, radial, r.z))};
}

INLINE vec3 add_sphere(vec3 u, const space_body *b, const body_series *series, vec3 r, vec over_r,
                       vec neglect) {
    vec powers[MAX_DEGREE + 1];
    u = add_first_degrees(u, series, r, over_r);
    int top = choose_degrees(series, SERIES_DEGREE, b->a * over_r, neglect * over_r, powers);
    if (top < SERIES_DEGREE) return u;
    /* Most spheres of a cloud need only these degrees, for which the compiler then unrolls the sums. */
    vec3 e = {r.x * over_r, r.y * over_r, r.z * over_r};
    vec3 more = top == 3   ? sphere_series(series, e, powers, 3)
                : top == 4 ? sphere_series(series, e, powers, 4)
                           : sphere_series(series, e, powers, top);
    return (vec3){u.x + more.x, u.y + more.y, u.z + more.z};
}

static series_sums spheroid_series(const body_series *series, confocal s, double c2, cvec w, vec eta, vec t,
                                   vec neglect) {
    vec orders[3][MAX_DEGREE + 1], degree = splat(1), A_over_B = s.A / s.B;
    int top = choose_degrees(series, 2, t, neglect, orders[2]);
    for (int n = 2; n <= top; n++) degree = pick((mask)(orders[2][n] > 0), splat(n), degree);
    radial_first_orders(s, c2, degree, top, orders[0], orders[1]);
    series_sums sums = {spread(0), splat(0), splat(0)};
    cvec power = spread(1);
    const harmonic_term *terms = series->terms;
    add_order(&sums, terms, 0, 1, top, w, eta, &power, orders[0], orders[0], orders[1]);
    for (int m = 1; m <= top; m++) {
        vec *below = orders[(m - 1) % 3], *here = orders[m % 3], *above = orders[(m + 1) % 3];
        radial_next_order(A_over_B, m, top, below, here, above);
        add_order(&sums, terms += series->degree + 2 - m, m, 0, top, w, eta, &power, below, here, above);
    }
    return sums;
}

/* With N = (w / B, eta / A), which is normal to the confocal spheroid, the chain rule gives
 *
 *     grad F = (conj(by_w) / B, by_eta / A) - (by_A / B + by_eta eta / A) N / (A |N|^2). */
static vec3 add_spheroid(vec3 u, const space_body *b, const body_series *series, vec3 r, vec neglect) {
    double per_unit = 2 / (b->a + b->b), c2 = 2 * (b->a - b->b) * per_unit;
    vec3 local = {per_unit * component(r, b->axes[0]), per_unit * component(r, b->axes[1]),
                  per_unit * component(r, b->axes[2])};
    confocal s = confocal_through(local, c2);
    vec over_A = 1 / s.A, over_B = 1 / s.B, eta = local.z * over_A;
    cvec w = {local.x * over_B, local.y * over_B};
    vec t = vmax(2 / (s.A + s.B), b->b * per_unit * over_B);
    series_sums sums = spheroid_series(series, s, c2, w, eta, t, neglect * per_unit * t);
    vec3 normal = {w.re * over_B, w.im * over_B, eta * over_A};
    vec inwards = add_product(sums.by_A * over_B, sums.by_eta, normal.z) * over_A / square3(normal);
    u = add_along(u, subtract_product(sums.by_w.re * over_B, inwards, normal.x), b->axes[0]);
    u = add_along(u, subtract_product(-sums.by_w.im * over_B, inwards, normal.y), b->axes[1]);
    return add_along(u, subtract_product(sums.by_eta * over_A, inwards, normal.z), b->axes[2]);
}

void KERNEL_NAME(harmonics_velocity)(const tracer_field *field, const probes *at, batch_row velocity[3]) {
    const solved_field *f = (const solved_field *)field;
    const body_series *series = field->data;
    for (int i = 0; i < at->count; i += WIDTH) {
        vec3 u = {splat(0), splat(0), splat(0)};
        vec neglect = load(at->neglect + i);
        /* The divider finds the next body's 1 / r while this one's products are made. */
        vec next = 1 / square_root(square3(probes_from(at, i, f->bodies->centre)));
        for (size_t k = 0; k < f->count; k++) {
            const space_body *b = &f->bodies[k];
            vec3 r = probes_from(at, i, b->centre);
            vec over_r = next;
            if (k + 1 < f->count) next = 1 / square_root(square3(probes_from(at, i, b[1].centre)));
            u = b->a == b->b ? add_sphere(u, b, &series[k], r, over_r, neglect)
                             : add_spheroid(u, b, &series[k], r, neglect);
        }
        store_vec3(velocity, i, u);
    }
}
