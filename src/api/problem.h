/* What a user's settings ask for: flows of one kind over a grid of cells, and the measurements to make of
 * each. A command on one arrangement is a problem of one cell. */
#ifndef DRIFT_API_PROBLEM_H
#define DRIFT_API_PROBLEM_H

#include "catalogue/catalogue.h"
#include "job/solver.h"

#define MAX_MEASUREMENTS 8

typedef struct {
    const key *key; /* NULL if there is no such axis; its size is then 1 */
    size_t size;
    const double *values;
} axis;

/* Cell i is in column i % axes[0].size and row i / axes[0].size. */
typedef struct {
    settings *settings;
    const flow_kind *kind;
    flow_input input;
    axis axes[2];
    const measurement *measurements[MAX_MEASUREMENTS];
    size_t measurement_count;
} problem;

/* For a sweep: chooses the kind of flow, reads its files, and finds the axes and the measurements. The
 * problem keeps the settings, and starts zeroed. The caller clears it, also after a failure. */
drift_code problem_read(problem *p, settings *s, notes *remarks, drift_error *error);
void problem_clear(problem *p);
/* For a key that may be an axis, and has a list where there is no sweep. */
drift_code problem_refuse_list(const settings *s, const key *k, drift_error *error);
/* Whether a key that changes results has any part in those of this sweep. */
bool problem_uses(const problem *p, const key *k);

/* One cell's flow. */
typedef struct {
    settings settings; /* the problem's, which it borrows from, with this cell's values of the axes */
    void *flow;        /* NULL if there is none */
} cell_flow;

/* Bodies that overlap are DRIFT_ERROR_OVERLAP. The watch may be NULL. */
drift_code problem_make_cell(const problem *p, size_t cell, const watch *w, cell_flow *made,
                             drift_error *error);
void problem_free_cell(const problem *p, cell_flow *made);

/* Gives a new solver the one flow that its settings describe. The message of an overlap has a remedy. */
drift_code solver_make_flow(drift_solver *solver, drift_error *error);

#endif
