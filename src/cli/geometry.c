/* From the settings to the cylinders. */
#include "api/solver.h"
#include "cli/cli.h"

static bool by_flag(const settings *s, const list *member) {
    return s->given[settings_key(s, member) - keys].flag;
}

drift_code geometry_read(invocation *call, bool *polar, list axes[2], drift_error *error) {
    static double one = 1;
    settings *s = &call->settings;
    bool cartesian = s->dx.count || s->dy.count;
    *polar = s->separation.count || s->angle.count;
    if (*polar && cartesian) { /* flags may replace the file's way of giving the pair, but not mix with it */
        bool polar_flags = by_flag(s, &s->separation) || by_flag(s, &s->angle);
        bool cartesian_flags = by_flag(s, &s->dx) || by_flag(s, &s->dy);
        if (polar_flags == cartesian_flags)
            return BAD_INPUT(error, "give either separation and angle, or dx and dy, not both");
        *polar = polar_flags;
    }
    axes[0] = *polar ? s->separation : s->dx;
    axes[1] = *polar ? s->angle : s->dy;
    if (!s->cylinders) {
        const void *for_tables[] = {&s->columns, &s->radius, &s->missing};
        for (size_t k = 0; k < COUNT(for_tables); k++) {
            if (!settings_given(s, for_tables[k])) continue;
            error_set(error, DRIFT_ERROR_INPUT,
                      "this is for a table, given with --cylinders; a pair has radius 1");
            return settings_blame(s, for_tables[k], error);
        }
        if (!*polar && !cartesian)
            return BAD_INPUT(error,
                             "no cylinders: give --separation and --angle, --dx and --dy, or --cylinders");
        if (axes[0].count && axes[1].count) return DRIFT_OK;
        return BAD_INPUT(error, "%s is missing: a pair needs both %s",
                         *polar ? (axes[0].count ? "angle" : "separation") : (axes[0].count ? "dy" : "dx"),
                         *polar ? "separation and angle" : "dx and dy");
    }
    if (*polar)
        return BAD_INPUT(
            error, "separation and angle are for a pair; a table of cylinders is stretched by dx and dy");
    for (int axis = 0; axis < 2; axis++)
        if (!axes[axis].count) axes[axis] = (list){&one, 1};
    table_options how = {s->columns, s->radius, s->missing == MISSING_SKIP};
    TRY(table_read(s->cylinders, &how, &call->table, error));
    for (size_t k = 0; k < call->table.notes.count; k++) say(call, "note: %s", call->table.notes.text[k]);
    return DRIFT_OK;
}

drift_code geometry_solver(invocation *call, drift_error *error) {
    settings *s = &call->settings;
    const list *members[2][2] = {{&s->dx, &s->dy}, {&s->separation, &s->angle}};
    bool polar;
    list axes[2];
    TRY(geometry_read(call, &polar, axes, error));
    for (int axis = 0; axis < 2; axis++)
        if (axes[axis].count > 1) {
            error_set(
                error, DRIFT_ERROR_INPUT,
                "one value is wanted, with a decimal point and no decimal comma; only sweep takes a list");
            return settings_blame(s, members[polar][axis], error);
        }
    double at[2] = {axes[0].values[0], axes[1].values[0]};
    drift_options options = settings_options(s);
    call->solver = solver_at(polar, at, call->table.cylinders, call->table.count, &options, error);
    if (call->solver) return DRIFT_OK;
    if (error->code == DRIFT_ERROR_OVERLAP) TRY(table_check_overlap(&call->table, s->cylinders, at, error));
    return error->code;
}
