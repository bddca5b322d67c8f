/* Solves for the series of harmonics.h.
 *
 * On a wall, dF/dA is the flux of a body's own series in a unit of solid angle, and has the same surface
 * harmonics as that series. Its coefficients are the unknowns. The condition is that the flux of all the
 * series is that of the wall's own motion, in every harmonic that the body has. The operator is then the
 * identity plus what the other bodies induce, so GMRES needs few steps. It is applied by summing the field on
 * each wall, which many spheres do through tiles that cover only their walls.
 *
 * A body whose wall still leaks gets more degrees, and the system is solved again. */
#include "tracer/flow/potential/harmonics.h"

#include "base/parallel.h"
#include "numerics/dot.h"
#include "numerics/gmres.h"
#include "tracer/flow/potential/body_series.h"
#include "tracer/flow/potential/tiles.h"
#include "tracer/flow/potential/wall_flux.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_DEGREE 3
#define ROUNDING_LEAK 3e-14 /* no series is lengthened for less */
#define SOLVE_SHARE 0.1     /* of the leak that is allowed: for GMRES, and for the terms that are left out */
#define MAX_PASSES 12
/* The plain sum of fewer spheres is as fast as tiles: along paths, and on a wall, whose points need the same
 * terms. */
#define MIN_TILED 100
#define MIN_TILED_WALLS 200
#define TILED_SHARE 0.8 /* of the leak that is allowed, for the series of a field that gets tiles */
#define TILE_TRIES 3

/* A field's storage. */
typedef struct {
    tiling *tiles;        /* or NULL */
    body_series series[]; /* and then their terms */
} harmonic_field;

typedef struct {
    int degree, wanted;
    size_t first; /* of its unknowns */
    wall_leak leak;
} wall_state;

typedef struct {
    const space_flow *flow;
    solved_field *result;
    harmonic_field *field; /* its storage */
    vector3 direction;
    bool is_tiled;
    double target;
    wall_state *walls;
    double *unknowns; /* of each body in turn */
    size_t size, patch_capacity;
    wall_grid grids[MAX_DEGREE + 1]; /* by degree, as far as they have been needed */

    double operator_accuracy;
} wall_system;

/* One visit to all the walls, on several threads. */
typedef struct {
    wall_system *system;
    const double *x;
    vector3 motion;
    double accuracy; /* of the velocity */
    double *fluxes;
} wall_visit;

static size_t term_count(int degree) {
    return (size_t)((degree + 1) * (degree + 2) / 2);
}

static void free_field(void *storage) {
    harmonic_field *field = storage;
    if (field) tiling_free(field->tiles);
    free(field);
}

/* ---- From the unknowns to the field */

static drift_code set_some_series(void *data, const work_piece *piece, drift_error *error) {
    (void)error;
    const wall_visit *visit = data;
    const wall_system *s = visit->system;
    for (size_t k = piece->first; k < piece->end; k++)
        body_series_set(&s->flow->bodies[k], visit->x + s->walls[k].first, &s->field->series[k]);
    return DRIFT_OK;
}

/* The field is then the plain sum of the series. */
static void drop_tiles(wall_system *s) {
    tiling_free(s->field->tiles);
    s->field->tiles = NULL;
    s->result->field.data = s->field->series;
    s->result->field.velocity = KERNEL_CHOICE(harmonics_velocity);
}

static drift_code set_tiles(wall_system *s, tiling_request request, drift_error *error) {
    drop_tiles(s);
    request.bodies = s->flow->bodies;
    request.series = s->field->series;
    request.count = s->flow->count;
    TRY(tiling_new(&request, s->flow->watch, &s->field->tiles, error));
    s->result->field.data = s->field->tiles;
    s->result->field.velocity = KERNEL_CHOICE(tiled_velocity);
    return DRIFT_OK;
}

/* For the walls alone. The unknowns x have about that speed on a typical wall. */
static drift_code set_field(wall_visit *visit, double speed, drift_error *error) {
    wall_system *s = visit->system;
    size_t count = s->flow->count, grain = parallel_grain(300.0 * (double)s->size / (double)count);
    TRY(parallel_for(s->flow->watch, count, grain, set_some_series, visit, error));
    if (!s->is_tiled || count < MIN_TILED_WALLS) return DRIFT_OK;
    return set_tiles(s, (tiling_request){.accuracy = visit->accuracy / speed, speed, .only_walls = true},
                     error);
}

/* ---- The flux through the walls */

static moving_wall wall_of(const wall_visit *visit, size_t k) {
    const wall_system *s = visit->system;
    return (moving_wall){s->result, &s->flow->bodies[k], &s->grids[s->walls[k].degree], visit->motion,
                         SOLVE_SHARE * visit->accuracy / neglected_sum(s->flow->count)};
}

static drift_code project_some(void *data, const work_piece *piece, drift_error *error) {
    (void)error;
    const wall_visit *visit = data;
    for (size_t k = piece->first; k < piece->end; k++) {
        moving_wall wall = wall_of(visit, k);
        wall_flux_project(&wall, visit->fluxes + visit->system->walls[k].first);
    }
    return DRIFT_OK;
}

static drift_code measure_some(void *data, const work_piece *piece, drift_error *error) {
    const wall_visit *visit = data;
    for (size_t k = piece->first; k < piece->end; k++) {
        moving_wall wall = wall_of(visit, k);
        if (!wall_flux_leak(&wall, visit->system->target, &visit->system->walls[k].leak))
            return NO_MEMORY(error);
    }
    return DRIFT_OK;
}

/* A wall has about three points for each unknown. */
static drift_code visit_walls(wall_visit *visit, piece_function *work, drift_error *error) {
    const wall_system *s = visit->system;
    double count = (double)s->flow->count, unknowns = (double)s->size / count;
    size_t grain = parallel_grain(3 * unknowns * (50 * fmin(count, MIN_TILED_WALLS) + 10 * unknowns));
    return parallel_for(s->flow->watch, s->flow->count, grain, work, visit, error);
}

static drift_code find_fluxes(wall_visit *visit, double speed, drift_error *error) {
    TRY(set_field(visit, speed, error));
    return visit_walls(visit, project_some, error);
}

/* x has the length 1. The terms that are left out depend on it, so the operator is linear only to its
 * accuracy, which is all that GMRES needs. */
static drift_code apply_operator(void *data, const double *x, double *product, drift_error *error) {
    wall_system *s = data;
    double speed = 1 / sqrt((double)s->flow->count);
    wall_visit visit = {s, x, .accuracy = s->operator_accuracy * speed, product};
    return find_fluxes(&visit, speed, error);
}

/* Sets the field's leak and its patches, as it is summed now. */
static drift_code measure_leaks(wall_system *s, drift_error *error) {
    solved_field *field = s->result;
    TRY(visit_walls(&(wall_visit){s, s->unknowns, s->direction, .accuracy = s->target}, measure_some, error));
    field->leak = 0;
    field->patch_count = 0;
    for (size_t k = 0; k < s->flow->count; k++) {
        const wall_leak *own = &s->walls[k].leak;
        if (!(own->mean <= field->leak)) field->leak = own->mean;
        if (!own->patch_count) continue;
        if (!RESERVE(field->patches, s->patch_capacity, field->patch_count + own->patch_count))
            return NO_MEMORY(error);
        for (size_t i = 0; i < own->patch_count; i++) field->patches[field->patch_count++] = own->patches[i];
    }
    return DRIFT_OK;
}

/* ---- The passes */

/* Gives each body the degree that is `wanted`, and keeps the coefficients that it has. */
static drift_code lengthen(wall_system *s, drift_error *error) {
    size_t count = s->flow->count, size = 0, terms = 0;
    for (size_t k = 0; k < count; k++) {
        size += harmonic_count(s->walls[k].wanted);
        terms += term_count(s->walls[k].wanted);
    }
    free_field(s->field);
    s->result->storage = s->field =
        calloc(1, sizeof *s->field + count * sizeof(body_series) + (terms + 1) * sizeof(harmonic_term));
    double *unknowns = s->field ? calloc(size + 1, sizeof *unknowns) : NULL;
    if (!unknowns) return NO_MEMORY(error);
    drop_tiles(s);
    harmonic_term *next = (harmonic_term *)(s->field->series + count);
    for (size_t k = 0, first = 0; k < count; k++) {
        wall_state *wall = &s->walls[k];
        if (s->unknowns)
            memcpy(unknowns + first, s->unknowns + wall->first,
                   harmonic_count(wall->degree) * sizeof *unknowns);
        wall->first = first;
        s->field->series[k] = (body_series){wall->degree = wall->wanted, .terms = next};
        if (!s->grids[wall->degree].rings) wall_grid_init(&s->grids[wall->degree], wall->degree);
        next += term_count(wall->degree);
        first += harmonic_count(wall->degree);
    }
    free(s->unknowns);
    s->unknowns = unknowns;
    s->size = size;
    return DRIFT_OK;
}

/* GMRES cuts the residual by at most 1e-5 in a pass, so the operator needs only that accuracy. */
static drift_code solve_for_change(wall_system *s, double *change, drift_error *error) {
    TRY(find_fluxes(&(wall_visit){s, s->unknowns, s->direction, s->target, change}, 1, error));
    s->operator_accuracy = fmax(SOLVE_SHARE * s->target / sqrt(dot(change, change, s->size)), 1e-5);
    return gmres_solve(&(gmres_system){s->size, apply_operator, s, s->operator_accuracy, s->flow->watch},
                       change, error);
}

/* Solves for the change in the unknowns that cancels the residual. */
static drift_code correct(wall_system *s, drift_error *error) {
    double *change = calloc(s->size + 1, sizeof *change);
    if (!change) return NO_MEMORY(error);
    drift_code code = solve_for_change(s, change, error);
    for (size_t i = 0; i < s->size; i++) s->unknowns[i] -= change[i];
    free(change);
    return code;
}

/* A leak falls geometrically with the degree, which tells how many are wanted. With no more degrees, another
 * pass is worth making only if the last has cut the leak tenfold. Near rounding, more degrees must have cut
 * it at all. */
static drift_code choose_degrees(wall_system *s, bool *again, drift_error *error) {
    double earlier = s->result->leak, target = s->is_tiled ? TILED_SHARE * s->target : s->target;
    bool longer = false;
    TRY(set_field(&(wall_visit){s, s->unknowns, .accuracy = s->target}, 1, error));
    TRY(measure_leaks(s, error));
    for (wall_state *wall = s->walls; wall < s->walls + s->flow->count; wall++) {
        if (wall->leak.worst <= target) continue;
        double factor = fmin(log(target) / log(fmin(wall->leak.worst, 0.5)), 2.5);
        wall->wanted = (int)fmin(ceil(wall->degree * factor), MAX_DEGREE);
        longer |= wall->wanted > wall->degree;
    }
    double leak = s->result->leak;
    *again = longer ? leak > 100 * ROUNDING_LEAK || leak < earlier / 2 : leak > target && leak < earlier / 10;
    return DRIFT_OK;
}

/* The tiles in which particles are followed. They are not those that the series were fitted in, so the leak
 * is measured again, and then counts their errors. If those take it past its target, finer tiles are tried.
 */
static drift_code tile_all_space(wall_system *s, drift_error *error) {
    double allowed = fmax(s->target, s->result->leak / TILED_SHARE);
    tiling_request request = {
        .accuracy = s->target, .speed = 1, .is_mirrored = s->flow->symmetry != SYMMETRY_NONE};
    for (int i = 0; i < TILE_TRIES; i++, request.accuracy /= 10) {
        TRY(set_tiles(s, request, error));
        TRY(measure_leaks(s, error));
        if (s->result->leak <= allowed) break;
    }
    s->result->field.surroundings = KERNEL_CHOICE(tiled_surroundings);
    return DRIFT_OK;
}

static drift_code make_passes(wall_system *s, drift_error *error) {
    bool again = true;
    for (size_t k = 0; k < s->flow->count; k++) s->walls[k].wanted = FIRST_DEGREE;
    s->result->leak = INFINITY;
    for (int pass = 0; pass < MAX_PASSES && again; pass++) {
        TRY(lengthen(s, error));
        TRY(correct(s, error));
        TRY(choose_degrees(s, &again, error));
    }
    for (size_t k = 0; k < s->flow->count; k++)
        s->result->dipole = add3(s->result->dipole, s->field->series[k].dipole);
    if (s->is_tiled && s->direction.x == 1) return tile_all_space(s, error);
    drop_tiles(s); /* other directions serve only the added mass */
    return DRIFT_OK;
}

static bool is_worth_tiling(const space_flow *f) {
    bool round = true;
    for (size_t k = 0; k < f->count; k++) round &= f->bodies[k].a == f->bodies[k].b;
    return round && f->count >= MIN_TILED;
}

drift_code harmonics_solve(const space_flow *f, vector3 direction, int digits, solved_field *result,
                           drift_error *error) {
    wall_system *s = calloc(1, sizeof *s);
    wall_state *walls = calloc(f->count, sizeof *walls);
    drift_code code = s && walls ? DRIFT_OK : NO_MEMORY(error);
    result->free_storage = free_field;
    if (!code) {
        s->flow = f;
        s->result = result;
        s->direction = direction;
        s->is_tiled = is_worth_tiling(f);
        s->target = fmax(pow(10, -digits), ROUNDING_LEAK);
        s->walls = walls;
        code = make_passes(s, error);
        for (size_t k = 0; k < f->count; k++) free(walls[k].leak.patches);
        free(s->unknowns);
    }
    free(walls);
    free(s);
    return code;
}
