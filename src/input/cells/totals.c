#include "input/cells/totals.h"

#include <string.h>

#define TOTALS                                                                                     \
    "total|totals|subtotal|sum|sums|mean|means|average|averages|avg|median|stdev|stddev|variance|" \
    "summe|gesamt|mittelwert|somme|moyenne|suma|promedio|totale|\u03a3|\u2211"
/* These count only beside a total, since Max may be a fish. */
#define OTHER_STATISTICS "sd|s.d|std|standard|sem|se|cv|min|max|minimum|maximum|count|all|range|25%|50%|75%"
#define LAST_ROWS 4        /* whose numbers are compared with those above */
#define SAME_DISTANCE 0.01 /* relative */

/* ---- By their labels */

/* "Total", "Grand total:" or "Mean (n = 12)". */
static bool label_is_among(const char *text, const char *words) {
    char word[24];
    if (!strncmp(text, "grand ", 6)) text += 6;
    size_t length = strcspn(text, " :(");
    while (length && text[length - 1] == '.') length--;
    format_text(word, sizeof word, "%.*s", (int)length, text);
    return length && is_among(word, words) && !looks_numeric(text + length + strspn(text + length, " "));
}

bool totals_is_label(const char *text) {
    return label_is_among(text, TOTALS);
}

/* A label stands in a column of names. Below the last row it may stand in the first column, unless that holds
 * classes, of which "average" could be one. */
static const char *find_label(const reading *r, size_t k, const char *words, bool at_end) {
    const header *h = &r->header;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        const char *text = reading_text(r, k, c);
        bool names_rows = c->meaning.role == ROLE_ID || c->meaning.role == ROLE_LABEL || c->role == ROLE_ID;
        bool in_first = at_end && c == h->columns && (c->role != ROLE_OTHER || c->skipped);
        if ((names_rows || in_first) && label_is_among(text, words)) return text;
    }
    return NULL;
}

drift_code totals_leave_out(reading *r, drift_error *error) {
    size_t end = r->rows.count, kept = 0, count = 0, first = 0, since_total = 0;
    bool has_total = false;
    for (; end && find_label(r, end - 1, TOTALS "|" OTHER_STATISTICS, true); end--)
        has_total |= find_label(r, end - 1, TOTALS, true) != NULL;
    const char *first_label = NULL;
    for (size_t k = 0; k < r->rows.count; k++) {
        const char *label = k < end || !has_total ? find_label(r, k, TOTALS, false)
                                                  : find_label(r, k, TOTALS "|" OTHER_STATISTICS, true);
        if (label && !count++) {
            first = r->rows.items[k].line;
            first_label = label;
        }
        if (label)
            since_total = kept;
        else
            r->rows.items[kept++] = r->rows.items[k];
    }
    r->rows.count = kept;
    if (since_total && since_total < kept) {
        reading_blame_row(r, since_total);
        return BAD_INPUT(error,
                         "this follows the row '%.40s', so it may be another statistic; remove it, or move "
                         "it above that row",
                         first_label);
    }
    char more[48] = "";
    if (count > 1) format_text(more, sizeof more, ", with %zu more such", count - 1);
    if (count)
        sheet_note(&r->sheet, first, "the row '%.40s' sums up other rows, so it is no %s and is left out%s",
                   first_label, r->subject->noun, more);
    return DRIFT_OK;
}

/* ---- By their numbers */

typedef enum { SUMS, MEANS } statistic;

/* Half a unit of a number's last decimal that is not 0. */
static double rounding_of(const char *text) {
    const char *mark = strpbrk(text, ".,"), *power = strpbrk(text, "ed");
    size_t decimals = mark ? strspn(mark + 1, "0123456789") : 0;
    while (decimals && mark[decimals] == '0') decimals--;
    return 0.5 * pow(10, (power ? cell_value(power + 1) : 0) - (double)decimals);
}

/* However few decimals a total has, it must be within this part of its column's range. Otherwise a body at
 * whole numbers would often match by chance. */
static double closeness(const column *c, double value) {
    return !role_is_place(c->role) ? 0.1 : value == floor(value) ? 0.002 : 0.02;
}

typedef struct {
    bool matches;
    bool telling; /* it would hardly match by design: it is not 0, nor what every row has */
} comparison;

/* The entry after the first `count` against those, in one column. */
static comparison compare(const reading *r, size_t count, const column *c, statistic kind) {
    double sum = 0, min = INFINITY, max = -INFINITY, value = r->entries[count].values[c->role];
    for (const entry *e = r->entries; e < r->entries + count; e++) {
        sum += e->values[c->role];
        min = fmin(min, e->values[c->role]);
        max = fmax(max, e->values[c->role]);
    }
    double terms = kind == SUMS ? (double)count : 1, expected = sum * terms / (double)count;
    double rounding = (terms + 1) * rounding_of(reading_text(r, r->entries[count].row, c));
    double allowed =
        fmin(rounding, closeness(c, value) * (max - min)) + 1e-12 * terms * fmax(fabs(min), fabs(max));
    return (comparison){fabs(value - expected) <= allowed,
                        fabs(expected) > allowed && (kind == SUMS || max > min)};
}

/* Whether each of the first entries has another as far from the centre, as in a symmetric formation. */
static bool is_regular(const reading *r, size_t count, location centre) {
    for (const entry *p = r->entries; p < r->entries + count; p++) {
        double own = location_distance(entry_location(p), centre);
        bool has_twin = own == 0;
        for (const entry *q = r->entries; q < r->entries + count && !has_twin; q++)
            has_twin =
                q != p && fabs(location_distance(entry_location(q), centre) - own) <= SAME_DISTANCE * own;
        if (!has_twin) return false;
    }
    return true;
}

/* Whether the row has no name, or no number, where the first and the one above it have. */
static bool has_odd_label(const reading *r, size_t above, size_t row_number) {
    const header *h = &r->header;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        const char *own = reading_text(r, row_number, c), *first = reading_text(r, 0, c),
                   *before = reading_text(r, above, c);
        if (c->role != ROLE_ID && c->role != ROLE_LABEL && (c != h->columns || c->role < ROLE_ID)) continue;
        if (*first && *before &&
            (!*own || (is_plain_number(first) && is_plain_number(before) && !is_plain_number(own))))
            return true;
    }
    return false;
}

static location offset_from_first(const reading *r, size_t k) {
    location first = entry_location(r->entries), own = entry_location(&r->entries[k]);
    return (location){own.x - first.x, own.y - first.y, own.z - first.z};
}

/* Whether the entries up to this one lie on one line, as in a row of bodies. */
static bool are_in_line(const reading *r, size_t last) {
    const location zero = {0}, a = offset_from_first(r, last);
    for (size_t k = 1; k < last; k++) {
        location b = offset_from_first(r, k);
        location cross = {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
        if (location_distance(cross, zero) > 1e-9 * location_distance(a, zero) * location_distance(b, zero))
            return false;
    }
    return true;
}

/* Whether a formation would explain a last body at that place. A point at the middle of an outline never has
 * such a reason, unless there are few. */
static bool may_be_designed(const reading *r, size_t last, statistic kind) {
    location place = entry_location(&r->entries[last]);
    if (!r->subject->has_sizes) return last < 8;
    if (kind == SUMS) return last < 4; /* a parallelogram's corners have such a sum */
    bool round_numbers =
        last < 6 && place.x == floor(place.x) && place.y == floor(place.y) && place.z == floor(place.z);
    return last < 3 || round_numbers || is_regular(r, last, place);
}

/* Numbers alone are held against the last row only, and an odd label against any. The size may be the other
 * statistic, as in a centre of mass with the whole area. */
static drift_code check_row(reading *r, size_t last, statistic kind, drift_error *error) {
    const header *h = &r->header;
    const entry *e = &r->entries[last];
    bool telling_place = false, telling_size = false, size_matches = true;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        if (!role_is_length(c->role)) continue;
        comparison own = compare(r, last, c, kind);
        if (role_is_place(c->role)) {
            if (!own.matches) return DRIFT_OK;
            telling_place |= own.telling;
            continue;
        }
        comparison other = compare(r, last, c, kind == SUMS ? MEANS : SUMS);
        size_matches &= own.matches || (other.matches && other.telling);
        telling_size |= own.matches && own.telling;
    }
    const char *what = kind == SUMS ? "sums" : "means";
    bool is_last = last + 1 == r->count;
    bool by_numbers = is_last && size_matches && !are_in_line(r, last) &&
                      ((telling_size && telling_place) ||
                       ((kind == MEANS || telling_place) && !may_be_designed(r, last, kind)));
    if (by_numbers || find_label(r, e->row, OTHER_STATISTICS, true) || has_odd_label(r, e[-1].row, e->row)) {
        r->sheet.at = e->line;
        return BAD_INPUT(
            error,
            "this row holds the %s of those above it, so it seems to be a total and no %s; remove it, "
            "or if it is a %s, make it the first row",
            what, r->subject->noun, r->subject->noun);
    }
    if (is_last && size_matches && (kind == MEANS || telling_place))
        sheet_note(&r->sheet, e->line,
                   "this is read as a %s; if it holds the %s of the rows above, remove it", r->subject->noun,
                   what);
    return DRIFT_OK;
}

drift_code totals_check(reading *r, drift_error *error) {
    if (r->header.role_counts[ROLE_Y] > 1 || r->header.section.fixed_layout || r->header.section.counted)
        return DRIFT_OK;
    for (size_t last = r->count > LAST_ROWS + 2 ? r->count - LAST_ROWS : 2; last < r->count; last++) {
        TRY(check_row(r, last, SUMS, error));
        TRY(check_row(r, last, MEANS, error));
    }
    return DRIFT_OK;
}
