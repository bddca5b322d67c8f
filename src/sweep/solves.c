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
    waiting_part *part = s->may_write && size <= UINT32_MAX ? malloc(sizeof *part + size) : NULL;
    if (!part) return;
    part->label = label;
    part->size = size;
    memcpy(part->bytes, bytes, size);
    pthread_mutex_lock(&s->lock);
    part->next = s->waiting;
    s->waiting = part;
    pthread_mutex_unlock(&s->lock);
}

void saved_solves_init(saved_solves *s, journal *j, bool may_write) {
    *s = (saved_solves){{recall, keep, s}, j, may_write, .lock = PTHREAD_MUTEX_INITIALIZER};
}

void saved_solves_flush(saved_solves *s) {
    pthread_mutex_lock(&s->lock);
    waiting_part *part = s->waiting;
    s->waiting = NULL;
    pthread_mutex_unlock(&s->lock);
    for (waiting_part *next; part; part = next, s->added++) {
        next = part->next;
        journal_add(s->journal, task_of_solves(part->size), &part->label, part->bytes);
        free(part);
    }
}
