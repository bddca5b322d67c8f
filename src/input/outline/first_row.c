#include "input/outline/first_row.h"

#include "input/cells/cells.h"
#include "numerics/polygon.h"

#include <string.h>

/* Whether its edges to its two neighbours are like the others. The longest of those is left out, since it may
 * be the jump from one surface to the next. */
static bool fits_in(const point_list *list) {
    const cplx *z = list->points;
    return could_be_edge(fmax(cabs(z[1] - z[0]), cabs(z[list->count - 1] - z[0])),
                         longest_edge(z + 1, list->count - 1, 2));
}

static bool stands_apart(const point_list *list) {
    return list->starts[1] != FOLLOWS && list->starts[2] == FOLLOWS;
}

static bool is_count(double value) {
    return value >= 2 && value == floor(value);
}

/* Counts look like a point, but lie far from the others. */
static drift_code settle_counts(point_list *list, int counts[2], drift_error *error) {
    double upper = creal(list->points[0]), lower = cimag(list->points[0]), rest = list->count - 1;
    bool one_count = upper == rest && (lower == 0 || lower == 1); /* and a flag, or a number of bodies */
    if (!is_count(upper) || !(is_count(lower) || one_count) || fits_in(list)) return DRIFT_OK;
    cplx box[2];
    polygon_bounds(list->points + 1, list->count - 1, box);
    double beyond = fmax(upper - creal(box[1]), lower - cimag(box[1]));
    bool outside = beyond > cimag(box[1] - box[0]) / 2;
    if (!one_count && upper + lower == rest && (stands_apart(list) || outside)) {
        counts[0] = (int)upper;
        counts[1] = (int)lower;
        point_list_drop_first(list);
        return DRIFT_OK;
    }
    if (!(stands_apart(list) && outside) && beyond < 2 * cabs(box[1] - box[0])) return DRIFT_OK;
    return BAD_INPUT(error,
                     "this seems to announce %g and %g points, and %g follow; remove it, or if it is a "
                     "point, move it to the end",
                     upper, lower, rest);
}

/* Whether the others go all the way round it, so that it would only cut a slit into them. */
static bool lies_within_the_rest(const point_list *list) {
    const cplx *z = list->points;
    double turn = 0;
    for (int i = 1; i < list->count; i++)
        turn += carg((z[i + 1 < list->count ? i + 1 : 1] - z[0]) * conj(z[i] - z[0]));
    return fabs(turn) > PI && !fits_in(list) && is_closed(z + 1, list->count - 1);
}

/* As "! reference point" does, and "Reference: Abbott 1959" does not. */
static bool speaks_of_reference(const char *line) {
    const char *word = strstr(line, "eference");
    return word && (strstr(line, "oint") || !strpbrk(word, ":0123456789"));
}

static bool is_called_reference(const reading *r) {
    size_t line = r->rows.items[0].line;
    for (size_t above = r->header.section.start; above <= line; above++)
        if (speaks_of_reference(r->sheet.lines[above])) return true;
    return false;
}

/* AeroDyn counts this point with the others, and its users do not always. */
static bool settle_reference(point_list *list, reading *r) {
    const section *part = &r->header.section;
    bool within = lies_within_the_rest(list), apart = stands_apart(list), called = is_called_reference(r);
    bool astray = !fits_in(list) && is_closed(list->points + 1, list->count - 1);
    if (part->starts_with_reference || (within && (apart || called || part->counted)) ||
        (astray && apart && called)) {
        sheet_note(&r->sheet, r->sheet.at,
                   "(%g, %g) is taken as the airfoil's point of reference, and is not used",
                   creal(list->points[0]), cimag(list->points[0]));
        point_list_drop_first(list);
        return true;
    }
    bool one_block = true;
    for (int i = 2; i < list->count; i++) one_block &= list->starts[i] == FOLLOWS;
    if (within && one_block)
        sheet_note(&r->sheet, r->sheet.at,
                   "this point cuts a notch into the others; if it is their centre or a point of reference, "
                   "start it with #");
    return false;
}

/* pandas writes a decimal point in every number of a column of floats. */
static bool others_have_decimals(const reading *r) {
    for (size_t k = 1; k < r->rows.count; k++)
        for (int i = 0; i < r->header.width; i++)
            if (!strpbrk(reading_text(r, k, &r->header.columns[i]), ".,e")) return false;
    return true;
}

/* Whether a first row of 0, 1 is more likely pandas's header than a point. pandas seldom parts cells by
 * spaces, so between those it takes more to think so. */
static bool seems_header(const point_list *list, const reading *r) {
    int count = list->count;
    bool spaced = r->rows.items[0].separator == ' ', fits = count > 3 && fits_in(list);
    if (list->points[count - 1] == list->points[0]) return false;
    if (count <= 8) return others_have_decimals(r) && (!fits || !spaced); /* the shape cannot tell */
    bool closed_without_it = is_closed(list->points + 1, count - 1);
    if (fits) return closed_without_it && !spaced;
    return closed_without_it || !spaced || others_have_decimals(r);
}

static drift_code check_numbered_columns(const point_list *list, reading *r, drift_error *error) {
    char flag[80];
    if (!cells_may_count_columns(r, flag, sizeof flag)) return DRIFT_OK;
    if (seems_header(list, r))
        return BAD_INPUT(
            error,
            "this may be a point or the numbers of the columns; put a header such as x,y above it, or "
            "take it as one with %s",
            flag);
    sheet_note(&r->sheet, r->sheet.at, "this is read as a point; if it numbers the columns, give %s", flag);
    return DRIFT_OK;
}

drift_code first_row_settle(point_list *list, reading *r, int counts[2], drift_error *error) {
    reading_blame_row(r, 0);
    TRY(check_numbered_columns(list, r, error));
    if (r->header.role_counts[ROLE_Y] > 1 || r->rows.count < r->rows_of_section)
        return cells_check_count(r, r->rows_of_section, error);
    size_t found = (size_t)list->count + r->skipped;
    if (list->count >= 5) TRY(settle_counts(list, counts, error));
    bool may_be_reference = list->count >= (r->header.section.starts_with_reference ? 4 : 5);
    if (counts[0] || (may_be_reference && settle_reference(list, r) && r->header.section.count + 1 == found))
        found--;
    return cells_check_count(r, found, error);
}
