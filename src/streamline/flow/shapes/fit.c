/* The field is a series whose coefficients are fitted to the walls by least squares, as in Trefethen, "Series
 * solution of Laplace problems". Each round
 *
 *   1. builds a basis for each body that needs a new one (ellipse_basis.c, outline_basis.c),
 *   2. solves for the coefficients (wall_system.c),
 *   3. measures the misfit, which is the error of the height -Im W on a wall, between the fitted points, and
 *   4. makes the bases finer where the misfit is above its target.
 *
 * By the maximum principle the height errs nowhere in the fluid by more than on the walls.
 *
 * The constants that set the targets and end the rounds were chosen by trial. They decide how close the fit
 * gets and what it costs; the error estimates use the misfit that was measured, whatever it is. To judge a
 * change, compare the times and statuses in tests/program/test_outlines.py and test_shapes.py. */
#include "streamline/flow/shapes/fit.h"

#include "streamline/flow/shapes/outline_basis.h"
#include "streamline/flow/shapes/wall_system.h"

#include <float.h>
#include <stdlib.h>

/* The target for the misfit: */

/* A misfit e changes an area D by about e times the sum of the bodies' radii, or less where it averages out.
 * The target is this fraction of the misfit that would use up the tolerance. */
#define MISFIT_SHARE 0.1
/* A misfit e moves the wall by e / |W'|, which is more where the fluid is slow, as in a pocket. So the target
 * is divided by the "slowness": the mean of 1 / (|W'| + SPEED_FLOOR) on the walls, over TYPICAL_SLOWNESS. */
#define TYPICAL_SLOWNESS 1.2
#define SPEED_FLOOR 1e-3
/* In this file a "rounding" is the length DBL_EPSILON times the bodies' extent. */
#define TARGET_ROUNDINGS 12  /* the finest target */
#define FINEST_OUTLINE 1e-13 /* the finest target of an outline, in units of its radius */
/* The largest weight on the misfit of the motion along y. That gives only added masses, and no paths. */
#define WEIGHT_ALONG_Y 0.25
#define GMRES_SHARE (1.0 / 16) /* of the finest target, that is left to GMRES's residual */
/* An outline's ridge (see least_squares.h), which keeps the coefficients small, is this times target /
 * radius. */
#define RIDGE_SHARE 1e-3

/* The rounds: */

/* An outline's span or corner is refined if its misfit is above this fraction of its target, and above
 * REFINED_SHARE of the worst on that outline. */
#define REFINED_ABOVE 0.7
#define REFINED_SHARE 0.06
/* An outline's fit is "pinned", or weighted heavily, at the stagnation points of the fit before. Those are
 * near enough if that one's misfit was below this many times the target; otherwise one more round follows. */
#define MAX_MISFIT_FOR_PINS 300

#define MAX_ROUNDS 60
#define STALLED_ROUNDS 4      /* the fit has stalled if the worst misfit has not halved in this many */
#define CHEAP_POINTS 2500     /* a fit to outlines with fewer points goes on even then */
#define NEAR_ROUNDING 1e3     /* in roundings: below it, every round must halve the misfit */
#define MAX_OPERATIONS 1.5e11 /* flops in all of one outline's factorisations; they take some seconds */
#define MAX_BYTES 2e9         /* of all bodies' matrices together */
/* A factorised matrix takes up to 1.5 doubles for each entry, and a round may double the entries. */
#define BYTES_PER_ENTRY (3 * sizeof(double))

/* A path can be followed only if it keeps PATH_ROUNDINGS roundings from every sharp corner, and
 * if its offset from a dividing streamline is at least PATH_MISFITS times the worst misfit. */
#define PATH_ROUNDINGS 32
#define PATH_MISFITS 32

typedef struct {
    const flow *flow;
    wall_system walls;
    bool has_outlines;
    double weights[2]; /* by which each motion's misfits are multiplied */

    /* Of the last round: */
    flow_facts facts;
    double_field *field;
    double slowness; /* see TYPICAL_SLOWNESS; it is at least 1 */
    double worst;    /* of the bodies' misfits, in units of their targets */
} fitting;

/* ---- Misfits and targets */

/* |W'|, the fluid's speed relative to the bodies, if the last solution was for the motion along x. */
static double frame_speed(const fitting *f, cplx w) {
    cplx sums[3] = {0, -1, 0}; /* of W and its two derivatives; the stream adds -1 to the first derivative */
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++)
        for (int k = 0; k < p->basis.source_count; k++)
            source_add_derivatives(&p->basis.sources[k], w, 0, sums);
    return cabs(sums[1]);
}

/* Raises each span's, corner's and body's misfit to the worst at its checked points, so that after two calls
 * it covers both motions. The facts and the slowness are overwritten, and are of this motion alone. */
static void measure_misfits(fitting *f, body_motion motion) {
    double worst = 0, sum = 0, transit = 0, length = 0; /* the last three integrate misfit, 1 / |W'| and 1 */
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++) {
        basis *b = &p->basis;
        for (const wall_point *at = b->checked.points; at < b->checked.points + b->checked.count; at++) {
            double misfit = wall_system_misfit(&f->walls, motion, p, at->w);
            if (isnan(misfit)) misfit = INFINITY;
            worst = fmax(worst, misfit);
            sum += misfit * at->length;
            length += at->length;
            if (motion == ALONG_X && f->has_outlines && at->length > 0)
                transit += at->length / (frame_speed(f, at->w) + SPEED_FLOOR);
            double in_targets = misfit * (f->weights[motion] / b->target);
            p->misfit = fmax(p->misfit, in_targets);
            if (at->misfit) *at->misfit = fmax(*at->misfit, in_targets);
        }
    }
    f->facts.height_error = worst;
    f->slowness = fmax(1, transit / length / TYPICAL_SLOWNESS);
    f->facts.mean_error = f->has_outlines ? sum / length * f->slowness : 0;
}

/* Multiplies all misfits by the factor, and finds the worst. 0 clears them, even infinite ones. */
static void rescale_misfits(fitting *f, double factor) {
    f->worst = 0;
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++) {
        basis *b = &p->basis;
        p->misfit = factor > 0 ? p->misfit * factor : 0;
        f->worst = fmax(f->worst, p->misfit);
        if (!basis_is_outline(b)) continue;
        for (span *s = b->spans; s < b->spans + b->span_count; s++)
            s->misfit = factor > 0 ? s->misfit * factor : 0;
        for (int k = 0; k < b->body.element->skeleton.corner_count; k++)
            b->corner_misfits[k] = factor > 0 ? b->corner_misfits[k] * factor : 0;
    }
}

/* `along` and `across` are estimates of the added mass along x and along y. They say only how fine the field
 * must be, and enter no result. If there are no outlines, the target is TARGET_ROUNDINGS. */
static void set_targets(fitting *f, double along, double across) {
    const arrangement *a = &f->flow->shape;
    double radii = 0, rounding = TARGET_ROUNDINGS * DBL_EPSILON * a->extent;
    for (int k = 0; k < a->count; k++) radii += a->cylinders[k].radius;
    double target =
        f->has_outlines ? MISFIT_SHARE * flow_fit_tolerance(f->flow) * along / radii / f->slowness : 0;
    f->weights[ALONG_X] = 1;
    f->weights[ALONG_Y] = WEIGHT_ALONG_Y * (target > 0 ? along / fmax(across, along) : 1);
    for (int k = 0; k < a->count; k++) {
        basis *b = &f->walls.bodies[k].basis;
        b->target = fmax(target, rounding);
        if (basis_is_outline(b)) b->target = fmax(b->target, FINEST_OUTLINE * a->cylinders[k].radius);
    }
}

/* ---- The field */

/* The smallest offset from a dividing streamline at which a path can be followed: see PATH_ROUNDINGS. */
static double min_offset(const fitting *f) {
    double offset = PATH_MISFITS * f->facts.height_error;
    double distance = PATH_ROUNDINGS * DBL_EPSILON * f->flow->shape.extent;
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++) {
        const body *b = &p->basis.body;
        for (int k = 0; b->element && k < b->element->skeleton.corner_count; k++) {
            const corner *tip = &b->element->skeleton.corners[k];
            if (tip->slit < 0) continue; /* it is not sharp */
            cplx outside = body_place(b, tip->point) - distance * tip->inwards * b->factor / cabs(b->factor);
            /* Off the wall, the "misfit" is the offset of the streamline through the point. */
            offset = fmax(offset, wall_system_misfit(&f->walls, ALONG_X, p, outside));
        }
    }
    return offset;
}

/* Copies the numbers to *storage, and advances that past them. Returns the copy. */
static cplx *append_copy(cplx **storage, const cplx *from, int count) {
    cplx *start = *storage;
    for (int i = 0; i < count; i++) *(*storage)++ = from[i];
    return start;
}

/* Copies the last solution into a field of its own. NULL if there is no memory. */
static double_field *assemble(const fitting *f) {
    int sources = 0;
    size_t size = 0;
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++) {
        sources += p->basis.source_count;
        size += 2 * p->basis.size;
    }
    double_field *q = double_field_new(&f->flow->shape, FORM_SOURCES, sources, size);
    if (!q) return NULL;
    source *next = q->sources;
    cplx *storage = q->storage;
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++) {
        for (const source *s = p->basis.sources; s < p->basis.sources + p->basis.source_count; s++, next++) {
            *next = *s;
            next->value = append_copy(&storage, s->value, s->terms);
            next->slope = append_copy(&storage, s->value, s->terms); /* source_finish overwrites it */
            source_finish(next, 0);
            next->at = append_copy(&storage, s->at, s->fractions);
            next->residue = append_copy(&storage, s->residue, s->fractions);
            q->constant += source_constant(s);
        }
        q->wall_heights[p - f->walls.bodies] = body_fit_height(p);
    }
    q->facts = f->facts;
    q->facts.min_offset = f->has_outlines ? min_offset(f) : 0;
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++)
        if (basis_is_outline(&p->basis)) outline_basis_add_ripples(&p->basis, q, q->facts.ripples);
    return q;
}

/* ---- Refinement */

static drift_code rebuild(const fitting *f, body_fit *p, drift_error *error) {
    basis *b = &p->basis;
    double ridge = DBL_EPSILON;
    if (basis_is_outline(b)) {
        TRY(outline_basis_build(b, error));
        if (f->field) TRY(outline_basis_pin(b, f->field, error));
        ridge = fmax(ridge, RIDGE_SHARE * b->target / body_bound(&b->body).radius);
    } else {
        TRY(ellipse_basis_build(b, error));
    }
    p->well_pinned = !basis_is_outline(b) || (f->field && f->worst < MAX_MISFIT_FOR_PINS);
    p->stale = false;
    return body_fit_factor(p, ridge, f->flow->watch, error);
}

static drift_code solve_and_measure(fitting *f, body_motion motion, drift_error *error) {
    double finest = INFINITY;
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++)
        finest = fmin(finest, p->basis.target / f->weights[motion]);
    TRY(wall_system_solve(&f->walls, motion, GMRES_SHARE * (finest / f->flow->shape.extent), error));
    measure_misfits(f, motion);
    return DRIFT_OK;
}

/* Steps 1 to 3 of a round. The motion along x comes last, so that its coefficients and errors remain. */
static drift_code fit_once(fitting *f, drift_error *error) {
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++)
        if (p->stale) TRY(rebuild(f, p, error));
    rescale_misfits(f, 0);
    TRY(solve_and_measure(f, ALONG_Y, error));
    TRY(solve_and_measure(f, ALONG_X, error));
    facts_from_dipoles(&f->facts, &f->flow->shape, f->walls.dipoles[ALONG_X], f->walls.dipoles[ALONG_Y]);

    /* The new solution gives better targets, and the misfits are put in units of those. The first body's
     * ratio serves for all, since the targets differ only where FINEST_OUTLINE limits them. */
    const basis *first = &f->walls.bodies[0].basis;
    double old_target = first->target;
    set_targets(f, fabs(f->facts.added_mass[0]), fabs(f->facts.added_mass[2]));
    rescale_misfits(f, old_target / first->target);

    double_field_free(f->field);
    return (f->field = assemble(f)) ? DRIFT_OK : NO_MEMORY(error);
}

/* Step 4. *changed is false if no body needs another round, or none can have one. */
static drift_code refine(fitting *f, bool *changed, drift_error *error) {
    double entries = 0;
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++)
        entries += (double)(p->system.rows * p->system.columns);
    *changed = false;
    if (entries * BYTES_PER_ENTRY >= MAX_BYTES) return DRIFT_OK;
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++) {
        double threshold = fmax(REFINED_ABOVE, REFINED_SHARE * p->misfit);
        if (p->misfit <= 1) /* once all bodies meet their targets, those with poor pins are fitted again */
            p->stale = f->worst <= 1 && !p->well_pinned;
        else if (!basis_is_outline(&p->basis))
            p->stale = ellipse_basis_refine(&p->basis);
        else if (p->operations < MAX_OPERATIONS)
            TRY(outline_basis_refine(&p->basis, threshold, &p->stale, error));
        *changed |= p->stale;
    }
    return DRIFT_OK;
}

/* `misfits` holds the height_error of each round up to this one: lengths, and not in units of a target. */
static bool has_stalled(const fitting *f, const double *misfits, int round) {
    bool near_rounding = misfits[round] < NEAR_ROUNDING * DBL_EPSILON * f->flow->shape.extent;
    if (!near_rounding && f->has_outlines && f->walls.points < CHEAP_POINTS) return false;
    int rounds = near_rounding ? 1 : STALLED_ROUNDS;
    return round >= rounds && misfits[round] > misfits[round - rounds] / 2;
}

static drift_code fit_adaptively(fitting *f, drift_error *error) {
    double misfits[MAX_ROUNDS];
    bool changed = true;
    set_targets(f, f->flow->shape.area, 0); /* the bodies' area stands in for the added mass */
    for (int round = 0; changed; round++) {
        TRY(fit_once(f, error));
        misfits[round] = f->facts.height_error;
        if (round + 1 == MAX_ROUNDS || has_stalled(f, misfits, round)) break;
        TRY(refine(f, &changed, error));
    }
    return DRIFT_OK;
}

drift_code fit_field(const flow *f, const body *bodies, double_field **result, drift_error *error) {
    body_fit *fits = calloc((size_t)f->shape.count, sizeof *fits);
    if (!fits) return NO_MEMORY(error);
    fitting job = {f, .walls = {.bodies = fits, .count = f->shape.count, .watch = f->watch}, .slowness = 1};
    for (int k = 0; k < f->shape.count; k++) {
        fits[k] = (body_fit){.basis.body = bodies[k], .stale = true};
        fits[k].basis.body.origin -= f->shape.centre;
        job.has_outlines |= basis_is_outline(&fits[k].basis);
    }
    drift_code code = fit_adaptively(&job, error);
    if (code) double_field_free(job.field);
    *result = code ? NULL : job.field;
    for (int k = 0; k < f->shape.count; k++) {
        basis_clear(&fits[k].basis);
        least_squares_clear(&fits[k].system);
    }
    free(fits);
    return code;
}
