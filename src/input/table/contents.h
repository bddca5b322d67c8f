/* What has been read from a table. */
#ifndef DRIFT_INPUT_TABLE_CONTENTS_H
#define DRIFT_INPUT_TABLE_CONTENTS_H

#include "base/units.h"

/* The limit on the rows of a table in space. */
#define MAX_SPHERES 1000

/* What a row says of its body's shape. */
typedef struct {
    bool has_aspect, has_tilt, has_pitch;
    double aspect;
    double tilt, pitch; /* radians; only bodies in space have a pitch */
    char outline[256];  /* a file's name as it is written, or empty */
} table_shape;

typedef struct {
    drift_cylinder cylinders[DRIFT_MAX_CYLINDERS];
    double z[DRIFT_MAX_CYLINDERS];   /* of each, in space */
    long lines[DRIFT_MAX_CYLINDERS]; /* where each stands in the file */
    table_shape shapes[DRIFT_MAX_CYLINDERS];
    size_t count;
    unit_names units; /* that its header gives */
    bool has_sizes, sizes_have_unit;
    bool sized_by_area;     /* the size is that of the round body of equal area or, in space, equal volume */
    drift_error tilt_error; /* the first bad tilt or pitch, which matters only if not all bodies are round */
    notes notes;            /* on how the table was understood */
} table;

#endif
