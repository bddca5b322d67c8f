/* The flow at vectors of points, for half_path.c: any form of field, with both its velocities to
 * relative accuracy where the form allows that. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_PROBE_LANES_H
#define DRIFT_STREAMLINE_PATH_SIMD_PROBE_LANES_H

#include "streamline/path/simd/step.h"
#include "streamline/path/simd/strip_lanes.h"

typedef struct {
    cvec dW_dw;        /* times the lane's scale, as the height and its noise are */
    cvec lab_velocity; /* dW_lab/dw */
    /* Only at the start of a step: */
    vec level, height, noise; /* -Im W is the sum of the first two */
    vec length;               /* over which the flow changes, as far as the form knows */
    mask in_gap;
} probe;

INLINE void probe_plainly(const flow *f, const double_field *field, int n, const cvec *w, const cvec *rest,
                          bool whole, probe *found) {
    cvec velocity[GROUPS], potential[GROUPS];
    field_lanes(field, n, w, rest, velocity, whole ? potential : NULL);
    EACH(j, n) {
        found[j].lab_velocity = velocity[j];
        found[j].dW_dw = (cvec){velocity[j].re + creal(field->stream), velocity[j].im + cimag(field->stream)};
        if (!whole) continue;
        found[j].level = stream_height(field, w[j]);
        found[j].height = stream_height(field, rest[j]) - potential[j].im;
        /* In a frame that is turned, the level has the rounding of w. */
        vec of_level = DBL_EPSILON * fabs(cimag(field->stream)) * rough_sqrt(vnorm(w[j]));
        found[j].noise =
            facts_noise(&field->facts) + vmax(of_level, splat(facts_rounding(&field->facts, &f->shape)));
        found[j].length = splat(INFINITY);
        found[j].in_gap = (mask){0};
    }
}

/* Replaces what is found in the lanes that are within the strip's reach. */
INLINE void probe_strip(const double_field *field, int n, const cvec *w, const strip_scales *const *scales,
                        bool whole, const mask *within, probe *found) {
    cvec dW_dw[GROUPS];
    strip_details details[GROUPS];
    strip_lanes(&field->strip, n, w, scales, dW_dw, whole ? details : NULL);
    EACH(j, n) {
        vec unit = scales[j]->unit;
        cvec lab_velocity = {unit * dW_dw[j].re - creal(field->stream),
                             unit * dW_dw[j].im - cimag(field->stream)};
        found[j].dW_dw = pick_complex(within[j], dW_dw[j], found[j].dW_dw);
        found[j].lab_velocity = pick_complex(within[j], lab_velocity, found[j].lab_velocity);
        if (!whole) continue;
        found[j].level = pick(within[j], splat(0), found[j].level);
        found[j].height = pick(within[j], details[j].height, found[j].height);
        found[j].noise = pick(within[j], details[j].noise, found[j].noise);
        found[j].length = pick(within[j], details[j].length, found[j].length);
        found[j].in_gap = within[j];
    }
}

/* The same in the lanes that are in one of a table's narrow gaps. */
static __attribute__((noinline, unused)) void probe_gaps(const double_field *field, const cvec *w, bool whole,
                                                         probe *found) {
    for (int i = 0; i < WIDTH; i++) {
        gap_sample s;
        if (!gaps_sample(field->gaps, field->gap_count, lane(*w, i), &s)) continue;
        found->dW_dw.re[i] = creal(s.dW_dw);
        found->dW_dw.im[i] = cimag(s.dW_dw);
        found->lab_velocity.re[i] = creal(s.dW_dw - field->stream);
        found->lab_velocity.im[i] = cimag(s.dW_dw - field->stream);
        if (!whole) continue;
        found->level[i] = s.gap->level;
        found->height[i] = s.height;
        found->noise[i] = s.noise;
        found->length[i] = s.length;
        found->in_gap[i] = -1;
    }
}

/* At the points w + rest. `found` must hold numbers already, since a lane that needs only one of the two
 * forms keeps none of the other's. */
INLINE void probe_lanes(const flow *f, const double_field *field, int n, const cvec *w, const cvec *rest,
                        const strip_scales *const *scales, bool whole, probe *found) {
    mask within[GROUPS], some = {0}, all = ~some;
    cvec rounded[GROUPS];
    double reach = field->form == FORM_STRIP ? field->strip.reach : 0;
    EACH(j, n) {
        rounded[j] = plus(w[j], rest[j]);
        within[j] = (mask)(vnorm(rounded[j]) < reach * reach);
        some |= within[j];
        all &= within[j];
    }
    if (any(~all)) probe_plainly(f, field, n, w, rest, whole, found);
    if (any(some)) probe_strip(field, n, rounded, scales, whole, within, found);
    for (int j = 0; j < n && field->gap_count; j++) probe_gaps(field, &rounded[j], whole, &found[j]);
}

#endif
