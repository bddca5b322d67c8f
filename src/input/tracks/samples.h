/* The samples of a text file, in the order of its rows, and their sorting into sightings. */
#ifndef DRIFT_INPUT_TRACKS_SAMPLES_H
#define DRIFT_INPUT_TRACKS_SAMPLES_H

#include "input/tracks/roster.h"
#include "input/tracks/sightings.h"

typedef struct {
    uint32_t animal, line; /* in the roster, and from 0 */
    double time;
    vector3 place; /* x is NaN if it is lost */
    double size;   /* 0 if it is not known */
} sample;

/* Starts zeroed, but for has_sizes. */
typedef struct {
    bool has_sizes;
    uint32_t *animals, *lines;
    double *times, *sizes;
    vector3 *places;
    size_t count, capacity;
    roster roster;
    bool renumbered; /* after sorting: the ids are the animals' places in the roster, and not their own
                        numbers */
} sample_list;

/* Two places for one animal at one time. */
typedef struct {
    bool found;
    roster_entry animal;
    double time;
    size_t lines[2];
} conflict;

drift_code samples_add(sample_list *list, sample s, drift_error *error);
/* Moves the times and the places into `result`, unless it stops at a conflict. The sizes stay, in the same
 * order. */
drift_code samples_sort(sample_list *list, sightings *result, conflict *clash, drift_error *error);
void samples_clear(sample_list *list);

#endif
