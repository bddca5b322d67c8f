/* The lines above a table's first row: which of them names the columns, and what it says. */
#ifndef DRIFT_INPUT_HEADER_H
#define DRIFT_INPUT_HEADER_H

#include "input/row.h"

enum { COLUMN_X, COLUMN_Y, COLUMN_RADIUS, COLUMNS };

typedef struct {
    int column[COLUMNS]; /* -1 for none */
    int width;           /* 0 until a header or the first row settles it */
} columns;

/* Starts zeroed. */
typedef struct {
    columns known;
    columns possible;   /* of a line that is a header or a sentence, as the rows' width will tell */
    int doubtful_width; /* of a line that reads like a header, but not in our words */
    char doubtful[48];
} header;

/* Takes a line with few numbers. Sets *found if it is the header. */
drift_code header_read(header *h, const row *r, bool comment, bool *found, drift_error *error);
/* For a line of units under the header. */
drift_code header_check_units(const header *h, const row *r, drift_error *error);
/* Settles h->known. */
drift_code header_meet_first_row(header *h, const row *r, drift_error *error);
/* Refuses a title that is rather a header gone wrong. */
drift_code header_check_title(const row *r, drift_error *error);

#endif
