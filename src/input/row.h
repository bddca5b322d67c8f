/* A line of a table, cut into fields. */
#ifndef DRIFT_INPUT_ROW_H
#define DRIFT_INPUT_ROW_H

#include "base/base.h"

#define MOST_FIELDS 64

typedef struct {
    char *fields[MOST_FIELDS]; /* in the line itself, in lower case */
    int count;                 /* without empty ones at the end */
    int numbers;               /* how many look like one */
    char separator;
} row;

char row_separator(const char *line);
drift_code row_split(char *line, char separator, row *r, drift_error *error);
/* A spreadsheet's broken cell starts with #, and must not pass for a comment. */
drift_code row_check_cells(const char *line, drift_error *error);
bool looks_numeric(const char *field);

#endif
