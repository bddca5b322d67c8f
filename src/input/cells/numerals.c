#include "input/cells/numerals.h"

#include "input/value.h"

#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

/* As 1,020 or -45.000: up to three digits that do not start with 0, the mark, and three more. */
static bool may_part_thousands(const char *text) {
    text += *text == '+' || *text == '-';
    size_t before = strspn(text, DIGITS);
    return before >= 1 && before <= 3 && *text != '0' && text[before] &&
           strspn(text + before + 1, DIGITS) == 3 && !text[before + 4];
}

static drift_code refuse_word(const char *text, drift_error *error) {
    if (!strncmp(text, "**", 2))
        return BAD_INPUT(error, "'%.40s' is a number too wide for its Fortran format; write it wider", text);
    if (!strncmp(text, "np.", 3))
        return BAD_INPUT(error,
                         "'%.40s' is NumPy's repr of a number; write the table with numpy.savetxt, or "
                         "each value with float()",
                         text);
    return BAD_INPUT(error, "'%.40s' is not a number", text);
}

static drift_code read_copy(numerals *n, const sheet *s, column_role role, char *text, double *value,
                            drift_error *error) {
    if (*text && !looks_numeric(text)) return refuse_word(text, error);
    char *mark = strpbrk(text, ".,");
    (mark ? n->marked : n->unmarked)[role] = true;
    if (!mark) return value_number(text, value, error);
    if (strpbrk(mark + 1, ".,") && !strpbrk(text + 1, "+- "))
        return BAD_INPUT(error, "'%.40s' has a thousands separator; save the numbers without them", text);
    if (n->mark && n->mark != *mark)
        return BAD_INPUT(error,
                         "'%.40s' is ambiguous after '%s': the table has both points and commas; save it "
                         "with one decimal mark, and no thousands separators",
                         text, n->example);
    if (!n->mark) {
        n->mark = *mark;
        n->example_line = s->at;
        format_text(n->example, sizeof n->example, "%s", text);
    }
    n->mark_is_decimal |= !may_part_thousands(text);
    *mark = '.';
    return value_number(text, value, error);
}

/* Most cells are up to 15 digits, with the mark that the file is known to have or with none. The digits and
 * the power of ten are then exact doubles, so one division rounds as strtod does (Clinger, 1990). */
static bool read_short_decimal(numerals *n, column_role role, const char *cell, double *value) {
    static const double tens[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const char *c = cell + (*cell == '-'), *mark = NULL;
    int64_t whole = 0;
    int digits = 0;
    for (; *c; c++) {
        if (*c >= '0' && *c <= '9' && digits++ < 15)
            whole = 10 * whole + (*c - '0');
        else if (*c == n->mark && !mark)
            mark = c;
        else
            return false;
    }
    if (!digits) return false;
    (mark ? n->marked : n->unmarked)[role] = true;
    if (mark && !n->mark_is_decimal) n->mark_is_decimal = c - mark != 4 || !may_part_thousands(cell);
    *value = (double)(*cell == '-' ? -whole : whole) / tens[mark ? c - mark - 1 : 0];
    return true;
}

drift_code numerals_read(numerals *n, const sheet *s, column_role role, const char *cell, double *value,
                         drift_error *error) {
    if (read_short_decimal(n, role, cell, value)) return DRIFT_OK;
    char *copy = strdup(cell);
    drift_code code = copy ? read_copy(n, s, role, copy, value, error) : NO_MEMORY(error);
    free(copy);
    return code;
}

drift_code numerals_read_angle(const angle_rule *rule, const char *cell, double *radians,
                               drift_error *error) {
    char text[NAME_SIZE + 4];
    if (strlen(cell) >= NAME_SIZE) return BAD_INPUT(error, "'%.40s...' is too long for an angle", cell);
    format_text(text, sizeof text, "%s%s", cell, rule->unit && is_plain_number(cell) ? rule->unit : "");
    char *comma = strchr(text, ',');
    if (comma && !strchr(text, '.')) *comma = '.';
    TRY(value_angle(text, radians, error));
    *radians = rule->zero + (rule->reversed ? -*radians : *radians);
    return DRIFT_OK;
}

/* Semicolons go with decimal commas, and any other separator with decimal points. The other mark is suspect
 * wherever a number has none. The expected one is suspect only between semicolons, where spreadsheets of both
 * kinds are met, and only if a column is ragged. */
drift_code numerals_check(const numerals *n, sheet *s, char separator, drift_error *error) {
    if (!n->mark || n->mark_is_decimal || (n->mark == '.' && separator != ';')) return DRIFT_OK;
    bool some_unmarked = false, ragged = false;
    for (int role = 0; role < ROLE_ID; role++) {
        if (role == ROLE_ASPECT) continue;
        some_unmarked |= n->unmarked[role];
        ragged |= n->unmarked[role] && n->marked[role];
    }
    s->at = n->example_line;
    if (separator == ';' ? ragged : some_unmarked)
        return BAD_INPUT(error,
                         "'%s' is ambiguous: its %s may be a thousands separator; save the numbers "
                         "without those, or with another number of decimals",
                         n->example, n->mark == ',' ? "comma" : "point");
    if (separator != ';' || n->mark == '.')
        sheet_note(s, s->at, "the mark in '%s' is read as a decimal one, and not as a thousands separator",
                   n->example);
    return DRIFT_OK;
}
