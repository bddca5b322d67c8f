#include "input/cells/choice.h"

#include "input/text.h"

#include <stdlib.h>
#include <string.h>

#define EXAMPLES "as in --columns -,x,y,radius or --columns x:XM,y:YM,diameter:Feret"

/* text_simplify spells the degree sign as ^. */
const char *angle_unit_in(const char *text) {
    if (strchr(text, '^') || name_has_word(text, "deg|degs|degree|degrees")) return "deg";
    return name_has_word(text, "rad|rads|radian|radians") ? "rad" : NULL;
}

/* Takes the sign and the unit from "-angle[deg]", and returns the name between them. */
static char *take_angle_rule(char *text, angle_rule *rule) {
    char *bracket = strrchr(text, '[');
    if (bracket && (rule->unit = angle_unit_in(bracket))) *bracket = 0;
    rule->reversed = *text == '-' && text[1];
    rule->stated = rule->unit || rule->reversed;
    return text_trim(text + rule->reversed);
}

static drift_code parse_item(char *text, column_choice *choice, drift_error *error) {
    char *colon = strchr(text, ':');
    if (choice->count == MAX_COLUMNS) return BAD_INPUT(error, "there may be at most %d columns", MAX_COLUMNS);
    if (choice->count && choice->by_header != (colon != NULL))
        return BAD_INPUT(error, "give all columns by place or all by header, " EXAMPLES);
    if (!RESERVE(choice->items, choice->capacity, choice->count + 1)) return NO_MEMORY(error);
    chosen_column item = {.role = ROLE_X};
    if ((choice->by_header = colon != NULL)) *colon = 0;
    text = text_trim(text);
    if (!colon && (strstr(text, "tilt") || strstr(text, "pitch"))) text = take_angle_rule(text, &item.angle);
    while (item.role <= ROLE_ID && strcmp(text, role_name(item.role)) != 0) item.role++;
    if (item.role > ROLE_ID && strcmp(text, "-") != 0)
        return BAD_INPUT(
            error,
            "'%.40s' is none of x, y, z, radius, diameter, area, volume, major, minor, aspect, tilt, pitch, "
            "outline, frame, t, id, or - to skip a column",
            text);
    if (item.role > ROLE_ID) item.role = ROLE_UNKNOWN;
    if (colon) {
        char *name = text_unquote(colon + 1);
        if (role_is_angle(item.role)) name = text_unquote(take_angle_rule(name, &item.angle));
        format_text(item.name, sizeof item.name, "%s", name);
    }
    choice->items[choice->count++] = item;
    return DRIFT_OK;
}

static drift_code check_items(column_choice *choice, drift_error *error) {
    int counts[ROLE_UNKNOWN + 1] = {0}, kinds_of_size = 0;
    for (const chosen_column *item = choice->items; item < choice->items + choice->count; item++) {
        kinds_of_size += !counts[item->role]++ && role_is_size(item->role);
        for (const chosen_column *earlier = choice->items; choice->by_header && earlier < item; earlier++)
            if (!strcmp(item->name, earlier->name))
                return BAD_INPUT(error, "the column '%s' is named twice", item->name);
    }
    choice->gives_places = counts[ROLE_X] && counts[ROLE_Y];
    if (!choice->gives_places && (!choice->by_header || counts[ROLE_X] || counts[ROLE_Y]))
        return BAD_INPUT(error, "it must name x and y, once for each body in a row, " EXAMPLES);
    if (kinds_of_size > 1)
        return BAD_INPUT(error, "it may name at most one of radius, diameter, area, volume and major");
    if (!counts[ROLE_MAJOR] != !counts[ROLE_MINOR] || (counts[ROLE_MINOR] && counts[ROLE_ASPECT]))
        return BAD_INPUT(error, "an ellipse has a major and a minor, or else a size and an aspect");
    return DRIFT_OK;
}

drift_code choice_parse(const char *text, column_choice *choice, drift_error *error) {
    if (!text) return DRIFT_OK;
    char *copy = strdup(text);
    if (!copy) return NO_MEMORY(error);
    text_simplify(copy);
    drift_code code = DRIFT_OK;
    for (char *item = text_unquote(copy), *comma; item && !code; item = comma ? comma + 1 : NULL) {
        if ((comma = strchr(item, ','))) *comma = 0;
        code = parse_item(item, choice, error);
    }
    free(copy);
    return code ? code : check_items(choice, error);
}

drift_code choice_fit(column_choice *choice, const subject *what, drift_error *error) {
    for (chosen_column *item = choice->items; !what->in_space && item < choice->items + choice->count;
         item++) {
        if (item->role == ROLE_Z) item->role = ROLE_DEPTH;
        if (what->has_sizes && (item->role == ROLE_VOLUME || item->role == ROLE_PITCH))
            return BAD_INPUT(error, "columns has %s, but a %s has none; for bodies in space, use --spheres",
                             role_name(item->role), what->noun);
    }
    return DRIFT_OK;
}

drift_code choice_check(const char *text, drift_error *error) {
    column_choice choice = {0};
    drift_code code = choice_parse(text, &choice, error);
    free(choice.items);
    return code;
}

bool choice_matches(const column_choice *choice, const row *r) {
    if (!choice->by_header || !choice->gives_places) return false;
    for (const chosen_column *item = choice->items; item < choice->items + choice->count; item++) {
        int i = 0;
        while (i < r->count && !name_matches(row_text(r, i), item->name)) i++;
        if (i == r->count) return false;
    }
    return true;
}
