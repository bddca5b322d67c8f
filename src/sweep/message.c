#include "sweep/message.h"

#include "sweep/ranks.h"
#include "sweep/stop.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    MPI_Request request;
    void *data;
} pending_send;

static struct {
    pending_send *all;
    size_t count, capacity;
    size_t checked; /* counts the looks, so that each send gets its turn */
} sends;

static char *inbox;
static size_t inbox_capacity;

/* Looking at only a few each time keeps the master's cost flat in the number of ranks. */
static void free_completed_sends(void) {
    for (int looks = 0; looks < 4 && sends.count; looks++) {
        pending_send *send = &sends.all[sends.checked++ % sends.count];
        int completed;
        MPI_Test(&send->request, &completed, MPI_STATUS_IGNORE);
        if (!completed) continue;
        free(send->data);
        *send = sends.all[--sends.count];
    }
}

void message_send(int to, int tag, const void *head, size_t head_size, const void *body, size_t body_size) {
    RESERVE_OR_ABORT(sends.all, sends.capacity, sends.count + 1);
    pending_send *send = &sends.all[sends.count++];
    send->data = need_memory(malloc(head_size + body_size + 1));
    if (head_size) memcpy(send->data, head, head_size);
    if (body_size) memcpy((char *)send->data + head_size, body, body_size);
    /* A synchronous send is complete only once it is received, which messages_drain relies on. */
    MPI_Issend(send->data, (int)(head_size + body_size), MPI_BYTE, to, tag, MPI_COMM_WORLD, &send->request);
}

bool message_receive(message *m) {
    MPI_Status status;
    int found = 0, size;
    free_completed_sends();
    for (int tries = 0; tries < 2 && !found; tries++) /* Open MPI's first probe may only fetch the message */
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
    if (!found) return false;
    MPI_Get_count(&status, MPI_BYTE, &size);
    RESERVE_OR_ABORT(inbox, inbox_capacity, (size_t)size + 1);
    MPI_Recv(inbox, size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    *m = (message){status.MPI_SOURCE, status.MPI_TAG, (size_t)size, inbox};
    return true;
}

void message_await(int from, int tag, void *data, size_t size) {
    MPI_Request request;
    MPI_Irecv(data, (int)size, MPI_BYTE, from, tag, MPI_COMM_WORLD, &request);
    double since = stop_clock();
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), !done;) pause_since(since);
}

/* A rank joins the barrier once all that it sent has been received, and goes on receiving until all have
 * joined. */
void messages_drain(void) {
    message unwanted;
    double since = stop_clock();
    while (sends.count)
        if (!message_receive(&unwanted)) pause_since(since);
    MPI_Request barrier;
    MPI_Ibarrier(MPI_COMM_WORLD, &barrier);
    for (int done = 0; MPI_Test(&barrier, &done, MPI_STATUS_IGNORE), !done;)
        if (!message_receive(&unwanted)) pause_since(since);
    free(sends.all);
    free(inbox);
    sends.all = NULL;
    inbox = NULL;
    sends.capacity = inbox_capacity = 0;
}
