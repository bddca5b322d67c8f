#include "input/outline/point_list.h"

#include "base/limits.h"

#include <stdlib.h>
#include <string.h>

#define ELEMENT_MARK 999 /* MSES's, as both x and y */

double longest_edge(const cplx *points, int count, int rank) {
    double longest[2] = {0, 0};
    for (int i = 1; i < count; i++) {
        double edge = cabs(points[i] - points[i - 1]);
        longest[1] = fmax(longest[1], fmin(longest[0], edge));
        longest[0] = fmax(longest[0], edge);
    }
    return longest[rank - 1];
}

bool could_be_edge(double gap, double edge) {
    return gap <= 1.5 * edge;
}

bool is_closed(const cplx *points, int count) {
    return count >= 3 && could_be_edge(cabs(points[count - 1] - points[0]), longest_edge(points, count, 1));
}

static bool changes_at(const reading *r, const column *c, size_t k) {
    return !cells_agree(reading_text(r, r->entries[k].row, c), reading_text(r, r->entries[k - 1].row, c));
}

/* The first column that gives no value, and whose cells come in several runs of three or more; or NULL. */
static const column *find_groups(const reading *r) {
    const header *h = &r->header;
    for (const column *c = h->columns; h->role_counts[ROLE_Y] == 1 && c < h->columns + h->width; c++) {
        if (c->role < ROLE_ID || c->skipped) continue;
        size_t start = 0, k = 1;
        for (; k < r->count && (!changes_at(r, c, k) || k - start >= 3); k++)
            if (changes_at(r, c, k)) start = k;
        if (k == r->count && start && k - start >= 3) return c;
    }
    return NULL;
}

/* The mark is far from an element that has just closed, where a point at (999, 999) would be near the last.
 */
static bool is_element_mark(const point_list *list, cplx z) {
    return z == CMPLX(ELEMENT_MARK, ELEMENT_MARK) && list->count &&
           cabs(list->points[list->count - 1] - list->points[0]) < cabs(z - list->points[0]) / 2;
}

drift_code point_list_fill(point_list *list, reading *r, drift_error *error) {
    list->points = calloc(r->count, sizeof *list->points);
    list->lines = calloc(r->count, sizeof *list->lines);
    list->starts = calloc(r->count, sizeof *list->starts);
    if (!list->points || !list->lines || !list->starts) return NO_MEMORY(error);
    const column *groups = find_groups(r);
    int bodies = r->header.role_counts[ROLE_Y];
    for (int body = 0; body < bodies; body++) {
        point_start next = STARTS_GROUP;
        for (size_t k = 0; k < r->count; k++) {
            const entry *e = &r->entries[k];
            cplx z = CMPLX(e->values[ROLE_X], e->values[ROLE_Y]);
            if (e->body != body) continue;
            r->sheet.at = e->line;
            TRY(check_length("x", creal(z), error));
            TRY(check_length("y", cimag(z), error));
            if (next == FOLLOWS && e->starts_block && bodies == 1) next = STARTS_BLOCK;
            if (next < STARTS_GROUP && groups && changes_at(r, groups, k)) next = STARTS_GROUP;
            if (is_element_mark(list, z)) {
                next = STARTS_ELEMENT;
                continue;
            }
            list->points[list->count] = z;
            list->lines[list->count] = (long)e->line + 1;
            list->starts[list->count++] = next;
            next = FOLLOWS;
        }
    }
    return DRIFT_OK;
}

void point_list_drop_first(point_list *list) {
    size_t count = (size_t)--list->count;
    memmove(list->points, list->points + 1, count * sizeof *list->points);
    memmove(list->lines, list->lines + 1, count * sizeof *list->lines);
    memmove(list->starts, list->starts + 1, count * sizeof *list->starts);
}

void point_list_clear(point_list *list) {
    free(list->points);
    free(list->lines);
    free(list->starts);
}
