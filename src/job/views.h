/* The storage of a flow's views, as kind.h describes them. */
#ifndef DRIFT_JOB_VIEWS_H
#define DRIFT_JOB_VIEWS_H

#include "base/base.h"

/* It starts zeroed. */
typedef struct {
    void **of_thread; /* NULL where a thread has none */
    size_t count, capacity;
} view_list;

/* That thread's `size` bytes, which are zeroed the first time, and never move. NULL if there is no memory. */
void *view_list_get(view_list *list, int thread, size_t size);
void view_list_clear(view_list *list);

#endif
