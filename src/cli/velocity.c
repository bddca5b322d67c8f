/* The command velocity. */
#include "cli/points.h"
#include "cli/print.h"
#include "cli/progress.h"
#include "cli/run.h"

drift_code command_velocity(invocation *call, drift_error *error) {
    static const char *const names[] = {"x", "y", "u", "v", "psi", NULL};
    const settings *s = &call->settings;
    int digits, asked = (int)settings_number(s, "digits");
    point_grid grid;
    TRY(points_read(call, "velocity", &grid, error));
    TRY(drift_velocity_digits(call->one.solver, &digits, error));

    printer p = print_rows(s, names);
    for (size_t i = 0; i < grid.count; i++) {
        progress_count("points", i, grid.count);
        cplx z = points_at(&grid, i);
        char text[3][DRIFT_TEXT_SIZE];
        drift_code code = drift_velocity_text(call->one.solver, creal(z), cimag(z), text, error);
        if (code && code != DRIFT_ERROR_INPUT && digits > 0) return code;
        print_number(&p, creal(z));
        print_number(&p, cimag(z));
        for (int k = 0; k < 3; k++) {
            if (code)
                print_number(&p, NAN); /* inside a cylinder, or not known at all */
            else
                print_digits(&p, text[k]);
        }
    }
    print_end(&p);
    if (digits == asked) return DRIFT_OK;
    bool in_doubles = settings_number(s, "model") == DRIFT_MODEL_PRIME && digits >= 10;
    call->inexact = !in_doubles || settings_given(s, "digits");
    say(call, "these velocities are right to %d digits, not %d: %s", digits, asked,
        in_doubles ? "model = prime works in double precision"
                   : "a gap is too narrow for the longest series");
    return DRIFT_OK;
}
