#include "input/cells/remark.h"

#include "input/text.h"

#include <stdlib.h>
#include <string.h>

#define REMEDY "name the columns x, y and perhaps radius, or use columns, as in --columns radius,x,y"

/* ---- Names with numbers, as gnuplot's users write them: "1:radius 2:x 3:y", or "column 1: x" on a line each
 */

/* The text after "N:", "(N)", "column N" or the like, or NULL. */
static const char *after_number(const char *text, int number) {
    text += strspn(text, "#%/([$ \t,;");
    if (!strncmp(text, "col", 3)) text += strspn(text, "columns.: #");
    char *end;
    if (*text < '0' || *text > '9' || strtol(text, &end, 10) != number) return NULL;
    size_t marks = strspn(end, ":.)]=- \t");
    return marks && end[marks] && !looks_numeric(end + marks) ? end + marks : NULL;
}

/* Adds the names that go on from those that the header has. */
static void add_numbered(header *h, const char *text) {
    if (after_number(text, 1)) h->width = 0;
    while (*text && h->width < MOST_FIELDS) {
        const char *name = after_number(text, h->width + 1);
        if (!name && !h->width) return;
        if (name) format_text(h->names[h->width++], NAME_SIZE, "%.*s", (int)strcspn(name, " \t,;"), name);
        text = name ? name : text + strspn(text, " \t,;");
        text += strcspn(text, " \t,;");
    }
}

static drift_code read_numbered(sheet *s, header *numbered, drift_error *error) {
    char *text = strdup(s->lines[s->at]);
    if (!text) return NO_MEMORY(error);
    text_simplify(text);
    int before = numbered->width;
    const char *label = strstr(text, "columns");
    add_numbered(numbered, label && !after_number(text, 1) ? label + strspn(label, "columns: ") : text);
    if (numbered->width != before) numbered->line = s->at;
    free(text);
    return DRIFT_OK;
}

/* ---- Sentences */

/* The words of the line in hand, whatever parts them. */
static drift_code take_words(sheet *s, drift_error *error) {
    char *original = s->lines[s->at], *spaced = s->lines[s->at] = strdup(original);
    for (char *c = spaced; c && (c = strpbrk(c, ",;\t|"));) *c = ' ';
    for (char *c = spaced; c && (c = strchr(c, '.')); c++)
        if (!c[1] || c[1] == ' ') *c = ' ';
    drift_code code = spaced ? sheet_take(s, s->at, 0, error) : NO_MEMORY(error);
    s->lines[s->at] = original;
    free(spaced);
    int kept = 0;
    for (int i = 0; i < s->row.count; i++)
        if (*s->row.fields[i] && strcmp(s->row.fields[i], "and") != 0)
            s->row.fields[kept++] = s->row.fields[i];
    s->row.count = kept;
    return code;
}

/* In a sentence, "a" and "no" are words. */
static column_role role_in_sentence(const char *word) {
    return is_among(word, "a|no|note|notes|comment|t|time|step|frame") ? ROLE_UNKNOWN : role_of(word, NULL);
}

/* Where exactly `width` names stand in a row, with x and y among them, or -1. */
static int find_names(const row *words, int width) {
    for (int first = 0, end; first < words->count; first = end + 1) {
        row run = {0};
        for (end = first; end < words->count && role_in_sentence(words->fields[end]) != ROLE_UNKNOWN; end++)
            run.fields[run.count++] = words->fields[end];
        if (run.count == width && row_names_x_and_y(&run)) return first;
    }
    return -1;
}

/* Whether the names that a sentence holds come as x, y, radius, which is how the table will be read. */
static bool keeps_usual_order(const row *words) {
    int next = ROLE_X;
    for (int i = 0; i < words->count; i++) {
        column_role role = role_in_sentence(words->fields[i]);
        if (role >= ROLE_FRAME || (int)role < next) continue;
        if ((int)role > next || role > ROLE_RADIUS) return false;
        next++;
    }
    return true;
}

static bool speaks_of_diameters(const char *word) {
    return !strcmp(word, "diam") || strstr(word, "diamet");
}

/* Such a word may stand in brackets. */
static bool has_word(const row *words, const char *choices) {
    for (int i = 0; i < words->count; i++) {
        char word[NAME_SIZE];
        const char *start = words->fields[i] + strspn(words->fields[i], "([");
        format_text(word, sizeof word, "%.*s", (int)strcspn(start, "([]):_ "), start);
        if (is_among(word, choices)) return true;
    }
    return false;
}

static bool is_some_name(const char *word) {
    return role_in_sentence(word) != ROLE_UNKNOWN || is_among(word, "lon|lat|longitude|latitude|rho");
}

static bool mixes_units(const row *words) {
    static const char *const units[] = {"km", "m", "cm", "mm", "um|\u00b5m|\u03bcm", "nm", "px|pixels"};
    int kinds = 0;
    for (size_t k = 0; k < COUNT(units); k++) kinds += has_word(words, units[k]);
    return kinds > 1;
}

/* A line that is no header of ours may still be somebody's. `cells` says that it was parted as rows are. */
static drift_code refuse_doubtful(const sheet *s, int width, bool cells, drift_error *error) {
    const row *words = &s->row;
    const char *line = s->lines[s->at];
    bool x = false, y = false, fits = words->count == width;
    for (int i = 0; i < words->count; i++) {
        x |= strchr(words->fields[i], 'x') != NULL;
        y |= strchr(words->fields[i], 'y') != NULL;
    }
    bool angle = has_word(words, "theta|phi|angle|azimuth|\u03b8|\u03c6");
    if (angle && (has_word(words, "r|rho|polar") || (fits && has_word(words, "radius|distance"))))
        return BAD_INPUT(
            error,
            "the header '%.60s' gives polar coordinates; convert them to x and y, or if these are x "
            "and y say so with columns",
            line);
    int names = row_count(words, is_some_name);
    bool short_title = !s->comment && words->count <= 3 && (words->count > 1 || x || y) && names &&
                       !row_count(words, looks_numeric);
    bool all_names = names == words->count && names > 1;
    bool other_size =
        row_count(words, speaks_of_diameters) || (has_word(words, "area") && has_word(words, "column"));
    if (cells || short_title || all_names || (fits && ((x && y) || has_word(words, "id|index"))) ||
        (width == 3 && other_size))
        return BAD_INPUT(error, "the header '%.60s' is not understood; " REMEDY, line);
    return DRIFT_OK;
}

/* Names in the middle of a sentence may not be a list at all, so there they must agree with the usual order.
 * A sentence never overrides a header. */
static void read_sentence(sheet *s, int first, int width, header *h, drift_error *doubt) {
    row *words = &s->row;
    const char *line = s->lines[s->at];
    bool at_end = first + width == words->count || !strcmp(words->fields[first + width], "in");
    if (h->width) {
        sheet_note(s, "'%.60s' is passed over, since line %zu names the columns", line, h->line + 1);
        return;
    }
    row names = {.count = width};
    memcpy((void *)names.fields, (void *)(words->fields + first), (size_t)width * sizeof *names.fields);
    if (at_end) {
        header_set(h, &names, 0, s->at);
    } else if (!keeps_usual_order(&names)) {
        error_set(doubt, DRIFT_ERROR_INPUT, "the header '%.60s' is not understood; " REMEDY, line);
        h->line = s->at;
    }
}

/* Fortran fills a number that is too wide with stars, which run together if all of a row's are. */
static bool is_overflowed_row(const sheet *s, const header *h) {
    const char *line = s->lines[s->at];
    return s->at + 1 == h->first_row && !line[strspn(line, "* ")] &&
           strlen(line) == strlen(s->lines[s->at + 1]);
}

static bool is_phrase(const char *field) {
    return strchr(field, ' ') != strrchr(field, ' ');
}

/* Takes the line in hand as the header if it is one. Otherwise `doubt` gets the reason, if any, to refuse it.
 */
static drift_code read_remark(sheet *s, const column_choice *choice, int width, header *h, drift_error *doubt,
                              drift_error *error) {
    const row *r = &s->row;
    bool few_numbers = row_count(r, looks_numeric) < 2, fits = r->count == width;
    bool names =
        columns_match(choice, r) || (row_names_x_and_y(r) && few_numbers && !row_count(r, is_phrase));
    bool cells = !s->comment && fits && (r->separator != ' ' || r->quoted[0]);
    /* A line with as many words as the rows have fields is their header. */
    if ((names && (fits || (!s->comment && r->count + 1 == width))) || (cells && choice->count)) {
        header_set(h, r, 0, s->at);
        if (!s->comment) h->separator = r->separator;
        return DRIFT_OK;
    }
    if (!s->comment && is_overflowed_row(s, h))
        return BAD_INPUT(error,
                         "these stars are numbers too wide for their Fortran format; write them wider");
    TRY(take_words(s, error));
    int first = find_names(r, width);
    const char *line = s->lines[s->at];
    if (mixes_units(r))
        sheet_note(s, "'%.60s' speaks of several units, and x, y and the size are read in one", line);
    if (first >= 0)
        read_sentence(s, first, width, h, doubt);
    else if (choice->count || h->width)
        return DRIFT_OK;
    else if (refuse_doubtful(s, width, cells, doubt))
        h->line = s->at;
    else if (row_names_x_and_y(r) && !keeps_usual_order(r))
        sheet_note(
            s, "'%.60s' is passed over: the columns are read as x, y, radius, unless columns says otherwise",
            line);
    else if (fits && !s->comment)
        sheet_note(s, "'%.60s' is taken for a title, and not for a row or a header", line);
    return DRIFT_OK;
}

drift_code remarks_read(sheet *s, const column_choice *choice, int width, header *h, drift_error *error) {
    header *numbered = calloc(1, sizeof *numbered);
    drift_error doubt = {0};
    drift_code code = numbered ? DRIFT_OK : NO_MEMORY(error);
    for (size_t line = 0; line < h->first_row && !code; line++) {
        code = sheet_take(s, line, 0, error);
        if (code || !s->row.count || (h->counted && line == h->count_line)) continue;
        if (s->comment) code = read_numbered(s, numbered, error);
        bool all_numbered = numbered->width == width && numbered->line == line;
        if (!code && !all_numbered) code = read_remark(s, choice, width, h, &doubt, error);
    }
    if (!code && !h->width && numbered->width == width) {
        row names = {.count = width};
        for (int i = 0; i < width; i++) names.fields[i] = numbered->names[i];
        if (row_names_x_and_y(&names) || choice->count) header_set(h, &names, 0, numbered->line);
    }
    if (!code && !h->width && !doubt.code && numbered->width > 1 && !choice->count) {
        h->line = numbered->line;
        error_set(&doubt, DRIFT_ERROR_INPUT,
                  "the %d numbered columns of this header are not understood for "
                  "rows of %d; " REMEDY,
                  numbered->width, width);
    }
    free(numbered);
    if (code || h->width || !doubt.code) return code;
    s->at = h->line;
    return BAD_INPUT(error, "%s", doubt.message);
}
