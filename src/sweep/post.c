#include "sweep/post.h"

#include "sweep/launch.h"
#include "sweep/stop.h"
#include "sweep/sweep.h"

#include <mpi.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct {
    MPI_Request request;
    void *data;
} parcel;

static struct {
    int rank, ranks;
    bool abandoned;
    parcel *outbox;
    size_t waiting, outbox_room, checked;
    char *inbox;
    size_t inbox_room;
} office;

int sweep_start(void) {
    stop_prepare();

    /* Hints for Open MPI, which the user's own override. Alone, a rank needs no daemon and no network. */
    if (!getenv("OMPI_COMM_WORLD_SIZE") && !getenv("PMIX_RANK") && !getenv("PMI_RANK") &&
        !getenv("SLURM_STEP_ID")) {
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "self", 0);
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    }
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION < 6
    /* OMPIO takes a named semaphore to open a file, which can outlive a killed job. ROMIO leaves nothing. */
    setenv("OMPI_MCA_io", "^ompio", 0);
#endif
    int provided; /* the claim's heartbeat is a second thread, which never calls MPI */
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &office.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &office.ranks);
    return office.rank;
}

drift_code sweep_check_launch(int *ranks, drift_error *error) {
    *ranks = office.ranks;
    return sweep_agree(launch_check(office.ranks, error), error);
}

void sweep_end(void) {
    free(office.outbox);
    free(office.inbox);
    if (office.abandoned)
        MPI_Barrier(MPI_COMM_WORLD); /* rank 0 has its say before the launcher sees a failure */
    else
        MPI_Finalize();
}

void post_abandon(void) {
    office.abandoned = true;
}

void sweep_library(char *text, size_t size) {
    char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(version, &length);
    snprintf(text, size, "%.*s", (int)strcspn(version, ",\n"), version);
}

int post_rank(void) {
    return office.rank;
}

int post_ranks(void) {
    return office.ranks;
}

void *post_need(void *p) {
    if (p) return p;
    fprintf(stderr, "drift: rank %d is out of memory; finished cells are safe\n", office.rank);
    MPI_Abort(MPI_COMM_WORLD, 1);
    abort();
}

/* Frees what has arrived. Looking at a few each time keeps the master's cost flat in the number of ranks. */
static void tidy(void) {
    for (int looks = 0; looks < 4 && office.waiting; looks++) {
        parcel *p = &office.outbox[office.checked++ % office.waiting];
        int arrived;
        MPI_Test(&p->request, &arrived, MPI_STATUS_IGNORE);
        if (!arrived) continue;
        free(p->data);
        *p = office.outbox[--office.waiting];
    }
}

void post_send(int to, int tag, const void *head, size_t head_size, const void *body, size_t body_size) {
    post_need(RESERVE(office.outbox, office.outbox_room, office.waiting + 1) ? office.outbox : NULL);
    parcel *p = &office.outbox[office.waiting++];
    p->data = post_need(malloc(head_size + body_size + 1));
    if (head_size) memcpy(p->data, head, head_size);
    if (body_size) memcpy((char *)p->data + head_size, body, body_size);
    /* A synchronous send is complete only once it is received, which post_drain relies on. */
    MPI_Issend(p->data, (int)(head_size + body_size), MPI_BYTE, to, tag, MPI_COMM_WORLD, &p->request);
}

bool post_receive(letter *l) {
    MPI_Status status;
    int found = 0, size;
    tidy();
    for (int tries = 0; tries < 2 && !found; tries++) /* Open MPI's first probe may only fetch the message */
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
    if (!found) return false;
    MPI_Get_count(&status, MPI_BYTE, &size);
    post_need(RESERVE(office.inbox, office.inbox_room, (size_t)size + 1) ? office.inbox : NULL);
    MPI_Recv(office.inbox, size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    *l = (letter){status.MPI_SOURCE, status.MPI_TAG, (size_t)size, office.inbox};
    return true;
}

void post_doze(double since) {
    double waited = stop_clock() - since;
    if (waited < 1e-3)
        sched_yield();
    else
        nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * fmin(waited / 16, 1e-3))}, NULL);
}

/* Waits without holding a core, which rank 0 may need meanwhile. */
static void await(MPI_Request *request, bool discarding) {
    double since = stop_clock();
    letter unwanted;
    for (int done = 0; MPI_Test(request, &done, MPI_STATUS_IGNORE), !done;)
        if (!discarding || !post_receive(&unwanted)) post_doze(since);
}

void post_drain(void) {
    letter unwanted;
    for (double since = stop_clock(); office.waiting;)
        if (!post_receive(&unwanted)) post_doze(since);
    MPI_Request request;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    await(&request, true);
}

void post_share(void *data, size_t size) {
    MPI_Request request;
    MPI_Ibcast(data, (int)size, MPI_BYTE, 0, MPI_COMM_WORLD, &request);
    await(&request, false);
}

static int lowest(int mine) {
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &mine, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
    await(&request, false);
    return mine;
}

bool post_any(bool mine) {
    return lowest(!mine) == 0;
}

drift_code sweep_agree(drift_code code, drift_error *error) {
    int first = lowest(code ? office.rank : office.ranks);
    if (first == office.ranks) return DRIFT_OK;
    error->code = code;
    MPI_Bcast(error, sizeof *error, MPI_BYTE, first, MPI_COMM_WORLD);
    return error->code;
}
