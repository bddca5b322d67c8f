#include "tracer/measure/fluid/region.h"

#include "tracer/flow/gaps.h"
#include "tracer/measure/shifts.h"

#include <stdlib.h>

#define SLENDER 0.7 /* a body of a smaller aspect has a ridge, unless it is seen nearly end on */
#define END_ON 0.1
#define TOUCHING 0.05  /* a neighbour is as good as touching within this part of the two radii */
#define BOX_MARGIN 2.5 /* in the largest semi-axis */

typedef struct {
    cplx place;
    double scale;
    cplx ridge; /* its direction, or 0 */
} singular_point;

/* ---- The singular points */

/* The drift may be nearly singular on a whole line through a singular point. On a slender body the fluid
 * leaves the stagnation point far more slowly along the body than round it, so there is such a ridge along
 * its axis. There is one towards a neighbour that touches it too, whose fluid goes through the point of
 * contact. */
static singular_point first_guess(const space_flow *f, const space_body *b) {
    cplx place = CMPLX(b->centre.y, b->centre.z), axis = CMPLX(b->axes[2].y, b->axes[2].z);
    singular_point p = {place, b->reach, b->b < SLENDER * b->a && cabs(axis) > END_ON ? axis : 0};
    for (const space_body *other = f->bodies; other < f->bodies + f->count && b->a == b->b; other++) {
        double distance = length3(subtract3(other->centre, b->centre));
        cplx towards = CMPLX(other->centre.y, other->centre.z) - place;
        if (distance < (1 + TOUCHING) * (b->a + other->a) && cabs(towards) > END_ON * distance)
            p.ridge = towards;
    }
    return p;
}

/* A particle just off a body's nose is followed back. It runs along the wall to the front stagnation point,
 * and leaves beside the streamline that ends there: within about the root of its first clearance. If a leak
 * takes it into the wall, the next starts further off. A nose that is within another body keeps its centre
 * for a point. */
static drift_code trace_noses(const measure_job *job, int digits, singular_point *points,
                              drift_error *error) {
    const space_flow *f = job->flow;
    particle_shift *particles = calloc(f->count, sizeof *particles);
    path_result *results = malloc(f->count * sizeof *results);
    drift_code code = particles && results ? DRIFT_OK : NO_MEMORY(error);
    for (int power = 1 - digits; power < 0 && !code; power += 2) {
        for (size_t k = 0; k < f->count; k++) {
            particles[k].place = add3(f->bodies[k].centre, spheroid_nose(&f->given[k]));
            particles[k].place.x += pow(10, power) * spheroid_thickness(&f->given[k]);
            particles[k].distance = -INFINITY;
        }
        code = shifts_follow(job, particles, f->count, digits, results, error);
        const path_result *r = results;
        for (size_t k = 0; k < f->count && !code; k++) {
            if (particles[k].status == DRIFT_DONE) continue;
            vector3 start = add3(particles[k].place, r++->shift);
            if (isnan(start.x)) continue;
            points[k].place = CMPLX(start.y, f->symmetry == SYMMETRY_MIRROR ? 0 : start.z);
            particles[k].status = DRIFT_DONE;
        }
    }
    free(particles);
    free(results);
    return code;
}

/* Keeps one of any points that are closer together than they are known. Returns how many are left. */
static size_t merge_points(singular_point *points, size_t count, int digits) {
    size_t kept = 0;
    for (const singular_point *p = points; p < points + count; p++) {
        size_t k = 0;
        while (k < kept && norm(points[k].place - p->place) > pow(10, -digits) * p->scale * p->scale) k++;
        if (k == kept) points[kept++] = *p;
        points[k].scale = fmin(points[k].scale, p->scale);
    }
    return kept;
}

/* ---- Their cells */

static drift_code add_region(region_list *regions, region r, drift_error *error) {
    if (!RESERVE(regions->items, regions->capacity, regions->count + 1)) return NO_MEMORY(error);
    regions->items[regions->count++] = r;
    return DRIFT_OK;
}

/* An edge that the line of a ridge meets is cut there, and both parts start from that place. */
static drift_code add_edge(region_list *regions, region r, cplx ridge, drift_error *error) {
    const double slack = 1e-9;
    double cut = ridge != 0 ? asinh(cimag(ridge / r.foot) / creal(ridge / r.foot)) : NAN;
    if (!(cut > r.ends[0] - slack && cut < r.ends[1] + slack)) return add_region(regions, r, error);
    for (int k = 0; k < 2; k++)
        if (fabs(r.ends[k] - cut) > slack)
            TRY(add_region(regions,
                           (region){r.type, r.apex, r.foot, {cut, r.ends[k]}, r.scale, .has_ridge = true},
                           error));
    return DRIFT_OK;
}

/* A region for each edge of an anticlockwise polygon that does not pass through the apex. */
static drift_code add_fan(region_list *regions, region r, cplx ridge, const cplx *corners, size_t count,
                          drift_error *error) {
    for (size_t k = 0; k < count; k++) {
        cplx from = corners[k] - r.apex, to = corners[(k + 1) % count] - r.apex,
             along = (to - from) / cabs(to - from);
        double height = cimag(conj(from) * along);
        if (!(height > 0 && cabs(to - from) > 1e-12 * cabs(to))) continue;
        r.foot = -I * along * height;
        r.ends[0] = asinh(creal(conj(along) * from) / height);
        r.ends[1] = asinh(creal(conj(along) * to) / height);
        TRY(add_edge(regions, r, ridge, error));
    }
    return DRIFT_OK;
}

/* The part of a convex polygon that is nearer to `own` than to `other`, by Sutherland and Hodgman's clipping.
 */
static size_t clip(const cplx *corners, size_t count, cplx own, cplx other, cplx *kept) {
    size_t found = 0;
    for (size_t k = 0; k < count; k++) {
        cplx from = corners[k], to = corners[(k + 1) % count], middle = (own + other) / 2;
        double first = creal(multiply(conj(other - own), from - middle)),
               second = creal(multiply(conj(other - own), to - middle));
        if (first <= 0) kept[found++] = from;
        if ((first < 0 && second > 0) || (first > 0 && second < 0))
            kept[found++] = from + (to - from) * (first / (first - second));
    }
    return found;
}

/* It is about square, so that the far field is smooth on its sides. With a mirror it is the upper half. */
static cplx find_box(const space_flow *f, const singular_point *points, size_t count, cplx corners[4]) {
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY}, margin = 0;
    for (size_t k = 0; k < count; k++)
        for (int axis = 0; axis < 2; axis++) {
            low[axis] = fmin(low[axis], axis ? cimag(points[k].place) : creal(points[k].place));
            high[axis] = fmax(high[axis], axis ? cimag(points[k].place) : creal(points[k].place));
        }
    for (size_t k = 0; k < f->count; k++) margin = fmax(margin, BOX_MARGIN * spheroid_extent(&f->given[k]));
    double spread = fmax(high[0] - low[0], high[1] - low[1]), half = spread / 2 + fmax(margin, spread / 3);
    cplx centre = CMPLX((low[0] + high[0]) / 2, (low[1] + high[1]) / 2);
    for (int k = 0; k < 4; k++)
        corners[k] =
            centre + CMPLX(k == 1 || k == 2 ? half : -half, k > 1                            ? half
                                                            : f->symmetry == SYMMETRY_MIRROR ? 0
                                                                                             : -half);
    return centre;
}

static drift_code add_cells(const space_flow *f, const singular_point *points, size_t count,
                            region_list *regions, drift_error *error) {
    size_t capacity = 2 * count + 8; /* a clip adds one corner, or with rounding two */
    cplx box[4], centre = find_box(f, points, count, box), *corners = malloc(2 * capacity * sizeof *corners);
    drift_code code = corners ? DRIFT_OK : NO_MEMORY(error);
    for (size_t k = 0; k < count && !code; k++) {
        cplx *cell = corners, *spare = corners + capacity;
        size_t sides = 4;
        for (size_t i = 0; i < sides; i++) cell[i] = box[i];
        for (size_t j = 0; j < count; j++) {
            if (j == k) continue;
            sides = clip(cell, sides, points[k].place, points[j].place, spare);
            cplx *clipped = spare;
            spare = cell;
            cell = clipped;
        }
        code = add_fan(regions, (region){REGION_TRIANGLE, points[k].place, .scale = points[k].scale},
                       points[k].ridge, cell, sides, error);
    }
    free(corners);
    return code ? code : add_fan(regions, (region){REGION_BEYOND_BOX, .apex = centre}, 0, box, 4, error);
}

static drift_code add_upstream_plane(const measure_job *job, int digits, region_list *regions,
                                     drift_error *error) {
    const space_flow *f = job->flow;
    region disc = {REGION_DISC, .scale = INFINITY};
    singular_point *points = malloc(f->count * sizeof *points);
    if (!points) return NO_MEMORY(error);
    for (size_t k = 0; k < f->count; k++) {
        points[k] = first_guess(f, &f->bodies[k]);
        disc.scale = fmin(disc.scale, points[k].scale);
        disc.foot = fmax(creal(disc.foot), BOX_MARGIN * spheroid_extent(&f->given[k]));
    }
    drift_code code;
    if (f->symmetry == SYMMETRY_AXIAL) {
        code = add_region(regions, disc, error);
        if (!code) code = add_region(regions, (region){REGION_BEYOND_DISC, .foot = disc.foot}, error);
    } else {
        code = trace_noses(job, digits, points, error);
        if (!code) code = add_cells(f, points, merge_points(points, f->count, digits), regions, error);
    }
    free(points);
    return code;
}

drift_code regions_find(const measure_job *job, int digits, bool with_gaps, region_list *regions,
                        drift_error *error) {
    space_flow *f = job->flow;
    TRY(add_upstream_plane(job, digits, regions, error));
    if (f->has_eddy) TRY(add_region(regions, (region){.type = REGION_EDDY}, error));
    TRY(gaps_find(f, error));
    for (size_t k = 0; k < f->window_count && with_gaps; k++)
        TRY(add_region(regions, (region){REGION_GAP, .window = &f->windows[k]}, error));
    return DRIFT_OK;
}

/* ---- Their coordinates */

int region_dimensions(const space_flow *f, const region *r) {
    if (r->type == REGION_GAP) return f->symmetry == SYMMETRY_AXIAL ? 2 : 3;
    return r->type == REGION_TRIANGLE || r->type == REGION_BEYOND_BOX ? 2 : 1;
}

bool region_is_singular(const region *r) {
    return r->type == REGION_DISC || r->type == REGION_TRIANGLE || r->type == REGION_EDDY;
}

/* A point is the part `reach` of the way from the apex to the edge. Within, equal steps in s are equal steps
 * in the distance up to the region's scale, and in its logarithm after that. */
static double upstream_parcel(const space_flow *f, const region *r, const double s[3], parcel *result) {
    bool is_ray = r->type == REGION_DISC || r->type == REGION_BEYOND_DISC;
    double turn = r->ends[1] - r->ends[0], along = sinh(r->ends[0] + s[1] * turn),
           secant = sqrt(1 + along * along);
    double reach = 1 / s[0], rate = reach * reach; /* by s[0] */
    if (region_is_singular(r)) {
        double scale = r->scale / (sqrt(norm(r->foot)) * secant), range = asinh(1 / scale),
               outwards = sinh(s[0] * range);
        reach = scale * outwards;
        rate = scale * range * sqrt(1 + outwards * outwards);
    }
    cplx start = r->apex + reach * multiply(r->foot, CMPLX(1, along));
    *result = (parcel){{0, creal(start), cimag(start)}, .type = PARCEL_PATH};
    return norm(r->foot) * reach * rate *
           (is_ray ? 2 * PI : secant * fabs(turn) * (f->symmetry == SYMMETRY_MIRROR ? 2 : 1));
}

double region_parcel(const space_flow *f, const region *r, const double s[3], parcel *result) {
    if (r->type == REGION_GAP) {
        *result = (parcel){.type = PARCEL_PLACE};
        return gaps_place(r->window, s, &result->place);
    }
    if (r->type != REGION_EDDY) return upstream_parcel(f, r, s, result);
    orbit_start start = f->methods->orbit(f, s[0]);
    *result = (parcel){start.place, start.normal, .type = PARCEL_ORBIT};
    return start.flux;
}
