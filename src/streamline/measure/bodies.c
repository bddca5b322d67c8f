/* The measurements that only show the bodies, as they have been understood. */
#include "streamline/measure/area/area.h"
#include "streamline/measure/measurements.h"

#include <stdlib.h>

static const output cylinder_outputs[] = {
    {"x", PRINTED, "of the centre of a body, or of a circle round it", .extent = PER_ROW,
     .quantity = IS_LENGTH},
    {"y", PRINTED, "of the centre of a body, or of a circle round it", .extent = PER_ROW,
     .quantity = IS_LENGTH},
    {"radius", PRINTED, "of a body, or of a circle round it", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"dividing_height", PRINTED, "y_inf of the streamline that ends on the body", .extent = PER_ROW,
     .quantity = IS_LENGTH},
    {"dividing_height_error", PRINTED, "the most by which a dividing height may be out", .extent = PER_ROW,
     .quantity = IS_LENGTH},
    {0}};

static drift_code list_cylinders(const measure_job *job, record *result, drift_error *error) {
    flow *f = job->flow;
    TRY(flow_choose(f, job_engine(job), FINENESS_OF_AREA, error));
    for (int k = 0; k < f->shape.count; k++) {
        drift_cylinder c = f->shape.cylinders[k];
        double row[] = {c.x, c.y, c.radius, f->dividing_heights[k], f->facts.height_error};
        TRY(record_add_row(result, cylinder_outputs, row, NULL, error));
    }
    record_report(result, area_review_heights(job));
    return DRIFT_OK;
}

const measurement cylinders_measurement = {.family = &streamline_family,
                                           .name = "cylinders",
                                           .summary = "where the cylinders are, and their dividing heights",
                                           .example = "drift cylinders --separation 3 --angle pi/4",
                                           .outputs = cylinder_outputs,
                                           .compute = list_cylinders};

static const output wall_outputs[] = {
    {"body", PRINTED, "the body's number, from 1; or 0 for the edge of the trapped fluid", OUTPUT_COUNT,
     .extent = PER_ROW},
    {"x", PRINTED, "of a point on a wall at t = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of a point on a wall at t = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {0}};

static drift_code list_walls(const measure_job *job, record *result, drift_error *error) {
    const flow *f = job->flow;
    drift_code code = DRIFT_OK;
    for (int k = 0; k <= f->shape.count && !code; k++) {
        size_t count = flow_draw_wall(f, k, NULL);
        cplx *points = calloc(count + 1, sizeof *points);
        if (!points) return NO_MEMORY(error);
        flow_draw_wall(f, k, points);
        for (size_t i = 0; i < count && !code; i++) {
            double row[] = {k < f->shape.count ? k + 1 : 0, creal(points[i]), cimag(points[i])};
            code = record_add_row(result, wall_outputs, row, NULL, error);
        }
        free(points);
    }
    record_report(result, DRIFT_DONE);
    return code;
}

const measurement walls_measurement = {.family = &streamline_family,
                                       .name = "walls",
                                       .summary = "points round each body, as it has been understood",
                                       .example = "drift walls --aspect 0.25 --tilt 30deg --format csv",
                                       .outputs = wall_outputs,
                                       .compute = list_walls};
