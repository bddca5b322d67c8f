#include "input/cells/row.h"

#include "input/text.h"

#include <stdlib.h>
#include <string.h>

int row_count(const row *r, bool (*test)(const char *cell)) {
    int count = 0;
    for (int i = 0; i < r->count; i++) count += test(r->cells[i].text);
    return count;
}

bool row_counts_columns(const row *r) {
    for (int i = 0; i < r->count; i++)
        if (!is_whole_number(row_text(r, i)) || strtol(row_text(r, i), NULL, 10) != i) return false;
    return r->count > 1;
}

/* Between spaces, a unit in brackets stays with its name. */
static bool ends_cell(const char *start, const char *at, char separator) {
    if (separator != ' ' || (*at != ' ' && *at != '\t')) return *at == separator;
    char next = at[strspn(at, " \t")];
    return (next != '(' && next != '[') || looks_numeric(start);
}

drift_code row_split(char *line, char separator, row *r, drift_error *error) {
    r->count = 0;
    r->separator = separator;
    for (int n = 0; line; n++) {
        if (separator == ' ') line += strspn(line, " \t");
        char *text = line;
        for (bool quoted = false; *line && (quoted || !ends_cell(text, line, separator)); line++)
            quoted ^= *line == '"';
        if (*line)
            *line++ = 0;
        else
            line = NULL;
        bool in_quotes = *(text = text_trim(text)) == '"';
        text = text_trim(text_unquote(text));
        if (n >= MAX_COLUMNS && *text)
            return BAD_INPUT(error, "a row may have at most %d columns", MAX_COLUMNS);
        if (n >= MAX_COLUMNS) continue;
        r->cells[n] = (row_cell){text, (int)strlen(text), in_quotes};
        text_simplify(text);
        if (*text || (in_quotes && separator == ' ')) r->count = n + 1;
    }
    return DRIFT_OK;
}

/* Moves past letters, digits, signs, points and colons, and puts the letters in lower case. */
static char *skip_plain(char *c) {
    for (;; c++) {
        if ((*c >= '-' && *c <= ':' && *c != '/') || (*c >= 'a' && *c <= 'z') || *c == '+' || *c == '_')
            continue;
        if (*c < 'A' || *c > 'Z') return c;
        *c = (char)(*c - 'A' + 'a');
    }
}

static char *skip_spaces(char *c) {
    while (*c == ' ') c++;
    return c;
}

bool row_split_plain(char *line, char separator, int width, row *r) {
    int filled = 0;
    if (!separator || width < 2 || width > MAX_COLUMNS) return false;
    for (int n = 0; n < width; n++) {
        line = skip_spaces(line);
        bool quoted = *line == '"';
        char *text = line + quoted, *end = skip_plain(text);
        while (separator != ' ' && end > text && *end == ' ' && skip_plain(end + 1) > end + 1)
            end = skip_plain(end + 1);
        if (quoted && *end != '"') return false;
        /* Between spaces or tabs, an empty cell may be only an indent. */
        if (end == text && (separator == ' ' || (separator == '\t' && (n == 0 || n == width - 1))))
            return false;
        line = end + quoted;
        if (separator != ' ' || n == width - 1) line = skip_spaces(line);
        if (*line++ != (n == width - 1 ? 0 : separator)) return false;
        *end = 0;
        r->cells[n] = (row_cell){text, (int)(end - text), quoted};
        if (end > text) filled = n + 1;
    }
    r->count = filled;
    r->separator = separator;
    return true;
}
