#include "path/starter.h"

#include "path/processor.h"
#include "path/section.h"

#include <float.h>

/* Near a dividing streamline xi is about -log(offset), which is over this at the offsets that get moved. */
#define LEAST_LOG_OFFSET 16

drift_code starter_init(starter *s, flow *f, drift_error *error) {
    *s = (starter){.flow = f, .kernel = kernel_choose()};
    TRY(flow_double_field(f, &s->field, error));
    s->noise = facts_noise(&s->field->facts) + DBL_EPSILON * f->shape.extent;
    s->clearance = CLEARANCE * s->noise;
    return DRIFT_OK;
}

static void sample(void *data, double x, double y, double *height_residual, double *slope) {
    starter *s = data;
    cplx lab_velocity;
    double height;
    s->kernel->sample(s->flow, s->field, arrangement_to_frame(&s->flow->shape, x, y), &lab_velocity, &height);
    s->evaluations++;
    *height_residual = height - s->target;
    *slope = 1 - creal(lab_velocity * s->flow->shape.turn);
}

/* A double cannot tell on which side of a body a streamline within the noise passes. Moves the target clear
 * of all walls' heights, and returns the relative error in the drift that this may cause. */
static double keep_clear(starter *s, double offset) {
    double wanted = s->target, clearance = s->clearance;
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

/* With a series for a gap the kernel keeps clear of the walls by itself, so only its start need be. */
static void aim(starter *s, const path_request *request, journey *j, path_result *result) {
    double wall_height = s->field->wall_heights[j->body];
    result->error = 0;
    if (double_field_has_gaps(s->field)) {
        bool exact = request->start == START_OFFSET;
        j->offset = exact ? request->value : result->offset;
        j->exponent = exact ? request->exponent : 0;
        s->target = wall_height + copysign(fmax(fabs(result->offset), CLEARANCE * s->noise), j->offset);
        /* An offset from a height that was given has that one's rounding. Deep in a gap xi goes like 1 /
         * offset. */
        if (!exact)
            result->error = fmin(1, (request->start == START_Y0 || s->field->gap_count
                                         ? s->noise
                                         : DBL_EPSILON * fabs(result->y_inf)) /
                                        fabs(j->offset));
        return;
    }
    s->target = wall_height + result->offset;
    result->error = keep_clear(s, result->offset);
    j->offset = result->error > 0 ? s->target - wall_height : result->offset;
}

journey starter_find(starter *s, const path_request *request, bool at_x0, bool may_trap,
                     path_result *result) {
    const flow *f = s->flow;
    s->evaluations = 0;
    journey j = {.body = find_offset(s, request, result)};
    double x = 0, y = result->y0 = request->value;
    aim(s, request, &j, result);
    if (request->start != START_Y0) {
        y = section_cross_all(&(section){f, j.body, s->target - s->field->wall_heights[j.body], sample, s},
                              result);
        x = f->shape.cylinders[j.body].x;
    }
    result->evaluations = s->evaluations;
    j.w = at_x0 ? arrangement_to_frame(&f->shape, 0, result->y0) : arrangement_to_frame(&f->shape, x, y);
    if (may_trap && s->field->form == FORM_STRIP &&
        f->methods->find_trap(f, j.body, j.offset, j.exponent, &s->trap)) {
        j.w = s->trap.w;
        j.trap_exponent = (int)(s->trap.depth / LN2);
    } else if (may_trap && s->field->form == FORM_STRIP) {
        j.least_xi = f->methods->least_drift(f, j.body, ldexp(j.offset, j.exponent));
    }
    return j;
}

journey starter_at(starter *s, cplx z) {
    const flow *f = s->flow;
    cplx w = arrangement_to_frame(&f->shape, creal(z), cimag(z)), lab_velocity;
    double height;
    gap_sample in_gap;
    if (gaps_sample(s->field->gaps, s->field->gap_count, w, &in_gap))
        return (journey){.w = w, .body = in_gap.gap->body, .offset = in_gap.height};
    s->kernel->sample(f, s->field, w, &lab_velocity, &height);
    int body = flow_nearest_height(f, height + cimag(f->shape.centre));
    return (journey){.w = w, .body = body, .offset = height - s->field->wall_heights[body]};
}
