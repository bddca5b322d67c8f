#include "input/tracks/roster.h"

#include <stdlib.h>
#include <string.h>

#define NAMES_IN_A_NOTE 170 /* bytes */
#define HASH_START UINT64_C(0xcbf29ce484222325)
#define LARGEST_ID 9e15 /* below 2^53, so that whole numbers do not run together */

/* Other numbers are told apart by their spelling, since 1.1 and 1.10 may be the first and the tenth of a
 * group. */
static bool is_whole(const roster_entry *e) {
    return !isnan(e->value) && e->value == (double)(int64_t)e->value;
}

/* The cell's text has one spelling for all kinds of spaces and dashes, but it has lost its capitals. */
roster_entry roster_entry_of(const sheet *s, const row_cell *cell) {
    const char *c = cell->text;
    double value = 0;
    for (; *c >= '0' && *c <= '9'; c++) value = 10 * value + (*c - '0');
    if (*c && (strcmp(c, ".0") != 0 || c == cell->text)) value = cell_value(cell->text) + 0.0;
    roster_entry e = {sheet_written(s, cell), cell->length, .value = fabs(value) < LARGEST_ID ? value : NAN};
    if (is_whole(&e)) return e;
    e.hash = hash_bytes(HASH_START, cell->text, strlen(cell->text));
    for (c = e.name; c < e.name + e.length; c++)
        if ((*c | 0x20) >= 'a' && (*c | 0x20) <= 'z') e.hash = hash_bytes(e.hash, c, 1);
    return e;
}

static bool is_same(const roster_entry *a, const roster_entry *b) {
    return is_whole(a) ? a->value == b->value : !is_whole(b) && a->hash == b->hash;
}

/* The slot that holds it, or the empty one that would. */
static uint32_t *slot_of(const roster *r, const roster_entry *e) {
    uint64_t hash = is_whole(e) ? (uint64_t)(int64_t)e->value : e->hash;
    for (size_t k = hash * UINT64_C(0x9e3779b97f4a7c15) >> 32;; k++) {
        uint32_t *slot = &r->slots[k & (r->slot_count - 1)];
        if (!*slot || is_same(e, &r->entries[*slot - 1])) return slot;
    }
}

static bool grow(roster *r) {
    size_t count = r->slot_count ? 2 * r->slot_count : 64;
    uint32_t *slots = calloc(count, sizeof *slots);
    if (!slots) return false;
    free(r->slots);
    r->slots = slots;
    r->slot_count = count;
    for (uint32_t k = 0; k < r->count; k++) *slot_of(r, &r->entries[k]) = k + 1;
    return true;
}

drift_code roster_find(roster *r, roster_entry e, uint32_t *number, drift_error *error) {
    if (2 * r->count >= r->slot_count && !grow(r)) return NO_MEMORY(error);
    uint32_t *slot = slot_of(r, &e);
    if (!*slot) {
        if (!RESERVE(r->entries, r->capacity, r->count + 1)) return NO_MEMORY(error);
        r->entries[r->count++] = e;
        *slot = (uint32_t)r->count;
    }
    *number = *slot - 1;
    return DRIFT_OK;
}

bool roster_is_numeric(const roster *r) {
    for (const roster_entry *e = r->entries; e < r->entries + r->count; e++)
        if (isnan(e->value)) return false;
    return true;
}

void roster_note(const roster *r, const sheet *s, size_t line) {
    char list[NAMES_IN_A_NOTE + 80] = "";
    size_t length = 0, k = 0;
    for (; k < r->count && length < NAMES_IN_A_NOTE; k++) {
        const roster_entry *e = &r->entries[k];
        length += (size_t)format_text(list + length, sizeof list - length, "%s%zu is '%.*s'", k ? ", " : "",
                                      k, e->length < 40 ? e->length : 40, e->name);
    }
    sheet_note(s, line, "the animals are numbered as they first appear: %s%s", list,
               k < r->count ? ", ..." : "");
}

void roster_clear(roster *r) {
    free(r->entries);
    free(r->slots);
    *r = (roster){0};
}
