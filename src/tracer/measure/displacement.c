/* The measurements that list the shifts of single particles: `displacement` from places, and `profile` from
 * far upstream. */
#include "tracer/measure/measurements.h"

#include "tracer/measure/points.h"
#include "tracer/measure/shifts.h"

#include <stdlib.h>

#define CHUNK 4096 /* particles that are followed, and then given out */

static const output displacement_outputs[] = {
    {"x", PRINTED, "of the particle's place at t = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of the particle's place at t = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z", PRINTED, "of the particle's place at t = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"distance", PRINTED, "how far the bodies go, L", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"shift_x", PRINTED, "displacement along x", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"shift_y", PRINTED, "displacement along y", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"shift_z", PRINTED, "displacement along z", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"status", PRINTED, "of this particle; overlap if it starts in a body", OUTPUT_STATUS, .extent = PER_ROW},
    {"shift_error", PRINTED, "estimated absolute error of the displacement", .extent = PER_ROW,
     .quantity = IS_LENGTH},
    {0}};

static const output profile_outputs[] = {
    {"y_inf", PRINTED, "of the particle's place far upstream", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z_inf", PRINTED, "of the particle's place far upstream", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"xi", PRINTED, "drift", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"shift_y", PRINTED, "lasting shift along y", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"shift_z", PRINTED, "lasting shift along z", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"xi_error", PRINTED, "estimated absolute error of xi", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"status", PRINTED, "of this particle", OUTPUT_STATUS, .extent = PER_ROW},
    {0}};

/* The particles are the grid's points at each of the distances in turn. Without distances they are whole
 * paths, and the grid has their y and z. */
typedef struct {
    point_grid grid;
    number_list distances;
    size_t misses;
} listing;

static particle_shift particle_at(const space_flow *f, const listing *l, size_t i) {
    vector3 point = user_point(&l->grid, i % l->grid.count);
    if (!l->distances.count)
        return (particle_shift){.place = subtract3((vector3){INFINITY, point.x, point.y}, f->centre)};
    return (particle_shift){subtract3(point, f->centre), .distance = l->distances.values[i / l->grid.count]};
}

static drift_code add_row(listing *l, size_t i, const particle_shift *p, record *result, drift_error *error) {
    vector3 at = user_point(&l->grid, i % l->grid.count), shift = add3(p->shift, (vector3){0}); /* no -0 */
    record_report(result, p->status == DRIFT_OVERLAP ? DRIFT_DONE : p->status);
    l->misses += p->status >= DRIFT_INEXACT;
    if (!l->distances.count)
        return record_add_row(result, profile_outputs,
                              (double[]){at.x, at.y, shift.x, shift.y, shift.z, p->x_error, p->status}, NULL,
                              error);
    return record_add_row(
        result, displacement_outputs,
        (double[]){at.x, at.y, at.z, p->distance, shift.x, shift.y, shift.z, p->status, p->error}, NULL,
        error);
}

static drift_code list_shifts(const measure_job *job, listing *l, record *result, drift_error *error) {
    size_t total = l->grid.count * (l->distances.count ? l->distances.count : 1);
    particle_shift *particles = malloc(CHUNK * sizeof *particles);
    drift_code code = particles ? DRIFT_OK : NO_MEMORY(error);
    for (size_t first = 0; first < total && !code; first += CHUNK) {
        size_t count = total - first < CHUNK ? total - first : CHUNK;
        for (size_t i = 0; i < count; i++) particles[i] = particle_at(job->flow, l, first + i);
        code = job_count(job, "points", first, total, error);
        if (!code) code = shifts_compute(job, particles, count, error);
        for (size_t i = 0; i < count && !code; i++)
            code = add_row(l, first + i, &particles[i], result, error);
    }
    free(particles);
    if (l->misses)
        notes_add(job->remarks, "%zu of %zu %s are inexact or failed: see status. " WHY_PATHS_MISS, l->misses,
                  total, l->distances.count ? "displacements" : "drifts");
    return code;
}

static drift_code compute_displacement(const measure_job *job, record *result, drift_error *error) {
    listing l = {.distances = settings_list(job->settings, "distance")};
    TRY(points_check_distances(job->settings, error));
    TRY(space_points_read(job->settings, job->flow, "displacement", &l.grid, error));
    return list_shifts(job, &l, result, error);
}

static drift_code compute_profile(const measure_job *job, record *result, drift_error *error) {
    listing l = {0};
    if (!settings_given(job->settings, "y-inf"))
        return BAD_INPUT(
            error, "in space, profile needs its starts, as in --y-inf 'linspace(-3, 4, 50)' --z-inf 0.2");
    TRY(points_read_lists(job->settings, (const char *[]){"y-inf", "z-inf", NULL}, &l.grid, error));
    return list_shifts(job, &l, result, error);
}

const measurement space_displacement_measurement = {.family = &tracer_family,
                                                    .name = "displacement",
                                                    .outputs = displacement_outputs,
                                                    .compute = compute_displacement,
                                                    .tasks = {shift_particles}};

const measurement space_profile_measurement = {.family = &tracer_family,
                                               .name = "profile",
                                               .outputs = profile_outputs,
                                               .compute = compute_profile,
                                               .tasks = {shift_particles}};
