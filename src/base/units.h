/* What kind of quantity a number is, and so its unit. Units only label results: nothing is ever converted. */
#ifndef DRIFT_BASE_UNITS_H
#define DRIFT_BASE_UNITS_H

#include "base/base.h"

/* With L a length, T a time, and d the number of dimensions. */
typedef enum {
    IS_NUMBER,
    IS_ANGLE,
    IS_TIME,
    IS_LENGTH,
    IS_PER_LENGTH,    /* 1/L */
    IS_SPEED,         /* L/T */
    IS_AREA_RATE,     /* L^2/T: a diffusivity, or a stream function in the plane */
    IS_CONTENT,       /* L^d: an area in the plane, and a volume in space */
    IS_MIXING,        /* L^(d+1): the integral of a squared shift over the fluid, over a distance */
    IS_SQUARED_SHIFT, /* L^(d+2): that integral itself */
    IS_FOURTH_MOMENT  /* L^(d+3): as mixing, of the shift's fourth power */
} quantity;

#define LONGEST_UNIT 24 /* bytes, in the name of a unit of length or of time */

/* A name is empty if it is not known. Steady flows have the speed 1, and so no unit of time. */
typedef struct {
    char length[LONGEST_UNIT + 1], time[LONGEST_UNIT + 1];
} unit_names;

typedef struct {
    char text[2 * LONGEST_UNIT + 16];
} unit_text;

/* As UDUNITS and pint read it: "cm^2/s". It is empty for a number, and if a name that it needs is not known.
 */
unit_text unit_of(quantity what, const unit_names *names, int dimensions);
/* Whether a text can be a unit's name. */
drift_code unit_check_name(const char *name, drift_error *error);

#endif
