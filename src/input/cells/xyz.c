#include "input/cells/xyz.h"

#include "input/text.h"

#include <stdlib.h>
#include <string.h>

#define PLAIN_WIDTH 4 /* a species, x, y and z */
#define LETTERS "abcdefghijklmnopqrstuvwxyz_"

/* ---- Telling one from a table with a count above it */

typedef enum { NO_ROW, NUMBERED_ROW, NAMED_ROW } row_kind;

/* Takes the line. Its species is a name, such as Na, or the number of a type. */
static row_kind take_row(sheet *s, size_t line) {
    const row *r = &s->row;
    if (line >= s->count || sheet_take(s, line, NULL) || s->comment || r->count < PLAIN_WIDTH ||
        r->cells[0].quoted)
        return NO_ROW;
    for (int i = 1; i < PLAIN_WIDTH; i++)
        if (!looks_like_datum(row_text(r, i))) return NO_ROW;
    const char *species = row_text(r, 0);
    if (is_whole_number(species)) return NUMBERED_ROW;
    return strspn(species, LETTERS) && !looks_numeric(species) ? NAMED_ROW : NO_ROW;
}

/* In a comment, "a" is a word. */
static bool names_length(const char *cell) {
    return strcmp(cell, "a") != 0 && role_is_length(listed_role(cell, true));
}

/* Whether the line below the count is the table's header. A sentence that speaks of x y z above rows of a
 * species and three numbers is not. */
static bool is_header(sheet *s, size_t line, const char *comment, const column_choice *choice, int width) {
    if (sheet_take(s, line, NULL)) return false;
    if (choice_matches(choice, &s->row)) return true;
    if (s->row.count == width && row_count(&s->row, names_length) && !row_count(&s->row, looks_numeric))
        return true;
    if (s->row.count != width && width == PLAIN_WIDTH &&
        (strstr(comment, "x y z") || strstr(comment, "x, y, z")) &&
        (choice->gives_places || take_row(s, line + 1) == NAMED_ROW))
        return false;
    return !sheet_take(s, line, NULL) &&
           (row_names_x_and_y(&s->row, true) || (name_has_word(comment, "x") && name_has_word(comment, "y")));
}

/* The kind of the rows below a comment that does not itself show the format. */
static row_kind kind_of_rows(sheet *s, size_t line, size_t count, const char *comment,
                             const column_choice *choice) {
    row_kind kind = take_row(s, line + 1);
    if (!kind || is_header(s, line, comment, choice, s->row.count)) return NO_ROW;
    if (take_row(s, line) && !take_row(s, line + count)) return NO_ROW; /* it is the first of the rows */
    for (size_t k = 1; kind == NUMBERED_ROW && k <= count; k++)
        if (!take_row(s, line + k)) return NO_ROW;
    return kind;
}

/* ---- The comment */

/* The text after "key=", or NULL. */
static const char *value_of(const char *comment, const char *key) {
    for (const char *at = comment; (at = strstr(at, key)); at++) {
        const char *after = at + strlen(key);
        after += strspn(after, " ");
        if (*after == '=' && (at == comment || !strchr(LETTERS, at[-1])))
            return after + strspn(after, "= \"'");
    }
    return NULL;
}

/* The first number that follows a word for frames or times, as in "Atoms. Timestep: 100" or "Time=0.5". A
 * lone T is as likely a temperature. */
static void read_frame_number(const char *comment, section *part) {
    for (const char *at = comment; *(at += strcspn(at, LETTERS)) && !part->has_time;) {
        char word[NAME_SIZE];
        size_t length = strspn(at, LETTERS);
        format_text(word, sizeof word, "%.*s", (int)length, at);
        at += length;
        const char *value = at + strspn(at, "=: ");
        if (length < 2 || !looks_numeric(value)) continue;
        column_role role = name_meaning(word, false).role;
        double number = number_read(value, NULL);
        if (!role_is_frame_or_time(role) || !isfinite(number)) continue;
        if (!part->has_number) section_set_number(part, number, role == ROLE_TIME);
        if (role == ROLE_TIME) part->time = number;
        part->has_time = role == ROLE_TIME;
    }
}

/* Lattice="..." has the three edges of a box, which is periodic unless pbc="T T F" says otherwise. */
static void read_lattice(const char *comment, simulation_box *box) {
    const char *at = value_of(comment, "lattice"), *flags = value_of(comment, "pbc");
    for (int k = 0; at && k < 9; k++) {
        char *end;
        box->edges[k / 3][k % 3] = number_read(at + strspn(at, "[], "), &end);
        at = end;
    }
    for (int axis = 0; at && axis < 3; axis++) {
        if (flags) flags += strspn(flags, "[, ");
        box->periodic[axis] = !flags || *flags != 'f';
        if (flags) flags += strspn(flags, LETTERS);
    }
}

/* pos is x, y and z. Z is the atomic number. The columns of any other vector are numbered from 1. */
static drift_code add_property(header *h, const char *name, int count, drift_error *error) {
    for (int i = 0; i < count; i++) {
        char own[NAME_SIZE];
        if (is_among(name, "pos|position|positions") && i < 3)
            format_text(own, sizeof own, "%c", "xyz"[i]);
        else if (count > 1)
            format_text(own, sizeof own, "%.50s_%d", name, i + 1);
        else
            format_text(own, sizeof own, "%s", strcmp(name, "z") != 0 ? name : "atomic_species");
        TRY(header_add_column(h, h->width, own, error));
    }
    return DRIFT_OK;
}

/* Each property is name:type:count, and colons also part them. */
static drift_code read_properties(header *h, const char *list, drift_error *error) {
    for (const char *at = list;; at++) {
        char name[NAME_SIZE], *end = NULL;
        size_t length = strcspn(at, ": \t");
        const char *type = at + length;
        bool typed = length && type[0] == ':' && type[1] && strchr("sril", type[1]) && type[2] == ':';
        long count = typed ? strtol(type + 3, &end, 10) : 0;
        if (count < 1 || count > MAX_COLUMNS - h->width)
            return BAD_INPUT(error,
                             "'%.40s' is no property of extended XYZ; write each as name:type:count, as in "
                             "Properties=species:S:1:pos:R:3:radius:R:1",
                             at);
        format_text(name, sizeof name, "%.*s", (int)length, at);
        TRY(add_property(h, name, (int)count, error));
        if (*(at = end) != ':') return DRIFT_OK;
    }
}

/* Columns beyond the properties of a plain file have no names. */
static drift_code name_columns(sheet *s, header *h, const char *properties, drift_error *error) {
    size_t line = h->section.first_row - 1;
    int width = !properties && take_row(s, line + 1) ? s->row.count : 0;
    s->at = line;
    TRY(header_reset(h, 0, error));
    TRY(read_properties(h, properties ? properties : "species:s:1:pos:r:3", error));
    while (h->width < width) TRY(header_add_column(h, h->width, NULL, error));
    h->named = true;
    h->line = line;
    return DRIFT_OK;
}

/* ---- The frame */

static drift_code read_frame(sheet *s, const column_choice *choice, header *h, size_t count,
                             const char *comment, drift_error *error) {
    section *part = &h->section;
    size_t line = s->at + 1;
    const char *properties = value_of(comment, "properties");
    bool declared = properties || value_of(comment, "lattice") || strstr(comment, "atoms. timestep:");
    row_kind kind = declared ? NAMED_ROW : kind_of_rows(s, line, count, comment, choice);
    /* In the plane, columns by place read such a file as any other table, whose z they need not name. */
    bool by_place = choice->count && !choice->by_header;
    if (!kind || (!h->in_space && !properties && (by_place || kind == NUMBERED_ROW))) return DRIFT_OK;
    if (kind == NUMBERED_ROW && !by_place && take_row(s, line + 1) && s->row.count == PLAIN_WIDTH)
        return BAD_INPUT(error,
                         "this may be an XYZ file, whose rows start with a type, or a table of x, y, z and "
                         "radius; give --columns -,x,y,z for the first, or --columns x,y,z,radius");
    part->fixed_layout = part->counted = s->accounted[line - 1] = true;
    part->count = count;
    part->count_line = line - 1;
    part->first_row = line + 1;
    read_frame_number(comment, part);
    read_lattice(comment, &part->box);
    if (!declared)
        sheet_note(s, line, "this line is taken for the comment of an XYZ file%s",
                   by_place ? "" : ", whose rows start with a species, x, y and z");
    return kind == NUMBERED_ROW ? DRIFT_OK : name_columns(s, h, properties, error);
}

drift_code xyz_read(sheet *s, const column_choice *choice, header *h, drift_error *error) {
    size_t line = h->section.start;
    while (line < s->count && !sheet_take(s, line, NULL) && (s->comment || !s->row.count)) line++;
    if (line + 1 >= s->count || s->row.count != 1 || !is_whole_number(row_text(&s->row, 0))) return DRIFT_OK;
    char *comment = strdup(s->lines[line + 1]);
    if (!comment) return NO_MEMORY(error);
    text_simplify(comment);
    drift_code code = read_frame(s, choice, h, strtoul(row_text(&s->row, 0), NULL, 10), comment, error);
    free(comment);
    return code;
}
