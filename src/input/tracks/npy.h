/* NumPy's .npy files, of versions 1 to 3. After a signature, a version and a length comes a Python dict such
 * as
 * {'descr': '<f8', 'fortran_order': False, 'shape': (300, 100, 2), }, and then the numbers. */
#ifndef DRIFT_INPUT_TRACKS_NPY_H
#define DRIFT_INPUT_TRACKS_NPY_H

#include "input/tracks/array.h"

bool npy_has_signature(const unsigned char *bytes, size_t size);
/* Describes the array, which stays among the bytes. Unless they are the `whole` file, only the header is
 * checked. */
drift_code npy_parse(const unsigned char *bytes, size_t size, bool whole, place_array *result,
                     drift_error *error);

#endif
