#include "input/cells/frames.h"

#include "input/cells/columns.h"
#include "input/cells/repeats.h"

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

/* ---- Choosing one */

/* The column that `columns` names. Else one that varies, and of those frames before times. Else any that has
 * such a name; or the first axis of an array, which may be time; or one under any name. */
static column *find_frame_column(const reading *r) {
    const header *h = &r->header;
    column *varying = NULL, *any = NULL;
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        column_role role = c->skipped ? c->meaning.role : c->role;
        if (!role_is_frame_or_time(role) && !(role == ROLE_DEPTH && c->meaning.array_axis == 1)) continue;
        if (c->chosen) return c;
        if (!any) any = c;
        bool better =
            !varying || (!c->skipped && (varying->skipped || (role == ROLE_FRAME && varying->role != role)));
        if (better && column_varies(r, c)) varying = c;
    }
    return varying ? varying : any ? any : repeats_find_frames(r);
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
    double wanted = r->keys.frame, min = INFINITY, max = -INFINITY, nearest = INFINITY;
    reading_blame_header(r);
    if (rows_are_frames(r)) return choose_row(r, error);
    if (!c)
        return BAD_INPUT(
            error,
            "frame = %s would do nothing: no column is known to hold frames or times; name it, as in "
            "--columns frame:NAME or --columns frame,%s",
            number_show(wanted).text, header_place_roles(&r->header));
    column_label name = header_label(&r->header, c);
    size_t kept = 0, all = r->rows.count;
    for (size_t k = 0; k < all; k++) {
        double number = cell_value(reading_text(r, k, c));
        if (isnan(number) && has_place(r, k, x)) {
            reading_blame_row(r, k);
            return BAD_INPUT(error, "%s is '%.40s', and the key frame needs a number in each row", name.text,
                             reading_text(r, k, c));
        }
        min = fmin(min, number);
        max = fmax(max, number);
        if (fabs(number - wanted) < fabs(nearest - wanted)) nearest = number;
        if (frame_matches(number, wanted) || isnan(number)) r->rows.items[kept++] = r->rows.items[k];
    }
    if (!frame_matches(nearest, wanted))
        return BAD_INPUT(error, "there is no frame %s: %s runs from %s to %s, and the nearest is --frame %s",
                         number_show(wanted).text, name.text, number_show(min).text, number_show(max).text,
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
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        has_frames |= role_is_frame_or_time(c->role) || role_is_frame_or_time(c->meaning.role);
        if (c->skipped && role_is_frame_or_time(c->meaning.role) && column_varies(r, c))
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
    const column *unnamed = repeats_find_frames(r);
    if (unnamed) TRY(refuse_frames(r, unnamed, "and parts the rows as frames would, but", error));
    return has_frames || r->keys.has_frame || !r->subject->has_sizes ? DRIFT_OK : repeats_check_ids(r, error);
}
