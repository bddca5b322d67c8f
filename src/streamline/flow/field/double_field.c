#include "streamline/flow/field/double_field.h"

#include <stdlib.h>

/* W'' is a central difference over this part of the local length, where rounding and curvature balance. */
#define DIFFERENCE_STEP 1e-5
/* A term of order n has n times as much velocity as height. The error of a series that has converged is taken
 * to be of the first of these orders. One that was cut short errs by its last term, which is below the
 * second. */
#define TYPICAL_ORDER 4.0
#define MAX_ORDER 4096

double_field *double_field_new(const arrangement *a, field_form form, int sources, size_t coefficients) {
    double_field *q = calloc(1, sizeof *q);
    if (!q) return NULL;
    *q = (double_field){.form = form,
                        .stream = -conj(a->turn),
                        .wall_heights = calloc(2 * (size_t)a->count, sizeof *q->wall_heights),
                        .storage = calloc(coefficients + 1, sizeof *q->storage),
                        .source_count = sources,
                        .sources = calloc((size_t)sources + 1, sizeof *q->sources)};
    if (q->wall_heights) q->wall_rests = q->wall_heights + a->count;
    if (q->wall_heights && q->storage && q->sources) return q;
    double_field_free(q);
    return NULL;
}

void double_field_free(double_field *q) {
    if (!q) return;
    free(q->wall_heights);
    free(q->storage);
    free(q->sources);
    tiling_clear(&q->tiling);
    free(q->gaps);
    free(q);
}

/* A field_function whose data is the field. */
static void rational(const void *data, int count, const cplx *w, cplx *lab_velocity, cplx *lab_potential) {
    const double_field *q = data;
    for (int i = 0; i < count; i++) {
        cplx y = q->s2 * inverse(w[i] * w[i] - q->s2), per_d = inverse(polynomial_at(q->d, q->degree_d, y));
        lab_velocity[i] = y * per_d * per_d * polynomial_at(q->m, q->degree_m, y);
        lab_potential[i] = y * per_d * w[i] * polynomial_at(q->n, q->degree_n, y);
    }
}

static void differentiate(field_function *function, const void *data, const arrangement *a, cplx w,
                          cplx found[3]) {
    double h = DIFFERENCE_STEP * fmax(a->smallest_radius, cabs(w) - a->extent);
    cplx velocity[3], potential[3];
    function(data, 3, (cplx[]){w, w + h, w - h}, velocity, potential);
    found[0] = potential[0];
    found[1] = velocity[0];
    found[2] = (velocity[1] - velocity[2]) / (2 * h);
}

static void sum_sources(const double_field *q, frame_point point, cplx found[3]) {
    found[0] = -q->constant;
    found[1] = found[2] = 0;
    for (int k = 0; k < q->source_count; k++)
        source_add_derivatives(&q->sources[k], point.w, point.rest, found);
}

void double_field_derivatives(const double_field *q, const arrangement *a, frame_point point, cplx found[3]) {
    switch (q->form) {
    case FORM_RATIONAL:
        differentiate(rational, q, a, point.w, found);
        break;
    case FORM_SOURCES:
        sum_sources(q, point, found);
        break;
    case FORM_TILES:
        tiling_evaluate(&q->tiling, point.w, point.rest, found);
        break;
    case FORM_FUNCTION:
        differentiate(q->function, q->data, a, point.w, found);
        break;
    }
}

/* Whether all its terms have a source_length. Otherwise the smallest radius stands for that. */
static bool knows_local_length(const double_field *q) {
    if (q->form == FORM_TILES) return q->tiling.sources;
    for (int k = 0; k < q->source_count; k++)
        if (q->sources[k].kind == SOURCE_LAURENT) return false;
    return q->source_count > 0;
}

static double local_length(const double_field *q, const arrangement *a, cplx w) {
    if (!knows_local_length(q)) return a->smallest_radius;
    if (q->form == FORM_TILES) return tiling_length(&q->tiling, w);
    double length = INFINITY;
    for (int k = 0; k < q->source_count; k++) length = fmin(length, source_length(&q->sources[k], w));
    return length;
}

double double_field_velocity_error(const double_field *q, const arrangement *a, cplx w) {
    return TYPICAL_ORDER * q->facts.height_error / local_length(q, a, w);
}

double double_field_roughness(const double_field *q) {
    return knows_local_length(q) ? 1 : MAX_ORDER / TYPICAL_ORDER;
}
