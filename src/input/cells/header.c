#include "input/cells/header.h"

#include <string.h>

static const column blank = {.meaning = {.role = ROLE_UNKNOWN, .rank = RANK_INFERRED}, .role = ROLE_UNKNOWN};

drift_code header_reset(header *h, int width, drift_error *error) {
    if (!RESERVE(h->columns, h->capacity, (size_t)width + 1)) return NO_MEMORY(error);
    for (int i = 0; i < width; i++) h->columns[i] = blank;
    h->width = width;
    h->named = h->row_names = false;
    return DRIFT_OK;
}

void header_assign(header *h, column *c, column_role role) {
    c->role = role;
    c->body = h->role_counts[role]++;
}

column *header_column(const header *h, column_role role) {
    for (column *c = h->columns; c < h->columns + h->width; c++)
        if (c->role == role) return c;
    return NULL;
}

column *header_body_column(const header *h, column_role role, int body) {
    for (column *c = h->columns; c < h->columns + h->width; c++)
        if (c->role == role && c->body == body) return c;
    return header_column(h, role);
}

void header_survey(header *h, const row *r) {
    for (int i = 0; i < r->count; i++) {
        column *c = &h->columns[i];
        const char *text = r->cells[i].text;
        c->has_cells |= *text != 0;
        c->has_numbers = c->has_numbers || (looks_numeric(text) && !is_missing(text));
    }
}

column *header_open_column(const header *h, column_role meant) {
    for (column *c = h->columns; c < h->columns + h->width; c++)
        if (column_is_open(c) && c->meaning.role == meant) return c;
    return NULL;
}

/* Of several rows of names, the lowest that is understood gives the meaning. */
void column_add_name(const header *h, column *c, const char *name, const char *spelling) {
    if (c->name_count == MAX_NAMES || (c->name_count && !*name)) return;
    if (!c->name_count) format_text(c->spelling, NAME_SIZE, "%s", spelling ? spelling : name);
    format_text(c->names[c->name_count++], NAME_SIZE, "%s", name);
    const char *unit = name + strcspn(name, "([");
    if (*unit) format_text(c->unit, NAME_SIZE, "%s", unit);
    meaning m = name_meaning(name, h->in_space);
    bool is_first = c->meaning.role == ROLE_UNKNOWN;
    if (m.role != ROLE_UNKNOWN && (is_first || m.rank <= c->meaning.rank)) c->meaning = m;
}

drift_code header_set(header *h, const sheet *s, int first, int width, drift_error *error) {
    TRY(header_reset(h, width, error));
    for (int i = 0; i < width; i++) {
        char spelling[NAME_SIZE];
        sheet_spelling(s, &s->row.cells[first + i], spelling, sizeof spelling);
        column_add_name(h, &h->columns[i], row_text(&s->row, first + i), spelling);
    }
    h->named = true;
    h->line = s->at;
    return DRIFT_OK;
}

drift_code header_add_column(header *h, int place, const char *name, drift_error *error) {
    if (!RESERVE(h->columns, h->capacity, (size_t)h->width + 1)) return NO_MEMORY(error);
    column *added = h->columns + place;
    memmove(added + 1, added, (size_t)(h->width++ - place) * sizeof *added);
    *added = blank;
    if (name) column_add_name(h, added, name, NULL);
    return DRIFT_OK;
}

bool name_matches(const char *name, const char *pattern) {
    size_t before = strcspn(pattern, "*");
    if (strncmp(name, pattern, before) != 0) return false;
    const char *ending = pattern + before + (pattern[before] != 0);
    size_t length = strlen(ending);
    for (const char *at = name + before;; at++) {
        if (!strncmp(at, ending, length)) {
            char next = at[length + strspn(at + length, " ")];
            if (!next || (at + length > name && (next == '(' || next == '['))) return true;
        }
        if (!*at || !pattern[before]) return false;
    }
}

bool column_goes_by(const column *c, const char *pattern) {
    for (int k = 0; k < c->name_count; k++)
        if (name_matches(c->names[k], pattern)) return true;
    return false;
}

column *header_find(const header *h, const char *names) {
    char name[NAME_SIZE];
    for (int k = 0; word_at(names, k, name, sizeof name); k++)
        for (column *c = h->columns; c < h->columns + h->width; c++)
            if (column_goes_by(c, name)) return c;
    return NULL;
}

drift_code header_check_repeat(const header *h, const row *r, drift_error *error) {
    for (int i = 0; r->count == h->width && i < r->count; i++) {
        const column *c = &h->columns[i];
        column_role role = name_meaning(row_text(r, i), h->in_space).role,
                    before = h->named ? c->meaning.role : c->role;
        if (role_is_length(role) && role_is_length(before) && role != before && (h->named || !c->chosen))
            return BAD_INPUT(
                error,
                "this has the columns in another order than the rows above: '%.40s' is where they have %s",
                row_text(r, i), role_name(before));
    }
    return DRIFT_OK;
}

column_label header_label(const header *h, const column *c) {
    column_label label;
    if (*c->spelling)
        format_text(label.text, sizeof label.text, "%s", c->spelling);
    else
        format_text(label.text, sizeof label.text, "column %td", c - h->columns + 1);
    return label;
}
