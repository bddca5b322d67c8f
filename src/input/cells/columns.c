#include "input/cells/columns.h"

#include "input/text.h"

#include <stdlib.h>
#include <string.h>

#define EXAMPLES "as in --columns -,x,y,radius or --columns x:XM,y:YM,diameter:Feret"

static int field_of(column_role role) {
    return role == ROLE_X ? FIELD_X : role == ROLE_Y ? FIELD_Y : role <= ROLE_AREA ? FIELD_SIZE : -1;
}

/* ---- The key */

static drift_code parse_item(char *item, column_choice *choice, drift_error *error) {
    char *colon = strchr(item, ':');
    if (choice->count == MOST_FIELDS) return BAD_INPUT(error, "there may be at most %d columns", MOST_FIELDS);
    if (choice->count && choice->by_header != (colon != NULL))
        return BAD_INPUT(error, "give all columns by place or all by header, " EXAMPLES);
    if ((choice->by_header = colon != NULL)) {
        *colon = 0;
        format_text(choice->names[choice->count], NAME_SIZE, "%s", text_unquote(colon + 1));
    }
    item = text_trim(item);
    column_role role = strcmp(item, "-") ? ROLE_X : ROLE_LABEL;
    while (role <= ROLE_OUTLINE && strcmp(item, role_name(role)) != 0) role++;
    if (role == ROLE_LABEL && strcmp(item, "-") != 0)
        return BAD_INPUT(
            error,
            "'%.40s' is none of x, y, radius, diameter, area, aspect, tilt, outline, or - to skip a column",
            item);
    choice->roles[choice->count++] = role;
    return DRIFT_OK;
}

static drift_code check_choice(const column_choice *choice, drift_error *error) {
    int counts[FIELDS] = {0};
    for (int i = 0; i < choice->count; i++) {
        if (field_of(choice->roles[i]) >= 0) counts[field_of(choice->roles[i])]++;
        for (int j = 0; choice->by_header && j < i; j++)
            if (!strcmp(choice->names[i], choice->names[j]))
                return BAD_INPUT(error, "the column '%s' is named twice", choice->names[i]);
    }
    if (counts[FIELD_X] == 1 && counts[FIELD_Y] == 1 && counts[FIELD_SIZE] <= 1) return DRIFT_OK;
    return BAD_INPUT(error, "it must name x and y once each, and at most one size, " EXAMPLES);
}

drift_code columns_parse(const char *text, column_choice *choice, drift_error *error) {
    choice->count = 0;
    choice->by_header = false;
    if (!text) return DRIFT_OK;
    char *copy = strdup(text);
    if (!copy) return NO_MEMORY(error);
    text_simplify(copy);
    drift_code code = DRIFT_OK;
    for (char *item = copy, *comma; item && !code; item = comma ? comma + 1 : NULL) {
        if ((comma = strchr(item, ','))) *comma = 0;
        code = parse_item(item, choice, error);
    }
    free(copy);
    return code ? code : check_choice(choice, error);
}

drift_code table_check_columns(const char *text, drift_error *error) {
    column_choice choice;
    return columns_parse(text, &choice, error);
}

/* The header's unit may be left out. */
static bool goes_by(const char *field, const char *name) {
    size_t length = strlen(name);
    if (strncmp(field, name, length) != 0) return false;
    char next = field[length + strspn(field + length, " ")];
    return !next || (length && (next == '(' || next == '['));
}

bool columns_match(const column_choice *choice, const row *r) {
    for (int k = 0; k < choice->count; k++) {
        int i = 0;
        while (i < r->count && !goes_by(r->fields[i], choice->names[k])) i++;
        if (i == r->count) return false;
    }
    return choice->by_header;
}

/* ---- The meaning of each column */

static void assign(columns *c, int place, column_role role) {
    c->roles[place] = role;
    if (field_of(role) >= 0) c->place[field_of(role)] = place;
}

static drift_code assign_by_name(columns *c, const header *h, drift_error *error) {
    int best[FIELDS] = {0};
    for (int i = 0; i < h->width; i++) {
        int rank = 0;
        column_role role = role_of(h->names[i], &rank);
        int field = field_of(role);
        if (field < 0) continue;
        if (c->place[field] >= 0 && rank == best[field])
            return BAD_INPUT(error, "%s is given twice, as '%s' and '%s'; choose with columns, " EXAMPLES,
                             role_name(role), h->names[c->place[field]], h->names[i]);
        if (c->place[field] >= 0 && rank > best[field]) continue;
        if (c->place[field] >= 0) c->roles[c->place[field]] = ROLE_UNKNOWN;
        assign(c, i, role);
        best[field] = rank;
    }
    return DRIFT_OK;
}

static drift_code assign_by_chosen_name(columns *c, const header *h, const column_choice *choice,
                                        drift_error *error) {
    for (int k = 0; k < choice->count; k++) {
        int found = 0;
        for (int i = 0; i < h->width; i++) {
            if (!goes_by(h->names[i], choice->names[k])) continue;
            assign(c, i, choice->roles[k]);
            found++;
        }
        if (found != 1)
            return BAD_INPUT(error, "columns asks for '%s', which %s", choice->names[k],
                             found      ? "the header has twice"
                             : h->width ? "is not in the header"
                                        : "no header above the first row has");
    }
    return DRIFT_OK;
}

static drift_code assign_by_chosen_place(columns *c, const sheet *s, const header *h,
                                         const column_choice *choice, drift_error *error) {
    if (choice->count > c->width)
        return BAD_INPUT(error, "columns lists %d columns, and the table has %d", choice->count, c->width);
    if (h->row_names && choice->roles[0] != ROLE_LABEL)
        return BAD_INPUT(error, "the first column holds the names of the rows, so columns must start with -");
    for (int i = 0; i < choice->count; i++) {
        column_role named = h->width ? role_of(h->names[i], NULL) : ROLE_UNKNOWN;
        if (named <= ROLE_FRAME && choice->roles[i] != ROLE_LABEL && named != choice->roles[i])
            sheet_note(s, "the column '%s' is read as %s, as columns says", h->names[i],
                       role_name(choice->roles[i]));
        assign(c, i, choice->roles[i]);
    }
    return DRIFT_OK;
}

/* With no names, or only R's V1, V2, ... or pandas's 0, 1, ..., after any row names. */
static drift_code assign_by_place(columns *c, const header *h, drift_error *error) {
    int first = h->width && !*h->names[0], count = c->width - first;
    if (count < 2 || count > 3)
        return BAD_INPUT(
            error,
            "%d column%s with no names, where x, y and perhaps radius are expected; say what they "
            "are with columns, as in --columns -,x,y,radius",
            count, count == 1 ? "" : "s");
    for (int i = 0; i < count; i++) assign(c, first + i, (column_role)i);
    return DRIFT_OK;
}

static drift_code check_unused(const columns *c, const sheet *s, const header *h, bool may_be_size,
                               drift_error *error) {
    char unused[160] = "";
    size_t length = 0;
    for (int i = 0; i < c->width; i++) {
        for (int j = 0; j < i && c->roles[i] >= ROLE_ASPECT && c->roles[i] <= ROLE_OUTLINE; j++)
            if (c->roles[j] == c->roles[i])
                return BAD_INPUT(error, "%s is given twice, in columns %d and %d; skip one with - in columns",
                                 role_name(c->roles[i]), j + 1, i + 1);
        if (c->roles[i] != ROLE_UNKNOWN) continue;
        if (may_be_size)
            return BAD_INPUT(
                error,
                "the column '%s' is unknown, and none is named radius, diameter or area; if it is "
                "a size say so, as in --columns 'x:%s,y:%s,diameter:%s', and else give --radius",
                h->names[i], h->names[c->place[FIELD_X]], h->names[c->place[FIELD_Y]], h->names[i]);
        char number[16];
        format_text(number, sizeof number, "%d", i + 1);
        if (length < sizeof unused)
            length += (size_t)format_text(unused + length, sizeof unused - length, "%s%s", length ? ", " : "",
                                          h->width ? h->names[i] : number);
    }
    if (length)
        sheet_note(s, "these columns are not used: %s%s", unused, length < sizeof unused ? "" : "...");
    return DRIFT_OK;
}

drift_code columns_settle(columns *c, const sheet *s, const header *h, const column_choice *choice, int width,
                          bool radius_given, drift_error *error) {
    *c = (columns){.width = h->width ? h->width : width, .place = {-1, -1, -1}};
    bool named = false;
    for (int i = 0; i < c->width; i++) {
        column_role role = h->width ? role_of(h->names[i], NULL) : ROLE_UNKNOWN;
        c->roles[i] = field_of(role) < 0 ? role : ROLE_UNKNOWN;
        named |= role == ROLE_X;
    }
    c->named = named;
    TRY(choice->by_header ? assign_by_chosen_name(c, h, choice, error)
        : choice->count   ? assign_by_chosen_place(c, s, h, choice, error)
        : named           ? assign_by_name(c, h, error)
                          : assign_by_place(c, h, error));
    if (c->place[FIELD_Y] < 0) return BAD_INPUT(error, "the header names no y; use columns, " EXAMPLES);
    int size = c->place[FIELD_SIZE];
    if (size >= 0 && radius_given)
        return BAD_INPUT(error,
                         "radius is for a table with no sizes, and column %d gives the %s; leave radius "
                         "out, or name only x and y in columns",
                         size + 1, role_name(c->roles[size]));
    for (int field = FIELD_X; field <= FIELD_Y && h->width && !h->box.given; field++)
        if (name_is_scaled(h->names[c->place[field]]) && !choice->count)
            return BAD_INPUT(error,
                             "'%s' is a fraction of a box that the file does not give; keep the ITEM: "
                             "BOX BOUNDS lines, or name it in columns and stretch it by dx and dy",
                             h->names[c->place[field]]);
    return check_unused(c, s, h, size < 0 && !radius_given && !choice->count && !h->known_kind, error);
}

/* Without its brackets, and for an area without its square. */
static void bare_unit(const char *text, bool squared, char unit[NAME_SIZE]) {
    text += strspn(text, "([ ");
    format_text(unit, NAME_SIZE, "%.*s", (int)strcspn(text, squared ? ")]^*2" : ")]"), text);
    char *superscript = squared ? strstr(unit, "\u00b2") : NULL;
    if (superscript) *superscript = 0;
}

drift_code columns_check_units(const columns *c, const header *h, const row *units, drift_error *error) {
    const char *first = NULL;
    char shared[NAME_SIZE] = "", unit[NAME_SIZE];
    for (int field = 0; field < FIELDS && h->width; field++) {
        int place = c->place[field];
        if (place < 0 || (units && place >= units->count)) continue;
        const char *text = units ? units->fields[place] : h->names[place] + strcspn(h->names[place], "([");
        bare_unit(text, c->roles[place] == ROLE_AREA, unit);
        if (!*unit || is_whole_number(unit)) continue; /* x(1) is a column's number */
        if (first && strcmp(shared, unit) != 0)
            return BAD_INPUT(error, "the units %.20s and %.20s differ; x, y and the size must share one",
                             first, text);
        first = text;
        memcpy(shared, unit, sizeof shared);
    }
    return DRIFT_OK;
}
