/* Bodies or tracks in memory, which stand for a file. */
#ifndef DRIFT_API_HELD_H
#define DRIFT_API_HELD_H

#include "input/settings.h"

/* Sets the key `cylinders`, `spheres` or `tracks` to them. They must last until the kind of flow has read
 * them. */
drift_code held_set(settings *s, const drift_held *held, drift_error *error);

#endif
