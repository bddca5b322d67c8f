#include "streamline/path/simd/probe.h"

INLINE void probe_open_water(const flow *f, const double_field *field, int n, const cvec *w, const cvec *rest,
                             bool with_height, probe *const *found) {
    cvec velocity[GROUPS], potential[GROUPS];
    KERNEL_NAME(field_lanes)(field, n, w, rest, velocity, with_height ? potential : NULL);
    EACH(j, n) {
        found[j]->lab_velocity = velocity[j];
        found[j]->dW_dw =
            (cvec){velocity[j].re + creal(field->stream), velocity[j].im + cimag(field->stream)};
        if (!with_height) continue;
        found[j]->level = stream_height(field, w[j]);
        found[j]->height = stream_height(field, rest[j]) - potential[j].im;
        /* In a turned frame the level mixes Re w and Im w, and so has the rounding of |w|. */
        vec of_level = DBL_EPSILON * fabs(cimag(field->stream)) * rough_sqrt(vnorm(w[j]));
        found[j]->noise =
            facts_noise(&field->facts) + vmax(of_level, splat(facts_rounding(&field->facts, &f->shape)));
        found[j]->length = splat(INFINITY);
        found[j]->in_gap = (mask){0};
    }
}

/* Replaces what is found in the lanes that are within the strip's reach. */
INLINE void probe_strip(const double_field *field, int n, const cvec *w, const strip_scales *const *scales,
                        bool with_height, const mask *within, probe *const *found) {
    cvec dW_dw[GROUPS];
    strip_details details[GROUPS];
    strip_lanes(&field->strip, n, w, scales, dW_dw, with_height ? details : NULL);
    EACH(j, n) {
        vec unit = scales[j]->unit;
        cvec lab_velocity = {unit * dW_dw[j].re - creal(field->stream),
                             unit * dW_dw[j].im - cimag(field->stream)};
        found[j]->dW_dw = pick_complex(within[j], dW_dw[j], found[j]->dW_dw);
        found[j]->lab_velocity = pick_complex(within[j], lab_velocity, found[j]->lab_velocity);
        if (!with_height) continue;
        found[j]->level = pick(within[j], splat(0), found[j]->level);
        found[j]->height = pick(within[j], details[j].height, found[j]->height);
        found[j]->noise = pick(within[j], details[j].noise, found[j]->noise);
        found[j]->length = pick(within[j], details[j].length, found[j]->length);
        found[j]->in_gap = within[j];
    }
}

/* The same in the lanes that are in one of a table's narrow gaps. */
static __attribute__((noinline)) void probe_gaps(const double_field *field, const cvec *w, bool with_height,
                                                 probe *found) {
    for (int i = 0; i < WIDTH; i++) {
        gap_sample s;
        if (!gaps_sample(field->gaps, field->gap_count, lane(*w, i), &s)) continue;
        found->dW_dw.re[i] = creal(s.dW_dw);
        found->dW_dw.im[i] = cimag(s.dW_dw);
        found->lab_velocity.re[i] = creal(s.dW_dw - field->stream);
        found->lab_velocity.im[i] = cimag(s.dW_dw - field->stream);
        if (!with_height) continue;
        found->level[i] = s.gap->level;
        found->height[i] = s.height;
        found->noise[i] = s.noise;
        found->length[i] = s.length;
        found->in_gap[i] = -1;
    }
}

INLINE void probe_groups(const flow *f, const double_field *field, int n, const cvec *w, const cvec *rest,
                         const strip_scales *const *scales, bool with_height, probe *const *found) {
    mask within[GROUPS], some = {0}, all = ~some;
    cvec rounded[GROUPS];
    EACH(j, n) {
        rounded[j] = plus(w[j], rest[j]);
        within[j] = (mask)(vnorm(rounded[j]) < field->strip.reach * field->strip.reach);
        some |= within[j];
        all &= within[j];
    }
    if (any(~all)) probe_open_water(f, field, n, w, rest, with_height, found);
    if (any(some)) probe_strip(field, n, rounded, scales, with_height, within, found);
    for (int j = 0; j < n && field->gap_count; j++) probe_gaps(field, &rounded[j], with_height, found[j]);
}

void KERNEL_NAME(probe_lanes)(const flow *f, const double_field *field, int n, const cvec *w,
                              const cvec *rest, const strip_scales *const *scales, bool with_height,
                              probe *const *found) {
    WITH_CONSTANT_GROUPS(n, probe_groups(f, field, GROUP_COUNT, w, rest, scales, with_height, found));
}

void KERNEL_NAME(points_sample)(const flow *f, const double_field *field, size_t count,
                                const frame_point *points, double_sample *samples) {
    strip_scales unscaled = {0};
    for (int i = 0; i < WIDTH; i++) strip_scale_lane(field, &unscaled, i, 0, 0);
    const strip_scales *scales[GROUPS];
    probe probes[GROUPS] = {0}, *found[GROUPS];
    EACH(j, GROUPS) {
        scales[j] = &unscaled;
        found[j] = &probes[j];
    }
    int n = groups_needed(count);
    size_t together = (size_t)n * WIDTH;
    cvec w[GROUPS] = {0}, rest[GROUPS] = {0};
    for (size_t first = 0; first < count; first += together) {
        for (size_t k = 0; k < together; k++) {
            frame_point point = points[first + k < count ? first + k : first];
            set_lane(&w[k / WIDTH], (int)(k % WIDTH), point.w);
            set_lane(&rest[k / WIDTH], (int)(k % WIDTH), point.rest);
        }
        KERNEL_NAME(probe_lanes)(f, field, n, w, rest, scales, true, found);
        for (size_t k = 0; k < together && first + k < count; k++) {
            const probe *here = found[k / WIDTH];
            int i = (int)(k % WIDTH);
            vec rise = here->level - stream_height(field, w[k / WIDTH]) + here->height -
                       stream_height(field, rest[k / WIDTH]);
            samples[first + k] = (double_sample){lane(here->lab_velocity, i), rise[i],
                                                 here->in_gap[i] ? here->level[i] + here->height[i] : NAN};
        }
    }
}

double_sample KERNEL_NAME(field_sample)(const flow *f, const double_field *field, frame_point point) {
    if (double_field_has_strip(field)) {
        double_sample found;
        KERNEL_NAME(points_sample)(f, field, 1, &point, &found);
        return found;
    }
    cvec w = spread(point.w), rest = spread(point.rest), lab_velocity, lab_potential;
    KERNEL_NAME(field_lanes)(field, 1, &w, &rest, &lab_velocity, &lab_potential);
    return (double_sample){lane(lab_velocity, 0), -lab_potential.im[0], NAN};
}
