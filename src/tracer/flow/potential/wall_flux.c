#include "tracer/flow/potential/wall_flux.h"

/* A wall is also probed where it faces a neighbour whose centre is within so many of its own greatest
 * semi-axes. The leak there may be so many times the mean one, and is probed at so many points, since it may
 * vanish at the middle. */
#define NEIGHBOURHOOD 2
#define PEAK_OVER_MEAN 100
#define PATCH_POINTS 3
#define MAX_GRID (2 * MAX_RINGS * MAX_RINGS)

/* The wall's point in the direction e of the body's own axes is (b w, a eta), whose derivative by A is (a w /
 * b, eta). */
static vector3 wall_point(const space_body *b, vector3 e, vector3 *normal) {
    vector3 w = along3(scale3(e.x, b->axes[0]), e.y, b->axes[1]);
    *normal = along3(scale3(b->a / b->b, w), e.z, b->axes[2]);
    return along3(along3(b->centre, b->b, w), b->a * e.z, b->axes[2]);
}

/* At up to BATCH points. */
static void find_fluxes(const moving_wall *wall, const vector3 *places, const vector3 *normals, size_t count,
                        double *fluxes) {
    vector3 velocities[BATCH];
    field_velocities(&wall->field->field, places, count, wall->neglect * fmin(wall->body->a, wall->body->b),
                     velocities);
    for (size_t i = 0; i < count; i++) fluxes[i] = dot3(subtract3(velocities[i], wall->motion), normals[i]);
}

/* On the whole grid. Returns the flux that the wall's own motion displaces, in the grid's weights. */
static double find_grid_fluxes(const moving_wall *wall, double *fluxes) {
    const wall_grid *grid = wall->grid;
    vector3 places[BATCH], normals[BATCH];
    size_t count = 0;
    double displaced = 0;
    for (int i = 0; i < grid->rings; i++) {
        double eta = grid->eta[i], sine = sqrt(1 - eta * eta);
        for (int j = 0; j < 2 * grid->rings; j++) {
            places[count] = wall_point(
                wall->body, (vector3){sine * grid->cosine[j], sine * grid->sine[j], eta}, &normals[count]);
            displaced += grid->weight[i] * fabs(dot3(wall->motion, normals[count]));
            if (++count < BATCH) continue;
            find_fluxes(wall, places, normals, count, fluxes);
            fluxes += count;
            count = 0;
        }
    }
    if (count) find_fluxes(wall, places, normals, count, fluxes);
    return displaced;
}

void wall_flux_project(const moving_wall *wall, double *coefficients) {
    double fluxes[MAX_GRID];
    find_grid_fluxes(wall, fluxes);
    wall_grid_project(wall->grid, fluxes, coefficients);
}

static double grid_leak(const moving_wall *wall) {
    const wall_grid *grid = wall->grid;
    double fluxes[MAX_GRID], displaced = find_grid_fluxes(wall, fluxes), through = 0;
    for (int i = 0; i < grid->rings; i++)
        for (int j = 0; j < 2 * grid->rings; j++)
            through += grid->weight[i] * fabs(fluxes[2 * grid->rings * i + j]);
    return through / displaced;
}

/* A neighbour that is small or close disturbs a patch of the wall that may lie between the grid's points. The
 * patch is as wide as that neighbour's centre is far from it, or as the grid's step. *angle gets that width
 * over the body's. */
static leaking_patch probe_patch(const moving_wall *wall, const space_body *other, double *angle) {
    const space_body *b = wall->body;
    vector3 r = subtract3(other->centre, b->centre), places[PATCH_POINTS], normals[PATCH_POINTS];
    vector3 e = confocal_direction(b->a, b->b,
                                   (vector3){dot3(r, b->axes[0]), dot3(r, b->axes[1]), dot3(r, b->axes[2])});
    leaking_patch patch = {.place = wall_point(b, e, normals)};
    patch.size =
        fmin(length3(subtract3(other->centre, patch.place)), PI * fmax(b->a, b->b) / wall->grid->degree);
    *angle = patch.size / fmax(b->a, b->b);
    for (size_t i = 0; i < PATCH_POINTS; i++) {
        double turn = 2 * PI * (double)i / PATCH_POINTS + 0.4;
        vector3 aside = along3(scale3(cos(turn), across3(e)), sin(turn), cross3(e, across3(e)));
        places[i] = wall_point(b, along3(scale3(cos(*angle / 3), e), sin(*angle / 3), aside), &normals[i]);
    }
    double fluxes[PATCH_POINTS];
    find_fluxes(wall, places, normals, PATCH_POINTS, fluxes);
    for (size_t i = 0; i < PATCH_POINTS; i++)
        patch.leak = fmax(patch.leak, fabs(fluxes[i]) / length3(normals[i]));
    return patch;
}

bool wall_flux_leak(const moving_wall *wall, double target, wall_leak *result) {
    const solved_field *field = wall->field;
    const space_body *b = wall->body;
    double peak = 0, angle, reach = (1 + NEIGHBOURHOOD) * fmax(b->a, b->b);
    result->mean = grid_leak(wall);
    result->patch_count = 0;
    for (const space_body *other = field->bodies; other < field->bodies + field->count; other++) {
        if (other == b || length3(subtract3(other->centre, b->centre)) > reach) continue;
        leaking_patch patch = probe_patch(wall, other, &angle);
        if (patch.leak <= PEAK_OVER_MEAN * target) continue;
        if (!RESERVE(result->patches, result->patch_capacity, result->patch_count + 1)) return false;
        result->patches[result->patch_count++] = patch;
        peak = fmax(peak, patch.leak);
        result->mean += patch.leak * angle * angle / 4;
    }
    result->worst = fmax(result->mean, peak / PEAK_OVER_MEAN);
    return true;
}
