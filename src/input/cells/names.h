/* The names that columns go by, and what each means. Names are in lower case. */
#ifndef DRIFT_INPUT_CELLS_NAMES_H
#define DRIFT_INPUT_CELLS_NAMES_H

#include "input/cells/row.h"

#define NAME_SIZE 64

typedef enum {
    /* Numbers that are read: */
    ROLE_X,
    ROLE_Y,
    ROLE_Z, /* only in space, as are the volume and the pitch */
    ROLE_RADIUS,
    ROLE_DIAMETER,
    ROLE_AREA,
    ROLE_VOLUME,
    ROLE_MAJOR, /* an ellipse's whole axes */
    ROLE_MINOR,
    ROLE_ASPECT,
    ROLE_TILT,
    ROLE_PITCH,
    ROLE_OUTLINE, /* a file's name */
    /* What shows whether the rows are one arrangement: */
    ROLE_DEPTH, /* a coordinate that the flow lacks, such as z in the plane, and that must not vary */
    ROLE_FRAME,
    ROLE_TIME,
    ROLE_ID, /* of a body, which has one row in each frame */
    /* The key `columns` can give no later role. */
    ROLE_LABEL, /* a row's name or number */
    ROLE_OTHER, /* known to be neither a size nor a frame: a score, a species, a remark */
    ROLE_UNKNOWN
} column_role;

/* Of two columns with one role, the lower rank has the better name. Ranks below RANK_INFERRED are those of
 * names that are listed whole. */
enum { RANK_INFERRED = 3 };
enum { UPPER_SURFACE = 1, LOWER_SURFACE };

typedef struct {
    column_role role;
    int rank;
    /* A name such as body.x or x_mm gives a place only beside its like. Its family is the name with * for the
     * word that tells the role. It is empty for a name that needs no other. */
    char family[NAME_SIZE];
    /* 1 + the number in NumPy's centroid-0, centroid-1, ... and in MATLAB's Centroid_1, Centroid_2, ...; else
     * 0. ParaView's Points:0, Points:1, ... count as MATLAB's do, since both start with x. */
    int array_axis;
    int surface; /* of an airfoil, or 0 */
} meaning;

/* A unit in brackets may follow the name. */
meaning name_meaning(const char *name, bool in_space);
/* The role of a name that is listed whole, and else ROLE_UNKNOWN. */
column_role listed_role(const char *name, bool in_space);
/* As the key `columns` spells it. */
const char *role_name(column_role role);
static inline bool role_is_frame_or_time(column_role role) {
    return role == ROLE_FRAME || role == ROLE_TIME;
}
static inline bool role_is_place(column_role role) {
    return role <= ROLE_Z;
}
static inline bool role_is_angle(column_role role) {
    return role == ROLE_TILT || role == ROLE_PITCH;
}
/* A place, a size or a minor axis: what a row cannot do without, and what has the table's one unit. */
static inline bool role_is_length(column_role role) {
    return role <= ROLE_MINOR;
}
/* Whether its cells go into a body, and are not only used to check the rows. */
static inline bool role_gives_value(column_role role) {
    return role <= ROLE_OUTLINE;
}
static inline bool role_is_size(column_role role) {
    return role >= ROLE_RADIUS && role <= ROLE_MAJOR;
}

/* Whether one of the name's words, which anything but a letter or a digit parts, is among `words`. */
bool name_has_word(const char *name, const char *words);
/* The axis, from 0, along which a column of this name is a fraction of LAMMPS's box; or -1. */
int name_scaled_axis(const char *name);
/* Whether the cells name an x and a y that belong together. */
bool row_names_x_and_y(const row *r, bool in_space);

#endif
