/* The command walls. */
#include "cli/print.h"
#include "cli/run.h"

#include <stdlib.h>

/* The bodies are numbered from 1, and the edge of any trapped fluid is 0. */
drift_code command_walls(invocation *call, drift_error *error) {
    static const char *const names[] = {"body", "x", "y", NULL};
    size_t bodies;
    drift_cylinders(call->solver, &bodies);
    printer p = print_rows(&call->settings, names);
    for (size_t k = 0; k <= bodies; k++) {
        size_t count = drift_wall(call->solver, k, NULL, NULL, 0);
        double *x = calloc(2 * count + 1, sizeof *x);
        if (!x) return NO_MEMORY(error);
        count = drift_wall(call->solver, k, x, x + count, count);
        for (size_t i = 0; i < count; i++) {
            print_number(&p, k < bodies ? (double)k + 1 : 0);
            print_number(&p, x[i]);
            print_number(&p, x[count + i]);
        }
        free(x);
    }
    print_end(&p);
    return DRIFT_OK;
}
