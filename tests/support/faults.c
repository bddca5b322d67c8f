/* Preloaded by the tests, to make the system fail on cue.
 *
 *   FAULT_WRITES=N   writes to a sweep file fail with ENOSPC after the first N, on rank FAULT_RANK or all
 *   FAULT_DIE=1      ... or the process is killed there
 *   FAULT_VANISH=N   writes of N bytes or more to a sweep file are dropped, and reported as done
 *   FAULT_FLOCK=1    flock excludes nobody, as between the nodes of many clusters
 *   FAULT_NO_FLOCK=N flock fails with the errno N
 *   FAULT_LAPACK=N   the Nth factorisation fails
 *   FAULT_ROUNDING=1 a factorisation is off in its last place, as by another processor's BLAS
 *   FAULT_READS=N    reads of a claim fail after the first N, on rank FAULT_RANK or all
 *   FAULT_NFS=1      every file system claims to be NFS
 *   FAULT_SLOW=FILE  while FILE exists, CVODE waits 20 ms before each path, however fast the processor is */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include <dlfcn.h>
#include <errno.h>
#include <float.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <time.h>
#include <unistd.h>

static bool is_at_risk(int descriptor) {
    const char *only = getenv("FAULT_RANK"), *rank = getenv("OMPI_COMM_WORLD_RANK");
    if (only && rank && strcmp(only, rank) != 0) return false;
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, path, sizeof path - 1) > 0 && strstr(path, ".h5");
}

ssize_t pwrite(int descriptor, const void *data, size_t size, off_t offset) {
    static long writes;
    const char *after = getenv("FAULT_WRITES"), *least = getenv("FAULT_VANISH");
    if (least && size >= strtoul(least, NULL, 10) && is_at_risk(descriptor)) return (ssize_t)size;
    if (!after || !is_at_risk(descriptor) || writes++ < strtol(after, NULL, 10))
        return syscall(SYS_pwrite64, descriptor, data, size, offset);
    if (getenv("FAULT_DIE")) raise(SIGKILL);
    errno = ENOSPC;
    return -1;
}

ssize_t read(int descriptor, void *data, size_t size) {
    static long reads;
    ssize_t length = syscall(SYS_read, descriptor, data, size);
    const char *most = getenv("FAULT_READS");
    if (!most || length < 7 || memcmp(data, "held by", 7) != 0 || !is_at_risk(descriptor) ||
        reads++ < strtol(most, NULL, 10))
        return length;
    errno = EIO;
    return -1;
}

int flock(int descriptor, int operation) {
    const char *cause = getenv("FAULT_NO_FLOCK");
    if (cause) {
        errno = (int)strtol(cause, NULL, 10);
        return -1;
    }
    return getenv("FAULT_FLOCK") ? 0 : (int)syscall(SYS_flock, descriptor, operation);
}

ssize_t pwrite64(int descriptor, const void *data, size_t size, off64_t offset) {
    return pwrite(descriptor, data, size, offset);
}

int statfs(const char *path, struct statfs *about) {
    long result = syscall(SYS_statfs, path, about);
    if (!result && getenv("FAULT_NFS") && strstr(path, ".h5")) about->f_type = 0x6969;
    return (int)result;
}

void dpptrf_(const char *half, const int *size, double *matrix, int *info, size_t length);
void dpptrf_(const char *half, const int *size, double *matrix, int *info, size_t length) {
    static long calls;
    void (*real)(const char *, const int *, double *, int *, size_t);
    *(void **)&real = dlsym(RTLD_NEXT, "dpptrf_");
    real(half, size, matrix, info, length);
    if (getenv("FAULT_ROUNDING")) *matrix *= 1 + DBL_EPSILON;
    const char *which = getenv("FAULT_LAPACK");
    if (which && ++calls == strtol(which, NULL, 10)) *info = 1;
}

int CVodeReInit(void *solver, double time, void *state);
int CVodeReInit(void *solver, double time, void *state) {
    const char *flag = getenv("FAULT_SLOW");
    if (flag && access(flag, F_OK) == 0) nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    int (*real)(void *, double, void *);
    *(void **)&real = dlsym(RTLD_NEXT, "CVodeReInit");
    return real(solver, time, state);
}
