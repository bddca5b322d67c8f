/* A field in doubles, of any form, as a field for the CVODE engine. It has at most a double's digits. */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_WRAPPED_FIELD_H
#define DRIFT_STREAMLINE_FLOW_FIELD_WRAPPED_FIELD_H

#include "streamline/flow/field/double_field.h"
#include "streamline/flow/field/mp_field.h"

/* It keeps both pointers. NULL if there is no memory. */
mp_field *wrapped_field(const arrangement *a, const double_field *doubles, mpfr_prec_t bits);

#endif
