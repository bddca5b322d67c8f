#include "streamline/flow/circles/wall_residual.h"

#include "streamline/flow/circles/circles.h"

/* The residual of a series that is cut short peaks opposite a close neighbour. It has the wavelength of the
 * first term left out, or if it is narrower, the width of the images' distance from the wall. */
int wall_samples(const arrangement *a, int k, int terms, double angles[MAX_WALL_SAMPLES]) {
    enum { AROUND = 9, EACH_SIDE = 3 };
    const double close = 0.9; /* the image ratio above which a series may be cut short */
    const double per_wavelength = 0.8, per_width = 0.4; /* spacings that put a sample near either peak */
    const double off_axis = 0.1;                        /* so that symmetry does not hide a residual */
    int worst = 0, count = 0;
    circles_convergence(a, k, &worst);
    for (int i = 0; i < AROUND; i++) angles[count++] = off_axis + 2 * PI * i / AROUND;
    for (int turn = 0; turn < a->count && count + 4 * EACH_SIDE < MAX_WALL_SAMPLES; turn++) {
        int j = worst + turn - (worst + turn < a->count ? 0 : a->count);
        double ratio =
            j == k || (j != worst && !circles_may_exceed(a, k, j, close)) ? 0 : circles_image_ratio(a, k, j);
        if (j != worst && ratio < close) continue;
        double towards = carg(arrangement_separation(a, j, k));
        for (int i = -EACH_SIDE; i <= EACH_SIDE; i++) {
            angles[count++] = towards + i * per_wavelength / terms;
            if (i && ratio >= close) angles[count++] = towards + i * per_width * (1 - ratio);
        }
    }
    return count;
}

/* The height at centre + rest, less the stream's part at the centre. */
static double height_of_sources(const double_field *q, cplx centre, cplx rest) {
    cplx sum = q->stream * rest;
    for (int j = 0; j < q->source_count; j++) sum += source_value(&q->sources[j], centre, rest);
    return cimag(q->constant - sum);
}

void measure_wall(double_field *q, const arrangement *a, int k, int terms) {
    double angles[MAX_WALL_SAMPLES], low = INFINITY, high = -INFINITY;
    int count = wall_samples(a, k, terms, angles);
    bool tiled = q->form == FORM_TILES;
    for (int i = 0; i < count; i++) {
        cplx out = a->cylinders[k].radius * cexp(I * angles[i]);
        double height = tiled ? tiling_height(&q->tiling, q->stream, a->places[k] + out)
                              : height_of_sources(q, a->places[k], a->place_rests[k] + out);
        low = fmin(low, height);
        high = fmax(high, height);
    }
    double of_centre = tiled ? 0 : -cimag(q->stream * a->places[k]); /* which may be large */
    q->wall_heights[k] = of_centre + (low + high) / 2;
    q->wall_rests[k] = rest_of_sum(of_centre, (low + high) / 2);
    q->facts.height_error = fmax(q->facts.height_error, high - low);
}

void sources_measure_walls(double_field *q, const arrangement *a) {
    int terms = 1;
    for (const source *s = q->sources; s < q->sources + q->source_count; s++) {
        q->constant += source_constant(s);
        if (s->terms > terms) terms = s->terms;
    }
    for (int k = 0; k < a->count; k++) measure_wall(q, a, k, terms);
}
