/* Tables of cylinders, as spreadsheets, NumPy, pandas, R, ImageJ and LAMMPS save them.
 *
 * sheet.c and row.c cut the text into lines and fields. preamble.c, remark.c and dump.c find what the lines
 * above the first row say, and columns.c turns that into the meaning of each column. table.c reads the rows,
 * and doubts.c looks for signs that they mean something else. */
#ifndef DRIFT_INPUT_TABLE_H
#define DRIFT_INPUT_TABLE_H

#include "input/table/contents.h"

/* The keys that say how a table is read. Zeroed, it gives the defaults. */
typedef struct {
    const char *columns; /* by place, "-,x,y,radius", or by header, "x:XM,y:YM"; or NULL */
    double radius;       /* of all cylinders, if the table gives no sizes; 0 if it is not given */
    bool skip_missing;
} table_options;

/* Overwrites the text. `name` is for messages. */
drift_code table_parse(const char *name, char *text, const table_options *options, table *result,
                       drift_error *error);
drift_code table_read(const char *path, const table_options *options, table *result, drift_error *error);

/* DRIFT_ERROR_OVERLAP, with how many pairs overlap and what would clear them, if any do once their x and y
 * are multiplied by `stretch`. */
drift_code table_check_overlap(const table *t, const char *name, const double stretch[2], drift_error *error);

#endif
