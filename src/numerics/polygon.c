#include "numerics/polygon.h"

#include <stdlib.h>

double edge_distance(cplx from, cplx to, cplx z) {
    double along = creal(multiply(z - from, conj(to - from))) / norm(to - from);
    return sqrt(norm(z - from - fmin(fmax(along, 0), 1) * (to - from)));
}

double polygon_area(const cplx *points, int count) {
    double twice = 0;
    for (int i = 1; i + 1 < count; i++) twice += cross(points[i] - points[0], points[i + 1] - points[0]);
    return twice / 2;
}

void polygon_bounds(const cplx *points, int count, cplx corners[2]) {
    corners[0] = corners[1] = points[0];
    for (const cplx *z = points; z < points + count; z++) {
        corners[0] = CMPLX(fmin(creal(corners[0]), creal(*z)), fmin(cimag(corners[0]), cimag(*z)));
        corners[1] = CMPLX(fmax(creal(corners[1]), creal(*z)), fmax(cimag(corners[1]), cimag(*z)));
    }
}

void polygon_reverse(cplx *points, long *lines, int from, int to) {
    REVERSE(points + from, (size_t)(to - from));
    if (lines) REVERSE(lines + from, (size_t)(to - from));
}

typedef struct {
    double left, right, low, high;
    cplx from, to;
    int index;
} edge;

static int by_left_end(const void *a, const void *b) {
    const edge *p = a, *q = b;
    return p->left != q->left ? (p->left > q->left ? 1 : -1) : p->index - q->index;
}

/* Whether the ends of q are not both on one side of p's line. */
static bool straddles(const edge *p, const edge *q) {
    double first = cross(p->to - p->from, q->from - p->from),
           second = cross(p->to - p->from, q->to - p->from);
    return !(first > 0 && second > 0) && !(first < 0 && second < 0);
}

/* In order of x, so that only edges whose boxes overlap are compared. */
drift_code polygon_find_crossing(const cplx *points, int count, int edges[2], drift_error *error) {
    edge *all = malloc((size_t)count * sizeof *all);
    if (!all) return NO_MEMORY(error);
    for (int i = 0; i < count; i++) {
        cplx ends[2] = {points[i], points[(i + 1) % count]}, box[2];
        polygon_bounds(ends, 2, box);
        all[i] = (edge){creal(box[0]), creal(box[1]), cimag(box[0]), cimag(box[1]), ends[0], ends[1], i};
    }
    qsort(all, (size_t)count, sizeof *all, by_left_end);
    edges[0] = edges[1] = -1;
    for (const edge *p = all; p < all + count && edges[0] < 0; p++)
        for (const edge *q = p + 1; q < all + count && q->left <= p->right; q++) {
            int apart = abs(p->index - q->index);
            if (q->low > p->high || p->low > q->high || apart == 1 || apart == count - 1) continue;
            if (!straddles(p, q) || !straddles(q, p)) continue;
            edges[0] = p->index < q->index ? p->index : q->index;
            edges[1] = edges[0] + apart;
            break;
        }
    free(all);
    return DRIFT_OK;
}
