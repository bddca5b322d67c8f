/* What each column means: from the key `columns`, else from the header, else from its place. */
#ifndef DRIFT_INPUT_COLUMNS_H
#define DRIFT_INPUT_COLUMNS_H

#include "input/cells/header.h"
#include "input/cells/sheet.h"

/* The value of the key. A column that is to be skipped has ROLE_LABEL. */
typedef struct {
    int count; /* 0 if it is not given */
    bool by_header;
    column_role roles[MOST_FIELDS];
    char names[MOST_FIELDS][NAME_SIZE];
} column_choice;

drift_code columns_parse(const char *text, column_choice *choice, drift_error *error);
/* Whether the row has every name that a choice by header asks for. */
bool columns_match(const column_choice *choice, const row *r);

enum { FIELD_X, FIELD_Y, FIELD_SIZE, FIELDS };

typedef struct {
    int width;
    bool named;        /* by the header, and not merely numbered */
    int place[FIELDS]; /* -1 if there is no size */
    column_role roles[MOST_FIELDS];
} columns;

/* `width` is that of the first row. */
drift_code columns_settle(columns *c, const sheet *s, const header *h, const column_choice *choice, int width,
                          bool radius_given, drift_error *error);
/* x, y and the size must have one unit: in brackets after each name, or alone in each field of a row. */
drift_code columns_check_units(const columns *c, const header *h, const row *units, drift_error *error);

/* Whether this is a lawful value of the key `columns`. */
drift_code table_check_columns(const char *text, drift_error *error);

#endif
