/* By the addition theorems of solid_series.h, an octant's coefficient C_k^l gets
 *
 *     sum C_n^m I_(n+k)^(m+l)(d) from an outer series,   sum conj R_n^m(-d) C_(n+k)^(m+l) from an inner one,
 *
 * apart from powers of the radii, where d goes from that series' centre to the octant's. */
#include "tracer/flow/potential/octant_kernel.h"

#include "tracer/flow/tracks/solid_lanes.h"

#define TABLE_SIZE(degree) (((degree) + 1) * ((degree) + 1))
#define MAX_TABLE TABLE_SIZE(MAX_INNER_DEGREE + MAX_MOVED_DEGREE)

/* A table has the orders from -n to n, for each degree in turn. This is the place of the order 0. */
INLINE int middle(int n) {
    return n * (n + 1);
}

INLINE void set_negative_orders(int n, cvec *row) {
    for (int m = 1; m <= n; m++) row[-m] = m % 2 ? (cvec){-row[m].re, row[m].im} : conjugate(row[m]);
}

/* Of I_n^m(x), times a weight. */
static void set_irregular_table(vec3 x, vec weight, int degree, cvec *table) {
    vec over_r2 = 1 / square3(x);
    table[0] = (cvec){weight * square_root(over_r2), splat(0)};
    for (int n = 1; n <= degree; n++) {
        next_solid_harmonics(n, x, over_r2, table + middle(n - 2), table + middle(n - 1), table + middle(n));
        set_negative_orders(n, table + middle(n));
    }
}

/* Of conj R_n^m(x), times a weight. */
static void set_regular_table(vec3 x, vec weight, int degree, cvec *table) {
    vec r2 = square3(x);
    table[0] = (cvec){weight, splat(0)};
    for (int n = 1; n <= degree; n++) {
        cvec *row = table + middle(n);
        const cvec *before = table + middle(n - 1), *two_before = table + middle(n - 2);
        for (int m = 0; m < n; m++) {
            cvec back = m < n - 1 ? scaled(two_before[m], r2) : spread(0);
            row[m] =
                scaled(minus(scaled(before[m], (2.0 * n - 1) * x.z), back), splat(1.0 / (n * n - m * m)));
        }
        row[n] = product(before[n - 1], (cvec){x.x * (0.5 / n), x.y * (-0.5 / n)});
        set_negative_orders(n, row);
    }
}

/* Of a series' coefficients, times first ratio^n. */
static void set_coefficient_table(const solid_series *s, double first, double ratio, cplx *table) {
    for (int n = 0; n <= s->degree; n++, first *= ratio)
        for (int m = -n; m <= n; m++) table[middle(n) + m] = first * solid_term(s, n, m);
}

/* A sum of complex products is kept in four parts, so that no multiply-add waits for another. */
typedef struct {
    cvec by_real, by_imaginary;
} product_sum;

INLINE void add_term(product_sum *sum, cplx a, cvec b) {
    vec re = splat(creal(a)), im = splat(cimag(a));
    sum->by_real = (cvec){add_product(sum->by_real.re, re, b.re), add_product(sum->by_real.im, re, b.im)};
    sum->by_imaginary =
        (cvec){add_product(sum->by_imaginary.re, im, b.re), add_product(sum->by_imaginary.im, im, b.im)};
}

INLINE void add_to_lanes(octant_series *to, int place, int lane, product_sum sum, double factor) {
    double *real = to->real[place] + lane, *imaginary = to->imaginary[place] + lane;
    store_lanes(real, add_product(load(real), splat(factor), sum.by_real.re - sum.by_imaginary.im));
    store_lanes(imaginary, add_product(load(imaginary), splat(factor), sum.by_real.im + sum.by_imaginary.re));
}

/* To `count` orders from l on. */
INLINE void add_outer_orders(const cplx *from, int degree, const cvec *table, int k, int l, int count,
                             octant_series *to, int lane) {
    product_sum sums[2] = {{spread(0), spread(0)}, {spread(0), spread(0)}};
    for (int n = 1; n <= degree; n++) {
        const cplx *own = from + middle(n);
        const cvec *row = table + middle(n + k) + l;
        for (int m = -n; m <= n; m++) EACH(j, count) add_term(&sums[j], own[m], row[m + j]);
    }
    EACH(j, count) add_to_lanes(to, solid_place(k, l + j), lane, sums[j], 1);
}

static void add_outer(const cplx *from, int degree, const cvec *table, octant_series *to, int lane) {
    for (int k = 1; k <= to->degree; k++) {
        for (int l = 0; l < k; l += 2) add_outer_orders(from, degree, table, k, l, 2, to, lane);
        if (k % 2 == 0) add_outer_orders(from, degree, table, k, k, 1, to, lane);
    }
}

/* `ratio` is the octants' radius over the series'. */
static void add_inner(const cplx *from, int degree, const cvec *table, double ratio, octant_series *to,
                      int lane) {
    double power = 1;
    for (int k = 1; k <= to->degree; k++, power *= ratio)
        for (int l = 0; l <= k; l++) {
            product_sum sum = {spread(0), spread(0)};
            for (int n = 0; n + k <= degree; n++)
                for (int m = -n; m <= n; m++)
                    add_term(&sum, from[middle(n + k) + m + l], table[middle(n) + m]);
            add_to_lanes(to, solid_place(k, l), lane, sum, power);
        }
}

void KERNEL_NAME(add_to_octants)(const solid_series *from, const double weights[OCTANTS], octant_series *to) {
    cplx coefficients[TABLE_SIZE(MAX_INNER_DEGREE)];
    cvec table[MAX_TABLE];
    double ratio = from->is_outer ? from->radius / to->radius : 1;
    set_coefficient_table(from, ratio * ratio, ratio, coefficients);
    for (int i = 0; i < OCTANTS; i += WIDTH) {
        vec3 d = {load(to->centres[0] + i) - from->centre.x, load(to->centres[1] + i) - from->centre.y,
                  load(to->centres[2] + i) - from->centre.z};
        vec weight = load(weights + i);
        mask wanted = (mask)(weight > 0);
        if (!any(wanted)) continue;
        if (from->is_outer) {
            d.x = pick(wanted, d.x, splat(2 * to->radius)); /* an octant may have the series' own centre */
            set_irregular_table(scale_vec3(splat(1 / to->radius), d), weight, from->degree + to->degree,
                                table);
            add_outer(coefficients, from->degree, table, to, i);
        } else {
            set_regular_table(scale_vec3(splat(-1 / from->radius), d), weight, from->degree - 1, table);
            add_inner(coefficients, from->degree, table, to->radius / from->radius, to, i);
        }
    }
}
