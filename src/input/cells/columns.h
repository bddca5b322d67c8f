/* What each column means: from the key `columns`, else from the header, else from its place. */
#ifndef DRIFT_INPUT_CELLS_COLUMNS_H
#define DRIFT_INPUT_CELLS_COLUMNS_H

#include "base/units.h"
#include "input/cells/choice.h"
#include "input/cells/subject.h"

/* Gives the columns their roles, but for a size that only its name tells. Notes and errors refer to the
 * sheet's line in hand. *by_place says that they are read in the subject's default order. */
drift_code columns_settle(header *h, const sheet *s, const subject *what, const column_choice *choice,
                          bool *by_place, drift_error *error);
/* That each role has one column for all of a row's bodies, or one for each; and that all lengths have one
 * unit. */
drift_code columns_check(const header *h, drift_error *error);
/* The unit that the header gives a column, or after that check the lengths. It is empty if there is none. */
void column_unit(const header *h, const column *c, char name[LONGEST_UNIT + 1]);
void columns_length_unit(const header *h, char name[LONGEST_UNIT + 1]);

/* For a remedy: the flag `--columns` that keeps what the user has chosen, and gives some more columns a role.
 */
typedef struct {
    const column *column; /* a change with none is passed over */
    column_role role;     /* ROLE_UNKNOWN to skip it */
    angle_rule angle;
} column_change;
typedef struct {
    char text[240];
} flag_text;
flag_text columns_flag(const header *h, const column_change *changes, size_t count);
flag_text columns_flag_for(const header *h, const column *c, column_role role);

#endif
