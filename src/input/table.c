/* A line is a row if it starts with a number, or follows the header. Above the first row there may be a title
 * and a header. A line that might be a damaged row is never passed over. */
#include "input/table.h"

#include "flow/arrangement.h"
#include "input/header.h"
#include "input/text.h"
#include "input/value.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    table *result;
    header header;
    char separator; /* of a header that is not a comment */
    bool has_point, has_comma;
    bool starts_by_counting; /* with 0,1,2 as pandas heads columns that have no names */
} reader;

static drift_code read_number(reader *t, char *field, double *value, drift_error *error) {
    char *comma = strchr(field, ','), *point = strchr(field, '.');
    t->has_point |= point != NULL;
    t->has_comma |= comma != NULL;
    if (t->has_point && t->has_comma)
        return BAD_INPUT(error, "'%.40s' is ambiguous: the table has both decimal points and decimal commas",
                         field);
    if (comma) *comma = '.';
    return value_number(field, value, error);
}

static drift_code read_row(reader *t, const row *r, long line, drift_error *error) {
    static const char *const names[] = {"x", "y", "radius"};
    table *out = t->result;
    if (out->count == DRIFT_MAX_CYLINDERS)
        return BAD_INPUT(error, "there are more cylinders than the limit of %d", DRIFT_MAX_CYLINDERS);
    if (!out->count) TRY(header_meet_first_row(&t->header, r, error));
    const columns *c = &t->header.known;
    if (r->count > c->width)
        return BAD_INPUT(error, "%d columns where the table has %d (is there a decimal comma?)", r->count,
                         c->width);
    double values[COLUMNS] = {0, 0, 1};
    for (int k = 0; k < COLUMNS; k++) {
        char empty[1] = "";
        if (c->column[k] < 0 ||
            !read_number(t, c->column[k] < r->count ? r->fields[c->column[k]] : empty, &values[k], error))
            continue;
        error_prefix(error, "%s", names[k]);
        return DRIFT_ERROR_INPUT;
    }
    out->lines[out->count] = line;
    out->cylinders[out->count] = (drift_cylinder){values[COLUMN_X], values[COLUMN_Y], values[COLUMN_RADIUS]};
    return cylinder_check(out->cylinders[out->count++], error);
}

/* Above the first row: a title has few numbers, but a row with a typing error is not to pass for one. */
static bool may_be_row(const row *r) {
    if (2 * r->numbers > r->count) return true;
    for (int i = 0; r->count <= 3 && i < r->count; i++) {
        const char *field = r->fields[i];
        bool pure = looks_numeric(field) && !field[strspn(field, "+-.,0123456789ed")];
        if (pure && (r->separator != ' ' || (r->count == 2 && strlen(r->fields[1 - i]) < 3))) return true;
    }
    return false;
}

/* Of a comment, without its mark or a label such as "columns:". */
static char *comment_text(char *text) {
    text = text_trim(text + strspn(text, "#%/"));
    size_t label = strcspn(text, " \t,;:");
    return text[label] == ':' ? text + label + 1 : text;
}

static drift_code read_line(reader *t, char *line, long number, drift_error *error) {
    TRY(row_check_cells(line, error));
    char *start = text_trim(line), *unquoted = start + (*start == '"');
    bool comment = *unquoted == '#' || *unquoted == '%' || !strncmp(unquoted, "//", 2), found;
    bool above = !t->result->count;
    if (comment && (!above || t->separator)) return DRIFT_OK;
    if (comment) line = start = text_trim(comment_text(unquoted));
    text_cut_comment(start);
    start = text_trim(start);
    if (!*start || !strncmp(start, "sep=", 4)) return DRIFT_OK;
    if (above)
        t->starts_by_counting = !t->header.known.width && (!strcmp(start, "0,1") || !strcmp(start, "0,1,2"));
    char own = row_separator(start);
    /* A header settles that commas or tabs part the columns. An empty first column counts. */
    if (t->separator == ',' && own != ';') own = ',';
    bool empty_first = own == '\t' && *line == '\t' && (t->separator == '\t' || !looks_numeric(start));
    row r;
    drift_code code = row_split(empty_first ? line : start, own, &r, error);
    if (code) return t->header.known.width ? code : DRIFT_OK;
    if (!r.count) return DRIFT_OK;
    if (above && r.numbers < 2) {
        TRY(header_read(&t->header, &r, comment, &found, error));
        if (found && !comment) t->separator = own;
        if (found || comment) return DRIFT_OK;
        if (t->separator && !r.numbers && r.count == t->header.known.width)
            return header_check_units(&t->header, &r, error);
    }
    if (comment) return DRIFT_OK;
    if (!above || t->separator || may_be_row(&r)) return read_row(t, &r, number, error);
    return header_check_title(&r, error);
}

drift_code table_parse(const char *name, char *text, table *result, drift_error *error) {
    reader t = {.result = result};
    long number = 0;
    result->count = 0;
    for (char *line; (line = text_next_line(&text));)
        if (read_line(&t, line, ++number, error)) {
            error_prefix(error, "%s:%ld", name, number);
            return DRIFT_ERROR_INPUT;
        }
    if (t.starts_by_counting && t.has_point)
        return BAD_INPUT(error,
                         "%s:%ld: this may be a cylinder or the numbers of the columns; put a header such as "
                         "x,y,radius above it, or in its place",
                         name, result->lines[0]);
    return result->count ? DRIFT_OK
                         : BAD_INPUT(error, "%s holds no cylinders: a row is x, y and perhaps radius", name);
}

drift_code table_read(const char *path, table *result, drift_error *error) {
    char *text;
    TRY(text_read(path, &text, error));
    drift_code code = table_parse(path, text, result, error);
    free(text);
    return code;
}
