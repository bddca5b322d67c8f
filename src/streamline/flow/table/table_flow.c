#include "streamline/flow/table/table_flow.h"

#include "streamline/flow/circles/circles.h"
#include "streamline/flow/pair/pair_flow.h"

/* model = elliptic asks for a table to be taken as the paper's pair. */
static drift_code take_as_pair(const drift_cylinder *c, size_t count, int digits, flow **result,
                               drift_error *error) {
    for (int first = 0; first < 2 && c && count == 2 && c[0].radius == 1 && c[1].radius == 1; first++) {
        if (c[first].x != 0 || c[first].y != 0) continue;
        pair p;
        TRY(pair_from_offsets(&p, -c[1 - first].x, c[1 - first].y, error));
        return pair_flow_new(&p, DRIFT_MODEL_ELLIPTIC, digits, result, error);
    }
    return BAD_INPUT(
        error, "model = elliptic is for two unit cylinders, the first at the origin; use series or prime");
}

drift_code table_flow_new(const drift_cylinder *cylinders, size_t count, drift_model model, int digits,
                          flow **result, drift_error *error) {
    if (model == DRIFT_MODEL_ELLIPTIC) return take_as_pair(cylinders, count, digits, result, error);
    arrangement shape;
    int which[2];
    TRY(arrangement_init(&shape, cylinders, count, error));
    if (!(*result = flow_new(sizeof(flow), NULL, &shape, digits))) return NO_MEMORY(error);
    drift_code code = circles_use_model(*result, model, error);
    if (!circles_clash(cylinders, (int)count, which)) return code;
    return FAIL(error, DRIFT_ERROR_OVERLAP, "cylinders %d and %d overlap or touch", which[0] + 1,
                which[1] + 1);
}

void table_place(const drift_cylinder *cylinders, size_t count, double dx, double dy, double rotation,
                 drift_cylinder *placed) {
    cplx turn = unit_vector(rotation);
    for (size_t k = 0; k < count; k++) {
        cplx z = CMPLX(cylinders[k].x * dx, cylinders[k].y * dy);
        if (rotation != 0) z = multiply(z, turn);
        placed[k] = (drift_cylinder){creal(z), cimag(z), cylinders[k].radius};
    }
}
