#include "input/cells/animals.h"

#include <string.h>

#define DIGITS "0123456789"

column *animals_partner(const header *h, const column *x, const char *word) {
    const char *own = x->names[0];
    for (const char *letter = own; (letter = strchr(letter, 'x')); letter++) {
        char name[NAME_SIZE];
        format_text(name, sizeof name, "%.*s%s%s", (int)(letter - own), own, word, letter + 1);
        for (column *c = h->columns; c < h->columns + h->width; c++)
            if (column_is_open(c) && !strcmp(c->names[0], name)) return c;
    }
    return NULL;
}

bool column_names_animals(const column *c) {
    if (c->skipped || (c->chosen && c->role != ROLE_ID)) return false;
    return c->role == ROLE_ID || is_among(c->names[0], "track_fixed|oid|tag") ||
           (c->role == ROLE_LABEL &&
            name_has_word(c->names[0], "name|label|spot|animal|fish|object|cell|bubble|body"));
}

/* The number in centroid-1 is that of an axis. */
static bool is_x(const column *c) {
    return column_is_open(c) && c->meaning.role == ROLE_X && !c->meaning.array_axis;
}

/* The letters of a name, apart from those of the animal. */
typedef struct {
    char text[NAME_SIZE];
} stem;

static stem stem_of(const column *c) {
    stem s = {""};
    size_t length = 0;
    for (const char *at = c->names[*c->animal ? c->name_count - 1 : 0]; *at; at++)
        if (!strchr(DIGITS "._- ", *at)) s.text[length++] = *at;
    return s;
}

/* The name with * for its first number, which is taken for the animal's. DeepLabCut's has a name without it.
 */
static stem pattern_of(const column *c) {
    const char *name = c->names[*c->animal ? c->name_count - 1 : 0];
    size_t before = *c->animal ? strlen(name) : strcspn(name, DIGITS);
    stem s;
    format_text(s.text, sizeof s.text, "%.*s%s%s", (int)before, name, name[before] ? "*" : "",
                name + before + strspn(name + before, DIGITS));
    return s;
}

static bool rows_have_ids(const header *h) {
    for (const column *c = h->columns; c < h->columns + h->width; c++)
        if (column_names_animals(c)) return h->role_counts[ROLE_ID] < 2;
    return false;
}

static drift_code refuse_parts(const header *h, const column *x, drift_error *error) {
    const column *y = animals_partner(h, x, "y");
    if (!y) return DRIFT_OK;
    return BAD_INPUT(error,
                     "x is given for several parts of each animal; choose one, as in --columns 'x:%s,y:%s'",
                     pattern_of(x).text, pattern_of(y).text);
}

/* Beside an id, x1, y1, x2, y2 are the corners of a box or the ends of one body. */
drift_code animals_find(header *h, drift_error *error) {
    const column *first = NULL;
    int alike = 0, others = 0;
    bool repeats_animal = false;
    if (rows_have_ids(h)) return DRIFT_OK;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        if (!is_x(c)) continue;
        if (!first) first = c;
        bool same = !strcmp(stem_of(c).text, stem_of(first).text);
        repeats_animal |= c != first && *c->animal && !strcmp(c->animal, first->animal);
        alike += same;
        others += !same;
    }
    if (!first || alike < 2) return DRIFT_OK;
    /* DeepLabCut's file of one animal has no individuals, and its parts may be called p1, p2, ... */
    if (column_goes_by(h->columns, "coords") && !*first->animal) return DRIFT_OK;
    if (others || repeats_animal) return refuse_parts(h, first, error);
    for (column *x = h->columns; x < h->columns + h->width; x++) {
        if (!is_x(x)) continue;
        column *y = animals_partner(h, x, "y");
        if (!y)
            return BAD_INPUT(error, "%s has no y to go with it; skip it with --columns '-:%s'", x->spelling,
                             x->spelling);
        header_assign(h, x, ROLE_X);
        header_assign(h, y, ROLE_Y);
    }
    return DRIFT_OK;
}
