/* The series as fields: trimmed for the fast engine, and refined in MPFR for the CVODE one. */
#include "streamline/flow/circles/fields.h"

#include "base/parallel.h"
#include "job/runner.h"
#include "streamline/flow/circles/laurent_field.h"
#include "streamline/flow/circles/series_system.h"
#include "streamline/flow/circles/wall_residual.h"

#include <float.h>
#include <limits.h>
#include <stdlib.h>

/* An MPFR series is first as long as the gaps foretell. If the walls show it to be short of its bits by more
 * than BITS_FORGIVEN, it is made again for LONGER_BY more, unless SERIES_MAX_TERMS keeps it from growing. */
#define ATTEMPTS 3
#define LONGER_BY 0.4
#define BITS_FORGIVEN 8
#define MIN_GAIN 8 /* bits, of a round of refinement that is worth another */

drift_code series_double_field(const flow *f, double_field **result, drift_error *error) {
    const arrangement *a = &f->shape;
    series_system s;
    drift_code code = series_system_init(&s, a, DBL_MANT_DIG + 2, f->watch, error);
    if (!code) code = series_system_flow(&s, result, error);
    series_system_clear(&s);
    if (code) return code;
    for (int k = 0; k < a->count; k++)
        source_finish(&(*result)->sources[k], DBL_EPSILON / 4 * a->cylinders[k].radius);
    sources_measure_walls(*result, a);
    return DRIFT_OK;
}

/* As translate() in series_system.c. `row` has ROW_SCRATCH numbers before it. */
#define ROW_SCRATCH 5
static void translate(const laurent_field *f, int j, int k, series_link link, mpcx *r, mpcx *row) {
    mpcx *turn = row - 1, *phase = row - 2, *spare = row - 3;
    mpfr_ptr u = row[-4].re, x = row[-4].im, t = row[-5].re;
    mpcx_sub(spare, &f->places[j], &f->places[k]);
    mpfr_hypot(u, spare->re, spare->im, RN);
    mpcx_over(turn, u, spare, t);
    mpfr_div(x, f->series[j].scale.re, u, RN);
    mpfr_div(u, f->series[k].scale.re, u, RN);
    mpcx_set(phase, turn);
    for (int n = 0; n < link.from_terms; n++) {
        mpcx_mul(&row[n], &f->series[k].value[n], phase, t);
        mpcx_mul(spare, phase, turn, t);
        mpcx_set(phase, spare);
    }
    mpcx_set_d(&row[link.from_terms], 0);
    for (int n = link.from_terms - 1; n >= 0; n--) {
        mpcx_add(&row[n], &row[n], &row[n + 1]);
        mpcx_scale(&row[n], &row[n], u);
    }
    mpcx_set_d(phase, 1);
    for (int m = 0; m < link.to_terms; m++) {
        for (int n = link.from_terms - 1; n >= 0; n--) {
            mpcx_scale(spare, &row[n + 1], u);
            mpcx_scale(&row[n], &row[n], x);
            mpcx_add(&row[n], &row[n], spare);
        }
        mpcx_mul(spare, phase, turn, t);
        mpcx_set(phase, spare);
        mpcx_mul(spare, &row[0], phase, t);
        (m % 2 ? mpcx_add : mpcx_sub)(&r[m], &r[m], spare);
    }
}

typedef struct {
    const laurent_field *field;
    const series_system *system;
    mpcx *residual;
} residual_work;

static drift_code find_own_residual(const residual_work *work, int j, mpcx *row, const watch *w,
                                    drift_error *error) {
    const laurent_field *f = work->field;
    const series_system *s = work->system;
    mpcx *r = work->residual + s->first[j];
    int terms = s->first[j + 1] - s->first[j];
    for (int m = 1; m < terms; m++) mpcx_set_d(&r[m], 0);
    mpcx_scale(&r[0], &f->base.n->stream, f->series[j].scale.re);
    for (int k = 0; k < s->shape->count; k++) {
        if (watch_stop(w)) return STOPPED(error);
        if (k != j) translate(f, j, k, series_system_link(s, j, k, (double)f->base.working), r, row);
    }
    for (int m = 0; m < terms; m++) {
        mpfr_neg(r[m].im, r[m].im, RN);
        mpcx_sub(&r[m], &r[m], &f->series[j].value[m]);
    }
    return DRIFT_OK;
}

static drift_code find_some_residuals(void *data, const work_piece *piece, drift_error *error) {
    const residual_work *work = data;
    mpcx *scratch = mp_complexes(ROW_SCRATCH + SERIES_MAX_TERMS + 1, work->field->base.working);
    drift_code code = scratch ? DRIFT_OK : NO_MEMORY(error);
    for (size_t j = piece->first; j < piece->end && !code; j++)
        code = find_own_residual(work, (int)j, scratch + ROW_SCRATCH, piece->watch, error);
    free(scratch);
    job_leave_thread();
    return code;
}

/* residual = conj(r) - c, and the largest of its exponents. */
static drift_code find_residual(const laurent_field *f, const series_system *s, mpcx *residual,
                                long *exponent, drift_error *error) {
    double operations = 400.0 * s->size * s->size / s->shape->count; /* in doubles, for one cylinder's time */
    TRY(parallel_for(s->watch, (size_t)s->shape->count, parallel_grain(operations), find_some_residuals,
                     &(residual_work){f, s, residual}, error));
    *exponent = LONG_MIN;
    for (int i = 0; i < s->size; i++)
        if (mpcx_exponent(&residual[i]) > *exponent) *exponent = mpcx_exponent(&residual[i]);
    return DRIFT_OK;
}

/* Iterative refinement: each round solves for the residual in double precision, and gains most of a double's
 * digits. */
static drift_code refine(laurent_field *f, series_system *s, mpcx *residual, cplx *change,
                         drift_error *error) {
    mp_field_numbers *n = f->base.n;
    long goal = (long)log2(s->shape->extent) - f->base.working + 2, before = LONG_MAX, exponent;
    for (int k = 0; k < s->shape->count; k++) mpcx_set(&f->series[k].centre, &f->places[k]);
    do {
        TRY(find_residual(f, s, residual, &exponent, error));
        if (exponent <= goal || exponent > before - MIN_GAIN) break;
        before = exponent;
        for (int i = 0; i < s->size; i++) change[i] = mpcx_get_scaled(&residual[i], exponent, n->t);
        TRY(series_system_solve(s, change, error));
        for (int k = 0; k < s->shape->count; k++)
            for (int i = s->first[k]; i < s->first[k + 1]; i++) {
                mpcx *c = &f->series[k].value[i - s->first[k]];
                mpcx_set_d(&n->spare, change[i]);
                mpfr_mul_2si(n->spare.re, n->spare.re, exponent, RN);
                mpfr_mul_2si(n->spare.im, n->spare.im, exponent, RN);
                mpcx_add(c, c, &n->spare);
            }
    } while (true);
    return laurent_field_finish(f, s->watch, error);
}

/* Replaces *result. */
static drift_code build(series_system *s, mpfr_prec_t bits, mp_field **result, drift_error *error) {
    double_field *q = NULL;
    drift_code code = series_system_flow(s, &q, error);
    laurent_field *f = code ? NULL : laurent_field_new(s->shape, q, bits);
    mp_field_free(*result);
    *result = (mp_field *)f;
    mpcx *residual = f ? mp_complexes((size_t)s->size, f->base.working) : NULL;
    if (!code) code = residual ? refine(f, s, residual, q->storage, error) : NO_MEMORY(error);
    free(residual);
    double_field_free(q);
    return code;
}

drift_code series_mp_field(flow *f, mpfr_prec_t bits, mp_field **result, drift_error *error) {
    for (int attempt = 0, size = 0; attempt < ATTEMPTS; attempt++) {
        series_system s;
        double foretold = (double)(bits + 4) * (1 + LONGER_BY * attempt);
        drift_code code = series_system_init(&s, &f->shape, foretold, f->watch, error);
        bool longer = s.size > size + size / 8;
        size = s.size;
        if (!code && longer) code = build(&s, bits, result, error);
        series_system_clear(&s);
        if (code || !longer || (*result)->bits_met >= bits - BITS_FORGIVEN) return code;
    }
    return DRIFT_OK;
}
