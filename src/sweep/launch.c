#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include "sweep/launch.h"

#include <link.h>
#include <stdlib.h>
#include <string.h>

/* A launcher that the MPI library cannot talk to starts each task as a world of one. The nearest launcher
 * counts, since mpirun itself starts its daemons with srun. */
static drift_code check_world(int ranks, drift_error *error) {
    static const char *const task_counts[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    for (size_t k = 0; ranks == 1 && k < COUNT(task_counts); k++) {
        const char *tasks = getenv(task_counts[k]);
        if (!tasks) continue;
        if (strtol(tasks, NULL, 10) <= 1) break;
        return BAD_INPUT(error,
                         "the launcher started %.20s tasks (%s), but MPI made each a separate world of one; "
                         "use srun --mpi=pmix, or the mpirun of the MPI that drift was built with",
                         tasks, task_counts[k]);
    }
    return DRIFT_OK;
}

typedef struct {
    const char *paths[2];
    int count;
} mpi_libraries;

static int note_mpi_library(struct dl_phdr_info *library, size_t size, void *data) {
    (void)size;
    mpi_libraries *found = data;
    if (strstr(library->dlpi_name, "/libmpi.so") || strstr(library->dlpi_name, "/libmpich.so"))
        found->paths[found->count++] = library->dlpi_name;
    return found->count == 2;
}

drift_code launch_check(int ranks, drift_error *error) {
    mpi_libraries found = {0};
    if (dl_iterate_phdr(note_mpi_library, &found))
        return FAIL(error, DRIFT_ERROR_FAILED,
                    "two MPI libraries are loaded, %s and %s: this HDF5 was built with another MPI than "
                    "drift; load the matching modules, or build again with the right HDF5_DIR",
                    found.paths[0], found.paths[1]);
    return check_world(ranks, error);
}
