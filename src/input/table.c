/* A line is a row if it starts with a number, or follows the header. Above the first row there may be a title
 * and a header. A line that might be a damaged row is never passed over. */
#include "input/table.h"

#include "flow/arrangement.h"
#include "input/text.h"
#include "input/value.h"

#include <stdlib.h>
#include <string.h>

#define MOST_FIELDS 64

enum { X, Y, RADIUS, COLUMNS };

typedef struct {
    char *fields[MOST_FIELDS];
    int count; /* without empty ones at the end */
    char separator;
} row;

typedef struct {
    table *result;
    int column[COLUMNS], width; /* from the header, or the first row */
    bool has_header, has_point, has_comma;
} reader;

static char find_separator(const char *line) {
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

static drift_code split(char *line, char separator, row *r, drift_error *error) {
    *r = (row){.separator = separator};
    for (int n = 0; line; n++) {
        if (separator == ' ') line += strspn(line, " \t");
        char *field = line;
        for (bool quoted = false;
             *line && (quoted || (*line != separator && (separator != ' ' || *line != '\t'))); line++)
            quoted ^= *line == '"';
        if (*line)
            *line++ = 0;
        else
            line = NULL;
        field = text_unquote(field);
        text_simplify(field);
        field = text_trim(field);
        if (n >= MOST_FIELDS && *field)
            return BAD_INPUT(error, "a row may have at most %d columns", MOST_FIELDS);
        if (n < MOST_FIELDS) r->fields[n] = field;
        if (*field) r->count = n + 1;
    }
    return DRIFT_OK;
}

static int column_named(const char *field) {
    static const char *const names[COLUMNS][7] = {{"x", "x0", "xc", "cx", "x_centre", "x_center"},
                                                  {"y", "y0", "yc", "cy", "y_centre", "y_center"},
                                                  {"radius", "r", "a", "rad", "radii"}};
    size_t length = strcspn(field, "(["); /* a unit may follow */
    while (length && field[length - 1] == ' ') length--;
    for (int column = 0; column < COLUMNS; column++)
        for (const char *const *name = names[column]; *name; name++)
            if (strlen(*name) == length && !strncmp(field, *name, length)) return column;
    return -1;
}

static bool looks_numeric(const char *field) {
    field += strspn(field, "+-.,");
    return (*field >= '0' && *field <= '9') || !strcmp(field, "nan") || !strcmp(field, "inf");
}

/* Sets *found if the row names both x and y. In a comment it must name nothing else. */
static drift_code read_header(reader *t, const row *r, bool comment, bool *found, drift_error *error) {
    static const char *const harmless[] = {"",   "id", "index", "name",  "label",
                                           "no", "n",  "note",  "notes", "comment"};
    int column[COLUMNS] = {-1, -1, -1};
    const char *twice = NULL, *unknown = NULL;
    for (int i = 0; i < r->count; i++) {
        int named = column_named(r->fields[i]);
        bool known = named >= 0;
        for (size_t k = 0; k < COUNT(harmless); k++) known |= !strcmp(r->fields[i], harmless[k]);
        if (!known) unknown = r->fields[i];
        if (named >= 0 && column[named] >= 0) twice = r->fields[i];
        if (named >= 0) column[named] = i;
    }
    bool prose = comment || r->separator == ' '; /* then it may be a sentence about x and y */
    *found = column[X] >= 0 && column[Y] >= 0 && !(prose && (unknown || twice) && r->count > 3);
    if (!*found) return DRIFT_OK;
    if (twice) return BAD_INPUT(error, "the column '%.40s' is given twice", twice);
    if (unknown && column[RADIUS] < 0)
        return BAD_INPUT(
            error,
            "the column '%.40s' is unknown, and there is none named radius; the columns are x, y and radius",
            unknown);
    memcpy(t->column, column, sizeof column);
    t->width = r->count;
    t->has_header = true;
    return DRIFT_OK;
}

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
    if (!t->width) {
        if (r->count < 2 || r->count > 3)
            return BAD_INPUT(error,
                             "%d columns: without a header they must be x, y and perhaps radius (is there a "
                             "decimal comma?)",
                             r->count);
        t->width = r->count;
        t->column[RADIUS] = r->count == 3 ? RADIUS : -1;
    }
    if (r->count > t->width)
        return BAD_INPUT(error, "%d columns where the table has %d (is there a decimal comma?)", r->count,
                         t->width);
    double values[COLUMNS] = {0, 0, 1};
    for (int k = 0; k < COLUMNS; k++) {
        char empty[1] = "";
        if (t->column[k] < 0 ||
            !read_number(t, t->column[k] < r->count ? r->fields[t->column[k]] : empty, &values[k], error))
            continue;
        error_prefix(error, "%s", names[k]);
        return DRIFT_ERROR_INPUT;
    }
    out->lines[out->count] = line;
    out->cylinders[out->count] = (drift_cylinder){values[X], values[Y], values[RADIUS]};
    return cylinder_check(out->cylinders[out->count++], error);
}

/* Above the first row: a title has few numbers, but a row with a typing error is not to pass for one. */
static bool may_be_row(const row *r, int numbers) {
    if (2 * numbers > r->count) return true;
    for (int i = 0; r->count <= 3 && i < r->count; i++) {
        const char *field = r->fields[i];
        bool pure = looks_numeric(field) && !field[strspn(field, "+-.,0123456789ed")];
        if (pure && (r->separator != ' ' || (r->count == 2 && strlen(r->fields[1 - i]) < 3))) return true;
    }
    return false;
}

/* A spreadsheet's broken cell starts with #, and must not pass for a comment. */
static drift_code check_cells(const char *line, drift_error *error) {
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

static drift_code read_line(reader *t, char *line, long number, char *separator, drift_error *error) {
    TRY(check_cells(line, error));
    char *start = text_trim(line), *unquoted = start + (*start == '"');
    bool comment = *unquoted == '#' || *unquoted == '%' || !strncmp(unquoted, "//", 2), found;
    if (comment && (t->result->count || (t->has_header && *separator))) return DRIFT_OK;
    if (comment) line = start = text_trim(unquoted + strspn(unquoted, "#%/"));
    text_cut_comment(start);
    start = text_trim(start);
    if (!*start || !strncmp(start, "sep=", 4)) return DRIFT_OK;
    char own = find_separator(start);
    /* A header settles that commas part the columns. An empty first column, as pandas writes, counts. */
    if (*separator == ',' && own != ';') own = ',';
    row r;
    drift_code code =
        split(own == '\t' && *line == '\t' && !looks_numeric(start) ? line : start, own, &r, error);
    if (code) return t->width ? code : DRIFT_OK;
    if (!r.count) return DRIFT_OK;
    int numbers = 0;
    for (int i = 0; i < r.count; i++) numbers += looks_numeric(r.fields[i]);
    if (!t->result->count && numbers < 2) {
        TRY(read_header(t, &r, comment, &found, error));
        if (found && !comment) *separator = own;
        if (found || comment) return DRIFT_OK;
        if (*separator && !numbers && r.count == t->width) return DRIFT_OK; /* units, under the header */
    }
    if (comment) return DRIFT_OK;
    if (t->result->count || *separator || may_be_row(&r, numbers)) return read_row(t, &r, number, error);
    for (int i = 0; r.count > 1 && r.count <= 3 && i < r.count;
         i++) /* a title, unless it is a header gone wrong */
        if (column_named(r.fields[i]) >= 0 && (own != ' ' || strcmp(r.fields[i], "a") != 0))
            return BAD_INPUT(error, "the header must name the columns x, y and perhaps radius");
    return DRIFT_OK;
}

drift_code table_parse(const char *name, char *text, table *result, drift_error *error) {
    reader t = {.result = result, .column = {X, Y, RADIUS}};
    char separator = 0; /* of a header that is not a comment */
    long number = 0;
    result->count = 0;
    for (char *line; (line = text_next_line(&text));)
        if (read_line(&t, line, ++number, &separator, error)) {
            error_prefix(error, "%s:%ld", name, number);
            return DRIFT_ERROR_INPUT;
        }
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
