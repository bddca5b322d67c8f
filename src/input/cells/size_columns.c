#include "input/cells/size_columns.h"

#include "input/cells/columns.h"

#include <limits.h>
#include <string.h>

const column *sizes_column(const header *h) {
    for (const column *c = h->columns; c < h->columns + h->width; c++)
        if (role_is_size(c->role)) return c;
    return NULL;
}

/* A name that is not listed whole yields to the key `radius`. If it is qualified, that
 * must be as x is, as radius_mm is beside x_mm; and then it is the best. */
int size_rank(const meaning *m, const meaning *x, bool radius_given) {
    enum { NO_SIZE = -1, SIZES = ROLE_VOLUME + 1 };
    if (m->role < ROLE_RADIUS || m->role > ROLE_VOLUME || (m->rank >= RANK_INFERRED && radius_given))
        return NO_SIZE;
    if (*m->family) return strcmp(m->family, x->family) != 0 ? NO_SIZE : (int)m->role;
    return SIZES + m->rank;
}

drift_code sizes_assign_by_name(header *h, bool radius_given, column_role passed_over, drift_error *error) {
    column *best = NULL, *rival = NULL;
    const meaning *x = &header_column(h, ROLE_X)->meaning;
    int best_rank = INT_MAX;
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        int rank = size_rank(&c->meaning, x, radius_given);
        if (c->meaning.role == passed_over) continue;
        if (!column_is_open(c) || rank < 0 || rank > best_rank) continue;
        rival = rank == best_rank ? c : NULL;
        if (!rival) best = c;
        best_rank = rank;
    }
    if (best && rival)
        return BAD_INPUT(error, "%s is given twice, as '%s' and '%s'; choose, as in %s",
                         role_name(best->meaning.role), best->spelling, rival->spelling,
                         columns_flag_for(h, best, best->meaning.role).text);
    if (best) header_assign(h, best, best->meaning.role);
    return DRIFT_OK;
}

column_role suggested_size(const header *h, const column *c) {
    const char *name = c->names[0];
    if (name_has_word(name, "radius|r") || (h->section.fixed_layout && !c->name_count)) return ROLE_RADIUS;
    if (name_has_word(name, h->in_space ? "volume|vol" : "area"))
        return h->in_space ? ROLE_VOLUME : ROLE_AREA;
    return strstr(name, "diam") || name_has_word(name, "size|d|width|feret") ? ROLE_DIAMETER : ROLE_UNKNOWN;
}

double radius_from(column_role role, double size) {
    if (role == ROLE_AREA) return sqrt(size / PI);
    if (role == ROLE_VOLUME) return cbrt(0.75 * size / PI);
    return role == ROLE_RADIUS ? size : size / 2;
}
