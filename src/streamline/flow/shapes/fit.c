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

#include "streamline/flow/shapes/fit_checkpoint.h"
#include "streamline/flow/shapes/outline_basis.h"
#include "streamline/flow/shapes/shapes_field.h"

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
/* The share of the finest target that is left to GMRES's residual. An outline's is less, for the sake of its
 * pins. */
#define GMRES_SHARE (1.0 / 16)
#define GMRES_SHARE_OF_OUTLINES 1e-3
#define FIRST_GAIN 1e-4 /* of GMRES in the first round, whose bases are far too coarse to gain from more */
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

#define STALLED_ROUNDS 4      /* the fit has stalled if the worst misfit has not halved in this many */
#define CHEAP_POINTS 2500     /* a fit to outlines with fewer points goes on even then */
#define NEAR_ROUNDING 1e3     /* in roundings: below it, every round must halve the misfit */
#define MAX_OPERATIONS 1.5e11 /* flops in all of one outline's factorisations; they take some seconds */
#define MAX_BYTES 1.6e10      /* of all bodies' matrices together */
/* A factorised matrix takes up to 1.5 doubles for each entry, and a round may double the entries. */
#define BYTES_PER_ENTRY (3 * sizeof(double))

/* A path can be followed only if it keeps PATH_ROUNDINGS roundings from every sharp corner, and
 * if its offset from a dividing streamline is at least PATH_MISFITS times the worst misfit. */
#define PATH_ROUNDINGS 32
#define PATH_MISFITS 32

/* What one wall adds to the facts. The last three integrate the misfit, 1 / |W'| and 1 along it. */
typedef struct {
    double worst, sum, transit, length;
} wall_measures;

typedef struct {
    const flow *flow;
    wall_system walls;
    bool has_outlines;
    fit_progress progress;

    /* Of the last round: */
    wall_measures *measures; /* of each body, for the motion along x */
    flow_facts facts;
    double slowness; /* see TYPICAL_SLOWNESS; it is at least 1 */
    double worst;    /* of the bodies' misfits, in units of their targets */
} fitting;

/* ---- Misfits and targets */

/* Raises the misfit of the body, and of each of its spans and corners, to the worst at their checked points.
 */
static wall_measures measure_wall(const fitting *f, int index, body_motion motion) {
    body_fit *p = &f->walls.bodies[index];
    const basis *b = &p->basis;
    wall_measures m = {0};
    point_sums sums =
        wall_system_sum(&f->walls, motion, index, &b->checked, motion == ALONG_X && f->has_outlines);
    for (size_t i = 0; i < sums.count; i++) {
        const wall_point *at = &b->checked.points[i];
        double misfit = wall_system_misfit(&f->walls, motion, index, at->w, sums.values[i]);
        if (isnan(misfit)) misfit = INFINITY;
        m.worst = fmax(m.worst, misfit);
        m.sum += misfit * at->length;
        m.length += at->length;
        if (sums.slopes && at->length > 0) /* the stream adds -1 to W' */
            m.transit += at->length / (sqrt(norm(sums.slopes[i] - 1)) + SPEED_FLOOR);
        double in_targets = misfit * (f->progress.weights[motion] / b->target);
        p->misfit = fmax(p->misfit, in_targets);
        if (at->misfit) *at->misfit = fmax(*at->misfit, in_targets);
    }
    return m;
}

static drift_code measure_body(void *data, int index, const watch *w, drift_error *error) {
    const fitting *f = data;
    (void)w, (void)error;
    measure_wall(f, index, ALONG_Y);
    f->measures[index] = measure_wall(f, index, ALONG_X);
    return DRIFT_OK;
}

/* The misfits cover both motions. The facts and the slowness are of that along x alone. */
static drift_code measure_misfits(fitting *f, drift_error *error) {
    const double operations_per_entry = 30;
    TRY(wall_system_each(&f->walls, operations_per_entry, measure_body, f, error));
    wall_measures all = {0};
    for (const wall_measures *m = f->measures; m < f->measures + f->walls.count; m++)
        all = (wall_measures){fmax(all.worst, m->worst), all.sum + m->sum, all.transit + m->transit,
                              all.length + m->length};
    f->facts.height_error = all.worst;
    f->slowness = fmax(1, all.transit / all.length / TYPICAL_SLOWNESS);
    f->facts.mean_error = f->has_outlines ? all.sum / all.length * f->slowness : 0;
    return DRIFT_OK;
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
    f->progress.weights[ALONG_X] = 1;
    f->progress.weights[ALONG_Y] = WEIGHT_ALONG_Y * (target > 0 ? along / fmax(across, along) : 1);
    for (int k = 0; k < a->count; k++) {
        basis *b = &f->walls.bodies[k].basis;
        b->target = fmax(target, rounding);
        if (basis_is_outline(b)) b->target = fmax(b->target, FINEST_OUTLINE * a->cylinders[k].radius);
    }
}

/* ---- The facts of outlines */

/* The smallest offset from a dividing streamline at which a path can be followed: see PATH_ROUNDINGS. */
static double min_offset(const fitting *f) {
    double offset = PATH_MISFITS * f->facts.height_error;
    double distance = PATH_ROUNDINGS * DBL_EPSILON * f->flow->shape.extent;
    for (int index = 0; index < f->walls.count; index++) {
        const body *b = &f->walls.bodies[index].basis.body;
        for (int k = 0; b->element && k < b->element->skeleton.corner_count; k++) {
            const corner *tip = &b->element->skeleton.corners[k];
            if (tip->slit < 0) continue; /* it is not sharp */
            cplx outside = body_place(b, tip->point) - distance * tip->inwards * b->factor / cabs(b->factor);
            /* Off the wall, the "misfit" is the offset of the streamline through the point. */
            point_sums sums = wall_system_sum(&f->walls, ALONG_X, index,
                                              &(wall_points){&(wall_point){.w = outside}, .count = 1}, false);
            offset = fmax(offset, wall_system_misfit(&f->walls, ALONG_X, index, outside, *sums.values));
        }
    }
    return offset;
}

static solved_body as_solved(const fitting *f, int index) {
    return (solved_body){&f->walls.solutions[ALONG_X], index};
}

static drift_code find_ripples(fitting *f, drift_error *error) {
    for (int k = 0; k < f->walls.count; k++) {
        basis *b = &f->walls.bodies[k].basis;
        if (watch_stop(f->walls.watch)) return STOPPED(error);
        if (basis_is_outline(b)) outline_basis_add_ripples(b, as_solved(f, k), f->facts.ripples);
    }
    return DRIFT_OK;
}

/* ---- The rounds */

static drift_code rebuild(const fitting *f, int index, drift_error *error) {
    body_fit *p = &f->walls.bodies[index];
    basis *b = &p->basis;
    bool is_outline = basis_is_outline(b), has_earlier = f->progress.round > 0;
    if (is_outline && has_earlier) TRY(outline_basis_pin(b, as_solved(f, index), error));
    TRY((is_outline ? outline_basis_build : ellipse_basis_build)(b, error));
    b->built_for = b->target;
    p->well_pinned = !is_outline || (has_earlier && f->worst < MAX_MISFIT_FOR_PINS);
    p->stale = false;
    p->operations += 2 * body_fit_entries(p) * (double)(2 * b->size + 1); /* of Householder's QR */
    return body_fit_reset(p, error);
}

/* Step 1 of a round. After a checkpoint, even a basis that is not stale has no matrix yet. */
static drift_code prepare_body(void *data, int index, const watch *w, drift_error *error) {
    const fitting *f = data;
    body_fit *p = &f->walls.bodies[index];
    if (p->stale) TRY(rebuild(f, index, error));
    const basis *b = &p->basis;
    double ridge = basis_is_outline(b) ? RIDGE_SHARE * b->built_for / body_bound(&b->body).radius : 0;
    return body_fit_factor(p, fmax(ridge, DBL_EPSILON), w, error);
}

/* The error that a solve may leave in the heights. */
static double allowed_error(const fitting *f, body_motion motion) {
    double finest = INFINITY;
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++)
        finest = fmin(finest, p->basis.target / f->progress.weights[motion]);
    return finest * (f->has_outlines ? GMRES_SHARE_OF_OUTLINES : GMRES_SHARE);
}

/* Steps 1 and 2. */
static drift_code solve(fitting *f, drift_error *error) {
    const double operations_per_entry = 200; /* of the last basis, which is smaller */
    TRY(wall_system_each(&f->walls, f->has_outlines ? INFINITY : operations_per_entry, prepare_body, f,
                         error));
    for (body_motion motion = ALONG_X; motion < MOTIONS; motion++)
        TRY(wall_system_solve(&f->walls, motion, allowed_error(f, motion), f->progress.round ? 0 : FIRST_GAIN,
                              error));
    return DRIFT_OK;
}

/* Step 3. */
static drift_code judge(fitting *f, drift_error *error) {
    const superposition *solutions = f->walls.solutions;
    rescale_misfits(f, 0);
    TRY(measure_misfits(f, error));
    facts_from_dipoles(&f->facts, &f->flow->shape, superposition_dipole(&solutions[ALONG_X]),
                       superposition_dipole(&solutions[ALONG_Y]));
    f->progress.height_errors[f->progress.round] = f->facts.height_error;

    /* The new solution gives better targets, and the misfits are put in units of those. The first body's
     * ratio serves for all, since the targets differ only where FINEST_OUTLINE limits them. */
    const basis *first = &f->walls.bodies[0].basis;
    double old_target = first->target;
    set_targets(f, fabs(f->facts.added_mass[0]), fabs(f->facts.added_mass[2]));
    rescale_misfits(f, old_target / first->target);
    return DRIFT_OK;
}

/* Step 4. *changed is false if no body needs another round, or none can have one. */
static drift_code refine(fitting *f, bool *changed, drift_error *error) {
    double entries = 0;
    for (body_fit *p = f->walls.bodies; p < f->walls.bodies + f->walls.count; p++)
        entries += body_fit_entries(p);
    *changed = false;
    f->facts.is_too_large = entries * BYTES_PER_ENTRY >= MAX_BYTES;
    if (f->facts.is_too_large) return DRIFT_OK;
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

static bool has_stalled(const fitting *f) {
    const double *misfits = f->progress.height_errors;
    int round = f->progress.round;
    size_t points = 0;
    for (int k = 0; k < f->walls.count; k++) points += f->walls.bodies[k].basis.fitted.count;
    bool near_rounding = misfits[round] < NEAR_ROUNDING * DBL_EPSILON * f->flow->shape.extent;
    if (!near_rounding && f->has_outlines && points < CHEAP_POINTS) return false;
    int rounds = near_rounding ? 1 : STALLED_ROUNDS;
    return round >= rounds && misfits[round] > misfits[round - rounds] / 2;
}

static drift_code fit_adaptively(fitting *f, drift_error *error) {
    uint64_t label = (uint64_t)f->flow->fineness;
    bool solved;
    set_targets(f, f->flow->shape.area, 0); /* the bodies' area stands in for the added mass */
    TRY(fit_checkpoint_recall(&f->walls, &f->progress, label, &solved, error));
    for (body_motion motion = ALONG_X; solved && motion < MOTIONS; motion++)
        TRY(wall_system_complete(&f->walls, motion, allowed_error(f, motion), error));
    for (bool changed = true; changed; f->progress.round++, solved = false) {
        if (!solved) {
            TRY(solve(f, error));
            fit_checkpoint_keep(&f->walls, &f->progress, label);
        }
        TRY(judge(f, error));
        if (f->progress.round + 1 == MAX_ROUNDS || has_stalled(f)) break;
        TRY(refine(f, &changed, error));
    }
    return DRIFT_OK;
}

static drift_code fit(fitting *job, const body *bodies, double_field **result, drift_error *error) {
    const flow *f = job->flow;
    TRY(wall_system_init(&job->walls, &f->shape, f->watch, error));
    if (!(job->measures = calloc((size_t)f->shape.count, sizeof *job->measures))) return NO_MEMORY(error);
    for (int k = 0; k < f->shape.count; k++) {
        body_fit *p = &job->walls.bodies[k];
        *p = (body_fit){.basis.body = bodies[k], .stale = true};
        p->basis.body.origin -= f->shape.centre;
        job->has_outlines |= basis_is_outline(&p->basis);
    }
    TRY(fit_adaptively(job, error));
    for (int k = 0; k < f->shape.count; k++)
        least_squares_clear(&job->walls.bodies[k].system); /* before the tiles need memory */
    job->facts.min_offset = job->has_outlines ? min_offset(job) : 0;
    TRY(find_ripples(job, error));
    return shapes_field(f, &job->walls, &job->facts, result, error);
}

drift_code fit_field(const flow *f, const body *bodies, double_field **result, drift_error *error) {
    fitting job = {f, .slowness = 1};
    drift_code code = fit(&job, bodies, result, error);
    wall_system_clear(&job.walls);
    free(job.measures);
    return code;
}
