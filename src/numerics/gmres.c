#include "numerics/gmres.h"

#include "base/checkpoints.h"
#include "numerics/dot.h"

#include <stdlib.h>
#include <string.h>

#define MAX_STEPS 150
/* A residual that is below STALLED_BELOW times |b|, and has not halved in STALLED_STEPS, is taken to be
 * rounding. */
#define STALLED_STEPS 6
#define STALLED_BELOW 1e-11

typedef struct {
    double triangle[MAX_STEPS][MAX_STEPS + 1]; /* by columns: Hessenberg's matrix after Givens's rotations */
    double cosines[MAX_STEPS], sines[MAX_STEPS];
    double right[MAX_STEPS + 1];     /* (|b|, 0, 0, ...) after the same rotations */
    double residuals[MAX_STEPS + 1]; /* the residual's length after each step */
} projection;

typedef struct {
    double *basis[MAX_STEPS + 1];
    int steps;
    projection projected; /* of the system on that basis */
    uint64_t label;       /* of its checkpoints */
} krylov;

static double normalise(double *v, size_t size) {
    double length = sqrt(dot(v, v, size));
    for (size_t i = 0; i < size && length > 0; i++) v[i] /= length;
    return length;
}

/* Arnoldi's step from the product that is in the next vector of the basis, with Gram and Schmidt's process
 * done twice. */
static void extend(krylov *space, const gmres_system *system) {
    int n = space->steps;
    projection *k = &space->projected;
    double *next = space->basis[n + 1], *column = k->triangle[n];
    for (int pass = 0; pass < 2; pass++)
        for (int j = 0; j <= n; j++) {
            double part = dot(space->basis[j], next, system->size);
            subtract_multiple(next, part, space->basis[j], system->size);
            column[j] += part;
        }
    double below = normalise(next, system->size);
    for (int j = 0; j < n; j++) {
        double upper = k->cosines[j] * column[j] + k->sines[j] * column[j + 1];
        column[j + 1] = k->cosines[j] * column[j + 1] - k->sines[j] * column[j];
        column[j] = upper;
    }
    double length = hypot(column[n], below);
    k->cosines[n] = column[n] / length;
    k->sines[n] = below / length;
    column[n] = length;
    k->right[n + 1] = -k->sines[n] * k->right[n];
    k->right[n] *= k->cosines[n];
    k->residuals[n + 1] = fabs(k->right[n + 1]);
}

static bool should_go_on(const projection *k, int n, double tolerance) {
    bool stalled = n >= STALLED_STEPS && k->residuals[n] < STALLED_BELOW * k->residuals[0] &&
                   k->residuals[n] > k->residuals[n - STALLED_STEPS] / 2;
    return n < MAX_STEPS && !stalled && k->residuals[n] > tolerance * k->residuals[0];
}

/* ---- Checkpoints. A solve that ends keeps its solution. One that is stopped keeps its basis, and its
 * projection as it is after the last step. The first step is always taken anew: it tells one system from
 * another.
 */

enum { SOLUTION = -1 };

static void set_label(krylov *k, const gmres_system *system) {
    k->label = hash_bytes(1, &system->tolerance, sizeof system->tolerance);
    k->label = hash_bytes(k->label, k->projected.right, 2 * sizeof(double));
    for (int n = 0; n < 2; n++) k->label = hash_bytes(k->label, k->basis[n], system->size * sizeof(double));
}

static uint64_t label_of_projection(const krylov *k, int steps) {
    return checkpoint_part(k->label, SOLUTION - steps);
}

/* The first `known` steps are kept already. */
static void keep_steps(const krylov *k, const gmres_system *system, int known) {
    if (k->steps <= known) return;
    for (int n = known + 1; n <= k->steps; n++)
        checkpoint_keep(system->watch, checkpoint_part(k->label, n), k->basis[n],
                        system->size * sizeof(double));
    checkpoint_keep(system->watch, label_of_projection(k, k->steps), &k->projected, sizeof k->projected);
}

static void recall_steps(krylov *k, const gmres_system *system) {
    size_t bytes = system->size * sizeof(double);
    for (int n = k->steps + 1; n <= MAX_STEPS && (k->basis[n] = malloc(bytes)); n++) {
        if (!checkpoint_recall(system->watch, checkpoint_part(k->label, n), k->basis[n], bytes)) return;
        if (checkpoint_recall(system->watch, label_of_projection(k, n), &k->projected, sizeof k->projected))
            k->steps = n;
    }
}

/* ---- The solve */

static drift_code take_step(krylov *k, const gmres_system *system, drift_error *error) {
    double **next = &k->basis[k->steps + 1];
    if (!*next && !(*next = malloc(system->size * sizeof **next))) return NO_MEMORY(error);
    if (watch_stop(system->watch)) return STOPPED(error);
    TRY(system->multiply(system->data, k->basis[k->steps], *next, error));
    extend(k, system);
    k->steps++;
    return DRIFT_OK;
}

/* Back substitution gives x's coordinates in the basis. */
static void form_solution(krylov *space, size_t size, double *x) {
    projection *k = &space->projected;
    memset(x, 0, size * sizeof *x);
    for (int n = space->steps; n-- > 0;) {
        double part = k->right[n] / k->triangle[n][n];
        for (int j = 0; j < n; j++) k->right[j] -= part * k->triangle[n][j];
        subtract_multiple(x, -part, space->basis[n], size);
    }
}

static drift_code iterate(krylov *k, const gmres_system *system, double *b, drift_error *error) {
    size_t bytes = system->size * sizeof *b;
    if (!(k->basis[0] = malloc(bytes))) return NO_MEMORY(error);
    memcpy(k->basis[0], b, bytes);
    k->projected.right[0] = k->projected.residuals[0] = normalise(k->basis[0], system->size);
    if (should_go_on(&k->projected, 0, system->tolerance)) TRY(take_step(k, system, error));
    bool keeps = k->steps && watch_has_checkpoints(system->watch);
    if (keeps) {
        set_label(k, system);
        if (checkpoint_recall(system->watch, checkpoint_part(k->label, SOLUTION), b, bytes)) return DRIFT_OK;
        recall_steps(k, system);
    }
    for (int known = k->steps; should_go_on(&k->projected, k->steps, system->tolerance);) {
        drift_code code = take_step(k, system, error);
        if (code && keeps) keep_steps(k, system, known);
        TRY(code);
    }
    form_solution(k, system->size, b);
    if (keeps) checkpoint_keep(system->watch, checkpoint_part(k->label, SOLUTION), b, bytes);
    return DRIFT_OK;
}

drift_code gmres_solve(const gmres_system *system, double *b, drift_error *error) {
    krylov *k = calloc(1, sizeof *k);
    if (!k) return NO_MEMORY(error);
    drift_code code = iterate(k, system, b, error);
    for (int n = 0; n <= MAX_STEPS; n++) free(k->basis[n]);
    free(k);
    return code;
}
