#include "catalogue/catalogue.h"

#include "catalogue/extension.h"

#include <string.h>

/* Measurements are listed in this order. Kinds are tried in the reverse, so that a later plugin may take
 * over a key of an earlier one. */
#define BUILT_IN(each) each(streamline_plugin) each(tracer_plugin) each(squirmer_plugin) each(tracks_plugin)

#define DECLARE(name) extern const plugin name;
#define ADDRESS(name) &(name),
BUILT_IN(DECLARE)
static const plugin *const plugins[] = {BUILT_IN(ADDRESS) & the_extension};

const plugin *catalogue_plugin(size_t i) {
    return i < COUNT(plugins) ? plugins[i] : NULL;
}

const flow_kind *catalogue_kind(size_t i) {
    for (size_t p = COUNT(plugins); p-- > 0;)
        for (const flow_kind *const *kind = plugins[p]->kinds; kind && *kind; kind++)
            if (i-- == 0) return *kind;
    return NULL;
}

const measurement *catalogue_measurement(size_t i) {
    for (size_t p = 0; p < COUNT(plugins); p++)
        for (const measurement *const *m = plugins[p]->measurements; m && *m; m++)
            if (i-- == 0) return *m;
    return NULL;
}

const measurement *catalogue_measurement_named(const char *family, const char *name) {
    const measurement *m;
    for (size_t i = 0; (m = catalogue_measurement(i)); i++)
        if (!strcmp(m->name, name) && (!family || !strcmp(m->family->name, family))) break;
    return m;
}

const measurement *catalogue_command(size_t i) {
    const measurement *m;
    for (size_t k = 0; (m = catalogue_measurement(k)); k++)
        if (m == catalogue_measurement_named(NULL, m->name) && i-- == 0) break;
    return m;
}

void catalogue_add_keys(settings *s) {
    for (size_t p = 0; p < COUNT(plugins); p++) settings_add_keys(s, plugins[p]->keys);
}
