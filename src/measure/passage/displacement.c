#include "measure/passage/displacement.h"

#include "path/path.h"

#define BATCH 512
#define MORE_CARE 20 /* for the later tries with the same engine, on each finer field if there are any */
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

/* Follows those of the particles that are pending, inexact or failed. */
static drift_code attempt(flow *f, drift_engine engine, double tolerance, double accuracy, const double *x,
                          const double *y, size_t count, double distance, drift_shift *shifts,
                          drift_error *error) {
    displacement particles[BATCH];
    size_t places[BATCH], size = 0;
    for (size_t i = 0; i < count; i++) {
        if (shifts[i].status == DRIFT_DONE || shifts[i].status == DRIFT_OVERLAP) continue;
        places[size] = i;
        particles[size++] = (displacement){CMPLX(x[i], y[i]), distance, .accuracy = accuracy};
    }
    if (size) TRY(paths_displace(f, engine, particles, size, error));
    for (size_t k = 0; k < size; k++) {
        drift_shift found = judge(f, &particles[k], tolerance), *before = &shifts[places[k]];
        if (before->status != DRIFT_INEXACT || found.error < before->error) *before = found;
    }
    return DRIFT_OK;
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
    int former = flow_set_fineness(f, FINENESS_OF_PARTICLES);
    drift_code code = DRIFT_OK;
    for (size_t i = 0; i < count && !code; i += BATCH) {
        size_t size = count - i < BATCH ? count - i : BATCH;
        flow_set_fineness(f, FINENESS_OF_PARTICLES);
        code = attempt(f, engine, tolerance, tolerance, x + i, y + i, size, distance, shifts + i, error);
        for (bool first = true; !code && (first || flow_has_finer_field(f)); first = false) {
            if (flow_has_finer_field(f)) flow_set_fineness(f, f->fineness + 1);
            code = attempt(f, engine, tolerance, tolerance / MORE_CARE, x + i, y + i, size, distance,
                           shifts + i, error);
        }
        if (!code && engine == DRIFT_ENGINE_FAST && flow_gains_from_mpfr(f))
            code = attempt(f, DRIFT_ENGINE_CVODE, tolerance, tolerance, x + i, y + i, size, distance,
                           shifts + i, error);
        if (!code && tolerance < SURE_ACCURACY)
            code =
                attempt(f, engine, tolerance, SURE_ACCURACY, x + i, y + i, size, distance, shifts + i, error);
    }
    flow_set_fineness(f, former);
    return code;
}
