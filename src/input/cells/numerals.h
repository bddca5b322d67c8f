/* Numbers in a table, with decimal points or decimal commas. Only the whole table can show that a mark is
 * neither, but parts thousands. */
#ifndef DRIFT_INPUT_NUMERALS_H
#define DRIFT_INPUT_NUMERALS_H

#include "input/cells/columns.h"

#define FIELD_ASPECT FIELDS /* the one further column of numbers */

/* Starts zeroed. */
typedef struct {
    char mark;                                     /* '.' or ',', once one has been met */
    bool mark_is_decimal;                          /* a number such as 0,5 or 1234,567 has shown it */
    bool marked[FIELDS + 1], unmarked[FIELDS + 1]; /* the columns that have numbers with it, and without */
    char example[NAME_SIZE];                       /* the first with it, */
    size_t example_line;                           /* and where */
} numerals;

drift_code numerals_read(numerals *n, const sheet *s, int field, char *text, double *value,
                         drift_error *error);
/* After the last row. `separator` parts the rows' fields. */
drift_code numerals_check(const numerals *n, sheet *s, char separator, drift_error *error);

#endif
