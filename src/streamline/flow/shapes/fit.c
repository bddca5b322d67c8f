/* On the wall of body k, the height y - Im W_lab must be a constant h_k. Each body's terms are fitted to its
 * own wall by least squares, given what the others add there; GMRES makes those additions consistent. The
 * misfit is then measured between the fitted points, and the terms are made finer where it is too large. By
 * the maximum principle the height errs nowhere by more than on the walls.
 *
 * The same is done for a motion along y, with -x in place of y, which only the added-mass tensor needs. */
#include "streamline/flow/shapes/fit.h"

#include "numerics/gmres.h"
#include "numerics/least_squares.h"
#include "streamline/flow/shapes/ellipse_basis.h"
#include "streamline/flow/shapes/outline_basis.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* A misfit e changes an area D by about e times the bodies' radii, or less where it averages out. Where the
 * fluid is slow, as in a pocket, it moves the wall by e / |W'|, which is more. The target is this part of the
 * misfit that would use up the tolerance. It governs only the cost: the estimates count the measured misfit.
 */
#define MISFIT_SHARE 0.1
#define TYPICAL_SLOWNESS 1.2
#define SLOWEST 1e-3         /* a speed that is added to every speed on a wall, since some are 0 */
#define TARGET_ROUNDINGS 12  /* the finest target, in roundings of the extent */
#define FINEST_OUTLINE 1e-13 /* of its radius */
#define RIDGE_SHARE 1e-3     /* of the relative target, so that no coefficient is large */
#define PIN_WEIGHT 1e3       /* of a pinned point, in the least squares */
#define FRESH_PINS 300 /* pins are good if the fit that placed them had a misfit below so many targets */
#define MAX_ROUNDS 60
#define CHEAP_POINTS 2500 /* a round on fewer is always worth trying, with outlines */
#define STALLED_ROUNDS 4  /* in which the worst misfit has not halved */
#define MARKED_SHARE 0.06 /* of the worst misfit, above which a span is split */
/* An outline is made no finer once its factorisations have taken so many operations: some seconds. */
#define MAX_WORK 1.5e11
#define MAX_BYTES 2e9 /* of the bodies' matrices together */
/* Paths keep this many roundings of the extent from a sharp corner, and this many misfits from a wall. */
#define PATH_ROUNDINGS 32
#define PATH_MISFITS 32

enum { ALONG_X, ALONG_Y };

typedef struct {
    basis basis;
    least_squares system;
    bool well_pinned;
    bool stale;    /* its basis has to be built again */
    size_t first;  /* of its fitted points, among all */
    cplx constant; /* its sources' sum far away */
    double work;   /* of all its factorisations */
    double misfit; /* the worst, in units of its target */
} part;

typedef struct {
    const flow *flow;
    part *parts;
    int count;
    size_t points;
    double *work;         /* for each fitted point */
    double strictness[2]; /* of each motion: its misfits count this many times */
    cplx dipoles[2];
    flow_facts facts;
    double_field *field; /* of the last round */
    double worst;        /* of its bodies' misfits */
} fitting;

/* ---- One body */

static void fill_columns(const source *s, cplx w, size_t rows, double **entry) {
    cplx root, x = source_variable(s, w, 0, &root), power = 1;
    for (int j = 0; j < s->terms + s->fractions; j++, *entry += 2 * rows) {
        cplx term = j < s->terms ? (power = multiply(power, x)) : inverse(x - s->at[j - s->terms]);
        if (j >= s->terms && s->kind == SOURCE_SLIT)
            term += inverse(s->at[j - s->terms]); /* to vanish far away */
        (*entry)[0] = cimag(term);                /* Im(c term), by the real and the imaginary part of c */
        (*entry)[rows] = creal(term);
    }
}

static drift_code prepare_part(const fitting *f, part *p, drift_error *error) {
    basis *b = &p->basis;
    TRY((b->body.element ? outline_basis_build : ellipse_basis_build)(b, error));
    if (b->body.element && f->field) TRY(outline_basis_pin(b, f->field, error));
    p->well_pinned = !b->body.element || (f->field && f->worst < FRESH_PINS);
    size_t rows = b->fitted.count;
    least_squares_clear(&p->system);
    if (!least_squares_init(&p->system, rows, 2 * b->size + 1)) return NO_MEMORY(error);
    for (size_t i = 0; i < rows; i++) {
        double *entry = p->system.matrix + i;
        for (int k = 0; k < b->source_count; k++)
            fill_columns(&b->sources[k], b->fitted.points[i].w, rows, &entry);
        *entry = 1;
        for (size_t j = 0; b->fitted.points[i].pinned && j < p->system.columns; j++)
            p->system.matrix[j * rows + i] *= PIN_WEIGHT;
    }
    p->stale = false;
    p->work += 2.0 * (double)(rows * p->system.columns * p->system.columns);
    double ridge = b->body.element ? RIDGE_SHARE * b->target / body_bound(&b->body).radius : 0;
    return least_squares_factor(&p->system, fmax(ridge, DBL_EPSILON), f->flow->watch, error);
}

static double fitted_height(const basis *b) {
    return creal(b->coefficients[b->size]);
}

/* ---- All bodies */

/* Im W_lab of all bodies except one, which may be NULL. */
static double stream_function(const fitting *f, const part *except, cplx w) {
    double sum = 0;
    for (const part *p = f->parts; p < f->parts + f->count; p++) {
        if (p == except) continue;
        cplx own = -p->constant;
        for (int k = 0; k < p->basis.source_count; k++) own += source_value(&p->basis.sources[k], w);
        sum += cimag(own);
    }
    return sum;
}

static double wall_value(int motion, cplx w) {
    return motion == ALONG_X ? cimag(w) : -creal(w);
}

/* Fits each body to its part of f->work. */
static void fit_parts(fitting *f) {
    for (part *p = f->parts; p < f->parts + f->count; p++) {
        for (size_t i = 0; i < p->basis.fitted.count; i++)
            if (p->basis.fitted.points[i].pinned) f->work[p->first + i] *= PIN_WEIGHT;
        least_squares_solve(&p->system, f->work + p->first, (double *)p->basis.coefficients);
        p->constant = 0;
        for (int k = 0; k < p->basis.source_count; k++) p->constant += source_constant(&p->basis.sources[k]);
    }
}

static void sample_others(const fitting *f, double *values) {
    for (const part *p = f->parts; p < f->parts + f->count; p++)
        for (size_t i = 0; i < p->basis.fitted.count; i++)
            *values++ = watch_stop(i ? NULL : f->flow->watch)
                            ? 0
                            : stream_function(f, p, p->basis.fitted.points[i].w);
}

/* With g what the other bodies add on each wall, and T the map from values on the walls to what the other
 * bodies add once they are fitted to those, g = T(wall values - g). This is g + T g. */
static void add_response(void *data, const double *g, double *product) {
    fitting *f = data;
    memcpy(f->work, g, f->points * sizeof *g);
    fit_parts(f);
    sample_others(f, product);
    for (size_t i = 0; i < f->points; i++) product[i] += g[i];
}

static void fit_to_walls(fitting *f, int motion, const double *others) {
    for (const part *p = f->parts; p < f->parts + f->count; p++)
        for (size_t i = 0; i < p->basis.fitted.count; i++)
            f->work[p->first + i] = wall_value(motion, p->basis.fitted.points[i].w) - others[p->first + i];
    fit_parts(f);
}

static drift_code solve(fitting *f, int motion, drift_error *error) {
    double *others = f->work + f->points, finest = INFINITY;
    memset(others, 0, f->points * sizeof *others);
    fit_to_walls(f, motion, others);
    if (f->count > 1) {
        for (int k = 0; k < f->count; k++)
            finest = fmin(finest, f->parts[k].basis.target / f->strictness[motion]);
        sample_others(f, others);
        gmres_system system = {f->points, add_response, f, finest / f->flow->shape.extent / 16,
                               f->flow->watch};
        TRY(gmres_solve(&system, others, error));
        fit_to_walls(f, motion, others);
    }
    f->dipoles[motion] = 0;
    for (const part *p = f->parts; p < f->parts + f->count; p++)
        for (int k = 0; k < p->basis.source_count; k++)
            f->dipoles[motion] += source_dipole(&p->basis.sources[k]);
    return watch_stop(f->flow->watch) ? STOPPED(error) : DRIFT_OK;
}

/* Raises the misfits of the bodies, their spans and their corners, and sets the facts' errors. */
static void measure_misfits(fitting *f, int motion) {
    double worst = 0, sum = 0, length = 0;
    for (part *p = f->parts; p < f->parts + f->count; p++) {
        basis *b = &p->basis;
        for (const wall_point *at = b->checked.points; at < b->checked.points + b->checked.count; at++) {
            double misfit =
                fabs(wall_value(motion, at->w) - stream_function(f, NULL, at->w) - fitted_height(b));
            if (isnan(misfit)) misfit = INFINITY;
            worst = fmax(worst, misfit);
            sum += misfit * at->length;
            length += at->length;
            misfit *= f->strictness[motion] / b->target;
            p->misfit = fmax(p->misfit, misfit);
            if (!b->body.element) continue;
            double *own = at->span < 0 ? &b->corner_misfits[-1 - at->span] : &b->spans[at->span].misfit;
            *own = fmax(*own, misfit);
        }
    }
    f->facts.height_error = worst;
    f->facts.mean_error = sum / length;
}

/* Of 1 / |W'| on the walls. */
static double mean_slowness(const fitting *f) {
    double sum = 0, length = 0;
    for (const part *own = f->parts; own < f->parts + f->count; own++)
        for (const wall_point *at = own->basis.checked.points;
             at < own->basis.checked.points + own->basis.checked.count; at++) {
            cplx sums[3] = {0, -1, 0};
            for (const part *p = f->parts; at->length > 0 && p < f->parts + f->count; p++)
                for (int k = 0; k < p->basis.source_count; k++)
                    source_add_derivatives(&p->basis.sources[k], at->w, 0, sums);
            sum += at->length / (cabs(sums[1]) + SLOWEST);
            length += at->length;
        }
    return sum / length;
}

static bool has_outlines(const fitting *f) {
    for (int k = 0; k < f->count; k++)
        if (f->parts[k].basis.body.element) return true;
    return false;
}

/* ---- The field */

/* The streamline that passes a sharp corner at the least distance that rounding allows. */
static double min_offset(const fitting *f) {
    double min = PATH_MISFITS * f->facts.height_error;
    for (const part *p = f->parts; p < f->parts + f->count; p++) {
        const body *b = &p->basis.body;
        double r = PATH_ROUNDINGS * DBL_EPSILON * f->flow->shape.extent;
        for (int k = 0; b->element && k < b->element->skeleton.corner_count; k++) {
            const corner *tip = &b->element->skeleton.corners[k];
            if (tip->slit < 0) continue;
            cplx w = body_place(b, tip->point) - r * tip->inwards * b->factor / cabs(b->factor);
            min = fmax(min, fabs(cimag(w) - stream_function(f, NULL, w) - fitted_height(&p->basis)));
        }
    }
    return min;
}

static cplx *copy(cplx **storage, const cplx *from, int count) {
    cplx *start = *storage;
    for (int i = 0; i < count; i++) *(*storage)++ = from[i];
    return start;
}

static double_field *assemble(const fitting *f) {
    int sources = 0;
    size_t size = 0;
    for (const part *p = f->parts; p < f->parts + f->count; p++) {
        sources += p->basis.source_count;
        size += 2 * p->basis.size;
    }
    double_field *q = double_field_new(&f->flow->shape, FORM_SOURCES, sources, size);
    if (!q) return NULL;
    source *next = q->sources;
    cplx *storage = q->storage;
    for (const part *p = f->parts; p < f->parts + f->count; p++)
        for (const source *s = p->basis.sources; s < p->basis.sources + p->basis.source_count; s++, next++) {
            *next = *s;
            next->value = copy(&storage, s->value, s->terms);
            next->at = copy(&storage, s->at, s->fractions);
            next->residue = copy(&storage, s->residue, s->fractions);
            q->constant += source_constant(s);
        }
    for (int k = 0; k < f->count; k++) q->wall_heights[k] = fitted_height(&f->parts[k].basis);
    q->facts = f->facts;
    q->facts.min_offset = has_outlines(f) ? min_offset(f) : 0;
    if (!has_outlines(f)) q->facts.mean_error = 0;
    for (part *p = f->parts; p < f->parts + f->count; p++)
        if (p->basis.body.element) outline_basis_raise_ripple(&p->basis, q, q->facts.ripples);
    return q;
}

/* ---- Refinement */

/* The added mass only says here how fine the field must be. Before the first fit, the bodies' area stands in.
 */
static void set_targets(fitting *f, double tolerance, double slowness) {
    const arrangement *a = &f->flow->shape;
    double radii = 0, rounding = TARGET_ROUNDINGS * DBL_EPSILON * a->extent;
    for (int k = 0; k < a->count; k++) radii += a->cylinders[k].radius;
    double along = f->points ? fabs(f->facts.added_mass[0]) : a->area, across = fabs(f->facts.added_mass[2]);
    double target = has_outlines(f) ? MISFIT_SHARE * tolerance * along / radii : 0;
    target /= slowness;
    f->strictness[ALONG_X] = 1;
    f->strictness[ALONG_Y] = f->points && target > 0 ? along / fmax(across, along) / 4 : 0.25;
    for (int k = 0; k < f->count; k++) {
        basis *b = &f->parts[k].basis;
        b->target =
            fmax(fmax(target, rounding), b->body.element ? FINEST_OUTLINE * a->cylinders[k].radius : 0);
    }
}

/* Multiplies all misfits by the factor. With 0 it clears them. */
static void rescale_misfits(fitting *f, double factor) {
    for (part *p = f->parts; p < f->parts + f->count; p++) {
        basis *b = &p->basis;
        p->misfit = factor > 0 ? p->misfit * factor : 0;
        for (span *s = b->spans; b->spans && s < b->spans + b->span_count; s++)
            s->misfit = factor > 0 ? s->misfit * factor : 0;
        for (int k = 0; b->body.element && k < b->body.element->skeleton.corner_count; k++)
            b->corner_misfits[k] = factor > 0 ? b->corner_misfits[k] * factor : 0;
    }
}

static drift_code fit_once(fitting *f, double tolerance, drift_error *error) {
    f->points = 0;
    for (part *p = f->parts; p < f->parts + f->count; p++) {
        basis *b = &p->basis;
        if (p->stale) TRY(prepare_part(f, p, error));
        p->first = f->points;
        f->points += b->fitted.count;
    }
    rescale_misfits(f, 0);
    free(f->work);
    if (!(f->work = malloc((2 * f->points + 1) * sizeof *f->work))) return NO_MEMORY(error);
    for (int motion = ALONG_Y; motion >= ALONG_X; motion--) {
        TRY(solve(f, motion, error));
        measure_misfits(f, motion);
    }
    facts_from_dipoles(&f->facts, &f->flow->shape, f->dipoles[ALONG_X], f->dipoles[ALONG_Y]);
    double old_target = f->parts[0].basis.target;
    double slowness = has_outlines(f) ? fmax(1, mean_slowness(f) / TYPICAL_SLOWNESS) : 1;
    f->facts.mean_error *= slowness;
    set_targets(f, tolerance, slowness);
    rescale_misfits(f, old_target / f->parts[0].basis.target);
    return DRIFT_OK;
}

static drift_code refine(fitting *f, bool *changed, drift_error *error) {
    double bytes = 0;
    for (const part *p = f->parts; p < f->parts + f->count; p++)
        bytes += 1.5 * sizeof(double) * (double)(p->system.rows * p->system.columns);
    *changed = false;
    for (part *p = f->parts; p < f->parts + f->count && 2 * bytes < MAX_BYTES; p++) {
        if (p->misfit <= 1)
            p->stale = f->worst <= 1 && !p->well_pinned;
        else if (!p->basis.body.element)
            p->stale = ellipse_basis_refine(&p->basis);
        else if (p->work < MAX_WORK)
            TRY(outline_basis_refine(&p->basis, fmax(0.7, MARKED_SHARE * p->misfit), &p->stale, error));
        *changed |= p->stale;
    }
    return DRIFT_OK;
}

static drift_code fit_adaptively(fitting *f, double tolerance, drift_error *error) {
    double history[MAX_ROUNDS];
    bool changed = true;
    set_targets(f, tolerance, 1);
    for (int round = 0; changed; round++) {
        TRY(fit_once(f, tolerance, error));
        double_field_free(f->field);
        if (!(f->field = assemble(f))) return NO_MEMORY(error);
        f->worst = 0;
        for (int k = 0; k < f->count; k++) f->worst = fmax(f->worst, f->parts[k].misfit);
        history[round] = f->facts.height_error;
        bool at_rounding = history[round] < 1e3 * DBL_EPSILON * f->flow->shape.extent;
        int patience = at_rounding                                   ? 1
                       : has_outlines(f) && f->points < CHEAP_POINTS ? MAX_ROUNDS
                                                                     : STALLED_ROUNDS;
        if (round + 1 == MAX_ROUNDS || (round >= patience && history[round] > history[round - patience] / 2))
            break;
        TRY(refine(f, &changed, error));
    }
    return DRIFT_OK;
}

drift_code fit_field(const flow *f, const body *bodies, double tolerance, double_field **result,
                     drift_error *error) {
    fitting job = {f, calloc((size_t)f->shape.count, sizeof *job.parts), .count = f->shape.count};
    if (!job.parts) return NO_MEMORY(error);
    for (int k = 0; k < job.count; k++) {
        job.parts[k] = (part){.basis.body = bodies[k], .stale = true};
        job.parts[k].basis.body.origin -= f->shape.centre;
    }
    drift_code code = fit_adaptively(&job, tolerance, error);
    if (code) double_field_free(job.field);
    *result = code ? NULL : job.field;
    for (int k = 0; k < job.count; k++) {
        basis_clear(&job.parts[k].basis);
        least_squares_clear(&job.parts[k].system);
    }
    free(job.parts);
    free(job.work);
    return code;
}
