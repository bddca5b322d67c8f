/* One line, cut into cells. */
#ifndef DRIFT_INPUT_CELLS_ROW_H
#define DRIFT_INPUT_CELLS_ROW_H

#include "input/cells/cell.h"

#define MAX_COLUMNS 4096

typedef struct {
    const char *text; /* in the line itself, as text_simplify leaves it */
    int length;       /* in bytes, before that */
    bool quoted;
} row_cell;

typedef struct {
    row_cell *cells;
    int count;      /* without empty ones at the end */
    char separator; /* a space stands for any run of spaces and tabs */
} row;

/* Empty beyond the last cell. */
static inline const char *row_text(const row *r, int place) {
    return place >= 0 && place < r->count ? r->cells[place].text : "";
}

/* Overwrites the line. The row must have a capacity of MAX_COLUMNS cells. */
drift_code row_split(char *line, char separator, row *r, drift_error *error);
/* A quick way for most rows, with the same result. It succeeds if the line has `width` cells of plain numbers
 * or words, and no other punctuation to weigh. Either way it overwrites the line. */
bool row_split_plain(char *line, char separator, int width, row *r);
/* How many of its cells pass a test. */
int row_count(const row *r, bool (*test)(const char *cell));
/* Whether it is 0, 1, 2, ..., as pandas heads columns that have no names. */
bool row_counts_columns(const row *r);

#endif
