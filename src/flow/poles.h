/* A sum of the poles of quick.h, in MPFR: the field of the series and prime models. */
#ifndef DRIFT_FLOW_POLES_H
#define DRIFT_FLOW_POLES_H

#include "flow/quick.h"

typedef struct {
    mpcx at, scale, shift, *value;
} mp_pole;

typedef struct {
    field base;
    const arrangement *shape;
    quick *rough;   /* the same poles in double precision, for the terms that need no more */
    mp_pole *poles; /* their numbers live in `storage` */
    mpcx *storage, *places, *scratch;
    mpfr_t level;
} pole_field;

/* With the poles of q, copied. NULL if there is no memory. */
pole_field *poles_new(const arrangement *a, const quick *q, mpfr_prec_t bits);
/* Once the values are final: the level, the walls' heights and facts.height_error. */
void poles_finish(pole_field *f);
field *poles_from_quick(const arrangement *a, const quick *q, mpfr_prec_t bits);

#endif
