#include "input/cells/row.h"

#include "input/text.h"

#include <string.h>

bool looks_numeric(const char *field) {
    field += strspn(field, "+-.,");
    return (*field >= '0' && *field <= '9') || is_among(field, "nan|inf|infinity");
}

bool is_plain_number(const char *field) {
    return looks_numeric(field) && !field[strspn(field, "+-.,0123456789ed")];
}

bool is_whole_number(const char *field) {
    return *field && strlen(field) < 10 && !field[strspn(field, "0123456789")];
}

bool is_among(const char *word, const char *words) {
    return word_place(word, words) >= 0;
}

bool is_missing(const char *field) {
    return is_among(field, "|nan|-nan|na|n/a|<na>|null|none|missing");
}

bool looks_like_datum(const char *field) {
    const char *inside = field + strcspn(field, "([{=$");
    if (*inside && looks_numeric(inside + strspn(inside, "([{=$ '"))) return true;
    return *field && (looks_numeric(field) || is_missing(field) || !field[strspn(field, "*?-.")]);
}

int row_count(const row *r, bool (*test)(const char *field)) {
    int count = 0;
    for (int i = 0; i < r->count; i++) count += test(r->fields[i]);
    return count;
}

char row_separator(const char *line) {
    bool quoted = false, comma = false, tab = false, space = false, plainly_parts = false;
    for (const char *c = line; *c; c++) {
        quoted ^= *c == '"';
        if (quoted) continue;
        if (*c == ';' || *c == '|') return *c;
        tab |= *c == '\t';
        comma |= *c == ',';
        space |= *c == ' ';
        plainly_parts |= *c == ',' && (c[1] < '0' || c[1] > '9');
        if (*c == ',' && c > line && (c[-1] < '0' || c[-1] > '9')) plainly_parts = true;
    }
    /* Between tabs or spaces, commas that all stand between digits are decimal ones. */
    if (comma && (plainly_parts || !(tab || space) || strchr(line, '.'))) return ',';
    return tab ? '\t' : ' ';
}

/* Between spaces, a unit in brackets stays with its name. */
static bool ends_field(const char *field, const char *at, char separator) {
    if (separator != ' ' || (*at != ' ' && *at != '\t')) return *at == separator;
    char next = at[strspn(at, " \t")];
    return looks_numeric(field) || (next != '(' && next != '[');
}

drift_code row_split(char *line, char separator, row *r, drift_error *error) {
    r->count = 0;
    r->separator = separator;
    for (int n = 0; line; n++) {
        if (separator == ' ') line += strspn(line, " \t");
        char *field = line;
        for (bool quoted = false; *line && (quoted || !ends_field(field, line, separator)); line++)
            quoted ^= *line == '"';
        if (*line)
            *line++ = 0;
        else
            line = NULL;
        bool in_quotes = *(field = text_trim(field)) == '"';
        field = text_unquote(field);
        text_simplify(field);
        field = text_trim(field);
        if (n >= MOST_FIELDS && *field)
            return BAD_INPUT(error, "a row may have at most %d columns", MOST_FIELDS);
        if (n >= MOST_FIELDS) continue;
        r->fields[n] = field;
        r->quoted[n] = in_quotes;
        if (*field) r->count = n + 1;
    }
    return DRIFT_OK;
}

drift_code row_check_cells(const char *line, drift_error *error) {
    static const char *const broken[] = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
    const char *mark = strchr(line, '#');
    for (size_t k = 0; mark && k < COUNT(broken); k++)
        if (!strncmp(mark, broken[k], strlen(broken[k])))
            return BAD_INPUT(error, "%s is a spreadsheet's error, not a number", broken[k]);
    size_t marks =
        mark ? strspn(mark, "#") : 0; /* a number too wide for its column, or an error in another language */
    size_t word = mark ? strspn(mark + marks, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?") : 0;
    const char *after = mark ? mark + marks + word : "";
    if (*after && strchr(",;\t", *after) && (word > 1 || marks > 2) && looks_numeric(after + 1))
        return BAD_INPUT(error, "%.*s is a spreadsheet's error, not a number",
                         (int)fmin((double)(marks + word), 20), mark);
    return DRIFT_OK;
}
