/* What the lines above a table's first row say, and the names that columns go by. */
#ifndef DRIFT_INPUT_HEADER_H
#define DRIFT_INPUT_HEADER_H

#include "input/cells/row.h"

#define NAME_SIZE 64

typedef enum {
    ROLE_X,
    ROLE_Y,
    ROLE_RADIUS,
    ROLE_DIAMETER,
    ROLE_AREA,
    /* These would change the meaning of the table, so they are never passed over: */
    ROLE_Z,
    ROLE_FRAME,
    ROLE_ASPECT,
    ROLE_TILT,
    ROLE_OUTLINE,
    /* These are: */
    ROLE_LABEL,
    ROLE_UNKNOWN
} column_role;

/* LAMMPS's simulation box: a scaled point (a, b, c) is at origin + a edges[0] + b edges[1] + c edges[2]. */
typedef struct {
    bool given;
    double origin[2], edges[3][2];
} simulation_box;

/* Starts zeroed. */
typedef struct {
    char names[MOST_FIELDS][NAME_SIZE];
    int width;       /* 0 if there is no header */
    size_t line;     /* of the header */
    char separator;  /* of a header that is not a comment */
    bool row_names;  /* R's: the rows have a first column that the file's header leaves out */
    bool known_kind; /* a program's fixed layout, in which no unknown column is a size */

    bool counted; /* a line gives the number of rows: */
    size_t count, count_line;
    simulation_box box;
    size_t first_row;
} header;

/* A unit in brackets may follow the name. Of two columns with one role, the lower *rank is the better name.
 */
column_role role_of(const char *name, int *rank);
const char *role_name(column_role role);
/* Whether a name is that of a fraction of LAMMPS's box. */
bool name_is_scaled(const char *name);
/* Whether the fields name x and y. */
bool row_names_x_and_y(const row *r);
/* Makes the header of the fields from `first` on. */
void header_set(header *h, const row *r, int first, size_t line);

#endif
