#include "input/cells/levels.h"

#include "input/text.h"

#include <string.h>

#define MAX_LEVELS 4

static bool is_level(const sheet *s, const header *h) {
    const row *r = &s->row;
    return !s->comment && r->count > 1 && r->count <= h->width && r->separator == s->separator &&
           (r->separator != ' ' || r->count == h->width);
}

/* The column's former first name stays as another. */
static void prefix_name(column *c, const char *group) {
    char spelling[NAME_SIZE];
    format_text(spelling, sizeof spelling, "%s.%s", group, c->spelling);
    if (c->name_count < MAX_NAMES) memcpy(c->names[c->name_count++], c->names[0], NAME_SIZE);
    memcpy(c->spelling, spelling, NAME_SIZE);
    text_simplify(spelling);
    memcpy(c->names[0], spelling, NAME_SIZE);
}

/* An empty cell continues the group on its left, as a spreadsheet saves merged cells. */
static void add_level(const sheet *s, header *h, int first) {
    const row *r = &s->row;
    bool of_animals = !strcmp(row_text(r, 0), "individuals");
    char group[NAME_SIZE] = "";
    if (!strcmp(row_text(r, 0), "scorer")) return;
    for (int i = first; i < h->width; i++) {
        if (*row_text(r, i)) sheet_spelling(s, &r->cells[i], group, sizeof group);
        if (*group) prefix_name(&h->columns[i], group);
        if (of_animals) memcpy(h->columns[i].animal, group, sizeof group);
    }
}

drift_code levels_read(sheet *s, header *h, drift_error *error) {
    int places = 0;
    for (const column *c = h->columns; c < h->columns + h->width; c++) places += column_goes_by(c, "x");
    bool has_index = column_goes_by(h->columns, "coords");
    if (has_index) h->columns->meaning = (meaning){.role = ROLE_FRAME, .rank = RANK_INFERRED};
    if (!has_index && places < 2) return DRIFT_OK;
    for (size_t line = h->line; line > h->section.start && h->line - line < MAX_LEVELS;) {
        TRY(sheet_take(s, --line, error));
        if (!is_level(s, h)) break;
        add_level(s, h, has_index);
        s->accounted[line] = true;
    }
    return DRIFT_OK;
}
