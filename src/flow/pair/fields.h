/* The paper's field in three forms. Each is NULL if there is no memory. */
#ifndef DRIFT_FLOW_PAIR_FIELDS_H
#define DRIFT_FLOW_PAIR_FIELDS_H

#include "flow/field/double_field.h"
#include "flow/pair/pair.h"

/* By theta functions, for b > 0; and by their transforms, which suit small b. */
mp_field *elliptic_field(const pair *p, const arrangement *a, mpfr_prec_t bits);
mp_field *modular_field(const pair *p, const arrangement *a, mpfr_prec_t bits);

/* By images. Closer cylinders need too many. */
#define IMAGES_SMALLEST_B 0.02
double_field *images_field(const pair *p, const arrangement *a);

#endif
