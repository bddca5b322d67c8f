#include "input/outline/point_file.h"

#include "base/polygon.h"
#include "input/outline/lines.h"
#include "input/text.h"

#include <stdlib.h>

#define NEAR_END 0.1 /* of the chord: so near to the nose or the tail does a surface start or end */
#define CLOSING_EDGE \
    1.5 /* a block is closed if its ends are no further apart than this times its longest edge */

typedef struct {
    sheet sheet;
    point_list list;
    int counts[2]; /* Lednicer's, or 0 */
    point_file *result;
} reader;

static bool is_count(double value) {
    return value >= 2 && value == floor(value);
}

/* Lednicer's first line gives the numbers of points on the two surfaces. It looks like a point, but lies far
 * from the others. Returns in *first where the points start. */
static drift_code find_counts(reader *r, size_t *first, drift_error *error) {
    const point_list *list = &r->list;
    double upper = creal(list->points[0].z), lower = cimag(list->points[0].z), rest = (double)list->count - 1;
    if (!is_count(upper) || !is_count(lower) || list->count < 5) return DRIFT_OK;
    cplx box[2] = {list->points[1].z, list->points[1].z};
    for (size_t i = 1; i < list->count; i++)
        polygon_bounds((cplx[]){box[0], box[1], list->points[i].z}, 3, box);
    double beyond = fmax(upper - creal(box[1]), lower - cimag(box[1]));
    bool apart = list->points[1].start != FOLLOWS && list->points[2].start == FOLLOWS;
    if (upper + lower == rest && (apart || beyond > cimag(box[1] - box[0]) / 2)) {
        r->counts[0] = (int)upper;
        r->counts[1] = (int)lower;
        *first = 1;
        return DRIFT_OK;
    }
    r->sheet.at = (size_t)list->points[0].line - 1;
    if (!apart && beyond < 2 * cabs(box[1] - box[0])) return DRIFT_OK;
    return BAD_INPUT(error, "this announces %g and %g points, and %g follow; if it is no count, remove it",
                     upper, lower, rest);
}

static bool is_closed(const cplx *z, int count) {
    double longest = 0;
    for (int i = 1; i < count; i++) longest = fmax(longest, cabs(z[i] - z[i - 1]));
    return count >= 3 && cabs(z[count - 1] - z[0]) <= CLOSING_EDGE * longest;
}

/* Blocks are elements if each of them is closed. Else only MSES's mark parts elements. */
static void find_elements(point_file *out, const listed_point *points, bool may_be_blocks) {
    bool blocks = may_be_blocks;
    for (int i = 1, start = 0; i <= out->count; i++) {
        if (i < out->count && points[i].start == FOLLOWS) continue;
        blocks &= is_closed(out->points + start, i - start);
        start = i;
    }
    for (int i = 1; i <= out->count; i++)
        if (i == out->count || points[i].start == STARTS_ELEMENT ||
            (blocks && points[i].start == STARTS_BLOCK))
            out->ends[out->elements++] = i;
}

/* If the points are two surfaces that both run from one end of the chord to the other, sets where the second
 * starts. Taken as one ring they would then cross themselves. */
static drift_code find_second_surface(const cplx *z, int count, int *second, drift_error *error) {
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

static void reverse(point_file *out, int from, int to) {
    for (to--; from < to; from++, to--) {
        cplx point = out->points[from];
        long line = out->lines[from];
        out->points[from] = out->points[to];
        out->lines[from] = out->lines[to];
        out->points[to] = point;
        out->lines[to] = line;
    }
}

/* From the tail to the nose and back, with the nose at the least x. */
static bool is_in_seligs_order(const cplx *z, int count) {
    cplx box[2];
    polygon_bounds(z, count, box);
    double chord = creal(box[1] - box[0]), tail = creal(box[1]) - NEAR_END / 10 * chord;
    return count > 10 && creal(z[0]) > tail && creal(z[count - 1]) > tail &&
           cimag(box[1] - box[0]) < chord / 2;
}

static drift_code order_elements(reader *r, drift_error *error) {
    point_file *out = r->result;
    out->layout = is_in_seligs_order(out->points, out->ends[0]) ? "Selig's order" : "a list round the body";
    for (int k = 0, start = 0, second; k < out->elements; start = out->ends[k++]) {
        TRY(find_second_surface(out->points + start, out->ends[k] - start, &second, error));
        if (second) reverse(out, start, start + second);
        if (second)
            out->layout = r->counts[0] ? "Lednicer's order, with counts" : "Lednicer's order, without counts";
        r->sheet.at = (size_t)r->list.points[0].line - 1;
        if (second && r->counts[0] && second != r->counts[0])
            sheet_note(&r->sheet,
                       "the counts are %d and %d, but the surfaces have %d and %d points, which are used",
                       r->counts[0], r->counts[1], second, out->count - second);
    }
    return DRIFT_OK;
}

static drift_code read_points(reader *r, char *text, drift_error *error) {
    point_file *out = r->result;
    const point_list *list = &r->list;
    size_t first = 0;
    TRY(sheet_open(&r->sheet, text, error));
    TRY(lines_read_points(&r->sheet, &r->list, error));
    if (!list->count) return DRIFT_OK;
    TRY(find_counts(r, &first, error));
    size_t count = list->count - first;
    r->sheet.at = (size_t)list->count_line - 1;
    if (list->count_line && list->announced != (double)count)
        return BAD_INPUT(error,
                         "this announces %g points, and %zu follow; if it is no count, start it with #",
                         list->announced, count);
    out->points = malloc(count * sizeof *out->points);
    out->lines = malloc(count * sizeof *out->lines);
    out->ends = calloc(count, sizeof *out->ends);
    if (!out->points || !out->lines || !out->ends) return NO_MEMORY(error);
    for (const listed_point *p = list->points + first; p < list->points + list->count; p++) {
        out->lines[out->count] = p->line;
        out->points[out->count++] = p->z;
    }
    find_elements(out, list->points + first, !r->counts[0]);
    return order_elements(r, error);
}

drift_code point_file_parse(const char *name, char *text, point_file *result, drift_error *error) {
    reader r = {.sheet = {.name = name, .notes = &result->notes}, .result = result};
    drift_code code = read_points(&r, text, error);
    if (code)
        error_prefix(error, "%s:%zu", name, r.sheet.at + 1);
    else if (!result->count)
        code = BAD_INPUT(error, "%s holds no points: a point is a line of x and y", name);
    sheet_close(&r.sheet);
    free(r.list.points);
    return code;
}

drift_code point_file_read(const char *path, point_file *result, drift_error *error) {
    char *text;
    TRY(text_read(path, &text, error));
    drift_code code = point_file_parse(path, text, result, error);
    free(text);
    return code;
}

void point_file_clear(point_file *file) {
    free(file->points);
    free(file->lines);
    free(file->ends);
}
