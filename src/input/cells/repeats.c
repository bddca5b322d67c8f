#include "input/cells/repeats.h"

#include "input/cells/columns.h"

#include <stdlib.h>
#include <string.h>

#define SAMPLE 256 /* rows of a frame that are compared with those of the next */
/* Names that may well be those of frames, but also of something that each body has. */
#define PERHAPS_FRAMES "f|tp|ms|hour|day|date|epoch|cycle|sample|file|filename|video|shot"

/* ---- Groups of the same bodies */

/* The rows that have a column's first value, and those that have its second. */
typedef struct {
    size_t rows[2][SAMPLE];
    int counts[2];
} two_groups;

static bool find_two_groups(const reading *r, const column *c, two_groups *g) {
    const char *values[2] = {reading_text(r, 0, c), NULL};
    g->counts[0] = g->counts[1] = 0;
    for (size_t k = 0; k < r->rows.count; k++) {
        const char *text = reading_text(r, k, c);
        int group = strcmp(text, values[0]) != 0;
        if (group && !values[1]) values[1] = text;
        if (!strcmp(text, values[group]) && g->counts[group] < SAMPLE) g->rows[group][g->counts[group]++] = k;
    }
    return g->counts[0] > 1 && g->counts[1] > 1;
}

/* Whether the names are all different in the first group, and most of the second's are among them. */
static bool have_same_names(const reading *r, const two_groups *g, const column *names) {
    int again[2] = {0};
    for (int group = 0; group < 2; group++)
        for (int i = 0; i < g->counts[group]; i++)
            for (int j = 0; j < (group ? g->counts[0] : i); j++)
                again[group] +=
                    !strcmp(reading_text(r, g->rows[group][i], names), reading_text(r, g->rows[0][j], names));
    return !again[0] && 2 * again[1] > g->counts[1];
}

static location row_location(const reading *r, size_t k) {
    double values[ROLE_Z + 1] = {0};
    for (column_role role = ROLE_X; role <= ROLE_Z; role++) {
        const column *c = header_column(&r->header, role);
        if (c) values[role] = cell_value(reading_text(r, k, c));
    }
    return (location){values[ROLE_X], values[ROLE_Y], values[ROLE_Z]};
}

/* Whether each body of the smaller group has one of the other beside it: nearer than half the distance to its
 * own neighbour. A few bodies would often pass that by chance, so their groups must follow each other, and
 * two must be nearer still. */
static bool have_same_places(const reading *r, const two_groups *g) {
    location places[2][SAMPLE];
    int few = g->counts[1] < g->counts[0], many = !few;
    bool in_turn = g->rows[0][g->counts[0] - 1] < g->rows[1][0];
    if (2 * g->counts[many] > 3 * g->counts[few] || (g->counts[few] < 5 && !in_turn)) return false;
    for (int group = 0; group < 2; group++)
        for (int i = 0; i < g->counts[group]; i++) places[group][i] = row_location(r, g->rows[group][i]);
    for (int i = 0; i < g->counts[few]; i++) {
        double moved = INFINITY, spacing = INFINITY;
        for (int j = 0; j < g->counts[many]; j++)
            moved = fmin(moved, location_distance(places[many][j], places[few][i]));
        for (int j = 0; j < g->counts[few]; j++)
            if (j != i) spacing = fmin(spacing, location_distance(places[few][j], places[few][i]));
        if (!(moved < (g->counts[few] > 2 ? 0.5 : 1 / 3.0) * spacing)) return false;
    }
    return true;
}

/* ImageJ's Label is the name of the image, and of its slice. */
static bool hints_at_frames(const reading *r, const column *c) {
    return is_among(c->names[0], PERHAPS_FRAMES) ||
           name_has_word(reading_text(r, 0, c), "tif|tiff|png|jpg|jpeg|gif|bmp|avi|mp4");
}

static bool may_name_bodies(const column *c) {
    return c->role == ROLE_ID || c->meaning.role == ROLE_ID || c->meaning.role == ROLE_LABEL;
}

column *repeats_find_frames(const reading *r) {
    const header *h = &r->header;
    two_groups g;
    for (column *c = h->columns; r->subject->has_sizes && c < h->columns + h->width; c++) {
        bool unknown = c->role == ROLE_LABEL ||
                       (c->role == ROLE_UNKNOWN &&
                        (c->meaning.role == ROLE_UNKNOWN || role_is_frame_or_time(c->meaning.role)));
        if (!unknown || !find_two_groups(r, c, &g)) continue;
        if (hints_at_frames(r, c) || have_same_places(r, &g)) return c;
        for (const column *names = h->columns; names < h->columns + h->width; names++)
            if (names != c && may_name_bodies(names) && *names->names[0] && have_same_names(r, &g, names))
                return c;
    }
    return NULL;
}

/* ---- Ids that come twice */

typedef struct {
    const char *text;
    size_t row;
} row_name;

static int by_text(const void *a, const void *b) {
    const row_name *p = a, *q = b;
    int order = strcmp(p->text, q->text);
    return order ? order : (p->row > q->row) - (p->row < q->row);
}

/* *repeat gets the first row whose cell an earlier row has too, or 0. Trackers give -1 to a body that is on
 * no track. */
static drift_code find_repeat(const reading *r, const column *c, size_t *repeat, drift_error *error) {
    row_name *names = malloc(r->rows.count * sizeof *names);
    size_t count = 0;
    if (!names) return NO_MEMORY(error);
    for (size_t k = 0; k < r->rows.count; k++) {
        const char *text = reading_text(r, k, c);
        if (!is_missing(text) && strcmp(text, "-1") != 0) names[count++] = (row_name){text, k};
    }
    qsort(names, count, sizeof *names, by_text);
    *repeat = 0;
    for (size_t i = 1; i < count; i++)
        if (!strcmp(names[i].text, names[i - 1].text) && (!*repeat || names[i].row < *repeat))
            *repeat = names[i].row;
    free(names);
    return DRIFT_OK;
}

/* It is enough that one column of ids
 * tells the bodies apart, since a cell that divides keeps its track. */
drift_code repeats_check_ids(reading *r, drift_error *error) {
    const header *h = &r->header;
    const column *repeating = NULL;
    size_t row_of_repeat = 0, repeat;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        bool numbers_rows =
            c == h->columns && c->role == ROLE_LABEL && !isnan(cell_value(reading_text(r, 0, c)));
        if (c->role != ROLE_ID && !numbers_rows) continue;
        TRY(find_repeat(r, c, &repeat, error));
        if (c->role == ROLE_ID && !repeat) return DRIFT_OK;
        if (!repeat || (repeating && repeating->role == ROLE_ID)) continue;
        repeating = c;
        row_of_repeat = repeat;
    }
    if (!repeating) return DRIFT_OK;
    reading_blame_row(r, row_of_repeat);
    const char *value = reading_text(r, row_of_repeat, repeating);
    if (repeating->role == ROLE_ID)
        return BAD_INPUT(
            error,
            "%s is %.40s again, as if there were several frames, and one frame is read: name their "
            "column, as in --columns frame:NAME, and choose one with --frame. If each row is another "
            "body, give %s",
            header_label(h, repeating).text, value, columns_flag_for(h, repeating, ROLE_UNKNOWN).text);
    sheet_note(&r->sheet, r->sheet.at,
               "the number %.40s of this row has come before, but all rows are read as one frame", value);
    return DRIFT_OK;
}
