#include "tracer/measure/tracks/sampler_parts.h"

/* In radii. */
#define CORE 0.6     /* the width across a stick within which its density is about level */
#define TUBE 4.0     /* and beyond which there is none */
#define OVERHANG 1.2 /* of that density beyond either end */
#define DEPTH 1.5    /* a shell has half of its points within half of this from the wall */

/* ---- A stick */

/* Along it, the density is that of the sum of two even ones: over its length, and over its overhangs. */
static double trapezium(const part *stick, double along) {
    double overhang = OVERHANG * stick->radius, shorter = fmin(stick->length, 2 * overhang);
    double inside = fmin(along + overhang, stick->length + overhang - along);
    return fmin(inside / shorter, 1) / fmax(stick->length, 2 * overhang);
}

static double trapezium_place(const part *stick, double u) {
    double overhang = OVERHANG * stick->radius, shorter = fmin(stick->length, 2 * overhang);
    double area = fmin(u, 1 - u) * fmax(stick->length, 2 * overhang);
    double inside = area < shorter / 2 ? sqrt(2 * area * shorter) : area + shorter / 2;
    return u < 0.5 ? inside - overhang : stick->length + overhang - inside;
}

/* Across it, with n in cores, the share within n is (n / sqrt(1 + n^2))^(d - 1). This is that of the tube. */
static double tube_share(int dimensions) {
    double square = TUBE * TUBE / (CORE * CORE + TUBE * TUBE);
    return dimensions == 2 ? sqrt(square) : square;
}

static double stick_density(const part *stick, int dimensions, vector3 r) {
    double along = dot3(r, stick->axis), a = stick->radius, core = CORE * a;
    if (along < -OVERHANG * a || along > stick->length + OVERHANG * a) return 0;
    r = along3(r, -along, stick->axis);
    if (dot3(r, r) > TUBE * TUBE * a * a) return 0;
    double spread = core * core + dot3(r, r);
    return trapezium(stick, along) * core * core /
           (spread * (dimensions == 2 ? 2 * sqrt(spread) : PI * spread) * tube_share(dimensions));
}

static vector3 stick_offset(const part *stick, int dimensions, const double u[3]) {
    vector3 side = across3(stick->axis);
    double sine = dimensions == 2 ? (2 * u[1] - 1) * tube_share(2) : sqrt(u[1] * tube_share(3));
    if (dimensions == 3)
        side = along3(scale3(cos(2 * PI * u[2]), side), sin(2 * PI * u[2]), cross3(stick->axis, side));
    return along3(scale3(trapezium_place(stick, u[0]), stick->axis),
                  CORE * stick->radius * sine / sqrt(1 - sine * sine), side);
}

/* ---- Round a centre. Far away both kinds fall as 1 / r^(d + 1). */

static vector3 direction_of(int dimensions, const double u[3]) {
    double z = dimensions == 2 ? 0 : 2 * u[2] - 1, level = sqrt(1 - z * z);
    return (vector3){level * cos(2 * PI * u[0]), level * sin(2 * PI * u[0]), z};
}

/* A share u is within a gap of DEPTH u^2 / (1 - u) from the wall. Its inverse has du/dgap = (1 - u) / root.
 */
static double shell_density(const part *shell, int dimensions, vector3 r) {
    double distance = length3(r), gap = (distance - shell->radius) / (DEPTH * shell->radius);
    if (!(gap > 0)) return 0;
    double root = sqrt(gap * (gap + 4)),
           area = dimensions == 2 ? 2 * PI * distance : 4 * PI * distance * distance;
    return 4 * gap / ((root + gap) * (root + gap) * root * DEPTH * shell->radius * area);
}

static vector3 shell_offset(const part *shell, int dimensions, const double u[3]) {
    return scale3(shell->radius * (1 + DEPTH * u[1] * u[1] / (1 - u[1])), direction_of(dimensions, u));
}

/* In units of its sizes, the share within r is (r / (1 + r))^d. */
static double cloud_density(const part *cloud, int dimensions, vector3 r) {
    vector3 size = cloud->axis;
    double fall = 1 / (1 + length3((vector3){r.x / size.x, r.y / size.y, r.z / size.z}));
    return fall * fall * fall / (PI * size.x * size.y) * (dimensions == 2 ? 1 : 0.75 * fall / size.z);
}

static vector3 cloud_offset(const part *cloud, int dimensions, const double u[3]) {
    double root = dimensions == 2 ? sqrt(u[1]) : cbrt(u[1]);
    vector3 r = scale3(root / (1 - root), direction_of(dimensions, u));
    return (vector3){r.x * cloud->axis.x, r.y * cloud->axis.y, r.z * cloud->axis.z};
}

vector3 part_place(const part *p, int dimensions, const double u[3]) {
    return add3(p->place, (p->kind == STICK   ? stick_offset
                           : p->kind == SHELL ? shell_offset
                                              : cloud_offset)(p, dimensions, u));
}

double part_density(const part *p, int dimensions, vector3 place) {
    vector3 r = subtract3(place, p->place);
    if (p->kind == STICK) return stick_density(p, dimensions, r);
    if (dot3(r, r) > p->length * p->length) return 0;
    return p->kind == SHELL ? shell_density(p, dimensions, r) : cloud_density(p, dimensions, r);
}

box part_box(const part *p) {
    if (p->kind != STICK) return box_round(p->place, p->length);
    double margin = hypot(TUBE, OVERHANG) * p->radius;
    return boxes_join(box_round(p->place, margin), box_round(along3(p->place, p->length, p->axis), margin));
}
