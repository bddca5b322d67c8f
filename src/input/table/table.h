/* Tables of bodies, as spreadsheets, NumPy, pandas, R, trackers, ImageJ, scikit-image, LAMMPS and OVITO
 * save them.
 *
 * cells/cells.h reads the cells. sizes.c finds the columns of the bodies' sizes and shapes, spheroids.c
 * refuses those that have no one meaning in space, and doubts.c looks for signs that bare numbers mean
 * something else. */
#ifndef DRIFT_INPUT_TABLE_TABLE_H
#define DRIFT_INPUT_TABLE_TABLE_H

#include "input/cells/subject.h"
#include "input/table/contents.h"

/* Zeroed, it gives the defaults. */
typedef struct {
    reading_keys keys;
    double radius; /* of all bodies, if the table gives no sizes; 0 if it is not given */
    bool in_space; /* the bodies are spheres or spheroids, and have a z */
} table_options;

/* Overwrites the text. `name` is for messages. */
drift_code table_parse(const char *name, char *text, const table_options *options, table *result,
                       drift_error *error);

#endif
