/* What the lines above the first row say, and what is known of each column. */
#ifndef DRIFT_INPUT_CELLS_HEADER_H
#define DRIFT_INPUT_CELLS_HEADER_H

#include "input/cells/names.h"
#include "input/cells/sheet.h"

#define MAX_NAMES 3 /* of one column: TrackMate writes three rows of them */

/* How a column's numbers give a tilt or a pitch: zero + sign * number, with the number in the unit. */
typedef struct {
    const char *unit; /* "deg", "rad", or NULL if the column states none */
    bool reversed;
    bool stated; /* the key `columns` gives the unit or the sign */
    double zero; /* in radians */
} angle_rule;

typedef struct {
    /* From the header: */
    char names[MAX_NAMES][NAME_SIZE]; /* the first is the one that messages use */
    int name_count;
    char spelling[NAME_SIZE]; /* of the first name, as it was written */
    char unit[NAME_SIZE];     /* in brackets after a name, or from a row of units */
    char animal[NAME_SIZE];   /* DeepLabCut's individual */
    meaning meaning;          /* of its names alone */

    /* How it is read: */
    column_role role;
    int body;       /* how many columns had that role before it: a row may hold several bodies */
    bool chosen;    /* the key `columns` gives it its role */
    bool skipped;   /* that key has a - for it */
    bool accounted; /* it gives no value, but has another use, or a note of its own */
    angle_rule angle;

    /* From the rows: */
    bool has_cells, has_numbers;
} column;

/* A simulation's box: a scaled point (a, b, c) is at origin + a edges[0] + b edges[1] + c edges[2]. */
typedef struct {
    bool given; /* in full, as LAMMPS does. Extended XYZ gives no origin. */
    double origin[3], edges[3][3];
    bool periodic[3]; /* along each edge */
} simulation_box;

/* What holds for one frame, in a file whose frames follow each other with lines of their own between them. */
typedef struct {
    size_t start, first_row, end; /* lines */
    bool counted;                 /* a line gives the number of rows: */
    size_t count, count_line;
    bool has_number; /* a line gives its time, or its number: */
    double number;
    bool has_time, number_is_time; /* a line gives its time, which may be that same line: */
    double time;
    simulation_box box;
    bool fixed_layout;          /* a program's own, in which no column of an unknown name is a size */
    bool starts_with_reference; /* AeroDyn's: the first row is a point of reference */
} section;

static inline bool section_is_empty(const section *part) {
    return part->fixed_layout && part->counted && !part->count;
}

static inline void section_set_number(section *part, double number, bool is_time) {
    part->has_number = true;
    part->number = part->time = number;
    part->has_time = part->number_is_time = is_time;
}

/* Starts zeroed, but for in_space. */
typedef struct {
    bool in_space; /* as the subject is */
    column *columns;
    size_t capacity;
    int width;
    bool named; /* a line heads the columns, if only with their numbers: */
    size_t line;
    bool row_names; /* R's: the rows have a first column that the file's header leaves out */
    section section;
    int role_counts[ROLE_UNKNOWN + 1]; /* of the columns that are read */
} header;

/* Makes that many columns, with no names. */
drift_code header_reset(header *h, int width, drift_error *error);
/* Has the column read in that role. */
void header_assign(header *h, column *c, column_role role);
/* The first column that has that role, or NULL. */
column *header_column(const header *h, column_role role);
/* That of one of a row's bodies, or else the first, which then serves them all. */
column *header_body_column(const header *h, column_role role, int body);
/* Sets has_cells and has_numbers of the columns that this row fills. It is no wider than the header. */
void header_survey(header *h, const row *r);
/* Gives a column another name. `spelling` may be NULL. */
void column_add_name(const header *h, column *c, const char *name, const char *spelling);
/* Makes the header of `width` cells of the sheet's line in hand, from `first` on. */
drift_code header_set(header *h, const sheet *s, int first, int width, drift_error *error);
/* Puts a new column at that place. `name` may be NULL. */
drift_code header_add_column(header *h, int place, const char *name, drift_error *error);
/* Whether it has no role yet, and the user has not skipped it. */
static inline bool column_is_open(const column *c) {
    return c->role == ROLE_UNKNOWN && !c->skipped;
}
/* The first such column whose name has that meaning, or NULL. */
column *header_open_column(const header *h, column_role meant);
/* Whether one of its names is this one, with or without its unit. A * stands for any text. */
bool column_goes_by(const column *c, const char *pattern);
bool name_matches(const char *name, const char *pattern);
/* The first column that goes by one of the names between the bars, or NULL. */
column *header_find(const header *h, const char *names);

/* Refuses a later line that names the columns again, but otherwise. */
drift_code header_check_repeat(const header *h, const row *r, drift_error *error);

/* The places, as a message lists them in prose and in the key `columns`. */
static inline const char *header_places(const header *h) {
    return h->in_space ? "x, y and z" : "x and y";
}
static inline const char *header_place_roles(const header *h) {
    return h->in_space ? "x,y,z" : "x,y";
}

/* What a message calls a column: its name as it was written, or else "column 3". */
typedef struct {
    char text[NAME_SIZE];
} column_label;
column_label header_label(const header *h, const column *c);

#endif
