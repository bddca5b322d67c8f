/* Householder's QR, of the matrix with ridge times the identity stacked on top of it: see Householder,
 * "Unitary triangularization of a nonsymmetric matrix". Reflection k is I - factors[k] v v^T. Its vector v is
 * 0 in the top part but for heads[k] in row k, and the rest of it replaces column k of the matrix. */
#include "numerics/least_squares.h"

#include "numerics/dot.h"

#include <stdlib.h>
#include <string.h>

#define BLOCK 12 /* columns to which the earlier reflections are applied together, to use the cache */
#define QUADS (BLOCK / 4)
#define EACH_QUAD _Pragma("GCC unroll 3") for (size_t q = 0; q < QUADS; q++)

typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));

bool least_squares_init(least_squares *s, size_t rows, size_t columns) {
    *s = (least_squares){rows, columns, calloc((rows + 1) * columns, sizeof(double)),
                         .triangle = calloc(columns * (columns + 7) / 2, sizeof(double))};
    if (!s->matrix || !s->triangle) return false;
    s->lengths = s->triangle + columns * (columns + 1) / 2;
    s->heads = s->lengths + columns;
    s->factors = s->heads + columns;
    return true;
}

void least_squares_clear(least_squares *s) {
    free(s->matrix);
    free(s->triangle);
    *s = (least_squares){0};
}

static double *triangle_column(const least_squares *s, size_t j) {
    return s->triangle + j * (j + 1) / 2;
}

/* Applies reflection k to a column, and returns what it leaves in row k of the top part. */
static double reflect(const least_squares *s, size_t k, double *column) {
    const double *v = s->matrix + k * s->rows;
    double t = s->factors[k] * dot(v, column, s->rows);
    subtract_multiple(column, t, v, s->rows);
    return -t * s->heads[k];
}

/* Applies the reflections before `first` to a block that is stored row by row. One pass subtracts a
 * reflection's part and finds the products with the next. */
static inline __attribute__((always_inline)) void reflect_block(const least_squares *s, size_t first,
                                                                size_t width, quad *block) {
    quad t[QUADS] = {{0}};
    for (size_t k = 0; k <= first; k++) {
        const double *last = s->matrix + (k ? k - 1 : 0) * s->rows, *next = s->matrix + k * s->rows;
        quad sums[QUADS] = {{0}};
        for (size_t i = 0; i < s->rows; i++) {
            double along_last = last[i], along_next = next[i];
            EACH_QUAD {
                quad value = block[i * QUADS + q] - t[q] * along_last;
                block[i * QUADS + q] = value;
                sums[q] += value * along_next;
            }
        }
        if (k == first) return;
        EACH_QUAD t[q] = sums[q] * s->factors[k];
        double each[BLOCK];
        memcpy(each, t, sizeof each);
        for (size_t j = 0; j < width; j++) triangle_column(s, first + j)[k] = -each[j] * s->heads[k];
    }
}

#if defined(__x86_64__)
__attribute__((target("avx2"))) static void reflect_block_avx2(const least_squares *s, size_t first,
                                                               size_t width, quad *block) {
    reflect_block(s, first, width, block);
}
#endif

static void apply_earlier_reflections(const least_squares *s, size_t first, size_t width, double *block) {
    double *columns = s->matrix + first * s->rows;
    for (size_t i = 0; i < s->rows; i++)
        for (size_t j = 0; j < BLOCK; j++) block[i * BLOCK + j] = j < width ? columns[j * s->rows + i] : 0;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2"))
        reflect_block_avx2(s, first, width, (quad *)block);
    else
#endif
        reflect_block(s, first, width, (quad *)block);
    for (size_t i = 0; i < s->rows; i++)
        for (size_t j = 0; j < width; j++) columns[j * s->rows + i] = block[i * BLOCK + j];
}

drift_code least_squares_factor(least_squares *s, double ridge, const watch *w, drift_error *error) {
    double *block = aligned_alloc(32, s->rows * BLOCK * sizeof *block);
    if (!block) return NO_MEMORY(error);
    for (size_t j = 0; j < s->columns; j++) {
        double *column = s->matrix + j * s->rows, length = sqrt(dot(column, column, s->rows));
        s->lengths[j] = length > 0 ? length : 1;
        for (size_t i = 0; i < s->rows; i++) column[i] /= s->lengths[j];
    }
    size_t first = 0;
    for (; first < s->columns && !watch_stop(w); first += BLOCK) {
        size_t width = s->columns - first < BLOCK ? s->columns - first : BLOCK;
        apply_earlier_reflections(s, first, width, block);
        for (size_t j = first; j < first + width; j++) {
            double *column = s->matrix + j * s->rows, *top = triangle_column(s, j);
            for (size_t k = first; k < j; k++) top[k] = reflect(s, k, column);
            double length = sqrt(ridge * ridge + dot(column, column, s->rows));
            top[j] = -length;
            s->heads[j] = ridge + length;
            s->factors[j] = 1 / (length * s->heads[j]);
        }
    }
    free(block);
    return first < s->columns ? STOPPED(error) : DRIFT_OK;
}

void least_squares_solve(const least_squares *s, double *b, double *x) {
    for (size_t k = 0; k < s->columns; k++) x[k] = reflect(s, k, b);
    for (size_t j = s->columns; j-- > 0;) {
        const double *top = triangle_column(s, j);
        x[j] /= top[j];
        subtract_multiple(x, x[j], top, j);
        x[j] /= s->lengths[j];
    }
}
