#include "tracer/measure/points.h"

drift_code space_check_point(const space_flow *f, vector3 point, drift_error *error) {
    const space_body *holder = space_flow_locate(f, subtract3(point, f->centre));
    if (!holder) return DRIFT_OK;
    return BAD_INPUT(error, "the point (%s, %s, %s) is inside body %td", number_show(point.x).text,
                     number_show(point.y).text, number_show(point.z).text, holder - f->bodies + 1);
}

drift_code space_points_read(const settings *s, const space_flow *f, const char *name, point_grid *grid,
                             drift_error *error) {
    TRY(points_read(s, name, 3, grid, error));
    return settings_given(s, "at") ? space_check_point(f, user_point(grid, 0), error) : DRIFT_OK;
}
