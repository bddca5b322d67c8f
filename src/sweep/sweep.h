/* A map of the drift area, computed by all ranks into one file. */
#ifndef DRIFT_SWEEP_SWEEP_H
#define DRIFT_SWEEP_SWEEP_H

#include "store/store.h"

typedef enum { WRITER_AUTO, WRITER_ALL, WRITER_ONE } sweep_writer;

typedef struct {
    layout map; /* nodes = 0 asks for enough, if there are to be profiles */
    drift_options options;
    bool profiles, overwrite, redo;
    sweep_writer writer;
    const char *output, *build;
    const char *job; /* or NULL; overwrite and redo do not act if the history names it */
    double seconds;  /* of wall time from sweep_start; may be infinite */
    void (*progress)(size_t done, size_t cells); /* called often on rank 0; or NULL */
} sweep_plan;

typedef struct {
    size_t counts[DRIFT_FAILED + 1]; /* of the file's cells, by status */
    size_t cells, paths;             /* this run's work: cells finished, and paths saved of unfinished ones */
    int ranks, ranks_used;
} sweep_summary;

typedef struct {
    double file_bytes, core_seconds;
    size_t sampled;
    bool at_least; /* a sample was cut short */
} sweep_estimate;

/* Starts MPI, and takes USR1, TERM and INT as requests to stop. Returns the rank. */
int sweep_start(void);
/* Collective. Gives the number of ranks, and refuses a launcher or an HDF5 that does not suit the MPI. */
drift_code sweep_check_launch(int *ranks, drift_error *error);
void sweep_end(void);
/* Collective. If any rank's code is an error, all get the lowest such rank's code and message. */
drift_code sweep_agree(drift_code code, drift_error *error);
/* Collective, with the same result on all ranks. A sweep that can go on later is DRIFT_ERROR_STOPPED. */
drift_code sweep_run(sweep_plan *plan, sweep_summary *summary, drift_error *error);
/* Collective. If the output is a sweep file that rank 0 can read, gives all ranks its value of a setting. */
bool sweep_recall(const char *output, const char *key, store_setting *setting);
/* These two need no MPI, and touch no file. */
drift_code sweep_sample(sweep_plan *plan, sweep_estimate *estimate, drift_error *error);
void sweep_library(char *text, size_t size);

#endif
