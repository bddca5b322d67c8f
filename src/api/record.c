/* The public functions for any measurement, and its record. */
#include "api/measure.h"
#include "catalogue/catalogue.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    double *values;
    size_t count, capacity;
    char **digits; /* of the first digit_count values; each may be NULL */
    size_t digit_count, digit_capacity;
} column;

struct drift_record {
    measure_run run;
    column columns[MAX_OUTPUTS];
};

/* Of the column's last value. */
static bool keep_digits(column *c, const char *digits) {
    if (!array_reserve((void *)&c->digits, &c->digit_capacity, c->count, sizeof(char *))) return false;
    while (c->digit_count < c->count) c->digits[c->digit_count++] = NULL;
    return (c->digits[c->count - 1] = strdup(digits));
}

static drift_code keep_row(void *data, const record *r, size_t item, drift_error *error) {
    drift_record *kept = data;
    for (size_t k = 0; k < kept->run.columns; k++) {
        column *c = &kept->columns[k];
        size_t count;
        const double *values = record_row_values(r, &r->shape->parts[k], item, &count);
        if (!RESERVE(c->values, c->capacity, c->count + count)) return NO_MEMORY(error);
        for (size_t i = 0; i < count; i++)
            c->values[c->count++] = values[i] + 0.0; /* as printed, with no -0 */
        if (r->digits && r->digits[k] && !keep_digits(c, r->digits[k])) return NO_MEMORY(error);
    }
    return DRIFT_OK;
}

drift_record *drift_measure(drift_solver *solver, const char *name, const drift_setting *flags, size_t count,
                            drift_error *error) {
    drift_record *kept = calloc(1, sizeof *kept);
    if (!kept) {
        error_set(error, DRIFT_ERROR_MEMORY, "out of memory");
        return NULL;
    }
    kept->run.sink = (row_sink){keep_row, kept};
    if (!measure_once(solver, name, flags, count, &kept->run, error)) return kept;
    drift_record_free(kept);
    return NULL;
}

const char *drift_measurement_name(size_t index) {
    const measurement *m = catalogue_command(index);
    return m ? m->name : NULL;
}

drift_status drift_record_status(const drift_record *r) {
    return r->run.status;
}

const char *drift_record_note(const drift_record *r, size_t index) {
    return index < r->run.remarks.count ? r->run.remarks.text[index] : NULL;
}

const char *drift_record_name(const drift_record *r, size_t index) {
    return index < r->run.columns ? r->run.shape.parts[index].output->name : NULL;
}

/* NULL if the record has no such array. */
static const column *find(const drift_record *r, const char *name, const output **described) {
    for (size_t k = 0; name && k < r->run.columns; k++)
        if (!strcmp((*described = r->run.shape.parts[k].output)->name, name)) return &r->columns[k];
    return NULL;
}

const double *drift_record_array(const drift_record *r, const char *name, size_t *count) {
    const output *o;
    const column *c = find(r, name, &o);
    if (count) *count = c ? c->count : 0;
    return c ? c->values : NULL;
}

const char *drift_record_meaning(const drift_record *r, const char *name) {
    const output *o;
    return find(r, name, &o) ? o->meaning : NULL;
}

const char *drift_record_dimension(const drift_record *r, const char *name) {
    const output *o;
    if (!find(r, name, &o)) return NULL;
    return r->run.is_table ? "row" : o->extent == PER_BODY ? "body" : "";
}

const char *drift_record_type(const drift_record *r, const char *name) {
    const output *o;
    if (!find(r, name, &o)) return NULL;
    return o->type == OUTPUT_REAL ? "real" : output_word(o, 0) ? "word" : "whole";
}

const char *drift_record_text(const drift_record *r, const char *name, size_t index) {
    const output *o;
    const column *c = find(r, name, &o);
    if (!c || index >= c->count) return NULL;
    return index < c->digit_count ? c->digits[index] : output_word(o, c->values[index]);
}

void drift_record_free(drift_record *r) {
    if (!r) return;
    for (column *c = r->columns; c < r->columns + r->run.columns; c++) {
        for (size_t i = 0; i < c->digit_count; i++) free(c->digits[i]);
        free((void *)c->digits);
        free(c->values);
    }
    free(r);
}
