/* Flows, measurements and keys from outside src/. `make EXTENSION=FILE.c` builds that file in the place of
 * no_extension.c. docs/architecture.md has the recipe. */
#ifndef DRIFT_CATALOGUE_EXTENSION_H
#define DRIFT_CATALOGUE_EXTENSION_H

#include "job/plugin.h"

extern const plugin the_extension;

#endif
