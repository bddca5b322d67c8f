/* The default engine. It chooses a path's precision and its start, and follows it both ways. */
#include "flow/pair.h"
#include "path/follow.h"
#include "path/section.h"

#include <float.h>

typedef struct {
    follower follower;
    flow *flow;
    int anchor, exponent;
    double offset; /* times 2^exponent */
    pair_trap trap;
} journey;

static void sample(void *data, double x, double y, double *miss, double *rise) {
    follower *p = data;
    field_numbers *n = p->field->n;
    field_place(p->field, x, y);
    field_take(p->field, 0, 0);
    p->evaluations++;
    mpfr_sub(n->t, n->height, n->target, RN);
    *miss = mpfr_get_d(n->t, RN);
    *rise = -creal(mpcx_get(&n->slope) * p->flow->shape.turn);
}

/* Takes the target as it stands, and finds the nearest wall's height and the offset from it. */
static void measure_offset(journey *j, path_result *result) {
    field *f = j->follower.field;
    mpfr_ptr distance = f->n->spare.re, least = f->n->spare.im;
    for (int k = 0; k < j->flow->shape.count; k++) {
        mpfr_sub(distance, f->n->target, f->walls[k], RN);
        if (k > 0 && mpfr_cmpabs(distance, least) >= 0) continue;
        mpfr_set(least, distance, RN);
        j->anchor = k;
    }
    long exponent = 0;
    j->offset = mpfr_get_d_2exp(&exponent, least, RN);
    j->exponent = (int)exponent;
    mpfr_add(distance, f->n->target, f->n->centre.im, RN);
    result->y_inf = mpfr_get_d(distance, RN);
}

/* Sets the field's target to the streamline asked for. */
static drift_code aim(journey *j, const path_request *request, double bits, path_result *result,
                      drift_error *error) {
    TRY(flow_field(j->flow, bits, &j->follower.field, error));
    field *f = j->follower.field;
    if (request->start == START_OFFSET) {
        j->anchor = request->anchor;
        j->offset = request->value;
        j->exponent = request->exponent;
        double clearance = CLEARANCE * f->facts.height_error;
        if (fabs(ldexp(j->offset, j->exponent)) < clearance) { /* the follower's error then says so */
            j->offset = copysign(clearance, j->offset);
            j->exponent = 0;
        }
        field_aim(f, j->anchor, j->offset, j->exponent);
        result->y_inf = j->flow->dividing[j->anchor] + ldexp(j->offset, j->exponent);
    } else if (request->start == START_HEIGHT) {
        mpfr_d_sub(f->n->target, request->value, f->n->centre.im, RN);
        measure_offset(j, result);
        result->y_inf = request->value;
    } else {
        double unused;
        sample(&j->follower, 0, request->value, &unused, &result->rise);
        mpfr_set(f->n->target, f->n->height, RN);
        measure_offset(j, result);
    }
    result->offset = ldexp(j->offset, j->exponent);
    return DRIFT_OK;
}

/* A double's worth of bits must be left of the offset, against the heights met on the way, and of the
 * laboratory velocity, against the stream. */
static double bits_needed(journey *j, const path_request *request) {
    const arrangement *a = &j->flow->shape;
    follower *p = &j->follower;
    double log_offset = log2(fabs(j->offset)) + j->exponent, size = log2(a->extent), flux = size;
    p->trapped = j->flow->model == DRIFT_MODEL_ELLIPTIC && !p->record && !request->literal &&
                 pair_find_trap(&a->pair, j->anchor, j->offset, j->exponent, &j->trap);
    if (p->trapped) flux = fmax(-j->trap.depth / LN2, log2(fabs(j->flow->walls[0])));
    double far = fmax(log_offset, size) - log2(a->area) / 2 + 10;
    return DBL_MANT_DIG + fmax(flux - log_offset, 2 * far);
}

/* Moves the origin across the flow and on to the streamline. */
static bool settle(follower *p) {
    for (int i = 0; i < 200; i++) {
        field_sample s = field_take(p->field, 0, 0);
        p->evaluations++;
        p->exponent = p->trapped ? -s.exponent : 0;
        cplx move = I * s.miss * inverse(s.slope);
        field_move(p->field, move);
        if (norm(move * s.bend) < 1e-20) return true;
    }
    return false;
}

static drift_code travel(journey *j, const path_request *request, path_result *result, drift_error *error) {
    follower *p = &j->follower;
    TRY(aim(j, request, 0, result, error));
    if (request->start != START_OFFSET && fabs(result->offset) <= p->field->facts.height_error)
        return DRIFT_OK; /* on a dividing streamline, as nearly as the field can tell */
    double bits = bits_needed(j, request);
    if (bits > (double)j->flow->field_bits) TRY(aim(j, request, bits, result, error));

    double x = 0, y = result->y0 = request->value;
    if (request->start != START_Y0) {
        section s = {j->flow, j->anchor, copysign(fmax(fabs(result->offset), DBL_MIN), j->offset), sample, p};
        y = section_cross_all(&s, result);
        x = j->flow->shape.cylinders[j->anchor].x;
    }
    for (int direction = -1; direction <= 1 && !p->failed; direction += 2) {
        field_place(p->field, p->record ? 0 : x, p->record ? result->y0 : y);
        if (p->trapped) mpcx_set_d(&p->field->n->origin, j->trap.w);
        p->failed = !settle(p);
        if (!p->failed) TRY(follow(p, direction, error));
    }
    int visits = p->trapped ? j->trap.visits : 1;
    result->status = p->failed ? PATH_FAILED : PATH_OK;
    result->xi = p->failed ? NAN : visits * p->xi;
    result->error = p->failed ? NAN : visits * p->error;
    result->exponent = p->exponent;
    return DRIFT_OK;
}

drift_code adams_run(flow *f, const path_request *requests, size_t count, path_result *results, track *record,
                     drift_error *error) {
    journey j = {.flow = f, .follower = {.flow = f, .record = record}};
    follower *p = &j.follower;
    drift_code code = follower_init(p) ? DRIFT_OK : NO_MEMORY(error);
    for (size_t i = 0; i < count && !code; i++) {
        p->accuracy = requests[i].accuracy;
        p->literal = requests[i].literal;
        p->xi = p->error = 0;
        p->evaluations = 0;
        p->failed = false;
        code = travel(&j, &requests[i], &results[i], error);
        results[i].evaluations = p->evaluations;
        f->progress.paths_done++;
    }
    follower_clear(p);
    return code;
}
