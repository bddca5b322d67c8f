/* All that is known of a file while it is read, which the steps in cells.c share. */
#ifndef DRIFT_INPUT_CELLS_READING_H
#define DRIFT_INPUT_CELLS_READING_H

#include "input/cells/choice.h"
#include "input/cells/numerals.h"
#include "input/cells/rows.h"

/* One body, or one point. */
typedef struct {
    size_t row, line; /* among the rows, and among the lines from 0 */
    int body;         /* which of its row's it is */
    bool starts_block;
    double values[ROLE_PITCH + 1]; /* by role. NaN where there is none. */
    const row_cell *outline;       /* or NULL */
} entry;

typedef struct {
    const subject *subject;
    reading_keys keys;
    column_choice choice;
    sheet sheet;
    header header;
    bool by_place;          /* the columns have no names, and are taken in the subject's default order */
    row_list rows;          /* of the frame that is read */
    size_t rows_of_section; /* how many there were before a column of frames had its say */

    entry *entries;
    size_t count, capacity;
    size_t skipped; /* for a missing value */
    numerals numerals;
    drift_error tilt_error; /* the first bad tilt or pitch, which matters only if not all bodies are round */
} reading;

static inline const char *reading_text(const reading *r, size_t k, const column *c) {
    return rows_text(&r->rows, k, &r->header, c);
}

/* Where a body is. In the plane z is 0. */
typedef struct {
    double x, y, z;
} location;

static inline location entry_location(const entry *e) {
    return (location){e->values[ROLE_X], e->values[ROLE_Y], isnan(e->values[ROLE_Z]) ? 0 : e->values[ROLE_Z]};
}

static inline double location_distance(location a, location b) {
    return hypot(hypot(a.x - b.x, a.y - b.y), a.z - b.z);
}

/* Makes errors refer to that row. */
static inline void reading_blame_row(reading *r, size_t k) {
    r->sheet.at = r->rows.items[k].line;
}

/* Makes them refer to the header, or to the first row if there is none. */
static inline void reading_blame_header(reading *r) {
    r->sheet.at = r->header.named ? r->header.line : r->header.section.first_row;
}

#endif
