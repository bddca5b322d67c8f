/* Finding out what a file holds, trusting none of it. */
#ifndef DRIFT_STORE_INSPECT_H
#define DRIFT_STORE_INSPECT_H

#include "store/hdf.h"

/* Fills in the layout of a file that is open, and opens its datasets. */
drift_code inspect_layout(store *s, drift_error *error);

#endif
