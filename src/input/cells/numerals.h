/* Numbers in cells, with decimal points or decimal commas. Only the whole file can show that a mark is
 * neither, but parts thousands. */
#ifndef DRIFT_INPUT_CELLS_NUMERALS_H
#define DRIFT_INPUT_CELLS_NUMERALS_H

#include "input/cells/header.h"

/* Starts zeroed. */
typedef struct {
    char mark;                               /* '.' or ',', once one has been met */
    bool mark_is_decimal;                    /* a number such as 0,5 or 1234,567 has shown it */
    bool marked[ROLE_ID], unmarked[ROLE_ID]; /* the columns that have numbers with it, and without */
    char example[NAME_SIZE];                 /* the first with it, */
    size_t example_line;                     /* and where */
} numerals;

/* A cell of the sheet's line in hand, whose role is one of those before ROLE_TILT, a frame or a time. */
drift_code numerals_read(numerals *n, const sheet *s, column_role role, const char *cell, double *value,
                         drift_error *error);
/* A tilt or a pitch, in radians. Its unit may be in the cell or in the column's rule. */
drift_code numerals_read_angle(const angle_rule *rule, const char *cell, double *radians, drift_error *error);
/* After the last row. `separator` parts the rows' cells. */
drift_code numerals_check(const numerals *n, sheet *s, char separator, drift_error *error);

#endif
