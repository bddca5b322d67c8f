/* With row m multiplied by m, the system c - conj(T c) = b is symmetric and positive definite: it is the
 * kinetic energy. LAPACK factors the part that holds the low terms. For a few cylinders that is nearly all
 * of it; for a school it preconditions conjugate gradients, which never store T. */
#include "streamline/flow/circles/series_system.h"

#include "base/parallel.h"
#include "numerics/lapack.h"
#include "streamline/flow/circles/circles.h"
#include "streamline/flow/school/expansion.h"

#include <stdlib.h>
#include <string.h>

#define LOW_TERMS 200 /* in all, or one for each cylinder if that is more */
#define MAX_ITERATIONS 400
#define PRODUCT_BITS 56   /* to which T c is computed: a double and a little more */
#define ENERGY_GOAL 1e-33 /* of the residual, over that of the right side: the square of rounding */

enum { RESIDUAL, DIRECTION, IMAGE, SMOOTHED, SCRATCH, VECTORS };

series_link series_system_link(const series_system *s, int j, int k, double bits) {
    const arrangement *a = s->shape;
    double d = sqrt(norm(arrangement_separation(a, j, k))), from = a->cylinders[k].radius,
           to = a->cylinders[j].radius;
    return (series_link){geometric_terms(from / (d - to), bits, s->first[k + 1] - s->first[k]),
                         geometric_terms(to / (d - from), bits, s->first[j + 1] - s->first[j])};
}

/* r[m] += sum over n of c[n] (radius_k / d)^n (-radius_j / d)^m binomial(n + m - 1, m), d = w_j - w_k.
 * This turns a multipole expansion into a local one, as in Greengard and Rokhlin, "A fast algorithm for
 * particle simulations". The binomials come from Pascal's rule, scaled so that nothing overflows. */
static void translate(const arrangement *a, int j, int k, series_link link, const cplx *c, cplx *r,
                      cplx *row) {
    cplx d = arrangement_separation(a, j, k);
    double distance = sqrt(norm(d)), u = a->cylinders[k].radius / distance,
           x = a->cylinders[j].radius / distance;
    cplx turn = conj(d) / distance, phase = 1, carry = 0;
    for (int n = 0; n < link.from_terms; n++) {
        phase = multiply(phase, turn);
        row[n] = multiply(c[n], phase);
    }
    for (int n = link.from_terms - 1; n >= 0; n--) row[n] = carry = u * (row[n] + carry);
    phase = 1;
    for (int m = 0; m < link.to_terms; m++) {
        carry = 0;
        for (int n = link.from_terms - 1; n >= 0; n--) row[n] = carry = x * row[n] + u * carry;
        phase = multiply(phase, -turn);
        r[m] += multiply(carry, phase);
    }
}

typedef struct {
    const series_system *system;
    const cplx *c;
    cplx *out;
} product_work;

static drift_code apply_rows(void *data, const work_piece *piece, drift_error *error) {
    const product_work *p = data;
    const series_system *s = p->system;
    cplx row[SERIES_MAX_TERMS];
    (void)error;
    for (int j = (int)piece->first; j < (int)piece->end; j++) {
        cplx *r = p->out + s->first[j];
        for (int k = 0; k < s->shape->count; k++)
            if (k != j)
                translate(s->shape, j, k, series_system_link(s, j, k, PRODUCT_BITS), p->c + s->first[k], r,
                          row);
        for (int m = 0; m < s->first[j + 1] - s->first[j]; m++)
            r[m] = (m + 1) * (p->c[s->first[j] + m] - conj(r[m]));
    }
    return DRIFT_OK;
}

/* out = m (c - conj(T c)) */
static drift_code apply(const series_system *s, const cplx *c, cplx *out, drift_error *error) {
    memset(out, 0, (size_t)s->size * sizeof *out);
    double operations = 4.0 * s->size * s->size / s->shape->count; /* for one cylinder, at most */
    return parallel_for(s->watch, (size_t)s->shape->count, parallel_grain(operations), apply_rows,
                        &(product_work){s, c, out}, error);
}

static double *entry(const series_system *s, int row, int column) {
    return s->factor + row + (size_t)column * (size_t)(column + 1) / 2;
}

/* The block of the upper triangle that carries cylinder k's low terms to cylinder j < k. */
static void fill_block(series_system *s, int j, int k) {
    const arrangement *a = s->shape;
    cplx over_d = inverse(arrangement_separation(a, j, k)), power = 1;
    for (int n = 1; n <= s->low_first[k + 1] - s->low_first[k]; n++) {
        power *= a->cylinders[k].radius * over_d;
        cplx t = power;
        for (int m = 1; m <= s->low_first[j + 1] - s->low_first[j]; m++) {
            t *= -a->cylinders[j].radius * over_d * (n + m - 1) / m;
            int row = 2 * (s->low_first[j] + m - 1), column = 2 * (s->low_first[k] + n - 1);
            *entry(s, row, column) = -m * creal(t);
            *entry(s, row, column + 1) = *entry(s, row + 1, column) = m * cimag(t);
            *entry(s, row + 1, column + 1) = m * creal(t);
        }
    }
}

static drift_code factorise(series_system *s, drift_error *error) {
    if (!lapack_is_usable())
        return FAIL(error, DRIFT_ERROR_FAILED, "this LAPACK has 64-bit integers; build with one of 32 bits");
    lapack_int n = {2 * s->low_size, 0}, info = {0, 0};
    for (int k = 0; k < s->shape->count; k++) {
        for (int j = 0; j < k; j++) fill_block(s, j, k);
        for (int m = 1, i = 2 * s->low_first[k]; i < 2 * s->low_first[k + 1]; m++, i += 2)
            *entry(s, i, i) = *entry(s, i + 1, i + 1) = m;
    }
    dpptrf_("U", &n, s->factor, &info, 1);
    return info.value ? FAIL(error, DRIFT_ERROR_FAILED, "the series' equations are singular") : DRIFT_OK;
}

drift_code series_system_init(series_system *s, const arrangement *a, double bits, const watch *w,
                              drift_error *error) {
    *s = (series_system){.shape = a, .watch = w, .first = calloc(2 * ((size_t)a->count + 1), sizeof(int))};
    if (!s->first) return NO_MEMORY(error);
    s->low_first = s->first + a->count + 1;
    int low = a->count < LOW_TERMS ? LOW_TERMS / a->count : 1, neighbour;
    for (int k = 0; k < a->count; k++) {
        int terms =
            a->count > 1 ? geometric_terms(circles_convergence(a, k, &neighbour), bits, SERIES_MAX_TERMS) : 1;
        s->size = s->first[k + 1] = s->first[k] + terms;
        s->low_size = s->low_first[k + 1] = s->low_first[k] + (terms < low ? terms : low);
    }
    s->factor = calloc((size_t)s->low_size * (2 * (size_t)s->low_size + 1) + 1, sizeof *s->factor);
    s->work = calloc(VECTORS * (size_t)s->size + 1, sizeof *s->work);
    return s->factor && s->work ? factorise(s, error) : NO_MEMORY(error);
}

void series_system_clear(series_system *s) {
    free(s->first);
    free(s->factor);
    free(s->work);
}

static void precondition(const series_system *s, const cplx *residual, cplx *out) {
    cplx *low = s->work + (size_t)SCRATCH * (size_t)s->size;
    lapack_int n = {2 * s->low_size, 0}, one = {1, 0}, info;
    for (int k = 0; k < s->shape->count; k++)
        memcpy(low + s->low_first[k], residual + s->first[k],
               (size_t)(s->low_first[k + 1] - s->low_first[k]) * sizeof *low);
    dpptrs_("U", &n, &one, s->factor, (double *)low, &n, &info, 1);
    for (int k = 0; k < s->shape->count; k++)
        for (int m = 0; m < s->first[k + 1] - s->first[k]; m++)
            out[s->first[k] + m] = m < s->low_first[k + 1] - s->low_first[k]
                                       ? low[s->low_first[k] + m]
                                       : residual[s->first[k] + m] / (m + 1);
}

static double dot(const cplx *a, const cplx *b, int size) {
    double sum = 0;
    for (int i = 0; i < size; i++) sum += creal(a[i]) * creal(b[i]) + cimag(a[i]) * cimag(b[i]);
    return sum;
}

/* Preconditioned conjugate gradients: Hestenes and Stiefel, "Methods of conjugate gradients for solving
 * linear systems". */
drift_code series_system_solve(series_system *s, cplx *vector, drift_error *error) {
    size_t size = (size_t)s->size;
    cplx *residual = s->work + RESIDUAL * size, *direction = s->work + DIRECTION * size;
    cplx *image = s->work + IMAGE * size, *smoothed = s->work + SMOOTHED * size;
    for (int k = 0; k < s->shape->count; k++)
        for (int i = s->first[k]; i < s->first[k + 1]; i++) {
            residual[i] = (i - s->first[k] + 1) * vector[i];
            vector[i] = direction[i] = 0;
        }
    double before = 1, goal = 0;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        precondition(s, residual, smoothed);
        double energy = dot(residual, smoothed, s->size);
        if (iteration == 0) goal = ENERGY_GOAL * energy;
        if (energy <= goal) break;
        for (size_t i = 0; i < size; i++) direction[i] = smoothed[i] + energy / before * direction[i];
        TRY(apply(s, direction, image, error));
        double step = energy / dot(direction, image, s->size);
        for (size_t i = 0; i < size; i++) {
            vector[i] += step * direction[i];
            residual[i] -= step * image[i];
        }
        before = energy;
    }
    return DRIFT_OK;
}

static drift_code solve_stream(series_system *s, cplx stream, cplx *c, cplx *dipole, drift_error *error) {
    const drift_cylinder *cylinders = s->shape->cylinders;
    for (int k = 0; k < s->shape->count; k++) c[s->first[k]] = conj(stream) * cylinders[k].radius;
    TRY(series_system_solve(s, c, error));
    for (int k = 0; k < s->shape->count; k++) *dipole += c[s->first[k]] * cylinders[k].radius;
    return DRIFT_OK;
}

drift_code series_system_flow(series_system *s, double_field **result, drift_error *error) {
    const arrangement *a = s->shape;
    double_field *q = *result = double_field_new(a, FORM_SOURCES, a->count, 2 * (size_t)s->size);
    if (!q) return NO_MEMORY(error);
    cplx along_x = 0, along_y = 0, *scratch = q->storage + s->size;
    TRY(solve_stream(s, q->stream, q->storage, &along_x, error));
    TRY(solve_stream(s, -I * q->stream, scratch, &along_y, error));
    facts_from_dipoles(&q->facts, a, along_x, along_y);
    for (int k = 0; k < a->count; k++)
        q->sources[k] = (source){SOURCE_LAURENT,
                                 .scale = a->cylinders[k].radius,
                                 .centre = a->places[k],
                                 .centre_rest = a->place_rests[k],
                                 .terms = s->first[k + 1] - s->first[k],
                                 .value = q->storage + s->first[k],
                                 .slope = scratch + s->first[k]};
    /* Each term is relative to its own circle. So in the laboratory's directions, where the stream adds just
     * y, the distances between the circles add no rounding to a height. */
    double diameters = 0;
    for (int k = 0; k < a->count; k++) diameters += 2 * a->cylinders[k].radius;
    if (a->turn == 1) q->facts.height_terms = fmin(diameters, a->extent);
    return DRIFT_OK;
}
