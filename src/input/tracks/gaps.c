#include "input/tracks/gaps.h"

#include "input/tracks/quantile.h"

#include <stdlib.h>
#include <string.h>

/* A clock is even if this share of its steps are whole multiples of the median step, within that part of it.
 */
#define EVEN_SHARE 0.95
#define EVEN_WITHIN 0.2
#define MIN_OWN_STEPS 4 /* that show an animal to be sampled at a slower rate of its own */
#define MIN_PAUSE 20    /* median steps */

typedef struct {
    double step;
    double *times; /* if the clock is uneven, the record's distinct times, rising; else NULL */
    size_t count;
} record_clock;

static size_t list_steps(const sightings *s, const animal *animals, size_t animal_count, double *steps) {
    size_t count = 0;
    for (const animal *a = animals; a < animals + animal_count; a++)
        for (size_t i = a->first + 1; i < a->first + a->count; i++)
            steps[count++] = s->times[i] - s->times[i - 1];
    return count;
}

static bool is_even(const double *steps, size_t count, double step) {
    size_t whole = 0;
    for (size_t i = 0; i < count; i++) {
        double ticks = steps[i] / step;
        whole += ticks > 0.5 && fabs(ticks - nearbyint(ticks)) <= EVEN_WITHIN;
    }
    return (double)whole >= EVEN_SHARE * (double)count;
}

static size_t list_distinct_times(const sightings *s, double *times) {
    size_t count = 1;
    memcpy(times, s->times, s->count * sizeof *times);
    qsort(times, s->count, sizeof *times, compare_doubles);
    for (size_t i = 1; i < s->count; i++)
        if (times[i] > times[count - 1]) times[count++] = times[i];
    return count;
}

static drift_code find_clock(const sightings *s, record_clock *c, drift_error *error) {
    double *values = malloc((s->count + 1) * sizeof *values);
    if (!values) return NO_MEMORY(error);
    size_t steps = list_steps(s, s->animals, s->animal_count, values);
    *c = (record_clock){.step = steps ? quantile(values, steps, 0.5) : 1};
    if (s->clock == TIME_CLOCK && !is_even(values, steps, c->step))
        *c = (record_clock){c->step, values, list_distinct_times(s, values)};
    else
        free(values);
    return DRIFT_OK;
}

/* The record's, with a longer step if the animal keeps evenly to one. */
static drift_code find_own_clock(const sightings *s, const animal *a, record_clock *c, drift_error *error) {
    if (a->count <= MIN_OWN_STEPS) return DRIFT_OK;
    double *steps = malloc(a->count * sizeof *steps);
    if (!steps) return NO_MEMORY(error);
    size_t count = list_steps(s, a, 1, steps);
    double own = quantile(steps, count, 0.5);
    if (own > 1.5 * c->step && is_even(steps, count, own)) c->step = own;
    free(steps);
    return DRIFT_OK;
}

static size_t place_of_time(const record_clock *c, double time) {
    return (size_t)((const double *)bsearch(&time, c->times, c->count, sizeof time, compare_doubles) -
                    c->times);
}

/* Between sample i and the one before. An uneven clock may have skipped, so there a sample counts as lost
 * only if another animal has one. */
static double count_lost(const sightings *s, const record_clock *c, size_t i) {
    double by_clock = s->clock == NO_CLOCK ? 0 : floor((s->times[i] - s->times[i - 1]) / c->step - 0.5);
    if (by_clock > 0 && c->times)
        by_clock =
            fmin(by_clock, (double)(place_of_time(c, s->times[i]) - place_of_time(c, s->times[i - 1]) - 1));
    return fmax(by_clock, s->lost_before[i]);
}

typedef struct {
    sightings *sightings;
    record_clock clock;
    double bridge;
    track_record *record;
    size_t capacity; /* of its tracks */
    gap_summary *summary;
} cutter;

/* Moves its samples down over any that were left out. */
static drift_code keep_track(cutter *c, track t, drift_error *error) {
    sightings *s = c->sightings;
    track_record *r = c->record;
    c->summary->too_short += t.count == 1;
    if (t.count == 1) return DRIFT_OK;
    if (!RESERVE(r->tracks, c->capacity, r->count + 1)) return NO_MEMORY(error);
    memmove(s->times + r->sample_count, s->times + t.first, t.count * sizeof *s->times);
    memmove(s->places + r->sample_count, s->places + t.first, t.count * sizeof *s->places);
    t.first = r->sample_count;
    r->sample_count += t.count;
    r->tracks[r->count++] = t;
    return DRIFT_OK;
}

static void count_pause(const cutter *c, double step, double start, double end) {
    gap_summary *summary = c->summary;
    if ((end - start) / step < fmax(c->bridge + 1.5, MIN_PAUSE)) return;
    summary->pauses++;
    if (end - start <= summary->longest_pause) return;
    summary->longest_pause = end - start;
    summary->pause_start = start;
}

static drift_code cut_animal(cutter *c, const animal *a, drift_error *error) {
    gap_summary *summary = c->summary;
    size_t tracks_before = c->record->count;
    track t = {a->id, a->first, 1, .radius = a->radius};
    record_clock own = c->clock;
    TRY(find_own_clock(c->sightings, a, &own, error));
    for (size_t i = a->first + 1; i < a->first + a->count; i++) {
        double lost = count_lost(c->sightings, &own, i);
        summary->longest = fmax(summary->longest, lost);
        if (lost > c->bridge) {
            summary->unbridged++;
            TRY(keep_track(c, t, error));
            t = (track){a->id, i, 1, .radius = a->radius};
            continue;
        }
        count_pause(c, own.step, c->sightings->times[i - 1], c->sightings->times[i]);
        summary->bridged += lost > 0;
        summary->longest_bridged = fmax(summary->longest_bridged, lost);
        t.bridged += (size_t)fmin(lost, UINT32_MAX);
        t.count++;
    }
    TRY(keep_track(c, t, error));
    *(c->record->count > tracks_before ? &summary->animals : &summary->left_out) += 1;
    return DRIFT_OK;
}

drift_code gaps_cut(sightings *s, double bridge, track_record *result, gap_summary *summary,
                    drift_error *error) {
    cutter c = {s, .bridge = bridge, result, .summary = summary};
    drift_code code = find_clock(s, &c.clock, error);
    *summary = (gap_summary){.step = c.clock.step};
    for (const animal *a = s->animals; !code && a < s->animals + s->animal_count; a++) {
        summary->never_seen += !a->count;
        if (a->count) code = cut_animal(&c, a, error);
    }
    free(c.clock.times);
    result->times = s->times;
    result->places = s->places;
    s->times = NULL;
    s->places = NULL;
    return code;
}
