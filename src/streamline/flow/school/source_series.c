#include "streamline/flow/school/source_series.h"

void series_sampler_init(series_sampler *s) {
    s->sum = KERNEL_CHOICE(sources_sum);
    fourier_circle_init(&s->outer, MAX_FOURIER_POINTS);
    fourier_circle_init(&s->inner, INNER_SAMPLES);
}

static void transform(const series_sampler *s, const fourier_circle *circle, const source *sources, int count,
                      const expansion *disc, double reach, cplx *modes) {
    cplx offsets[MAX_FOURIER_POINTS], values[MAX_FOURIER_POINTS];
    for (int j = 0; j < circle->count; j++) {
        offsets[j] = reach * disc->radius * circle->roots[j];
        values[j] = 0;
    }
    s->sum(sources, count, &(point_sums){(size_t)circle->count, disc->centre, offsets, .values = values});
    fourier_coefficients(circle, values, modes);
}

/* On the circle, z^-(n + 1) is the mode that is n + 1 from the end. */
void sources_to_outer(const series_sampler *s, const source *sources, int count, expansion *disc) {
    cplx modes[MAX_FOURIER_POINTS];
    transform(s, &s->outer, sources, count, disc, OUTER_REACH, modes);
    double power = 1;
    for (int n = 0; n < OUTER_TERMS; n++)
        disc->c[n] = modes[MAX_FOURIER_POINTS - 1 - n] * (power *= OUTER_REACH);
}

double inner_left_out(const cplx terms[INNER_SAMPLES], int first) {
    double sum = 0;
    for (int n = first; n < INNER_SAMPLES; n++) sum += sqrt(norm(terms[n]));
    return sum;
}

bool source_to_inner(const series_sampler *s, const source *from, cplx constant, double allowed,
                     expansion *to) {
    cplx modes[MAX_FOURIER_POINTS];
    transform(s, &s->inner, from, 1, to, 1, modes);
    if (!(inner_left_out(modes, to->terms) <= allowed)) return false;
    modes[0] -= constant;
    for (int n = 0; n < INNER_SAMPLES; n++) to->c[n] += modes[n];
    return true;
}
