/* Which columns of a file of tracks say who is where, when, and how large. */
#ifndef DRIFT_INPUT_TRACKS_LAYOUT_H
#define DRIFT_INPUT_TRACKS_LAYOUT_H

#include "input/cells/reading.h"
#include "input/tracks/options.h"

#define MAX_ID_COLUMNS 8

/* The places of the columns of one of a row's bodies, or -1 for each that it lacks. */
typedef struct {
    int place[3], size, id;
} body_cells;

typedef enum {
    WHEN_BY_COLUMN,
    WHEN_BY_SECTION, /* a line above the frame's rows, or else the frame's order in the file */
    WHEN_BY_ROW      /* each row is the next frame */
} when_source;

/* Starts zeroed. The caller frees `bodies`. */
typedef struct {
    body_cells *bodies;
    int body_count;
    const column *size; /* the first that is read, or NULL */
    int lost_flag;      /* a column that says that the row has no place, as TRex's `missing` does; or -1 */

    when_source when;
    column *clock;  /* if that is by a column */
    bool in_frames; /* it gives frames' numbers, and not times */
    const column
        *witness; /* frames beside those times, which must put an animal's rows in the same order; or NULL */

    /* Where a row has one body, the columns that may tell its animal, from the best name to the worst. */
    column *ids[MAX_ID_COLUMNS];
    int id_ranks[MAX_ID_COLUMNS], id_count;
} track_layout;

/* The places have their roles, and the sheet's line in hand is the header. */
drift_code layout_settle(reading *r, const track_options *options, track_layout *l, drift_error *error);
/* If no size is read or given, refuses a column that has been seen to hold numbers, and may be the size. */
drift_code layout_refuse_unknown_size(const header *h, const track_options *options, drift_error *error);

#endif
