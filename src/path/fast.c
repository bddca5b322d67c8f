/* The fast engine. It finds each path's start, and gives both halves to the vector kernel. */
#include "path/kernel.h"
#include "path/section.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define LOCAL_SHARE 0.15 /* of a path's accuracy that one step may use */

const kernel *kernel_choose(void) {
#if defined(__x86_64__)
    const char *limit = getenv("DRIFT_ISA");
    bool baseline = limit && !strcmp(limit, "baseline"), avx2 = limit && !strcmp(limit, "avx2");
    if (!baseline && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
        return wide && !avx2 ? &kernel_avx512 : &kernel_avx2;
    }
#endif
    return &kernel_baseline;
}

const char *fast_instruction_set(void) {
    return kernel_choose()->name;
}

typedef struct {
    const flow *flow;
    const quick *field;
    const kernel *kernel;
    double noise, target;
    int64_t evaluations;
} starter;

static void sample(void *data, double x, double y, double *miss, double *rise) {
    starter *s = data;
    cplx lab;
    s->kernel->sample(s->field, arrangement_to_frame(&s->flow->shape, x, y), &lab, miss);
    s->evaluations++;
    *miss -= s->target;
    *rise = 1 - creal(lab * s->flow->shape.turn);
}

/* A double cannot tell on which side of a cylinder a streamline within the noise passes. Moves the target
 * clear, and returns the relative error in the drift that this may cause. */
static double keep_clear(starter *s, double offset) {
    double wanted = s->target, clearance = CLEARANCE * s->noise;
    for (int k = 0; k < s->flow->shape.count; k++)
        if (fabs(s->target - s->field->walls[k]) < clearance) {
            s->target = s->field->walls[k] + copysign(1.5 * clearance, offset);
            k = -1;
        }
    return s->target == wanted ? 0 : 1 + log1p(clearance / fmax(fabs(offset), DBL_MIN)) / 16;
}

/* Returns the start. Until the path is followed, result->error is keep_clear's. */
static cplx start(starter *s, const path_request *request, bool recording, path_result *result) {
    const flow *f = s->flow;
    int anchor = request->anchor;
    double x = 0, y = result->y0 = request->value;
    s->evaluations = 0;
    if (request->start == START_OFFSET) {
        result->offset = ldexp(request->value, request->exponent);
        result->y_inf = f->dividing[anchor] + result->offset;
    } else {
        result->y_inf = request->value;
        if (request->start == START_Y0) {
            s->target = -cimag(f->shape.centre);
            sample(s, 0, y, &result->y_inf, &result->rise);
            anchor = flow_nearest_height(f, result->y_inf);
        }
        result->offset = result->y_inf - f->dividing[anchor];
    }
    s->target = s->field->walls[anchor] + result->offset;
    result->error = keep_clear(s, result->offset);
    if (request->start != START_Y0) {
        y = section_cross_all(&(section){f, anchor, s->target - s->field->walls[anchor], sample, s}, result);
        x = f->shape.cylinders[anchor].x;
    }
    result->evaluations = s->evaluations;
    return recording ? arrangement_to_frame(&f->shape, 0, result->y0) : arrangement_to_frame(&f->shape, x, y);
}

static int longest_first(const void *a, const void *b) {
    double p = ((const leg *)a)->nearness, q = ((const leg *)b)->nearness;
    return (p < q) - (p > q);
}

drift_code fast_run(flow *f, const path_request *requests, size_t count, path_result *results, track *record,
                    drift_error *error) {
    starter s = {.flow = f, .kernel = kernel_choose()};
    TRY(flow_quick(f, &s.field, error));
    s.noise = s.field->facts.height_error + DBL_EPSILON * f->shape.extent;
    leg *legs = malloc(2 * count * sizeof *legs);
    if (!legs) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const path_request *request = &requests[i];
        cplx w = start(&s, request, record, &results[i]);
        double tolerance = request->literal ? request->accuracy : request->accuracy * LOCAL_SHARE;
        tolerance = fmin(fmax(tolerance, 2 * DBL_EPSILON), record ? 1e-12 : 1e-7);
        for (size_t half = 0; half < 2; half++)
            legs[2 * i + half] = (leg){w,
                                       s.target,
                                       half ? 1 : -1,
                                       tolerance,
                                       s.noise,
                                       .literal = request->literal,
                                       .path = i,
                                       .nearness = 1 / fabs(results[i].offset)};
    }
    qsort(legs, count, 2 * sizeof *legs, longest_first); /* so that the lanes end together */
    bool finished = s.kernel->run(f, s.field, legs, 2 * count, record);
    for (size_t i = 0; finished && i < count; i++) {
        const leg *back = &legs[2 * i], *on = back + 1;
        path_result *result = &results[back->path];
        result->status = back->failed || on->failed ? PATH_FAILED : PATH_OK;
        result->xi = result->status == PATH_OK ? back->xi + on->xi : NAN;
        result->error = result->error * result->xi + back->error + on->error;
        result->evaluations += back->evaluations + on->evaluations;
    }
    free(legs);
    f->progress.paths_done += count;
    return finished ? DRIFT_OK : STOPPED(error);
}
