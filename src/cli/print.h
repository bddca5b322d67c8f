/* Results on standard output, as text, CSV or JSON: rows under a header, or a single record. */
#ifndef DRIFT_CLI_PRINT_H
#define DRIFT_CLI_PRINT_H

#include "base/record.h"
#include "input/settings.h"

#include <stdio.h>

/* In the order of the words of the key `format`. */
enum { FORMAT_TEXT, FORMAT_CSV, FORMAT_JSON };

typedef struct {
    int format;
    const char *const *names; /* ends with NULL */
    bool record;
    FILE *stream; /* standard output, unless a part of it is being spelt into memory */
    int column;
    size_t rows;
    struct {
        double value;
        number_text text;
    } last[8]; /* of each column */
} printer;

/* In the format that the settings ask for. */
printer print_rows(const settings *s, const char *const *names);
printer print_record(const settings *s, const char *const *names);
/* Each prints the next column. */
void print_number(printer *p, double value);
void print_digits(printer *p, const char *number);
void print_word(printer *p, const char *text);
void print_numbers(printer *p, const double *values, size_t count);
/* One value of an output, or its longer text if that is not NULL. */
void print_value(printer *p, const output *o, double value, const char *digits);
/* An output of a record, as its type and extent ask. Of one that is PER_ITEM, only that item. */
void print_output(printer *p, const record *r, const record_part *part, size_t item);
void print_end(printer *p);

#endif
