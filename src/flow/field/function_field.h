/* A field of FORM_FUNCTION in the dress of an MPFR one, for a flow that has no other. It has a double's
 * digits. */
#ifndef DRIFT_FLOW_FIELD_FUNCTION_FIELD_H
#define DRIFT_FLOW_FIELD_FUNCTION_FIELD_H

#include "flow/field/double_field.h"
#include "flow/field/mp_field.h"

/* It keeps `source`, which must outlive it. NULL if there is no memory. */
mp_field *function_field(const arrangement *a, const double_field *source, mpfr_prec_t bits);

#endif
