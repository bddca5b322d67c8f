/* Parts of a long solve that are kept for a later process, so that a solve may outlast a job's time limit. A
 * solve is deterministic: run again, it asks for the same labels, and skips the work that it finds.
 *
 * Only one flow's solves share a store. A label must tell apart all that they keep. What is found was kept
 * with all that came before it in its process. Losing a checkpoint costs
 * only time, so nothing here fails. Both functions may be called on any thread. */
#ifndef DRIFT_BASE_CHECKPOINTS_H
#define DRIFT_BASE_CHECKPOINTS_H

#include "base/base.h"

typedef struct checkpoints {
    bool (*recall)(void *data, uint64_t label, void *bytes, size_t size);
    void (*keep)(void *data, uint64_t label, const void *bytes, size_t size);
    void *data;
} checkpoints;

static inline bool watch_has_checkpoints(const watch *w) {
    return w && w->checkpoints;
}

/* Copies what an earlier process has kept under that label and size. Otherwise it is false, and sets nothing.
 */
static inline bool checkpoint_recall(const watch *w, uint64_t label, void *bytes, size_t size) {
    return watch_has_checkpoints(w) && w->checkpoints->recall(w->checkpoints->data, label, bytes, size);
}

static inline void checkpoint_keep(const watch *w, uint64_t label, const void *bytes, size_t size) {
    if (watch_has_checkpoints(w)) w->checkpoints->keep(w->checkpoints->data, label, bytes, size);
}

/* The label of a numbered part of what has the first label. That is hashed too, since it may be a small
 * number. */
static inline uint64_t checkpoint_part(uint64_t label, int64_t number) {
    return hash_bytes(hash_bytes(1, &label, sizeof label), &number, sizeof number);
}

#endif
