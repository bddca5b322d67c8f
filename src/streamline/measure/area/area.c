#include "streamline/measure/area/area.h"

#include "streamline/measure/area/gap_fluid.h"
#include "streamline/measure/area/gauss.h"
#include "streamline/measure/area/paper.h"
#include "streamline/measure/quadrature/adaptive.h"
#include "streamline/measure/retry.h"
#include "streamline/path/gap_search.h"

#include <stdlib.h>

/* Past many bodies, the estimates of a path's many steps can add up to a miss of the tolerance by less than
 * this factor. The area is then computed again, from paths that are twice this many times as accurate. */
#define NEAR_MISS 5
#define GAP_FLUID_SHARE (1 - PATH_SHARE - RULE_SHARE) /* of the tolerance */
#define FLUX_AT_MOUTH 100                             /* of a gap, over the min_flux of its window */

static drift_status judge(double value, double bound, double tolerance) {
    return isnan(value)                                    ? DRIFT_FAILED
           : bound <= tolerance * value && isfinite(bound) ? DRIFT_DONE
                                                           : DRIFT_INEXACT;
}

static void judge_area(const area_job *job) {
    drift_area_result *r = &job->outcome->result;
    r->status = isinf(r->area) ? DRIFT_FAILED : judge(r->area, r->area_error, job->tolerance);
}

/* The area from paths alone. */
static drift_code sum_paths(const area_job *job, drift_error *error) {
    drift_area_result *r = &job->outcome->result;
    TRY(flow_prepare(job->flow, job->engine, error));
    *r = (drift_area_result){.engine = job->engine, .evaluations = r->evaluations};
    job->outcome->gap_share = 0;
    TRY(paper_rule_is_chosen(job->frame) ? paper_rule(job, error) : gauss_rule(job, NULL, r, error));
    if (flow_bodies_touch(job->flow)) {
        r->mixing = INFINITY;
        r->mixing_error = 0;
    }
    judge_area(job);
    return DRIFT_OK;
}

/* Gives the nodes that enter the gaps the weights at which all nodes add up to the area. */
static void reweigh_nodes(area_outcome *out, double flux) {
    double sums[2] = {0}; /* of the others, and of those */
    for (drift_node *n = out->nodes; n < out->nodes + out->result.nodes; n++)
        if (isfinite(n->xi)) sums[fabs(n->offset) < flux] += n->weight * n->xi;
    for (drift_node *n = out->nodes; n < out->nodes + out->result.nodes; n++)
        if (fabs(n->offset) < flux) n->weight *= (out->result.area - sums[0]) / sums[1];
}

static drift_code sum_with_windows(const area_job *job, const gap_windows *windows, drift_error *error) {
    area_outcome *out = job->outcome;
    drift_area_result *r = &out->result;
    drift_area_result outside;
    gap_fluid inside;
    TRY(flow_prepare(job->flow, job->engine, error));
    TRY(gauss_rule(job, windows, &outside, error));
    if (!isfinite(outside.area + outside.area_error) || outside.area_error > r->area_error / 2)
        return DRIFT_OK;
    TRY(gap_fluid_integrate(job->flow, windows,
                            GAP_FLUID_SHARE * quadrature_tolerance(job->tolerance) * outside.area, &inside,
                            error));
    r->evaluations += inside.evaluations;
    if (!isfinite(inside.error) || outside.area_error + inside.error > r->area_error) return DRIFT_OK;
    r->area = outside.area + inside.value;
    r->area_error = outside.area_error + inside.error;
    r->mixing_error = INFINITY; /* which is ruled by the very paths that could not be followed */
    out->gap_share = inside.value / r->area;
    reweigh_nodes(out, FLUX_AT_MOUTH * windows->min_flux);
    judge_area(job);
    return DRIFT_OK;
}

/* After an attempt that has missed: the fluid that gaps hold is summed by itself, if there is any and that
 * does better. The nodes stay those of the whole paths. */
static drift_code sum_with_any_windows(const area_job *job, drift_error *error) {
    gap_windows windows = {0};
    drift_code code = gap_windows_find(&windows, job->flow, error);
    if (!code && windows.count) code = sum_with_windows(job, &windows, error);
    free(windows.list);
    return code;
}

/* One attempt. After a miss, the fluid in gaps is summed by itself too. Paths alone are not followed again
 * where they cannot help: if they have missed by far, or if a gap has already needed that sum. */
static drift_code try_once(area_job *job, const attempt *a, drift_error *error) {
    const drift_area_result *r = &job->outcome->result;
    bool missed_by_far =
        a->remedy == TIGHTER_PATHS && !(r->area_error < NEAR_MISS * job->tolerance * r->area);
    bool needs_gap_sum = a->remedy == FINER_FIELD && job->outcome->gap_share != 0;
    job->engine = a->engine;
    job->tightening = missed_by_far ? 1 : a->tightening;
    if (!missed_by_far && !needs_gap_sum) TRY(sum_paths(job, error));
    if (r->status == DRIFT_DONE || a->remedy == NO_REMEDY || a->remedy == MPFR_ENGINE) return DRIFT_OK;
    return sum_with_any_windows(job, error);
}

/* The added mass plays no part in the area. It can only turn `done` into `inexact`. */
static void check_by_darwin(const flow *f, double tolerance, drift_area_result *r) {
    r->added_mass = f->facts.added_mass[0];
    r->added_mass_xy = f->facts.added_mass[1];
    r->added_mass_yy = f->facts.added_mass[2];
    r->cylinder_area = f->shape.area;
    if (r->status == DRIFT_DONE && !(fabs(r->area - r->added_mass) <= tolerance * r->added_mass))
        r->status = DRIFT_INEXACT;
}

static drift_code compute(area_job *job, drift_error *error) {
    flow *f = job->flow;
    drift_area_result *r = &job->outcome->result;
    /* The paper's rule is not expected to meet the tolerance, so only its failure is tried again. */
    bool adaptive = !paper_rule_is_chosen(job->frame);
    retry_policy policy = {adaptive ? TIGHTER_PATHS | FINER_FIELD | MPFR_ENGINE : MPFR_ENGINE, 2 * NEAR_MISS,
                           FINENESS_OF_AREA, FINEST_FIT_FOR_SUM};
    attempt a = attempt_first(f, job->engine, &policy);
    TRY(try_once(job, &a, error));
    drift_status heights = flow_heights_status(f, job->tolerance);
    while ((adaptive ? r->status != DRIFT_DONE : r->status == DRIFT_FAILED) && attempt_next(&a))
        TRY(try_once(job, &a, error));
    TRY(flow_prepare(f, job->engine, error));
    check_by_darwin(f, job->tolerance, r);
    if (r->status == DRIFT_DONE) r->status = heights;
    return DRIFT_OK;
}

drift_code area_compute(const measure_job *frame, area_outcome *outcome, drift_error *error) {
    area_job job = {frame->flow, job_tolerance(frame), job_engine(frame), 1, frame, outcome};
    drift_area_result *r = &outcome->result;
    r->evaluations = 0;
    drift_code code = compute(&job, error);
    if (r->status == DRIFT_FAILED) r->area = r->area_error = r->mixing = r->mixing_error = NAN;
    outcome->mixing_status = judge(r->mixing, r->mixing_error, AREA_MIXING_SLACK * job.tolerance);
    return code;
}

drift_status area_review_heights(const measure_job *job) {
    const flow *f = job->flow;
    drift_status status = flow_heights_status(f, job_tolerance(job));
    if (status != DRIFT_DONE)
        notes_add(job->remarks, "the dividing heights are inexact, by up to %.1e: %s", f->facts.height_error,
                  flow_shortfall(f));
    return status;
}
