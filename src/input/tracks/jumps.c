#include "input/tracks/jumps.h"

#include "input/tracks/quantile.h"
#include "input/tracks/sightings.h"

#include <stdlib.h>

/* The usual speed is that which this share of steps stay below, in the track or in the record if that is
 * faster. */
#define USUAL_SHARE 0.9
/* A jump is so many times faster. Less will do for two animals that exchange places. */
#define LONE_FACTOR 6
#define EXCHANGE_FACTOR 2.5
/* A burst of swimming builds up and dies down. A jump is so many times faster than the two steps on each
 * side, but for one by which it may return. */
#define SUDDEN_FACTOR 2.5
/* In an exchange each lands by the other's last place, within this part of the jump. */
#define EXCHANGE_WITHIN 0.5
#define MAX_PARTNERS 200 /* that are tried for a jump, among those at about its time */

static double distance(vector3 a, vector3 b) {
    return length3(subtract3(a, b));
}

/* A step counts as lasting no less than the usual time, or noise would give a brief one a great speed. */
static size_t list_speeds(const track_record *r, const track *t, double step, double *speeds) {
    for (size_t k = 0, i = t->first; k + 1 < t->count; k++, i++)
        speeds[k] = distance(r->places[i + 1], r->places[i]) / fmax(r->times[i + 1] - r->times[i], step);
    return t->count - 1;
}

/* Step k goes from places[k] to places[k + 1]. */
static bool is_sudden(const vector3 *places, const double *speeds, size_t count, size_t k) {
    vector3 own = subtract3(places[k + 1], places[k]);
    int fast = 0, slow = 0;
    for (size_t i = k < 2 ? 0 : k - 2; i < count && i <= k + 2; i++) {
        if (i == k) continue;
        if (SUDDEN_FACTOR * speeds[i] <= speeds[k])
            slow++;
        else if (fast++ || dot3(own, subtract3(places[i + 1], places[i])) > 0)
            return false;
    }
    return slow > fast;
}

typedef struct {
    jump *items;
    size_t count, capacity;
} jump_list;

/* `speeds` can hold those of all steps. */
static drift_code list_jumps(const track_record *r, double step, double *speeds, jump_list *list,
                             drift_error *error) {
    const track *end = r->tracks + r->count;
    size_t all = 0;
    for (const track *t = r->tracks; t < end; t++) all += list_speeds(r, t, step, speeds + all);
    double of_record = quantile(speeds, all, USUAL_SHARE);
    for (const track *t = r->tracks; t < end; t++) {
        size_t count = list_speeds(r, t, step, speeds);
        double usual = fmax(of_record, quantile(speeds, count, USUAL_SHARE));
        list_speeds(r, t, step, speeds);
        for (size_t k = 0; usual > 0 && k < count; k++) {
            if (!(speeds[k] > EXCHANGE_FACTOR * usual) || !is_sudden(r->places + t->first, speeds, count, k))
                continue;
            if (!RESERVE(list->items, list->capacity, list->count + 1)) return NO_MEMORY(error);
            list->items[list->count++] = (jump){t, t->first + k + 1, .factor = speeds[k] / usual};
        }
    }
    return DRIFT_OK;
}

static bool is_exchange(const track_record *r, const jump *a, const jump *b) {
    const vector3 *p = r->places + a->sample, *q = r->places + b->sample;
    double within = EXCHANGE_WITHIN * distance(p[0], p[-1]);
    return a->track != b->track && distance(p[0], q[-1]) < within && distance(q[0], p[-1]) < within;
}

static drift_code find_partners(const track_record *r, jump_list *list, size_t *exchanges,
                                drift_error *error) {
    ranked *order = malloc((list->count + 1) * sizeof *order);
    if (!order) return NO_MEMORY(error);
    for (size_t k = 0; k < list->count; k++) order[k] = (ranked){r->times[list->items[k].sample - 1], k};
    sort_ranked(order, list->count);
    for (size_t k = 0; k < list->count; k++) {
        jump *a = &list->items[order[k].index];
        for (size_t i = k + 1; !a->partner && i < list->count && i <= k + MAX_PARTNERS; i++) {
            jump *b = &list->items[order[i].index];
            if (order[i].value >= r->times[a->sample]) break;
            if (b->partner || !is_exchange(r, a, b)) continue;
            a->partner = b->track;
            b->partner = a->track;
            ++*exchanges;
        }
    }
    free(order);
    return DRIFT_OK;
}

drift_code jumps_find(const track_record *r, double step, jump_summary *summary, drift_error *error) {
    jump_list list = {0};
    *summary = (jump_summary){0};
    double *speeds = malloc(r->sample_count * sizeof *speeds);
    drift_code code = speeds ? list_jumps(r, step, speeds, &list, error) : NO_MEMORY(error);
    if (!code) code = find_partners(r, &list, &summary->exchanges, error);
    for (size_t k = 0; k < list.count; k++) {
        const jump *j = &list.items[k];
        if (!j->partner && j->factor <= LONE_FACTOR) continue;
        summary->count++;
        if (j->factor > summary->worst.factor) summary->worst = *j;
    }
    free(speeds);
    free(list.items);
    return code;
}
