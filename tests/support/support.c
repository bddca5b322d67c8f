#include "support/support.h"

#include "streamline/flow/pair/pair_flow.h"

void check_near(cplx difference, double allowed, const char *file, int line) {
    double distance = cabs(difference);
    if (distance <= allowed) return;
    print_error("off by %g, where %g is allowed\n", distance, allowed);
    _fail(file, line);
}

double uniform(double low, double high) {
    static uint64_t state = 1;
    state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return low + (high - low) * ldexp((double)(state >> 11), -53);
}

double log_uniform(double low, double high) {
    return exp(uniform(log(low), log(high)));
}

flow *polar_flow(double separation, double angle, drift_model model, int digits) {
    pair p;
    flow *f = NULL;
    assert_ok(pair_from_polar(&p, separation, angle, NULL));
    assert_ok(pair_flow_new(&p, model, digits, &f, NULL));
    assert_ok(flow_prepare(f, DRIFT_ENGINE_CVODE, NULL));
    return f;
}

cplx random_point(const flow *f) {
    const arrangement *a = &f->shape;
    for (;;) {
        drift_cylinder c = a->cylinders[(int)uniform(0, a->count)];
        cplx z = CMPLX(c.x, c.y) + c.radius * (1 + log_uniform(1e-6, 100)) * cexp(I * uniform(0, 2 * PI));
        int wall;
        if (flow_locate(f, creal(z), cimag(z), &wall) < 0) return z;
    }
}
