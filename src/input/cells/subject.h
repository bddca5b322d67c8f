/* What the reader of cells is told: what the rows of a file are, and the user's keys. */
#ifndef DRIFT_INPUT_CELLS_SUBJECT_H
#define DRIFT_INPUT_CELLS_SUBJECT_H

#include "base/base.h"

typedef struct {
    const char *noun;            /* for what a row holds: "cylinder", "sphere", "point" or "sample" */
    size_t limit;                /* on their number */
    size_t spare;                /* rows beyond that, which may turn out to be none */
    const char *default_columns; /* for messages, what the columns are if they have no names */
    /* The same as values of the key `columns`, for each width of row. NULL where there is no default order.
     */
    const char *by_place[5];
    bool has_sizes; /* and shapes */
    bool in_space;  /* z is a place, as x and y are */
    /* Tracks: all frames are read, and rows are not kept. z is a place if there is one, and there are no
     * shapes. */
    bool moves;
    /* Airfoils' files have titles that hold numbers, headings between blocks of rows, prose after them, and
     * perhaps two surfaces side by side. */
    bool may_be_airfoil;
} subject;

/* The keys that say how a file is read. Zeroed, they have their defaults. */
typedef struct {
    const char *columns; /* or NULL */
    bool skip_missing;
    bool has_frame;
    double frame;
} reading_keys;

#endif
