#include "tracer/flow/tracks/flow.h"

#include <stdlib.h>

drift_code scene_at(const tracks_flow *f, double time, scene *result, drift_error *error) {
    const motion *m = f->motion;
    size_t count = m->record.count;
    *result = (scene){0, malloc(count * sizeof(ball)), (const track **)malloc(count * sizeof(track *))};
    if (!result->bodies || !result->tracks) {
        scene_clear(result);
        return NO_MEMORY(error);
    }
    for (const track *t = m->record.tracks; t < m->record.tracks + count; t++) {
        if (!track_is_present(m, t, time)) continue;
        result->tracks[result->count] = t;
        result->bodies[result->count++] = (ball){track_place(m, t, time), track_radius(f, t)};
    }
    return DRIFT_OK;
}

void scene_clear(scene *s) {
    free(s->bodies);
    free((void *)s->tracks);
    *s = (scene){0};
}

const track *scene_locate(const scene *s, vector3 place) {
    for (size_t k = 0; k < s->count; k++)
        if (fabs(place.x - s->bodies[k].centre.x) < s->bodies[k].radius &&
            is_within_ball(place, s->bodies[k]))
            return s->tracks[k];
    return NULL;
}

static void free_flow(void *own) {
    tracks_flow *f = own;
    kept_result_clear(&f->fields);
    kept_result_clear(&f->sampler);
    free(f);
}

static void attach(void *own, const watch *w, bool in_sweep) {
    (void)in_sweep;
    ((tracks_flow *)own)->watch = w;
}

const solver_family tracks_family = {
    .name = "tracks", .keys = "engine|tolerance", .free_flow = free_flow, .attach = attach};
