#include "path/starter.h"

#include "path/processor.h"
#include "path/section.h"

#include <float.h>

/* Near a dividing streamline xi is about -log(offset), which is over this at the offsets that get moved. */
#define LEAST_LOG_OFFSET 16

drift_code starter_init(starter *s, flow *f, drift_error *error) {
    *s = (starter){.flow = f, .kernel = kernel_choose()};
    TRY(flow_double_field(f, &s->field, error));
    s->noise = s->field->facts.height_error + DBL_EPSILON * f->shape.extent;
    return DRIFT_OK;
}

static void sample(void *data, double x, double y, double *height_residual, double *slope) {
    starter *s = data;
    cplx lab_velocity;
    double height;
    s->kernel->sample(s->field, arrangement_to_frame(&s->flow->shape, x, y), &lab_velocity, &height);
    s->evaluations++;
    *height_residual = height - s->target;
    *slope = 1 - creal(lab_velocity * s->flow->shape.turn);
}

/* A double cannot tell on which side of a body a streamline within the noise passes. Moves the target clear
 * of all walls' heights, and returns the relative error in the drift that this may cause. */
static double keep_clear(starter *s, double offset) {
    double wanted = s->target, clearance = CLEARANCE * s->noise;
    for (int k = 0; k < s->flow->shape.count; k++)
        if (fabs(s->target - s->field->wall_heights[k]) < clearance) {
            s->target = s->field->wall_heights[k] + copysign(1.5 * clearance, offset);
            k = -1; /* it may now be near an earlier one */
        }
    return s->target == wanted ? 0 : 1 + log1p(clearance / fmax(fabs(offset), DBL_MIN)) / LEAST_LOG_OFFSET;
}

/* Sets y_inf and the offset, and returns the body that the offset is from. */
static int find_offset(starter *s, const path_request *request, path_result *result) {
    const flow *f = s->flow;
    int body = request->body;
    if (request->start == START_OFFSET) {
        result->offset = ldexp(request->value, request->exponent);
        result->y_inf = f->dividing_heights[body] + result->offset;
        return body;
    }
    result->y_inf = request->value;
    if (request->start == START_Y0) {
        s->target = -cimag(f->shape.centre); /* so that the residual is y_inf */
        sample(s, 0, request->value, &result->y_inf, &result->dy_inf_dy0);
        body = flow_nearest_height(f, result->y_inf);
    }
    result->offset = result->y_inf - f->dividing_heights[body];
    return body;
}

cplx starter_find(starter *s, const path_request *request, bool at_x0, path_result *result) {
    const arrangement *a = &s->flow->shape;
    s->evaluations = 0;
    int body = find_offset(s, request, result);
    double wall_height = s->field->wall_heights[body], x = 0, y = result->y0 = request->value;
    s->target = wall_height + result->offset;
    result->error = keep_clear(s, result->offset);
    if (request->start != START_Y0) {
        y = section_cross_all(&(section){s->flow, body, s->target - wall_height, sample, s}, result);
        x = a->cylinders[body].x;
    }
    result->evaluations = s->evaluations;
    return at_x0 ? arrangement_to_frame(a, 0, result->y0) : arrangement_to_frame(a, x, y);
}
