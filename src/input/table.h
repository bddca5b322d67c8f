/* Tables of cylinders, as spreadsheets, NumPy and MATLAB save them. */
#ifndef DRIFT_INPUT_TABLE_H
#define DRIFT_INPUT_TABLE_H

#include "base/base.h"

typedef struct {
    drift_cylinder cylinders[DRIFT_MAX_CYLINDERS];
    long lines[DRIFT_MAX_CYLINDERS]; /* where each stands in the file */
    size_t count;
} table;

/* Overwrites the text. `name` is for messages. */
drift_code table_parse(const char *name, char *text, table *result, drift_error *error);
drift_code table_read(const char *path, table *result, drift_error *error);

#endif
