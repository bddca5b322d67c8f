#include "streamline/flow/field/double_field.h"

#include <stdlib.h>

double_field *double_field_new(const arrangement *a, field_form form, int poles, size_t coefficients) {
    double_field *q = calloc(1, sizeof *q);
    if (!q) return NULL;
    *q = (double_field){.form = form,
                        .stream = -conj(a->turn),
                        .wall_heights = calloc(2 * (size_t)a->count, sizeof *q->wall_heights),
                        .storage = calloc(coefficients + 1, sizeof *q->storage)};
    if (form == FORM_SOURCES)
        q->sources = calloc((size_t)(q->source_count = poles) + 1, sizeof *q->sources);
    else
        q->poles = calloc((size_t)(q->pole_count = poles) + 1, sizeof *q->poles);
    if (q->wall_heights) q->wall_rests = q->wall_heights + a->count;
    if (q->wall_heights && q->storage && (q->poles || q->sources)) return q;
    double_field_free(q);
    return NULL;
}

void double_field_free(double_field *q) {
    if (!q) return;
    free(q->wall_heights);
    free(q->storage);
    free(q->poles);
    free(q->sources);
    tiling_clear(&q->tiling);
    free(q->gaps);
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

cplx pole_value(const pole *p, frame_point point) {
    return power_series(p, p->shift + p->scale * inverse((point.w - p->at) + (point.rest - p->at_rest)));
}

cplx pole_value_far_away(const pole *p) {
    return power_series(p, p->shift);
}

double double_field_velocity_error(const double_field *q, const arrangement *a, cplx w) {
    double length = q->form == FORM_SOURCES ? INFINITY : a->smallest_radius;
    for (int k = 0; k < q->source_count; k++) length = fmin(length, source_length(&q->sources[k], w));
    return 4 * q->facts.height_error / length;
}
