/* This is the downward pass of the fast multipole method, on an octree. Each cube inherits its parent's inner
 * series, and adds the spheres that are far from it but were not from the parent. A sphere is so added to a
 * bounded number of cubes at each level, and the cost grows like N log N. See Greengard and Rokhlin, "A fast
 * algorithm for particle simulations". */
#include "tracer/flow/potential/tiles.h"

#include "base/parallel.h"
#include "tracer/flow/potential/octant_kernel.h"
#include "tracer/flow/potential/wall_grid.h"

#include <stdlib.h>
#include <string.h>

/* A sphere's error in a cube is bounded by that at the worst corner, which is some 100 times the mean. That
 * bound may be so many times the accuracy, */
#define CORNER_SLACK 10
/* and a sphere's field counts as at least this part of its speed, so that a weak field keeps its digits. */
#define WEAKEST_FIELD 1e-3
#define NEGLECT_SHARE 0.01 /* of the accuracy, for each degree of a sphere that is left out of a cube */
#define WIDEST_RATIO 0.6   /* of a cube's radius to the distance of a far sphere */
#define LEAST_REACH 1.25   /* from a far sphere's centre to a cube, in the sphere's radius */
#define NOWHERE 1e40       /* where a lane with no sphere has its centre */

typedef struct {
    solid_series series;
    double reach;        /* beyond which its degrees above MAX_MOVED_DEGREE are negligible */
    double far_distance; /* from the centres of the octants that are being made */
    double log_bounds[MAX_MOVED_DEGREE + 1], tensors[TENSOR_ENTRIES(TENSOR_DEGREE)];
} source;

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
    int degree;       /* of the inner series */
    size_t max_near;  /* spheres of a tile, unless it is smaller than they are */
    double far_ratio; /* the largest of a cube's radius over the distance of a far sphere */
    source *sources;

    cube *parents, *octants; /* of one level, and of the next */
    double half_side;        /* of those octants */
} tiler;

/* ---- The spheres */

/* A degree's velocity is bound[n] t^(n + 2), and the first degree's about t^3. */
static bool is_needed(const tiling_request *r, double bound, double t, double t_power) {
    return bound * t_power * fmax(t * t * t, WEAKEST_FIELD) > NEGLECT_SHARE * r->accuracy * r->speed;
}

/* The highest degree of sphere k that matters at a distance from its centre. */
static int degree_needed(const tiling_request *r, size_t k, double distance) {
    const body_series *series = &r->series[k];
    double t = r->bodies[k].a / distance, power = t;
    int n = 1;
    for (; n < series->degree && is_needed(r, series->bound[n + 1], t, power); n++) power *= t;
    return n;
}

/* Its series, as far as that degree. */
static solid_series series_at(const tiler *job, size_t k, double distance) {
    solid_series part = job->sources[k].series;
    int needed = degree_needed(job->request, k, distance);
    if (needed < part.degree) part.degree = needed;
    return part;
}

static bool prepare_sphere(const tiler *job, size_t k) {
    const tiling_request *r = job->request;
    source *s = &job->sources[k];
    cplx terms[SOLID_TERMS(MAX_DEGREE)];
    solid_series whole = solid_of_sphere(&r->bodies[k], &r->series[k], terms);
    s->series = whole;
    s->series.degree = whole.degree < MAX_MOVED_DEGREE ? whole.degree : MAX_MOVED_DEGREE;
    size_t bytes = (size_t)SOLID_TERMS(s->series.degree) * sizeof *terms;
    if (!(s->series.terms = malloc(bytes))) return false;
    memcpy(s->series.terms, terms, bytes);
    for (int n = 1; n <= s->series.degree; n++) s->log_bounds[n] = log(r->series[k].bound[n] + DBL_MIN);
    s->reach = LEAST_REACH * whole.radius;
    while (degree_needed(r, k, s->reach) > MAX_MOVED_DEGREE) s->reach *= LEAST_REACH;
    for (int n = 1; n <= TENSOR_DEGREE; n++) solid_tensor(&whole, n, s->tensors + TENSOR_ENTRIES(n - 1));
    memset(terms, 0, SOLID_TERMS(TENSOR_DEGREE) * sizeof *terms);
    return solid_velocity(&whole, &job->tiling->higher[k]);
}

static drift_code prepare_spheres(void *data, const work_piece *piece, drift_error *error) {
    for (size_t k = piece->first; k < piece->end; k++)
        if (!prepare_sphere(data, k)) return NO_MEMORY(error);
    return DRIFT_OK;
}

/* At the distance d from a sphere of radius a, a cube of radius rho whose series has the degree p leaves out
 * about bound[n] (a / d)^(n + 2) binomial(n + p + 1, p) (rho / d)^p of the velocity of the degree n. */
static void set_far_distances(const tiler *job) {
    const tiling_request *r = job->request;
    int p = job->degree;
    double radius = sqrt(3) * job->half_side, log_factors[MAX_MOVED_DEGREE + 1];
    double factor = (p + 1) / (CORNER_SLACK * r->accuracy * r->speed);
    for (int n = 1; n <= MAX_MOVED_DEGREE; n++) log_factors[n] = log(factor *= (n + p + 1.0) / (n + 1));
    for (source *s = job->sources; s < job->sources + r->count; s++) {
        double log_power = p * log(radius / s->series.radius), largest = 0;
        for (int n = 1; n <= s->series.degree; n++)
            largest = fmax(largest, (s->log_bounds[n] + log_factors[n] + log_power) / (n + p + 2));
        s->far_distance =
            fmax(fmax(s->series.radius * exp(largest), radius / job->far_ratio), radius + s->reach);
    }
}

/* ---- One cube */

static void set_near_lane(const tiler *job, int k, near_spheres *near, size_t lane) {
    const source *s = &job->sources[k];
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
    const source *s = &job->sources[k];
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
    solid_series part = series_at(job, (size_t)k, nearest - sums->radius);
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
        set_far_distances(job);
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
    if (!r->only_walls) t->half_side = t->outer.radius / job->far_ratio;
    t->whole.far_centre = t->whole.far_wall = INFINITY;
}

static bool set_outer_series(const tiler *job) {
    tiling *t = job->tiling;
    cplx terms[SOLID_TERMS(MAX_INNER_DEGREE)] = {0};
    solid_series all = {{0}, t->outer.radius, job->degree, true, terms};
    for (size_t k = 0; k < t->count; k++) {
        solid_series part = series_at(job, k, t->half_side - length3(job->request->bodies[k].centre));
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
    double ratio = pow(CORNER_SLACK * r->accuracy / WEAKEST_FIELD / ((p + 1) * (p + 2) / 2.0), 1.0 / p);
    int blocks = p < 16 ? 2 : p * p / 80; /* that cost about as much as the inner series */
    return (tiler){r,
                   t,
                   KERNEL_CHOICE(add_to_octants),
                   p,
                   (size_t)(ROW_LANES * (blocks + r->only_walls)),
                   fmin(ratio, WIDEST_RATIO),
                   .sources = calloc(r->count, sizeof(source))};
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
