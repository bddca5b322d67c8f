/* rule = paper: the quadrature of section 4 of Melkoumian and Protas, "Drift due to two obstacles in
 * different arrangements". */
#ifndef DRIFT_STREAMLINE_MEASURE_AREA_PAPER_H
#define DRIFT_STREAMLINE_MEASURE_AREA_PAPER_H

#include "streamline/measure/area/outcome.h"

#define PAPER_PATH_TOLERANCE 1e-13

static inline bool paper_rule_is_chosen(const measure_job *job) {
    return settings_number(job->settings, "rule") == DRIFT_RULE_PAPER;
}

drift_code paper_rule(const area_job *job, drift_error *error);

#endif
