#include "sweep/progress.h"

#include "sweep/stop.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BAR_WIDTH 20

/* mpirun reads a rank's standard error from a pipe, and writes it to its own. */
static bool reaches_terminal(void) {
    if (isatty(STDERR_FILENO)) return true;
    struct stat own;
    char link[64], target[16] = "";
    snprintf(link, sizeof link, "/proc/%ld/fd/2", (long)getppid());
    return getenv("OMPI_COMM_WORLD_RANK") && !fstat(STDERR_FILENO, &own) && S_ISFIFO(own.st_mode) &&
           readlink(link, target, sizeof target - 1) > 0 &&
           (!strncmp(target, "/dev/pts/", 9) || !strncmp(target, "/dev/tty", 8));
}

progress progress_begin(size_t done, size_t total) {
    bool terminal = reaches_terminal();
    return (progress){total, done, stop_clock(), stop_clock() + (terminal ? 0 : 2), terminal};
}

void progress_show(progress *p, size_t done, bool last) {
    double now = stop_clock(), elapsed = now - p->start;
    if (now < p->next && !last) return;
    p->next = now + (p->terminal ? 0.2 : fmin(600, fmax(5, elapsed / 10)));
    double rate = (double)(done - p->at_start) / elapsed;
    char left[40] = "time left unknown", line[160];
    if (rate > 0) {
        long seconds = (long)fmin((double)(p->total - done) / rate + 0.5, 1e9);
        snprintf(left, sizeof left, "%ld:%02ld:%02ld left", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    snprintf(line, sizeof line, "%zu/%zu cells, %.4g cells/s, %s", done, p->total, rate, left);
    int filled = (int)(BAR_WIDTH * done / p->total);
    if (p->terminal)
        fprintf(stderr, "\r[%.*s%*s] %s\033[K%s", filled, "####################", BAR_WIDTH - filled, "",
                line, last ? "\n" : "");
    else
        fprintf(stderr, "drift: %s\n", line);
}
