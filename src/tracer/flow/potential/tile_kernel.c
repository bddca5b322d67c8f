/* Each of the ROW_LANES lanes keeps a sum of its own, and those are added last. So the bits do not depend on
 * the width of the vectors. */
#include "tracer/flow/potential/tile_kernel.h"

#include "tracer/flow/vector_lanes.h"

#define PARTS (ROW_LANES / WIDTH)
#define MAX_LISTED 64

INLINE vec3 load_vec3(const double rows[3][ROW_LANES], int lane) {
    return (vec3){load(rows[0] + lane), load(rows[1] + lane), load(rows[2] + lane)};
}

INLINE vec3 from_centres(const near_spheres *near, int lane, vector3 place) {
    vec3 centre = load_vec3(near->centre, lane);
    return (vec3){place.x - centre.x, place.y - centre.y, place.z - centre.z};
}

/* NULL outside the whole cube. */
INLINE const tile *find_tile(const tiling *t, vector3 place) {
    const tile *found = &t->whole;
    if (!(fabs(place.x) <= t->half_side && fabs(place.y) <= t->half_side && fabs(place.z) <= t->half_side))
        return NULL;
    while (found->octants) {
        vector3 c = found->centre;
        found = &found->octants[(place.x > c.x) | (place.y > c.y) << 1 | (place.z > c.z) << 2];
    }
    return found;
}

/* weight w^m, for the orders m of the lanes from `lane` on. *step gets w^ROW_LANES. */
INLINE cvec first_powers(cvec w, double weight, int lane, cvec *step) {
    static const double bits[3][ROW_LANES] = {
        {0, 1, 0, 1, 0, 1, 0, 1}, {0, 0, 1, 1, 0, 0, 1, 1}, {0, 0, 0, 0, 1, 1, 1, 1}};
    cvec power = pick_complex((mask)(load(bits[0] + lane) > 0), scaled(w, splat(weight)), spread(weight));
    EACH(bit, 2) {
        w = product(w, w);
        power = pick_complex((mask)(load(bits[bit + 1] + lane) > 0), product(power, w), power);
    }
    *step = product(w, w);
    return power;
}

/* Adds all the terms up to the degree `top`, and any higher ones in their rows. Z is taken at x. */
INLINE void add_series(vec3 u[PARTS], const tiling *t, const velocity_series *series, int top, vector3 x,
                       double weight) {
    vec z = splat(x.z), r2 = splat(dot3(x, x));
    EACH(part, PARTS) {
        int lane = part * WIDTH;
        cvec step, power = first_powers((cvec){splat(x.x), splat(x.y)}, weight, lane, &step);
        const velocity_row *rows = series->rows;
        for (int m = 0;; rows += series->degree + 1 - m, m += ROW_LANES, power = product(power, step)) {
            vec3 real = load_vec3(rows->of_real, lane), imaginary = load_vec3(rows->of_imaginary, lane);
            vec p = z, before = splat(1);
            for (int k = 1; k <= top - m; k++) {
                real = along_vec3(real, p, load_vec3(rows[k].of_real, lane));
                imaginary = along_vec3(imaginary, p, load_vec3(rows[k].of_imaginary, lane));
                vec next = add_product(-(load(t->betas[m / ROW_LANES][k] + lane) * r2) * before, z, p);
                before = p;
                p = next;
            }
            u[part] = along_vec3(along_vec3(u[part], power.re, real), power.im, imaginary);
            if (m + ROW_LANES > top) break;
        }
    }
}

INLINE void add_outer(vec3 u[PARTS], const tiling *t, const velocity_series *series, int top, vector3 place,
                      double over_r) {
    double ratio = series->radius * over_r;
    add_series(u, t, series, top, scale3(ratio * over_r, subtract3(place, series->centre)), ratio);
}

/* The near spheres whose higher degrees are needed at a place. */
typedef struct {
    int count, body[MAX_LISTED + ROW_LANES];
    double over_r[MAX_LISTED + ROW_LANES];
} sphere_list;

/* From the monomials x^i y^j z^k / i! j! k! of the degree n - 1 to those of the degree n, in the order of
 * solid_tensor. */
INLINE void raise_monomials(vec *monomials, int n, vec3 x) {
    monomials[solid_place(n, n)] = monomials[solid_place(n - 1, n - 1)] * (x.z * (1.0 / n));
    EACH(c, n) monomials[solid_place(n, c)] = monomials[solid_place(n - 1, c)] * (x.y * (1.0 / (n - c)));
    EACH(j, n) {
        EACH(c, j + 1) monomials[solid_place(j, c)] *= x.x * (1.0 / (n - j));
    }
}

/* The gradient of the polynomial P of the degree n, by Taylor's formula. */
INLINE vec3 tensor_gradient(const near_spheres *near, int lane, int n, const vec *monomials) {
    const double(*tensor)[ROW_LANES] = near->tensors + TENSOR_ENTRIES(n - 1);
    vec3 sum = scale_vec3(monomials[0], load_vec3(tensor, lane));
#pragma GCC unroll 4
    for (int j = 1; j < n; j++) {
        EACH(c, j + 1) {
            vec3 entries = {load(tensor[solid_place(j, c)] + lane),
                            load(tensor[solid_place(j + 1, c)] + lane),
                            load(tensor[solid_place(j + 1, c + 1)] + lane)};
            sum = along_vec3(sum, monomials[solid_place(j, c)], entries);
        }
    }
    return sum;
}

/* In the direction e, and with t = a / r, the degree n has the velocity t^3 (G - (2 + 1 / n) (G . e) e),
 * where G is the gradient of P at t e. */
INLINE vec3 add_first_degrees(vec3 u, const near_spheres *near, int lane, vec3 e, vec t) {
    vec monomials[SOLID_TERMS(TENSOR_DEGREE - 1)] = {t * t * t}, inwards = splat(0);
#pragma GCC unroll 4
    for (int n = 1; n <= TENSOR_DEGREE; n++) {
        if (n > 1) raise_monomials(monomials, n - 1, scale_vec3(t, e));
        vec3 G = tensor_gradient(near, lane, n, monomials);
        u = (vec3){u.x + G.x, u.y + G.y, u.z + G.z};
        inwards = subtract_product(inwards, splat(2 + 1.0 / n), dot_vec3(G, e));
    }
    return along_vec3(u, inwards, e);
}

/* Adds their first degrees, and lists those that need more. */
INLINE void add_near(vec3 u[PARTS], const near_spheres *near, vector3 place, double neglect,
                     sphere_list *list) {
    EACH(part, PARTS) {
        int lane = part * WIDTH;
        vec3 r = from_centres(near, lane, place);
        vec over_r = 1 / square_root(square3(r)), t = load(near->radius + lane) * over_r, power = t * t * t;
        u[part] = add_first_degrees(u[part], near, lane, scale_vec3(over_r, r), t);
        EACH(n, TENSOR_DEGREE) power *= t;
        mask needed = (mask)(load(near->higher + lane) * power > neglect * over_r);
        if (!any(needed)) continue;
#pragma GCC unroll 8
        for (int i = 0; i < WIDTH; i++) { /* with no branch: a true mask is -1 */
            list->body[list->count] = near->body[lane + i];
            list->over_r[list->count] = over_r[i];
            list->count -= (int)needed[i];
        }
    }
}

/* The velocity has one degree more than the potential. */
INLINE void add_higher_degrees(vec3 u[PARTS], const tiling *t, int body, vector3 place, double over_r,
                               double neglect) {
    const velocity_series *series = &t->higher[body];
    const double *bound = t->series[body].bound;
    double ratio = series->radius * over_r, power = ratio * ratio;
    EACH(n, TENSOR_DEGREE) power *= ratio;
    power *= ratio * ratio;
    int top = TENSOR_DEGREE + 2;
    for (; top < series->degree && power * bound[top] > neglect * over_r; top++) power *= ratio;
    add_outer(u, t, series, top, place, over_r);
}

INLINE void add_tile(vec3 u[PARTS], const tiling *t, const tile *own, vector3 place, double neglect) {
    sphere_list list;
    size_t next = 0;
    add_series(u, t, &own->far, own->far.degree, scale3(1 / own->far.radius, subtract3(place, own->centre)),
               1);
    while (next < own->near_count) {
        for (list.count = 0; next < own->near_count && list.count <= MAX_LISTED; next++)
            add_near(u, &own->near[next], place, neglect, &list);
        for (int i = 0; i < list.count; i++)
            add_higher_degrees(u, t, list.body[i], place, list.over_r[i], neglect);
    }
}

INLINE double sum_lanes(const double lanes[ROW_LANES]) {
    return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
}

INLINE vector3 velocity_at(const tiling *t, const tile *own, vector3 place, double neglect) {
    vec3 u[PARTS];
    double lanes[3][ROW_LANES];
    EACH(part, PARTS) u[part] = (vec3){splat(0), splat(0), splat(0)};
    if (own)
        add_tile(u, t, own, place, neglect);
    else
        add_outer(u, t, &t->outer, t->outer.degree, place, 1 / length3(place));
    EACH(part, PARTS) {
        int lane = part * WIDTH;
        store_lanes(lanes[0] + lane, u[part].x);
        store_lanes(lanes[1] + lane, u[part].y);
        store_lanes(lanes[2] + lane, u[part].z);
    }
    return (vector3){sum_lanes(lanes[0]), sum_lanes(lanes[1]),
                     t->is_mirrored && place.z == 0 ? 0 : sum_lanes(lanes[2])};
}

INLINE vector3 place_of(const probes *at, int i) {
    return (vector3){at->place[0][i], at->place[1][i], at->place[2][i]};
}

/* The tiles are all found first, so that their searches overlap. */
void KERNEL_NAME(tiled_velocity)(const tracer_field *field, const probes *at, batch_row velocity[3]) {
    const tiling *t = field->data;
    const tile *tiles[BATCH];
    for (int i = 0; i < at->count; i++) tiles[i] = find_tile(t, place_of(at, i));
    for (int i = 0; i < BATCH; i++) {
        bool is_idle = i >= at->count || isinf(at->neglect[i]);
        batch_set(velocity, i,
                  is_idle ? (vector3){0} : velocity_at(t, tiles[i], place_of(at, i), at->neglect[i]));
    }
}

/* A sphere that is not near is taken to be as close as it could be. */
INLINE void find_surroundings(const tile *own, vector3 place, double *clearance, double *length) {
    double off = length3(subtract3(place, own->centre));
    vec nearest_wall = splat(own->far_wall - off), shortest = splat(own->far_centre - off);
    for (size_t k = 0; k < own->near_count; k++)
        for (int lane = 0; lane < ROW_LANES; lane += WIDTH) {
            vec r = square_root(square3(from_centres(&own->near[k], lane, place)));
            shortest = vmin(r, shortest);
            nearest_wall = vmin(r - load(own->near[k].radius + lane), nearest_wall);
        }
    *clearance = nearest_wall[0];
    *length = shortest[0];
    for (int i = 1; i < WIDTH; i++) {
        *clearance = nearest_wall[i] < *clearance ? nearest_wall[i] : *clearance;
        *length = shortest[i] < *length ? shortest[i] : *length;
    }
}

void KERNEL_NAME(tiled_surroundings)(const tracer_field *field, const probes *at, batch_row clearance,
                                     batch_row length) {
    const tiling *t = field->data;
    for (int i = 0; i < at->count; i++) {
        vector3 place = place_of(at, i);
        const tile *own = find_tile(t, place);
        clearance[i] = length3(place) - t->outer.radius;
        length[i] = length3(place) - t->outermost;
        if (own) find_surroundings(own, place, &clearance[i], &length[i]);
    }
}
