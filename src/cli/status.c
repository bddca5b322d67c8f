/* The commands status and export. They take all names from the file. */
#include "cli/print.h"
#include "cli/progress.h"
#include "cli/run.h"
#include "store/store.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHUNK_VALUES 32768 /* read at a time */

/* Gets each cell's record, without its profiles. */
typedef void visitor(void *data, const layout *map, size_t cell, const record *values);

/* Reads `count` cells into `chunk`, one output after another. The status is read first, the reverse of the
 * order in which a running job writes. */
static drift_code read_chunk(store *file, const record_shape *shape, size_t first, size_t count,
                             double *chunk, drift_error *error) {
    for (int pass = 0; pass < 2; pass++)
        for (const record_part *part = shape->parts; part < shape->parts + shape->count; part++)
            if ((part->offset == shape->status) == (pass == 0))
                TRY(store_read(file, part->output, first, count, chunk + part->offset * count, error));
    return DRIFT_OK;
}

static drift_code visit_cells(store *file, visitor *visit, void *data, drift_error *error) {
    const layout *map = store_layout(file);
    record_shape shape = layout_shape(map, 0);
    size_t cells = layout_cells(map), step = 1 + CHUNK_VALUES / shape.size;
    double *chunk = calloc((step + 1) * shape.size, sizeof *chunk);
    if (!chunk) return NO_MEMORY(error);
    record one = {&shape, .values = chunk + step * shape.size};
    drift_code code = DRIFT_OK;
    for (size_t first = 0; first < cells && !code; first += step) {
        size_t count = cells - first < step ? cells - first : step;
        progress_count("cells", first, cells);
        code = read_chunk(file, &shape, first, count, chunk, error);
        for (size_t i = 0; i < count && !code; i++) {
            for (const record_part *part = shape.parts; part < shape.parts + shape.count; part++)
                memcpy(one.values + part->offset, chunk + part->offset * count + i * part->length,
                       part->length * sizeof *chunk);
            if (record_status(&one) == DRIFT_PENDING) record_blank(&one);
            visit(data, map, first + i, &one);
        }
    }
    free(chunk);
    return code;
}

/* ---- Why a cell is inexact */

/* The relative errors of one value. Each is NaN if the output has no such error, or the cell no result. */
typedef struct {
    double checked;   /* from the independent value */
    double estimated; /* by the measurement itself; infinite if the value has overflowed */
} relative_errors;

static relative_errors errors_of(const record *r, const record_part *part, size_t i) {
    const record_part *check = record_shape_find(r->shape, part->output->check);
    const record_part *estimate = record_shape_find(r->shape, part->output->error);
    double value = r->values[part->offset + i], error = estimate ? r->values[estimate->offset + i] : NAN;
    return (relative_errors){check ? fabs(value / r->values[check->offset + i] - 1) : NAN,
                             isinf(error) ? INFINITY : fabs(error / value)};
}

static bool misses_tolerance(const layout *map, const record *r, const record_part *part, size_t i) {
    double slack = part->output->slack;
    if (record_status(r) != DRIFT_INEXACT && slack == 0) return false;
    const char *name = part->output->tolerance, *tolerance = layout_setting(map, name ? name : "tolerance");
    relative_errors errors = errors_of(r, part, i);
    return tolerance && fmax(errors.checked, errors.estimated) > fmax(slack, 1) * strtod(tolerance, NULL);
}

/* Whether a cell is inexact though nothing that the file holds has missed its tolerance. */
static bool has_unstored_cause(const layout *map, const record *r) {
    if (record_status(r) != DRIFT_INEXACT) return false;
    for (const record_part *part = r->shape->parts; part < r->shape->parts + r->shape->count; part++)
        for (size_t i = 0; i < part->length && part->output->slack == 0; i++)
            if (misses_tolerance(map, r, part, i)) return false;
    return true;
}

/* The column inexact_outputs. `missed` has a flag for each part of the shape. */
static void print_missed(printer *p, const layout *map, const record_shape *shape, const bool *missed,
                         bool unstored) {
    word_list names;
    *names.text = 0;
    for (size_t k = 0; k < shape->count; k++)
        if (missed[k]) word_list_add(&names, output_stored_name(shape->parts[k].output));
    const measurement *m;
    for (int place = 0; unstored && layout_measurement(map, place, &m); place++)
        for (const output *o = m ? m->outputs : NULL; o && o->name; o++)
            if (o->appears & UNSTORED_CAUSE) word_list_add(&names, o->name);
    print_word(p, *names.text ? names.text : unstored ? "unknown" : "none");
}

/* ---- status */

typedef struct {
    double counts[DRIFT_FAILED + 1];
    relative_errors worst;
    bool missed[MAX_OUTPUTS], any_unstored_cause;
} tally;

static void count_cell(void *data, const layout *map, size_t cell, const record *r) {
    (void)cell;
    tally *c = data;
    c->counts[record_status(r)]++;
    c->any_unstored_cause |= has_unstored_cause(map, r);
    for (size_t k = 0; k < r->shape->count; k++) {
        const record_part *part = &r->shape->parts[k];
        for (size_t i = 0; i < part->length; i++) {
            c->missed[k] |= misses_tolerance(map, r, part, i);
            if (part->output->slack > 0) continue;
            relative_errors errors = errors_of(r, part, i);
            c->worst.checked = fmax(c->worst.checked, errors.checked);
            c->worst.estimated = fmax(c->worst.estimated, errors.estimated);
        }
    }
}

static void print_setting(printer *p, const char *value) {
    char *end;
    double number = strtod(value, &end);
    if (*end)
        print_word(p, value);
    else
        print_number(p, number);
}

static void print_status(const settings *s, const layout *map, const tally *c, const char *history) {
    enum { FIXED = 10 };
    const char *names[FIXED + 3 + MAX_KEYS + 3] = {
        "cells",          "pending",
        "done",           "overlap",
        "inexact",        "failed",
        "worst_error",    "worst_estimate",
        "format_version", layout_in_space(map) ? "bodies" : "cylinders"};
    const dimension *dimensions[] = {&map->axes[0], &map->axes[1], &map->items};
    char ranges[COUNT(dimensions)][sizeof map->items.name + 8];
    size_t count = FIXED;
    for (size_t k = 0; k < COUNT(dimensions); k++) {
        snprintf(ranges[k], sizeof ranges[k], "%s_range", dimensions[k]->name);
        if (*dimensions[k]->name) names[count++] = ranges[k];
    }
    for (size_t k = 0; k < map->setting_count; k++) names[count++] = map->settings[k].key;
    names[count++] = "history";
    names[count] = "inexact_outputs";

    printer p = print_record(s, names);
    print_number(&p, (double)layout_cells(map));
    for (int status = 0; status <= DRIFT_FAILED; status++) print_number(&p, c->counts[status]);
    print_number(&p, c->worst.checked);
    print_number(&p, c->worst.estimated);
    print_number(&p, layout_format(map));
    print_number(&p, (double)map->bodies);
    for (size_t k = 0; k < COUNT(dimensions); k++) {
        const dimension *d = dimensions[k];
        if (*d->name) print_numbers(&p, (double[]){d->values[0], d->values[d->size - 1], (double)d->size}, 3);
    }
    for (size_t k = 0; k < map->setting_count; k++) print_setting(&p, map->settings[k].value);
    print_word(&p, history);
    record_shape shape = layout_shape(map, 0);
    print_missed(&p, map, &shape, c->missed, c->any_unstored_cause);
    print_end(&p);
}

drift_code command_status(invocation *call, drift_error *error) {
    store *file;
    char *history = NULL;
    tally c = {.worst = {NAN, NAN}};
    TRY(store_open(call->file, STORE_READ, NULL, &file, error));
    drift_code code = visit_cells(file, count_cell, &c, error);
    if (!code) code = store_read_history(file, &history, error);
    if (!code) print_status(&call->settings, store_layout(file), &c, history);
    free(history);
    store_close(file, NULL);
    return code;
}

/* ---- export: a row for each cell, or for each cell and item. The item's column comes before the first
 * output that runs over the items. */

static const record_part *first_over_items(const record_shape *shape) {
    for (const record_part *part = shape->parts; part < shape->parts + shape->count; part++)
        if (part->output->extent == PER_ITEM) return part;
    return NULL;
}

static void print_cell(void *data, const layout *map, size_t cell, const record *r) {
    printer *p = data;
    const record_part *listed = first_over_items(r->shape);
    size_t index[2] = {cell % map->axes[0].size, cell / map->axes[0].size};
    for (size_t item = 0; item < (listed ? listed->length : 1); item++) {
        for (int k = 0; k < layout_rank(map); k++) print_number(p, map->axes[k].values[index[k]]);
        bool missed[MAX_OUTPUTS] = {0};
        for (const record_part *part = r->shape->parts; part < r->shape->parts + r->shape->count; part++) {
            if (part == listed) print_number(p, map->items.values[item]);
            if (part->output->appears & EXPORTED) print_output(p, r, part, item);
            missed[part - r->shape->parts] =
                misses_tolerance(map, r, part, part->output->extent == PER_ITEM ? item : 0);
        }
        print_missed(p, map, r->shape, missed, has_unstored_cause(map, r));
    }
}

drift_code command_export(invocation *call, drift_error *error) {
    store *file;
    TRY(store_open(call->file, STORE_READ, NULL, &file, error));
    const layout *map = store_layout(file);
    record_shape shape = layout_shape(map, 0);
    const char *names[MAX_OUTPUTS + 5] = {0};
    size_t count = 0;
    for (int k = 0; k < layout_rank(map); k++) names[count++] = map->axes[k].name;
    for (const record_part *part = shape.parts; part < shape.parts + shape.count; part++) {
        if (part == first_over_items(&shape)) names[count++] = map->items.name;
        if (part->output->appears & EXPORTED) names[count++] = output_stored_name(part->output);
    }
    names[count] = "inexact_outputs";
    printer p = print_rows(&call->settings, names);
    drift_code code = visit_cells(file, print_cell, &p, error);
    print_end(&p);
    store_close(file, NULL);
    return code;
}
