#include "input/tracks/sightings.h"

#include "base/limits.h"

#include <stdlib.h>

drift_code sightings_allocate(sightings *s, size_t capacity, drift_error *error) {
    s->times = malloc((capacity + 1) * sizeof *s->times);
    s->places = malloc((capacity + 1) * sizeof *s->places);
    s->lost_before = malloc((capacity + 1) * sizeof *s->lost_before);
    return s->times && s->places && s->lost_before ? DRIFT_OK : NO_MEMORY(error);
}

drift_code sightings_start_animal(sightings *s, double id, drift_error *error) {
    if (!RESERVE(s->animals, s->animal_capacity, s->animal_count + 1)) return NO_MEMORY(error);
    s->animals[s->animal_count++] = (animal){.id = id, .first = s->count};
    s->lost = 0;
    return DRIFT_OK;
}

bool sightings_add(sightings *s, double time, vector3 place, size_t source) {
    animal *a = &s->animals[s->animal_count - 1];
    bool same_time = a->count && s->times[s->count - 1] == time;
    if (isnan(place.x)) {
        s->lost += !same_time;
        return true;
    }
    if (same_time) {
        const vector3 *last = &s->places[s->count - 1];
        s->repeats++;
        return last->x == place.x && last->y == place.y && last->z == place.z;
    }
    s->times[s->count] = time;
    s->places[s->count] = place;
    s->lost_before[s->count++] = s->lost;
    s->lost = 0;
    s->last_source = source;
    a->count++;
    return true;
}

void sightings_clear(sightings *s) {
    free(s->animals);
    free(s->times);
    free(s->places);
    free(s->lost_before);
    *s = (sightings){0};
}

drift_code check_place(vector3 place, drift_error *error) {
    TRY(check_length("x", place.x, error));
    TRY(check_length("y", place.y, error));
    return check_length("z", place.z, error);
}

static int by_value(const void *first, const void *second) {
    const ranked *a = first, *b = second;
    if (a->value != b->value) return a->value < b->value ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

void sort_ranked(ranked *items, size_t count) {
    size_t rising = 1;
    while (rising < count && by_value(&items[rising - 1], &items[rising]) < 0) rising++;
    if (rising < count) qsort(items, count, sizeof *items, by_value);
}
