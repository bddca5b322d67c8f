/* The command displacement. */
#include "base/limits.h"
#include "cli/points.h"
#include "cli/print.h"
#include "cli/progress.h"
#include "cli/run.h"

#define CHUNK 2048 /* points that are computed, and then printed */

typedef struct {
    printer printer;
    size_t done, total, bad;
} listing;

static int count_points(void *data, const drift_progress *progress) {
    const listing *rows = data;
    (void)progress;
    progress_count("points", rows->done, rows->total);
    return 0;
}

static drift_code print_chunk(invocation *call, const point_grid *grid, size_t first, double distance,
                              listing *rows, drift_error *error) {
    static double x[CHUNK], y[CHUNK];
    static drift_shift shifts[CHUNK];
    size_t count = grid->count - first < CHUNK ? grid->count - first : CHUNK;
    for (size_t i = 0; i < count; i++) {
        x[i] = creal(points_at(grid, first + i));
        y[i] = cimag(points_at(grid, first + i));
    }
    TRY(drift_displacement(call->solver, x, y, count, distance, shifts, error));
    for (size_t i = 0; i < count; i++) {
        double row[] = {x[i], y[i], distance, shifts[i].x, shifts[i].y};
        for (size_t k = 0; k < COUNT(row); k++) print_number(&rows->printer, row[k]);
        print_word(&rows->printer, drift_status_name(shifts[i].status));
        rows->bad += shifts[i].status == DRIFT_INEXACT || shifts[i].status == DRIFT_FAILED;
    }
    progress_count("points", rows->done += count, rows->total);
    return DRIFT_OK;
}

drift_code command_displacement(invocation *call, drift_error *error) {
    static const char *const names[] = {"x", "y", "distance", "shift_x", "shift_y", "status", NULL};
    number_list distances = settings_list(&call->settings, "distance");
    point_grid grid;
    if (!distances.count) return BAD_INPUT(error, "displacement needs --distance, as in --distance 10");
    for (size_t k = 0; k < distances.count; k++)
        if (!isinf(distances.values[k])) TRY(check_coordinate("distance", distances.values[k], error));
    TRY(points_read(call, "displacement", &grid, error));
    listing rows = {print_rows(&call->settings, names), .total = grid.count * distances.count};
    drift_solver_watch(call->solver, count_points, &rows);
    for (size_t k = 0; k < distances.count; k++)
        for (size_t first = 0; first < grid.count; first += CHUNK)
            TRY(print_chunk(call, &grid, first, distances.values[k], &rows, error));
    print_end(&rows.printer);
    if ((call->inexact = rows.bad > 0))
        say(call, "%zu of %zu displacements are inexact or failed: see status", rows.bad, rows.total);
    return DRIFT_OK;
}
