/* The value of the key `columns`: roles by place, as in "-,x,y,radius", or by header, as in "x:XM,y:YM". */
#ifndef DRIFT_INPUT_CELLS_CHOICE_H
#define DRIFT_INPUT_CELLS_CHOICE_H

#include "input/cells/header.h"
#include "input/cells/subject.h"

typedef struct {
    column_role role; /* ROLE_UNKNOWN for a column that is skipped */
    char name[NAME_SIZE];
    angle_rule angle;
} chosen_column;

/* Starts zeroed, which stands for no key. */
typedef struct {
    chosen_column *items;
    size_t count, capacity;
    bool by_header;
    bool gives_places; /* it has x and y. If not, the header says all that it leaves open. */
} column_choice;

/* `text` may be NULL. The caller frees choice->items, also after a failure. */
drift_code choice_parse(const char *text, column_choice *choice, drift_error *error);
/* Refuses the roles that the subject's rows cannot have. In the plane, z becomes a depth. */
drift_code choice_fit(column_choice *choice, const subject *what, drift_error *error);
/* Whether this is a lawful value of the key. */
drift_code choice_check(const char *text, drift_error *error);
/* Whether the choice is by header and gives x and y, and the row has every name that it asks for. */
bool choice_matches(const column_choice *choice, const row *r);

/* "deg" or "rad", if the text names one of them, as "tilt (deg)" and "tilt_radians" do; else NULL. */
const char *angle_unit_in(const char *text);

#endif
