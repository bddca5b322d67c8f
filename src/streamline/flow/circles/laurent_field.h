/* A sum of the Laurent series of source.h, in MPFR: the field of the series and prime models. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_LAURENT_FIELD_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_LAURENT_FIELD_H

#include "streamline/flow/field/double_field.h"
#include "streamline/flow/field/mp_field.h"

typedef struct {
    mpcx centre, scale, shift, *value;
} mp_series;

typedef struct {
    mp_field base;
    const arrangement *shape;
    double_field *rough; /* the same series in double precision, for the terms that need no more */
    mp_series *series;   /* their numbers live in `storage` */
    mpcx *storage, *places, *scratch;
    mpfr_t level;
} laurent_field;

/* With the sources of q, copied. NULL if there is no memory. */
laurent_field *laurent_field_new(const arrangement *a, const double_field *q, mpfr_prec_t bits);
/* Once the values are final: the level, the walls' heights and facts.height_error. */
void laurent_field_finish(laurent_field *f);
mp_field *laurent_field_from_doubles(const arrangement *a, const double_field *q, mpfr_prec_t bits);

#endif
