#include "grid/in_memory.h"

#include "api/version.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

drift_code in_memory_check_size(const layout *map, drift_error *error) {
    double bytes = (double)layout_cells(map) * (double)map->shape.size * sizeof(double);
    double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    if (memory <= 0 || bytes <= memory) return DRIFT_OK;
    return BAD_INPUT(error, "these %zu cells would take %.3g GB, and this machine has %.3g GB of memory; %s",
                     layout_cells(map), bytes / 1e9, memory / 1e9,
                     map->nodes ? "most of that is profiles, which --profiles no leaves out"
                                : "the command writes such a sweep to a file as it goes");
}

static bool add_map(const layout *map, const output *o, size_t length, drift_record *r) {
    const char *last = o->extent == ONE_VALUE ? "" : o->extent == PER_NODE ? NODE_DIMENSION : map->items.name;
    char dimensions[sizeof r->columns->dimensions];
    format_text(dimensions, sizeof dimensions, "%s%s%s%s%s", map->axes[1].name,
                layout_rank(map) == 2 ? " " : "", map->axes[0].name, *last ? " " : "", last);
    record_column *c = record_add_column(r, output_stored_name(o), o->meaning, o->type, dimensions);
    if (!c) return false;
    c->unit = layout_unit(map, o);
    c->capacity = layout_cells(map) * length;
    return (c->values = malloc(c->capacity * sizeof *c->values));
}

static bool add_dimension(const dimension *d, drift_record *r) {
    if (!*d->name) return true;
    record_column *c = record_add_column(r, d->name, "", OUTPUT_REAL, d->name);
    if (c) c->unit = d->unit;
    return column_add_values(c, d->values, d->size);
}

static bool add_nodes(size_t nodes, drift_record *r) {
    record_column *c = nodes ? record_add_column(r, NODE_DIMENSION, "", OUTPUT_COUNT, NODE_DIMENSION) : NULL;
    bool good = true;
    for (size_t i = 0; good && i < nodes; i++) good = column_add_values(c, &(double){(double)i}, 1);
    return good;
}

static bool add_attribute(void *data, const layout_attribute *a) {
    record_column *c = record_add_column(data, a->name, "", a->is_whole ? OUTPUT_COUNT : OUTPUT_REAL,
                                         a->is_array ? a->name : "");
    return a->text ? column_add_text(c, a->text) : column_add_values(c, a->values, a->count);
}

static bool add_origin(const layout *map, drift_record *attributes) {
    char build[BUILD_TEXT_SIZE], date[32], history[200];
    struct tm now;
    library_describe_build(build);
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &now));
    format_text(history, sizeof history, "%s drift %s (%s) in memory: %zu cells to do\n", date, DRIFT_VERSION,
                drift_instruction_set(), layout_cells(map));
    return add_attribute(attributes, &(layout_attribute){"build", .text = build}) &&
           add_attribute(attributes, &(layout_attribute){"history", .text = history});
}

drift_code in_memory_create(const layout *map, drift_record *r, drift_error *error) {
    bool good = (r->attributes = record_new(error)) && add_origin(map, r->attributes) &&
                layout_attributes(map, add_attribute, r->attributes);
    for (const record_part *part = map->shape.parts; part < map->shape.parts + map->shape.count; part++)
        good = good && add_map(map, part->output, part->length, r);
    good = good && add_dimension(&map->axes[0], r) && add_dimension(&map->axes[1], r) &&
           add_dimension(&map->items, r) && add_nodes(map->nodes, r);
    return good ? DRIFT_OK : NO_MEMORY(error);
}

void in_memory_append(const layout *map, const double *records, size_t count, drift_record *r) {
    const record_shape *shape = &map->shape;
    for (const double *values = records; values < records + count * shape->size; values += shape->size) {
        for (size_t k = 0; k < shape->count; k++) {
            record_column *c = &r->columns[k];
            memcpy(c->values + c->count, values + shape->parts[k].offset,
                   shape->parts[k].length * sizeof *values);
            c->count += shape->parts[k].length;
        }
        drift_status status = (drift_status)values[shape->status];
        if (status != DRIFT_OVERLAP && status > r->status) r->status = status;
    }
}
