/* Numbers, angles, lists and times. Each function takes text from text_simplify, and may overwrite it. An
 * error gives only the cause: the caller says which value it was. */
#ifndef DRIFT_INPUT_VALUE_H
#define DRIFT_INPUT_VALUE_H

#include "base/base.h"

#define LONGEST_LIST 1000000

typedef struct {
    double *values; /* the caller frees them */
    size_t count;
} number_list;

drift_code value_number(char *text, double *result, drift_error *error);
drift_code value_angle(char *text, double *radians, drift_error *error);
typedef enum { LIST_OF_NUMBERS, LIST_OF_ANGLES, LIST_WITH_INFINITY } list_kind;
drift_code value_list(char *text, list_kind kind, number_list *result, drift_error *error);
drift_code value_duration(char *text, double *seconds, drift_error *error);

#endif
