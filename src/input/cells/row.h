/* A line of a table, cut into fields, and what a field looks like. */
#ifndef DRIFT_INPUT_ROW_H
#define DRIFT_INPUT_ROW_H

#include "base/base.h"

#define MOST_FIELDS 128

typedef struct {
    char *fields[MOST_FIELDS]; /* in the line itself, in lower case */
    bool quoted[MOST_FIELDS];
    int count; /* without empty ones at the end */
    char separator;
} row;

char row_separator(const char *line);
drift_code row_split(char *line, char separator, row *r, drift_error *error);
/* A spreadsheet's broken cell starts with #, and must not pass for a comment. */
drift_code row_check_cells(const char *line, drift_error *error);
/* How many of its fields pass a test. */
int row_count(const row *r, bool (*test)(const char *field));

/* It starts as a number does. */
bool looks_numeric(const char *field);
/* It has only what a number has. */
bool is_plain_number(const char *field);
bool is_whole_number(const char *field);
/* Empty, nan, NA, or the like. */
bool is_missing(const char *field);
/* A number, or what stands where a program failed to write one: NA, ****, np.float64(2.0). */
bool looks_like_datum(const char *field);
/* Whether the word is one of those between the bars of `words`. */
bool is_among(const char *word, const char *words);

#endif
