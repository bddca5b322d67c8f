/* What any kind of file comes to, before its gaps are judged: for each animal, where it was seen and when. */
#ifndef DRIFT_INPUT_TRACKS_SIGHTINGS_H
#define DRIFT_INPUT_TRACKS_SIGHTINGS_H

#include "input/cells/names.h"
#include "input/tracks/record.h"

#define MAX_SAMPLES 20000000 /* of all animals together, lost ones too */

typedef struct {
    double id;
    size_t first, count; /* among the samples */
    double radius;       /* or 0 */
} animal;

/* What may show that a sample is lost, beside a sample with no place. */
typedef enum {
    NO_CLOCK,    /* nothing: an array has every sample of every animal */
    FRAME_CLOCK, /* the frames' numbers, which are evenly spaced */
    TIME_CLOCK   /* the times, which may not be */
} clock_kind;

/* Starts zeroed. */
typedef struct {
    animal *animals; /* in the order of their ids */
    size_t animal_count, animal_capacity;
    double *times; /* of each animal's samples in turn, rising */
    vector3 *places;
    uint32_t *lost_before; /* how many samples with no place lie between this one and the last */
    size_t count;
    clock_kind clock;
    unit_names units;

    column_role size_role;     /* what the radii were found from, if any animal has one, */
    char size_name[NAME_SIZE]; /* and that column's name */
    char skip_z[240];          /* the flag that leaves z unread, in a file that has columns */
    char doubt[400];           /* why the ids are to be refused if the tracks have jumps; or empty */

    /* While samples are added: */
    uint32_t lost;
    size_t last_source, repeats;
} sightings;

/* Makes the three arrays for so many samples. */
drift_code sightings_allocate(sightings *s, size_t capacity, drift_error *error);
drift_code sightings_start_animal(sightings *s, double id, drift_error *error);
/* Adds a sample of that animal, at no earlier time than the last. x is NaN if it is lost. `source` is its
 * line, or its number in an array. False if the animal was elsewhere at that time, at s->last_source. */
bool sightings_add(sightings *s, double time, vector3 place, size_t source);
void sightings_clear(sightings *s);

/* Refuses a place beyond the limits. */
drift_code check_place(vector3 place, drift_error *error);

/* For sorting samples by time, or animals by id. Equal values keep the order of their indices. */
typedef struct {
    double value;
    size_t index;
} ranked;
void sort_ranked(ranked *items, size_t count);

#endif
