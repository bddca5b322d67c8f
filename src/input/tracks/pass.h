/* One pass over the rows of a file of tracks, which turns each into samples and keeps no cells. */
#ifndef DRIFT_INPUT_TRACKS_PASS_H
#define DRIFT_INPUT_TRACKS_PASS_H

#include "input/cells/scaling.h"
#include "input/tracks/layout.h"
#include "input/tracks/periodic.h"
#include "input/tracks/samples.h"

/* Rows of one kind, for a note. */
typedef struct {
    double time, frame;
    size_t line;
} row_clocks;

typedef struct {
    size_t count, first_line;
} tally;

/* Starts with its first four members, and is otherwise zeroed. */
typedef struct {
    reading *reading;
    const track_layout *layout;
    double frame_rate; /* 1 if it is not given */
    const column *id;  /* the one that tells the animal of a row with one body, or NULL */

    sample_list samples;
    unwrapper unwrapper;
    scaling scaling;
    size_t rows, sections;                 /* so far */
    size_t rows_in_section, rows_in_first; /* of the section in hand, and of the first that has any */
    size_t last_line;
    char separator;
    double section_time;
    tally no_id, flagged, totals, dates, numbers, after_gap;
    row_clocks *latest; /* of each animal, if the layout has a witness */
    size_t latest_count, latest_capacity;
} pass;

/* From the section whose preamble the header holds, to the end of the file. The caller clears the pass. */
drift_code pass_read(pass *p, drift_error *error);
/* Says what was left out or changed on the way. */
void pass_note(const pass *p);
void pass_clear(pass *p);

#endif
