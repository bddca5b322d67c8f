/* What a user's settings ask for: a input of flows over a grid of cells, and the measurements to make of
 * each. A command on one arrangement is a problem of one cell. This and <drift/drift.h> are the library's
 * interfaces to the commands and the sweep. */
#ifndef DRIFT_API_PROBLEM_H
#define DRIFT_API_PROBLEM_H

#include "catalogue/catalogue.h"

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
    bool is_sweep;
} problem;

/* Chooses the kind of flow and reads its files. Only a sweep may have lists for axes, and it gets every
 * measurement that its settings want. The problem keeps the settings, and starts zeroed. The caller clears
 * it, also after a failure. */
drift_code problem_read(problem *p, settings *s, bool sweep, notes *remarks, drift_error *error);
/* Adds a measurement, and lets it check and settle its settings. */
drift_code problem_add_measurement(problem *p, const measurement *m, notes *remarks, drift_error *error);
void problem_clear(problem *p);

/* One cell's flow. */
typedef struct {
    settings settings; /* the problem's, which it borrows from, with this cell's values of the axes */
    drift_solver *solver;
} cell_flow;

/* Bodies that overlap are DRIFT_ERROR_OVERLAP. The watch may be NULL. The caller frees the solver. */
drift_code problem_make(const problem *p, size_t cell, const watch *w, cell_flow *made, drift_error *error);
/* The same for a command's only cell, with all that is known about an overlap in the message. */
drift_code problem_make_one(const problem *p, cell_flow *made, drift_error *error);
/* What a measurement's functions take. The runner and the remarks may be NULL. */
measure_job cell_job(cell_flow *cell, const runner *how, notes *remarks);
/* Solves for its field now. A failure is left for whatever needs the field to find. */
void cell_prepare(cell_flow *cell);
/* Why the cell's field would miss a tolerance. */
const char *cell_shortfall(const cell_flow *cell);
/* Whether its field has no more than a double's digits, in the CVODE engine too. */
bool cell_is_in_doubles(const cell_flow *cell);
bool cell_has_used_mpfr(const cell_flow *cell);

#endif
