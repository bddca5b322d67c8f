/* A grid's maps as the arrays of a record, with what its file would have. */
#ifndef DRIFT_GRID_IN_MEMORY_H
#define DRIFT_GRID_IN_MEMORY_H

#include "api/record.h"
#include "grid/layout.h"

/* Refuses maps that are larger than this machine's memory. */
drift_code in_memory_check_size(const layout *map, drift_error *error);
/* Fills an empty record: an array for each part of the map's shape, in that order, with room for all cells;
 * then the dimensions; and the attributes. */
drift_code in_memory_create(const layout *map, drift_record *r, drift_error *error);
/* Adds the records of the next cells. */
void in_memory_append(const layout *map, const double *records, size_t count, drift_record *r);

#endif
