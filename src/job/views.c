#include "job/views.h"

#include <stdlib.h>

void *view_list_get(view_list *list, int thread, size_t size) {
    if (!array_reserve((void *)&list->of_thread, &list->capacity, (size_t)thread + 1, sizeof(void *)))
        return NULL;
    while (list->count <= (size_t)thread) list->of_thread[list->count++] = NULL;
    if (!list->of_thread[thread]) list->of_thread[thread] = calloc(1, size);
    return list->of_thread[thread];
}

void view_list_clear(view_list *list) {
    for (size_t k = 0; k < list->count; k++) free(list->of_thread[k]);
    free((void *)list->of_thread);
    *list = (view_list){0};
}
