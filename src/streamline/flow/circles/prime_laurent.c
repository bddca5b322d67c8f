/* The Fourier-Laurent method. Let F(x) be the sum of log((x - theta zeta) / (x - theta gamma)) over all maps
 * but the identity. Then log(omega / (zeta - gamma)) = (F(gamma) - F(zeta)) / 2. F is unchanged by the group,
 * so its Laurent coefficients about a circle are the Fourier coefficients of the rest of it on the partner.
 */
#include "streamline/flow/circles/prime_domain.h"

#include <stdlib.h>
#include <string.h>

#define MAX_SWEEPS 2000 /* of Gauss and Seidel's iteration */
/* It ends when a sweep changes no coefficient by this part of the largest, or stalls at rounding. */
#define CONVERGED 1e-17
#define STALLED 1e-14

/* t of circle `from` as a function of 1 / t of the partner of circle `to`, with d = 1. */
static moebius link(const prime_domain *p, int to, int from) {
    moebius m = moebius_after(p->local[from], moebius_from_inside(p->local[prime_partner(p, to)]));
    return (moebius){m.a / m.d, m.b / m.d, m.c / m.d, 1};
}

/* The largest size of m on the unit disc. */
static double reach(moebius m) {
    return (cabs(m.b - m.a * conj(m.c)) + cabs(m.a - m.b * m.c)) / (1 - norm(m.c));
}

static int terms_for(double ratio, int max) {
    double terms = 2 + log(1e-16) / log(ratio);
    return terms > 0 && terms < max ? (int)terms : max;
}

void prime_domain_init(prime_domain *p, const drift_cylinder *holes, int count, double ratio) {
    *p = (prime_domain){.circles = 2 * count, .ratio = fmax(ratio, 1e-3)};
    for (int j = 0; j < count; j++) {
        cplx delta = CMPLX(holes[j].x, holes[j].y);
        p->local[j] = (moebius){0, holes[j].radius, 1, -delta};
        p->local[j + count] = (moebius){holes[j].radius, 0, -conj(delta), 1};
    }
    for (int to = 0; to < p->circles; to++)
        for (int from = 0; from < p->circles; from++)
            if (from != prime_partner(p, to)) p->ratio = fmax(p->ratio, reach(link(p, to, from)));
    p->terms = terms_for(p->ratio, PRIME_MAX_TERMS);
}

/* out += the series in s of sum (first[n] + rest[n]) m(s)^(n+1), less its constant: Horner's rule on series.
 */
static void compose(int length, moebius m, const cplx *first, const cplx *rest, cplx *out) {
    cplx sum[PRIME_MAX_TERMS + 1] = {0};
    for (int n = terms_for(reach(m), length) - 1; n >= 0; n--) {
        cplx old = 0, new = 0;
        sum[0] += first[n] + rest[n];
        for (int k = 0; k <= length; k++) {
            new = multiply(m.b, sum[k]) + multiply(m.a, old) - multiply(m.c, new);
            old = sum[k];
            sum[k] = new;
        }
    }
    for (int k = 0; k < length; k++) out[k] += sum[k + 1];
}

drift_code prime_sum_group(const prime_domain *p, const cplx *first, cplx *rest, const watch *w,
                           double *change, drift_error *error) {
    size_t terms = (size_t)p->terms;
    double scale = 0;
    for (size_t i = 0; i < terms * (size_t)p->circles; i++) scale = fmax(scale, cabs(first[i]));
    *change = INFINITY;
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
        double before = *change;
        *change = 0;
        for (int to = 0; to < p->circles; to++) {
            if (watch_stop(w)) return STOPPED(error);
            cplx fresh[PRIME_MAX_TERMS] = {0}, *own = rest + terms * (size_t)to;
            for (int from = 0; from < p->circles; from++)
                if (from != prime_partner(p, to))
                    compose(p->terms, link(p, to, from), first + terms * (size_t)from,
                            rest + terms * (size_t)from, fresh);
            for (size_t n = 0; n < terms; n++) *change = fmax(*change, sqrt(norm(fresh[n] - own[n])));
            memcpy(own, fresh, terms * sizeof *own);
        }
        if (*change <= CONVERGED * scale || (*change >= before && *change < STALLED * scale)) break;
    }
    return DRIFT_OK;
}

/* A generator's term is log(1 - t_c(x) t_partner(gamma)), but for constants. */
void prime_add_dipole(const prime_domain *p, cplx gamma, bool reciprocal, cplx strength, cplx *first) {
    for (int c = 0; c < p->circles; c++) {
        moebius m = p->local[prime_partner(p, c)];
        if (reciprocal) m = (moebius){m.b, m.a, m.d, m.c};
        cplx below = m.c * gamma + m.d, term = -strength * (m.a * m.d - m.b * m.c) / (below * below);
        for (int n = 0; n < p->terms; n++) {
            first[c * p->terms + n] += term;
            term *= moebius_at(m, gamma);
        }
    }
}

/* F(x), or its derivative in gamma with the sign changed. The generators' terms are in closed form. */
static cplx sum_at(const prime_domain *p, const cplx *rest, cplx zeta, cplx gamma, bool derivative, cplx x) {
    cplx sum = 0;
    for (int c = 0; c < p->circles; c++) {
        moebius m = p->local[prime_partner(p, c)];
        cplx t = moebius_at(p->local[c], x), series = 0, below = m.c * gamma + m.d;
        cplx at_gamma = 1 - t * moebius_at(m, gamma);
        for (int n = p->terms - 1; n >= 0; n--) series = (series + rest[c * p->terms + n]) * t;
        sum += series + (derivative ? -t * (m.a * m.d - m.b * m.c) / (below * below * at_gamma)
                                    : clog(1 - t * moebius_at(m, zeta)) - clog(at_gamma));
    }
    return sum;
}

drift_code prime_laurent(const prime_domain *p, cplx zeta, cplx gamma, bool derivative, cplx *result,
                         double *accuracy, drift_error *error) {
    size_t size = (size_t)p->terms * (size_t)p->circles;
    cplx *first = calloc(2 * size + 1, sizeof *first), *rest = first ? first + size : NULL;
    if (!first) return NO_MEMORY(error);
    if (derivative) prime_add_dipole(p, gamma, false, 1, first);
    for (int c = 0; c < p->circles && !derivative; c++) {
        moebius m = p->local[prime_partner(p, c)];
        cplx from_zeta = 1, from_gamma = 1;
        for (int n = 0; n < p->terms; n++) {
            from_zeta *= moebius_at(m, zeta);
            from_gamma *= moebius_at(m, gamma);
            first[c * p->terms + n] = (from_gamma - from_zeta) / (n + 1);
        }
    }
    drift_code code = prime_sum_group(p, first, rest, NULL, accuracy, error);
    cplx change =
        sum_at(p, rest, zeta, gamma, derivative, zeta) - sum_at(p, rest, zeta, gamma, derivative, gamma);
    *result = derivative ? change : -change / 2;
    /* What the sweeps and the series leave out, each summed geometrically, and rounding. */
    *accuracy = (10 * *accuracy + pow(p->ratio, p->terms)) / (1 - p->ratio) + 2e-15 * (1 + cabs(*result));
    free(first);
    return code;
}
