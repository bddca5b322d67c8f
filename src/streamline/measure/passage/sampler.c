#include "streamline/measure/passage/sampler.h"

#include "streamline/path/near_wall.h"
#include "streamline/path/path.h"
#include "streamline/path/simd/processor.h"

#include <stdlib.h>

/* What one Gaussian rule of 20 points, or along a path of 4, takes at a coarseness of 1, with an error of
 * about 1e-5 of the swing: */
#define PHASE_OF_PANEL 30.0
#define PHASE_OF_STRETCH 4.0
#define LOG_WIDTH_OF_PANEL 5.0 /* in log offset, for what does not swing */
#define SINGULAR_SPLIT 0.05    /* the part of a panel that stays at the dividing height */
#define EDDY_FINENESS 8.0      /* at a coarseness of 1 */
#define MAX_PARTS 64           /* that a panel is cut into at once */
#define MAX_PANELS 20000
#define STAND_IN_STEPS 10 /* of near_wall.h, which would change a path by as much as itself */

/* What decides how finely the fluid around a streamline must be sampled. */
typedef struct {
    double largest, typical; /* |Delta|; the second is weighted by Delta^2 */
    double time;             /* the integral over tau of 1 - J0 at the largest k, roughly */
} signature;

typedef struct {
    const census *job;
    spectrum *spectrum;
    const kernel *kernel;
    /* Of the panel in hand: */
    path_request requests[RULE_MAX_POINTS];
    double weights[RULE_MAX_POINTS];
    path_result results[RULE_MAX_POINTS];
    signature signatures[RULE_MAX_POINTS];
    double relative_error, area; /* the first is a sum, weighted by the second */
    double coarse_area;
} sampler;

/* A particle in a throat moves with the bodies for the time xi: see integrate_through_throat in moments.c.
 * Returns its displacement, and in *area that of the fluid which has it. */
static double through_throat(const sampler *s, size_t index, const path_result *path, double *area) {
    double L = s->job->distance;
    *area = ldexp(s->weights[index] * fmax(path->xi, ldexp(L, -path->exponent)),
                  s->requests[index].exponent + path->exponent);
    return fmin(L, ldexp(path->xi, path->exponent));
}

static void take_signature(void *data, size_t index, const path_result *path, const piece_list *chain) {
    sampler *s = data;
    signature *found = &s->signatures[index];
    double k = s->spectrum->largest_k, second = 0, fourth = 0, largest2 = 0, time = 0;
    if (!chain) {
        found->largest = found->typical = through_throat(s, index, path, &found->time);
        return;
    }
    double shift2[GAUSS_POINTS];
    window sliding = window_open(chain, s->job->distance);
    for (stretch next; window_slide(&sliding, &next);) {
        s->kernel->sample_stretch(&next, 0, next.duration, shift2);
        for (int i = 0; i < GAUSS_POINTS; i++) {
            double duration = gauss_weights[i] * next.duration;
            second += duration * shift2[i];
            fourth += duration * shift2[i] * shift2[i];
            time += duration * fmin(1, k * k * shift2[i] / 4);
            largest2 = fmax(largest2, shift2[i]);
        }
    }
    *found = (signature){sqrt(largest2), sqrt(fourth / second),
                         time * ldexp(s->weights[index], s->requests[index].exponent)};
}

static void add_stretch(sampler *s, const stretch *next, double width) {
    double shift2[GAUSS_POINTS];
    s->kernel->sample_stretch(next, 0, next->duration, shift2);
    double phase = 0;
    for (int i = 1; i < GAUSS_POINTS; i++)
        phase += spectrum_phase(s->spectrum, sqrt(shift2[i - 1]), sqrt(shift2[i]));
    int parts = 1 + (int)fmin(phase / (gauss_nodes[GAUSS_POINTS - 1] - gauss_nodes[0]) /
                                  (PHASE_OF_STRETCH * s->job->coarseness),
                              1e6);
    double duration = next->duration / parts;
    for (int part = 0; part < parts; part++) {
        if (parts > 1) s->kernel->sample_stretch(next, part * duration, duration, shift2);
        for (int i = 0; i < GAUSS_POINTS; i++)
            spectrum_add(s->spectrum, width * duration * gauss_weights[i], shift2[i]);
    }
}

static void take_fluid(void *data, size_t index, const path_result *path, const piece_list *chain) {
    sampler *s = data;
    double copies = s->job->flow->shape.symmetry_order, area;
    if (!chain) {
        double shift = through_throat(s, index, path, &area);
        spectrum_add(s->spectrum, copies * area, shift * shift);
        return;
    }
    window sliding = window_open(chain, s->job->distance);
    for (stretch next; window_slide(&sliding, &next);)
        add_stretch(s, &next, copies * ldexp(s->weights[index], s->requests[index].exponent));
}

static drift_code follow_panel(sampler *s, const panel *p, bool adding, drift_error *error) {
    int n = panel_rule(p)->n;
    double stand_in[RULE_MAX_POINTS];
    for (int i = 0; i < n; i++) {
        s->weights[i] = panel_node(p, i, s->job->accuracy, &s->requests[i]);
        s->requests[i].integrand = INTEGRAND_PIECES;
        s->requests[i].engine = (uint8_t)s->job->engine;
        s->requests[i].fineness = (uint8_t)s->job->flow->fineness;
        near_wall near; /* the nearest streamline that can be followed stands in, and counts as an error */
        stand_in[i] = near_wall_plan(s->job->flow, &s->requests[i], &near) ? near.steps / STAND_IN_STEPS : 0;
        if (stand_in[i] > 0) s->requests[i] = near.requests[0];
        s->signatures[i] = (signature){0};
    }
    piece_taker taker = {s->job->distance, adding ? take_fluid : take_signature, s};
    TRY(paths_run_pieces(s->job->flow, s->requests, (size_t)n, s->results, &taker, error));
    for (int i = 0; i < n && !adding; i++) {
        s->relative_error += s->results[i].status == PATH_OK
                                 ? (s->results[i].error + stand_in[i]) * s->signatures[i].time
                                 : NAN;
        s->area += s->signatures[i].time;
    }
    return DRIFT_OK;
}

/* How many parts the panel in hand should be cut into, unless it holds too little fluid. */
static int parts_needed(sampler *s, const panel *p) {
    int n = panel_rule(p)->n;
    double area = 0, phases[2] = {0};
    for (int i = 0; i < n; i++) {
        const signature *here = &s->signatures[i], *before = here - (i > 0);
        area += here->time;
        phases[0] += spectrum_phase(s->spectrum, before->largest, here->largest);
        phases[1] += spectrum_phase(s->spectrum, before->typical, here->typical);
    }
    double parts = fmax(phases[0], phases[1]) / PHASE_OF_PANEL;
    if (p->kind == PANEL_END || p->kind == PANEL_LOG)
        parts = fmax(parts, fabs(log(s->requests[n - 1].value / s->requests[0].value)) / LOG_WIDTH_OF_PANEL);
    if (parts > s->job->coarseness && !(area > s->job->min_area)) {
        s->coarse_area += area;
        return 1;
    }
    return (int)fmin(ceil(parts / s->job->coarseness), MAX_PARTS);
}

/* Puts the parts at the end of the plan, but for the first, which takes the panel's place. */
static bool split(plan *panels, size_t index, int parts) {
    panel whole = panels->panels[index];
    bool singular = whole.kind == PANEL_END && whole.from == 0;
    if (singular) parts = 2;
    if (!RESERVE(panels->panels, panels->capacity, panels->count + (size_t)parts)) return false;
    for (int i = 0; i < parts; i++) {
        panel *part = &panels->panels[i ? panels->count++ : index];
        double width = whole.to - whole.from;
        *part = whole;
        if (i) part->from = whole.from + width * (singular ? SINGULAR_SPLIT : (double)i / parts);
        if (i + 1 < parts) part->to = whole.from + width * (singular ? SINGULAR_SPLIT : (i + 1.0) / parts);
    }
    return true;
}

static void take_eddy_fluid(void *data, double area, double shift_squared) {
    spectrum_add(data, area, shift_squared);
}

drift_code census_take(const census *job, plan *panels, spectrum *result, census_errors *errors,
                       drift_error *error) {
    sampler s = {.job = job, .spectrum = result, .kernel = kernel_choose()};
    bool unresolved = false;
    for (size_t i = 0; i < panels->count;) {
        panel *p = &panels->panels[i];
        panel_set_points(p, job->points);
        TRY(follow_panel(&s, p, false, error));
        int parts = parts_needed(&s, p);
        if (parts > 1 && panels->count < MAX_PANELS) {
            if (!split(panels, i, parts)) return NO_MEMORY(error);
            continue;
        }
        unresolved |= p->unresolved || parts > 1;
        TRY(follow_panel(&s, p, true, error));
        i++;
    }
    *errors = (census_errors){s.relative_error / s.area + (unresolved ? INFINITY : 0),
                              job->flow->shape.symmetry_order * s.coarse_area};
    if (!job->eddies) return DRIFT_OK;
    errors->of_paths += eddies_path_error(job->eddies);
    return eddies_sample(job->eddies, job->distance, EDDY_FINENESS / pow(job->coarseness, 3), take_eddy_fluid,
                         result, error);
}
