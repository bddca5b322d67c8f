/* The kinds of flow and the measurements of all families. The frame reaches a family only through these. */
#ifndef DRIFT_CATALOGUE_CATALOGUE_H
#define DRIFT_CATALOGUE_CATALOGUE_H

#include "job/plugin.h"

/* Number i of each, or NULL past the last. */
const plugin *catalogue_plugin(size_t i);
const flow_kind *catalogue_kind(size_t i);
const measurement *catalogue_measurement(size_t i);
/* The same among the first measurement of each name, which describes that command. */
const measurement *catalogue_command(size_t i);
/* Of the family with that name, or with NULL of the first family that has one. NULL if there is none. */
const measurement *catalogue_measurement_named(const char *family, const char *name);
/* Adds the keys of all plugins. */
void catalogue_add_keys(settings *s);

#endif
