#include "streamline/measure/passage/sampler.h"

#include "streamline/measure/tasks.h"
#include "streamline/path/near_wall.h"
#include "streamline/path/path.h"
#include "streamline/path/simd/kernel.h"

#include <stdlib.h>
#include <string.h>

/* What one Gaussian rule of 20 points, or along a path of 4, takes at a coarseness of 1, with an error of
 * about 1e-5 of the swing: */
#define PHASE_OF_PANEL 30.0
#define PHASE_OF_STRETCH 4.0
#define LOG_WIDTH_OF_PANEL 5.0 /* in log offset, for what does not swing */
#define SINGULAR_SPLIT 0.05    /* the part of a panel that stays at the dividing height */
#define EDDY_RESOLUTION 8.0    /* at a coarseness of 1 */
#define MAX_PARTS 64           /* that a panel is cut into at once */
#define MAX_PANELS 20000
#define STAND_IN_STEPS 10  /* of near_wall.h, which would change a path by as much as itself */
#define STRIPS_AT_ONCE 128 /* in the engine */
#define PANELS_AT_ONCE 64  /* in a batch, since each has a whole spectrum for its result */
#define SHIFT_MARGIN 2     /* on the largest displacement at a survey's points, for the places between them */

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

/* ---- The survey */

typedef struct {
    fluid_strip strip;
    sampling how;
} survey_request;

/* What decides how finely a strip must be sampled. */
typedef struct {
    double largest, typical; /* |Delta|; the second is weighted by Delta^2 */
    double area;             /* the integral over the strip of 1 - J0 at the largest k, roughly */
    double error;            /* relative, of its path; NaN if that has failed */
} strip_survey;

typedef struct {
    const survey_request *requests;
    strip_survey *results;
    const kernel *kernel;
} survey_batch;

static void survey_strip(void *data, size_t index, const path_result *path, const piece_list *chain) {
    const survey_batch *b = data;
    const survey_request *r = &b->requests[index];
    strip_survey *found = &b->results[index];
    if (!chain) {
        found->largest = found->typical = through_throat(&r->strip, path, r->how.distance, &found->area);
        return;
    }
    double k = r->how.largest_k, second = 0, fourth = 0, largest2 = 0, time = 0, shift2[GAUSS_POINTS];
    window sliding = window_open(chain, r->how.distance);
    for (stretch next; window_slide(&sliding, &next);) {
        b->kernel->sample_stretch(&next, 0, next.duration, shift2);
        for (int i = 0; i < GAUSS_POINTS; i++) {
            double duration = gauss_weights[i] * next.duration;
            second += duration * shift2[i];
            fourth += duration * shift2[i] * shift2[i];
            time += duration * fmin(1, k * k * shift2[i] / 4);
            largest2 = fmax(largest2, shift2[i]);
        }
    }
    *found = (strip_survey){sqrt(largest2), sqrt(fourth / second),
                            .area = time * ldexp(r->strip.width, r->strip.path.exponent)};
}

drift_code survey_strips(const measure_job *job, const void *requests, size_t count, void *results,
                         drift_error *error) {
    path_request paths[STRIPS_AT_ONCE];
    path_result found[STRIPS_AT_ONCE];
    survey_batch b = {requests, results, kernel_choose()};
    memset(results, 0, count * sizeof *b.results);
    for (size_t size; count > 0; count -= size, b.requests += size, b.results += size) {
        size = count < STRIPS_AT_ONCE ? count : STRIPS_AT_ONCE;
        for (size_t i = 0; i < size; i++) paths[i] = b.requests[i].strip.path;
        TRY(paths_run_pieces(job->flow, paths, size, found,
                             &(piece_taker){b.requests->how.distance, survey_strip, &b}, error));
        for (size_t i = 0; i < size; i++)
            b.results[i].error = found[i].status == PATH_OK ? found[i].error : NAN;
    }
    return DRIFT_OK;
}

/* ---- The spectrum of one panel */

typedef struct {
    sampling how;
    int64_t count;
    fluid_strip strips[RULE_MAX_POINTS];
} panel_request;

typedef struct {
    const panel_request *request;
    spectrum spectrum;
    double copies; /* of each strip, by the flow's symmetry */
    const kernel *kernel;
} panel_sum;

static void add_stretch(panel_sum *s, const stretch *next, double width) {
    double shift2[GAUSS_POINTS], phase = 0;
    s->kernel->sample_stretch(next, 0, next->duration, shift2);
    for (int i = 1; i < GAUSS_POINTS; i++)
        phase += spectrum_phase(&s->spectrum, sqrt(shift2[i - 1]), sqrt(shift2[i]));
    phase /= gauss_nodes[GAUSS_POINTS - 1] - gauss_nodes[0];
    int parts = 1 + (int)fmin(phase / (PHASE_OF_STRETCH * s->request->how.coarseness), 1e6);
    double duration = next->duration / parts;
    for (int part = 0; part < parts; part++) {
        if (parts > 1) s->kernel->sample_stretch(next, part * duration, duration, shift2);
        for (int i = 0; i < GAUSS_POINTS; i++)
            spectrum_add(&s->spectrum, width * duration * gauss_weights[i], shift2[i]);
    }
}

static void add_strip(void *data, size_t index, const path_result *path, const piece_list *chain) {
    panel_sum *s = data;
    const fluid_strip *own = &s->request->strips[index];
    if (!chain) {
        double area, shift = through_throat(own, path, s->request->how.distance, &area);
        spectrum_add(&s->spectrum, s->copies * area, shift * shift);
        return;
    }
    window sliding = window_open(chain, s->request->how.distance);
    for (stretch next; window_slide(&sliding, &next);)
        add_stretch(s, &next, s->copies * ldexp(own->width, own->path.exponent));
}

static spectrum grid_of(const sampling *how) {
    return spectrum_grid(how->cutoff, how->largest_k, how->largest_shift);
}

drift_code sum_panels(const measure_job *job, const void *requests, size_t count, void *results,
                      drift_error *error) {
    flow *f = job->flow;
    path_request paths[RULE_MAX_POINTS];
    path_result found[RULE_MAX_POINTS];
    for (size_t k = 0; k < count; k++) {
        const panel_request *r = (const panel_request *)requests + k;
        panel_sum s = {r, grid_of(&r->how), f->shape.symmetry_order, kernel_choose()};
        size_t size = spectrum_sums_size(&s.spectrum);
        s.spectrum.sums = memset((char *)results + k * size, 0, size);
        for (int i = 0; i < r->count; i++) paths[i] = r->strips[i].path;
        TRY(paths_run_pieces(f, paths, (size_t)r->count, found,
                             &(piece_taker){r->how.distance, add_strip, &s}, error));
    }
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
    double coarse_area, largest_shift;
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
        totals->largest_shift = fmax(totals->largest_shift, here->largest);
        offsets[i] = own.path.value;
        area += here->area;
        phases[0] += spectrum_phase(&grid, before->largest, here->largest);
        phases[1] += spectrum_phase(&grid, before->typical, here->typical);
    }
    totals->area += area;
    double parts = fmax(phases[0], phases[1]) / PHASE_OF_PANEL;
    if (p->kind == PANEL_END || p->kind == PANEL_LOG)
        parts = fmax(parts, fabs(log(offsets[n - 1] / offsets[0])) / LOG_WIDTH_OF_PANEL);
    if (parts > s->how.coarseness && !(area > s->min_area)) {
        totals->coarse_area += area;
        return 1;
    }
    return (int)fmin(ceil(parts / s->how.coarseness), MAX_PARTS);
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

/* Takes panels off the end of `waiting`, and surveys them as one batch. Those that are fine enough go to
 * `fine`, and the parts of the others back to `waiting`. */
static drift_code survey_some(const sampler *s, plan *waiting, plan *fine, survey_totals *totals,
                              drift_error *error) {
    panel taken[PANELS_AT_ONCE];
    size_t count = 0, strips = 0;
    survey_request *requests = malloc(sizeof *requests * PANELS_AT_ONCE * RULE_MAX_POINTS);
    strip_survey *surveys = malloc(sizeof *surveys * PANELS_AT_ONCE * RULE_MAX_POINTS), *next = surveys;
    drift_code code = requests && surveys ? DRIFT_OK : NO_MEMORY(error);
    for (; !code && count < PANELS_AT_ONCE && waiting->count; count++) {
        taken[count] = waiting->panels[--waiting->count];
        panel_set_points(&taken[count], s->points);
        for (int i = 0; i < panel_rule(&taken[count])->n; i++, strips++) {
            requests[strips].how = s->how;
            find_strip(s, &taken[count], i, &requests[strips].strip);
        }
    }
    request_batch batch = {
        survey_strips, sizeof *requests, sizeof *surveys, block_of_paths(s->job->flow, job_engine(s->job)),
        requests,      surveys,          strips};
    if (!code) code = job_run(s->job, &batch, error);
    for (const panel *p = taken; p < taken + count && !code; next += panel_rule(p++)->n) {
        int parts = review_panel(s, p, next, totals);
        bool split = parts > 1 && waiting->count + fine->count + count < MAX_PANELS;
        totals->unresolved |= !split && (p->unresolved || parts > 1);
        if (!append_parts(split ? waiting : fine, *p, split ? parts : 1)) code = NO_MEMORY(error);
    }
    free(requests);
    free(surveys);
    return code;
}

/* The panels are added in their order, so that the bits do not depend on who has summed each. */
static drift_code sum_all(const sampler *s, const plan *panels, spectrum *result, drift_error *error) {
    size_t size = spectrum_sums_size(result);
    panel_request *requests = malloc(PANELS_AT_ONCE * sizeof *requests);
    char *parts = malloc(PANELS_AT_ONCE * size);
    result->sums = calloc(1, size);
    drift_code code = requests && parts && result->sums ? DRIFT_OK : NO_MEMORY(error);
    for (size_t first = 0, count; first < panels->count && !code; first += count) {
        for (count = 0; count < PANELS_AT_ONCE && first + count < panels->count; count++) {
            const panel *p = &panels->panels[first + count];
            requests[count] = (panel_request){s->how, .count = panel_rule(p)->n};
            for (int i = 0; i < requests[count].count; i++) find_strip(s, p, i, &requests[count].strips[i]);
        }
        code = job_run(
            s->job, &(request_batch){sum_panels, sizeof *requests, size, 1, requests, parts, count}, error);
        for (size_t k = 0; k < count && !code; k++)
            spectrum_merge(result, (const spectrum_sums *)(parts + k * size));
    }
    free(requests);
    free(parts);
    return code;
}

static void add_eddy_fluid(void *data, double area, double shift_squared) {
    spectrum_add(data, area, shift_squared);
}

drift_code sample_fluid(sampler *s, plan *panels, spectrum *result, sampling_errors *errors,
                        drift_error *error) {
    const flow *f = s->job->flow;
    /* An eddy's fluid goes with the bodies, and moves within their extent. */
    survey_totals totals = {.largest_shift = s->eddies ? s->how.distance + 2 * f->shape.extent : 0};
    plan waiting = *panels;
    *panels = (plan){0};
    drift_code code = DRIFT_OK;
    while (waiting.count && !code) code = survey_some(s, &waiting, panels, &totals, error);
    free(waiting.panels);
    TRY(code);
    s->how.largest_shift = SHIFT_MARGIN * fmin(totals.largest_shift, DBL_MAX / SHIFT_MARGIN);
    *result = grid_of(&s->how);
    TRY(sum_all(s, panels, result, error));
    *errors = (sampling_errors){totals.weighted_error / totals.area + (totals.unresolved ? INFINITY : 0),
                                f->shape.symmetry_order * totals.coarse_area};
    if (s->eddies) {
        errors->of_paths += eddies_path_error(s->eddies);
        TRY(eddies_sample(s->eddies, s->how.distance, EDDY_RESOLUTION / pow(s->how.coarseness, 3),
                          add_eddy_fluid, result, error));
    }
    if (isnan(result->sums->second_moment)) errors->of_paths = NAN;
    return DRIFT_OK;
}
