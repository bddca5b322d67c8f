#include "input/cells/places.h"

#include <string.h>

static bool is_free(const column *c) {
    return !c->chosen && !c->skipped;
}

/* Whether a name gives a place without a partner. An airfoil's x/c and y_upper do. */
static bool stands_alone(const column *c, column_role role, const subject *what) {
    const meaning *m = &c->meaning;
    if (m->role != role || !is_free(c)) return false;
    return !*m->family || (what->may_be_airfoil && (m->surface || !strncmp(m->family, "*/", 2)));
}

/* The first with the best such name. *count gets how many have one as good. */
static column *best_alone(const header *h, column_role role, const subject *what, int *count) {
    column *best = NULL;
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        if (!stands_alone(c, role, what) || (best && c->meaning.rank > best->meaning.rank)) continue;
        if (!best || c->meaning.rank < best->meaning.rank) {
            best = c;
            *count = 0;
        }
        ++*count;
    }
    return best;
}

static column *on_surface(const header *h, int surface, bool is_x) {
    for (column *c = h->columns; c < h->columns + h->width; c++)
        if (is_free(c) && c->meaning.surface == surface && (c->meaning.role == ROLE_X) == is_x) return c;
    return NULL;
}

/* "xu yu xl yl", "x yu yl", or "x y y_lower". */
static bool assign_surfaces(header *h, column *x, column *y) {
    column *upper[2] = {on_surface(h, UPPER_SURFACE, true), on_surface(h, UPPER_SURFACE, false)},
           *lower[2] = {on_surface(h, LOWER_SURFACE, true), on_surface(h, LOWER_SURFACE, false)};
    if (!upper[0]) upper[0] = x;
    if (!upper[1]) upper[1] = y;
    if (!upper[0] || !upper[1] || !lower[1] || upper[1] == lower[1]) return false;
    header_assign(h, upper[0], ROLE_X);
    header_assign(h, upper[1], ROLE_Y);
    if (lower[0] && lower[0] != upper[0]) header_assign(h, lower[0], ROLE_X);
    header_assign(h, lower[1], ROLE_Y);
    return true;
}

/* Several columns are called x, as in DeepLabCut's files. */
static drift_code refuse_repeated(const header *h, const column *x, const column *y, drift_error *error) {
    const char *part_x = x->names[x->name_count - 1], *part_y = y->names[y->name_count - 1];
    if (*x->animal)
        return BAD_INPUT(error,
                         "x is given for several parts of each animal; choose one, as in --columns x:%s,y:%s",
                         part_x, part_y);
    if (strchr(x->names[0], '.'))
        return BAD_INPUT(
            error,
            "x is given for several points; choose one, as in --columns x:%s,y:%s, or make each a "
            "body with --columns 'x:*.x,y:*.y'",
            x->spelling, y->spelling);
    return BAD_INPUT(
        error,
        "x or y is given twice, and the first are %s and %s; say which of the %d columns to read, "
        "as in --columns %s,-",
        header_label(h, x).text, header_label(h, y).text, h->width, header_place_roles(h));
}

static drift_code assign_alone(header *h, const subject *what, column *const best[2], const int counts[2],
                               drift_error *error) {
    bool one_for_each = counts[0] == counts[1];
    const char *animal = "";
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        if (!stands_alone(c, ROLE_X, what)) continue;
        one_for_each &= *c->animal && strcmp(c->animal, animal) != 0;
        animal = c->animal;
    }
    bool surfaces = what->may_be_airfoil && counts[0] <= 2 && counts[1] == 2;
    if (counts[0] + counts[1] > 2 && !one_for_each && !surfaces)
        return refuse_repeated(h, best[0], best[1], error);
    for (column_role role = ROLE_X; role <= ROLE_Y; role++)
        for (column *c = h->columns; c < h->columns + h->width; c++)
            if (stands_alone(c, role, what) && c->meaning.rank == best[role]->meaning.rank)
                header_assign(h, c, role);
    return DRIFT_OK;
}

/* An array's first axis shows how the others are numbered, even if the user has another use for it. */
static column *in_family(const header *h, const char *family, column_role role, int array_axis) {
    for (column *c = h->columns; c < h->columns + h->width; c++)
        if ((is_free(c) || c->meaning.array_axis == 1) &&
            (array_axis ? c->meaning.array_axis == array_axis : c->meaning.role == role) &&
            !strcmp(c->meaning.family, family))
            return c;
    return NULL;
}

/* Of an array whose axes are numbered from 0, the last two are y and x. Any others are depths. */
static void assign_family(header *h, column *x, column *y) {
    const char *family = x->meaning.family;
    column *first = x->meaning.array_axis ? in_family(h, family, 0, 1) : NULL;
    if (first) y = first;
    for (column *next; first && (next = in_family(h, family, 0, x->meaning.array_axis + 1)); x = next) y = x;
    for (column *c = h->columns; x->meaning.array_axis && c < h->columns + h->width; c++)
        if (is_free(c) && !strcmp(c->meaning.family, family)) c->role = ROLE_DEPTH;
    header_assign(h, x, ROLE_X);
    header_assign(h, y, ROLE_Y);
}

/* Whether the column is an x whose family has a y and a z, as a point in the world has and one in a camera's
 * image has not. */
static bool has_three_axes(const header *h, const column *x) {
    const char *family = x->meaning.family;
    if (!is_free(x) || x->meaning.role != ROLE_X || !*family || !in_family(h, family, ROLE_Y, 0))
        return false;
    return in_family(h, family, ROLE_Z, 0) || (in_family(h, family, 0, 1) && in_family(h, family, 0, 3));
}

static bool has_family_in_space(const header *h) {
    for (const column *c = h->columns; h->in_space && c < h->columns + h->width; c++)
        if (has_three_axes(h, c)) return true;
    return false;
}

static drift_code assign_families(header *h, const sheet *s, const subject *what, drift_error *error) {
    column *found[3][2];
    int count = 0;
    bool needs_z = has_family_in_space(h);
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        if (count == 3 || !is_free(c) || c->meaning.role != ROLE_X || !*c->meaning.family) continue;
        if (needs_z && !has_three_axes(h, c)) continue;
        if (count && c->meaning.rank > found[0][0]->meaning.rank) continue;
        if (count && c->meaning.rank < found[0][0]->meaning.rank) count = 0;
        found[count][0] = c;
        count += (found[count][1] = in_family(h, c->meaning.family, ROLE_Y, 0)) != NULL;
    }
    if (count > (what->may_be_airfoil ? 2 : 1))
        return BAD_INPUT(error,
                         "both %s and %s may be x; choose in columns, and name any size there too, as in "
                         "--columns 'x:%s,y:%s'; "
                         "or name an x and a y for each of a row's bodies, with * for any text",
                         found[0][0]->spelling, found[1][0]->spelling, found[0][0]->spelling,
                         found[0][1]->spelling);
    for (int k = 0; k < count; k++) assign_family(h, found[k][0], found[k][1]);
    if (count == 1 && (!h->in_space || h->role_counts[ROLE_Z] || (what->moves && !needs_z)))
        sheet_note(s, s->at, "x and y are read from %s and %s", header_column(h, ROLE_X)->spelling,
                   header_column(h, ROLE_Y)->spelling);
    return DRIFT_OK;
}

drift_code places_find(header *h, const sheet *s, const subject *what, drift_error *error) {
    int counts[3] = {0};
    column *best[2] = {best_alone(h, ROLE_X, what, &counts[0]), best_alone(h, ROLE_Y, what, &counts[1])};
    if (what->may_be_airfoil && assign_surfaces(h, best[0], best[1])) return DRIFT_OK;
    bool lacks_z = !h->role_counts[ROLE_Z] && !best_alone(h, ROLE_Z, what, &counts[2]);
    if (lacks_z && has_family_in_space(h)) return assign_families(h, s, what, error);
    return best[0] && best[1] ? assign_alone(h, what, best, counts, error)
                              : assign_families(h, s, what, error);
}

/* The name that is to z as these are to x and y. False if they do not differ by those letters. */
static bool name_of_z(const column *x, const column *y, char name[NAME_SIZE]) {
    size_t same = 0;
    while (x->names[0][same] && x->names[0][same] == y->names[0][same]) same++;
    memcpy(name, x->names[0], NAME_SIZE);
    name[same] = 'z';
    return x->names[0][same] == 'x' && y->names[0][same] == 'y';
}

void places_find_depth(header *h) {
    char name[NAME_SIZE];
    if (!name_of_z(header_column(h, ROLE_X), header_column(h, ROLE_Y), name)) return;
    for (column *c = h->columns; c < h->columns + h->width; c++)
        if (is_free(c) && c->role == ROLE_UNKNOWN && !strcmp(c->names[0], name)) c->role = ROLE_DEPTH;
}

/* How well a column goes with an x and a y as their z, from 0 for not at all. An array's axes run x, y, z or
 * z, y, x. Of other names the best differs from x's by one letter, and the next is of x's family. */
static int fitness_as_z(const column *c, const column *x, const column *y) {
    const meaning *m = &c->meaning;
    char name[NAME_SIZE];
    bool same_family = !strcmp(m->family, x->meaning.family);
    if (!is_free(c) || (c->role != ROLE_UNKNOWN && c->role != ROLE_DEPTH)) return 0;
    if (m->array_axis)
        return same_family && m->array_axis == 2 * y->meaning.array_axis - x->meaning.array_axis ? 3 : 0;
    if (name_of_z(x, y, name) && !strcmp(c->names[0], name)) return 3;
    if (m->role != ROLE_Z || strcmp(c->animal, x->animal) != 0) return 0;
    return same_family ? 2 : !*m->family;
}

/* NULL if there is none, or if two are as good. Where x too has a namesake, each takes the next z in turn. */
static column *best_z(const header *h, const column *x, const column *y) {
    column *best = NULL;
    int best_fitness = 0;
    bool tied = false;
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        int fitness = fitness_as_z(c, x, y);
        tied |= fitness == best_fitness;
        if (fitness <= best_fitness) continue;
        best = c;
        best_fitness = fitness;
        tied = false;
    }
    return tied && h->role_counts[ROLE_Y] == 1 ? NULL : best;
}

void places_find_z(header *h, const sheet *s) {
    if (h->role_counts[ROLE_Z]) return;
    for (int body = 0; body < h->role_counts[ROLE_Y]; body++) {
        column *z = best_z(h, header_body_column(h, ROLE_X, body), header_body_column(h, ROLE_Y, body));
        if (!z) return;
        header_assign(h, z, ROLE_Z);
    }
    const column *x = header_column(h, ROLE_X), *y = header_column(h, ROLE_Y), *z = header_column(h, ROLE_Z);
    if (h->role_counts[ROLE_Z] == 1 && (*x->meaning.family || x->chosen))
        sheet_note(s, s->at, "x, y and z are read from %s, %s and %s", header_label(h, x).text,
                   header_label(h, y).text, z->spelling);
}
