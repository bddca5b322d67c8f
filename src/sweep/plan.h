/* What a sweep is to do, and what it has done. */
#ifndef DRIFT_SWEEP_PLAN_H
#define DRIFT_SWEEP_PLAN_H

#include "grid/grid.h"
#include "store/store.h"

/* In the order of the words of the key `writer`. */
typedef enum { WRITER_AUTO, WRITER_ALL, WRITER_ONE } sweep_writer;

typedef struct {
    sweep_grid grid;
    bool overwrite, redo;
    sweep_writer writer;
    int threads; /* of this rank */
    const char *output, *build;
    const char *remark; /* for the history; or NULL */
    const char *job;    /* or NULL; overwrite and redo do not act if the history names it */
    double seconds;     /* of wall time from ranks_start; may be infinite */
    void (*progress)(size_t done, size_t cells); /* called often on rank 0; or NULL */
} sweep_plan;

typedef struct {
    size_t counts[DRIFT_FAILED + 1]; /* of the file's cells, by status */
    size_t cells, paths;             /* this run's work: cells finished, and paths saved of unfinished ones */
    size_t solve_parts;              /* saved too */
    int ranks, ranks_used;
} sweep_summary;

/* Fills in all but the build, the remark and the progress, from a problem whose engine is settled. The plan
 * borrows from it. */
drift_code sweep_plan_init(sweep_plan *plan, const problem *p, int ranks, drift_error *error);
/* A hash of all that a cell's results depend on. */
uint64_t sweep_plan_fingerprint(const sweep_plan *plan);

#endif
