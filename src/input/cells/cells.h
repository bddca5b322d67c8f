/* The one reader of cells and headers, beneath tables, outlines and tracks, whether they are files or come
 * from Python.
 *
 * Its rule: every line and every numeric column is used, or named in a note, or refused; and what could
 * change the result is used or refused. A refusal gives the cause and the flags that mend it. The sheet keeps
 * a ledger of the lines, and each column has a role, so whatever no step has dealt with is named at the end.
 *
 *     punctuation, row, sheet     cut the text into lines and cells
 *     preamble                    finds the header and the first row, with levels, remark and stamp
 *     fixed_layouts, xyz          do so for the files of some programs
 *     columns                     gives each column a role, by choice (the key), names, places and animals
 *     rows                        sorts the lines below, up to the next frame
 *     totals, frames              leave out the rows that are not of the one arrangement, with repeats
 *     entries                     reads the numbers, by numerals
 *     size_columns, scaling       find a body's size, and its place in LAMMPS's box
 *
 * To teach it a column's name, add that to names.c. */
#ifndef DRIFT_INPUT_CELLS_CELLS_H
#define DRIFT_INPUT_CELLS_CELLS_H

#include "input/cells/reading.h"

/* Each is called with the sheet's line in hand at the header, and leaves it at the line that an error is
 * about.
 */
typedef struct {
    /* The rows of the one frame are known, and this may give further columns a role. */
    drift_code (*settle_columns)(reading *r, void *data, drift_error *error);
    /* There is at least one entry. */
    drift_code (*take_entries)(reading *r, void *data, drift_error *error);
    void *data;
} cell_client;

/* Overwrites the text. `name` is for messages, which start with it and the line. */
drift_code cells_read(const char *name, char *text, const subject *what, const reading_keys *keys,
                      const cell_client *client, notes *remarks, drift_error *error);

/* The ends of that, for tracks, whose rows are too many to keep. They go on with preamble_read,
 * columns_settle and rows_stream. The caller closes the reading, also after a failure. */
drift_code cells_open(reading *r, const char *name, char *text, const subject *what, const reading_keys *keys,
                      notes *remarks, drift_error *error);
void cells_note_unused_columns(reading *r);
/* If the code is a failure, puts the file and the line in hand before its message. Returns the code. */
drift_code cells_blame(const reading *r, drift_code code, drift_error *error);
void cells_close(reading *r);

/* For a client: refuses a count above the rows that is not `found`. */
drift_code cells_check_count(reading *r, size_t found, drift_error *error);
/* Whether the first row is 0, 1, ... with no header above it, so that it may be pandas's header. If so,
 * `flag` gets the remedy that reads it as one. */
bool cells_may_count_columns(const reading *r, char *flag, size_t size);

#endif
