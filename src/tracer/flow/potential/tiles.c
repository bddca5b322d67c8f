/* This is the downward pass of the fast multipole method, on an octree. Each cube inherits its parent's inner
 * series, and adds the spheres that are far from it but were not from the parent. A sphere is so added to a
 * bounded number of cubes at each level, and the cost grows like N log N. See Greengard and Rokhlin, "A fast
 * algorithm for particle simulations". */
#include "tracer/flow/potential/tiles.h"

#include "base/parallel.h"
#include "tracer/flow/potential/wall_grid.h"

#include <stdlib.h>
#include <string.h>

#define NOWHERE 1e40 /* where a lane with no sphere has its centre */

/* A tile that is still to be cut. */
typedef struct {
    tile *tile; /* or NULL for none */
    solid_series inner;
    int *near;
    size_t near_count;
} cube;

typedef struct {
    const tiling_request *request;
    tiling *tiling;
    octant_function *add_to_octants;
    int degree;      /* of the inner series */
    size_t max_near; /* spheres of a tile, unless it is smaller than they are */
    tile_source *sources;

    cube *parents, *octants; /* of one level, and of the next */
    double half_side;        /* of those octants */
} tiler;

/* ---- One cube */

static void set_near_lane(const tiler *job, int k, near_spheres *near, size_t lane) {
    const tile_source *s = &job->sources[k];
    near->centre[0][lane] = s->series.centre.x;
    near->centre[1][lane] = s->series.centre.y;
    near->centre[2][lane] = s->series.centre.z;
    near->radius[lane] = s->series.radius;
    for (size_t i = 0; i < COUNT(s->tensors); i++) near->tensors[i][lane] = s->tensors[i];
    near->higher[lane] = job->request->series[k].bound[TENSOR_DEGREE + 1];
    near->body[lane] = k;
}

/* False if there is no memory. */
static bool finish_tile(const tiler *job, const cube *c) {
    tile *t = c->tile;
    t->near_count = (c->near_count + ROW_LANES - 1) / ROW_LANES;
    if (t->near_count) {
        if (!(t->near = aligned_alloc(_Alignof(near_spheres), t->near_count * sizeof *t->near))) return false;
        near_spheres *last = memset(&t->near[t->near_count - 1], 0, sizeof *last);
        for (int lane = 0; lane < ROW_LANES; lane++) last->centre[0][lane] = NOWHERE;
    }
    for (size_t i = 0; i < c->near_count; i++)
        set_near_lane(job, c->near[i], &t->near[i / ROW_LANES], i % ROW_LANES);
    return solid_velocity(&c->inner, &t->far);
}

/* Whether a cube with that centre may hold any of its near spheres' walls. */
static bool meets_a_wall(const tiler *job, vector3 centre, const cube *parent) {
    for (size_t i = 0; i < parent->near_count; i++) {
        const space_body *b = &job->request->bodies[parent->near[i]];
        vector3 r = subtract3(b->centre, centre);
        double reach = job->half_side + LEAST_REACH * b->a;
        if (fabs(r.x) < reach && fabs(r.y) < reach && fabs(r.z) < reach) return true;
    }
    return false;
}

/* Cutting a tile that is smaller than its near spheres would leave them near. */
static bool is_crowded(const tiler *job, const cube *c) {
    size_t smaller = 0;
    for (size_t i = 0; i < c->near_count; i++) smaller += job->request->bodies[c->near[i]].a < job->half_side;
    return smaller > job->max_near;
}

static void clear_cube(cube *c) {
    free(c->inner.terms);
    free(c->near);
    *c = (cube){0};
}

/* Sets the octants' places, and the weight of each that is wanted. */
static bool begin_octants(const tiler *job, const cube *parent, cube *octants, octant_series *sums,
                          double weights[OCTANTS]) {
    const tile *whole = parent->tile;
    double half = job->half_side;
    for (int j = 0; j < OCTANTS; j++) {
        vector3 centre =
            add3(whole->centre, (vector3){j & 1 ? half : -half, j & 2 ? half : -half, j & 4 ? half : -half});
        whole->octants[j] = (tile){centre, .far_centre = whole->far_centre - sums->radius,
                                   .far_wall = whole->far_wall - sums->radius};
        sums->centres[0][j] = centre.x;
        sums->centres[1][j] = centre.y;
        sums->centres[2][j] = centre.z;
        weights[j] = !job->request->only_walls || meets_a_wall(job, centre, parent);
        if (weights[j] == 0) continue;
        octants[j] = (cube){&whole->octants[j],
                            {centre, sums->radius, job->degree, false,
                             malloc((size_t)SOLID_TERMS(job->degree) * sizeof(cplx))},
                            malloc(parent->near_count * sizeof *parent->near),
                            0};
        if (!octants[j].inner.terms || !octants[j].near) return false;
    }
    return true;
}

/* Adds sphere k to the series of the octants that it is far from, and lists it in the others. */
static void share_sphere(const tiler *job, int k, cube *octants, octant_series *sums) {
    const tile_source *s = &job->sources[k];
    double weights[OCTANTS] = {0}, nearest = INFINITY;
    for (int j = 0; j < OCTANTS; j++) {
        tile *t = octants[j].tile;
        if (!t) continue;
        double distance = length3(subtract3(t->centre, s->series.centre)), wall = distance - s->series.radius;
        if (distance < s->far_distance) {
            octants[j].near[octants[j].near_count++] = k;
            continue;
        }
        weights[j] = 1;
        nearest = distance < nearest ? distance : nearest;
        t->far_centre = distance < t->far_centre ? distance : t->far_centre;
        t->far_wall = wall < t->far_wall ? wall : t->far_wall;
    }
    if (isinf(nearest)) return;
    solid_series part = source_series_at(job->request, (size_t)k, s, nearest - sums->radius);
    job->add_to_octants(&part, weights, sums);
}

/* Leaves in `octants` those that must be cut again. False if there is no memory. */
static bool cut(const tiler *job, const cube *parent, cube *octants) {
    octant_series sums = {.radius = sqrt(3) * job->half_side, .degree = job->degree};
    double weights[OCTANTS];
    if (!(parent->tile->octants = calloc(OCTANTS, sizeof(tile))) ||
        !begin_octants(job, parent, octants, &sums, weights))
        return false;
    if (parent->inner.terms) job->add_to_octants(&parent->inner, weights, &sums);
    for (size_t i = 0; i < parent->near_count; i++) share_sphere(job, parent->near[i], octants, &sums);
    for (int j = 0; j < OCTANTS; j++) {
        cube *c = &octants[j];
        if (!c->tile) continue;
        for (int i = 0; i < SOLID_TERMS(job->degree); i++)
            c->inner.terms[i] = CMPLX(sums.real[i][j], sums.imaginary[i][j]);
        if (is_crowded(job, c)) continue;
        if (!finish_tile(job, c)) return false;
        clear_cube(c);
    }
    return true;
}

static drift_code cut_cubes(void *data, const work_piece *piece, drift_error *error) {
    const tiler *job = data;
    for (size_t i = piece->first; i < piece->end; i++)
        if (!cut(job, &job->parents[i], &job->octants[OCTANTS * i])) return NO_MEMORY(error);
    return DRIFT_OK;
}

/* ---- The whole */

static drift_code cut_levels(tiler *job, const watch *w, drift_error *error) {
    size_t count = 1, spheres = job->request->count;
    int *all = malloc(spheres * sizeof *all);
    job->parents = all ? malloc(sizeof *job->parents) : NULL;
    if (!job->parents) {
        free(all);
        return NO_MEMORY(error);
    }
    for (size_t k = 0; k < spheres; k++) all[k] = (int)k;
    *job->parents = (cube){&job->tiling->whole, .near = all, .near_count = spheres};
    job->half_side = job->tiling->half_side;
    drift_code code = DRIFT_OK;
    while (count && !code) {
        job->half_side /= 2;
        sources_set_far_distances(job->request, job->degree, sqrt(3) * job->half_side, job->sources);
        job->octants = calloc(OCTANTS * count, sizeof *job->octants);
        code = job->octants ? parallel_for(w, count, 1, cut_cubes, job, error) : NO_MEMORY(error);
        for (size_t i = 0; i < count; i++) clear_cube(&job->parents[i]);
        free(job->parents);
        job->parents = job->octants;
        size_t made = job->octants ? OCTANTS * count : 0;
        for (size_t i = count = 0; i < made; i++)
            if (job->parents[i].tile) job->parents[count++] = job->parents[i];
    }
    for (size_t i = 0; i < count; i++) clear_cube(&job->parents[i]);
    free(job->parents);
    return code;
}

/* The spheres' places are measured from their middle. The whole cube holds their walls, or else it is so
 * large that they are all far from its outside. */
static void set_whole_cube(const tiler *job) {
    const tiling_request *r = job->request;
    tiling *t = job->tiling;
    for (const space_body *b = r->bodies; b < r->bodies + r->count; b++) {
        double widest = fmax(fmax(fabs(b->centre.x), fabs(b->centre.y)), fabs(b->centre.z));
        t->outermost = fmax(t->outermost, length3(b->centre));
        t->outer.radius = fmax(t->outer.radius, length3(b->centre) + b->a);
        t->half_side = fmax(t->half_side, widest + LEAST_REACH * b->a);
    }
    if (!r->only_walls) t->half_side = t->outer.radius / sources_far_ratio(r, job->degree);
    t->whole.far_centre = t->whole.far_wall = INFINITY;
}

static bool set_outer_series(const tiler *job) {
    tiling *t = job->tiling;
    cplx terms[SOLID_TERMS(MAX_INNER_DEGREE)] = {0};
    solid_series all = {{0}, t->outer.radius, job->degree, true, terms};
    for (size_t k = 0; k < t->count; k++) {
        solid_series part = source_series_at(job->request, k, &job->sources[k],
                                             t->half_side - length3(job->request->bodies[k].centre));
        solid_add_outer(&part, &all);
    }
    return solid_velocity(&all, &t->outer);
}

static void set_betas(tiling *t, int degree) {
    for (int m = 0; m / ROW_LANES <= degree / ROW_LANES; m++)
        for (int k = 0; k <= degree; k++) t->betas[m / ROW_LANES][k][m % ROW_LANES] = harmonic_beta(m + k, m);
}

/* The degree and the number of near spheres are by trial, in clouds that fill 2% of their space. Tiles for
 * the walls serve few places each, so they are larger. */
static tiler tiler_for(const tiling_request *r, tiling *t) {
    double digits = -log10(r->accuracy);
    int p = (int)fmax(fmin(2 * digits + 2, MAX_INNER_DEGREE), 4);
    int blocks = p < 16 ? 2 : p * p / 80; /* that cost about as much as the inner series */
    return (tiler){r,
                   t,
                   KERNEL_CHOICE(add_to_octants),
                   p,
                   (size_t)(ROW_LANES * (blocks + r->only_walls)),
                   .sources = calloc(r->count, sizeof(tile_source))};
}

static drift_code prepare_spheres(void *data, const work_piece *piece, drift_error *error) {
    const tiler *job = data;
    for (size_t k = piece->first; k < piece->end; k++)
        if (!source_prepare(job->request, k, &job->sources[k], &job->tiling->higher[k]))
            return NO_MEMORY(error);
    return DRIFT_OK;
}

static drift_code make_tiles(tiler *job, const watch *w, drift_error *error) {
    const tiling_request *r = job->request;
    int degree = job->degree;
    for (size_t k = 0; k < r->count; k++)
        degree = r->series[k].degree > degree ? r->series[k].degree : degree;
    set_betas(job->tiling, degree + 1);
    set_whole_cube(job);
    TRY(parallel_for(w, r->count, parallel_grain(100.0 * degree * degree), prepare_spheres, job, error));
    if (!r->only_walls && !set_outer_series(job)) return NO_MEMORY(error);
    return cut_levels(job, w, error);
}

drift_code tiling_new(const tiling_request *request, const watch *w, tiling **result, drift_error *error) {
    tiling *t = *result = aligned_alloc(_Alignof(tiling), sizeof *t);
    if (!t) return NO_MEMORY(error);
    *t = (tiling){.is_mirrored = request->is_mirrored,
                  .count = request->count,
                  .series = request->series,
                  .higher = calloc(request->count, sizeof *t->higher)};
    tiler job = tiler_for(request, t);
    drift_code code = t->higher && job.sources ? make_tiles(&job, w, error) : NO_MEMORY(error);
    for (size_t k = 0; job.sources && k < request->count; k++) free(job.sources[k].series.terms);
    free(job.sources);
    return code;
}

static void clear_tile(tile *t) { /* NOLINT(misc-no-recursion) */
    for (int j = 0; t->octants && j < OCTANTS; j++) clear_tile(&t->octants[j]);
    free(t->octants);
    free(t->far.rows);
    free(t->near);
}

void tiling_free(tiling *t) {
    if (!t) return;
    clear_tile(&t->whole);
    for (size_t k = 0; t->higher && k < t->count; k++) free(t->higher[k].rows);
    free(t->higher);
    free(t->outer.rows);
    free(t);
}
