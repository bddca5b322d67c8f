/* The lines of a file, and a ledger of those that are accounted for. Any line can be cut into cells, any
 * number of times. */
#ifndef DRIFT_INPUT_CELLS_SHEET_H
#define DRIFT_INPUT_CELLS_SHEET_H

#include "input/cells/row.h"

typedef struct {
    const char *name;
    notes *notes;
    const char **lines; /* as they were written */
    bool *accounted;    /* for each: it is used, or a note names it */
    size_t count;

    /* What the next line is expected to have, once a header or a row has shown it; else 0: */
    char separator;
    int width;

    /* The line in hand, to which errors and notes refer: */
    size_t at;
    row row;      /* no cells if it is blank. Their texts last until the same line is taken again. */
    bool comment; /* its mark is then not among the cells */

    bool streams; /* the texts last only until any other line is taken, which saves a copy of the file */

    char *text, *cut;   /* the file, and a copy in which lines are cut up */
    const char *copied; /* the place in the file at which that copy starts */
} sheet;

/* Overwrites the text, and keeps it. The sheet starts with its name, notes and `streams`, and is otherwise
 * zeroed. */
drift_code sheet_open(sheet *s, char *text, drift_error *error);
void sheet_close(sheet *s);
drift_code sheet_take(sheet *s, size_t line, drift_error *error);
/* The same, but as the words of a sentence: any punctuation parts them. */
drift_code sheet_take_words(sheet *s, size_t line, drift_error *error);
/* Whether a line only goes on with a cell in quotes from the line before. It is then empty, but not blank. */
bool sheet_continues(const sheet *s, size_t line);
/* Where a cell stands in the file. It has c->length bytes there. */
static inline const char *sheet_written(const sheet *s, const row_cell *c) {
    return s->copied + (c->text - s->cut);
}
/* A cell as it was written, with its capitals. False if it does not fit. */
bool sheet_spelling(const sheet *s, const row_cell *c, char *text, size_t size);
/* The start of a line, for a message. */
typedef struct {
    char text[64];
} excerpt;
excerpt sheet_excerpt(const sheet *s, size_t line);

/* A note on a line, which accounts for it. */
void sheet_note(const sheet *s, size_t line, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* Names in notes each line from `first` up to `end` that is not yet accounted for. Only blank lines need no
 * account, and comments that could not be rows of `width` cells. */
void sheet_note_the_rest(sheet *s, size_t first, size_t end, int width);

#endif
