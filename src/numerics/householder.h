/* The inner loops of least_squares.c, on a block of columns that is stored row by row, so that each lane of a
 * vector has a column. Nothing passes between lanes, so the bits do not depend on the vectors' width. */
#ifndef DRIFT_NUMERICS_HOUSEHOLDER_H
#define DRIFT_NUMERICS_HOUSEHOLDER_H

#include "numerics/instruction_sets.h"
#include "numerics/qr_factors.h"

#define BLOCK_COLUMNS 24
#define REFLECTIONS_AT_ONCE 4 /* in one pass over a block; their groups start at multiples of this */

typedef struct {
    size_t first, width; /* of its columns. The lanes beyond hold zeros. */
    double (*rows)[BLOCK_COLUMNS];
} column_block;

typedef struct {
    /* Applies the reflections from `first` to `end`, which are whole groups. */
    void (*reflect)(const qr_factors *s, size_t first, size_t end, const column_block *block);
    /* Finds the reflections of its own columns, once it has had all those before it. */
    void (*finish)(const qr_factors *s, double ridge, const column_block *block);
} householder_kernel;

typedef householder_kernel householder_chooser(void);
householder_chooser KERNEL_VERSIONS(householder);

static inline double *triangle_column(const qr_factors *s, size_t j) {
    return s->triangle + j * (j + 1) / 2;
}

#endif
