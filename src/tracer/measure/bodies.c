/* The bodies in space, as they have been understood. Its rows are a table that gives the same flow. */
#include "tracer/measure/measurements.h"

#include "tracer/flow/flow.h"

static const output outputs[] = {
    {"x", PRINTED, "of a body's centre at t = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of a body's centre at t = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z", PRINTED, "of a body's centre at t = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"radius", PRINTED, "semi-axis along the body's axis of symmetry", .extent = PER_ROW,
     .quantity = IS_LENGTH},
    {"aspect", PRINTED, "semi-axis across the body's axis, over the radius", .extent = PER_ROW},
    {"tilt_rad", PRINTED, "angle of the body's axis about z, from x", .extent = PER_ROW,
     .quantity = IS_ANGLE},
    {"pitch_rad", PRINTED, "angle of the body's axis towards z", .extent = PER_ROW, .quantity = IS_ANGLE},
    {0}};

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    const space_flow *f = job->flow;
    for (const spheroid *s = f->given; s < f->given + f->count; s++) {
        double row[] = {s->centre.x, s->centre.y, s->centre.z, s->radius, s->aspect, s->tilt, s->pitch};
        TRY(record_add_row(result, outputs, row, NULL, error));
    }
    record_report(result, DRIFT_DONE);
    return DRIFT_OK;
}

const measurement bodies_measurement = {.family = &tracer_family,
                                        .name = "bodies",
                                        .summary = "the spheres or spheroids, as they have been understood",
                                        .example = "drift bodies --separation 3 --angle 45deg --aspect 0.5",
                                        .outputs = outputs,
                                        .implies = {"dimensions", "3"},
                                        .compute = compute};
