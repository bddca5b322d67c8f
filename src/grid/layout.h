/* What a sweep is a map of. docs/sweeps.md describes how its file stores it. */
#ifndef DRIFT_GRID_LAYOUT_H
#define DRIFT_GRID_LAYOUT_H

#include "job/measurement.h"

#define LATEST_FORMAT 2
#define NODE_DIMENSION "node"
#define MAX_CELLS 100000000
#define HISTORY_SIZE 32768 /* bytes. Its size is fixed so that it can be rewritten in place. */

/* Format 1 has these settings, the area alone, and the axes dx and dy or separation and angle. A sweep that
 * fits it is still written in it. Format 2 names its own. */
#define FORMAT_1_SETTINGS "engine|model|digits|tolerance|rule|paper-eta|paper-reach|paper-step|profiles"
#define FORMAT_1_MEASUREMENTS "area"
#define FORMAT_1_ARRAY "cylinders"
#define FORMAT_1_FAMILY "streamline" /* also that of a file of format 2 that names none */
/* In doubles, since HDF5's oldest format holds 64 kB. A longer array is a dataset, and needs format 2. */
#define LONGEST_ATTRIBUTE 7500

typedef struct {
    char name[32]; /* empty if there is no such dimension */
    size_t size;   /* 1 if there is none */
    double *values;
    unit_text unit;
} dimension;

typedef struct {
    char key[32], value[128];
    bool is_whole; /* a number that is stored as an integer */
} recorded_setting;

/* Words between bars. */
typedef struct {
    char text[MAX_KEYS * 32];
} word_list;

/* Cell i is in column i % axes[0].size and row i / axes[0].size. */
typedef struct {
    dimension axes[2];
    dimension items; /* of the outputs that are PER_ITEM */
    size_t nodes;    /* 0 without profiles */
    size_t bodies;
    named_array arrays[MAX_NAMED_ARRAYS];
    size_t array_count;
    recorded_setting settings[MAX_KEYS];
    size_t setting_count;
    char family[32]; /* of solvers, whose measurements these are */
    unit_names units;
    word_list measurements;
    record_shape shape; /* of a cell's record: see layout_shape */
} layout;

static inline size_t layout_cells(const layout *l) {
    return l->axes[0].size * l->axes[1].size;
}

static inline int layout_rank(const layout *l) {
    return *l->axes[1].name ? 2 : 1;
}

void word_list_add(word_list *words, const char *word);
word_list layout_axis_names(const layout *l);
word_list layout_setting_names(const layout *l);
word_list layout_array_names(const layout *l);
/* The value of a setting, or NULL. */
const char *layout_setting(const layout *l, const char *key);
bool layout_in_space(const layout *l);

/* Measurement number `place`, or NULL if this program does not know it. False past the last. */
bool layout_measurement(const layout *l, int place, const measurement **found);
/* The stored outputs of those of its measurements that this program knows, with profiles of that many nodes.
 */
record_shape layout_shape(const layout *l, size_t nodes);
/* One of the things that describe a whole sweep: a text, one number, or an array. */
typedef struct {
    const char *name, *text;
    const double *values;
    size_t count;
    bool is_whole, is_array;
} layout_attribute;
typedef bool attribute_taker(void *data, const layout_attribute *a);
/* Gives it each of them but `build` and `history`. False as soon as it returns that. */
bool layout_attributes(const layout *l, attribute_taker *take, void *data);

/* The earliest format that can hold it. */
int layout_format(const layout *l);
double layout_file_bytes(const layout *l);
unit_text layout_unit(const layout *l, const output *o);
/* For one that was read from a file. */
void layout_clear(layout *l);

#endif
