/* The flow past circles from the prime function: section 3.1 of Melkoumian and Protas, "Drift due to two
 * obstacles in different arrangements". */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_PRIME_FLOW_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_PRIME_FLOW_H

#include "streamline/flow/field/double_field.h"

drift_code prime_double_field(const arrangement *a, const watch *w, double_field **result,
                              drift_error *error);

#endif
