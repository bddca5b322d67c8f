#include "input/cells/frames.h"

#include "input/cells/columns.h"

#include <stdlib.h>
#include <string.h>

#define SAMPLE 256 /* rows of a frame that are compared with those of the next */
/* Names that may well be those of frames, but also of something that each body has. */
#define PERHAPS_FRAMES "f|tp|ms|hour|day|date|epoch|cycle|sample|file|filename|video|shot"

/* A time may have been kept in single precision. */
bool frame_matches(double number, double wanted) {
    return fabs(number - wanted) <= 1e-14 * fabs(wanted) ||
           (wanted != floor(wanted) && fabs(wanted) < FLT_MAX && number == (float)wanted);
}

/* A row with several bodies counts, even if its first is lost. */
static bool has_place(const reading *r, size_t k, const column *x) {
    return r->header.role_counts[ROLE_X] > 1 || !is_lost(reading_text(r, k, x));
}

size_t first_change(const reading *r, const column *c, size_t *first) {
    const column *x = header_column(&r->header, ROLE_X);
    for (*first = 0; *first < r->rows.count && !has_place(r, *first, x);) ++*first;
    for (size_t k = *first + 1; k < r->rows.count; k++)
        if (has_place(r, k, x) && !cells_agree(reading_text(r, k, c), reading_text(r, *first, c))) return k;
    return 0;
}

/* ---- Frames under any name */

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

/* Whether each body of the smaller group has one of the other beside it: nearer than half the distance to its
 * own neighbour. Two bodies would often pass that by chance, so they must be nearer still. */
static bool have_same_places(const reading *r, const two_groups *g) {
    const column *x = header_column(&r->header, ROLE_X), *y = header_column(&r->header, ROLE_Y);
    cplx places[2][SAMPLE];
    int few = g->counts[1] < g->counts[0], many = !few;
    if (2 * g->counts[many] > 3 * g->counts[few]) return false;
    for (int group = 0; group < 2; group++)
        for (int i = 0; i < g->counts[group]; i++)
            places[group][i] = CMPLX(cell_value(reading_text(r, g->rows[group][i], x)),
                                     cell_value(reading_text(r, g->rows[group][i], y)));
    for (int i = 0; i < g->counts[few]; i++) {
        double moved = INFINITY, spacing = INFINITY;
        for (int j = 0; j < g->counts[many]; j++) moved = fmin(moved, cabs(places[many][j] - places[few][i]));
        for (int j = 0; j < g->counts[few]; j++)
            if (j != i) spacing = fmin(spacing, cabs(places[few][j] - places[few][i]));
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

/* A column that is not otherwise understood, and parts the rows into groups of the same bodies; or NULL. */
static column *find_unnamed_frames(const reading *r) {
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

/* ---- Choosing one */

/* The column that `columns` names. Else one that varies, and of those frames before times. Else any that has
 * such a name; or the first axis of an array, which may be time; or one under any name. */
static column *find_frame_column(const reading *r) {
    const header *h = &r->header;
    column *varying = NULL, *any = NULL;
    size_t first;
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        column_role role = c->skipped ? c->meaning.role : c->role;
        if (!role_is_frame_or_time(role) && !(role == ROLE_Z && c->meaning.array_axis == 1)) continue;
        if (c->chosen) return c;
        if (!any) any = c;
        bool better =
            !varying || (!c->skipped && (varying->skipped || (role == ROLE_FRAME && varying->role != role)));
        if (better && first_change(r, c, &first)) varying = c;
    }
    return varying ? varying : any ? any : find_unnamed_frames(r);
}

/* Where each row has all the bodies and no column numbers the frames, each row is one. */
static bool rows_are_frames(const reading *r) {
    return r->subject->has_sizes && r->header.role_counts[ROLE_Y] > 1 && !find_frame_column(r);
}

static drift_code choose_row(reading *r, drift_error *error) {
    double wanted = r->keys.frame;
    if (wanted < 0 || wanted >= (double)r->rows.count || wanted != floor(wanted))
        return BAD_INPUT(error, "there is no frame %s: each row is one, from 0 to %zu",
                         number_show(wanted).text, r->rows.count - 1);
    r->rows.items[0] = r->rows.items[(size_t)wanted];
    sheet_note(&r->sheet, r->rows.items[0].line, "each of %zu rows is a frame, and only this one is read",
               r->rows.count);
    r->rows.count = 1;
    return DRIFT_OK;
}

drift_code frames_choose(reading *r, drift_error *error) {
    column *c = find_frame_column(r);
    const column *x = header_column(&r->header, ROLE_X);
    double wanted = r->keys.frame, least = INFINITY, most = -INFINITY, nearest = INFINITY;
    reading_blame_header(r);
    if (rows_are_frames(r)) return choose_row(r, error);
    if (!c)
        return BAD_INPUT(
            error,
            "frame = %s would do nothing: no column is known to hold frames or times; name it, as in "
            "--columns frame:NAME or --columns frame,x,y",
            number_show(wanted).text);
    column_label name = header_label(&r->header, c);
    size_t kept = 0, all = r->rows.count;
    for (size_t k = 0; k < all; k++) {
        double number = cell_value(reading_text(r, k, c));
        if (isnan(number) && has_place(r, k, x)) {
            reading_blame_row(r, k);
            return BAD_INPUT(error, "%s is '%.40s', and the key frame needs a number in each row", name.text,
                             reading_text(r, k, c));
        }
        least = fmin(least, number);
        most = fmax(most, number);
        if (fabs(number - wanted) < fabs(nearest - wanted)) nearest = number;
        if (frame_matches(number, wanted) || isnan(number)) r->rows.items[kept++] = r->rows.items[k];
    }
    if (!frame_matches(nearest, wanted))
        return BAD_INPUT(error, "there is no frame %s: %s runs from %s to %s, and the nearest is --frame %s",
                         number_show(wanted).text, name.text, number_show(least).text, number_show(most).text,
                         number_show(nearest).text);
    r->rows.count = kept;
    c->role = ROLE_FRAME;
    if (kept < all)
        sheet_note(&r->sheet, r->rows.items[0].line, "%zu of %zu rows have %s = %s, and only they are read",
                   kept, all, name.text, number_show(wanted).text);
    return DRIFT_OK;
}

/* ---- Refusing several */

static drift_code refuse_frames(reading *r, const column *c, const char *why, drift_error *error) {
    size_t first, change = first_change(r, c, &first);
    if (!change) return DRIFT_OK;
    const char *value = reading_text(r, first, c);
    char choice[80] = "keep one in the file";
    if (!r->keys.has_frame && !isnan(cell_value(value)))
        format_text(choice, sizeof choice, "choose it, as in --frame %s",
                    number_show(cell_value(value)).text);
    reading_blame_row(r, change);
    return BAD_INPUT(
        error, "%s varies, from %.40s to %.40s, %s one frame is read: %s. To take all rows together, give %s",
        *c->names[0] ? c->names[0] : header_label(&r->header, c).text, value, reading_text(r, change, c), why,
        choice, columns_flag_for(&r->header, c, ROLE_UNKNOWN).text);
}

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

/* With no column of frames, a body that has two rows is in two places. It is enough that one column of ids
 * tells the bodies apart, since a cell that divides keeps its track. */
static drift_code check_repeats(reading *r, drift_error *error) {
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

/* Round an outline, a t whose first value does not come again, unless to close it. */
static bool is_curve_parameter(const reading *r, const column *c) {
    if (r->subject->has_sizes || c->chosen) return false;
    for (size_t k = 1; k + 1 < r->rows.count; k++)
        if (cells_agree(reading_text(r, 0, c), reading_text(r, k, c))) return false;
    return true;
}

drift_code frames_check(reading *r, drift_error *error) {
    const header *h = &r->header;
    bool has_frames = false;
    size_t first;
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        has_frames |= role_is_frame_or_time(c->role) || role_is_frame_or_time(c->meaning.role);
        if (c->skipped && role_is_frame_or_time(c->meaning.role) && first_change(r, c, &first))
            sheet_note(&r->sheet, h->line, "%s varies, and is skipped: all rows are read as one frame",
                       c->spelling);
        if (!role_is_frame_or_time(c->role)) continue;
        if (is_curve_parameter(r, c))
            c->role = ROLE_OTHER;
        else
            TRY(refuse_frames(r, c, "but", error));
    }
    if (r->rows.count > 1 && rows_are_frames(r)) {
        reading_blame_row(r, 1);
        return BAD_INPUT(
            error,
            "each row has %d bodies, so it is taken for a frame, and one is read: choose it, as in --frame 0",
            h->role_counts[ROLE_Y]);
    }
    const column *unnamed = find_unnamed_frames(r);
    if (unnamed) TRY(refuse_frames(r, unnamed, "and parts the rows as frames would, but", error));
    return has_frames || r->keys.has_frame || !r->subject->has_sizes ? DRIFT_OK : check_repeats(r, error);
}
