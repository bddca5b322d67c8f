#include "input/outline/surfaces.h"

#include "input/cells/columns.h"
#include "input/cells/frames.h"
#include "numerics/polygon.h"

/* Whether a column's numbers never fall, or never rise, as x does along one surface. */
static bool is_monotonic(const reading *r, const column *c) {
    bool rises = false, falls = false;
    double before = NAN;
    for (size_t k = 0; k < r->rows.count; k++) {
        double value = cell_value(reading_text(r, k, c));
        rises |= value > before;
        falls |= value < before;
        if (!isnan(value)) before = value;
    }
    return rises != falls;
}

/* One is never below the other, and they lie on both sides of y = 0: so they are no camber and thickness. */
static bool are_two_sides(const reading *r, const column *a, const column *b) {
    bool above = false, below = false, astride = false;
    for (size_t k = 0; k < r->rows.count; k++) {
        double p = cell_value(reading_text(r, k, a)), q = cell_value(reading_text(r, k, b));
        above |= p > q;
        below |= p < q;
        astride |= p * q < 0;
    }
    return above != below && astride;
}

static bool is_open(const reading *r, const column *c) {
    bool unknown = c->role == ROLE_UNKNOWN || (c->role == ROLE_DEPTH && r->by_place);
    return unknown && !c->skipped && c->has_numbers && column_varies(r, c);
}

/* Of two such columns, one that runs one way is the other surface's x. */
static drift_code refuse_column(const reading *r, const column *c, drift_error *error) {
    const header *h = &r->header;
    const column *x = NULL;
    for (const column *other = h->columns; other < h->columns + h->width; other++)
        if (other != c && is_open(r, other) && is_monotonic(r, other)) x = other;
    const column_change second[] = {{.column = header_column(h, ROLE_X), ROLE_X},
                                    {.column = header_column(h, ROLE_Y), ROLE_Y},
                                    {.column = x, ROLE_X},
                                    {.column = c, ROLE_Y}};
    return BAD_INPUT(
        error,
        "x and y give one surface, and %s varies, so it may be another; %sif so, give %s, and if not, give "
        "%s",
        header_label(h, c).text,
        r->by_place ? "if the first column only numbers the rows, give --columns -,x,y; otherwise " : "",
        columns_flag(h, second, COUNT(second)).text, columns_flag(h, second, 2).text);
}

/* Between spaces, a row with one point is taken to belong to the first surface. That surface must go on
 * through it; or, if both have one x, the row must be the nose or the tail. */
static drift_code check_short_rows(reading *r, drift_error *error) {
    const header *h = &r->header;
    bool goes_on = h->role_counts[ROLE_X] > 1 && is_monotonic(r, header_column(h, ROLE_X));
    for (size_t k = 0; k < r->rows.count; k++) {
        row cells = rows_get(&r->rows, k);
        bool at_end = h->role_counts[ROLE_X] == 1 && (k == 0 || k + 1 == r->rows.count);
        bool repeats = k && cells_agree(row_text(&cells, 0), reading_text(r, k - 1, h->columns));
        if (cells.separator != ' ' || cells.count == h->width || at_end || (goes_on && !repeats)) continue;
        reading_blame_row(r, k);
        return BAD_INPUT(error, "this row has one point, and does not say of which surface; write - for each "
                                "number that is absent");
    }
    return DRIFT_OK;
}

drift_code surfaces_settle_columns(reading *r, drift_error *error) {
    header *h = &r->header;
    const column *x = header_column(h, ROLE_X), *y = header_column(h, ROLE_Y);
    if (h->role_counts[ROLE_Y] > 1) return check_short_rows(r, error);
    if (r->choice.gives_places || !is_monotonic(r, x)) return DRIFT_OK;
    for (column *c = h->columns + h->width; c-- > h->columns;) {
        if (!is_open(r, c)) continue;
        if (!r->by_place || !are_two_sides(r, y, c)) return refuse_column(r, c, error);
        h->role_counts[c->role] = 0;
        header_assign(h, c, ROLE_Y);
    }
    return DRIFT_OK;
}

/* Columns with no names must also run along x. */
static bool could_be_surfaces(const reading *r) {
    const header *h = &r->header;
    for (const column *c = h->columns; r->by_place && c < h->columns + h->width; c++)
        if (c->role == ROLE_X && !is_monotonic(r, c)) return false;
    return h->role_counts[ROLE_Y] == 2;
}

drift_code surfaces_join(point_list *list, reading *r, bool *joined, drift_error *error) {
    const header *h = &r->header;
    const cplx *z = list->points;
    int second = 1, last = list->count - 1;
    while (second < last && list->starts[second] != STARTS_GROUP) second++;
    *joined = false;
    if (h->role_counts[ROLE_Y] == 1 || second >= last) return DRIFT_OK;
    double abreast = fmax(cabs(z[second] - z[0]), cabs(z[last] - z[second - 1])),
           in_turn = fmax(cabs(z[second] - z[second - 1]), cabs(z[last] - z[0]));
    bool meet = fmin(abreast, in_turn) <= NEAR_END * cabs(z[second - 1] - z[0]);
    bool loops = is_closed(z, second) && is_closed(z + second, list->count - second);
    bool called_so = header_column(h, ROLE_Y)->meaning.surface || h->role_counts[ROLE_X] == 1;
    *joined = could_be_surfaces(r) && (meet || (!r->by_place && (called_so || !loops)));
    if (!*joined && r->by_place)
        return BAD_INPUT(
            error,
            "%d columns with no names, which are not two surfaces that meet at both ends; say what they "
            "are with columns, as in --columns x,y,- or --columns -,x,y, or for two surfaces --columns "
            "x,y,%s",
            h->width, h->role_counts[ROLE_X] > 1 ? "x,y" : "y");
    if (!*joined) return DRIFT_OK;
    if (abreast < in_turn) polygon_reverse(list->points, list->lines, 0, second);
    list->starts[second] = FOLLOWS;
    return DRIFT_OK;
}

drift_code surfaces_find_second(const cplx *z, int count, int *second, drift_error *error) {
    *second = 0;
    if (count < 5) return DRIFT_OK;
    int jump = 2, edges[2];
    for (int i = 2; i + 1 < count; i++)
        if (norm(z[i] - z[i - 1]) > norm(z[jump] - z[jump - 1])) jump = i;
    double near = NEAR_END * cabs(z[jump] - z[jump - 1]);
    if (cabs(z[jump] - z[0]) > near || cabs(z[jump - 1] - z[count - 1]) > near) return DRIFT_OK;
    TRY(polygon_find_crossing(z, count, edges, error));
    if (edges[0] >= 0) *second = jump;
    return DRIFT_OK;
}
