/* The lines of a table. Any of them can be cut into fields, any number of times. */
#ifndef DRIFT_INPUT_SHEET_H
#define DRIFT_INPUT_SHEET_H

#include "input/cells/row.h"

typedef struct {
    const char *name;
    char **lines;
    size_t count;
    notes *notes;

    /* The line in hand, to which errors and notes refer: */
    size_t at;
    row row;      /* no fields if it is blank */
    bool comment; /* its mark is then not among the fields */
    char *copy;
    size_t copy_room;
} sheet;

/* Overwrites the text, and keeps it. The sheet starts with its name and notes, and is otherwise zeroed. */
drift_code sheet_open(sheet *s, char *text, drift_error *error);
void sheet_close(sheet *s);
/* Takes a line in hand. `separator` is that of the header, or 0. */
drift_code sheet_take(sheet *s, size_t line, char separator, drift_error *error);
void sheet_note(const sheet *s, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
