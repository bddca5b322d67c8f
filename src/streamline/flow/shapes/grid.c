#include "streamline/flow/shapes/grid.h"

#include <float.h>
#include <stdlib.h>

#define COARSEST_DECIMAL 0.01 /* of the size: a coarser grid is that of a drawing on squared paper */
#define FINEST_DECIMAL 1e-7   /* of the size: finer rounding does not show in a result */

/* What tells a staircase from a polygon that is meant, such as a cross, a star or a gear. */
#define DIRECTIONS 4                /* of its edges: along the rows, the columns and the two diagonals */
#define SAME_DIRECTION (8 * DEGREE) /* which allows for coordinates that were scaled and then rounded */
#define ODD_DIRECTIONS 8            /* that a few edges may have, where a spike one pixel wide was opened */
#define ODD_SHARE 0.15              /* of the edges */
#define MIN_BENDS 14
#define MIN_STEPS 4
#define BENDS_PER_STEP 6 /* at most */
#define MIN_PIXELS 8     /* along the diagonal of its box */
#define LONGEST_STEP 1.7 /* in pixels: between a diagonal and two sides */
#define MAX_PIXELS 1e5   /* round it */

/* What tells a contour of a grey image from one of a smooth function, which needs no smoothing. */
#define MIN_INFLECTIONS 12

#define OFF_GRID 0.01 /* of a spacing: what is nearer to a line of the grid is on it */

static bool is_whole(double spacings) {
    return fabs(spacings - round(spacings)) <= OFF_GRID;
}

/* ---- Decimals */

static bool is_on_grid(const ring *r, double spacing) {
    for (int i = 1; i < r->count; i++) {
        cplx steps = (r->points[i] - r->points[0]) / spacing;
        if (!is_whole(creal(steps)) || !is_whole(cimag(steps))) return false;
    }
    return true;
}

/* A point is within half a diagonal of the grid's nearest node. Far from the origin, doubles are the grid. */
double grid_rounding(const ring *r) {
    double of_doubles = DBL_EPSILON * cabs(r->centre), spacing = 0;
    for (int power = (int)floor(log10(r->size));
         spacing == 0 && pow(10, power) > fmax(FINEST_DECIMAL * r->size, of_doubles); power--)
        if (is_on_grid(r, pow(10, power))) spacing = pow(10, power);
    spacing = fmax(spacing, of_doubles);
    return spacing > COARSEST_DECIMAL * r->size ? 0 : spacing / sqrt(2);
}

/* ---- Staircases, from images of two colours */

/* Whether nearly all edges lie along the four commonest directions. */
static bool has_few_directions(const knots *bends) {
    cplx directions[DIRECTIONS + ODD_DIRECTIONS];
    int edges[DIRECTIONS + ODD_DIRECTIONS] = {0}, count = 0, odd = bends->count;
    for (int i = 0; i < bends->count; i++) {
        cplx along = knots_edge(bends, i) / knots_length(bends, i);
        int known = 0;
        while (known < count && fabs(cross(directions[known], along)) > SAME_DIRECTION) known++;
        if (known == DIRECTIONS + ODD_DIRECTIONS) return false;
        if (known == count) directions[count++] = along;
        edges[known]++;
    }
    for (int n = 0; n < DIRECTIONS; n++) {
        int *commonest = edges;
        for (int *other = edges; other < edges + count; other++)
            commonest = *other > *commonest ? other : commonest;
        odd -= *commonest;
        *commonest = 0;
    }
    return odd <= ODD_SHARE * bends->count;
}

static bool runs_with(const knots *bends, int i, int other) {
    return fabs(carg(knots_edge(bends, i) * conj(knots_edge(bends, other)))) < 2 * SAME_DIRECTION;
}

/* An edge between a left and a right turn, which the next or the last such edge repeats. The side of a notch
 * or a tooth is followed by one that goes back. */
static bool is_step(const knots *bends, int i) {
    return knots_turn(bends, i) * knots_turn(bends, i + 1) < 0 &&
           (runs_with(bends, i, i - 2) || runs_with(bends, i, i + 2));
}

/* The shortest step is a side of a pixel or its diagonal, and either is close enough. Returns 0 for no
 * staircase.
 */
static double find_pixel(const knots *bends, double size) {
    double pixel = INFINITY, perimeter = 0;
    for (int i = 0; i < bends->count; i++)
        if (is_step(bends, i)) pixel = fmin(pixel, knots_length(bends, i));
    int steps = 0;
    for (int i = 0; i < bends->count; i++) {
        double sides = knots_length(bends, i) / pixel;
        steps += is_step(bends, i) && sides < LONGEST_STEP;
        perimeter += sides;
    }
    bool enough = steps >= MIN_STEPS && BENDS_PER_STEP * steps >= bends->count;
    return enough && size >= MIN_PIXELS * pixel && perimeter < MAX_PIXELS ? pixel : 0;
}

static drift_code take_middles(const knots *bends, double pixel, knots *middles, drift_error *error) {
    size_t capacity = 0;
    for (int i = 0; i < bends->count; i++) {
        /* The 0.1 makes a length of 1.5 pixels round down, whatever its own rounding error. */
        int parts = (int)fmax(1, round(knots_length(bends, i) / pixel - 0.1));
        if (!RESERVE(middles->all, capacity, (size_t)(middles->count + parts))) return NO_MEMORY(error);
        for (int j = 0; j < parts; j++)
            middles->all[middles->count++] = (knot){
                bends->all[i].z + knots_edge(bends, i) * (j + 0.5) / parts, .line = bends->all[i].line};
    }
    return DRIFT_OK;
}

static bool is_bend(const knots *k, int i) {
    return fabs(knots_turn(k, i)) > 2 * SAME_DIRECTION;
}

/* Returns how far the other knots are from the edges between the bends. Those of a staircase are on them. */
static double find_bends(const knots *k, knots *bends) {
    double off_edge = 0;
    for (int i = 0; i < k->count; i++) {
        if (!is_bend(k, i)) continue;
        int next = i + 1;
        while (!is_bend(k, next)) next++;
        bends->all[bends->count++] = k->all[i];
        if (next < i + k->count) off_edge = fmax(off_edge, knots_deviation(k, i, next));
    }
    return off_edge;
}

drift_code grid_find_staircase(const knots *k, double size, double *pixel, knots *middles,
                               drift_error *error) {
    knots bends = {malloc((size_t)k->count * sizeof(knot)), 0};
    if (!bends.all) return NO_MEMORY(error);
    double off_edge = find_bends(k, &bends);
    *pixel = bends.count >= MIN_BENDS && has_few_directions(&bends) ? find_pixel(&bends, size) : 0;
    if (off_edge > *pixel / 4) *pixel = 0;
    drift_code code = *pixel > 0 ? take_middles(&bends, *pixel, middles, error) : DRIFT_OK;
    free(bends.all);
    return code;
}

/* ---- Contours, from images of shades of grey */

/* Marching squares puts each point on a row or a column of the grid, and each edge within a cell. So the
 * widest edge runs from one column to the next, and the highest from row to row. */
double grid_find_contour(const knots *k, double size) {
    int widest = 0, highest = 0, inflections = 0;
    for (int i = 0; i < k->count; i++) {
        if (fabs(creal(knots_edge(k, i))) > fabs(creal(knots_edge(k, widest)))) widest = i;
        if (fabs(cimag(knots_edge(k, i))) > fabs(cimag(knots_edge(k, highest)))) highest = i;
        inflections += (knots_turn(k, i) < -DEGREE) != (knots_turn(k, i + 1) < -DEGREE);
    }
    double width = fabs(creal(knots_edge(k, widest))), height = fabs(cimag(knots_edge(k, highest)));
    if (inflections < MIN_INFLECTIONS || fabs(width - height) > OFF_GRID * width) return 0;
    int nodes = 0;
    for (const knot *at = k->all; at < k->all + k->count; at++) {
        bool on_column = is_whole(creal(at->z - k->all[widest].z) / width),
             on_row = is_whole(cimag(at->z - k->all[highest].z) / height);
        if (!on_column && !on_row) return 0;
        nodes += on_column && on_row;
    }
    /* A polygon on whole numbers is no contour. */
    return 2 * nodes < k->count && size >= MIN_PIXELS * width ? width : 0;
}
