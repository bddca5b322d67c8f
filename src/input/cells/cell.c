#include "input/cells/cell.h"

#include <string.h>

bool looks_numeric(const char *cell) {
    cell += strspn(cell, "+-.,");
    return (*cell >= '0' && *cell <= '9') || is_among(cell, "nan|inf|infinity");
}

bool is_plain_number(const char *cell) {
    return !cell[strspn(cell, "+-.,0123456789ed")] && looks_numeric(cell);
}

bool is_whole_number(const char *cell) {
    return *cell && strlen(cell) < 10 && !cell[strspn(cell, "0123456789")];
}

bool is_among(const char *word, const char *words) {
    return word_place(word, words) >= 0;
}

bool is_blank(const char *cell) {
    return !cell[strspn(cell, "-.")];
}

bool is_missing(const char *cell) {
    if (*cell >= '0' && *cell <= '9') return false;
    return is_blank(cell) || is_among(cell, "nan|-nan|na|n/a|<na>|nat|null|none|missing");
}

bool is_lost(const char *cell) {
    return is_missing(cell) || is_among(cell + (*cell == '-' || *cell == '+'), "inf|infinity");
}

bool looks_like_datum(const char *cell) {
    const char *inside = cell + strcspn(cell, "([{=$");
    if (*inside && looks_numeric(inside + strspn(inside, "([{=$ '"))) return true;
    return *cell && (looks_numeric(cell) || is_missing(cell) || !cell[strspn(cell, "*?")]);
}

double cell_value(const char *cell) {
    char text[64], *end;
    size_t length = strlen(cell);
    if (length >= sizeof text || !is_plain_number(cell)) return NAN;
    for (size_t i = 0; i <= length; i++)
        text[i] = (char)(cell[i] == ',' ? '.' : cell[i] == 'd' ? 'e' : cell[i]);
    double value = number_read(text, &end);
    return *end ? NAN : value;
}

bool cells_agree(const char *a, const char *b) {
    return !strcmp(a, b) || cell_value(a) == cell_value(b);
}
