#include "input/tracks/samples.h"

#include <stdlib.h>

static bool grow(sample_list *list) {
    size_t need = list->capacity ? 2 * list->capacity : 256, capacities[5] = {0};
    if (!RESERVE(list->animals, capacities[0], need) || !RESERVE(list->lines, capacities[1], need) ||
        !RESERVE(list->times, capacities[2], need) || !RESERVE(list->places, capacities[3], need) ||
        (list->has_sizes && !RESERVE(list->sizes, capacities[4], need)))
        return false;
    list->capacity = need;
    return true;
}

static sample get(const sample_list *list, size_t i) {
    return (sample){list->animals[i], list->lines[i], list->times[i], list->places[i],
                    list->has_sizes ? list->sizes[i] : 0};
}

static void put(sample_list *list, size_t i, sample s) {
    list->animals[i] = s.animal;
    list->lines[i] = s.line;
    list->times[i] = s.time;
    list->places[i] = s.place;
    if (list->has_sizes) list->sizes[i] = s.size;
}

drift_code samples_add(sample_list *list, sample s, drift_error *error) {
    if (list->count == MAX_SAMPLES)
        return BAD_INPUT(error, "there are more samples than the limit of %d; take a part of the record",
                         MAX_SAMPLES);
    if (list->count == list->capacity && !grow(list)) return NO_MEMORY(error);
    put(list, list->count++, s);
    return DRIFT_OK;
}

/* The animals, by their ids. They keep their own numbers if those all differ. */
static void order_animals(sample_list *list, ranked *order) {
    const roster *r = &list->roster;
    list->renumbered = !roster_is_numeric(r);
    for (size_t k = 0; !list->renumbered && k < r->count; k++) order[k] = (ranked){r->entries[k].value, k};
    if (!list->renumbered) sort_ranked(order, r->count);
    for (size_t k = 1; !list->renumbered && k < r->count; k++)
        list->renumbered = order[k].value == order[k - 1].value;
    for (size_t k = 0; list->renumbered && k < r->count; k++) order[k] = (ranked){(double)k, k};
}

/* A counting sort by animal. sources[i] gets the sample that belongs at i, and ends[animal] where its samples
 * end. */
static size_t group_by_animal(const sample_list *list, const ranked *animals, uint32_t *ends,
                              uint32_t *sources) {
    uint32_t start = 0, longest = 0;
    for (size_t i = 0; i < list->count; i++) ends[list->animals[i]]++;
    for (size_t k = 0; k < list->roster.count; k++) {
        uint32_t count = ends[animals[k].index];
        ends[animals[k].index] = start;
        start += count;
        if (count > longest) longest = count;
    }
    for (uint32_t i = 0; i < list->count; i++) sources[ends[list->animals[i]]++] = i;
    return longest;
}

static void order_by_time(const sample_list *list, uint32_t *sources, size_t count, ranked *scratch) {
    for (size_t i = 0; i < count; i++) scratch[i] = (ranked){list->times[sources[i]], sources[i]};
    sort_ranked(scratch, count);
    for (size_t i = 0; i < count; i++) sources[i] = (uint32_t)scratch[i].index;
}

/* In place, round each cycle of the permutation, since a copy would double the memory. */
static void permute(sample_list *list, uint32_t *sources) {
    for (uint32_t start = 0; start < list->count; start++) {
        sample held = get(list, start);
        for (uint32_t i = start, from; sources[i] != i; i = from) {
            from = sources[i];
            put(list, i, from == start ? held : get(list, from));
            sources[i] = i;
        }
    }
}

static drift_code arrange(sample_list *list, const ranked *animals, uint32_t *ends, drift_error *error) {
    uint32_t *sources = calloc(list->count + 1, sizeof *sources);
    ranked *scratch =
        sources ? malloc((group_by_animal(list, animals, ends, sources) + 1) * sizeof *scratch) : NULL;
    drift_code code = scratch ? DRIFT_OK : NO_MEMORY(error);
    for (size_t k = 0, start = 0; !code && k < list->roster.count; start = ends[animals[k++].index])
        order_by_time(list, sources + start, ends[animals[k].index] - start, scratch);
    if (!code) permute(list, sources);
    free(scratch);
    free(sources);
    return code;
}

/* The sightings take over three arrays, and are written no further on in them than has been read. */
static drift_code hand_over(sample_list *list, const ranked *animals, const uint32_t *ends, sightings *s,
                            conflict *clash, drift_error *error) {
    s->times = list->times;
    s->places = list->places;
    s->lost_before = list->animals;
    list->times = NULL;
    list->places = NULL;
    list->animals = NULL;
    for (size_t k = 0, i = 0; k < list->roster.count; k++) {
        TRY(sightings_start_animal(s, animals[k].value, error));
        for (; i < ends[animals[k].index]; i++) {
            if (list->has_sizes) list->sizes[s->count] = list->sizes[i];
            if (sightings_add(s, s->times[i], s->places[i], list->lines[i])) continue;
            *clash = (conflict){
                true, list->roster.entries[animals[k].index], s->times[i], {s->last_source, list->lines[i]}};
            return DRIFT_OK;
        }
    }
    return DRIFT_OK;
}

drift_code samples_sort(sample_list *list, sightings *result, conflict *clash, drift_error *error) {
    ranked *animals = calloc(list->roster.count + 1, sizeof *animals);
    uint32_t *ends = calloc(list->roster.count + 1, sizeof *ends);
    drift_code code = animals && ends ? DRIFT_OK : NO_MEMORY(error);
    *clash = (conflict){0};
    if (!code) order_animals(list, animals);
    if (!code) code = arrange(list, animals, ends, error);
    if (!code) code = hand_over(list, animals, ends, result, clash, error);
    free(animals);
    free(ends);
    return code;
}

void samples_clear(sample_list *list) {
    free(list->animals);
    free(list->lines);
    free(list->times);
    free(list->sizes);
    free(list->places);
    roster_clear(&list->roster);
    *list = (sample_list){0};
}
