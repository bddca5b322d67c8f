#include "base/record.h"

#include <string.h>

const char *drift_status_name(drift_status status) {
    static const char *const names[] = {"pending", "done", "overlap", "inexact", "failed"};
    return (size_t)status < COUNT(names) ? names[status] : "unknown";
}

static bool is_overall_status(const output *o) {
    return o->type == OUTPUT_STATUS && o->extent == ONE_VALUE;
}

static bool has_overall_status(const record_shape *shape) {
    for (size_t k = 0; k < shape->count; k++)
        if (is_overall_status(shape->parts[k].output)) return true;
    return false;
}

static void add_part(record_shape *shape, const output *o, size_t length) {
    if (is_overall_status(o)) shape->status = shape->size;
    shape->parts[shape->count++] = (record_part){o, shape->size, length};
    shape->size += length;
}

void record_shape_add(record_shape *shape, const output *o, unsigned where, record_lengths lengths) {
    size_t length_of[] = {[ONE_VALUE] = 1,
                          [PER_BODY] = lengths.bodies,
                          [PER_NODE] = lengths.nodes,
                          [PER_ITEM] = lengths.items,
                          [PER_ROW] = 1};
    bool second_status = is_overall_status(o) && has_overall_status(shape);
    if (o->appears & where && length_of[o->extent] && !second_status)
        add_part(shape, o, length_of[o->extent]);
}

void record_shape_finish(record_shape *shape) {
    static const output status = {"status", STORED | EXPORTED, "the worst status", .type = OUTPUT_STATUS};
    if (!has_overall_status(shape)) add_part(shape, &status, 1);
}

const record_part *record_shape_find(const record_shape *shape, const char *stored_name) {
    for (size_t k = 0; stored_name && k < shape->count; k++)
        if (!strcmp(output_stored_name(shape->parts[k].output), stored_name)) return &shape->parts[k];
    return NULL;
}

const char *output_stored_name(const output *o) {
    return o->stored_as ? o->stored_as : o->name;
}

int output_stored_bytes(const output *o) {
    return o->type == OUTPUT_ENGINE || o->type == OUTPUT_STATUS ? 1 : o->type == OUTPUT_COUNT ? 4 : 8;
}

double output_blank(const output *o) {
    return o->type == OUTPUT_REAL ? NAN : o->type == OUTPUT_ENGINE ? -1 : 0;
}

const char *output_word(const output *o, double value) {
    if (o->type == OUTPUT_STATUS || o->type == OUTPUT_OWN_STATUS)
        return drift_status_name((drift_status)value);
    if (o->type != OUTPUT_ENGINE) return NULL;
    return value < 0 ? "none" : value == DRIFT_ENGINE_FAST ? "fast" : "cvode";
}

void record_blank(record *r) {
    for (const record_part *p = r->shape->parts; p < r->shape->parts + r->shape->count; p++) {
        double blank = output_blank(p->output), *values = r->values + p->offset;
        for (size_t i = 0; i < p->length; i++) values[i] = blank;
    }
}

double *record_array(record *r, const output *o, size_t *length) {
    *length = 0;
    for (const record_part *p = r->shape->parts; p < r->shape->parts + r->shape->count; p++) {
        if (p->output != o) continue;
        *length = p->length;
        return r->values + p->offset;
    }
    return NULL;
}

void record_set(record *r, const output *o, double value) {
    size_t length;
    double *place = record_array(r, o, &length);
    if (place) *place = value;
}

void record_set_all(record *r, const output *outputs, size_t index, const double *values) {
    const record_part *next = r->shape->parts, *end = next + r->shape->count;
    for (const output *o = outputs; o->name; o++) {
        const record_part *p = next;
        while (p < end && p->output != o) p++;
        if (p == end) continue;
        r->values[p->offset + index] = values[o - outputs];
        next = p + 1; /* the parts are in the order of the outputs */
    }
}

drift_code record_add_row(record *r, const output *outputs, const double *values, const char *const *digits,
                          drift_error *error) {
    const char *digits_of_parts[MAX_OUTPUTS];
    for (size_t k = 0; k < r->shape->count; k++) {
        const record_part *p = &r->shape->parts[k];
        bool in_row = p->output->extent == PER_ROW;
        if (in_row) r->values[p->offset] = values[p->output - outputs];
        digits_of_parts[k] = in_row && digits ? digits[p->output - outputs] : NULL;
    }
    return r->sink->take(r->sink->data, &(record){r->shape, r->values, .digits = digits_of_parts}, 0, error);
}

const double *record_row_values(const record *r, const record_part *part, size_t item, size_t *count) {
    bool over_items = part->output->extent == PER_ITEM;
    *count = over_items ? 1 : part->length;
    return r->values + part->offset + (over_items ? item : 0);
}

void record_report(record *r, drift_status status) {
    if (status > record_status(r)) r->values[r->shape->status] = status;
}
