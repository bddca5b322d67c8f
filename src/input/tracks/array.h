/* Tracks as an array [sample][body][coordinate], in memory or in a .npy file. */
#ifndef DRIFT_INPUT_TRACKS_ARRAY_H
#define DRIFT_INPUT_TRACKS_ARRAY_H

#include "input/tracks/options.h"
#include "input/tracks/sightings.h"

typedef struct {
    char kind;    /* NumPy's: f, i or u */
    size_t size;  /* in bytes */
    bool swapped; /* its bytes are in the other order than this machine's */
} number_type;

typedef struct {
    const unsigned char *data;
    number_type type;
    size_t samples, bodies, coordinates;
    bool fortran_order;          /* the first index runs fastest */
    const double *times, *radii; /* or NULL */
} place_array;

/* Refuses a shape that is wrong, empty or too large. It does not look at the data. */
drift_code array_check_shape(const place_array *a, drift_error *error);
drift_code array_read(const char *name, const place_array *a, const track_options *options, sightings *result,
                      notes *remarks, drift_error *error);

#endif
