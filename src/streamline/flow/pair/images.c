/* The pair's field in double precision, from its images: the circle theorem (Milne-Thomson, "Theoretical
 * Hydrodynamics"), applied to each cylinder in turn, again and again. With sigma_n = 1 / sinh^2(nb) and c_n
 * equal to conj(A) for odd n and -A for even n,
 *
 *     W_lab = 2 w y sum c_n sigma_n / (1 - sigma_n y),   y = s^2 / (w^2 - s^2).
 *
 * Over a common denominator, which is a theta function, the coefficients fall like exp(-b k^2) where the
 * images fall like exp(-2bn), and an evaluation needs two divisions in all. */
#include "streamline/flow/pair/fields.h"

#define NEGLIGIBLE 1e-16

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

double_field *images_field(const pair *p, const arrangement *a) {
    double b = p->b, largest_y = (1 + p->r / 2) / 2; /* cosh^2(b/2), in the gap */
    int top = 4 + 2 * (int)sqrt(12 / b);             /* a degree at which exp(-b k^2) is far below rounding */
    double_field *q = double_field_new(a, FORM_RATIONAL, 0, 4 * (size_t)top + 5);
    if (!q) return NULL;
    q->s2 = p->s * p->s;
    cplx *d = q->d = q->storage, *n = q->n = d + top + 1, *m = q->m = n + top + 1;
    d[0] = 1;
    for (int image = 2 + (int)(-log(NEGLIGIBLE) / (2 * b)); image > 0; image--) {
        double size = image > 1 ? sinh(image * b) : p->s, sigma = 1 / (size * size);
        cplx strength = 2 * sigma * (image % 2 ? conj(q->stream) : -q->stream);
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
    images_find_stagnation_points(q, p);
    return q;
}
