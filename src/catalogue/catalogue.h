/* The lists of all kinds of flow and all measurements, with those of an extension. */
#ifndef DRIFT_CATALOGUE_CATALOGUE_H
#define DRIFT_CATALOGUE_CATALOGUE_H

#include "job/kind.h"
#include "job/measurement.h"

/* Number i of each, or NULL past the last. */
const flow_kind *catalogue_kind(size_t i);
const measurement *catalogue_measurement(size_t i);
/* NULL if there is none of that name. */
const measurement *catalogue_measurement_named(const char *name);
/* As settings_init, with the extension's keys. */
void catalogue_init_settings(settings *s);

#endif
