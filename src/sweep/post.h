/* Messages between ranks. Sending never waits, so no two ranks can block each other. */
#ifndef DRIFT_SWEEP_POST_H
#define DRIFT_SWEEP_POST_H

#include "base/base.h"

typedef struct {
    int from, tag;
    size_t size;
    void *data; /* good until the next post_receive */
} letter;

int post_rank(void);
int post_ranks(void);

/* The two parts are copied, and arrive as one. */
void post_send(int to, int tag, const void *head, size_t head_size, const void *body, size_t body_size);
bool post_receive(letter *l);
/* Waits a little, and longer the longer that it has been since `since`. */
void post_doze(double since);
/* These are collective. The first throws away all that is still on its way. */
void post_drain(void);
void post_share(void *data, size_t size); /* from rank 0 */
bool post_any(bool mine);

/* Has sweep_end leave MPI unfinished, since finishing it makes HDF5 clean up, which after a failed
 * write hangs or crashes. */
void post_abandon(void);

/* A rank with no memory for a message cannot even say so to the others. This ends the job if `p` is NULL. */
void *post_need(void *p);

#endif
