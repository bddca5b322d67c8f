#include "cli/progress.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define BAR_WIDTH 20
#define QUIET_SECONDS 1.9
#define BAR_SECONDS 0.2
/* Lines in a log come at a tenth of the time so far, within these bounds. */
#define SHORTEST_PAUSE 5
#define LONGEST_PAUSE 600

static struct {
    pthread_mutex_t mutex;
    pthread_cond_t stopped;
    pthread_t thread;
    bool running, as_bar, bar_shown;
    double start;
    const char *activity, *unit;
    size_t done, total, first_done;
    double first_counted;
} meter = {.mutex = PTHREAD_MUTEX_INITIALIZER};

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

static void describe(char *line, size_t size) {
    if (!meter.total) {
        snprintf(line, size, "%s, %.0f s so far", meter.activity, clock_seconds() - meter.start);
        return;
    }
    double rate = (double)(meter.done - meter.first_done) / (clock_seconds() - meter.first_counted);
    char left[40] = "time left unknown";
    if (rate > 0) {
        long seconds = (long)fmin((double)(meter.total - meter.done) / rate + 0.5, 1e9);
        snprintf(left, sizeof left, "%ld:%02ld:%02ld left", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    snprintf(line, size, "%zu/%zu %s, %.4g %s/s, %s", meter.done, meter.total, meter.unit, rate, meter.unit,
             left);
}

static void show(bool last) {
    char line[160];
    describe(line, sizeof line);
    int filled = meter.total ? (int)(BAR_WIDTH * meter.done / meter.total) : 0;
    if (meter.as_bar)
        fprintf(stderr, "\r[%.*s%*s] %s\033[K%s", filled, "####################", BAR_WIDTH - filled, "",
                line, last ? "\n" : "");
    else
        fprintf(stderr, "drift: %s\n", line);
    meter.bar_shown = meter.as_bar && !last;
}

static void *keep_showing(void *unused) {
    pthread_mutex_lock(&meter.mutex);
    for (double next = meter.start + QUIET_SECONDS; meter.running;) {
        struct timespec until = {(time_t)next, (long)(1e9 * fmod(next, 1))};
        if (!pthread_cond_timedwait(&meter.stopped, &meter.mutex, &until) || !meter.running) continue;
        show(false);
        double now = clock_seconds();
        next = now + (meter.as_bar ? BAR_SECONDS
                                   : fmin(LONGEST_PAUSE, fmax(SHORTEST_PAUSE, (now - meter.start) / 10)));
    }
    pthread_mutex_unlock(&meter.mutex);
    return unused;
}

void progress_start(const char *activity) {
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&meter.stopped, &monotonic);
    pthread_condattr_destroy(&monotonic);
    meter.activity = activity;
    meter.as_bar = reaches_terminal();
    meter.start = clock_seconds();
    meter.running = true;
    sigset_t all, before; /* signals are for the command's own thread */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (pthread_create(&meter.thread, NULL, keep_showing, NULL)) meter.running = false;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void progress_count(const char *unit, size_t done, size_t total) {
    if (unit == meter.unit && done == meter.done && total == meter.total)
        return; /* only this thread writes */
    pthread_mutex_lock(&meter.mutex);
    if (unit != meter.unit || !meter.total) {
        meter.first_done = done;
        meter.first_counted = clock_seconds();
    }
    meter.unit = unit;
    meter.done = done < total ? done : total;
    meter.total = total;
    pthread_mutex_unlock(&meter.mutex);
}

void progress_make_way(bool results) {
    pthread_mutex_lock(&meter.mutex);
    if (meter.bar_shown) fputs("\r\033[K", stderr);
    meter.bar_shown = false;
    if (results && isatty(STDOUT_FILENO)) meter.as_bar = false;
    pthread_mutex_unlock(&meter.mutex);
}

void progress_stop(bool final) {
    if (!meter.running) return;
    pthread_mutex_lock(&meter.mutex);
    meter.running = false;
    pthread_cond_signal(&meter.stopped);
    pthread_mutex_unlock(&meter.mutex);
    pthread_join(meter.thread, NULL);
    if (final && meter.total) show(true);
    progress_make_way(false);
}
