#include "input/tracks/counters.h"

#define MAX_DISTANCES 1e7 /* that are compared, so the first frames of a large record decide */
#define SHUFFLED_SHARE 0.25

typedef struct {
    double steps, strays, distances;
} step_count;

static double squared_distance(vector3 a, vector3 b) {
    return dot3(subtract3(a, b), subtract3(a, b));
}

/* The k-th place of one frame has the same id as the k-th of the next. */
static void compare_frames(const vector3 *before, size_t count_before, const vector3 *now, size_t count,
                           step_count *c) {
    for (size_t k = 0; k < count && k < count_before && c->distances < MAX_DISTANCES; k++) {
        double own = squared_distance(now[k], before[k]);
        bool strays = false;
        for (size_t i = 0; i < count_before; i++) strays |= squared_distance(now[k], before[i]) < own / 4;
        c->steps += !isnan(own);
        c->strays += strays;
        c->distances += (double)count_before;
    }
}

counter_signs counters_look(const sample_list *list) {
    counter_signs signs = {.counts_rows = true};
    const roster_entry *ids = list->roster.entries;
    step_count c = {0};
    for (size_t before = 0, start = 0, end = 0; start < list->count; before = start, start = end) {
        for (; end < list->count && list->times[end] == list->times[start]; end++)
            if (ids[list->animals[end]].value != ids[0].value + (double)(end - start))
                return (counter_signs){0};
        if (!start) continue;
        signs.frames_differ |= end - start != start - before;
        compare_frames(list->places + before, start - before, list->places + start, end - start, &c);
    }
    signs.shuffles = c.strays > SHUFFLED_SHARE * c.steps;
    return signs;
}
