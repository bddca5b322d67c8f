#include "sweep/ranks.h"

#include "sweep/launch.h"
#include "sweep/stop.h"

#include <mpi.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define LONGEST_PAUSE 1e-3 /* seconds. Until a wait has lasted so long, a rank only yields its core. */

static struct {
    int rank, ranks;
    bool abandoned;
} world;

int ranks_start(void) {
    stop_prepare();

    /* Hints for Open MPI, which the user's own override. Alone, a rank needs no daemon and no network. */
    if (!getenv("OMPI_COMM_WORLD_SIZE") && !getenv("PMIX_RANK") && !getenv("PMI_RANK") &&
        !getenv("SLURM_STEP_ID")) {
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "self", 0);
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        /* All lone ranks would share one session folder, and remove it under each other. Only OMPIO needs it.
         */
        if (!getenv("OMPI_MCA_io")) setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    }
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION < 6
    /* OMPIO takes a named semaphore to open a file, which can outlive a killed job. ROMIO leaves nothing. */
    setenv("OMPI_MCA_io", "^ompio", 0);
#endif
    int provided; /* the claim's heartbeat is a second thread, which never calls MPI */
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &world.ranks);
    return world.rank;
}

drift_code ranks_check_launch(int *ranks, drift_error *error) {
    *ranks = world.ranks;
    return ranks_agree(launch_check(world.ranks, error), error);
}

void ranks_end(void) {
    if (world.abandoned)
        MPI_Barrier(MPI_COMM_WORLD); /* rank 0 has its say before the launcher sees a failure */
    else
        MPI_Finalize();
}

void ranks_abandon(void) {
    world.abandoned = true;
}

void mpi_library(char *text, size_t size) {
    char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(version, &length);
    snprintf(text, size, "%.*s", (int)strcspn(version, ",\n"), version);
}

int this_rank(void) {
    return world.rank;
}

int rank_count(void) {
    return world.ranks;
}

void *need_memory(void *p) {
    if (p) return p;
    fprintf(stderr, "drift: rank %d is out of memory; finished cells are safe\n", world.rank);
    MPI_Abort(MPI_COMM_WORLD, 1);
    abort();
}

void pause_since(double since) {
    double waited = stop_clock() - since;
    if (waited < LONGEST_PAUSE)
        sched_yield();
    else
        nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * fmin(waited / 16, LONGEST_PAUSE))}, NULL);
}

static void await(MPI_Request *request) {
    double since = stop_clock();
    for (int done = 0; MPI_Test(request, &done, MPI_STATUS_IGNORE), !done;) pause_since(since);
}

void ranks_broadcast(void *data, size_t size) {
    MPI_Request request;
    MPI_Ibcast(data, (int)size, MPI_BYTE, 0, MPI_COMM_WORLD, &request);
    await(&request);
}

int ranks_lowest(int mine) {
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &mine, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
    await(&request);
    return mine;
}

bool ranks_any(bool mine) {
    return ranks_lowest(!mine) == 0;
}

drift_code ranks_agree(drift_code code, drift_error *error) {
    int first = ranks_lowest(code ? world.rank : world.ranks);
    if (first == world.ranks) return DRIFT_OK;
    error->code = code;
    MPI_Bcast(error, sizeof *error, MPI_BYTE, first, MPI_COMM_WORLD);
    return error->code;
}
