#include "numerics/gmres.h"

#include "numerics/dot.h"

#include <stdlib.h>
#include <string.h>

#define MAX_STEPS 150
/* A residual that is below STALLED_BELOW times |b|, and has not halved in STALLED_STEPS, is taken to be
 * rounding. */
#define STALLED_STEPS 6
#define STALLED_BELOW 1e-11

typedef struct {
    double *basis[MAX_STEPS + 1];
    double triangle[MAX_STEPS][MAX_STEPS + 1]; /* by columns: Hessenberg's matrix after Givens's rotations */
    double cosines[MAX_STEPS], sines[MAX_STEPS];
    double right[MAX_STEPS + 1];     /* (|b|, 0, 0, ...) after the same rotations */
    double residuals[MAX_STEPS + 1]; /* the residual's length after each step */
} krylov;

static double normalise(double *v, size_t size) {
    double length = sqrt(dot(v, v, size));
    for (size_t i = 0; i < size && length > 0; i++) v[i] /= length;
    return length;
}

/* Arnoldi's step from basis[n] to basis[n + 1], with Gram and Schmidt's process done twice. */
static void extend(krylov *k, const gmres_system *system, int n) {
    double *next = k->basis[n + 1], *column = k->triangle[n];
    system->multiply(system->data, k->basis[n], next);
    for (int pass = 0; pass < 2; pass++)
        for (int j = 0; j <= n; j++) {
            double part = dot(k->basis[j], next, system->size);
            for (size_t i = 0; i < system->size; i++) next[i] -= part * k->basis[j][i];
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

static bool should_go_on(const krylov *k, int n, double tolerance) {
    bool stalled = n >= STALLED_STEPS && k->residuals[n] < STALLED_BELOW * k->residuals[0] &&
                   k->residuals[n] > k->residuals[n - STALLED_STEPS] / 2;
    return n < MAX_STEPS && !stalled && k->residuals[n] > tolerance * k->residuals[0];
}

static drift_code iterate(krylov *k, const gmres_system *system, double *b, drift_error *error) {
    size_t bytes = system->size * sizeof *b;
    if (!(k->basis[0] = malloc(bytes))) return NO_MEMORY(error);
    memcpy(k->basis[0], b, bytes);
    k->right[0] = k->residuals[0] = normalise(k->basis[0], system->size);
    int n = 0;
    for (; should_go_on(k, n, system->tolerance); n++) {
        if (!(k->basis[n + 1] = malloc(bytes))) return NO_MEMORY(error);
        extend(k, system, n);
        if (watch_stop(system->watch)) return STOPPED(error);
    }
    memset(b, 0, bytes); /* back substitution gives x's coordinates in the basis */
    while (n-- > 0) {
        double part = k->right[n] / k->triangle[n][n];
        for (int j = 0; j < n; j++) k->right[j] -= part * k->triangle[n][j];
        for (size_t i = 0; i < system->size; i++) b[i] += part * k->basis[n][i];
    }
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
