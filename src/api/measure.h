/* One measurement of a solver's flow, as its command makes it. */
#ifndef DRIFT_API_MEASURE_H
#define DRIFT_API_MEASURE_H

#include "job/solver.h"

typedef struct {
    row_sink sink; /* which the caller sets. All else starts zeroed. */

    /* These are set before the first row. */
    record_shape shape;
    size_t columns; /* the first of the shape's parts; any other is only its status */
    bool is_table;  /* and not a single record, which the sink gets as one row */

    drift_status status;
    notes remarks;
} measure_run;

/* Of the solver's family. The error lists those that there are. */
drift_code measurement_find(const drift_solver *solver, const char *name, const measurement **found,
                            drift_error *error);
/* The flags are added to the solver's settings, for this call alone. */
drift_code measure_once(drift_solver *solver, const char *name, const drift_setting *flags, size_t count,
                        measure_run *run, drift_error *error);

#endif
