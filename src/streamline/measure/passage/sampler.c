#include "streamline/measure/passage/sampler.h"

#include "streamline/measure/tasks.h"
#include "streamline/path/near_wall.h"
#include "streamline/path/path.h"
#include "streamline/path/simd/kernel.h"

#include <stdlib.h>
#include <string.h>

/* What one Gaussian rule of 20 points, or along a path of 4, takes at a coarseness of 1, with an error of
 * about 1e-5 of the swing: */
#define POINTS_OF_PANEL 20.0
#define PHASE_OF_PANEL 30.0
#define PHASE_OF_STRETCH 4.0
#define LOG_WIDTH_OF_PANEL 5.0 /* in log offset, for what does not swing */
#define SINGULAR_SPLIT 0.05    /* the part of a panel that stays at the dividing height */
#define MAX_PARTS 64           /* that a panel is cut into at once */
#define MAX_PANELS 20000
#define STAND_IN_STEPS 10  /* of near_wall.h, which would change a path by as much as itself */
#define PANELS_IN_BLOCK 2  /* whose strips fill the engine's lanes */
#define PANELS_AT_ONCE 128 /* in a batch, unless their spectra would take more than: */
#define BATCH_BYTES (1 << 25)
#define SHIFT_MARGIN 2 /* on the largest displacement that is expected, for the end of the spectrum */

/* The fluid that one node of a panel stands for: the strip round its streamline. */
typedef struct {
    path_request path;
    double width; /* in y_inf, over 2^path.exponent */
} fluid_strip;

/* A particle in a throat moves with the bodies for the time xi: see integrate_through_throat in moments.c.
 * Returns its displacement, and in *area that of the fluid which has it. */
static double through_throat(const fluid_strip *s, const path_result *path, double L, double *area) {
    *area = ldexp(s->width * fmax(path->xi, ldexp(L, -path->exponent)), s->path.exponent + path->exponent);
    return fmin(L, ldexp(path->xi, path->exponent));
}

/* ---- One panel */

typedef struct {
    sampling how;
    int64_t count;
    fluid_strip strips[RULE_MAX_POINTS];
} panel_request;

/* What decides how finely a strip must be sampled. */
typedef struct {
    double largest, typical; /* |Delta|; the second is weighted by Delta^2 */
    double area;             /* the integral over the strip of 1 - J0 at the largest k, roughly */
    double error;            /* relative, of its path; NaN if that has failed */
} strip_survey;

/* In a task's result, the sums of the panel's spectrum follow it. */
typedef struct {
    strip_survey strips[RULE_MAX_POINTS];
} panel_survey;

static spectrum grid_of(const sampling *how) {
    return spectrum_grid(how->cutoff, how->largest_k, how->largest_shift);
}

static size_t result_size(const sampling *how) {
    spectrum grid = grid_of(how);
    return sizeof(panel_survey) + spectrum_sums_size(&grid);
}

/* One strip that is being followed. */
typedef struct {
    const sampling *how;
    const fluid_strip *strip;
    double copies; /* of it, by the flow's symmetry */
    strip_survey *survey;
    spectrum spectrum; /* of its panel */
    const kernel *kernel;
} strip_sum;

/* `shift2` holds the samples of the whole stretch, and is overwritten. */
static void add_stretch(strip_sum *s, const stretch *next, double width, double shift2[GAUSS_POINTS]) {
    double phase = 0;
    for (int i = 1; i < GAUSS_POINTS; i++)
        phase += spectrum_phase(&s->spectrum, sqrt(shift2[i - 1]), sqrt(shift2[i]));
    phase /= gauss_nodes[GAUSS_POINTS - 1] - gauss_nodes[0];
    int parts = 1 + (int)fmin(phase / (PHASE_OF_STRETCH * s->how->coarseness), 1e6);
    double duration = next->duration / parts;
    for (int part = 0; part < parts; part++) {
        if (parts > 1) s->kernel->sample_stretch(next, part * duration, duration, shift2);
        for (int i = 0; i < GAUSS_POINTS; i++)
            spectrum_add(&s->spectrum, width * duration * gauss_weights[i], shift2[i]);
    }
}

static void add_strip(void *data, size_t index, const path_result *path, const piece_list *chain) {
    strip_sum *s = (strip_sum *)data + index;
    if (!chain) {
        double area, shift = through_throat(s->strip, path, s->how->distance, &area);
        spectrum_add(&s->spectrum, s->copies * area, shift * shift);
        *s->survey = (strip_survey){shift, shift, .area = area};
        return;
    }
    double k = s->how->largest_k, width = ldexp(s->strip->width, s->strip->path.exponent);
    double second = 0, fourth = 0, largest2 = 0, time = 0, shift2[GAUSS_POINTS];
    window sliding = window_open(chain, s->how->distance);
    for (stretch next; window_slide(&sliding, &next);) {
        s->kernel->sample_stretch(&next, 0, next.duration, shift2);
        for (int i = 0; i < GAUSS_POINTS; i++) {
            double duration = gauss_weights[i] * next.duration, small = k * k * shift2[i] / 4;
            second += duration * shift2[i];
            fourth += duration * shift2[i] * shift2[i];
            time += duration * (small < 1 ? small : 1);
            if (shift2[i] > largest2) largest2 = shift2[i];
        }
        add_stretch(s, &next, s->copies * width, shift2);
    }
    *s->survey = (strip_survey){sqrt(largest2), sqrt(fourth / second), .area = time * width};
}

/* Of up to PANELS_IN_BLOCK panels, whose results are zeroed. */
static drift_code sample_block(flow *f, const panel_request *requests, size_t count, char *results,
                               drift_error *error) {
    enum { MAX_STRIPS = PANELS_IN_BLOCK * RULE_MAX_POINTS };
    path_request paths[MAX_STRIPS] = {0};
    path_result found[MAX_STRIPS];
    strip_sum sums[MAX_STRIPS];
    size_t strips = 0;
    for (const panel_request *r = requests; r < requests + count;
         r++, results += result_size(&requests->how)) {
        panel_survey *survey = (panel_survey *)results;
        spectrum own = grid_of(&r->how);
        own.sums = (spectrum_sums *)(survey + 1);
        for (int i = 0; i < r->count; i++, strips++) {
            paths[strips] = r->strips[i].path;
            sums[strips] = (strip_sum){&r->how, &r->strips[i],  f->shape.symmetry_order, &survey->strips[i],
                                       own,     kernel_choose()};
        }
    }
    TRY(paths_run_pieces(f, paths, strips, found, &(piece_taker){requests->how.distance, add_strip, sums},
                         error));
    for (size_t i = 0; i < strips; i++)
        sums[i].survey->error = found[i].status == PATH_OK ? found[i].error : NAN;
    return DRIFT_OK;
}

drift_code sample_panels(const measure_job *job, const void *requests, size_t count, void *results,
                         drift_error *error) {
    const panel_request *panels = requests;
    size_t size = result_size(&panels->how);
    memset(results, 0, count * size);
    for (size_t k = 0; k < count; k += PANELS_IN_BLOCK)
        TRY(sample_block(job->flow, panels + k, count - k < PANELS_IN_BLOCK ? count - k : PANELS_IN_BLOCK,
                         (char *)results + k * size, error));
    return DRIFT_OK;
}

/* ---- All panels */

/* Where a node is too near a wall to be followed, the nearest streamline that can be stands in for it.
 * Returns the relative error of that. */
static double find_strip(const sampler *s, const panel *p, int node, fluid_strip *found) {
    const flow *f = s->job->flow;
    near_wall near;
    found->width = panel_node(p, node, s->accuracy, &found->path);
    found->path.integrand = INTEGRAND_PIECES;
    found->path.engine = (uint8_t)f->prepared_for;
    found->path.fineness = (uint8_t)f->fineness;
    if (!near_wall_plan(f, &found->path, &near)) return 0;
    found->path = near.requests[0];
    return near.steps / STAND_IN_STEPS;
}

/* The sums over all surveyed strips. */
typedef struct {
    double area, weighted_error; /* the second is of the paths' relative errors, times their areas */
    double coarse_area;          /* in which panels add as squares, since their errors have unrelated signs */
    bool unresolved;
} survey_totals;

/* How many parts a panel should be cut into, from the surveys of its strips; 1 if it holds too little fluid.
 */
static int review_panel(const sampler *s, const panel *p, const strip_survey *surveys,
                        survey_totals *totals) {
    int n = panel_rule(p)->n;
    spectrum grid = grid_of(&s->how);
    double area = 0, phases[2] = {0}, offsets[RULE_MAX_POINTS] = {0};
    for (int i = 0; i < n; i++) {
        const strip_survey *here = &surveys[i], *before = here - (i > 0);
        fluid_strip own;
        totals->weighted_error += (here->error + find_strip(s, p, i, &own)) * here->area;
        offsets[i] = own.path.value;
        area += here->area;
        phases[0] += spectrum_phase(&grid, before->largest, here->largest);
        phases[1] += spectrum_phase(&grid, before->typical, here->typical);
    }
    totals->area += area;
    double parts = fmax(phases[0], phases[1]) / (PHASE_OF_PANEL * fmin(n / POINTS_OF_PANEL, 1));
    if (p->kind == PANEL_END || p->kind == PANEL_LOG)
        parts = fmax(parts, fabs(log(offsets[n - 1] / offsets[0])) / LOG_WIDTH_OF_PANEL);
    if (parts > s->how.coarseness && !(area > s->min_area)) {
        totals->coarse_area = hypot(totals->coarse_area, area);
        return 1;
    }
    return (int)fmax(1, fmin(ceil(parts / s->how.coarseness), MAX_PARTS));
}

/* Appends the parts of a panel to the list. With one part, that is the panel itself. */
static bool append_parts(plan *to, panel whole, int parts) {
    bool singular = parts > 1 && whole.kind == PANEL_END && whole.from == 0;
    if (singular) parts = 2;
    if (!RESERVE(to->panels, to->capacity, to->count + (size_t)parts)) return false;
    for (int i = 0; i < parts; i++) {
        panel *part = &to->panels[to->count++];
        double width = whole.to - whole.from;
        *part = whole;
        if (i) part->from = whole.from + width * (singular ? SINGULAR_SPLIT : (double)i / parts);
        if (i + 1 < parts) part->to = whole.from + width * (singular ? SINGULAR_SPLIT : (i + 1.0) / parts);
    }
    return true;
}

typedef struct {
    const sampler *sampler;
    plan waiting, *fine;
    survey_totals totals;
    spectrum *spectrum; /* of the fine panels */
    size_t capacity;    /* of these, for a batch: */
    panel_request *requests;
    char *results;
} sampling_round;

/* Takes panels off the end of those that wait, and samples them as one batch. Those that are fine enough are
 * added in their order, so that the bits do not depend on who has sampled each. The parts of the others wait.
 */
static drift_code sample_some(sampling_round *r, drift_error *error) {
    const sampler *s = r->sampler;
    panel taken[PANELS_AT_ONCE];
    size_t count = 0, size = result_size(&s->how);
    for (; count < r->capacity && r->waiting.count; count++) {
        panel *p = &taken[count];
        *p = r->waiting.panels[--r->waiting.count];
        panel_set_points(p, s->points);
        panel_request *request = &r->requests[count];
        *request = (panel_request){s->how, .count = panel_rule(p)->n};
        for (int i = 0; i < request->count; i++) find_strip(s, p, i, &request->strips[i]);
    }
    size_t block = job_engine(s->job) == DRIFT_ENGINE_FAST ? PANELS_IN_BLOCK : 1;
    TRY(job_run(
        s->job,
        &(request_batch){sample_panels, sizeof *r->requests, size, block, r->requests, r->results, count},
        error));
    for (size_t k = 0; k < count; k++) {
        const panel_survey *survey = (const panel_survey *)(r->results + k * size);
        int parts = review_panel(s, &taken[k], survey->strips, &r->totals);
        bool split = parts > 1 && r->waiting.count + r->fine->count + count < MAX_PANELS;
        r->totals.unresolved |= !split && (taken[k].unresolved || parts > 1);
        if (!append_parts(split ? &r->waiting : r->fine, taken[k], split ? parts : 1))
            return NO_MEMORY(error);
        if (!split) spectrum_merge(r->spectrum, (const spectrum_sums *)(survey + 1));
    }
    return DRIFT_OK;
}

static drift_code sample_all(sampling_round *r, drift_error *error) {
    size_t size = result_size(&r->sampler->how);
    r->capacity = (size_t)fmax(1, fmin(PANELS_AT_ONCE, BATCH_BYTES / (double)size));
    r->requests = malloc(r->capacity * sizeof *r->requests);
    r->results = malloc(r->capacity * size);
    r->spectrum->sums = calloc(1, spectrum_sums_size(r->spectrum));
    drift_code code = r->requests && r->results && r->spectrum->sums ? DRIFT_OK : NO_MEMORY(error);
    while (r->waiting.count && !code) code = sample_some(r, error);
    free(r->waiting.panels);
    free(r->requests);
    free(r->results);
    return code;
}

static void add_eddy_fluid(void *data, double area, double shift_squared) {
    spectrum_add(data, area, shift_squared);
}

drift_code sample_fluid(sampler *s, plan *panels, spectrum *result, sampling_errors *errors,
                        drift_error *error) {
    const flow *f = s->job->flow;
    /* A particle goes no further than with the bodies, or through them against their motion. */
    s->how.largest_shift = SHIFT_MARGIN * (s->how.distance + 2 * f->shape.extent);
    *result = grid_of(&s->how);
    sampling_round round = {s, *panels, panels, .spectrum = result};
    *panels = (plan){0};
    TRY(sample_all(&round, error));
    survey_totals totals = round.totals;
    *errors = (sampling_errors){totals.weighted_error / totals.area + (totals.unresolved ? INFINITY : 0),
                                f->shape.symmetry_order * totals.coarse_area};
    if (s->eddies) {
        errors->of_paths += eddies_path_error(s->eddies);
        TRY(eddies_sample(s->eddies, s->how.distance, s->eddy_resolution, add_eddy_fluid, result, error));
    }
    if (isnan(result->sums->second_moment)) errors->of_paths = NAN;
    return DRIFT_OK;
}
