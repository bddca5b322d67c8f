/* An arrangement with its model: the one place that knows which fields there are. Fields are built when
 * first asked for. */
#ifndef DRIFT_FLOW_FLOW_H
#define DRIFT_FLOW_FLOW_H

#include "flow/quick.h"

typedef struct {
    arrangement shape;
    drift_model model; /* never AUTO */
    int digits;
    const watch *watch;
    drift_progress progress;

    /* From flow_prepare: */
    bool prepared;
    drift_engine prepared_for;
    flow_facts facts;
    double *walls;    /* the height on each cylinder, in the frame */
    double *dividing; /* the same as y_inf */

    field *field;
    mpfr_prec_t field_bits; /* that it was asked for */
    quick *quick;
} flow;

/* Takes over the arrangement, also when it fails. */
drift_code flow_init(flow *f, arrangement *shape, drift_model model, int digits, drift_error *error);
void flow_clear(flow *f);

bool flow_suits(const flow *f, drift_engine engine);
/* Finds the facts and the heights, from the field that the engine uses. */
drift_code flow_prepare(flow *f, drift_engine engine, drift_error *error);
/* Once it is prepared: whether its walls are streamlines as nearly as a double can tell. */
bool flow_has_converged(const flow *f);
/* The MPFR field, good to `digits` and to at least `bits`. It depends on nothing else, and lasts until the
 * next call. */
drift_code flow_field(flow *f, double bits, field **result, drift_error *error);
drift_code flow_quick(flow *f, const quick **result, drift_error *error);

/* The cylinder whose dividing height is nearest to y_inf. */
int flow_nearest_height(const flow *f, double y_inf);

#endif
