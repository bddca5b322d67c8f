/* Rows above a header that group its columns, as pandas writes a MultiIndex. DeepLabCut's are the commonest
 * case:
 *
 *     scorer,       DLC,   DLC,   DLC,        DLC,   ...
 *     individuals,  fish1, fish1, fish1,      fish2, ...
 *     bodyparts,    head,  head,  head,       head,  ...
 *     coords,       x,     y,     likelihood, x,     ...
 *
 * The second column then goes by fish1.head.x, by head.x and by x. The first holds the frames. */
#ifndef DRIFT_INPUT_CELLS_LEVELS_H
#define DRIFT_INPUT_CELLS_LEVELS_H

#include "input/cells/header.h"

/* Reads such rows above h->line, if the header is DeepLabCut's or has several columns named x. */
drift_code levels_read(sheet *s, header *h, drift_error *error);

#endif
