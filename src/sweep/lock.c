#include "sweep/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define PATIENCE 10 /* tenths of a second, for a job that has been killed to be gone */

static bool still_named(int descriptor, const char *path) {
    struct stat held, named;
    return !fstat(descriptor, &held) && !stat(path, &named) && held.st_ino == named.st_ino;
}

static void sign(int descriptor) {
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    if (!ftruncate(descriptor, 0)) dprintf(descriptor, "process %ld on %s", (long)getpid(), host);
}

drift_code lock_take(lock *l, const char *output, drift_error *error) {
    char holder[300] = "";
    snprintf(l->path, sizeof l->path, "%s.lock", output);
    for (int tries = 0; tries < PATIENCE; tries++) {
        int descriptor = open(l->path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (descriptor < 0 && (errno == ENOSPC || errno == EDQUOT))
            return FAIL(error, DRIFT_ERROR_FAILED, "cannot write %s: %s", output, strerror(errno));
        if (descriptor < 0) return BAD_INPUT(error, "cannot write %s: %s", output, strerror(errno));
        int refusal = flock(descriptor, LOCK_EX | LOCK_NB) ? errno : 0;
        if (refusal && refusal != EWOULDBLOCK)
            fprintf(stderr, "drift: this file system has no locks; do not start a second job on %s\n",
                    output);
        if (refusal != EWOULDBLOCK &&
            still_named(descriptor, l->path)) { /* its last holder may have removed it */
            sign(l->descriptor = descriptor);
            return DRIFT_OK;
        }
        ssize_t length = read(descriptor, holder, sizeof holder - 1);
        holder[length > 0 ? length : 0] = 0;
        close(descriptor);
        nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
    }
    return BAD_INPUT(error, "%s is in use: another job holds its lock (%s)", output, holder);
}

void lock_release(lock *l) {
    if (!l->descriptor) return;
    unlink(l->path);
    close(l->descriptor);
    l->descriptor = 0;
}
