#include "input/cells/remark.h"

#include "input/text.h"

#include <stdlib.h>
#include <string.h>

/* What the remarks above one table have shown so far. */
typedef struct {
    sheet *sheet;
    const subject *subject;
    const column_choice *choice;
    header *header;
    int width;         /* of the first row */
    header numbered;   /* the names that came with their numbers */
    drift_error doubt; /* why a line is refused, if no other names the columns */
    size_t doubtful_line;
} remarks;

/* An airfoil's title may look like anything, so it is not refused for that. */
static void doubt_line(remarks *m, size_t line) {
    if (m->subject->may_be_airfoil) return;
    m->doubtful_line = line;
    error_set(&m->doubt, DRIFT_ERROR_INPUT,
              "the header '%s' is not understood; name the columns %s, or use columns, as in %s",
              sheet_excerpt(m->sheet, line).text, m->subject->default_columns,
              m->subject->moves      ? "--columns id,t,x,y or --columns x:NAME,y:NAME"
              : m->subject->in_space ? "--columns z,y,x or --columns x:NAME,y:NAME,z:NAME"
                                     : "--columns y,x or --columns x:NAME,y:NAME");
}

/* ---- Names with numbers, as gnuplot's users write them: "1:radius 2:x 3:y", or "column 1: x" on a line each
 */

/* The text after "N:", "(N)", "column N" or the like, or NULL. */
static const char *after_number(const char *text, int number) {
    text += strspn(text, "#%!/([$ \t,;");
    if (!strncmp(text, "col", 3)) text += strspn(text, "columns.: #");
    char *end;
    if (*text < '0' || *text > '9' || strtol(text, &end, 10) != number) return NULL;
    size_t marks = strspn(end, ":.)]=- \t");
    return marks && end[marks] && !looks_numeric(end + marks) ? end + marks : NULL;
}

/* Adds the names that go on from those that the header has. */
static drift_code add_numbered(header *h, const char *text, drift_error *error) {
    if (after_number(text, 1)) h->width = 0;
    while (*text && h->width < MAX_COLUMNS) {
        const char *name = after_number(text, h->width + 1);
        if (!name && !h->width) break;
        if (name) {
            char word[NAME_SIZE];
            format_text(word, sizeof word, "%.*s", (int)strcspn(name, " \t,;"), name);
            TRY(header_add_column(h, h->width, word, error));
        }
        text = name ? name : text + strspn(text, " \t,;");
        text += strcspn(text, " \t,;");
    }
    return DRIFT_OK;
}

static drift_code read_numbered(const sheet *s, header *numbered, drift_error *error) {
    char *text = strdup(s->lines[s->at]);
    if (!text) return NO_MEMORY(error);
    text_simplify(text);
    int before = numbered->width;
    const char *label = strstr(text, "columns");
    drift_code code = add_numbered(
        numbered, label && !after_number(text, 1) ? label + strspn(label, "columns: ") : text, error);
    if (numbered->width != before) numbered->line = s->at;
    free(text);
    return code;
}

/* Takes them as the header if they fit the rows. */
static void settle_numbered(remarks *m) {
    header *h = m->header, *numbered = &m->numbered;
    bool x = false, y = false;
    for (const column *c = numbered->columns; c < numbered->columns + numbered->width; c++) {
        x |= c->meaning.role == ROLE_X;
        y |= c->meaning.role == ROLE_Y;
    }
    if (numbered->width == m->width && ((x && y) || m->choice->gives_places)) {
        header unnamed = *h;
        *h = *numbered;
        h->section = unnamed.section;
        h->named = true;
        *numbered = unnamed;
    } else if (!m->doubt.code && numbered->width > 1 && !m->choice->gives_places) {
        doubt_line(m, numbered->line);
    }
}

/* ---- Sentences */

static drift_code take_words(sheet *s, drift_error *error) {
    TRY(sheet_take_words(s, s->at, error));
    row *words = &s->row;
    int kept = 0;
    for (int i = 0; i < words->count; i++)
        if (!is_among(row_text(words, i), "|and")) words->cells[kept++] = words->cells[i];
    words->count = kept;
    return DRIFT_OK;
}

/* In a sentence, "a" and "no" are words. */
static column_role role_in_sentence(const char *word, bool in_space) {
    return is_among(word, "a|no|note|notes|comment|t|time|step|frame") ? ROLE_UNKNOWN
                                                                       : listed_role(word, in_space);
}

/* Where exactly `width` names stand in a row, with x and y among them, or -1. */
static int find_names(const row *words, int width, bool in_space) {
    for (int first = 0, end; first < words->count; first = end + 1) {
        for (end = first;
             end < words->count && role_in_sentence(row_text(words, end), in_space) != ROLE_UNKNOWN;)
            end++;
        if (end - first == width && row_names_x_and_y(&(row){words->cells + first, width, ' '}, in_space))
            return first;
    }
    return -1;
}

/* Whether the names among some words come in the order in which unnamed columns are read. */
static bool keeps_default_order(const row *words, const subject *what) {
    const column_role third = what->in_space ? ROLE_Z : what->has_sizes ? ROLE_RADIUS : ROLE_DEPTH;
    const column_role defaults[] = {ROLE_X, ROLE_Y, third, ROLE_RADIUS};
    size_t next = 0, count = what->in_space ? 4 : 3;
    for (int i = 0; i < words->count; i++) {
        column_role role = role_in_sentence(row_text(words, i), what->in_space);
        bool passed = role > ROLE_VOLUME && role != ROLE_DEPTH;
        for (size_t k = 0; k < next; k++) passed |= role == defaults[k];
        if (!passed && (next == count || role != defaults[next++])) return false;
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
        const char *start = row_text(words, i) + strspn(row_text(words, i), "([");
        format_text(word, sizeof word, "%.*s", (int)strcspn(start, "([]):_ "), start);
        if (is_among(word, choices)) return true;
    }
    return false;
}

static bool is_some_name(const char *word) {
    return role_in_sentence(word, false) != ROLE_UNKNOWN || is_among(word, "lon|lat|longitude|latitude|rho");
}

static bool mixes_units(const row *words) {
    static const char *const units[] = {"km", "m", "cm", "mm", "um|\u00b5m|\u03bcm", "nm", "px|pixels"};
    int kinds = 0;
    for (size_t k = 0; k < COUNT(units); k++) kinds += has_word(words, units[k]);
    return kinds > 1;
}

static bool gives_polar_coordinates(const row *words, int width) {
    return has_word(words, "theta|phi|angle|azimuth|\u03b8|\u03c6") &&
           (has_word(words, "r|rho|polar") || (words->count == width && has_word(words, "radius|distance")));
}

/* A line that is no header of ours may still be somebody's. */
static bool may_be_header(const sheet *s, int width, bool in_space) {
    const row *words = &s->row;
    bool x = false, y = false, fits = words->count == width;
    for (int i = 0; i < words->count; i++) {
        x |= strchr(row_text(words, i), 'x') != NULL;
        y |= strchr(row_text(words, i), 'y') != NULL;
    }
    int names = row_count(words, is_some_name);
    bool short_title = !s->comment && words->count <= (in_space ? 4 : 3) && (words->count > 1 || x || y) &&
                       names && !row_count(words, looks_numeric);
    bool all_names = names == words->count && names > 1;
    bool other_size =
        row_count(words, speaks_of_diameters) ||
        (has_word(words, in_space ? "area|volume|volumes" : "area") && has_word(words, "column"));
    return short_title || all_names || (fits && ((x && y) || has_word(words, "id|index"))) ||
           (width == (in_space ? 4 : 3) && other_size);
}

/* Names in the middle of a sentence may not be a list at all, so there they must agree with the default
 * order. A sentence never overrides a header. */
static drift_code read_sentence(remarks *m, int first, drift_error *error) {
    sheet *s = m->sheet;
    bool at_end = is_among(row_text(&s->row, first + m->width), "|in");
    if (m->header->named)
        sheet_note(s, s->at, "'%s' is passed over, since line %zu names the columns",
                   sheet_excerpt(s, s->at).text, m->header->line + 1);
    else if (at_end)
        return header_set(m->header, s, first, m->width, error);
    else if (!keeps_default_order(&(row){s->row.cells + first, m->width, ' '}, m->subject))
        doubt_line(m, s->at);
    return DRIFT_OK;
}

/* The words of a line that names no columns. `cells` says that it was parted as rows are. */
static void review_words(remarks *m, bool cells) {
    const sheet *s = m->sheet;
    if (gives_polar_coordinates(&s->row, m->width)) {
        m->doubtful_line = s->at;
        error_set(&m->doubt, DRIFT_ERROR_INPUT,
                  "the header '%s' gives polar coordinates; convert them to %s, or if these are %s say "
                  "so with columns",
                  sheet_excerpt(s, s->at).text, header_places(m->header), header_places(m->header));
        return;
    }
    bool doubtful = cells || may_be_header(s, m->width, m->subject->in_space);
    if (doubtful) doubt_line(m, s->at);
    /* An airfoil's title is always named in a note, but a comment is not. */
    if ((doubtful && (cells || s->comment)) ||
        (row_names_x_and_y(&s->row, m->subject->in_space) && !keeps_default_order(&s->row, m->subject)))
        sheet_note(s, s->at, "'%s' is passed over: the columns are read as %s, unless columns says otherwise",
                   sheet_excerpt(s, s->at).text, m->subject->default_columns);
}

/* Fortran fills a number that is too wide with stars, which run together if all of a row's are. */
static bool is_overflowed_row(const sheet *s, const header *h) {
    const char *line = s->lines[s->at];
    return s->at + 1 == h->section.first_row && !line[strspn(line, "* ")] &&
           strlen(line) == strlen(s->lines[s->at + 1]);
}

static bool is_phrase(const char *cell) {
    return strchr(cell, ' ') != strrchr(cell, ' ');
}

static drift_code read_remark(remarks *m, drift_error *error) {
    sheet *s = m->sheet;
    const row *r = &s->row;
    bool few_numbers = row_count(r, looks_numeric) < 2, fits = r->count == m->width;
    bool names = choice_matches(m->choice, r) ||
                 (few_numbers && !row_count(r, is_phrase) && row_names_x_and_y(r, m->subject->in_space));
    bool cells = !s->comment && fits && (r->separator != ' ' || r->cells[0].quoted);
    bool lacks_row_names = !s->comment && r->count + 1 == m->width && !m->subject->may_be_airfoil;
    /* A line with as many words as the rows have cells is their header. */
    if ((names && (fits || lacks_row_names)) || (cells && m->choice->gives_places)) {
        if (!s->comment) s->separator = r->separator;
        return header_set(m->header, s, 0, r->count, error);
    }
    if (!s->comment && is_overflowed_row(s, m->header))
        return BAD_INPUT(error,
                         "these stars are numbers too wide for their Fortran format; write them wider");
    TRY(take_words(s, error));
    if (mixes_units(r))
        sheet_note(s, s->at, "'%s' speaks of several units, and all lengths are read in one",
                   sheet_excerpt(s, s->at).text);
    int first = find_names(r, m->width, m->subject->in_space);
    if (first >= 0) return read_sentence(m, first, error);
    if (!m->choice->gives_places && !m->header->named) review_words(m, cells);
    return DRIFT_OK;
}

drift_code remarks_read(sheet *s, const subject *what, const column_choice *choice, int width, header *h,
                        drift_error *error) {
    remarks m = {s, what, choice, h, .width = width, .numbered = {.in_space = what->in_space}};
    drift_code code = DRIFT_OK;
    for (size_t line = h->section.start; line < h->section.first_row && !code; line++) {
        if (s->accounted[line]) continue;
        code = sheet_take(s, line, error);
        if (code || !s->row.count) continue;
        if (s->comment) code = read_numbered(s, &m.numbered, error);
        bool all_numbered = m.numbered.width == width && m.numbered.line == line;
        if (!code && !all_numbered) code = read_remark(&m, error);
    }
    if (!code && !h->named) settle_numbered(&m);
    free(m.numbered.columns);
    if (code || h->named || !m.doubt.code) return code;
    s->at = m.doubtful_line;
    return BAD_INPUT(error, "%s", m.doubt.message);
}
