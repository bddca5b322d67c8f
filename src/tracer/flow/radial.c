#include "tracer/flow/radial.h"

#include "tracer/flow/confocal_lanes.h"

void wall_radials_init(wall_radials *wall, double a, double b, int degree) {
    vec orders[3][MAX_DEGREE + 1];
    wall->a = a;
    wall->b = b;
    radial_first_orders((confocal){splat(a), splat(b)}, (a - b) * (a + b), splat(degree), degree, orders[0],
                        orders[1]);
    for (int m = 0; m <= degree + 1; m++) {
        if (m > 1)
            radial_next_order(splat(a / b), m - 1, degree, orders[(m - 2) % 3], orders[(m - 1) % 3],
                              orders[m % 3]);
        for (int n = m > 1 ? m - 1 : 1; n <= degree; n++) wall->value[m][n] = orders[m % 3][n][0];
    }
}

double wall_radial_slope(const wall_radials *wall, int n, int m) {
    return (m * wall->a / wall->b * wall->value[m][n] - wall->value[m + 1][n]) / wall->b;
}

vector3 confocal_direction(double a, double b, vector3 point) {
    confocal s = confocal_through((vec3){splat(point.x), splat(point.y), splat(point.z)}, (a - b) * (a + b));
    return (vector3){point.x / s.B[0], point.y / s.B[0], point.z / s.A[0]};
}
