/* Rows of a table that wait to be printed. Spelling a number can take longer than computing it, so many rows
 * are spelt at once, on several threads. */
#ifndef DRIFT_CLI_HELD_ROWS_H
#define DRIFT_CLI_HELD_ROWS_H

#include "cli/print.h"

typedef struct {
    double value;
    size_t digits; /* where its longer text starts among the texts, counted from 1; or 0 */
} held_value;

/* It starts zeroed but for the first four. */
typedef struct {
    printer *printer;
    const record_shape *shape;
    size_t columns;     /* the first parts of the shape, each of which has one value in a row */
    const watch *watch; /* for its threads alone */
    held_value *values;
    char *texts;
    size_t count, capacity, text_size, text_capacity;
} held_rows;

/* Prints them when there are enough. */
drift_code held_rows_add(held_rows *h, const record *r, size_t item, drift_error *error);
drift_code held_rows_print(held_rows *h, drift_error *error);
void held_rows_clear(held_rows *h);

#endif
