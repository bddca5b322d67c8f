#include "streamline/path/cvode/start.h"

#include "streamline/path/section.h"

#include <float.h>

#define MAX_SETTLING_STEPS 200
#define SETTLED 1e-10     /* a move of this fraction of the local length leaves an error of its square */
#define FAR_SPARE_BITS 10 /* since a path is followed to about 2^10 times its offset */

void streamline_place(streamline *line, cplx start) {
    drift_cylinder body = line->flow->shape.cylinders[line->body];
    mp_field_place(line->field, body.x, body.y);
    mp_field_move(line->field, multiply(start, line->flow->shape.turn));
}

/* At the field's origin. */
static void sample_here(streamline *line, double *height_residual, double *slope) {
    mp_field_numbers *n = line->field->n;
    mp_field_sample(line->field, 0, 0);
    line->evaluations++;
    mpfr_sub(n->t, n->height, n->target, RN);
    *height_residual = mpfr_get_d(n->t, RN);
    *slope = -creal(mpcx_get(&n->dW_dw) * line->flow->shape.turn);
}

static void find_crossing(streamline *line, crossing *c) {
    double height_residual, slope;
    do {
        streamline_place(line, CMPLX(c->x, c->y));
        sample_here(line, &height_residual, &slope);
    } while (!crossing_improve(c, height_residual, slope));
}

/* Takes the target as it stands, and finds the nearest wall height and the offset from it. Returns y_inf. */
static double measure_offset(streamline *line) {
    mp_field *f = line->field;
    mpfr_ptr distance = f->n->spare.re, nearest = f->n->spare.im;
    for (int k = 0; k < line->flow->shape.count; k++) {
        mpfr_sub(distance, f->n->target, f->wall_heights[k], RN);
        if (k > 0 && mpfr_cmpabs(distance, nearest) >= 0) continue;
        mpfr_set(nearest, distance, RN);
        line->body = k;
    }
    long exponent = 0;
    line->offset = mpfr_get_d_2exp(&exponent, nearest, RN);
    line->exponent = (int)exponent;
    line->divides = fabs(ldexp(line->offset, line->exponent)) <= f->facts.height_error;
    mpfr_add(distance, f->n->target, f->n->centre.im, RN);
    return mpfr_get_d(distance, RN);
}

static double set_target_at_offset(streamline *line, const path_request *request) {
    line->body = request->body;
    line->offset = request->value;
    line->exponent = request->exponent;
    double clearance = CLEARANCE * line->field->facts.height_error;
    if (fabs(ldexp(line->offset, line->exponent)) < clearance) { /* the path's error then says so */
        line->offset = copysign(clearance, line->offset);
        line->exponent = 0;
    }
    mp_field_set_target(line->field, line->body, line->offset, line->exponent);
    return line->flow->dividing_heights[line->body] + ldexp(line->offset, line->exponent);
}

static double set_target_through(streamline *line, cplx z, double *slope) {
    double unused;
    mp_field_place(line->field, creal(z), cimag(z));
    sample_here(line, &unused, slope);
    mpfr_set(line->field->n->target, line->field->n->height, RN);
    return measure_offset(line);
}

static drift_code set_target(streamline *line, const path_request *request, double bits, path_result *result,
                             drift_error *error) {
    TRY(flow_mp_field(line->flow, bits, &line->field, error));
    if (request->start == START_OFFSET) {
        result->y_inf = set_target_at_offset(line, request);
    } else if (request->start == START_HEIGHT) {
        mpfr_d_sub(line->field->n->target, request->value, line->field->n->centre.im, RN);
        measure_offset(line);
        result->y_inf = request->value;
    } else {
        result->y_inf = set_target_through(line, CMPLX(0, request->value), &result->dy_inf_dy0);
    }
    result->offset = ldexp(line->offset, line->exponent);
    return DRIFT_OK;
}

/* Two differences must each keep a double's worth of bits: the offset, beside the heights that are met on the
 * way; and the laboratory velocity, which is area / |w|^2 far away, beside the stream. */
static double bits_needed(const streamline *line) {
    const flow *f = line->flow;
    double log2_offset = log2(fabs(line->offset)) + line->exponent, log2_extent = log2(f->shape.extent);
    double log2_heights = line->in_throat
                              ? fmax(-line->throat.depth / LN2, log2(fabs(f->wall_heights[line->body])))
                              : log2_extent;
    double log2_distance = fmax(log2_offset, log2_extent) - log2(f->shape.area) / 2 + FAR_SPARE_BITS;
    return DBL_MANT_DIG + fmax(log2_heights - log2_offset, 2 * log2_distance);
}

drift_code streamline_find(streamline *line, flow *f, const path_request *request, bool may_start_in_throat,
                           path_result *result, drift_error *error) {
    *line = (streamline){.flow = f};
    TRY(set_target(line, request, 0, result, error));
    if (line->divides) return DRIFT_OK;
    line->in_throat = may_start_in_throat && f->methods->find_throat &&
                      f->methods->find_throat(f, line->body, line->offset, line->exponent, &line->throat);
    double bits = bits_needed(line);
    if (bits > (double)line->field->bits) TRY(set_target(line, request, bits, result, error));
    line->divides = false;
    return DRIFT_OK;
}

drift_code streamline_through(streamline *line, flow *f, cplx z, double bits, drift_error *error) {
    double slope;
    *line = (streamline){.flow = f};
    TRY(flow_mp_field(f, bits, &line->field, error));
    set_target_through(line, z, &slope);
    if (line->divides || (bits = fmax(bits, bits_needed(line))) <= (double)line->field->bits) return DRIFT_OK;
    TRY(flow_mp_field(f, bits, &line->field, error));
    set_target_through(line, z, &slope);
    return DRIFT_OK;
}

cplx streamline_start(streamline *line, const path_request *request, bool at_x0, path_result *result) {
    drift_cylinder body = line->flow->shape.cylinders[line->body];
    result->y0 = request->value;
    if (request->start == START_Y0) return CMPLX(-body.x, request->value - body.y);
    section s;
    section_start(&s, line->flow, line->body, copysign(fmax(fabs(result->offset), DBL_MIN), line->offset));
    for (int k = 0; k < s.count; k++) find_crossing(line, &s.at[k]);
    return section_finish(&s, line->flow, line->body, at_x0, result);
}

/* A move by dw changes the height by -Im(W' dw). */
bool streamline_settle(streamline *line, int *exponent) {
    for (int i = 0; i < MAX_SETTLING_STEPS; i++) {
        field_sample s = mp_field_sample(line->field, 0, 0);
        line->evaluations++;
        *exponent = s.exponent;
        cplx move = I * s.height_residual * inverse(s.dW_dw);
        mp_field_move(line->field, move);
        if (norm(move * s.log_derivative) < SETTLED * SETTLED) return true;
    }
    return false;
}
