#include "streamline/path/simd/start.h"

#include "streamline/path/simd/kernel.h"

#include <float.h>

/* Near a dividing streamline xi is about -log(offset), which is over this at the offsets that get moved. */
#define MIN_LOG_OFFSET 16
#define MAX_SEARCHES 96 /* for crossings, that go on at once */

drift_code simd_context_init(simd_context *s, flow *f, drift_error *error) {
    *s = (simd_context){.flow = f, .kernel = kernel_choose()};
    TRY(flow_double_field(f, &s->field, error));
    s->noise = facts_noise(&s->field->facts) + facts_rounding(&s->field->facts, &f->shape);
    s->clearance = CLEARANCE * s->noise;
    return DRIFT_OK;
}

/* The height's derivative in y. */
static double slope_of(const flow *f, const double_sample *found) {
    return 1 - creal(found->lab_velocity * f->shape.turn);
}

/* The streamline through z, which is in the laboratory at t = 0. The height comes from the point's own y,
 * since its w may have rounded a large x into it. */
static void streamline_through(const simd_context *s, cplx z, simd_streamline *line, double_sample *found) {
    const flow *f = s->flow;
    frame_point point = arrangement_to_frame(&f->shape, z);
    line->evaluations++;
    *found = s->kernel->sample(f, s->field, point);
    gap_sample in_gap;
    if (gaps_sample(s->field->gaps, s->field->gap_count, point.w, &in_gap)) {
        line->body = in_gap.gap->body;
        line->offset = in_gap.height;
    } else {
        line->body = flow_nearest_height(f, cimag(z) + found->rise);
        line->offset = isnan(found->height_in_gap) ? flow_offset(f, line->body, cimag(z)) + found->rise
                                                   : found->height_in_gap - f->wall_heights[line->body];
    }
}

half_path simd_streamline_through(const simd_context *s, cplx z) {
    double_sample found;
    simd_streamline line = {.context = s};
    streamline_through(s, z, &line, &found);
    return (half_path){arrangement_to_frame(&s->flow->shape, z), .body = line.body, .offset = line.offset,
                       .noise_factor = 1};
}

/* A double cannot tell on which side of a body a streamline within the noise passes. This moves it clear of
 * all walls' heights. */
static void keep_clear(simd_streamline *line) {
    const flow *f = line->context->flow;
    double wanted = line->offset, clearance = line->context->clearance;
    for (int k = 0; k < f->shape.count; k++) {
        double wall = flow_height_difference(f, k, line->body);
        if (!(fabs(line->offset - wall) < clearance)) continue;
        line->offset = wall + copysign(1.5 * clearance, wanted);
        k = -1; /* it may now be near an earlier one */
    }
    if (line->offset != wanted)
        line->start_error = 1 + log1p(clearance / fmax(fabs(wanted), DBL_MIN)) / MIN_LOG_OFFSET;
}

static void find_streamline(const simd_context *s, const path_request *request, path_result *result,
                            simd_streamline *line) {
    const flow *f = s->flow;
    *line = (simd_streamline){s, request->body, .visits = 1};
    if (request->start == START_OFFSET) {
        line->offset = request->exponent ? ldexp(request->value, request->exponent) : request->value;
        result->y_inf = f->dividing_heights[line->body] + line->offset;
    } else if (request->start == START_HEIGHT) {
        line->offset = flow_offset(f, line->body, request->value);
        result->y_inf = request->value;
    } else {
        double_sample found;
        streamline_through(s, CMPLX(0, request->value), line, &found);
        result->y_inf = request->value + found.rise;
        result->dy_inf_dy0 = slope_of(f, &found);
    }
    result->offset = line->offset;

    /* With a series for a gap any offset can be followed, since the kernel then keeps clear of the walls. */
    if (!double_field_has_gaps(s->field)) {
        keep_clear(line);
    } else if (request->start == START_OFFSET) {
        line->offset = request->value;
        line->exponent = request->exponent;
    } else { /* The offset has the rounding of the height, and deep in a gap xi goes like 1 / offset. */
        double rounding =
            request->start == START_Y0 || s->field->gap_count ? s->noise : DBL_EPSILON * fabs(result->y_inf);
        if (line->offset == 0) line->offset = rounding;
        line->start_error = fmin(1, rounding / fabs(line->offset));
    }
}

/* The offset at which a start is sought outside the gaps, where it must be clear of the noise. */
static double offset_outside_gaps(const simd_streamline *line) {
    if (!double_field_has_gaps(line->context->field)) return line->offset;
    return copysign(fmax(fabs(ldexp(line->offset, line->exponent)), line->context->clearance), line->offset);
}

/* A crossing that is not yet found. */
typedef struct {
    simd_streamline *line;
    crossing *at;
    double of_centre, offset; /* from the wall's height: of the body's y, and of the height that is sought */
} search;

/* Takes one or more searches a step further, with one call of the kernel. Keeps those that have not ended,
 * and returns their number. */
static size_t improve_crossings(const simd_context *s, search *searches, size_t count) {
    frame_point points[MAX_SEARCHES];
    double_sample found[MAX_SEARCHES];
    size_t placed = 0;
    do {
        const search *one = &searches[placed];
        points[placed] = arrangement_beside(&s->flow->shape, one->line->body, CMPLX(one->at->x, one->at->y));
    } while (++placed < count);
    s->kernel->sample_points(s->flow, s->field, count, points, found);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        search one = searches[kept] = searches[i];
        one.line->evaluations++;
        double height_residual = (one.of_centre + one.at->y + found[i].rise) - one.offset;
        kept += !crossing_improve(one.at, height_residual, slope_of(s->flow, &found[i]));
    }
    return kept;
}

void simd_streamlines_find(const simd_context *s, const path_request *requests, size_t count,
                           path_result *results, simd_streamline *lines) {
    const flow *f = s->flow;
    search searches[MAX_SEARCHES];
    size_t open = 0;
    for (size_t i = 0; i < count; i++) {
        simd_streamline *line = &lines[i];
        find_streamline(s, &requests[i], &results[i], line);
        if (requests[i].start == START_Y0) continue;
        double of_centre = flow_offset(f, line->body, f->shape.cylinders[line->body].y),
               offset = offset_outside_gaps(line);
        section_start(&line->crossings, f, line->body, offset);
        while (open + MAX_CROSSINGS > MAX_SEARCHES) open = improve_crossings(s, searches, open);
        for (int k = 0; k < line->crossings.count; k++)
            searches[open++] = (search){line, &line->crossings.at[k], of_centre, offset};
    }
    while (open) open = improve_crossings(s, searches, open);
}

/* A streamline can be nearer to a dividing one than CLEARANCE times the noise only if the simd_context's
 * clearance has been lowered. Its drift is then decided at the stagnation points, where the noise is less. */
static double noise_factor(const simd_streamline *line) {
    const simd_context *s = line->context;
    double factor = 1, default_clearance = CLEARANCE * s->noise;
    for (int k = 0; k < s->flow->shape.count && s->clearance < default_clearance; k++)
        factor = fmin(factor, fabs(line->offset - flow_height_difference(s->flow, k, line->body)) /
                                  default_clearance);
    return factor;
}

half_path simd_streamline_start(simd_streamline *line, const path_request *request, bool at_x0,
                                bool may_start_in_throat, path_result *result) {
    const flow *f = line->context->flow;
    half_path half = {.body = line->body,
                      .exponent = line->exponent,
                      .offset = line->offset,
                      .noise_factor = noise_factor(line)};
    if (request->start == START_Y0) {
        result->y0 = request->value;
        half.place = arrangement_to_frame(&f->shape, CMPLX(0, request->value));
    } else {
        cplx start = section_finish(&line->crossings, f, line->body, at_x0, result);
        half.place = arrangement_beside(&f->shape, line->body, start);
    }
    if (!may_start_in_throat || !double_field_has_strip(line->context->field)) return half;
    throat deepest;
    if (f->methods->find_throat(f, line->body, line->offset, line->exponent, &deepest)) {
        half.place = (frame_point){deepest.w, 0};
        half.throat_exponent = (int)(deepest.depth / LN2);
        line->visits = deepest.visits;
    } else {
        half.min_xi = f->methods->min_drift(f, line->body, ldexp(line->offset, line->exponent));
    }
    return half;
}
