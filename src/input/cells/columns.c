#include "input/cells/columns.h"

#include "input/cells/animals.h"
#include "input/cells/places.h"
#include "input/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* ---- The user's choice */

/* A - by place may be there only to reach the next column. So a column whose name the user may have
 * overlooked is still checked for frames; and one that is plainly of frames, for the same bodies coming
 * again. */
static void apply(header *h, column *c, const chosen_column *item, bool by_header) {
    c->skipped = item->role == ROLE_UNKNOWN;
    c->chosen = !c->skipped;
    c->angle = item->angle;
    bool plainly_named = c->meaning.rank < RANK_INFERRED;
    if (c->chosen)
        header_assign(h, c, item->role);
    else if (by_header || !c->name_count || plainly_named)
        c->role = !by_header && role_is_frame_or_time(c->role) ? ROLE_UNKNOWN : ROLE_OTHER;
}

static drift_code choose_by_header(header *h, const chosen_column *item, drift_error *error) {
    const char *animal = NULL;
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        if (!column_goes_by(c, item->name)) continue;
        bool another_body =
            strchr(item->name, '*') || (*c->animal && (!animal || strcmp(animal, c->animal) != 0));
        if (animal && !another_body && item->role != ROLE_UNKNOWN)
            return BAD_INPUT(error, "columns asks for '%s', which the header has twice; the second is %s",
                             item->name, header_label(h, c).text);
        if (c->chosen) return BAD_INPUT(error, "columns names %s twice", header_label(h, c).text);
        animal = c->animal;
        apply(h, c, item, true);
    }
    if (animal) return DRIFT_OK;
    return BAD_INPUT(error, "columns asks for '%s', which %s", item->name,
                     h->named ? "is not in the header" : "no header above the first row has");
}

static drift_code choose_by_place(header *h, const sheet *s, const column_choice *choice,
                                  drift_error *error) {
    if (choice->count > (size_t)h->width)
        return BAD_INPUT(error, "columns lists %zu columns, and the table has %d", choice->count, h->width);
    if (h->row_names && role_gives_value(choice->items[0].role))
        return BAD_INPUT(error, "the first column holds the names of the rows, so columns must start with -");
    for (size_t i = 0; i < choice->count; i++) {
        column *c = &h->columns[i];
        column_role role = choice->items[i].role;
        if (c->meaning.role < ROLE_ID && c->meaning.rank < RANK_INFERRED && role != ROLE_UNKNOWN &&
            role != c->meaning.role)
            sheet_note(s, s->at, "the column '%s' is read as %s, as columns says", c->spelling,
                       role_name(role));
        apply(h, c, &choice->items[i], false);
    }
    return DRIFT_OK;
}

/* ---- What the user has left open */

/* With no names, or only R's V1, V2, ... or pandas's 0, 1, ..., after any row names. */
static drift_code assign_default_order(header *h, const subject *what, drift_error *error) {
    int first = h->columns[0].name_count && !*h->columns[0].names[0], count = h->width - first;
    for (const column *c = h->columns + first; c < h->columns + h->width; c++)
        if (role_is_place(c->meaning.role) || c->chosen || c->skipped)
            return BAD_INPUT(error,
                             "the header names no x and y that belong together; say which they are, as in "
                             "--columns -,%s or --columns x:XM,y:YM%s",
                             header_place_roles(h), h->in_space ? ",z:ZM" : "");
    if (h->in_space && !what->moves && count == 2)
        return BAD_INPUT(error, "2 columns with no names, and so no z; add a column for it, or for bodies in "
                                "a plane use --cylinders");
    if (count >= (int)COUNT(what->by_place) || !what->by_place[count])
        return BAD_INPUT(
            error,
            "%d column%s with no names, where %s are expected; say what they are with columns, as in "
            "--columns %s,%s%s",
            count, count == 1 ? "" : "s", what->default_columns, what->moves ? "id,t" : "-",
            what->moves ? "x,y" : header_place_roles(h),
            what->moves       ? ""
            : what->has_sizes ? ",radius"
            : count == 5      ? ", or for two surfaces --columns -,x,y,x,y"
                              : "");
    column_choice defaults = {0};
    drift_code code = choice_parse(what->by_place[count], &defaults, error);
    if (!code) code = choice_fit(&defaults, what, error);
    for (int i = 0; !code && i < count; i++) header_assign(h, &h->columns[first + i], defaults.items[i].role);
    free(defaults.items);
    return code;
}

/* A column of values under an empty name numbers the rows only if it is the first. */
static void assign_checked_roles(header *h) {
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        const meaning *m = &c->meaning;
        bool known = m->role >= ROLE_DEPTH && !*m->family && (*c->names[0] || c == h->columns);
        c->role = known ? m->role : ROLE_UNKNOWN;
        c->chosen = c->skipped = c->has_cells = c->has_numbers = false;
        c->angle = (angle_rule){0};
    }
    memset(h->role_counts, 0, sizeof h->role_counts);
}

static void assign_shapes(header *h) {
    for (column_role role = ROLE_ASPECT; role <= ROLE_OUTLINE; role++) {
        if (h->role_counts[role] || (role == ROLE_ASPECT && h->role_counts[ROLE_MINOR])) continue;
        for (column *c = h->columns; c < h->columns + h->width; c++)
            if (c->meaning.role == role && column_is_open(c)) header_assign(h, c, role);
    }
}

/* A unit may be in the key, in the name, or in a row of units. */
static drift_code settle_angle(column *c, drift_error *error) {
    const char *own = angle_unit_in(c->unit);
    if (!own) own = angle_unit_in(c->names[0]);
    if (own && c->angle.unit && strcmp(own, c->angle.unit) != 0)
        return BAD_INPUT(error, "columns has %s in %s, and the header has it in %s", c->spelling,
                         c->angle.unit, own);
    if (own) c->angle.unit = own;
    return DRIFT_OK;
}

/* Each of a row's bodies needs its own z. Tracks may have none at all. */
static drift_code settle_z(header *h, const sheet *s, const subject *what, drift_error *error) {
    places_find_z(h, s);
    int bodies = h->role_counts[ROLE_Y];
    if (h->role_counts[ROLE_Z] >= bodies || (what->moves && !h->role_counts[ROLE_Z])) return DRIFT_OK;
    if (h->role_counts[ROLE_Z])
        return BAD_INPUT(
            error, "a row has %d bodies, and only %d of them a z; name an x, a y and a z for each in columns",
            bodies, h->role_counts[ROLE_Z]);
    flag_text flag = {"--columns z:NAME"};
    if (!h->named) flag = (flag_text){"--columns x,y,z"};
    for (const column *c = h->columns + h->width; bodies == 1 && c-- > h->columns;)
        if (column_is_open(c) && (c->meaning.role == ROLE_Z || !c->name_count))
            flag = columns_flag_for(h, c, ROLE_Z);
    return BAD_INPUT(
        error,
        "no column is known to be z; for bodies in a plane use --cylinders, or name it in columns, as in %s",
        flag.text);
}

drift_code columns_settle(header *h, const sheet *s, const subject *what, const column_choice *choice,
                          bool *by_place, drift_error *error) {
    assign_checked_roles(h);
    for (const chosen_column *item = choice->items; item < choice->items + choice->count; item++) {
        if (!what->has_sizes && !role_is_place(item->role) && role_gives_value(item->role))
            return BAD_INPUT(error, "columns has %s, but a %s has only x and y", role_name(item->role),
                             what->noun);
        if (choice->by_header) TRY(choose_by_header(h, item, error));
    }
    if (choice->count && !choice->by_header) TRY(choose_by_place(h, s, choice, error));
    if (!choice->gives_places && what->moves) TRY(animals_find(h, error));
    if (!h->role_counts[ROLE_X]) TRY(places_find(h, s, what, error));
    if ((*by_place = !h->role_counts[ROLE_X])) TRY(assign_default_order(h, what, error));
    if (h->in_space)
        TRY(settle_z(h, s, what, error));
    else
        places_find_depth(h);
    if (what->has_sizes && !what->moves) assign_shapes(h);
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        if (role_is_angle(c->role)) TRY(settle_angle(c, error));
        if (role_is_place(c->role) && !c->chosen && what->has_sizes && name_scaled_axis(c->names[0]) >= 0 &&
            !h->section.box.given)
            return BAD_INPUT(error,
                             "'%s' is a fraction of a box that the file does not give; keep the ITEM: "
                             "BOX BOUNDS lines%s",
                             c->names[0],
                             h->in_space ? "" : ", or name it in columns and stretch it by dx and dy");
    }
    return DRIFT_OK;
}

/* ---- Checks */

/* Without its brackets, and for an area or a volume without its power. A name such as x_mm ends with its
 * unit; but if the user has chosen such columns, the keys dx and dy may be bringing them to one. No key does
 * that for z. */
static void bare_unit(const header *h, const column *c, char unit[NAME_SIZE]) {
    bool squared = c->role == ROLE_AREA, cubed = c->role == ROLE_VOLUME;
    const char *text = c->unit + strspn(c->unit, "([ "), *ending = strrchr(c->names[0], '_');
    bool may_be_stretched = c->chosen && (!h->in_space || c->role == ROLE_X || c->role == ROLE_Y);
    const char *known = c->role == ROLE_TIME ? "s|sec|ms|us|min|h" : "km|m|cm|mm|um|nm|px";
    if (!*text && (!may_be_stretched || c->role == ROLE_TIME) && ending && is_among(ending + 1, known))
        text = ending + 1;
    format_text(unit, NAME_SIZE, "%.*s",
                (int)strcspn(text, squared ? ")]^*2"
                                   : cubed ? ")]^*3"
                                           : ")]"),
                text);
    char *superscript = squared || cubed ? strstr(unit, squared ? "\u00b2" : "\u00b3") : NULL;
    if (superscript) *superscript = 0;
    text_trim(unit);
}

drift_code columns_check(const header *h, drift_error *error) {
    const char *first = NULL;
    char shared[NAME_SIZE] = "", unit[NAME_SIZE];
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        int count = h->role_counts[c->role], bodies = h->role_counts[ROLE_Y];
        if (role_gives_value(c->role) && count > 1 && count != bodies)
            return BAD_INPUT(error, "%s is given %s, and y %s; skip a column with - in columns",
                             role_name(c->role), count == 2 ? "twice" : "several times",
                             bodies == 1 ? "once" : "a different number of times");
        bare_unit(h, c, unit);
        if (c->role == ROLE_ASPECT && is_among(unit, "%|percent"))
            return BAD_INPUT(error, "aspect is a ratio, and this is in %s; divide it by 100", unit);
        if (!role_is_length(c->role) || !*unit || is_whole_number(unit))
            continue; /* x(1) is a column's number */
        if (first && strcmp(shared, unit) != 0)
            return BAD_INPUT(error, "the units %.20s and %.20s differ; x, y%s and any size must share one",
                             first, *c->unit ? c->unit : c->spelling, h->in_space ? ", z" : "");
        first = *c->unit ? c->unit : c->spelling;
        memcpy(shared, unit, sizeof shared);
    }
    return DRIFT_OK;
}

void column_unit(const header *h, const column *c, char name[LONGEST_UNIT + 1]) {
    char unit[NAME_SIZE];
    bare_unit(h, c, unit);
    const char *written = unit, *bracket = c->spelling + strcspn(c->spelling, "([");
    bracket += strspn(bracket, "([ ");
    if (!strncasecmp(bracket, unit, strlen(unit))) written = bracket; /* with its capitals, as in BL */
    bool is_power = c->role == ROLE_AREA || c->role == ROLE_VOLUME;   /* of a length, unlike ha or ml */
    bool gives_length = !is_power || !*c->unit || strpbrk(c->unit, "23") || strstr(c->unit, "\u00b2") ||
                        strstr(c->unit, "\u00b3");
    bool is_unit = gives_length && !unit_check_name(unit, NULL) && !is_missing(unit) && !strpbrk(unit, "([");
    format_text(name, LONGEST_UNIT + 1, "%.*s", is_unit ? (int)strlen(unit) : 0, written);
}

void columns_length_unit(const header *h, char name[LONGEST_UNIT + 1]) {
    *name = 0;
    for (const column *c = h->columns; c < h->columns + h->width && !*name; c++)
        if (role_is_length(c->role)) column_unit(h, c, name);
}

/* ---- Remedies */

static void append_item(flag_text *list, column_change item, bool by_header) {
    char unit[8] = "";
    size_t length = strlen(list->text);
    if (item.angle.unit) format_text(unit, sizeof unit, "[%s]", item.angle.unit);
    format_text(list->text + length, sizeof list->text - length, "%s%s%s%s%s%s", length ? "," : "",
                by_header ? role_name(item.role) : "", by_header ? ":" : "", item.angle.reversed ? "-" : "",
                by_header ? item.column->spelling : role_name(item.role), unit);
}

static bool has_own_name(const header *h, const column *c) {
    for (const column *other = h->columns; other < h->columns + h->width; other++)
        if (other != c && column_goes_by(other, c->names[0])) return false;
    return *c->spelling && !strchr(c->spelling, ',');
}

flag_text columns_flag(const header *h, const column_change *changes, size_t count) {
    bool by_header = h->named, sets_size = false;
    for (const column_change *change = changes; change < changes + count; change++) {
        sets_size |= role_is_size(change->role);
        if (change->column) by_header &= has_own_name(h, change->column);
    }
    flag_text list = {""}, flag;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        column_change item = {c, c->role, c->angle};
        bool listed = c->chosen || (c->skipped && c->role == ROLE_OTHER && *c->spelling) ||
                      (sets_size && role_is_place(c->role));
        if (sets_size && role_is_size(c->role)) {
            listed = false;
            item.role = ROLE_UNKNOWN;
        }
        for (const column_change *change = changes; change < changes + count; change++)
            if (change->column == c) {
                item = *change;
                listed = true;
            }
        if (listed || !by_header) append_item(&list, item, by_header);
    }
    const char *quote = strpbrk(list.text, " ()*&|;<>$!\"`") ? "'" : "";
    format_text(flag.text, sizeof flag.text, "--columns %s%.220s%s", quote, list.text, quote);
    return flag;
}

flag_text columns_flag_for(const header *h, const column *c, column_role role) {
    return columns_flag(h, &(column_change){.column = c, .role = role}, 1);
}
