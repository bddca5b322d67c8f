/* Lines such as "# t = 0.5" or "Frame number 2", which stand before each frame's rows. */
#ifndef DRIFT_INPUT_CELLS_STAMP_H
#define DRIFT_INPUT_CELLS_STAMP_H

#include "input/cells/header.h"

typedef struct {
    char label[32]; /* what comes before the number */
    double number;
    bool is_time; /* and no frame's number */
} stamp;

bool stamp_read(const char *line, stamp *found);
/* Numbers the header's section by the last line of its preamble that has this label, since any before that
 * had no rows. With NULL, the label is that of the first stamp. False if there is no such line. */
bool stamp_number_section(const sheet *s, header *h, const char *label);

#endif
