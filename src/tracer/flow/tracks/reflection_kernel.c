/* One body's answer to another's field. multipoles.h has the series. */
#include "tracer/flow/tracks/multipole_terms.h"

#include "tracer/flow/tracks/solid_lanes.h"

INLINE cvec load_term(const term_lanes *t, int i) {
    return (cvec){load(t->re + i), load(t->im + i)};
}

INLINE void store_term(term_lanes *t, int i, cvec value) {
    store_lanes(t->re + i, value.re);
    store_lanes(t->im + i, value.im);
}

INLINE vec apart(const reflecting_body *source, const reflecting_body *target, int axis, int i) {
    return load(target->centre[axis] + i) - load(source->centre[axis] + i);
}

/* Part by part, since the compiler would copy a whole cvec through memory. */
INLINE void set_parts(cvec *to, cvec value) {
    to->re = value.re;
    to->im = value.im;
}

INLINE cvec add_to_tail(cvec sum, cvec *tail) {
    sum = (cvec){sum.re + tail->re, sum.im + tail->im};
    set_parts(tail, sum);
    return sum;
}

/* c - conj(a b) */
INLINE cvec subtract_conjugate_product(cvec c, cvec a, cvec b) {
    return (cvec){add_product(subtract_product(c.re, a.re, b.re), a.im, b.im),
                  add_product(add_product(c.im, a.re, b.im), a.im, b.re)};
}

/* With D from the source's centre to the target's, p = a_source / D and q = -a_target / D, the source's
 * u - i v at zeta, in the target's radii, is the sum over l >= 0 of
 *
 *     B_l zeta^l,   B_l = q^l sum over n of binomial(n + l, l) M_n p^(n + 1).
 *
 * The circle theorem answers with M_(l + 1) = -conj(B_l). The binomials come from summing the tails l + 1
 * times. */
void KERNEL_NAME(reflect_circle)(const reflecting_body *source, int source_degree, reflecting_body *target,
                                 int target_degree, term_lanes *work) {
    term_lanes *answer = target->news;
    (void)work;
    for (int i = 0; i < BATCH; i += 2 * WIDTH) { /* two vectors together hide the latency of the sums */
        cvec p[2], q[2], power[2], whole[2], tails[MAX_CIRCLE_DEGREE][2];
        EACH(g, 2) {
            cvec over_D = over(
                1, (cvec){apart(source, target, 0, i + g * WIDTH), apart(source, target, 1, i + g * WIDTH)});
            power[g] = p[g] = scaled(over_D, splat(source->radius));
            q[g] = scaled(over_D, splat(-target->radius));
        }
        for (int n = 0; n < source_degree; n++) EACH(g, 2) {
                power[g] = product(power[g], p[g]);
                set_parts(&tails[n][g], product(load_term(&source->news[n], i + g * WIDTH), power[g]));
            }
        EACH(g, 2) {
            power[g] = spread(1);
            whole[g] = spread(0); /* the tail from n = 0, which has no term of its own */
        }
        for (int l = 0; l < target_degree; l++) {
            cvec first = spread(0), second = spread(0);
            for (int n = source_degree; n-- > 0;) {
                first = add_to_tail(first, &tails[n][0]);
                second = add_to_tail(second, &tails[n][1]);
            }
            EACH(g, 2) {
                whole[g] = plus(whole[g], g ? second : first);
                store_term(
                    &answer[l], i + g * WIDTH,
                    subtract_conjugate_product(load_term(&answer[l], i + g * WIDTH), whole[g], power[g]));
                power[g] = product(power[g], q[g]);
            }
        }
    }
}

/* The term of a series, or the harmonic, of any order m. */
INLINE cvec any_order(const term_lanes *terms, int n, int m, int i) {
    cvec value = load_term(&terms[first_term(3, n) + (size_t)(m < 0 ? -m : m)], i);
    return m >= 0 ? value : m % 2 ? (cvec){-value.re, value.im} : conjugate(value);
}

static void fill_harmonics(vec3 e, int top, term_lanes *table, int i) {
    cvec rows[3][2 * MAX_SPHERE_DEGREE + 1];
    rows[0][0] = spread(1);
    for (int n = 1; n <= top; n++) {
        next_solid_harmonics(n, e, splat(1), rows[(n + 1) % 3], rows[(n + 2) % 3], rows[n % 3]);
        for (int m = 0; m <= n; m++) store_term(&table[first_term(3, n) + (size_t)m], i, rows[n % 3][m]);
    }
}

/* With p and q the two radii over the distance, and e the direction from the source to the target,
 *
 *     L_j^k = q^(j - 1) sum over n and m of M_n^m p^(n + 2) I_(n + j)^(m + k)(e)
 *
 * are the coefficients of the source's potential about the target, and the sphere theorem answers with
 *
 *     M_j^k = (-1)^j j / (j + 1) conj(L_j^k) / ((j + k)! (j - k)!). */
void KERNEL_NAME(reflect_sphere)(const reflecting_body *source, int source_degree, reflecting_body *target,
                                 int target_degree, term_lanes *work) {
    for (int i = 0; i < BATCH; i += WIDTH) {
        vec3 D = {apart(source, target, 0, i), apart(source, target, 1, i), apart(source, target, 2, i)};
        vec over_D = 1 / square_root(square3(D)), p = source->radius * over_D, target_power = splat(1);
        fill_harmonics((vec3){D.x * over_D, D.y * over_D, D.z * over_D}, source_degree + target_degree, work,
                       i);
        double factorial = 1;
        for (int j = 1; j <= target_degree; j++, target_power *= target->radius * over_D) {
            factorial *= j;
            double factor = (j % 2 ? -j : j) / ((j + 1) * factorial * factorial);
            for (int k = 0; k <= j; factor *= (double)(j - k) / (j + k + 1), k++) {
                cvec L = spread(0);
                for (int n = source_degree; n > 0; n--) { /* Horner's scheme in p */
                    L = scaled(L, p);
                    for (int m = -n; m <= n; m++)
                        L = add_complex_product(L, any_order(source->news, n, m, i),
                                                any_order(work, n + j, m + k, i));
                }
                term_lanes *news = &target->news[first_term(3, j) + (size_t)k];
                store_term(news, i,
                           plus(load_term(news, i), scaled(conjugate(L), factor * target_power * p * p * p)));
            }
        }
    }
}
