/* The lines from the first row on. Each is a row, a comment, blank, or the start of another frame; and in an
 * airfoil's file it may be a heading or prose. */
#ifndef DRIFT_INPUT_CELLS_ROWS_H
#define DRIFT_INPUT_CELLS_ROWS_H

#include "input/cells/header.h"
#include "input/cells/subject.h"

#define MAX_ROWS 2000000 /* of all frames together */

typedef struct {
    size_t line, first_cell;
    int count;
    char separator;
    bool starts_block; /* a blank line, a comment or a heading stands before it */
} listed_row;

/* Starts zeroed. The cells' texts are the sheet's. */
typedef struct {
    listed_row *items;
    size_t count, capacity;
    row_cell *cells;
    size_t cell_count, cell_capacity;
} row_list;

/* Replaces the list by the rows of the header's section, and sets where that ends. */
drift_code rows_read(row_list *list, sheet *s, const subject *what, header *h, drift_error *error);
/* The same, but each row goes to `take` as the sheet's line in hand, and is not kept. Among tracks, so does a
 * row whose cells are all empty. */
typedef drift_code row_taker(void *data, drift_error *error);
drift_code rows_stream(sheet *s, const subject *what, header *h, row_taker *take, void *data,
                       drift_error *error);
void rows_clear(row_list *list);

static inline row rows_get(const row_list *list, size_t k) {
    const listed_row *item = &list->items[k];
    return (row){list->cells + item->first_cell, item->count, item->separator};
}

/* The text of row k in one of the header's columns. */
static inline const char *rows_text(const row_list *list, size_t k, const header *h, const column *c) {
    row r = rows_get(list, k);
    return row_text(&r, (int)(c - h->columns));
}

#endif
