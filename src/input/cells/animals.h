/* In tracks, a row may hold the places of all the animals: x1, y1, x2, y2, or fish1.head.x, fish1.head.y, ...
 */
#ifndef DRIFT_INPUT_CELLS_ANIMALS_H
#define DRIFT_INPUT_CELLS_ANIMALS_H

#include "input/cells/header.h"

/* If the names of several x and y differ only by their numbers, or by DeepLabCut's individuals, each pair
 * becomes a body. If animals have several parts each, it is refused. Any other header is left as it is. */
drift_code animals_find(header *h, drift_error *error);
/* The first open column whose name is that of `x` with this word for the letter x, or NULL. */
column *animals_partner(const header *h, const column *x, const char *word);
/* Whether the column's name says that it tells a row's animal. */
bool column_names_animals(const column *c);

#endif
