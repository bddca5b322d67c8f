/* On the wall of body k the height, -Im W, must be a constant:
 *
 *     y - Im W_lab = h_k,   or for a motion along y,   -x - Im W_lab = h_k.
 *
 * W_lab is the sum of all bodies' sources. Each body's coefficients and h_k are fitted to its own wall by
 * least squares, given the values g that the other bodies add there. Let T map values on the walls to what
 * the other bodies add once they are fitted to those values. Then
 *
 *     g = T (y - g),   that is,   g + T g = T y,
 *
 * which GMRES solves. So each body's matrix is factorised alone, and none is formed for the whole. */
#include "streamline/flow/shapes/wall_system.h"

#include "numerics/gmres.h"

#include <stdlib.h>
#include <string.h>

#define PIN_WEIGHT 1e3 /* of a pinned point's row in the least squares */

/* ---- One body */

/* Fills the source's columns in the row of the point w, from *entry on, and advances *entry past them. The
 * matrix is stored by columns. The unknowns are Re c and Im c for each term, and
 *
 *     Im(c term) = Re c Im(term) + Im c Re(term). */
static void fill_columns(const source *s, cplx w, size_t rows, double **entry) {
    cplx root, x = source_variable(s, w, 0, &root), power = 1;
    for (int j = 0; j < s->terms + s->fractions; j++, *entry += 2 * rows) {
        cplx term;
        if (j < s->terms) {
            term = power = multiply(power, x);
        } else {
            cplx at = s->at[j - s->terms];
            term = inverse(x - at);
            if (s->kind == SOURCE_SLIT) term += inverse(at); /* to vanish far away, where x = 0 */
        }
        (*entry)[0] = cimag(term);
        (*entry)[rows] = creal(term);
    }
}

drift_code body_fit_factor(body_fit *p, double ridge, const watch *w, drift_error *error) {
    const basis *b = &p->basis;
    size_t rows = b->fitted.count, columns = 2 * b->size + 1;
    least_squares_clear(&p->system);
    if (!least_squares_init(&p->system, rows, columns)) return NO_MEMORY(error);
    for (size_t i = 0; i < rows; i++) {
        const wall_point *point = &b->fitted.points[i];
        double *entry = p->system.matrix + i;
        for (int k = 0; k < b->source_count; k++) fill_columns(&b->sources[k], point->w, rows, &entry);
        *entry = 1; /* for h_k */
        for (size_t j = 0; point->pinned && j < columns; j++) p->system.matrix[j * rows + i] *= PIN_WEIGHT;
    }
    p->operations += 2.0 * (double)(rows * columns * columns); /* of Householder's QR */
    return least_squares_factor(&p->system, ridge, w, error);
}

/* ---- All bodies */

/* Im W_lab of all bodies except one, which may be NULL. */
static double lab_stream_function(const wall_system *s, const body_fit *except, cplx w) {
    double sum = 0;
    for (const body_fit *p = s->bodies; p < s->bodies + s->count; p++) {
        if (p == except) continue;
        cplx own = -p->constant;
        for (int k = 0; k < p->basis.source_count; k++) own += source_value(&p->basis.sources[k], w, 0);
        sum += cimag(own);
    }
    return sum;
}

/* The height that the stream alone would give. */
static double stream_height(body_motion motion, cplx w) {
    return motion == ALONG_X ? cimag(w) : -creal(w);
}

/* Fits each body to its own stretch of s->values, which is overwritten. */
static void fit_to_values(wall_system *s) {
    for (body_fit *p = s->bodies; p < s->bodies + s->count; p++) {
        for (size_t i = 0; i < p->basis.fitted.count; i++)
            if (p->basis.fitted.points[i].pinned) s->values[p->first + i] *= PIN_WEIGHT;
        least_squares_solve(&p->system, s->values + p->first, (double *)p->basis.coefficients);
        p->constant = 0;
        for (int k = 0; k < p->basis.source_count; k++) p->constant += source_constant(&p->basis.sources[k]);
    }
}

/* Sets g, the other bodies' Im W_lab at each fitted point, from the present coefficients. Once the watch says
 * to stop, g no longer matters. */
static void sample_others(const wall_system *s, double *g) {
    for (const body_fit *p = s->bodies; p < s->bodies + s->count; p++) {
        bool stopped = watch_stop(s->watch);
        for (size_t i = 0; i < p->basis.fitted.count; i++)
            *g++ = stopped ? 0 : lab_stream_function(s, p, p->basis.fitted.points[i].w);
    }
}

/* product = g + T g */
static void apply_system(void *data, const double *g, double *product) {
    wall_system *s = data;
    memcpy(s->values, g, s->points * sizeof *g);
    fit_to_values(s);
    sample_others(s, product);
    for (size_t i = 0; i < s->points; i++) product[i] += g[i];
}

/* Fits each body to y - g. */
static void fit_to_walls(wall_system *s, body_motion motion, const double *g) {
    for (const body_fit *p = s->bodies; p < s->bodies + s->count; p++)
        for (size_t i = 0; i < p->basis.fitted.count; i++)
            s->values[p->first + i] = stream_height(motion, p->basis.fitted.points[i].w) - g[p->first + i];
    fit_to_values(s);
}

drift_code wall_system_solve(wall_system *s, body_motion motion, double tolerance, drift_error *error) {
    s->points = 0;
    for (body_fit *p = s->bodies; p < s->bodies + s->count; p++) {
        p->first = s->points;
        s->points += p->basis.fitted.count;
    }
    if (!(s->values = calloc(2 * s->points + 1, sizeof *s->values))) return NO_MEMORY(error);
    double *g = s->values + s->points;
    drift_code code = DRIFT_OK;
    fit_to_walls(s, motion, g); /* with g = 0, which is the solution for a lone body */
    if (s->count > 1) {
        sample_others(s, g); /* the right side T y, which GMRES replaces by the solution */
        code = gmres_solve(&(gmres_system){s->points, apply_system, s, tolerance, s->watch}, g, error);
        if (!code) fit_to_walls(s, motion, g);
    }
    free(s->values);
    s->dipoles[motion] = 0;
    for (const body_fit *p = s->bodies; p < s->bodies + s->count; p++)
        for (int k = 0; k < p->basis.source_count; k++)
            s->dipoles[motion] += source_dipole(&p->basis.sources[k]);
    return !code && watch_stop(s->watch) ? STOPPED(error) : code;
}

double wall_system_misfit(const wall_system *s, body_motion motion, const body_fit *p, cplx w) {
    return fabs(stream_height(motion, w) - lab_stream_function(s, NULL, w) - body_fit_height(p));
}
