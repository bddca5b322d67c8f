/* Results on standard output, as text, CSV or JSON: rows under a header, or a single record. */
#ifndef DRIFT_CLI_PRINT_H
#define DRIFT_CLI_PRINT_H

#include "base/base.h"

typedef struct {
    int format;
    const char *const *names; /* ends with NULL */
    bool record;
    int column;
    size_t rows;
    struct {
        double value;
        number_text text;
    } last[8]; /* of each column */
} printer;

printer print_rows(int format, const char *const *names);
printer print_record(int format, const char *const *names);
/* Each prints the next column. */
void print_number(printer *p, double value);
void print_digits(printer *p, const char *number);
void print_word(printer *p, const char *text);
void print_numbers(printer *p, const double *values, size_t count);
void print_end(printer *p);

#endif
