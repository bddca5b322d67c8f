/* Householder's QR, of the matrix with ridge times the identity stacked on top of it: see Householder,
 * "Unitary triangularization of a nonsymmetric matrix". Reflection k is I - factors[k] v v^T. Its vector v is
 * 0 in the top part but for heads[k] in row k, and the rest of it replaces column k of the matrix. */
#include "numerics/least_squares.h"

#include "base/parallel.h"
#include "numerics/dot.h"
#include "numerics/householder.h"

#include <stdlib.h>

#define MAX_PANEL_BLOCKS 8 /* more would leave too much of the work within a panel to one thread */

bool least_squares_init(qr_factors *s, size_t rows, size_t columns) {
    *s = (qr_factors){rows, columns, calloc((rows + 1) * columns, sizeof(double)),
                      .triangle = calloc(columns * (columns + 1) / 2 + columns * (3 + REFLECTIONS_AT_ONCE),
                                         sizeof(double))};
    if (!s->matrix || !s->triangle) return false;
    s->lengths = s->triangle + columns * (columns + 1) / 2;
    s->heads = s->lengths + columns;
    s->factors = s->heads + columns;
    s->overlaps = s->factors + columns;
    return true;
}

void least_squares_clear(qr_factors *s) {
    free(s->matrix);
    free(s->triangle);
    *s = (qr_factors){0};
}

/* Applies reflection k to a column, and returns what it leaves in row k of the top part. */
static double reflect(const qr_factors *s, size_t k, double *column) {
    const double *v = s->matrix + k * s->rows;
    double t = s->factors[k] * dot(v, column, s->rows);
    subtract_multiple(column, t, v, s->rows);
    return -t * s->heads[k];
}

/* Blocks that get the reflections before the first of them side by side, each on a thread. */
typedef struct {
    const qr_factors *system;
    householder_kernel kernel;
    column_block blocks[MAX_PANEL_BLOCKS];
} panel;

/* Also scales the columns to a length of 1. */
static drift_code begin_blocks(void *data, const work_piece *piece, drift_error *error) {
    const panel *p = data;
    const qr_factors *s = p->system;
    (void)error;
    for (const column_block *b = p->blocks + piece->first; b < p->blocks + piece->end; b++) {
        const double *columns = s->matrix + b->first * s->rows;
        double scales[BLOCK_COLUMNS];
        for (size_t j = 0; j < b->width; j++) {
            double length = sqrt(dot(columns + j * s->rows, columns + j * s->rows, s->rows));
            scales[j] = 1 / (s->lengths[b->first + j] = length > 0 ? length : 1);
        }
        for (size_t i = 0; i < s->rows; i++)
            for (size_t j = 0; j < BLOCK_COLUMNS; j++)
                b->rows[i][j] = j < b->width ? columns[j * s->rows + i] * scales[j] : 0;
        p->kernel.reflect(s, 0, p->blocks[0].first, b);
    }
    return DRIFT_OK;
}

static void finish_block(const panel *p, const column_block *b, double ridge) {
    const qr_factors *s = p->system;
    p->kernel.reflect(s, p->blocks[0].first, b->first, b);
    p->kernel.finish(s, ridge, b);
    for (size_t i = 0; i < s->rows; i++)
        for (size_t j = 0; j < b->width; j++) s->matrix[(b->first + j) * s->rows + i] = b->rows[i][j];
}

drift_code least_squares_factor(qr_factors *s, double ridge, const watch *w, drift_error *error) {
    size_t most = watch_threads(w) < MAX_PANEL_BLOCKS ? (size_t)watch_threads(w) : MAX_PANEL_BLOCKS;
    double(*rows)[BLOCK_COLUMNS] = aligned_alloc(64, most * s->rows * sizeof *rows);
    if (!rows) return NO_MEMORY(error);
    panel p = {s, .kernel = KERNEL_CHOICE(householder)()};
    drift_code code = DRIFT_OK;
    for (size_t first = 0; first < s->columns && !code;) {
        size_t count = 0, grain = parallel_grain((double)(first * s->rows * BLOCK_COLUMNS));
        for (; count < most && first < s->columns; first += p.blocks[count++].width)
            p.blocks[count] =
                (column_block){first, s->columns - first < BLOCK_COLUMNS ? s->columns - first : BLOCK_COLUMNS,
                               rows + count * s->rows};
        code = parallel_for(w, count, grain, begin_blocks, &p, error);
        for (size_t k = 0; k < count && !code; k++) finish_block(&p, &p.blocks[k], ridge);
    }
    free(rows);
    return code;
}

void least_squares_solve(const qr_factors *s, double *b, double *x) {
    for (size_t k = 0; k < s->columns; k++) x[k] = reflect(s, k, b);
    for (size_t j = s->columns; j-- > 0;) {
        const double *top = triangle_column(s, j);
        x[j] /= top[j];
        subtract_multiple(x, x[j], top, j);
        x[j] /= s->lengths[j];
    }
}
