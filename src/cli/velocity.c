/* The command velocity. */
#include "cli/points.h"
#include "cli/print.h"
#include "cli/progress.h"
#include "cli/run.h"
#include "streamline/api/solver.h"

/* The solve in MPFR grows like the square of the number of circles, and takes seconds from about so many. */
#define MANY_IN_MPFR 100

static void warn_of_long_solve(invocation *call) {
    size_t count;
    drift_cylinders(call->solver, &count);
    if (count > MANY_IN_MPFR && solver_flow(call->solver)->methods->make_mp_field)
        say(call,
            "note: velocity uses the MPFR field whatever the engine, and for %zu circles that may take "
            "minutes; the Python package's velocity works in doubles, and takes a second",
            count);
}

drift_code command_velocity(invocation *call, drift_error *error) {
    static const char *const names[] = {"x", "y", "u", "v", "psi", NULL};
    const settings *s = &call->settings;
    int digits, asked = (int)settings_number(s, "digits");
    point_grid grid;
    TRY(points_read(call, "velocity", &grid, error));
    warn_of_long_solve(call);
    TRY(drift_velocity_digits(call->solver, &digits, error));

    bool unknown = false;
    printer p = print_rows(s, names);
    for (size_t i = 0; i < grid.count; i++) {
        progress_count("points", i, grid.count);
        cplx z = points_at(&grid, i);
        char text[3][DRIFT_TEXT_SIZE];
        drift_code code = drift_velocity_text(call->solver, creal(z), cimag(z), text, error);
        if (code && code != DRIFT_ERROR_INPUT && code != DRIFT_ERROR_FAILED) return code;
        unknown |= code == DRIFT_ERROR_FAILED;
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
    bool prime = settings_number(s, "model") == DRIFT_MODEL_PRIME && digits >= 10;
    bool in_doubles = !solver_flow(call->solver)->methods->make_mp_field &&
                      digits >= -log10(settings_number(s, "tolerance")) - 1;
    call->inexact = !(prime || in_doubles) || settings_given(s, "digits") || unknown;
    say(call, "these velocities are right to %s%d digits, not %d: %s", in_doubles ? "at most " : "", digits,
        asked,
        prime ? "model = prime works in double precision"
        : in_doubles
            ? "this flow's field is in double precision, and close to a wall fewer digits are printed"
            : solver_flow(call->solver)->shortfall);
    return DRIFT_OK;
}
