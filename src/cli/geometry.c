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
    return table_read(s->cylinders, &call->table, error);
}

static drift_code name_overlap(const invocation *call, const double stretch[2], drift_error *error) {
    const table *t = &call->table;
    drift_cylinder stretched[DRIFT_MAX_CYLINDERS];
    int which[2];
    solver_stretch(t->cylinders, t->count, stretch, stretched);
    if (!cylinders_clash(stretched, (int)t->count, false, which)) return error->code;
    return FAIL(error, DRIFT_ERROR_OVERLAP,
                "%s: the cylinders of rows %d and %d (lines %ld and %ld) overlap or touch%s",
                call->settings.cylinders, which[0] + 1, which[1] + 1, t->lines[which[0]], t->lines[which[1]],
                stretch[0] == 1 && stretch[1] == 1 ? "" : ", once stretched by dx and dy");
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
    return error->code == DRIFT_ERROR_OVERLAP ? name_overlap(call, at, error) : error->code;
}
