#include "streamline/measure/passage/displacement.h"

#include "streamline/path/path.h"

#define BATCH 512
/* In the place of an accuracy: from MIN_CARE to MAX_CARE times finer than the tolerance, by how far each
 * particle has missed that. */
#define AS_NEEDED 0
#define MIN_CARE 20
#define MAX_CARE 1e3
/* Deep in a cusp, rounding can stall the steps at a finer accuracy than this. A last try then gives a value
 * with a larger error, in the place of none. */
#define SURE_ACCURACY 1e-11

static drift_shift judge(const flow *f, const displacement *d, double tolerance) {
    double size = cabs(d->shift);
    drift_status status = isnan(size)                                                    ? DRIFT_FAILED
                          : d->error <= tolerance * fmax(size, f->shape.smallest_radius) ? DRIFT_DONE
                                                                                         : DRIFT_INEXACT;
    return (drift_shift){status, creal(d->shift), cimag(d->shift), isnan(size) ? NAN : d->error};
}

static double better_accuracy(const flow *f, double tolerance, const drift_shift *first) {
    double miss = first->error / (tolerance * fmax(hypot(first->x, first->y), f->shape.smallest_radius));
    return tolerance / fmin(fmax(2 * miss, MIN_CARE), MAX_CARE);
}

typedef struct {
    flow *flow;
    double tolerance, distance;
    const double *x, *y;
    size_t count; /* at most BATCH */
    drift_shift *shifts;
} particle_batch;

/* Follows those of the particles that are pending, inexact or failed. */
static drift_code attempt(const particle_batch *b, drift_engine engine, double accuracy, drift_error *error) {
    displacement particles[BATCH];
    size_t places[BATCH], size = 0;
    for (size_t i = 0; i < b->count; i++) {
        if (b->shifts[i].status == DRIFT_DONE || b->shifts[i].status == DRIFT_OVERLAP) continue;
        double own = accuracy == AS_NEEDED ? better_accuracy(b->flow, b->tolerance, &b->shifts[i]) : accuracy;
        places[size] = i;
        particles[size++] = (displacement){CMPLX(b->x[i], b->y[i]), b->distance, .accuracy = own};
    }
    if (size) TRY(paths_displace(b->flow, engine, particles, size, error));
    for (size_t k = 0; k < size; k++) {
        drift_shift found = judge(b->flow, &particles[k], b->tolerance), *before = &b->shifts[places[k]];
        if (before->status != DRIFT_INEXACT || found.error < before->error) *before = found;
    }
    return DRIFT_OK;
}

/* Each try is of the particles that the earlier ones have left. */
static drift_code follow(const particle_batch *b, drift_engine engine, drift_error *error) {
    flow *f = b->flow;
    flow_set_fineness(f, FINENESS_OF_PARTICLES);
    TRY(attempt(b, engine, b->tolerance, error));
    TRY(attempt(b, engine, AS_NEEDED, error));
    while (flow_has_finer_field(f, FINEST_FIT_FOR_PARTICLE)) {
        flow_set_fineness(f, f->fineness + 1);
        TRY(attempt(b, engine, AS_NEEDED, error));
    }
    if (engine == DRIFT_ENGINE_FAST && flow_gains_from_mpfr(f)) {
        TRY(attempt(b, DRIFT_ENGINE_CVODE, b->tolerance, error));
        TRY(attempt(b, DRIFT_ENGINE_CVODE, b->tolerance / MIN_CARE, error));
    }
    return b->tolerance < SURE_ACCURACY ? attempt(b, engine, SURE_ACCURACY, error) : DRIFT_OK;
}

drift_code displacement_compute(flow *f, drift_engine engine, double tolerance, const double *x,
                                const double *y, size_t count, double distance, drift_shift *shifts,
                                drift_error *error) {
    for (size_t i = 0; i < count; i++) {
        int wall;
        bool inside = flow_locate(f, x[i], y[i], &wall) >= 0;
        shifts[i] = inside ? (drift_shift){DRIFT_OVERLAP, NAN, NAN, NAN}
                           : (drift_shift){distance == 0 ? DRIFT_DONE : DRIFT_PENDING, 0, 0, 0};
        /* Trapped fluid goes as far as the bodies do, and ends at no definite y. */
        if (!inside && isinf(distance) && f->methods->is_in_eddy && f->methods->is_in_eddy(f, x[i], y[i]))
            shifts[i] = (drift_shift){DRIFT_DONE, distance, NAN, 0};
    }
    int former = f->fineness;
    drift_code code = DRIFT_OK;
    for (size_t i = 0; i < count && !code; i += BATCH)
        code = follow(&(particle_batch){f, tolerance, distance, x + i, y + i,
                                        count - i < BATCH ? count - i : BATCH, shifts + i},
                      engine, error);
    flow_set_fineness(f, former);
    return code;
}
