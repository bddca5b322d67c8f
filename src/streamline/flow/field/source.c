#include "streamline/flow/field/source.h"

#include "numerics/polygon.h"

void source_finish(source *s, double negligible) {
    while (s->terms > 1 && norm(s->value[s->terms - 1]) < negligible * negligible) s->terms--;
    for (int n = 0; n < s->terms; n++) s->slope[n] = (n + 1) * s->value[n];
}

static cplx from_centre(const source *s, cplx w, cplx rest) {
    return (w - s->centre) + (rest - s->centre_rest);
}

/* As csqrt, up to the sign. */
static cplx either_root(cplx z) {
    double larger = sqrt((sqrt(norm(z)) + fabs(creal(z))) / 2);
    double smaller = larger > 0 ? cimag(z) / (2 * larger) : 0;
    return creal(z) >= 0 ? CMPLX(larger, smaller) : CMPLX(smaller, larger);
}

cplx source_variable(const source *s, cplx w, cplx rest, cplx *root) {
    if (s->kind == SOURCE_PLAIN) return w;
    if (s->kind == SOURCE_LAURENT) return s->shift + s->scale * inverse(from_centre(s, w, rest));
    cplx first = (w - s->ends[0]) + rest, second = (w - s->ends[1]) + rest, d = (first + second) / 2;
    *root = either_root(multiply(first, second));
    if (creal(multiply(*root, conj(d))) < 0) *root = -*root;
    return multiply(s->scale, inverse(d + *root));
}

/* Away from its body, the series' later terms are below rounding. */
static int terms_needed(const source *s, cplx x) {
    double size2 = norm(x);
    int enough = size2 < 0x1p-12 ? 10 : size2 < 0x1p-8 ? 15 : size2 < 0x1p-4 ? 30 : s->terms;
    return enough < s->terms ? enough : s->terms;
}

static cplx value_at(const source *s, cplx x) {
    cplx sum = 0;
    for (int n = terms_needed(s, x) - 1; n >= 0; n--) sum = multiply(sum + s->value[n], x);
    for (int j = 0; j < s->fractions; j++) sum += multiply(s->residue[j], inverse(x - s->at[j]));
    return sum;
}

cplx source_value(const source *s, cplx w, cplx rest) {
    if (s->kind == SOURCE_VORTEX) return s->scale * clog((w - s->ends[0]) / (w - s->ends[1]));
    cplx root;
    return value_at(s, source_variable(s, w, rest, &root));
}

static void add_vortex(const source *s, cplx w, cplx rest, cplx sums[3]) {
    cplx first = inverse((w - s->ends[0]) + rest), second = inverse((w - s->ends[1]) + rest);
    cplx slope = s->scale * (s->ends[0] - s->ends[1]) * first * second;
    sums[0] += source_value(s, w, rest);
    sums[1] += slope;
    sums[2] -= slope * (first + second);
}

void source_add_derivatives(const source *s, cplx w, cplx rest, cplx sums[3]) {
    if (s->kind == SOURCE_VORTEX) {
        add_vortex(s, w, rest, sums);
        return;
    }
    cplx root = 1, x = source_variable(s, w, rest, &root);
    horner_sum h = {0};
    for (int n = s->terms; n >= 0 && s->terms; n--) horner_step(&h, x, n ? s->value[n - 1] : 0);
    for (int j = 0; j < s->fractions; j++) {
        cplx v = inverse(x - s->at[j]), term = multiply(s->residue[j], v);
        h.value += term;
        h.slope -= term = multiply(term, v);
        h.half_second += multiply(term, v);
    }
    cplx dx_dw = 1, d2x_dw2 = 0;
    if (s->kind == SOURCE_SLIT) { /* x' = -x / s, and s' = d / s */
        cplx v = inverse(root), d = w - (s->ends[0] + s->ends[1]) / 2;
        dx_dw = -x * v;
        d2x_dw2 = x * v * v * (1 + d * v);
    } else if (s->kind == SOURCE_LAURENT) {
        cplx v = inverse(from_centre(s, w, rest));
        dx_dw = -s->scale * v * v;
        d2x_dw2 = -2 * dx_dw * v;
    }
    sums[0] += h.value;
    sums[1] += h.slope * dx_dw;
    sums[2] += 2 * h.half_second * dx_dw * dx_dw + h.slope * d2x_dw2;
}

/* Far away x tends to the shift, which is 0 for a slit. */
cplx source_constant(const source *s) {
    return s->kind == SOURCE_LAURENT || s->kind == SOURCE_SLIT ? value_at(s, s->shift) : 0;
}

cplx source_dipole(const source *s) {
    if (s->kind == SOURCE_VORTEX) return s->scale * (s->ends[1] - s->ends[0]);
    bool slit = s->kind == SOURCE_SLIT;
    cplx sum = 0;
    for (int n = s->terms - 1; n >= 0; n--) sum = sum * s->shift + (n + 1) * s->value[n];
    for (int j = 0; j < s->fractions; j++) sum += s->residue[j] * (slit ? -inverse(s->at[j] * s->at[j]) : 1);
    return s->kind == SOURCE_PLAIN ? sum : sum * s->scale / (slit ? 2 : 1);
}

/* A slit's poles lie across its cut. */
bool source_is_singular_within(const source *s, cplx w, double distance) {
    if (s->kind == SOURCE_SLIT) return edge_distance(s->ends[0], s->ends[1], w) < distance;
    for (int j = 0; j < s->fractions; j++)
        if (norm(w - s->at[j]) < distance * distance) return true;
    return false;
}

double source_length(const source *s, cplx w) {
    if (s->kind == SOURCE_VORTEX) return fmin(cabs(w - s->ends[0]), cabs(w - s->ends[1]));
    cplx root = 1, x = source_variable(s, w, 0, &root);
    double in_x = s->terms ? cabs(x) / s->terms : INFINITY;
    for (int j = 0; j < s->fractions; j++) in_x = fmin(in_x, sqrt(norm(x - s->at[j])));
    if (s->kind == SOURCE_PLAIN) return in_x;
    double to_ends = fmin(cabs(w - s->ends[0]), cabs(w - s->ends[1]));
    return fmin(in_x * cabs(root) / cabs(x), to_ends);
}
