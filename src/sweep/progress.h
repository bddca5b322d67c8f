/* Progress on standard error: a bar on a terminal, whole lines in a log. */
#ifndef DRIFT_SWEEP_PROGRESS_H
#define DRIFT_SWEEP_PROGRESS_H

#include "base/base.h"

typedef struct {
    size_t total, at_start;
    double start, next;
    bool terminal;
} progress;

progress progress_begin(size_t done, size_t total);
/* Prints only if it is time to, or the last time. */
void progress_show(progress *p, size_t done, bool last);

#endif
