#include "numerics/adams.h"

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdlib.h>
#include <string.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

_Static_assert(sizeof(sunrealtype) == sizeof(double), "SUNDIALS must be built for double precision");

/* These were chosen by trial, for the fewest evaluations that `drift area --engine cvode` reports. Higher
 * orders, or a corrector that stops early, need shorter steps to stay stable. CVODE raises its order only
 * when it lengthens its step, so a small gain in the step must be accepted. A deep cut in the step makes it
 * lower its order, which takes dozens of steps to regain. */
#define HIGHEST_ORDER 9
#define CORRECTOR_SHARE 0.01 /* of a step's tolerance, to which the corrector is iterated */
#define MIN_GROWTH 1.25      /* of a step; it is not changed for less */
#define REPEATED_CUT 0.6     /* the largest factor on a step that has been rejected more than once */
#define MAX_CORRECTIONS 6
#define MAX_REJECTIONS 30 /* of one step, which must be able to shrink by many orders of magnitude */

struct adams {
    adams_problem problem;
    SUNContext context;
    N_Vector state;
    SUNNonlinearSolver corrector;
    void *cvode;
};

/* The operations of SUNDIALS's serial vector, for a fixed length. Its own take longer to choose among special
 * cases than to compute. Clones inherit these. */
#define DEFINE_OPERATIONS(n)                                                                    \
    static void linear_sum_##n(double a, N_Vector x, double b, N_Vector y, N_Vector z) {        \
        double sum[n];                                                                          \
        for (int i = 0; i < (n); i++) sum[i] = a * NV_DATA_S(x)[i] + b * NV_DATA_S(y)[i];       \
        memcpy(NV_DATA_S(z), sum, sizeof sum);                                                  \
    }                                                                                           \
    static void scale_##n(double a, N_Vector x, N_Vector z) {                                   \
        double product[n];                                                                      \
        for (int i = 0; i < (n); i++) product[i] = a * NV_DATA_S(x)[i];                         \
        memcpy(NV_DATA_S(z), product, sizeof product);                                          \
    }                                                                                           \
    static void constant_##n(double a, N_Vector z) {                                            \
        for (int i = 0; i < (n); i++) NV_DATA_S(z)[i] = a;                                      \
    }                                                                                           \
    static double weighted_norm_##n(N_Vector x, N_Vector weights) {                             \
        double sum = 0;                                                                         \
        for (int i = 0; i < (n); i++) {                                                         \
            double term = NV_DATA_S(x)[i] * NV_DATA_S(weights)[i];                              \
            sum += term * term;                                                                 \
        }                                                                                       \
        return sqrt(sum / (n));                                                                 \
    }                                                                                           \
    static int scale_add_many_##n(int count, double *a, N_Vector x, N_Vector *y, N_Vector *z) { \
        for (int k = 0; k < count; k++) linear_sum_##n(a[k], x, 1, y[k], z[k]);                 \
        return 0;                                                                               \
    }                                                                                           \
    static int scale_many_##n(int count, double *a, N_Vector *x, N_Vector *z) {                 \
        for (int k = 0; k < count; k++) scale_##n(a[k], x[k], z[k]);                            \
        return 0;                                                                               \
    }                                                                                           \
    static void use_operations_##n(N_Vector v) {                                                \
        v->ops->nvlinearsum = linear_sum_##n;                                                   \
        v->ops->nvscale = scale_##n;                                                            \
        v->ops->nvconst = constant_##n;                                                         \
        v->ops->nvwrmsnorm = weighted_norm_##n;                                                 \
        v->ops->nvscaleaddmulti = scale_add_many_##n;                                           \
        v->ops->nvscalevectorarray = scale_many_##n;                                            \
    }

DEFINE_OPERATIONS(ADAMS_SMALL)
DEFINE_OPERATIONS(ADAMS_LARGE)

static int rates(double time, N_Vector state, N_Vector out, void *data) {
    (void)time;
    const adams_problem *p = data;
    return !p->rates(p->data, NV_DATA_S(state), NV_DATA_S(out));
}

static int weights(N_Vector state, N_Vector out, void *data) {
    const adams_problem *p = data;
    p->weights(p->data, NV_DATA_S(state), NV_DATA_S(out));
    return 0;
}

static bool set_up(adams *s) {
#if SUNDIALS_VERSION_MAJOR >= 7
    if (SUNContext_Create(SUN_COMM_NULL, &s->context) || SUNContext_ClearErrHandlers(s->context))
        return false;
#else
    if (SUNContext_Create(NULL, &s->context)) return false;
#endif
    s->state = N_VNew_Serial(s->problem.size, s->context);
    if (!s->state) return false;
    (s->problem.size == ADAMS_SMALL ? use_operations_ADAMS_SMALL : use_operations_ADAMS_LARGE)(s->state);
    N_VConst(0, s->state);
    s->cvode = CVodeCreate(CV_ADAMS, s->context);
    s->corrector = SUNNonlinSol_FixedPoint(s->state, 0, s->context);
    if (!s->cvode || !s->corrector) return false;
#if SUNDIALS_VERSION_MAJOR < 7
    if (CVodeSetErrFile(s->cvode, NULL)) return false;
#endif
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 602
    if (CVodeSetEtaFixedStepBounds(s->cvode, 0, MIN_GROWTH) || CVodeSetEtaMaxErrFail(s->cvode, REPEATED_CUT))
        return false;
#endif
    return !(CVodeInit(s->cvode, rates, 0, s->state) || CVodeSetUserData(s->cvode, &s->problem) ||
             CVodeWFtolerances(s->cvode, weights) || CVodeSetNonlinearSolver(s->cvode, s->corrector) ||
             CVodeSetMaxOrd(s->cvode, HIGHEST_ORDER) || CVodeSetNonlinConvCoef(s->cvode, CORRECTOR_SHARE) ||
             CVodeSetMaxNonlinIters(s->cvode, MAX_CORRECTIONS) || CVodeSetMaxHnilWarns(s->cvode, -1) ||
             CVodeSetMaxErrTestFails(s->cvode, MAX_REJECTIONS));
}

bool adams_prepare(adams **s, adams_problem problem) {
    if (*s && (*s)->problem.size == problem.size) {
        (*s)->problem = problem;
        return true;
    }
    adams_free(*s);
    if (!(*s = calloc(1, sizeof **s))) return false;
    (*s)->problem = problem;
    if (set_up(*s)) return true;
    adams_free(*s);
    *s = NULL;
    return false;
}

void adams_free(adams *s) {
    if (!s) return;
    if (s->cvode) CVodeFree(&s->cvode);
    if (s->corrector) SUNNonlinSolFree(s->corrector);
    if (s->state) N_VDestroy(s->state);
    if (s->context) SUNContext_Free(&s->context);
    free(s);
}

bool adams_start(adams *s, const double *state, double first_step, double longest_step) {
    memcpy(NV_DATA_S(s->state), state, (size_t)s->problem.size * sizeof *state);
    return !(CVodeReInit(s->cvode, 0, s->state) || CVodeSetInitStep(s->cvode, first_step) ||
             CVodeSetMaxStep(s->cvode, longest_step));
}

static void copy_vector(const adams *s, double *values) {
    memcpy(values, NV_DATA_S(s->state), (size_t)s->problem.size * sizeof *values);
}

bool adams_step(adams *s, double *state, double *time, double *local_errors) {
    if (CVode(s->cvode, 1, s->state, time, CV_ONE_STEP) < 0) return false;
    copy_vector(s, state);
    if (CVodeGetEstLocalErrors(s->cvode, s->state)) return false;
    copy_vector(s, local_errors);
    return true;
}

void adams_interpolate(adams *s, double time, int order, double *values) {
    if (CVodeGetDky(s->cvode, time, order, s->state)) N_VConst(NAN, s->state);
    copy_vector(s, values);
}

const char *adams_version(void) {
    return SUNDIALS_VERSION;
}
