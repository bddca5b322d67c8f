/* The pair's field in double precision, from its images. With sigma_n = 1 / sinh^2(nb) and c_n equal to
 * conj(A) for odd n and -A for even n,
 *
 *     W_lab = 2 w y sum c_n sigma_n / (1 - sigma_n y),   y = s^2 / (w^2 - s^2).
 *
 * Over a common denominator, which is a theta function, the coefficients fall like exp(-b k^2) where the
 * images fall like exp(-2bn), and an evaluation needs two divisions in all. */
#include "flow/pair.h"
#include "flow/quick.h"

#define RATIONAL_ABOVE 0.3 /* in b; below, the coefficients of M cancel */
#define NEGLIGIBLE 1e-16

static int image_count(double b) {
    return 2 + (int)(-log(NEGLIGIBLE) / (2 * b));
}

static cplx image_direction(const quick *q, int n) {
    return n % 2 ? conj(q->stream) : -q->stream;
}

/* The degree beyond which terms do not count anywhere in the fluid. */
static int trim(const cplx *p, int degree, double largest_y) {
    int kept = 2;
    double power = 1, largest = 0;
    for (int k = 0; k <= degree; k++, power *= largest_y) {
        double size = (fabs(creal(p[k])) + fabs(cimag(p[k]))) * power;
        largest = fmax(largest, size);
        if (size > NEGLIGIBLE * largest && k > kept) kept = k;
    }
    return kept + kept % 2; /* the kernel takes two at a time */
}

static quick *rational(const arrangement *a) {
    double b = a->pair.b, largest_y = (1 + a->pair.r / 2) / 2; /* cosh^2(b/2), in the gap */
    int top = 4 + 2 * (int)sqrt(12 / b);
    quick *q = quick_new(a, QUICK_RATIONAL, 0, 4 * (size_t)top + 5);
    if (!q) return NULL;
    q->s2 = a->pair.s * a->pair.s;
    cplx *d = q->d = q->storage, *n = q->n = d + top + 1, *m = q->m = n + top + 1;
    d[0] = 1;
    for (int image = image_count(b); image > 0; image--) {
        double size = image > 1 ? sinh(image * b) : a->pair.s, sigma = 1 / (size * size);
        cplx strength = 2 * sigma * image_direction(q, image);
        for (int k = top; k > 0; k--) {
            n[k] += strength * creal(d[k]) - sigma * n[k - 1];
            d[k] -= sigma * d[k - 1];
        }
        n[0] += strength;
    }
    /* w dy/dw = -2y (1 + y), so M = N D - 2 (1 + y) ((yN)' D - y N D'). */
    for (int j = 0; j <= top; j++)
        for (int k = 0; k <= top; k++) {
            cplx product = n[j] * creal(d[k]);
            m[j + k] += (2 * (k - j) - 1) * product;
            m[j + k + 1] += 2 * (k - j - 1) * product;
        }
    q->degree_d = trim(d, top, largest_y);
    q->degree_n = trim(n, top, largest_y);
    q->degree_m = trim(m, 2 * top + 1, largest_y);
    return q;
}

static quick *dipoles(const arrangement *a) {
    int count = image_count(a->pair.b);
    quick *q = quick_new(a, QUICK_POLES, 2 * count, 2 * (size_t)count);
    if (!q) return NULL;
    cplx *next = q->storage;
    pole *p = q->poles;
    for (int n = count; n > 0; n--, next += 2) { /* the smallest first */
        double ratio = a->pair.s / sinh(n * a->pair.b), at = a->pair.s / tanh(n * a->pair.b);
        next[0] = ratio * ratio * image_direction(q, n);
        next[1] = -next[0];
        *p++ = (pole){at, 1, 0, 1, next, next + 1};
        *p++ = (pole){-at, 1, 0, 1, next, next + 1};
    }
    return q;
}

quick *quick_pair(const arrangement *a) {
    quick *q = a->pair.b > RATIONAL_ABOVE ? rational(a) : dipoles(a);
    if (!q) return NULL;
    q->walls[1] = a->pair.s * a->pair.sine;
    q->walls[0] = -q->walls[1];
    q->facts = pair_facts(&a->pair);
    return q;
}
