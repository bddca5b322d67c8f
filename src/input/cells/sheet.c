#include "input/cells/sheet.h"

#include "input/text.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

drift_code sheet_open(sheet *s, char *text, drift_error *error) {
    size_t room = 0;
    for (char *line; (line = text_next_line(&text));) {
        if (!RESERVE(s->lines, room, s->count + 1)) return NO_MEMORY(error);
        s->lines[s->count++] = line;
    }
    return DRIFT_OK;
}

void sheet_close(sheet *s) {
    free((void *)s->lines);
    free(s->copy);
}

/* Of a comment, without its mark or a label such as "columns:". */
static char *comment_text(char *text) {
    text = text_trim(text + strspn(text, "#%/"));
    size_t label = strcspn(text, " \t,;:");
    return text_trim(text[label] == ':' && !looks_numeric(text) ? text + label + 1 : text);
}

drift_code sheet_take(sheet *s, size_t line, char separator, drift_error *error) {
    size_t size = strlen(s->lines[s->at = line]) + 1;
    if (!RESERVE(s->copy, s->copy_room, size)) return NO_MEMORY(error);
    memcpy(s->copy, s->lines[line], size);
    s->row.count = 0;
    TRY(row_check_cells(s->copy, error));
    char *indent = s->copy + strspn(s->copy, " "), *start = text_trim(s->copy);
    char *unquoted = start + (*start == '"');
    s->comment = *unquoted == '#' || *unquoted == '%' || !strncmp(unquoted, "//", 2);
    if (s->comment) start = comment_text(unquoted);
    text_cut_comment(start);
    start = text_trim(start);
    if (!*start || !strncmp(start, "sep=", 4)) return DRIFT_OK;

    /* A header settles that commas or tabs part the columns. An empty first column counts. */
    char own = row_separator(start);
    if (separator == ',' && own != ';' && !s->comment) own = ',';
    if (separator == '\t' && own == ' ' && *indent == '\t' && !strchr(start, ' ')) own = '\t';
    bool empty_first =
        !s->comment && own == '\t' && *indent == '\t' && (separator == '\t' || !looks_numeric(start));
    drift_code code = row_split(empty_first ? indent : start, own, &s->row, error);
    if (code && s->comment) s->row.count = 0; /* only a long sentence */
    return s->comment ? DRIFT_OK : code;
}

void sheet_note(const sheet *s, const char *format, ...) {
    notes *list = s->notes;
    if (list->count == COUNT(list->text)) return;
    char *text = list->text[list->count++];
    int length = format_text(text, sizeof list->text[0], "%.100s:%zu: ", s->name, s->at + 1);
    va_list arguments;
    va_start(arguments, format);
    format_text_list(text + length, sizeof list->text[0] - (size_t)length, format, arguments);
    va_end(arguments);
}
