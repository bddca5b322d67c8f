/* The field in doubles of many cylinders, or of close ones. */
#ifndef DRIFT_STREAMLINE_FLOW_SCHOOL_SCHOOL_FIELD_H
#define DRIFT_STREAMLINE_FLOW_SCHOOL_SCHOOL_FIELD_H

#include "streamline/flow/flow.h"

/* Whether tiles serve better than a plain sum of the series. */
bool school_field_is_worthwhile(const arrangement *a);
/* As series_double_field, in FORM_TILES. */
drift_code school_field(const flow *f, double_field **result, drift_error *error);

#endif
