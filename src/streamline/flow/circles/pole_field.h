/* A sum of the poles of double_field.h, in MPFR: the field of the series and prime models. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_POLE_FIELD_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_POLE_FIELD_H

#include "streamline/flow/field/double_field.h"
#include "streamline/flow/field/mp_field.h"

typedef struct {
    mpcx at, scale, shift, *value;
} mp_pole;

typedef struct {
    mp_field base;
    const arrangement *shape;
    double_field *rough; /* the same poles in double precision, for the terms that need no more */
    mp_pole *poles;      /* their numbers live in `storage` */
    mpcx *storage, *places, *scratch;
    mpfr_t level;
} pole_field;

/* With the poles of q, copied. NULL if there is no memory. */
pole_field *pole_field_new(const arrangement *a, const double_field *q, mpfr_prec_t bits);
/* Once the values are final: the level, the walls' heights and facts.height_error. */
void pole_field_finish(pole_field *f);
mp_field *pole_field_from_doubles(const arrangement *a, const double_field *q, mpfr_prec_t bits);

#endif
