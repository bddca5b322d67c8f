/* What is behind the public drift_record: named arrays, a status and notes. */
#ifndef DRIFT_API_RECORD_H
#define DRIFT_API_RECORD_H

#include "base/record.h"

typedef struct {
    char name[48];
    const char *meaning;
    output_type type;
    bool is_text;         /* its values mean nothing, and each has a text */
    char dimensions[104]; /* their names, slowest first, between spaces */
    unit_text unit;
    double *values;
    size_t count, capacity;
    char **texts; /* of the first text_count values; each may be NULL */
    size_t text_count, text_capacity;
} record_column;

struct drift_record {
    record_column *columns;
    size_t count, capacity;
    drift_status status;
    notes remarks;
    drift_record *attributes; /* of a sweep; or NULL */
};

/* It is empty, and done. NULL if there is no memory. */
drift_record *record_new(drift_error *error);
/* Returns the record if the code is DRIFT_OK, and else frees it and returns NULL. */
drift_record *record_finish(drift_record *r, drift_code code);
/* A column of no values, which may move when the next is added. NULL if there is no memory. */
record_column *record_add_column(drift_record *r, const char *name, const char *meaning, output_type type,
                                 const char *dimensions);
/* Each is false if there is no memory, which a column of NULL stands for. A text is that of the last value.
 */
bool column_add_values(record_column *c, const double *values, size_t count);
bool column_set_text(record_column *c, const char *text);
/* Adds a value that is a text alone. */
bool column_add_text(record_column *c, const char *text);

#endif
