#include "api/record.h"

#include <stdlib.h>
#include <string.h>

/* ---- Making one */

drift_record *record_new(drift_error *error) {
    drift_record *r = calloc(1, sizeof *r);
    if (r)
        r->status = DRIFT_DONE;
    else
        error_set(error, DRIFT_ERROR_MEMORY, "out of memory");
    return r;
}

drift_record *record_finish(drift_record *r, drift_code code) {
    if (!code) return r;
    drift_record_free(r);
    return NULL;
}

record_column *record_add_column(drift_record *r, const char *name, const char *meaning, output_type type,
                                 const char *dimensions) {
    if (!RESERVE(r->columns, r->capacity, r->count + 1)) return NULL;
    record_column *c = &r->columns[r->count++];
    *c = (record_column){.meaning = meaning, .type = type};
    format_text(c->name, sizeof c->name, "%s", name);
    format_text(c->dimensions, sizeof c->dimensions, "%s", dimensions);
    return c;
}

bool column_add_values(record_column *c, const double *values, size_t count) {
    if (!c || !RESERVE(c->values, c->capacity, c->count + count)) return false;
    for (size_t i = 0; i < count; i++) c->values[c->count++] = values[i];
    return true;
}

bool column_set_text(record_column *c, const char *text) {
    if (!c || !array_reserve((void *)&c->texts, &c->text_capacity, c->count, sizeof(char *))) return false;
    while (c->text_count < c->count) c->texts[c->text_count++] = NULL;
    return (c->texts[c->count - 1] = strdup(text));
}

bool column_add_text(record_column *c, const char *text) {
    if (c) c->is_text = true;
    return column_add_values(c, &(double){NAN}, 1) && column_set_text(c, text);
}

/* ---- The public functions */

drift_status drift_record_status(const drift_record *r) {
    return r->status;
}

const char *drift_record_note(const drift_record *r, size_t index) {
    return index < r->remarks.count ? r->remarks.text[index] : NULL;
}

const char *drift_record_name(const drift_record *r, size_t index) {
    return index < r->count ? r->columns[index].name : NULL;
}

const drift_record *drift_record_attributes(const drift_record *r) {
    return r->attributes;
}

/* NULL if the record has no such array. */
static const record_column *find(const drift_record *r, const char *name) {
    for (size_t k = 0; name && k < r->count; k++)
        if (!strcmp(r->columns[k].name, name)) return &r->columns[k];
    return NULL;
}

const double *drift_record_array(const drift_record *r, const char *name, size_t *count) {
    const record_column *c = find(r, name);
    if (count) *count = c ? c->count : 0;
    return c ? c->values : NULL;
}

const char *drift_record_meaning(const drift_record *r, const char *name) {
    const record_column *c = find(r, name);
    return c ? c->meaning : NULL;
}

const char *drift_record_unit(const drift_record *r, const char *name) {
    const record_column *c = find(r, name);
    return c ? c->unit.text : NULL;
}

const char *drift_record_dimension(const drift_record *r, const char *name) {
    const record_column *c = find(r, name);
    return c ? c->dimensions : NULL;
}

const char *drift_record_type(const drift_record *r, const char *name) {
    const record_column *c = find(r, name);
    if (!c) return NULL;
    return c->is_text || output_word(&(output){.type = c->type}, 0) ? "word"
           : c->type == OUTPUT_REAL                                 ? "real"
                                                                    : "whole";
}

int drift_record_stored_bytes(const drift_record *r, const char *name) {
    const record_column *c = find(r, name);
    return c && !c->is_text ? output_stored_bytes(&(output){.type = c->type}) : 0;
}

const char *drift_record_text(const drift_record *r, const char *name, size_t index) {
    const record_column *c = find(r, name);
    if (!c || index >= c->count) return NULL;
    return index < c->text_count ? c->texts[index]
                                 : output_word(&(output){.type = c->type}, c->values[index]);
}

static void free_columns(drift_record *r) {
    for (size_t k = 0; r && k < r->count; k++) {
        record_column *c = &r->columns[k];
        for (size_t i = 0; i < c->text_count; i++) free(c->texts[i]);
        free((void *)c->texts);
        free(c->values);
    }
    if (r) free(r->columns);
}

void drift_record_free(drift_record *r) {
    if (!r) return;
    free_columns(r->attributes);
    free(r->attributes);
    free_columns(r);
    free(r);
}
