/* What has been read from a table. */
#ifndef DRIFT_INPUT_TABLE_CONTENTS_H
#define DRIFT_INPUT_TABLE_CONTENTS_H

#include "base/base.h"

typedef struct {
    drift_cylinder cylinders[DRIFT_MAX_CYLINDERS];
    long lines[DRIFT_MAX_CYLINDERS]; /* where each stands in the file */
    size_t count;
    notes notes; /* on how the table was understood */
} table;

#endif
