/* Reflection k takes t_k v_k from a column b, with t_k = factors[k] (v_k . b). Within a group, the products
 * are taken with b as it was before the group, and corrected by the `overlaps` v_k . v_j. That is the compact
 * form of Schreiber and Van Loan, "A storage-efficient WY representation for products of Householder
 * transformations". */
#include "numerics/householder.h"

#include "numerics/lanes.h"

#define GROUP REFLECTIONS_AT_ONCE
#define VECTORS (BLOCK_COLUMNS / WIDTH)
#define STRIP (WIDTH == 8 ? 3 : 1) /* vectors in one pass: as many as leave the sums in registers */

/* Takes t times the group that starts at `last` from a strip, and sets t to its products with the group that
 * starts at `next`. */
INLINE void pass_over_strip(const qr_factors *s, size_t last, size_t next, double *strip,
                            vec t[GROUP][STRIP]) {
    size_t rows = s->rows;
    const double *taken = s->matrix + last * rows, *coming = s->matrix + next * rows;
    vec sums[GROUP][STRIP] = {{{0}}};
    for (size_t i = 0; i < rows; i++, strip += BLOCK_COLUMNS) {
        vec values[STRIP];
        EACH(q, STRIP) values[q] = load(strip + (ptrdiff_t)q * WIDTH);
        EACH(g, GROUP) {
            vec v = splat(taken[(size_t)g * rows + i]);
            EACH(q, STRIP) values[q] = subtract_product(values[q], t[g][q], v);
        }
        EACH(q, STRIP) store_lanes(strip + (ptrdiff_t)q * WIDTH, values[q]);
        EACH(g, GROUP) {
            vec v = splat(coming[(size_t)g * rows + i]);
            EACH(q, STRIP) sums[g][q] = add_product(sums[g][q], values[q], v);
        }
    }
    EACH(g, GROUP) EACH(q, STRIP) t[g][q] = sums[g][q];
}

static void reflect(const qr_factors *s, size_t first, size_t end, const column_block *block) {
    for (size_t column = 0; column < block->width && first < end; column += (size_t)STRIP * WIDTH) {
        vec t[GROUP][STRIP] = {{{0}}};
        for (size_t k = first;; k += GROUP) {
            pass_over_strip(s, k > first ? k - GROUP : k, k < end ? k : first, block->rows[0] + column, t);
            if (k == end) break;
            for (size_t g = 0; g < GROUP; g++) {
                EACH(q, STRIP) {
                    for (size_t j = 0; j < g; j++)
                        t[g][q] = subtract_product(t[g][q], t[j][q], splat(s->overlaps[(k + g) * GROUP + j]));
                    t[g][q] *= s->factors[k + g];
                }
                for (size_t j = 0; j < (size_t)STRIP * WIDTH && column + j < block->width; j++)
                    triangle_column(s, block->first + column + j)[k + g] =
                        -t[g][j / WIDTH][j % WIDTH] * s->heads[k + g];
            }
        }
    }
}

/* Takes t times the block's column `last` from all, and then sets t to their products with its column `next`.
 */
INLINE void pass_over_block(const column_block *block, size_t rows, size_t last, size_t next, double *t) {
    vec parts[VECTORS], sums[VECTORS] = {{0}};
    for (int q = 0; q < VECTORS; q++) parts[q] = load(t + (ptrdiff_t)q * WIDTH);
    for (size_t i = 0; i < rows; i++) {
        double *row = block->rows[i];
        vec taken = splat(row[last]), coming = subtract_product(splat(row[next]), splat(t[next]), taken);
#pragma GCC unroll 12
        for (int q = 0; q < VECTORS; q++) {
            vec value = subtract_product(load(row + (ptrdiff_t)q * WIDTH), parts[q], taken);
            store_lanes(row + (ptrdiff_t)q * WIDTH, value);
            sums[q] = add_product(sums[q], value, coming);
        }
    }
    for (int q = 0; q < VECTORS; q++) store_lanes(t + (ptrdiff_t)q * WIDTH, sums[q]);
}

/* A column is its own vector v once its turn has come, so one pass gives its length, its overlaps with the
 * vectors before it, and its products with the columns after it. */
static void finish(const qr_factors *s, double ridge, const column_block *block) {
    double t[BLOCK_COLUMNS] = {0};
    for (size_t own = 0; own < block->width; own++) {
        pass_over_block(block, s->rows, own ? own - 1 : 0, own, t);
        size_t k = block->first + own;
        double length = sqrt(ridge * ridge + t[own]);
        triangle_column(s, k)[k] = -length;
        s->heads[k] = ridge + length;
        s->factors[k] = 1 / (length * s->heads[k]);
        for (size_t j = 0; j < own % GROUP; j++) s->overlaps[k * GROUP + j] = t[own - own % GROUP + j];
        for (size_t j = 0; j < block->width; j++) {
            t[j] = j > own ? t[j] * s->factors[k] : 0;
            if (j > own) triangle_column(s, block->first + j)[k] = -t[j] * s->heads[k];
        }
    }
}

householder_kernel KERNEL_NAME(householder)(void) {
    return (householder_kernel){reflect, finish};
}
