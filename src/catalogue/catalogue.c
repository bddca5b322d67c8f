#include "catalogue/catalogue.h"

#include "catalogue/extension.h"
#include "streamline/flow/pair/pair_flow.h"
#include "streamline/flow/shapes/shapes_kind.h"
#include "streamline/flow/table/table_kind.h"
#include "streamline/flow/wake/wake_flow.h"
#include "streamline/measure/area/descriptor.h"
#include "streamline/measure/passage/descriptor.h"

#include <string.h>

/* The first kind that the settings choose is taken, and an extension's come before these. */
static const flow_kind *const kinds[] = {&table_kind, &wake_kind, &shapes_kind, &pair_kind};
static const measurement *const measurements[] = {&area_measurement, &mixing_measurement,
                                                  &distribution_measurement};

const flow_kind *catalogue_kind(size_t i) {
    for (const flow_kind *const *added = the_extension.kinds; added && *added; added++)
        if (i-- == 0) return *added;
    return i < COUNT(kinds) ? kinds[i] : NULL;
}

const measurement *catalogue_measurement(size_t i) {
    if (i < COUNT(measurements)) return measurements[i];
    for (const measurement *const *added = the_extension.measurements; added && *added; added++)
        if (i-- == COUNT(measurements)) return *added;
    return NULL;
}

const measurement *catalogue_measurement_named(const char *name) {
    const measurement *m;
    for (size_t i = 0; (m = catalogue_measurement(i)) && strcmp(m->name, name) != 0;) i++;
    return m;
}

void catalogue_init_settings(settings *s) {
    settings_init(s, the_extension.keys);
}
