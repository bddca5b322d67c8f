/* Work on several threads. They are started for each call and have ended when it returns, so the library
 * keeps no pool and no global state, and a process may fork between any two calls.
 *
 * The calling thread only waits and asks its watch. So a host's callbacks, its signal handlers and MPI all
 * stay on the thread that called. */
#ifndef DRIFT_BASE_PARALLEL_H
#define DRIFT_BASE_PARALLEL_H

#include "base/base.h"

#define MAX_THREADS 1024

/* One piece of the work, as it is given to a thread. */
typedef struct {
    size_t first, end;  /* of its items */
    int thread;         /* below watch_threads, for scratch space. No result may depend on it. */
    const watch *watch; /* to be asked in the place of the caller's */
} work_piece;

typedef drift_code piece_function(void *data, const work_piece *piece, drift_error *error);

static inline int watch_threads(const watch *w) {
    return w && w->threads > 1 ? w->threads : 1;
}

/* Does the items from 0 to `count`, in pieces of `grain`. The pieces are the same on any number of threads,
 * and are handed out in order. Starting a thread takes some 30 microseconds, so a piece should take longer:
 * work of one piece starts none. The watch is asked between pieces. After a failure no more are begun, and
 * that of the earliest piece is returned. */
drift_code parallel_for(const watch *w, size_t count, size_t grain, piece_function *work, void *data,
                        drift_error *error);

/* The grain for items that each take about so many floating-point operations. */
size_t parallel_grain(double operations);

/* How many this process may use. */
int parallel_processors(void);
/* What `threads = auto` stands for: OMP_NUM_THREADS if that is set, and otherwise the processors that this
 * process may use. A value of that variable that is no number of threads is an error. */
drift_code parallel_default_threads(int *threads, drift_error *error);

#endif
