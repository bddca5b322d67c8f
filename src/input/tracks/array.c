#include "input/tracks/array.h"

#include "base/limits.h"

#include <stdlib.h>
#include <string.h>

drift_code array_check_shape(const place_array *a, drift_error *error) {
    if (a->coordinates != 2 && a->coordinates != 3)
        return BAD_INPUT(
            error,
            "a place has 2 or 3 coordinates, and the array's last axis has %zu; arrange it as [sample, "
            "body, coordinate]",
            a->coordinates);
    if (a->samples < 2 || !a->bodies)
        return BAD_INPUT(error, "tracks need at least 2 samples and 1 body, and the array has %zu and %zu",
                         a->samples, a->bodies);
    if (a->samples > MAX_SAMPLES / a->bodies)
        return BAD_INPUT(
            error, "%zu samples of %zu bodies are beyond the limit of %d in all; take a part of the record",
            a->samples, a->bodies, MAX_SAMPLES);
    return DRIFT_OK;
}

static double number_at(const place_array *a, size_t index) {
    union {
        unsigned char bytes[8];
        double f8;
        float f4;
        uint64_t u8;
        uint32_t u4;
        uint16_t u2;
    } n = {{0}};
    size_t size = a->type.size;
    const unsigned char *from = a->data + index * size;
    for (size_t i = 0; i < size; i++) n.bytes[i] = from[a->type.swapped ? size - 1 - i : i];
    if (a->type.kind == 'f') return size == 8 ? n.f8 : n.f4;
    uint64_t bits = size == 8 ? n.u8 : size == 4 ? n.u4 : size == 2 ? n.u2 : n.bytes[0];
    static const uint64_t sign_bits[] = {[1] = 0x80, [2] = 0x8000, [4] = 0x80000000, [8] = UINT64_C(1) << 63};
    uint64_t sign = a->type.kind == 'i' ? sign_bits[size] : 0;
    return bits & sign ? -(double)((~bits & (sign - 1)) + 1) : (double)bits;
}

/* x is NaN if any coordinate is not finite. */
static vector3 place_at(const place_array *a, size_t sample, size_t body) {
    double place[3] = {0};
    for (size_t k = 0; k < a->coordinates; k++) {
        place[k] = number_at(a, a->fortran_order ? (k * a->bodies + body) * a->samples + sample
                                                 : (sample * a->bodies + body) * a->coordinates + k);
        if (!isfinite(place[k])) return (vector3){NAN, NAN, NAN};
    }
    return (vector3){place[0], place[1], place[2]};
}

static drift_code order_times(const place_array *a, double frame_rate, ranked *order, drift_error *error) {
    for (size_t k = 0; k < a->samples; k++) {
        order[k] = (ranked){a->times ? a->times[k] : (double)k / (frame_rate ? frame_rate : 1), k};
        if (!check_coordinate("time", order[k].value, error)) continue;
        error_prefix(error, "sample %zu", k);
        return DRIFT_ERROR_INPUT;
    }
    sort_ranked(order, a->samples);
    return DRIFT_OK;
}

static drift_code add_body(const place_array *a, size_t body, const ranked *order, sightings *s,
                           drift_error *error) {
    TRY(sightings_start_animal(s, (double)body, error));
    for (const ranked *at = order; at < order + a->samples; at++) {
        vector3 place = place_at(a, at->index, body);
        if (!isnan(place.x) && check_place(place, error)) {
            error_prefix(error, "sample %zu of body %zu", at->index, body);
            return DRIFT_ERROR_INPUT;
        }
        if (!sightings_add(s, at->value, place, at->index))
            return BAD_INPUT(
                error,
                "body %zu has two places at the time %s, in samples %zu and %zu; give each sample a time "
                "of its own",
                body, number_show(at->value).text, s->last_source, at->index);
    }
    return DRIFT_OK;
}

static drift_code take_radii(const place_array *a, sightings *s, drift_error *error) {
    s->size_role = ROLE_RADIUS;
    for (size_t body = 0; body < a->bodies; body++) {
        s->animals[body].radius = a->radii[body];
        if (!s->animals[body].count || !check_cylinder((drift_cylinder){0, 0, a->radii[body]}, error))
            continue;
        error_prefix(error, "body %zu", body);
        return DRIFT_ERROR_INPUT;
    }
    return DRIFT_OK;
}

drift_code array_read(const char *name, const place_array *a, const track_options *options, sightings *result,
                      notes *remarks, drift_error *error) {
    if (options->keys.columns)
        return BAD_INPUT(error, "columns = %.80s would do nothing, since an array has none; leave it out",
                         options->keys.columns);
    if (a->times && options->frame_rate)
        return BAD_INPUT(
            error, "frame-rate = %s would do nothing, since the samples have times; give only one of them",
            number_show(options->frame_rate).text);
    TRY(array_check_shape(a, error));
    TRY(sightings_allocate(result, a->samples * a->bodies, error));
    if (!a->times && !options->frame_rate) result->units = (unit_names){.time = FRAME_UNIT};
    ranked *order = malloc(a->samples * sizeof *order);
    drift_code code = order ? order_times(a, options->frame_rate, order, error) : NO_MEMORY(error);
    for (size_t body = 0; !code && body < a->bodies; body++) code = add_body(a, body, order, result, error);
    free(order);
    if (code || !a->radii) return code;
    if (!options->radius_given) return take_radii(a, result, error);
    notes_add(remarks, "%.100s: the key radius takes the place of the bodies' own radii", name);
    return DRIFT_OK;
}
