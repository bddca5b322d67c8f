/* The product over the Schottky group: eq:SK, from chapter 12 of Baker, "Abelian Functions". For a map of
 * determinant 1, a factor is 1 - (zeta - gamma)^2 / (Q(zeta) Q(gamma)), with Q(x) = a x + b - x (c x + d). A
 * map and its inverse give the same factor, so all words count half. */
#include "streamline/flow/circles/prime_domain.h"

#define MAX_WORDS 4000000
#define LONGEST_WORD 400

/* A walk through the words of the Schottky group, which goes no further from a factor within `negligible`
 * of 1. */
typedef struct {
    const prime_domain *domain;
    moebius generators[2 * DRIFT_PRIME_MAX_HOLES];
    cplx zeta, gamma;
    double negligible, left_out;
    long words;
} walk;

static cplx quadratic(moebius m, cplx x) {
    return m.a * x + m.b - x * (m.c * x + m.d);
}

/* The logs of the factors of all words that extend this one. */
static cplx descend(walk *w, moebius word, int last, int length) {
    cplx sum = 0, distance = w->zeta - w->gamma;
    for (int c = 0; c < w->domain->circles; c++) {
        if (length && c == prime_partner(w->domain, last)) continue;
        moebius next = moebius_after(w->generators[c], word);
        cplx x = -distance * distance * inverse(quadratic(next, w->zeta) * quadratic(next, w->gamma));
        double size = sqrt(norm(x));
        sum += size < 1e-4 ? x * (1 - x * (0.5 - x / 3)) : clog(1 + x); /* log(1 + x) */
        if (++w->words < MAX_WORDS && length < LONGEST_WORD && (size > w->negligible || length < 2))
            sum += descend(w, next, c, length + 1);
        else
            w->left_out += size;
    }
    return sum;
}

cplx prime_product(const prime_domain *p, cplx zeta, cplx gamma, double *accuracy) {
    walk w = {.domain = p, .zeta = zeta, .gamma = gamma, .negligible = 1e-6};
    for (int c = 0; c < p->circles; c++) {
        moebius m = moebius_after(moebius_from_inside(p->local[c]), p->local[prime_partner(p, c)]);
        cplx root = csqrt(m.a * m.d - m.b * m.c);
        w.generators[c] = (moebius){m.a / root, m.b / root, m.c / root, m.d / root};
    }
    /* The walk is repeated with ever more words, until what it leaves out is rounding or it grows too long.
     */
    cplx best = 0;
    *accuracy = INFINITY;
    while (*accuracy > 1e-15 && w.negligible > 1e-30) {
        w.words = 0;
        w.left_out = 0;
        cplx sum = descend(&w, (moebius){1, 0, 0, 1}, 0, 0) / 2;
        if (w.words >= MAX_WORDS && isfinite(*accuracy)) break;
        *accuracy = w.left_out;
        best = sum;
        w.negligible /= 30;
    }
    *accuracy += 2e-15 * (1 + cabs(best));
    return best;
}
