#include "flow/quick.h"

#include <stdlib.h>

quick *quick_new(const arrangement *a, quick_kind kind, int poles, size_t coefficients) {
    quick *q = calloc(1, sizeof *q);
    if (!q) return NULL;
    *q = (quick){.kind = kind,
                 .stream = -conj(a->turn),
                 .walls = calloc((size_t)a->count, sizeof *q->walls),
                 .storage = calloc(coefficients + 1, sizeof *q->storage),
                 .pole_count = poles,
                 .poles = calloc((size_t)poles + 1, sizeof *q->poles)};
    if (q->walls && q->storage && q->poles) return q;
    quick_free(q);
    return NULL;
}

void quick_free(quick *q) {
    if (!q) return;
    free(q->walls);
    free(q->storage);
    free(q->poles);
    free(q);
}

void pole_finish(pole *p, double negligible) {
    while (p->terms > 1 && norm(p->value[p->terms - 1]) < negligible * negligible) p->terms--;
    for (int n = 0; n < p->terms; n++) p->slope[n] = -(n + 1) * p->scale * p->value[n];
}

static cplx power_series(const pole *p, cplx x) {
    cplx sum = 0;
    for (int n = p->terms - 1; n >= 0; n--) sum = multiply(sum + p->value[n], x);
    return sum;
}

cplx pole_value(const pole *p, cplx w) {
    return power_series(p, p->shift + p->scale * inverse(w - p->at));
}

/* The residual of a series that is cut short peaks opposite a close neighbour. It has the wavelength of the
 * first term left out, or if it is narrower, the width of the images' distance from the wall. */
int wall_samples(const arrangement *a, int k, int terms, double angles[MOST_WALL_SAMPLES]) {
    enum { AROUND = 9, EACH_SIDE = 3 };
    const double close = 0.9; /* the image ratio above which a series may be cut short */
    int worst = 0, count = 0;
    arrangement_convergence(a, k, &worst);
    for (int i = 0; i < AROUND; i++) angles[count++] = 0.1 + 2 * PI * i / AROUND;
    for (int turn = 0; turn < a->count && count + 4 * EACH_SIDE < MOST_WALL_SAMPLES; turn++) {
        int j = (worst + turn) % a->count;
        double ratio = j == k ? 0 : arrangement_image_ratio(a, k, j);
        if (j != worst && ratio < close) continue;
        double towards = carg(a->places[j] - a->places[k]);
        for (int i = -EACH_SIDE; i <= EACH_SIDE; i++) {
            angles[count++] = towards + i * 0.8 / terms;
            if (i && ratio >= close) angles[count++] = towards + i * 0.4 * (1 - ratio);
        }
    }
    return count;
}

void quick_measure_walls(quick *q, const arrangement *a) {
    int terms = 1;
    q->level = q->facts.height_error = 0;
    for (const pole *p = q->poles; p < q->poles + q->pole_count; p++) {
        q->level += cimag(power_series(p, p->shift));
        if (p->terms > terms) terms = p->terms;
    }
    for (int k = 0; k < a->count; k++) {
        double angles[MOST_WALL_SAMPLES], low = INFINITY, high = -INFINITY;
        int count = wall_samples(a, k, terms, angles);
        for (int i = 0; i < count; i++) {
            cplx w = a->places[k] + a->cylinders[k].radius * cexp(I * angles[i]), sum = 0;
            for (int j = 0; j < q->pole_count; j++) sum += pole_value(&q->poles[j], w);
            double height = q->level - cimag(sum + q->stream * w);
            low = fmin(low, height);
            high = fmax(high, height);
        }
        q->walls[k] = (low + high) / 2;
        q->facts.height_error = fmax(q->facts.height_error, high - low);
    }
}

void facts_from_dipoles(flow_facts *facts, const arrangement *a, cplx along_x, cplx along_y) {
    facts->added_mass[0] = -2 * PI * creal(along_x * conj(a->turn)) - a->area;
    facts->added_mass[1] = -2 * PI * cimag(along_x * conj(a->turn));
    facts->added_mass[2] = -2 * PI * cimag(along_y * conj(a->turn)) - a->area;
}
