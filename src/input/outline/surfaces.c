#include "input/outline/surfaces.h"

#include "base/polygon.h"
#include "input/cells/columns.h"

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

static bool varies(const reading *r, const column *c) {
    for (size_t k = 1; k < r->rows.count; k++)
        if (!cells_agree(reading_text(r, k, c), reading_text(r, 0, c))) return true;
    return false;
}

static drift_code refuse_column(const header *h, const column *c, drift_error *error) {
    const column_change second[] = {{.column = header_column(h, ROLE_X), ROLE_X},
                                    {.column = header_column(h, ROLE_Y), ROLE_Y},
                                    {.column = c, ROLE_Y}};
    return BAD_INPUT(
        error,
        "x and y give one surface, and %s varies, so it may be another; if so, give %s, with a second x "
        "if it has its own; if not, give %s",
        header_label(h, c).text, columns_flag(h, second, COUNT(second)).text,
        columns_flag_for(h, c, ROLE_UNKNOWN).text);
}

drift_code surfaces_settle_columns(reading *r, drift_error *error) {
    header *h = &r->header;
    const column *x = header_column(h, ROLE_X), *y = header_column(h, ROLE_Y);
    if (h->role_counts[ROLE_Y] > 1 || r->choice.gives_places || !is_monotonic(r, x)) return DRIFT_OK;
    for (column *c = h->columns + h->width; c-- > h->columns;) {
        bool open = c->role == ROLE_UNKNOWN || (c->role == ROLE_Z && r->by_place);
        if (!open || c->skipped || !c->has_numbers || !varies(r, c)) continue;
        if (!r->by_place || !are_two_sides(r, y, c)) return refuse_column(h, c, error);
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
