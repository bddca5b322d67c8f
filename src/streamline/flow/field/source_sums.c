#include "streamline/flow/field/source_sums.h"

#include "streamline/flow/field/source_lanes.h"

/* For the points from `first` on, as many as n vectors hold. */
INLINE void sum_vectors(const source *sources, int count, const point_sums *at, size_t first, int n,
                        bool with_slopes) {
    cvec w[GROUPS], rest[GROUPS], values[GROUPS], slopes[GROUPS];
    size_t left = at->count - first;
    EACH(j, n) {
        w[j] = spread(at->origin);
        values[j] = slopes[j] = rest[j] = spread(0);
        size_t start = (size_t)j * WIDTH;
        if (start + WIDTH <= left)
            rest[j] = gather(at->offsets + first + start);
        else
            for (size_t i = 0; i < WIDTH; i++)
                set_lane(&rest[j], (int)i, at->offsets[first + (start + i < left ? start + i : 0)]);
    }
    source_lanes(sources, count, n, w, rest, with_slopes ? slopes : NULL, values);
    for (size_t k = 0; k < (size_t)n * WIDTH && k < left; k++) {
        at->values[first + k] += lane(values[k / WIDTH], (int)(k % WIDTH));
        if (with_slopes) at->slopes[first + k] += lane(slopes[k / WIDTH], (int)(k % WIDTH));
    }
}

void KERNEL_NAME(sources_sum)(const source *sources, int count, const point_sums *at) {
    enum { VECTORS = 2 }; /* which divide the points of a Fourier transform evenly */
    for (size_t first = 0; first < at->count; first += (size_t)VECTORS * WIDTH) {
        if (at->slopes)
            sum_vectors(sources, count, at, first, VECTORS, true);
        else
            sum_vectors(sources, count, at, first, VECTORS, false);
    }
}
