#include "input/outline/point_file.h"

#include "input/cells/cells.h"
#include "input/outline/first_row.h"
#include "input/outline/surfaces.h"
#include "numerics/polygon.h"

#include <stdlib.h>

#define SHAPE_TYPE "shape*type" /* napari's column */

static const subject points = {.noun = "point",
                               .limit = DRIFT_MAX_POINTS,
                               .spare = 2, /* for Lednicer's counts and a repeated point */
                               .default_columns = "x and y",
                               .by_place = {[2] = "x,y", [3] = "x,y,z", [4] = "x,y,x,y"},
                               .may_be_airfoil = true};

/* napari saves an ellipse as the four corners of a box round it. */
static drift_code check_shape_types(reading *r, drift_error *error) {
    const column *type = header_find(&r->header, SHAPE_TYPE);
    for (size_t k = 0; type && !type->skipped && k < r->rows.count; k++) {
        if (!is_among(reading_text(r, k, type), "ellipse|line")) continue;
        reading_blame_row(r, k);
        return BAD_INPUT(
            error,
            "the points of napari's %.40s do not lie round a body; draw a polygon, or for an ellipse "
            "use aspect and tilt",
            reading_text(r, k, type));
    }
    return DRIFT_OK;
}

static drift_code settle_columns(reading *r, void *data, drift_error *error) {
    (void)data;
    TRY(check_shape_types(r, error));
    return surfaces_settle_columns(r, error);
}

/* ---- Elements */

static int part_end(const point_list *list, int start, point_start mark) {
    do start++;
    while (start < list->count && list->starts[start] < mark);
    return start;
}

/* The least distance between an end of the points from `start` to `middle`, and an end of those that follow.
 */
static double gap_between(const cplx *z, int start, int middle, int end) {
    return fmin(fmin(cabs(z[start] - z[middle]), cabs(z[start] - z[end - 1])),
                fmin(cabs(z[middle - 1] - z[middle]), cabs(z[middle - 1] - z[end - 1])));
}

/* Whether the parts that start at such a mark, or a stronger one, are bodies of their own. They are if each
 * is closed, unless two share an end as coarse surfaces do. Groups also are if no two come near to meeting.
 */
static bool parts_are_elements(const point_list *list, point_start mark) {
    const cplx *z = list->points;
    bool closed = true, apart = mark == STARTS_GROUP;
    for (int start = 0, end; start < list->count; start = end) {
        end = part_end(list, start, mark);
        closed &= is_closed(z + start, end - start);
        if (end == list->count) break;
        int next_end = part_end(list, end, mark);
        double gap = gap_between(z, start, end, next_end);
        closed &= gap > 0;
        apart &= !could_be_edge(
            gap, fmax(longest_edge(z + start, end - start, 1), longest_edge(z + end, next_end - end, 1)));
    }
    return closed || apart;
}

/* Two halves of a coarse outline may each seem closed. Then its blocks also join into one that does not cross
 * itself, by edges like the others. */
static drift_code could_join_blocks(const point_list *list, bool *could, drift_error *error) {
    const cplx *z = list->points;
    double longest = 0, widest_gap = 0;
    int second = part_end(list, 0, STARTS_BLOCK), edges[2];
    *could = false;
    if (second == list->count || list->starts[second] != STARTS_BLOCK) return DRIFT_OK;
    for (int start = 0, end; start < list->count; start = end) {
        end = part_end(list, start, STARTS_BLOCK);
        if (z[start] == z[end - 1]) return DRIFT_OK;
        longest = fmax(longest, longest_edge(z + start, end - start, 1));
        widest_gap = fmax(widest_gap, cabs(z[end % list->count] - z[end - 1]));
    }
    TRY(polygon_find_crossing(z, list->count - (z[0] == z[list->count - 1]), edges, error));
    *could = edges[0] < 0 && could_be_edge(widest_gap, longest);
    return DRIFT_OK;
}

/* A comment then parts nothing, but a blank line or a heading may. */
static drift_code refuse_if_parted(const point_list *list, reading *r, drift_error *error) {
    int second = part_end(list, 0, STARTS_BLOCK);
    for (size_t line = (size_t)list->lines[second - 1]; line + 1 < (size_t)list->lines[second]; line++) {
        TRY(sheet_take(&r->sheet, line, error));
        if (!r->sheet.comment)
            return BAD_INPUT(
                error, "this may start a second body, or go on round the first; for one body, remove this "
                       "line, and for two, put 999 999 here");
    }
    return DRIFT_OK;
}

static drift_code find_elements(point_file *out, const point_list *list, reading *r, bool one_body,
                                drift_error *error) {
    const column *ids = header_column(&r->header, ROLE_ID);
    /* napari, the key `columns`, or a second x and y say that groups are bodies, whatever their shapes. */
    bool groups_are_bodies =
        header_find(&r->header, SHAPE_TYPE) || (ids && ids->chosen) || r->header.role_counts[ROLE_Y] > 1;
    point_start mark = STARTS_ELEMENT;
    bool blocks = !one_body && parts_are_elements(list, STARTS_BLOCK), could_join = false;
    if (blocks) TRY(could_join_blocks(list, &could_join, error));
    if (could_join) TRY(refuse_if_parted(list, r, error));
    if (blocks && !could_join)
        mark = STARTS_BLOCK;
    else if (!one_body && (groups_are_bodies || parts_are_elements(list, STARTS_GROUP)))
        mark = STARTS_GROUP;
    for (int end = 0; end < list->count;) out->ends[out->elements++] = end = part_end(list, end, mark);
    return DRIFT_OK;
}

/* ---- The order of each element's points */

/* From the tail to the nose and back, with the nose at the least x. */
static bool is_in_seligs_order(const cplx *z, int count) {
    cplx box[2];
    polygon_bounds(z, count, box);
    double chord = creal(box[1] - box[0]), tail = creal(box[1]) - NEAR_END / 10 * chord;
    return count > 10 && creal(z[0]) > tail && creal(z[count - 1]) > tail &&
           cimag(box[1] - box[0]) < chord / 2;
}

/* `counts` are Lednicer's, or 0. */
static drift_code order_elements(point_file *out, const reading *r, const int counts[2], drift_error *error) {
    out->layout = is_in_seligs_order(out->points, out->ends[0]) ? "Selig's order" : "a list round the body";
    for (int k = 0, start = 0, second; k < out->elements; start = out->ends[k++]) {
        TRY(surfaces_find_second(out->points + start, out->ends[k] - start, &second, error));
        if (!second) continue;
        polygon_reverse(out->points, out->lines, start, start + second);
        out->layout = counts[0] ? "Lednicer's order, with counts" : "Lednicer's order, without counts";
        if (counts[0] && second != counts[0])
            sheet_note(&r->sheet, r->rows.items[0].line,
                       "the counts are %d and %d, but the surfaces have %d and %d points, which are used",
                       counts[0], counts[1], second, out->count - second);
    }
    return DRIFT_OK;
}

static drift_code arrange(point_list *list, reading *r, point_file *out, drift_error *error) {
    int counts[2] = {0};
    bool side_by_side;
    TRY(point_list_fill(list, r, error));
    TRY(first_row_settle(list, r, counts, error));
    TRY(surfaces_join(list, r, &side_by_side, error));
    if (!(out->ends = calloc((size_t)list->count, sizeof *out->ends))) return NO_MEMORY(error);
    TRY(find_elements(out, list, r, counts[0] > 0, error));
    out->points = list->points;
    out->lines = list->lines;
    out->count = list->count;
    list->points = NULL;
    list->lines = NULL;
    TRY(order_elements(out, r, counts, error));
    if (side_by_side) out->layout = "two surfaces side by side";
    return DRIFT_OK;
}

static drift_code take_entries(reading *r, void *data, drift_error *error) {
    point_list list = {0};
    drift_code code = arrange(&list, r, data, error);
    point_list_clear(&list);
    return code;
}

drift_code point_file_parse(const char *name, char *text, const reading_keys *keys, point_file *result,
                            drift_error *error) {
    return cells_read(name, text, &points, keys, &(cell_client){settle_columns, take_entries, result},
                      &result->notes, error);
}

void point_file_clear(point_file *file) {
    free(file->points);
    free(file->lines);
    free(file->ends);
}
