/* The rows. Every line from the first row on is a row, a comment or blank: nothing else is passed over. */
#include "input/table/table.h"

#include "base/limits.h"
#include "input/cells/numerals.h"
#include "input/cells/preamble.h"
#include "input/table/doubts.h"
#include "input/table/shape_cells.h"
#include "input/text.h"

#include <stdlib.h>
#include <string.h>

#define SECOND_FRAME "a second frame or table starts here, and one arrangement is read; keep one in the file"

typedef struct {
    const table_options *options;
    table *result;
    sheet sheet;
    column_choice choice;
    header header;
    columns columns;
    numerals numerals;
    char separator;                         /* of the first row */
    char constants[MOST_FIELDS][NAME_SIZE]; /* the first row's z and frame, which all must share */
    size_t skipped, first_skipped;          /* rows with no place */
    size_t gap;                             /* a line among the rows that may mean something */
} reader;

static char *field_at(const row *r, int place) {
    static char nothing[1];
    return place < r->count ? r->fields[place] : nothing;
}

static bool same_value(const char *a, const char *b) {
    char *end_a, *end_b;
    double p = number_read(a, &end_a), q = number_read(b, &end_b);
    return !strncmp(a, b, NAME_SIZE - 1) || (p == q && !*end_a && !*end_b);
}

static drift_code check_constants(reader *t, drift_error *error) {
    for (int i = 0; i < t->columns.width; i++) {
        column_role role = t->columns.roles[i];
        const char *value = field_at(&t->sheet.row, i), *name = t->header.names[i];
        if (role != ROLE_Z && role != ROLE_FRAME) continue;
        if (!t->result->count) strncpy(t->constants[i], value, NAME_SIZE - 1);
        if (same_value(value, t->constants[i])) continue;
        return BAD_INPUT(
            error,
            "%s varies, from %s to %.40s, but %s; to %s, skip it with - in columns, as in "
            "--columns x:x,y:y,-:%s",
            name, t->constants[i], value,
            role == ROLE_Z ? "the flow has two dimensions" : "one frame is read",
            role == ROLE_Z ? "project the centres on to one plane" : "lay the frames over each other", name);
    }
    return DRIFT_OK;
}

/* LAMMPS's scaled coordinates are fractions of its box. */
static drift_code unscale(const reader *t, double values[FIELDS], drift_error *error) {
    const header *h = &t->header;
    if (!h->box.given) return DRIFT_OK;
    bool scaled = name_is_scaled(h->names[t->columns.place[FIELD_X]]);
    if (scaled != name_is_scaled(h->names[t->columns.place[FIELD_Y]]))
        return BAD_INPUT(error,
                         "only one of x and y is a fraction of the box; choose two of a kind in columns");
    double a = values[FIELD_X], b = values[FIELD_Y]; /* z is the same for all, so its tilt only moves them */
    for (int axis = 0; scaled && axis < 2; axis++)
        values[axis] = h->box.origin[axis] + a * h->box.edges[0][axis] + b * h->box.edges[1][axis];
    return DRIFT_OK;
}

static drift_code read_cylinder(reader *t, drift_cylinder *cylinder, drift_error *error) {
    double values[FIELDS] = {0, 0, t->options->radius > 0 ? t->options->radius : 1};
    column_role size = ROLE_RADIUS;
    for (int field = 0; field < FIELDS; field++) {
        int place = t->columns.place[field];
        if (place < 0) continue;
        if (field == FIELD_SIZE) size = t->columns.roles[place];
        if (!numerals_read(&t->numerals, &t->sheet, field, field_at(&t->sheet.row, place), &values[field],
                           error))
            continue;
        error_prefix(error, "%s", role_name(t->columns.roles[place]));
        return DRIFT_ERROR_INPUT;
    }
    TRY(unscale(t, values, error));
    double given = values[FIELD_SIZE];
    t->result->sized_by_area = size == ROLE_AREA;
    if (size != ROLE_RADIUS && !(given > 0))
        return BAD_INPUT(error, "%s = %s must be positive", role_name(size), number_show(given).text);
    double radius = size == ROLE_AREA ? sqrt(given / PI) : size == ROLE_DIAMETER ? given / 2 : given;
    *cylinder = (drift_cylinder){values[FIELD_X], values[FIELD_Y], radius};
    return check_cylinder(*cylinder, error);
}

static drift_code check_width(reader *t, drift_error *error) {
    const row *r = &t->sheet.row;
    int width = t->columns.width;
    bool second_row = t->result->count == 1 && !t->header.width;
    if (r->count == 1 && !looks_like_datum(r->fields[0]))
        return BAD_INPUT(error, "'%.40s' is no row; a comment starts with #", r->fields[0]);
    if (r->count > width)
        return BAD_INPUT(error, "%d columns where the %s has %d; %s", r->count,
                         t->header.width ? "header" : "first row", width,
                         r->separator == ','
                             ? "between commas, a number may have no decimal comma or thousands "
                               "separator unless it is in quotes"
                         : second_row ? "if that is not a cylinder, start it with #"
                                      : "name every column in the header, that of row names too");
    bool short_of_place = r->count <= t->columns.place[FIELD_X] || r->count <= t->columns.place[FIELD_Y];
    if (r->count < width && r->separator == ' ' && (short_of_place || t->header.row_names))
        return BAD_INPUT(error, "%d column%s where the table has %d", r->count, r->count == 1 ? "" : "s",
                         width);
    return DRIFT_OK;
}

static drift_code read_row(reader *t, drift_error *error) {
    table *out = t->result;
    const row *r = &t->sheet.row;
    TRY(check_width(t, error));
    for (int field = FIELD_X; field <= FIELD_Y; field++) {
        const char *text = field_at(r, t->columns.place[field]);
        if (!is_missing(text)) continue;
        if (!t->options->skip_missing)
            return BAD_INPUT(error,
                             "%s is missing: '%s' is no finite number; --missing skip leaves such rows out",
                             role_name((column_role)field), text);
        if (!t->skipped++) t->first_skipped = t->sheet.at;
        return DRIFT_OK;
    }
    if (out->count == DRIFT_MAX_CYLINDERS)
        return BAD_INPUT(error, "there are more cylinders than the limit of %d", DRIFT_MAX_CYLINDERS);
    TRY(check_constants(t, error));
    TRY(read_cylinder(t, &out->cylinders[out->count], error));
    TRY(shape_cells_read(&t->sheet, &t->columns, &t->header, &t->numerals, out, error));
    if (!out->count) t->separator = r->separator;
    out->lines[out->count++] = (long)t->sheet.at + 1;
    return DRIFT_OK;
}

/* A comment such as "t = 0.5" or "Frame number 2". */
static bool names_a_moment(const char *line) {
    char word[16];
    line += strspn(line, "#%/ \t");
    format_text(word, sizeof word, "%.*s", (int)strcspn(line, "=:,0123456789 \t"), line);
    text_simplify(word);
    return (role_of(word, NULL) == ROLE_FRAME || is_among(word, "snapshot|iteration")) &&
           strpbrk(line, "0123456789");
}

/* Another header or count, "ITEM:", or another moment if the first row had one. */
static bool starts_frame(const reader *t, bool timed) {
    const sheet *s = &t->sheet;
    const row *r = &s->row;
    if (timed && names_a_moment(s->lines[s->at]) && (s->comment || r->count != t->columns.width)) return true;
    if (s->comment) return false;
    return row_names_x_and_y(r) || !strcmp(r->fields[0], "item:") ||
           (t->header.counted && r->count == 1 && is_whole_number(r->fields[0]));
}

/* What may part two frames, or stand for a lost fish: a row of empty cells, the second of two blank lines as
 * gnuplot parts its blocks, or a comment that repeats the header or names a moment. */
static bool is_gap(const sheet *s, size_t last_used) {
    const char *line = s->lines[s->at];
    if (s->comment) return row_names_x_and_y(&s->row) || names_a_moment(line);
    return !s->row.count && (strpbrk(line, ",;") || s->at > last_used + 1);
}

static drift_code read_rows(reader *t, drift_error *error) {
    sheet *s = &t->sheet;
    size_t last_used = t->header.first_row, frame = 0, gap = 0;
    bool timed = false;
    for (size_t line = 0; line < t->header.first_row; line++)
        timed |= names_a_moment(s->lines[line]) && (line != t->header.line || !t->header.width);
    for (size_t line = t->header.first_row; line < s->count; line++) {
        TRY(sheet_take(s, line, t->header.separator, error));
        if (s->row.count && t->result->count && !frame && starts_frame(t, timed)) frame = line;
        if (!gap && is_gap(s, last_used)) gap = line;
        if (s->comment || s->row.count) last_used = line;
        if (s->comment || !s->row.count) continue;
        if (frame) {
            s->at = frame;
            return BAD_INPUT(error, SECOND_FRAME);
        }
        t->gap = gap;
        TRY(read_row(t, error));
    }
    return DRIFT_OK;
}

static drift_code check_whole(reader *t, drift_error *error) {
    sheet *s = &t->sheet;
    const header *h = &t->header;
    size_t rows = t->result->count + t->skipped;
    s->at = h->count_line;
    if (h->counted && h->count != rows)
        return BAD_INPUT(error, "this announces %zu rows, and %zu follow; if it is no count, start it with #",
                         h->count, rows);
    TRY(numerals_check(&t->numerals, s, t->separator, error));
    s->at = t->first_skipped;
    if (t->skipped)
        sheet_note(s, "%zu of %zu rows have no place and are skipped; this is the first", t->skipped, rows);
    s->at = t->gap;
    if (t->gap)
        sheet_note(s, "empty rows and comments are passed over: the rows on both sides are one arrangement");
    if (t->columns.named || t->choice.by_header) return DRIFT_OK;
    return doubts_check(s, t->result, h, t->choice.count, t->numerals.mark, error);
}

static drift_code read_table(reader *t, char *text, drift_error *error) {
    TRY(columns_parse(t->options->columns, &t->choice, error));
    TRY(sheet_open(&t->sheet, text, error));
    TRY(preamble_read(&t->sheet, &t->choice, t->options->radius > 0, &t->header, &t->columns, error));
    TRY(read_rows(t, error));
    return t->result->count ? check_whole(t, error) : DRIFT_OK;
}

drift_code table_parse(const char *name, char *text, const table_options *options, table *result,
                       drift_error *error) {
    reader *t = calloc(1, sizeof *t);
    if (!t) return NO_MEMORY(error);
    t->options = options;
    t->result = result;
    t->sheet = (sheet){.name = name, .notes = &result->notes};
    result->count = result->notes.count = 0;
    result->tilt_error.code = DRIFT_OK;
    drift_code code = read_table(t, text, error);
    if (code)
        error_prefix(error, "%s:%zu", name, t->sheet.at + 1);
    else if (!result->count)
        code = BAD_INPUT(error, "%s holds no cylinders: %s", name,
                         t->skipped ? "no row has a place" : "a row is x, y and perhaps radius");
    sheet_close(&t->sheet);
    free(t);
    return code;
}

drift_code table_read(const char *path, const table_options *options, table *result, drift_error *error) {
    char *text;
    TRY(text_read(path, &text, error));
    drift_code code = table_parse(path, text, options, result, error);
    free(text);
    return code;
}
