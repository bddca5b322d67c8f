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
 * which GMRES solves. So each body's matrix is factorised alone, and none is formed for the whole.
 * The last solution gives a first g, so that GMRES has only to find a small correction, with rough products.
 */
#include "streamline/flow/shapes/wall_system.h"

#include "base/parallel.h"
#include "numerics/gmres.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define PIN_WEIGHT 1e3 /* of a pinned point's row in the least squares */
#define SPARE_BITS 6   /* of the multipoles' accuracy, beyond the error that is allowed */

drift_code wall_system_init(wall_system *s, const arrangement *a, const watch *w, drift_error *error) {
    if (!(s->bodies = calloc((size_t)a->count, sizeof *s->bodies))) return NO_MEMORY(error);
    s->count = a->count;
    s->watch = w;
    for (int motion = 0; motion < MOTIONS; motion++) TRY(superposition_init(&s->solutions[motion], a, error));
    return DRIFT_OK;
}

void wall_system_clear(wall_system *s) {
    for (body_fit *p = s->bodies; p < s->bodies + s->count; p++) {
        basis_clear(&p->basis);
        least_squares_clear(&p->system);
        free(p->scratch);
    }
    free(s->bodies);
    for (int motion = 0; motion < MOTIONS; motion++) superposition_clear(&s->solutions[motion]);
}

typedef struct {
    body_function *work;
    void *data;
    bool one_piece;
} body_work;

/* Bodies that are worked on side by side get one thread each. */
static drift_code work_on_bodies(void *data, const work_piece *piece, drift_error *error) {
    const body_work *each = data;
    watch own = piece->watch ? *piece->watch : (watch){0};
    if (!each->one_piece) own.threads = 1;
    for (size_t k = piece->first; k < piece->end; k++) TRY(each->work(each->data, (int)k, &own, error));
    return DRIFT_OK;
}

drift_code wall_system_each(const wall_system *s, double operations, body_function *work, void *data,
                            drift_error *error) {
    double entries = 1;
    for (int k = 0; k < s->count; k++) entries += body_fit_entries(&s->bodies[k]);
    size_t grain = parallel_grain(operations * entries / s->count);
    return parallel_for(s->watch, (size_t)s->count, grain, work_on_bodies,
                        &(body_work){work, data, grain >= (size_t)s->count}, error);
}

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

drift_code body_fit_reset(body_fit *p, drift_error *error) {
    const basis *b = &p->basis;
    least_squares_clear(&p->system);
    size_t points = b->fitted.count > b->checked.count ? b->fitted.count : b->checked.count;
    return RESERVE(p->scratch, p->scratch_capacity, 3 * points) ? DRIFT_OK : NO_MEMORY(error);
}

double body_fit_entries(const body_fit *p) {
    return (double)(p->basis.fitted.count * (2 * p->basis.size + 1));
}

drift_code body_fit_factor(body_fit *p, double ridge, const watch *w, drift_error *error) {
    const basis *b = &p->basis;
    size_t rows = b->fitted.count, columns = 2 * b->size + 1;
    if (p->system.matrix) return DRIFT_OK;
    if (!least_squares_init(&p->system, rows, columns)) return NO_MEMORY(error);
    for (size_t i = 0; i < rows; i++) {
        const wall_point *point = &b->fitted.points[i];
        double *entry = p->system.matrix + i;
        for (int k = 0; k < b->source_count; k++) fill_columns(&b->sources[k], point->w, rows, &entry);
        *entry = 1; /* for h_k */
        for (size_t j = 0; point->pinned && j < columns; j++) p->system.matrix[j * rows + i] *= PIN_WEIGHT;
    }
    return least_squares_factor(&p->system, ridge, w, error);
}

/* ---- All bodies */

static point_sums sum_on_wall(const wall_system *s, body_motion motion, int index, const wall_points *list,
                              bool with_own, bool with_slopes) {
    cplx *places = s->bodies[index].scratch;
    for (size_t i = 0; i < list->count; i++) places[i] = list->points[i].w;
    point_sums at = {list->count, 0, places, places + list->count,
                     with_slopes ? places + 2 * list->count : NULL};
    superposition_near_body(&s->solutions[motion], index, with_own, &at);
    return at;
}

point_sums wall_system_sum(const wall_system *s, body_motion motion, int index, const wall_points *points,
                           bool with_slopes) {
    return sum_on_wall(s, motion, index, points, true, with_slopes);
}

/* The height that the stream alone would give. */
static double stream_height(body_motion motion, cplx w) {
    return motion == ALONG_X ? cimag(w) : -creal(w);
}

double wall_system_misfit(const wall_system *s, body_motion motion, int index, cplx w, cplx lab_potential) {
    return fabs(stream_height(motion, w) - cimag(lab_potential) -
                superposition_height(&s->solutions[motion], index));
}

typedef struct {
    wall_system *system;
    body_motion motion;
    double bits; /* of the multipoles in GMRES's products */

    /* Of the pass over the bodies that is under way: */
    const double *given; /* at each fitted point */
    bool with_stream;    /* the bodies are fitted to y - given, and otherwise to that itself */
    double *found;
} solving;

static drift_code lay_out_body(void *data, int index, const watch *w, drift_error *error) {
    const solving *job = data;
    const basis *b = &job->system->bodies[index].basis;
    (void)w;
    return superposition_lay_out(&job->system->solutions[job->motion], index, b->sources, b->source_count,
                                 error);
}

static drift_code update_body(void *solution, int index, const watch *w, drift_error *error) {
    (void)w, (void)error;
    superposition_update(solution, index);
    return DRIFT_OK;
}

/* The stream's height at the body's centre goes straight into h_k, which spares the fit its rounding. */
static drift_code fit_body(void *data, int index, const watch *w, drift_error *error) {
    const solving *job = data;
    const body_fit *p = &job->system->bodies[index];
    superposition *solution = &job->system->solutions[job->motion];
    cplx centre = solution->outer[index].centre, *coefficients = solution->bodies[index].coefficients;
    double *values = (double *)p->scratch;
    for (size_t i = 0; i < p->basis.fitted.count; i++) {
        const wall_point *at = &p->basis.fitted.points[i];
        double given = job->given[p->first + i];
        values[i] = (job->with_stream ? stream_height(job->motion, at->w - centre) - given : given) *
                    (at->pinned ? PIN_WEIGHT : 1);
    }
    least_squares_solve(&p->system, values, (double *)coefficients);
    if (job->with_stream) coefficients[p->basis.size] += stream_height(job->motion, centre);
    return update_body(solution, index, w, error);
}

static drift_code sample_body(void *data, int index, const watch *w, drift_error *error) {
    const solving *job = data;
    const body_fit *p = &job->system->bodies[index];
    (void)w, (void)error;
    point_sums others = sum_on_wall(job->system, job->motion, index, &p->basis.fitted, false, false);
    for (size_t i = 0; i < others.count; i++) job->found[p->first + i] = cimag(others.values[i]);
    return DRIFT_OK;
}

/* The rough cost of fitting a body, or of summing its neighbours on its wall, for each entry of its matrix.
 */
#define OPERATIONS_PER_ENTRY 8

static drift_code fit_bodies(solving *job, const double *given, bool with_stream, double bits,
                             drift_error *error) {
    wall_system *s = job->system;
    job->given = given;
    job->with_stream = with_stream;
    TRY(wall_system_each(s, OPERATIONS_PER_ENTRY, fit_body, job, error));
    return superposition_gather(&s->solutions[job->motion], bits, s->watch, error);
}

/* Sets g, the other bodies' Im W_lab at each fitted point, from the present solution. */
static drift_code sample_others(solving *job, double *g, drift_error *error) {
    job->found = g;
    return wall_system_each(job->system, OPERATIONS_PER_ENTRY, sample_body, job, error);
}

/* product = g + T g */
static drift_code apply_system(void *data, const double *g, double *product, drift_error *error) {
    solving *job = data;
    TRY(fit_bodies(job, g, false, job->bits, error));
    TRY(sample_others(job, product, error));
    for (size_t i = 0; i < job->system->points; i++) product[i] += g[i];
    return DRIFT_OK;
}

static double bits_for(const wall_system *s, double allowed) {
    double largest = 0;
    for (int k = 0; k < s->count; k++) largest = fmax(largest, s->solutions[ALONG_X].outer[k].radius);
    return fmin(DBL_MANT_DIG + 2, log2(largest / allowed) + SPARE_BITS);
}

/* The residual's length is held to what it would be if all of it lay on one wall, at the size allowed. */
static drift_code solve(solving *job, double allowed, double gain, double *g, double *change,
                        drift_error *error) {
    const wall_system *s = job->system;
    double bits = bits_for(s, allowed);
    if (s->count > 1) TRY(sample_others(job, g, error));
    TRY(wall_system_each(s, 0, lay_out_body, job, error));
    TRY(fit_bodies(job, g, true, bits, error));
    if (s->count == 1) return DRIFT_OK;
    TRY(sample_others(job, change, error));
    double length = 0, goal = allowed * sqrt((double)s->points / s->count);
    for (size_t i = 0; i < s->points; i++) {
        change[i] -= g[i]; /* the residual T (y - g) - g, which GMRES replaces by the change in g */
        length += change[i] * change[i];
    }
    if (sqrt(length) <= goal) return DRIFT_OK;
    double tolerance = fmax(gain, goal / sqrt(length));
    job->bits = fmin(bits, SPARE_BITS - log2(tolerance));
    TRY(gmres_solve(&(gmres_system){s->points, apply_system, job, tolerance, s->watch}, change, error));
    for (size_t i = 0; i < s->points; i++) g[i] += change[i];
    return fit_bodies(job, g, true, bits, error);
}

drift_code wall_system_solve(wall_system *s, body_motion motion, double allowed, double gain,
                             drift_error *error) {
    s->points = 0;
    for (body_fit *p = s->bodies; p < s->bodies + s->count; p++) {
        p->first = s->points;
        s->points += p->basis.fitted.count;
    }
    double *g = calloc(2 * s->points + 1, sizeof *g);
    drift_code code =
        g ? solve(&(solving){s, .motion = motion}, allowed, gain, g, g + s->points, error) : NO_MEMORY(error);
    free(g);
    return code;
}

drift_code wall_system_complete(wall_system *s, body_motion motion, double allowed, drift_error *error) {
    TRY(wall_system_each(s, OPERATIONS_PER_ENTRY, update_body, &s->solutions[motion], error));
    return superposition_gather(&s->solutions[motion], bits_for(s, allowed), s->watch, error);
}
