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

/* Up to GROUPS vectors of points. */
typedef struct {
    int count, groups;
    cvec w[GROUPS], rest[GROUPS];
} point_lanes;

static void sample_open_water(const double_field *field, const point_lanes *at, double_sample *samples) {
    cvec velocity[GROUPS], potential[GROUPS];
    KERNEL_NAME(field_lanes)(field, at->groups, at->w, at->rest, velocity, potential);
    for (int j = 0; j < at->groups; j++)
        for (int i = 0; i < WIDTH && j * WIDTH + i < at->count; i++)
            samples[j * WIDTH + i] = (double_sample){lane(velocity[j], i), -potential[j].im[i], NAN};
}

static void sample_with_gaps(const flow *f, const double_field *field, const point_lanes *at,
                             double_sample *samples) {
    strip_scales unscaled = {0};
    for (int i = 0; i < WIDTH; i++) strip_scale_lane(field, &unscaled, i, 0, 0);
    const strip_scales *scales[GROUPS];
    probe probes[GROUPS] = {0}, *found[GROUPS];
    EACH(j, GROUPS) {
        scales[j] = &unscaled;
        found[j] = &probes[j];
    }
    KERNEL_NAME(probe_lanes)(f, field, at->groups, at->w, at->rest, scales, true, found);
    for (int k = 0; k < at->count; k++) {
        int j = k / WIDTH, i = k % WIDTH;
        const probe *here = found[j];
        vec rise =
            here->level - stream_height(field, at->w[j]) + here->height - stream_height(field, at->rest[j]);
        samples[k] = (double_sample){lane(here->lab_velocity, i), rise[i],
                                     here->in_gap[i] ? here->level[i] + here->height[i] : NAN};
    }
}

void KERNEL_NAME(points_sample)(const flow *f, const double_field *field, size_t count,
                                const frame_point *points, double_sample *samples) {
    point_lanes at;
    for (size_t first = 0; first < count; first += (size_t)at.count) {
        at.groups = groups_needed(count - first);
        at.count = count - first < (size_t)at.groups * WIDTH ? (int)(count - first) : at.groups * WIDTH;
        for (int j = 0; j < at.groups; j++) {
            cvec w = spread(0), rest = w;
            EACH_LANE(i) { /* the unused lanes get a sound point too */
                frame_point point = points[first + (size_t)(j * WIDTH + i < at.count ? j * WIDTH + i : 0)];
                set_lane(&w, i, point.w);
                set_lane(&rest, i, point.rest);
            }
            at.w[j] = w;
            at.rest[j] = rest;
        }
        if (double_field_has_gaps(field))
            sample_with_gaps(f, field, &at, samples + first);
        else
            sample_open_water(field, &at, samples + first);
    }
}

double_sample KERNEL_NAME(field_sample)(const flow *f, const double_field *field, frame_point point) {
    point_lanes at = {1, 1, {spread(point.w)}, {spread(point.rest)}};
    double_sample found;
    if (double_field_has_strip(field))
        sample_with_gaps(f, field, &at, &found);
    else
        sample_open_water(field, &at, &found);
    return found;
}
