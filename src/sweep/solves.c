#include "sweep/solves.h"

#include <stdlib.h>
#include <string.h>

typedef struct waiting_part {
    struct waiting_part *next;
    uint64_t label;
    size_t size;
    char bytes[];
} waiting_part;

/* No measurement has a negative place. */
static task_id task_of_solves(size_t size) {
    return (task_id){-1, 0, sizeof(uint64_t), (uint32_t)size};
}

/* What the journal has from earlier jobs does not change during a cell, so this needs no lock. */
static bool recall(void *data, uint64_t label, void *bytes, size_t size) {
    const saved_solves *s = data;
    return size <= UINT32_MAX && journal_find(s->journal, task_of_solves(size), &label, bytes);
}

static void keep(void *data, uint64_t label, const void *bytes, size_t size) {
    saved_solves *s = data;
    if (!s->may_write) return;
    waiting_part *part = size <= UINT32_MAX ? malloc(sizeof *part + size) : NULL;
    if (part) {
        *part = (waiting_part){NULL, label, size};
        memcpy(part->bytes, bytes, size);
    }
    pthread_mutex_lock(&s->lock);
    s->has_lost_one |= !part;
    if (part) {
        *s->list_end = part;
        s->list_end = &part->next;
    }
    pthread_mutex_unlock(&s->lock);
}

void saved_solves_init(saved_solves *s, journal *j, bool may_write) {
    *s = (saved_solves){{recall, keep, s}, j, may_write, PTHREAD_MUTEX_INITIALIZER, .list_end = &s->waiting};
}

void saved_solves_flush(saved_solves *s) {
    pthread_mutex_lock(&s->lock);
    for (waiting_part *part; (part = s->waiting); free(part)) {
        s->waiting = part->next;
        if (s->has_lost_one) continue;
        s->has_lost_one = !journal_add(s->journal, task_of_solves(part->size), &part->label, part->bytes);
        s->added += !s->has_lost_one;
    }
    s->list_end = &s->waiting;
    pthread_mutex_unlock(&s->lock);
}
