/* The animals of a text file, numbered from 0 as they first appear. */
#ifndef DRIFT_INPUT_TRACKS_ROSTER_H
#define DRIFT_INPUT_TRACKS_ROSTER_H

#include "input/cells/sheet.h"

typedef struct {
    const char *name; /* as it was written, with no end of its own */
    int length;
    double value;  /* NaN if it is no number */
    uint64_t hash; /* of its spelling, unless it is a whole number */
} roster_entry;

/* Starts zeroed. */
typedef struct {
    roster_entry *entries;
    size_t count, capacity;
    uint32_t *slots; /* a hash table of 1 + the entries' numbers, at most half full */
    size_t slot_count;
} roster;

/* An animal by a cell of the sheet's line in hand. 1 and 1.0 are one animal; "a" and "A" are two. */
roster_entry roster_entry_of(const sheet *s, const row_cell *cell);
/* Adds it if it is new. The name must outlive the roster. */
drift_code roster_find(roster *r, roster_entry e, uint32_t *number, drift_error *error);
/* Whether all are numbers. */
bool roster_is_numeric(const roster *r);
/* Says which name has which number. */
void roster_note(const roster *r, const sheet *s, size_t line);
void roster_clear(roster *r);

#endif
