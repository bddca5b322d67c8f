/* Sums the series of multipoles.h at one moment. Each lane leaves out the degrees that are negligible at its
 * own place, so its result does not depend on the others. */
#include "tracer/flow/tracks/multipole_terms.h"

#include "tracer/flow/tracks/solid_lanes.h"

INLINE cvec term_at(const double *numbers, size_t term) {
    return (cvec){splat(numbers[3 + 2 * term]), splat(numbers[4 + 2 * term])};
}

/* The highest that any lane needs. */
INLINE int degree_needed(const series_layout *b, vec least_r2) {
    int degree = 1;
    while (degree < b->degree && any_below(least_r2, splat(b->reach2[degree + 1]))) degree++;
    return degree;
}

/* Two vectors go together, to hide the latency of Horner's scheme. */
void KERNEL_NAME(circles_velocity)(const snapshot *s, const probes *at, batch_row velocity[3]) {
    for (int i = 0; i < at->count; i += 2 * WIDTH) {
        cvec total[2] = {spread(0), spread(0)};
        for (const series_layout *b = s->bodies; b < s->bodies + s->count; b++) {
            const double *numbers = s->numbers + b->offset;
            double per_radius = b->per_radius;
            cvec t[2], sum[2];
            vec r2[2];
            EACH(g, 2) {
                cvec x = {(load(at->place[0] + i + (ptrdiff_t)g * WIDTH) - numbers[0]) * per_radius,
                          (load(at->place[1] + i + (ptrdiff_t)g * WIDTH) - numbers[1]) * per_radius};
                r2[g] = vnorm(x);
                t[g] = scaled(conjugate(x), 1 / r2[g]);
                sum[g] = spread(0);
            }
            for (int n = degree_needed(b, vmin(r2[0], r2[1])); n > 1; n--) EACH(g, 2)
            sum[g] =
                pick_complex((mask)(r2[g] < b->reach2[n]),
                             add_complex_product(term_at(numbers, (size_t)n - 1), sum[g], t[g]), spread(0));
            EACH(g, 2)
            total[g] = add_complex_product(total[g], add_complex_product(term_at(numbers, 0), sum[g], t[g]),
                                           product(t[g], t[g]));
        }
        EACH(g, 2) store_vec3(velocity, i + g * WIDTH, (vec3){total[g].re, -total[g].im, splat(0)});
    }
}

/* The derivatives of I_n^m by z, x + i y and x - i y are -I^m, -I^(m+1) and I^(m-1), all of degree n + 1. */
INLINE vec3 add_sphere(vec3 u, const series_layout *b, const double *numbers, vec3 x) {
    vec r2 = square3(x), over_r = 1 / square_root(r2), over_r2 = over_r * over_r;
    cvec rows[3][MAX_SPHERE_DEGREE + 2], level = {u.x, u.y};
    rows[0][0] = (cvec){over_r, splat(0)};
    next_solid_harmonics(1, x, over_r2, NULL, rows[0], rows[1]);
    for (int n = 1, top = degree_needed(b, r2); n <= top; n++) {
        cvec *row = rows[(n + 1) % 3];
        if (n > 1) over_r2 = pick((mask)(r2 < b->reach2[n]), over_r2, splat(0));
        next_solid_harmonics(n + 1, x, over_r2, rows[(n + 2) % 3], rows[n % 3], row);
        for (int m = 0; m <= n; m++) {
            cvec M = term_at(numbers, first_term(3, n) + (size_t)m);
            u.z =
                subtract_product(u.z, splat(m ? 2 : 1), subtract_product(M.re * row[m].re, M.im, row[m].im));
            level = minus(level, product(M, row[m + 1]));
            if (m) level = plus(level, conjugate(product(M, row[m - 1])));
        }
    }
    return (vec3){level.re, level.im, u.z};
}

INLINE vec3 from_centre(const probes *at, int i, const double *numbers) {
    return probes_from(at, i, (vector3){numbers[0], numbers[1], numbers[2]});
}

void KERNEL_NAME(spheres_velocity)(const snapshot *s, const probes *at, batch_row velocity[3]) {
    for (int i = 0; i < at->count; i += WIDTH) {
        vec3 u = {splat(0), splat(0), splat(0)};
        for (const series_layout *b = s->bodies; b < s->bodies + s->count; b++) {
            const double *numbers = s->numbers + b->offset;
            u = add_sphere(u, b, numbers, scale_vec3(splat(b->per_radius), from_centre(at, i, numbers)));
        }
        store_vec3(velocity, i, u);
    }
}

/* The length is the least time in which any body could go its distance. The clearance has the same ratio to
 * it as the nearest wall's distance has to its centre's. */
void KERNEL_NAME(balls_surroundings)(const snapshot *s, const probes *at, batch_row clearance,
                                     batch_row length) {
    for (int i = 0; i < at->count; i += WIDTH) {
        vec time2 = splat(1e200), radii2 = time2;
        for (const series_layout *b = s->bodies; b < s->bodies + s->count; b++) {
            vec r2 = square3(from_centre(at, i, s->numbers + b->offset));
            time2 = vmin(r2 * (b->per_speed * b->per_speed), time2);
            radii2 = vmin(r2 * (b->per_radius * b->per_radius), radii2);
        }
        vec time = square_root(time2);
        store_lanes(length + i, time);
        store_lanes(clearance + i, time * (1 - 1 / square_root(radii2)));
    }
}

void KERNEL_NAME(combine_rows)(const double *rows, size_t size, const double *weights, int count,
                               double *sums) {
    for (size_t i = 0; i < size; i += 2 * (size_t)WIDTH) {
        vec sum[2] = {splat(0), splat(0)};
        for (int k = count; k-- > 0;) EACH(g, 2)
        sum[g] =
            add_product(sum[g], splat(weights[k]), load(rows + (size_t)k * size + i + (size_t)g * WIDTH));
        EACH(g, 2) store_lanes(sums + i + (size_t)g * WIDTH, sum[g]);
    }
}
