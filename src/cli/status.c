/* The commands status and export. They read a cell's status before its numbers, the reverse of the order in
 * which a running job writes them. */
#include "cli/cli.h"
#include "cli/print.h"
#include "cli/progress.h"
#include "store/store.h"

#include <stdlib.h>

#define CHUNK 2048

typedef void visitor(void *data, const layout *map, size_t cell, const double *record);

static drift_code visit_cells(store *file, visitor *visit, void *data, drift_error *error) {
    static double columns[RECORD_SCALARS][CHUNK];
    layout scalars = *store_layout(file);
    scalars.nodes = 0;
    for (size_t first = 0, cells = layout_cells(&scalars); first < cells; first += CHUNK) {
        size_t count = cells - first < CHUNK ? cells - first : CHUNK;
        progress_count("cells", first, cells);
        for (int k = RECORD_STATUS; k >= 0; k--) TRY(store_read(file, k, first, count, columns[k], error));
        for (size_t i = 0; i < count; i++) {
            double record[RECORD_SCALARS];
            for (int k = 0; k < RECORD_SCALARS; k++) record[k] = columns[k][i];
            if (record[RECORD_STATUS] == DRIFT_PENDING) layout_blank_record(&scalars, record);
            visit(data, &scalars, first + i, record);
        }
    }
    return DRIFT_OK;
}

typedef struct {
    double counts[DRIFT_FAILED + 1], worst_error, worst_estimate;
} census;

static void count_cell(void *data, const layout *map, size_t cell, const double *record) {
    (void)map;
    (void)cell;
    census *c = data;
    c->counts[(int)record[RECORD_STATUS]]++;
    c->worst_error = fmax(c->worst_error, fabs(record[RECORD_AREA] / record[RECORD_ADDED_MASS] - 1));
    c->worst_estimate = fmax(c->worst_estimate, fabs(record[RECORD_AREA_ERROR] / record[RECORD_AREA]));
}

static void print_status(int format, const layout *map, const census *c, const char *history) {
    const char *names[24 + STORE_MOST_SETTINGS] = {"cells",
                                                   "pending",
                                                   "done",
                                                   "overlap",
                                                   "inexact",
                                                   "failed",
                                                   "worst_error",
                                                   "worst_estimate",
                                                   "format_version",
                                                   "cylinders",
                                                   map->polar ? "separation_range" : "dx_range",
                                                   map->polar ? "angle_range" : "dy_range"};
    size_t count = 12;
    for (size_t k = 0; k < map->setting_count; k++) names[count++] = map->settings[k].key;
    names[count] = "history";
    printer p = print_record(format, names);
    print_number(&p, (double)layout_cells(map));
    for (int status = 0; status <= DRIFT_FAILED; status++) print_number(&p, c->counts[status]);
    print_number(&p, c->worst_error);
    print_number(&p, c->worst_estimate);
    print_number(&p, STORE_FORMAT_VERSION);
    print_number(&p, map->cylinder_count ? (double)map->cylinder_count : 2);
    for (int axis = 0; axis < 2; axis++)
        print_numbers(
            &p, (double[]){map->axes[axis][0], map->axes[axis][map->size[axis] - 1], (double)map->size[axis]},
            3);
    for (const store_setting *s = map->settings; s < map->settings + map->setting_count; s++) {
        char *end;
        double number = strtod(s->value, &end);
        if (*end)
            print_word(&p, s->value);
        else
            print_number(&p, number);
    }
    print_word(&p, history);
    print_end(&p);
}

drift_code command_status(invocation *call, drift_error *error) {
    store *file;
    char *history = NULL;
    census c = {.worst_error = NAN, .worst_estimate = NAN};
    TRY(store_open(call->file, STORE_READ, NULL, &file, error));
    drift_code code = visit_cells(file, count_cell, &c, error);
    if (!code) code = store_read_history(file, &history, error);
    if (!code) print_status(call->settings.format, store_layout(file), &c, history);
    free(history);
    store_close(file, NULL);
    return code;
}

static void print_cell(void *data, const layout *map, size_t cell, const double *record) {
    printer *p = data;
    print_number(p, map->axes[0][cell % map->size[0]]);
    print_number(p, map->axes[1][cell / map->size[0]]);
    for (int k = RECORD_AREA; k <= RECORD_NODES; k++) print_number(p, record[k]);
    print_word(p, record[RECORD_ENGINE] < 0                    ? "none"
                  : record[RECORD_ENGINE] == DRIFT_ENGINE_FAST ? "fast"
                                                               : "cvode");
    print_word(p, drift_status_name((drift_status)record[RECORD_STATUS]));
}

drift_code command_export(invocation *call, drift_error *error) {
    store *file;
    TRY(store_open(call->file, STORE_READ, NULL, &file, error));
    const char *names[] = {layout_axis_name(store_layout(file), 0),
                           layout_axis_name(store_layout(file), 1),
                           "area",
                           "area_error",
                           "added_mass",
                           "mixing",
                           "mixing_error",
                           "nodes",
                           "engine",
                           "status",
                           NULL};
    printer p = print_rows(call->settings.format, names);
    drift_code code = visit_cells(file, print_cell, &p, error);
    print_end(&p);
    store_close(file, NULL);
    return code;
}
