/* The public function for many velocities. */
#include "base/limits.h"
#include "base/parallel.h"
#include "streamline/api/solver.h"
#include "streamline/measure/velocity.h"

#include <stdatomic.h>

#define POINTS_IN_PIECE (16 * VELOCITY_BATCH)

typedef struct {
    const flow *flow;
    const double_field *field;
    double tolerance;
    const double *x, *y;
    double *u, *v, *psi;
    atomic_size_t inexact; /* how many velocities may be out by more than the tolerance */
} point_arrays;

static drift_code sample_piece(void *data, const work_piece *piece, drift_error *error) {
    (void)error;
    point_arrays *p = data;
    cplx places[VELOCITY_BATCH];
    double_velocity found[VELOCITY_BATCH];
    size_t inexact = 0;
    for (size_t first = piece->first; first < piece->end; first += VELOCITY_BATCH) {
        size_t count = piece->end - first < VELOCITY_BATCH ? piece->end - first : VELOCITY_BATCH;
        for (size_t i = 0; i < count; i++) places[i] = CMPLX(p->x[first + i], p->y[first + i]);
        velocities_in_doubles(p->flow, p->field, places, count, found);
        for (size_t i = 0; i < count; i++) {
            p->u[first + i] = found[i].u;
            p->v[first + i] = found[i].v;
            if (p->psi) p->psi[first + i] = found[i].psi;
            inexact += !(found[i].error <= p->tolerance);
        }
    }
    atomic_fetch_add(&p->inexact, inexact);
    return DRIFT_OK;
}

drift_code drift_velocities(drift_solver *solver, const double *x, const double *y, size_t count, double *u,
                            double *v, double *psi, size_t *inexact, drift_error *error) {
    TRY(solver_check_family(solver, error));
    TRY(check_coordinates("x", x, count, error));
    TRY(check_coordinates("y", y, count, error));
    point_arrays p = {solver->flow, NULL, settings_number(&solver->settings, "tolerance"), x, y,
                      .inexact = 0};
    p.u = u;
    p.v = v;
    p.psi = psi;
    drift_code code = velocity_double_field(solver->flow, &p.field, error);
    if (!code) code = parallel_for(&solver->watch, count, (size_t)POINTS_IN_PIECE, sample_piece, &p, error);
    *inexact = p.inexact;
    return code;
}
