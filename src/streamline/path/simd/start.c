#include "streamline/path/simd/start.h"

#include "streamline/path/section.h"
#include "streamline/path/simd/processor.h"

#include <float.h>

/* Near a dividing streamline xi is about -log(offset), which is over this at the offsets that get moved. */
#define MIN_LOG_OFFSET 16

drift_code starter_init(starter *s, flow *f, drift_error *error) {
    *s = (starter){.flow = f, .kernel = kernel_choose()};
    TRY(flow_double_field(f, &s->field, error));
    s->noise = facts_noise(&s->field->facts) + facts_rounding(&s->field->facts, &f->shape);
    s->clearance = CLEARANCE * s->noise;
    return DRIFT_OK;
}

/* The height's derivative in y. */
static double slope_of(const starter *s, const double_sample *found) {
    return 1 - creal(found->lab_velocity * s->flow->shape.turn);
}

/* As a section has it. */
static void sample(void *data, double x, double y, double *height_residual, double *slope) {
    starter *s = data;
    const flow *f = s->flow;
    double_sample found = s->kernel->sample(f, s->field, arrangement_beside(&f->shape, s->body, CMPLX(x, y)));
    s->evaluations++;
    *height_residual = (flow_offset(f, s->body, f->shape.cylinders[s->body].y) + y + found.rise) - s->offset;
    *slope = slope_of(s, &found);
}

/* Sets the body and the offset of the streamline through z, which is in the laboratory at t = 0. The height
 * comes from the point's own y, since its w may have rounded a large x into it. */
static double_sample aim_through(starter *s, cplx z) {
    const flow *f = s->flow;
    frame_point point = arrangement_to_frame(&f->shape, z);
    double_sample found = s->kernel->sample(f, s->field, point);
    gap_sample in_gap;
    s->evaluations++;
    if (gaps_sample(s->field->gaps, s->field->gap_count, point.w, &in_gap)) {
        s->body = in_gap.gap->body;
        s->offset = in_gap.height;
        return found;
    }
    s->body = flow_nearest_height(f, cimag(z) + found.rise);
    s->offset = isnan(found.height_in_gap) ? flow_offset(f, s->body, cimag(z)) + found.rise
                                           : found.height_in_gap - f->wall_heights[s->body];
    return found;
}

/* A double cannot tell on which side of a body a streamline within the noise passes. Moves it clear of all
 * walls' heights, and returns the relative error in the drift that this may cause. */
static double keep_clear(starter *s) {
    double wanted = s->offset, clearance = s->clearance;
    for (int k = 0; k < s->flow->shape.count; k++) {
        double wall = flow_height_difference(s->flow, k, s->body);
        if (!(fabs(s->offset - wall) < clearance)) continue;
        s->offset = wall + copysign(1.5 * clearance, wanted);
        k = -1; /* it may now be near an earlier one */
    }
    return s->offset == wanted ? 0 : 1 + log1p(clearance / fmax(fabs(wanted), DBL_MIN)) / MIN_LOG_OFFSET;
}

/* Sets the body and the offset, also in the result, and its y_inf. */
static void find_offset(starter *s, const path_request *request, path_result *result) {
    const flow *f = s->flow;
    s->body = request->body;
    if (request->start == START_OFFSET) {
        s->offset = ldexp(request->value, request->exponent);
        result->y_inf = f->dividing_heights[s->body] + s->offset;
    } else if (request->start == START_HEIGHT) {
        s->offset = flow_offset(f, s->body, request->value);
        result->y_inf = request->value;
    } else {
        double_sample found = aim_through(s, CMPLX(0, request->value));
        result->y_inf = request->value + found.rise;
        result->dy_inf_dy0 = slope_of(s, &found);
    }
    result->offset = s->offset;
}

/* With a series for a gap the kernel keeps clear of the walls by itself, so only its start need be. */
static void aim(starter *s, const path_request *request, half_path *j, path_result *result) {
    if (!double_field_has_gaps(s->field)) {
        result->error = keep_clear(s);
        j->offset = s->offset;
        return;
    }
    bool exact = request->start == START_OFFSET;
    /* An offset from a height that was given has that one's rounding. Deep in a gap xi goes like 1 / offset.
     */
    double rounding =
        request->start == START_Y0 || s->field->gap_count ? s->noise : DBL_EPSILON * fabs(result->y_inf);
    j->offset = exact ? request->value : s->offset != 0 ? s->offset : rounding;
    j->exponent = exact ? request->exponent : 0;
    result->error = exact ? 0 : fmin(1, rounding / fabs(j->offset));
    s->offset = copysign(fmax(fabs(s->offset), CLEARANCE * s->noise), j->offset);
}

half_path starter_find(starter *s, const path_request *request, bool at_x0, bool may_start_in_throat,
                       path_result *result) {
    const flow *f = s->flow;
    s->evaluations = 0;
    find_offset(s, request, result);
    half_path j = {.body = s->body};
    aim(s, request, &j, result);
    if (request->start == START_Y0) {
        result->y0 = request->value;
        j.place = arrangement_to_frame(&f->shape, CMPLX(0, request->value));
    } else {
        section crossing = {f, j.body, s->offset, sample, s};
        double y = section_cross_all(&crossing, result), x = -f->shape.cylinders[j.body].x;
        j.place = arrangement_beside(&f->shape, j.body,
                                     at_x0 ? CMPLX(x, section_cross(&crossing, x)) : CMPLX(0, y));
    }
    result->evaluations = s->evaluations;
    if (may_start_in_throat && s->field->form == FORM_STRIP &&
        f->methods->find_throat(f, j.body, j.offset, j.exponent, &s->throat)) {
        j.place = (frame_point){s->throat.w, 0};
        j.throat_exponent = (int)(s->throat.depth / LN2);
    } else if (may_start_in_throat && s->field->form == FORM_STRIP) {
        j.min_xi = f->methods->min_drift(f, j.body, ldexp(j.offset, j.exponent));
    }
    return j;
}

half_path starter_at(starter *s, cplx z) {
    aim_through(s, z);
    return (half_path){
        .place = arrangement_to_frame(&s->flow->shape, z), .body = s->body, .offset = s->offset};
}
