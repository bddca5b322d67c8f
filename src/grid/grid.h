/* A sweep's grid of cells, wherever they are computed and kept. */
#ifndef DRIFT_GRID_GRID_H
#define DRIFT_GRID_GRID_H

#include "api/problem.h"
#include "grid/layout.h"

#include <stdatomic.h>

/* What cells have to tell. Only the first cell of each kind is heard, so that a log is not flooded. */
enum { NEWS_OF_FAILURE, NEWS_OF_OVERLAP, NEWS_OF_NOTES, KINDS_OF_NEWS };
typedef struct {
    /* It may be called on any thread, but for one kind on only one. */
    void (*tell)(void *data, int kind, const char *line);
    void *data;
    atomic_bool told[KINDS_OF_NEWS];
} cell_news;

typedef struct {
    const problem *problem;
    layout map; /* nodes = 0 asks for enough, if there are to be profiles */
    bool profiles;
    cell_news *news;
} sweep_grid;

/* From a problem whose engine is settled. The grid borrows from it. */
drift_code grid_init(sweep_grid *grid, const problem *p, cell_news *news, drift_error *error);
/* Sets the length of the map's profiles. */
void grid_set_nodes(sweep_grid *grid, size_t nodes);

#endif
