/* What has been read from a table. */
#ifndef DRIFT_INPUT_TABLE_CONTENTS_H
#define DRIFT_INPUT_TABLE_CONTENTS_H

#include "base/base.h"

/* What a row says of its body's shape. */
typedef struct {
    bool has_aspect, has_tilt;
    double aspect, tilt;
    char outline[256]; /* a file's name as it is written, or empty */
} table_shape;

typedef struct {
    drift_cylinder cylinders[DRIFT_MAX_CYLINDERS];
    long lines[DRIFT_MAX_CYLINDERS]; /* where each stands in the file */
    table_shape shapes[DRIFT_MAX_CYLINDERS];
    size_t count;
    bool has_sizes, sized_by_area;
    drift_error tilt_error; /* the first, which matters only if the bodies are not all circles */
    notes notes;            /* on how the table was understood */
} table;

#endif
