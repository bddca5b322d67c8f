#include "base/units.h"

#include <string.h>

/* The unit is L^(length + contents d) T^time. */
static const struct {
    int length, contents, time;
} powers[] = {[IS_TIME] = {0, 0, 1},   [IS_LENGTH] = {1, 0, 0},        [IS_PER_LENGTH] = {-1, 0, 0},
              [IS_SPEED] = {1, 0, -1}, [IS_AREA_RATE] = {2, 0, -1},    [IS_CONTENT] = {0, 1, 0},
              [IS_MIXING] = {1, 1, 0}, [IS_SQUARED_SHIFT] = {2, 1, 0}, [IS_FOURTH_MOMENT] = {3, 1, 0}};

/* Multiplies the text by a power of a unit. */
static void append(unit_text *unit, const char *name, int power) {
    if (!power) return;
    size_t length = strlen(unit->text);
    bool in_brackets = strpbrk(name, " */^") && (length || power != 1);
    char exponent[16] = "";
    if (power > 1) format_text(exponent, sizeof exponent, "^%d", power);
    format_text(unit->text + length, sizeof unit->text - length, in_brackets ? "%s(%s)%s" : "%s%s%s",
                power > 0 ? ""
                : length  ? "/"
                          : "1/",
                name, exponent);
}

unit_text unit_of(quantity what, const unit_names *names, int dimensions) {
    if (what == IS_ANGLE) return (unit_text){"rad"};
    unit_text unit = {""};
    int length = powers[what].length + powers[what].contents * dimensions, time = powers[what].time;
    if ((length && !*names->length) || (time && !*names->time)) return unit;
    append(&unit, names->length, length);
    append(&unit, names->time, time);
    return unit;
}

drift_code unit_check_name(const char *name, drift_error *error) {
    char *end;
    number_read(name, &end);
    if (end > name && !*end)
        return BAD_INPUT(error, "it is a unit's name, such as cm or s, and converts nothing");
    for (const char *c = name; *c; c++)
        if ((unsigned char)*c < ' ') return BAD_INPUT(error, "a unit's name has no control characters");
    if (*name && strlen(name) <= LONGEST_UNIT) return DRIFT_OK;
    return BAD_INPUT(error, "a unit's name has from 1 to %d bytes", LONGEST_UNIT);
}
