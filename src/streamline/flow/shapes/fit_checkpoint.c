/* A round has a heading, and then for each body a summary and five arrays. The heading is kept last. */
#include "streamline/flow/shapes/fit_checkpoint.h"

#include "base/checkpoints.h"
#include "streamline/flow/shapes/outline_basis.h"

#include <stdlib.h>

enum { HEADING = -1 };
enum { SUMMARY, SPANS, STRICTNESS, PINS, COEFFICIENTS /* and after it, those of the other motion */ };

typedef struct {
    double target, built_for, operations;
    size_t terms, spans, pins, well_pinned;
} body_summary;

static uint64_t label_of(uint64_t round, int index, int part) {
    return checkpoint_part(checkpoint_part(round, index), part);
}

static size_t corner_bytes(const basis *b) {
    return (size_t)b->body.element->skeleton.corner_count * sizeof(double);
}

static void keep_body(const wall_system *s, uint64_t round, int k) {
    const body_fit *p = &s->bodies[k];
    const basis *b = &p->basis;
    body_summary summary = {b->target,     b->built_for, p->operations, (size_t)b->terms,
                            b->span_count, b->pin_count, p->well_pinned};
    checkpoint_keep(s->watch, label_of(round, k, SUMMARY), &summary, sizeof summary);
    for (int motion = 0; motion < MOTIONS; motion++)
        checkpoint_keep(s->watch, label_of(round, k, COEFFICIENTS + motion),
                        s->solutions[motion].bodies[k].coefficients, (b->size + 1) * sizeof(cplx));
    if (!basis_is_outline(b)) return;
    checkpoint_keep(s->watch, label_of(round, k, SPANS), b->spans, b->span_count * sizeof *b->spans);
    checkpoint_keep(s->watch, label_of(round, k, STRICTNESS), b->corner_strictness, corner_bytes(b));
    if (b->pin_count)
        checkpoint_keep(s->watch, label_of(round, k, PINS), b->pins, b->pin_count * sizeof *b->pins);
}

void fit_checkpoint_keep(const wall_system *s, const fit_progress *progress, uint64_t label) {
    if (!watch_has_checkpoints(s->watch)) return;
    uint64_t round = checkpoint_part(label, progress->round);
    for (int k = 0; k < s->count; k++) keep_body(s, round, k);
    checkpoint_keep(s->watch, checkpoint_part(round, HEADING), progress, sizeof *progress);
}

typedef struct {
    wall_system *system;
    uint64_t round;
} recalling;

static drift_code recall_part(const recalling *job, int k, int part, void *bytes, size_t size,
                              drift_error *error) {
    if (!bytes) return NO_MEMORY(error);
    if (checkpoint_recall(job->system->watch, label_of(job->round, k, part), bytes, size)) return DRIFT_OK;
    return FAIL(error, DRIFT_ERROR_FAILED, "the saved fit of body %d is not whole", k + 1);
}

static drift_code recall_outline(const recalling *job, int k, const body_summary *summary,
                                 drift_error *error) {
    basis *b = &job->system->bodies[k].basis;
    TRY(outline_basis_allocate(b, summary->spans, error));
    b->span_count = summary->spans;
    TRY(recall_part(job, k, SPANS, b->spans, b->span_count * sizeof *b->spans, error));
    TRY(recall_part(job, k, STRICTNESS, b->corner_strictness, corner_bytes(b), error));
    if (!(b->pin_count = summary->pins)) return DRIFT_OK;
    if (!RESERVE(b->pins, b->pin_capacity, b->pin_count)) return NO_MEMORY(error);
    return recall_part(job, k, PINS, b->pins, b->pin_count * sizeof *b->pins, error);
}

static drift_code recall_body(void *data, int k, const watch *w, drift_error *error) {
    const recalling *job = data;
    body_fit *p = &job->system->bodies[k];
    basis *b = &p->basis;
    body_summary summary;
    (void)w;
    TRY(recall_part(job, k, SUMMARY, &summary, sizeof summary, error));
    if (basis_is_outline(b)) TRY(recall_outline(job, k, &summary, error));
    b->terms = (int)summary.terms;
    b->target = summary.built_for;
    TRY((basis_is_outline(b) ? outline_basis_build : ellipse_basis_build)(b, error));
    TRY(body_fit_reset(p, error));
    b->built_for = summary.built_for;
    b->target = summary.target;
    p->operations = summary.operations;
    p->well_pinned = summary.well_pinned;
    p->stale = false;
    for (int motion = 0; motion < MOTIONS; motion++) {
        superposition *solution = &job->system->solutions[motion];
        TRY(superposition_lay_out(solution, k, b->sources, b->source_count, error));
        TRY(recall_part(job, k, COEFFICIENTS + motion, solution->bodies[k].coefficients,
                        (b->size + 1) * sizeof(cplx), error));
    }
    return DRIFT_OK;
}

drift_code fit_checkpoint_recall(wall_system *s, fit_progress *progress, uint64_t label, bool *found,
                                 drift_error *error) {
    recalling job = {s, 0};
    *found = false;
    for (int round = MAX_ROUNDS; !*found && round-- > 0;) {
        job.round = checkpoint_part(label, round);
        *found = checkpoint_recall(s->watch, checkpoint_part(job.round, HEADING), progress, sizeof *progress);
    }
    return *found ? wall_system_each(s, INFINITY, recall_body, &job, error) : DRIFT_OK;
}
