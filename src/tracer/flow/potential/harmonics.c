/* Solves for the series of harmonics.h.
 *
 * On a wall, dF/dA is the flux of a body's own series in a unit of solid angle, and has the same surface
 * harmonics as that series. Its coefficients are the unknowns. The condition is that the flux of all the
 * series is that of the wall's own motion, in every harmonic that the body has. The operator is then the
 * identity plus what the other bodies induce, so GMRES needs few steps. It is applied by summing the field on
 * each wall.
 *
 * A body whose wall still leaks gets more degrees, and the system is solved again. */
#include "tracer/flow/potential/harmonics.h"

#include "numerics/dot.h"
#include "numerics/gmres.h"
#include "tracer/flow/potential/body_series.h"
#include "tracer/flow/potential/wall_grid.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_DEGREE 3
#define ROUNDING_LEAK 3e-14 /* no series is lengthened for less */
#define SOLVE_SHARE 0.1     /* of the leak that is allowed: for GMRES, and for the terms that are left out */
#define MAX_PASSES 12
/* A wall is also probed where it faces a neighbour whose centre is within so many of its own greatest
 * semi-axes. The leak there may be so many times the mean one, and is probed at so many points, since it may
 * vanish at the middle. */
#define NEIGHBOURHOOD 2
#define PEAK_OVER_MEAN 100
#define PATCH_POINTS 3
#define MAX_GRID (2 * MAX_RINGS * MAX_RINGS)

typedef struct {
    const space_flow *flow;
    solved_field *result;
    vector3 direction;
    double target, neglect;
    int *degrees;
    double *unknowns; /* of each body in turn */
    size_t size, patch_capacity;
    bool stopped;
    wall_grid grids[MAX_DEGREE + 1]; /* by degree, as far as they have been needed */
    /* For the body in hand: */
    vector3 places[MAX_GRID], normals[MAX_GRID], velocities[MAX_GRID];
    double fluxes[MAX_GRID];
} wall_system;

static size_t term_count(int degree) {
    return (size_t)((degree + 1) * (degree + 2) / 2);
}

/* ---- From the unknowns to the series */

static void set_series(wall_system *s, const double *x, bool for_any_unknowns) {
    body_series *series = s->result->storage;
    s->result->dipole = (vector3){0};
    for (size_t k = 0; k < s->flow->count; x += harmonic_count(s->degrees[k++])) {
        body_series_set(&s->flow->bodies[k], x, for_any_unknowns, &series[k]);
        s->result->dipole = add3(s->result->dipole, series[k].dipole);
    }
}

/* ---- The flux through a wall */

/* The wall's point in the direction e of the body's own axes is (b w, a eta), whose derivative by A is (a w /
 * b, eta). */
static void set_wall_point(wall_system *s, size_t i, const space_body *b, vector3 e) {
    vector3 w = along3(scale3(e.x, b->axes[0]), e.y, b->axes[1]);
    s->places[i] = along3(along3(b->centre, b->b, w), b->a * e.z, b->axes[2]);
    s->normals[i] = along3(scale3(b->a / b->b, w), e.z, b->axes[2]);
}

/* At the first `count` points, of the series less that of a wall which moves with `motion`. */
static void set_fluxes(wall_system *s, const space_body *b, size_t count, vector3 motion) {
    s->stopped = s->stopped || watch_stop(s->flow->watch);
    if (!s->stopped)
        field_velocities(&s->result->field, s->places, count, s->neglect * fmin(b->a, b->b), s->velocities);
    for (size_t i = 0; i < count; i++)
        s->fluxes[i] = dot3(subtract3(s->velocities[i], motion), s->normals[i]);
}

/* The same on body k's grid. */
static const wall_grid *find_fluxes(wall_system *s, size_t k, vector3 motion) {
    const space_body *b = &s->flow->bodies[k];
    wall_grid *grid = &s->grids[s->degrees[k]];
    if (!grid->rings) wall_grid_init(grid, s->degrees[k]);
    size_t count = 0;
    for (int i = 0; i < grid->rings; i++) {
        double eta = grid->eta[i], sine = sqrt(1 - eta * eta);
        for (int j = 0; j < 2 * grid->rings; j++)
            set_wall_point(s, count++, b, (vector3){sine * grid->cosine[j], sine * grid->sine[j], eta});
    }
    set_fluxes(s, b, count, motion);
    return grid;
}

/* A neighbour that is small or close disturbs a patch of the wall that may lie between the grid's points. The
 * patch is as wide as that neighbour's centre is far from it, or as the grid's step. *angle gets that width
 * over the body's. */
static leaking_patch probe_patch(wall_system *s, size_t k, const space_body *other, double *angle) {
    const space_body *b = &s->flow->bodies[k];
    vector3 r = subtract3(other->centre, b->centre);
    vector3 e = confocal_direction(b->a, b->b,
                                   (vector3){dot3(r, b->axes[0]), dot3(r, b->axes[1]), dot3(r, b->axes[2])});
    set_wall_point(s, 0, b, e);
    leaking_patch patch = {
        s->places[0],
        fmin(length3(subtract3(other->centre, s->places[0])), PI * fmax(b->a, b->b) / s->degrees[k]), 0};
    *angle = patch.size / fmax(b->a, b->b);
    for (size_t i = 0; i < PATCH_POINTS; i++) {
        double turn = 2 * PI * (double)i / PATCH_POINTS + 0.4;
        vector3 aside = along3(scale3(cos(turn), across3(e)), sin(turn), cross3(e, across3(e)));
        set_wall_point(s, i, b, along3(scale3(cos(*angle / 3), e), sin(*angle / 3), aside));
    }
    set_fluxes(s, b, PATCH_POINTS, s->direction);
    for (size_t i = 0; i < PATCH_POINTS; i++)
        patch.leak = fmax(patch.leak, fabs(s->fluxes[i]) / length3(s->normals[i]));
    return patch;
}

static double leak_of(const wall_system *s, const wall_grid *grid) {
    double through = 0, displaced = 0;
    for (size_t i = 0; i < wall_grid_size(grid); i++) {
        double weight = grid->weight[i / (2 * (size_t)grid->rings)];
        through += weight * fabs(s->fluxes[i]);
        displaced += weight * fabs(dot3(s->direction, s->normals[i]));
    }
    return through / displaced;
}

static void apply_operator(void *data, const double *x, double *product) {
    wall_system *s = data;
    set_series(s, x, true);
    for (size_t k = 0; k < s->flow->count; product += harmonic_count(s->degrees[k++]))
        wall_grid_project(find_fluxes(s, k, (vector3){0}), s->fluxes, product);
}

/* ---- The passes */

/* Gives each body the degree that is `wanted`, and keeps the coefficients that it has. */
static drift_code lengthen(wall_system *s, const int *wanted, drift_error *error) {
    size_t count = s->flow->count, size = 0, terms = 0;
    for (size_t k = 0; k < count; k++) {
        size += harmonic_count(wanted[k]);
        terms += term_count(wanted[k]);
    }
    free(s->result->storage);
    body_series *series = calloc(1, count * sizeof *series + (terms + 1) * sizeof(harmonic_term));
    s->result->field.data = s->result->storage = series;
    double *unknowns = series ? calloc(size + 1, sizeof *unknowns) : NULL;
    if (!unknowns) return NO_MEMORY(error);
    harmonic_term *next = (harmonic_term *)(series + count);
    for (size_t k = 0, from = 0, to = 0; k < count; k++) {
        size_t kept = harmonic_count(s->degrees[k]);
        if (s->unknowns) memcpy(unknowns + to, s->unknowns + from, kept * sizeof *unknowns);
        series[k] = (body_series){s->degrees[k] = wanted[k], .terms = next};
        next += term_count(wanted[k]);
        from += kept;
        to += harmonic_count(wanted[k]);
    }
    free(s->unknowns);
    s->unknowns = unknowns;
    s->size = size;
    return DRIFT_OK;
}

/* Solves for the change in the unknowns that cancels the residual. */
static drift_code correct(wall_system *s, drift_error *error) {
    double *change = calloc(s->size, sizeof *change), *next = change;
    if (!change) return NO_MEMORY(error);
    set_series(s, s->unknowns, false);
    for (size_t k = 0; k < s->flow->count; next += harmonic_count(s->degrees[k++]))
        wall_grid_project(find_fluxes(s, k, s->direction), s->fluxes, next);
    /* GMRES cuts the residual by at most 1e-5 in a pass, so the operator needs only that accuracy. */
    double residual = sqrt(dot(change, change, s->size)), neglect = s->neglect;
    double tolerance = fmax(SOLVE_SHARE * s->target / residual, 1e-5);
    gmres_system system = {s->size, apply_operator, s, tolerance, s->flow->watch};
    s->neglect = tolerance / sqrt((double)s->flow->count);
    drift_code code = gmres_solve(&system, change, error);
    s->neglect = neglect;
    for (size_t i = 0; i < s->size; i++) s->unknowns[i] -= change[i];
    free(change);
    return code;
}

/* Adds the flux through body k's patches to its mean leak, and lists those that leak too much. *worst gets
 * the leak that decides its degree. */
static drift_code measure_leaks(wall_system *s, size_t k, double *worst, drift_error *error) {
    const space_flow *f = s->flow;
    solved_field *field = s->result;
    const space_body *b = &f->bodies[k];
    double mean = leak_of(s, find_fluxes(s, k, s->direction)), peak = 0, angle;
    for (const space_body *other = f->bodies; other < f->bodies + f->count; other++) {
        if (other == b ||
            length3(subtract3(other->centre, b->centre)) > (1 + NEIGHBOURHOOD) * fmax(b->a, b->b))
            continue;
        leaking_patch patch = probe_patch(s, k, other, &angle);
        if (patch.leak <= PEAK_OVER_MEAN * s->target) continue;
        if (!RESERVE(field->patches, s->patch_capacity, field->patch_count + 1)) return NO_MEMORY(error);
        field->patches[field->patch_count++] = patch;
        peak = fmax(peak, patch.leak);
        mean += patch.leak * angle * angle / 4;
    }
    if (!(mean <= field->leak)) field->leak = mean;
    *worst = fmax(mean, peak / PEAK_OVER_MEAN);
    return DRIFT_OK;
}

/* A leak falls geometrically with the degree, which tells how many are wanted. With no more degrees, another
 * pass is worth making only if the last has cut the leak tenfold. Near rounding, more degrees must have cut
 * it at all. */
static drift_code choose_degrees(wall_system *s, int *wanted, bool *again, drift_error *error) {
    double earlier = s->result->leak, worst;
    bool longer = false;
    set_series(s, s->unknowns, false);
    s->result->leak = 0;
    s->result->patch_count = 0;
    for (size_t k = 0; k < s->flow->count; k++) {
        TRY(measure_leaks(s, k, &worst, error));
        if (worst <= s->target) continue;
        double factor = fmin(log(s->target) / log(fmin(worst, 0.5)), 2.5);
        wanted[k] = (int)fmin(ceil(s->degrees[k] * factor), MAX_DEGREE);
        longer |= wanted[k] > s->degrees[k];
    }
    double leak = s->result->leak;
    *again =
        longer ? leak > 100 * ROUNDING_LEAK || leak < earlier / 2 : leak > s->target && leak < earlier / 10;
    return s->stopped ? STOPPED(error) : DRIFT_OK;
}

drift_code harmonics_solve(const space_flow *f, vector3 direction, int digits, solved_field *result,
                           drift_error *error) {
    wall_system *s = calloc(1, sizeof *s);
    int *degrees = calloc(2 * f->count, sizeof *degrees);
    drift_code code = s && degrees ? DRIFT_OK : NO_MEMORY(error);
    if (!code) {
        int *wanted = degrees + f->count;
        s->flow = f;
        s->result = result;
        s->direction = direction;
        s->degrees = degrees;
        s->target = fmax(pow(10, -digits), ROUNDING_LEAK);
        s->neglect = SOLVE_SHARE * s->target / sqrt((double)f->count);
        result->field.velocity = KERNEL_CHOICE(harmonics_velocity);
        result->leak = INFINITY;
        for (size_t k = 0; k < f->count; k++) wanted[k] = FIRST_DEGREE;
        bool again = true;
        for (int pass = 0; pass < MAX_PASSES && again && !code; pass++)
            if (!(code = lengthen(s, wanted, error)) && !(code = correct(s, error)))
                code = choose_degrees(s, wanted, &again, error);
        free(s->unknowns);
    }
    free(degrees);
    free(s);
    return code;
}
