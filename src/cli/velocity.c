/* The command velocity. */
#include "api/solver.h"
#include "cli/cli.h"
#include "cli/print.h"
#include "cli/progress.h"

#define MOST_POINTS 1e8

static drift_code check(const invocation *call, drift_error *error) {
    const settings *s = &call->settings;
    if (s->at.count ? s->x.count || s->y.count : !s->x.count || !s->y.count)
        return BAD_INPUT(error, "velocity needs either --at X,Y or a grid, --x LIST --y LIST");
    if (s->at.count && s->at.count != 2) {
        error_set(error, DRIFT_ERROR_INPUT,
                  "a point is two numbers, X,Y, with decimal points and no decimal comma");
        return settings_blame(s, &s->at, error);
    }
    if (s->at.count) return solver_check_point(call->solver, s->at.values[0], s->at.values[1], error);
    if ((double)s->x.count * (double)s->y.count > MOST_POINTS)
        return BAD_INPUT(error, "a grid of %zu by %zu is beyond the limit of %g points", s->x.count,
                         s->y.count, MOST_POINTS);
    for (size_t i = 0; i < s->x.count; i++) TRY(solver_check_coordinate("x", s->x.values[i], error));
    for (size_t i = 0; i < s->y.count; i++) TRY(solver_check_coordinate("y", s->y.values[i], error));
    return DRIFT_OK;
}

drift_code command_velocity(invocation *call, drift_error *error) {
    static const char *const names[] = {"x", "y", "u", "v", "psi", NULL};
    const settings *s = &call->settings;
    int digits;
    TRY(check(call, error));
    TRY(drift_velocity_digits(call->solver, &digits, error));
    list x = s->at.count ? (list){s->at.values, 1} : s->x,
         y = s->at.count ? (list){s->at.values + 1, 1} : s->y;
    printer p = print_rows(s->format, names);
    for (size_t i = 0; i < x.count * y.count; i++) {
        progress_count("points", i, x.count * y.count);
        char text[3][DRIFT_TEXT_SIZE];
        drift_code code =
            drift_velocity_text(call->solver, x.values[i % x.count], y.values[i / x.count], text, error);
        if (code && code != DRIFT_ERROR_INPUT && digits > 0) return code;
        print_number(&p, x.values[i % x.count]);
        print_number(&p, y.values[i / x.count]);
        for (int k = 0; k < 3; k++) {
            if (code)
                print_number(&p, NAN); /* inside a cylinder, or not known at all */
            else
                print_digits(&p, text[k]);
        }
    }
    print_end(&p);
    if (digits == s->digits) return DRIFT_OK;
    bool in_doubles = s->model == DRIFT_MODEL_PRIME && digits >= 10;
    call->inexact = !in_doubles || settings_given(s, &s->digits);
    say(call, "these velocities are right to %d digits, not %d: %s", digits, s->digits,
        in_doubles ? "model = prime works in double precision"
                   : "a gap is too narrow for the longest series");
    return DRIFT_OK;
}
