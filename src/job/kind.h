/* A kind of flow: how flows are made from settings. Each kind belongs to a family of solvers, and only that
 * family knows what its flows are. To the frame they are opaque pointers. */
#ifndef DRIFT_JOB_KIND_H
#define DRIFT_JOB_KIND_H

#include "input/settings.h"

/* Flows that share their engines and their measurements. */
typedef struct {
    const char *name; /* as a sweep file records it */
    const char *keys; /* of the method, between bars, that apply to all its flows: "engine|tolerance" */
    void (*free_flow)(void *flow);

    /* The rest may be NULL. */

    /* Gives a flow the watch that its long computations must ask, in the place of any earlier one. A flow
     * that is `in_sweep` need not compute what no sweep stores. */
    void (*attach)(void *flow, const watch *w, bool in_sweep);
    /* Solves for the field on a rank that is about to help with this flow. Any failure is left for the work
     * that needs the field to report. */
    void (*prepare)(void *flow, const settings *s);
    /* Adds the notes that hold for whatever has just been measured with these settings. */
    void (*add_notes)(void *flow, const settings *s, notes *remarks);
    const char *description; /* of all its kinds, for a message that sets them against another family's */
    /* A view of the flow, on which thread number `thread` may run tasks while others run them on theirs. It
     * is given its own watch by `attach`, and shares the flow's solved fields: the first view that needs one
     * solves for it under a lock. The flow owns its views, and is not used itself while they are. This is
     * called on the thread that owns the flow. NULL if there is no memory. Without it, tasks are called in
     * turn, and may use parallel_for.
     */
    void *(*view)(void *flow, int thread);
} solver_family;

#define MAX_NAMED_ARRAYS 4

/* Rows of numbers from a user's file, which a sweep keeps so that it needs that file no more. */
typedef struct {
    char name[24];
    double *values;
    size_t count; /* of values */
    size_t width; /* of a row */
} named_array;

/* What a kind has read, and all the flows of one command or sweep share. It outlives those flows. */
typedef struct {
    size_t bodies;
    const char *default_axes[2]; /* of a sweep that has lists for no other keys; the second may be NULL */
    bool is_stretched;           /* dx and dy are factors on a table's places, and not lengths */
    drift_engine default_engine; /* what `auto` stands for; it starts as DRIFT_ENGINE_FAST */
    named_array arrays[MAX_NAMED_ARRAYS];
    size_t array_count;
    const char *lacks,
        *why_lacking; /* measurements of its family, between bars, that it cannot have; or NULL */
    void *data;       /* the kind's own, such as a table that it has read */
    void (*free_data)(void *data);
} flow_input;

static inline bool input_lacks(const flow_input *input, const char *measurement) {
    return input->lacks && word_place(measurement, input->lacks) >= 0;
}

typedef struct {
    const solver_family *family;
    const char *description; /* for messages, as in "a table, given with --cylinders" */
    const char *chosen_by;   /* keys between bars. The first kind of which one is given is taken. */
    const char *keys;        /* all the GEOMETRY keys that it understands */
    /* Called once: checks the settings, reads any files, and fills in the input, with at least its `bodies`
     * and its first default axis. */
    drift_code (*read)(settings *s, flow_input *input, notes *remarks, drift_error *error);
    /* Called for each cell of a sweep. Bodies that overlap are DRIFT_ERROR_OVERLAP. The caller frees any flow
     * that is left in *result, also after a failure. */
    drift_code (*make)(const settings *s, const flow_input *input, void **result, drift_error *error);
    /* May be NULL. Replaces the message of an overlap by one that gives a remedy. */
    void (*explain_overlap)(const settings *s, const flow_input *input, drift_error *error);
} flow_kind;

#endif
