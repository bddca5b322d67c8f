#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): for CPU_COUNT */
#include "base/parallel.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

#define ASKING_NANOSECONDS 2000000 /* between two questions to the watch, while the threads work */
#define OPERATIONS_IN_PIECE 5e5    /* which take about 0.1 ms */
#define STACK_BYTES (8 << 20)      /* as a main thread has; some systems give a new thread far less */

typedef struct {
    piece_function *work;
    void *data;
    size_t count, grain, pieces;
    watch watch; /* of the threads */
    atomic_size_t next;
    atomic_bool stopped, failed;

    pthread_mutex_t lock; /* of the rest */
    pthread_cond_t finished;
    int running;
    size_t failed_piece;
    drift_code code;
    drift_error error;
} team;

typedef struct {
    team *team;
    int number;
    pthread_t id;
} member;

static work_piece piece_at(size_t index, size_t count, size_t grain, int thread, const watch *w) {
    size_t first = index * grain;
    return (work_piece){first, count - first < grain ? count : first + grain, thread, w};
}

static bool team_is_stopped(void *data) {
    return atomic_load(&((team *)data)->stopped);
}

static void *take_pieces(void *data) {
    const member *self = data;
    team *t = self->team;
    drift_error error = {0};
    drift_code code = DRIFT_OK;
    size_t index = 0;
    while (!code && !atomic_load(&t->failed) && (index = atomic_fetch_add(&t->next, 1)) < t->pieces) {
        work_piece piece = piece_at(index, t->count, t->grain, self->number, &t->watch);
        code = team_is_stopped(t) ? STOPPED(&error) : t->work(t->data, &piece, &error);
    }
    pthread_mutex_lock(&t->lock);
    if (code && (!t->code || index < t->failed_piece)) {
        t->code = code;
        t->error = error;
        t->failed_piece = index;
        atomic_store(&t->failed, true);
    }
    if (--t->running == 0) pthread_cond_signal(&t->finished);
    pthread_mutex_unlock(&t->lock);
    return NULL;
}

/* Returns how many have started, since a system may allow fewer. They inherit a mask that blocks every signal
 * from outside. */
static int start_members(team *t, member *members, int wanted) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes)) return 0;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigset_t blocked, before;
    sigfillset(&blocked);
    const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    for (size_t k = 0; k < COUNT(faults); k++) sigdelset(&blocked, faults[k]);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    int started = 0;
    pthread_mutex_lock(&t->lock);
    for (; started < wanted; started++) {
        members[started] = (member){t, .number = started};
        if (pthread_create(&members[started].id, &attributes, take_pieces, &members[started])) break;
    }
    t->running = started;
    pthread_mutex_unlock(&t->lock);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

static void wait_for_members(team *t, const watch *w) {
    pthread_mutex_lock(&t->lock);
    while (t->running) {
        struct timespec until;
        clock_gettime(CLOCK_MONOTONIC, &until);
        until.tv_nsec += ASKING_NANOSECONDS;
        until.tv_sec += until.tv_nsec / 1000000000;
        until.tv_nsec %= 1000000000;
        if (pthread_cond_timedwait(&t->finished, &t->lock, &until) != ETIMEDOUT) continue;
        pthread_mutex_unlock(&t->lock);
        if (!team_is_stopped(t) && watch_stop(w)) atomic_store(&t->stopped, true);
        pthread_mutex_lock(&t->lock);
    }
    pthread_mutex_unlock(&t->lock);
}

/* False if no thread could be started. */
static bool run_team(team *t, const watch *w, int threads) {
    member *members = calloc((size_t)threads, sizeof *members);
    if (!members) return false;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&t->finished, &attributes);
    pthread_condattr_destroy(&attributes);
    int started = start_members(t, members, threads);
    wait_for_members(t, w);
    for (int k = 0; k < started; k++) pthread_join(members[k].id, NULL);
    pthread_cond_destroy(&t->finished);
    free(members);
    return started > 0;
}

drift_code parallel_for(const watch *w, size_t count, size_t grain, piece_function *work, void *data,
                        drift_error *error) {
    size_t pieces = count / grain + (count % grain != 0);
    int threads = (size_t)watch_threads(w) < pieces ? watch_threads(w) : (int)pieces;
    if (threads > 1) {
        if (watch_stop(w)) return STOPPED(error);
        team t = {work, data, count, grain, pieces, .lock = PTHREAD_MUTEX_INITIALIZER};
        t.watch = (watch){team_is_stopped, &t, w->threads, w->checkpoints};
        if (run_team(&t, w, threads)) {
            if (t.code && error) *error = t.error;
            return !t.code && team_is_stopped(&t) ? STOPPED(error) : t.code;
        }
    }
    for (size_t index = 0; index < pieces; index++) {
        if (watch_stop(w)) return STOPPED(error);
        work_piece piece = piece_at(index, count, grain, 0, w);
        TRY(work(data, &piece, error));
    }
    return DRIFT_OK;
}

size_t parallel_grain(double operations) {
    return (size_t)(OPERATIONS_IN_PIECE / fmax(operations, 1)) + 1;
}

int parallel_processors(void) {
    cpu_set_t allowed;
    if (!sched_getaffinity(0, sizeof allowed, &allowed)) return CPU_COUNT(&allowed);
    return errno == EINVAL ? CPU_SETSIZE : 1; /* the machine has more than the set can hold */
}

drift_code parallel_default_threads(int *threads, drift_error *error) {
    const char *given = getenv("OMP_NUM_THREADS"); /* NOLINT(concurrency-mt-unsafe) */
    long count = parallel_processors();
    if (given && *given) {
        char *end;
        count = strtol(given, &end, 10);
        while (*end == ' ') end++;
        if (count < 1 || (*end && *end != ',')) /* OpenMP allows a list, for nested levels */
            return BAD_INPUT(error, "OMP_NUM_THREADS = %s is no number of threads; mend it, or give threads",
                             given);
    }
    *threads = count < MAX_THREADS ? (int)count : MAX_THREADS;
    return DRIFT_OK;
}
