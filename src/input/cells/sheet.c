#include "input/cells/sheet.h"

#include "input/cells/punctuation.h"
#include "input/text.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define MAX_BREAKS 20 /* of lines, within one cell */

/* The quote that ends a cell which starts on this line and runs over its end, as spreadsheets save a note of
 * several lines; or NULL. */
static char *end_of_broken_cell(char *line) {
    char *open = NULL, *c = line + strcspn(line, "\"\n");
    for (int breaks = 0; *c && breaks <= MAX_BREAKS && (open || *c != '\n'); c++) {
        breaks += *c == '\n';
        if (*c != '"') continue;
        if (open && c[1] == '"')
            c++;
        else if (open && breaks)
            return strchr(",;\t\n", c[1]) ? c : NULL;
        else
            open = !open && (c == line || strchr(",;\t", c[-1])) ? c : NULL;
    }
    return NULL;
}

/* Cuts off the next line. The further lines of its cells become a part of it, and *joined counts them. */
static char *next_line(char **rest, size_t *joined) {
    *joined = 0;
    for (char *c = *rest, *end; **rest != '#' && (end = end_of_broken_cell(c)); c++)
        for (; c < end; c++) {
            *joined += *c == '\n';
            if (*c == '\n') *c = ' ';
        }
    return text_next_line(rest);
}

drift_code sheet_open(sheet *s, char *text, drift_error *error) {
    size_t capacity = 0, joined;
    s->text = text;
    s->cut = malloc(strlen(text) + 1);
    for (char *line; (line = next_line(&text, &joined));) {
        if (!RESERVE(s->lines, capacity, s->count + 1 + joined)) return NO_MEMORY(error);
        s->lines[s->count++] = line;
        for (; joined; joined--) s->lines[s->count++] = line + strlen(line);
    }
    s->accounted = calloc(s->count + 1, sizeof *s->accounted);
    s->row.cells = malloc(MAX_COLUMNS * sizeof *s->row.cells);
    return s->cut && s->accounted && s->row.cells ? DRIFT_OK : NO_MEMORY(error);
}

void sheet_close(sheet *s) {
    free((void *)s->lines);
    free(s->accounted);
    free(s->row.cells);
    free(s->cut);
}

/* It has no text of its own, and points to the end of the line that it has joined. */
bool sheet_continues(const sheet *s, size_t line) {
    return line && !*s->lines[line] && s->lines[line] == s->lines[line - 1] + strlen(s->lines[line - 1]);
}

/* A fresh copy of a line, which becomes the line in hand. */
static char *copy_line(sheet *s, size_t line) {
    const char *written = s->lines[s->at = line];
    s->row.count = 0;
    s->copied = s->streams ? written : s->text;
    return memcpy(s->cut + (written - s->copied), written, strlen(written) + 1);
}

/* A line's text, without the mark of a comment, a label such as "columns:" after that, or a trailing comment.
 */
static char *find_text(sheet *s, char *copy) {
    char *text = text_trim(copy);
    if ((s->comment = comment_mark(text) > 0)) {
        text = text_trim(text + comment_mark(text));
        size_t label = strcspn(text, " \t,;:");
        if (text[label] == ':' && !looks_numeric(text)) text += label + 1;
    }
    cut_trailing_comment(text);
    return text_trim(text);
}

/* A comment with too many words is only a long sentence. */
static drift_code split(sheet *s, char *text, char separator, drift_error *error) {
    drift_code code = row_split(text, separator, &s->row, error);
    if (code) s->row.count = 0;
    return s->comment ? DRIFT_OK : code;
}

drift_code sheet_take(sheet *s, size_t line, drift_error *error) {
    s->comment = false;
    if (row_split_plain(copy_line(s, line), s->separator, s->width, &s->row)) return DRIFT_OK;
    char *copy = copy_line(s, line), *indent = copy + strspn(copy, " ");
    TRY(refuse_broken_cell(copy, error));
    char *text = find_text(s, copy);
    if (!*text || !strncmp(text, "sep=", 4)) return DRIFT_OK;
    /* A tab at the start leaves the first cell empty, unless it only indents numbers. */
    bool after_tab = !s->comment && *indent == '\t';
    char separator = find_separator(after_tab && s->separator == '\t' && !strchr(text, ' ') ? indent : text,
                                    (char)(s->comment ? 0 : s->separator), s->width);
    if (after_tab && separator == '\t' && (s->separator == '\t' || !looks_numeric(text))) text = indent;
    return split(s, text, separator, error);
}

drift_code sheet_take_words(sheet *s, size_t line, drift_error *error) {
    char *text = find_text(s, copy_line(s, line));
    for (char *c = text; *c; c++)
        if (strchr(",;\t|", *c) || (*c == '.' && (!c[1] || c[1] == ' '))) *c = ' ';
    return split(s, text, ' ', error);
}

bool sheet_spelling(const sheet *s, const row_cell *c, char *text, size_t size) {
    format_text(text, size, "%.*s", c->length, sheet_written(s, c));
    return (size_t)c->length < size;
}

excerpt sheet_excerpt(const sheet *s, size_t line) {
    excerpt e;
    const char *start = s->lines[line] + strspn(s->lines[line], " \t"), *end = start;
    for (const char *next = start; *next && next - start < (long)sizeof e.text - 4;) {
        bool is_space = text_take_character(&next) <= ' ';
        if (!is_space) end = next;
    }
    format_text(e.text, sizeof e.text, "%.*s", (int)(end - start), start);
    for (char *tab = e.text; (tab = strchr(tab, '\t'));) *tab = ' ';
    return e;
}

void sheet_note(const sheet *s, size_t line, const char *format, ...) {
    char text[sizeof s->notes->text[0]];
    va_list arguments;
    va_start(arguments, format);
    format_text_list(text, sizeof text, format, arguments);
    va_end(arguments);
    notes_add(s->notes, "%.100s:%zu: %s", s->name, line + 1, text);
    s->accounted[line] = true;
}

/* Lines that one note names. Blank lines and plain comments may lie between them. */
typedef struct {
    size_t first, last, count;
    bool comments;
} passage;

static void note_passage(const sheet *s, passage *p) {
    char more[64] = "";
    if (p->count > 1) format_text(more, sizeof more, ", and so is all up to line %zu", p->last + 1);
    if (p->count)
        sheet_note(s, p->first, "'%s' is %s%s", sheet_excerpt(s, p->first).text,
                   p->comments ? "like a row, but is passed over as a comment"
                               : "taken for a title or a remark, and is not used",
                   more);
    p->count = 0;
}

void sheet_note_the_rest(sheet *s, size_t first, size_t end, int width) {
    passage p = {0};
    for (size_t line = first; line < end; line++) {
        if (s->accounted[line]) {
            note_passage(s, &p);
            continue;
        }
        if (sheet_take(s, line, NULL) || !s->row.count) continue;
        if (s->comment && (s->row.count != width || 2 * row_count(&s->row, is_plain_number) <= width))
            continue;
        if (s->comment != p.comments) note_passage(s, &p);
        p = (passage){p.count ? p.first : line, line, p.count + 1, s->comment};
    }
    note_passage(s, &p);
}
