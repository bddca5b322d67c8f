/* A sum of the Laurent series of source.h, in MPFR: the field of the series and prime models. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_LAURENT_FIELD_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_LAURENT_FIELD_H

#include "streamline/flow/field/double_field.h"
#include "streamline/flow/field/mp_field.h"

typedef struct {
    mpcx centre, scale, shift, *value;
    cplx *rough; /* value[] in double precision, for the terms that need no more */
    int terms;
    double log_scale; /* log2 |scale| */
} mp_series;

typedef struct {
    mp_field base;
    const arrangement *shape;
    mpcx *scratch, *places;
    int count;
    mp_series series[]; /* and after them, their rough values */
} laurent_field;

/* With the sources of q, copied. NULL if there is no memory. */
laurent_field *laurent_field_new(const arrangement *a, const double_field *q, mpfr_prec_t bits);
/* Once the values are final: the level, the walls' heights and facts.height_error. */
drift_code laurent_field_finish(laurent_field *f, const watch *w, drift_error *error);

#endif
