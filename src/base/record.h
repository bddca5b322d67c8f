/* A measurement's results, as named numbers. One list of outputs serves printing, export, the sweep file and
 * the messages between ranks, so that none of them needs to know what the numbers mean. */
#ifndef DRIFT_BASE_RECORD_H
#define DRIFT_BASE_RECORD_H

#include "base/units.h"

/* Where an output appears. */
enum {
    PRINTED = 1,            /* by the measurement's own command, and in the record of drift_measure */
    STORED = 2,             /* in a sweep's file */
    EXPORTED = 4,           /* from that file, by the command export */
    STORED_IN_FORMAT_2 = 8, /* but not in format 1, whose layout is fixed */
    /* It is not stored, but can make a cell inexact. So it is named as the cause where nothing stored is. */
    UNSTORED_CAUSE = 16,
    EVERYWHERE = PRINTED | STORED | EXPORTED
};

/* Every value is held as a double. The type says how it is stored and spelt. */
typedef enum {
    OUTPUT_REAL,
    OUTPUT_COUNT,      /* of 32 bits */
    OUTPUT_LONG_COUNT, /* of 64 bits */
    OUTPUT_ENGINE,     /* a drift_engine, or -1 for none */
    OUTPUT_STATUS,     /* a drift_status */
    OUTPUT_OWN_STATUS  /* the same of one result, which does not speak for the record. It is only printed. */
} output_type;

/* How many values an output has. */
typedef enum {
    ONE_VALUE,
    PER_BODY, /* cannot be stored */
    PER_NODE, /* of the quadrature, padded with NaN */
    PER_ITEM, /* of the measurement's list, such as its distances; each item is printed as a row */
    PER_ROW   /* of record_add_row, which may be called any number of times; cannot be stored */
} output_extent;

typedef struct {
    const char *name; /* NULL ends a list of outputs */
    unsigned appears;
    const char *meaning; /* it stands alone, as a label; if it starts with "of", the name goes before it */
    output_type type;
    output_extent extent;
    const char *stored_as;      /* its name in a file, if that differs */
    const char *needs, *unless; /* keys without which, and with which, it is not printed; or NULL */
    /* For `drift status` and `drift export`: the stored names of its estimated error and of an independent
     * value of it, and the key of the relative tolerance that both must meet, if that is not `tolerance`. */
    const char *error, *check, *tolerance;
    /* If above 0, its tolerance is this many times the key's, and the record's status does not speak for it.
     */
    double slack;
    quantity quantity;
} output;

/* Outputs that the sweeps of every family have. */
#define EVALUATIONS_OUTPUT \
    { "evaluations", PRINTED | STORED, "evaluations of the velocity field", .type = OUTPUT_LONG_COUNT }
#define ENGINE_OUTPUT \
    { "engine", EVERYWHERE, "engine that made the cell: -1 none, 0 cvode, 1 fast", .type = OUTPUT_ENGINE }
#define CELL_STATUS_OUTPUT \
    { "status", EVERYWHERE, "0 pending, 1 done, 2 overlap, 3 inexact, 4 failed", .type = OUTPUT_STATUS }

#define MAX_OUTPUTS 64 /* of all the measurements in one record */

typedef struct {
    const output *output;
    size_t offset, length; /* in the record's values */
} record_part;

/* Which outputs a record holds, and where. */
typedef struct {
    record_part parts[MAX_OUTPUTS];
    size_t count;
    size_t size;   /* the number of values in all */
    size_t status; /* the offset of the status that speaks for the whole record */
} record_shape;

typedef struct record record;

/* Takes each row of a record as soon as it is complete, so that a long table need not be held. `item` is the
 * row's place among any values that are PER_ITEM. */
typedef struct {
    drift_code (*take)(void *data, const record *r, size_t item, drift_error *error);
    void *data;
} row_sink;

struct record {
    const record_shape *shape;
    double *values;
    const row_sink *sink; /* needed if any output is PER_ROW */
    const char *const
        *digits; /* NULL, or for each part of the row in hand: NULL, or its value as a longer text */
};

/* How many values each output_extent stands for. An output of no values is left out. */
typedef struct {
    size_t bodies, nodes, items;
} record_lengths;

/* Adds the output if it appears `where`. The shape starts zeroed, and keeps only the first status that is one
 * value. */
void record_shape_add(record_shape *shape, const output *o, unsigned where, record_lengths lengths);
/* To be called last: adds a status if there is none. */
void record_shape_finish(record_shape *shape);
/* The part with that name in a file, or NULL. */
const record_part *record_shape_find(const record_shape *shape, const char *stored_name);

const char *output_stored_name(const output *o);
/* The bytes that one of its values takes in a file. */
int output_stored_bytes(const output *o);
/* The value where there is no result: NaN, a count of 0, no engine, or pending. */
double output_blank(const output *o);
/* The word for an engine or a status; NULL for an output that is a number. */
const char *output_word(const output *o, double value);

void record_blank(record *r);
/* Does nothing if the record does not hold the output. */
void record_set(record *r, const output *o, double value);
/* Where the output's values go. NULL, and a length of 0, if the record does not hold it. */
double *record_array(record *r, const output *o, size_t *length);
/* Sets number `index` of each output from `outputs` to the end of their list, as far as the record holds
 * them. */
void record_set_all(record *r, const output *outputs, size_t index, const double *values);
/* Gives the sink a row, with a value for each of a list of outputs. `digits` may be NULL, or have a text for
 * those values that have more digits than a double. */
drift_code record_add_row(record *r, const output *outputs, const double *values, const char *const *digits,
                          drift_error *error);
/* The values that a part has in one row, and how many they are. */
const double *record_row_values(const record *r, const record_part *part, size_t item, size_t *count);
/* Makes the record's status the worst that has been reported. */
void record_report(record *r, drift_status status);

static inline drift_status record_status(const record *r) {
    return (drift_status)r->values[r->shape->status];
}

#endif
