/* A kind of flow: how flows are made from settings. api/catalogue.c lists the kinds. */
#ifndef DRIFT_JOB_KIND_H
#define DRIFT_JOB_KIND_H

#include "input/settings.h"

typedef struct flow flow;

#define MAX_NAMED_ARRAYS 4

/* Rows of numbers from a user's file, which a sweep keeps so that it needs that file no more. */
typedef struct {
    char name[24];
    double *values;
    size_t count; /* of values */
    size_t width; /* of a row */
} named_array;

/* What all the flows of one command or sweep have in common. */
typedef struct {
    size_t bodies;
    const char *default_axes[2]; /* of a sweep that has lists for no other keys; the second may be NULL */
    drift_engine default_engine; /* what `auto` stands for; it starts as DRIFT_ENGINE_FAST */
    named_array arrays[MAX_NAMED_ARRAYS];
    size_t array_count;
    void *data; /* the kind's own, such as a table that it has read */
    void (*free_data)(void *data);
} flow_input;

typedef struct {
    const char *description; /* for messages, as in "a table, given with --cylinders" */
    const char *chosen_by;   /* keys between bars. The first kind of which one is given is taken. */
    const char *keys;        /* all the GEOMETRY keys that it understands */
    /* Called once: checks the settings, reads any files, and fills in the input. */
    drift_code (*read)(settings *s, flow_input *input, notes *remarks, drift_error *error);
    /* Called for each cell of a sweep. Bodies that overlap are DRIFT_ERROR_OVERLAP. */
    drift_code (*make)(const settings *s, const flow_input *input, flow **result, drift_error *error);
    /* May be NULL. Replaces the message of an overlap by one that gives a remedy. */
    void (*explain_overlap)(const settings *s, const flow_input *input, drift_error *error);
} flow_kind;

#endif
