/* The paper's field in four forms. Each is NULL if there is no memory. */
#ifndef DRIFT_STREAMLINE_FLOW_PAIR_FIELDS_H
#define DRIFT_STREAMLINE_FLOW_PAIR_FIELDS_H

#include "streamline/flow/pair/pair.h"

/* By theta functions, for b > 0; and by their transforms, which suit small b. */
mp_field *elliptic_field(const pair *p, const arrangement *a, mpfr_prec_t bits);
mp_field *modular_field(const pair *p, const arrangement *a, mpfr_prec_t bits);

/* In doubles, without the wall heights and facts. By images, whose coefficients cancel below IMAGES_MIN_B;
 * and by the transformed series, which need too many terms above STRIP_MAX_B. */
#define IMAGES_MIN_B 0.3
#define STRIP_MAX_B 0.55
double_field *images_field(const pair *p, const arrangement *a);
void images_find_stagnation_points(double_field *q, const pair *p);
double_field *strip_field(const pair *p, const arrangement *a);

#endif
