#include "sweep/claim.h"

#include "sweep/stop.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#define HEARTBEAT_MILLISECONDS 1000
#define POLL_NANOSECONDS 100000000
#define QUIET_SECONDS 3 /* of waiting, after which the user is told why */
#define MAX_RETRIES 20  /* of a read that a network file system fails in passing */
#define OPEN_FLAGS (O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK)

/* A claim reads "held by process 123 on node7 (boot ID, since SECONDS.NANOSECONDS)\nHEARTBEAT\n". */
#define HOLDER_START "held by process "
/* Release 1.0 wrote "process 123 on node7", and relied on flock. */
#define OLD_HOLDER_START "process "

typedef struct {
    char text[320];
} content;

/* Opening it anew makes a network file system show what other nodes have written. Sets errno if it fails. */
static bool read_file(const char *path, content *found) {
    int descriptor = open(path, O_RDONLY | OPEN_FLAGS);
    ssize_t length = descriptor < 0 ? -1 : read(descriptor, found->text, sizeof found->text - 1);
    int cause = errno;
    found->text[length > 0 ? length : 0] = 0;
    if (descriptor >= 0) close(descriptor);
    errno = cause;
    return length >= 0;
}

/* Of the part that a message quotes: the process and its host. */
static int holder_length(const content *found) {
    const char *end = strstr(found->text, " (boot");
    return end ? (int)(end - found->text) : (int)strcspn(found->text, "\n");
}

static bool starts_with(const char *text, const char *start) {
    return !strncmp(text, start, strlen(start));
}

/* The part of a claim that names this machine, since its last start. */
static void name_machine(char text[160]) {
    char host[64] = "";
    content boot;
    gethostname(host, sizeof host - 1);
    read_file("/proc/sys/kernel/random/boot_id", &boot);
    snprintf(text, 160, " on %s (boot %.36s,", host, boot.text);
}

static void name_holder(claim_ticket *ticket) {
    char machine[160];
    struct timespec now;
    name_machine(machine);
    clock_gettime(CLOCK_REALTIME, &now);
    snprintf(ticket->holder, sizeof ticket->holder, HOLDER_START "%ld%s since %lld.%09ld)\n", (long)getpid(),
             machine, (long long)now.tv_sec, now.tv_nsec);
}

drift_code claim_check(const void *ticket, drift_error *error) {
    const claim_ticket *own = ticket;
    content found;
    bool read = read_file(own->path, &found);
    for (int tries = 0; !read && errno != ENOENT && tries < MAX_RETRIES; tries++) {
        nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
        read = read_file(own->path, &found);
    }
    if (!read)
        return FAIL(error, DRIFT_ERROR_FAILED,
                    "this job has lost its file, and writes no more: %s: %s (has another job taken over?)",
                    own->path, strerror(errno));
    if (starts_with(found.text, own->holder)) return DRIFT_OK;
    return FAIL(error, DRIFT_ERROR_FAILED, "this job has lost its file, and writes no more: %s is now %.*s",
                own->path, holder_length(&found), found.text);
}

/* ---- Holding a claim */

static bool write_claim(const claim *c, unsigned long beat) {
    content own;
    int length = snprintf(own.text, sizeof own.text, "%s%012lu\n", c->ticket.holder, beat);
    return lseek(c->descriptor, 0, SEEK_SET) == 0 &&
           write(c->descriptor, own.text, (size_t)length) == length && !fdatasync(c->descriptor);
}

/* In a thread, since rank 0 can be busy for long in LAPACK or in a write. After a takeover the descriptor is
 * that of a file with no name, so a late beat harms nobody. */
static void *keep_beating(void *data) {
    const claim *c = data;
    struct pollfd end = {.fd = c->end_pipe[0], .events = POLLIN};
    for (unsigned long beat = 1; poll(&end, 1, HEARTBEAT_MILLISECONDS) <= 0; beat++) write_claim(c, beat);
    return NULL;
}

static bool start_heartbeat(claim *c) {
    if (pipe(c->end_pipe)) return false;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    errno = pthread_create(&c->heartbeat, NULL, keep_beating, c);
    c->held = !errno;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    for (int end = 0; end < 2 && !c->held; end++) close(c->end_pipe[end]);
    return c->held;
}

void claim_release(claim *c) {
    if (!c->held) return;
    close(c->end_pipe[1]);
    pthread_join(c->heartbeat, NULL);
    close(c->end_pipe[0]);
    bool own = !claim_check(&c->ticket, NULL);
    close(c->descriptor); /* first, or NFS keeps the file under another name */
    if (own) unlink(c->ticket.path);
    c->held = false;
}

/* ---- Getting a claim */

/* Writes our claim under a name that must be free. Of several jobs that try, one succeeds. */
static bool create_claim(claim *c, const char *path) {
    c->descriptor = open(path, O_RDWR | O_CREAT | O_EXCL | OPEN_FLAGS, 0666);
    if (c->descriptor < 0) return false;
    flock(c->descriptor, LOCK_EX | LOCK_NB); /* for holder_is_dead, and for jobs of release 1.0 */
    if (write_claim(c, 0)) return true;
    int cause = errno;
    close(c->descriptor);
    unlink(path);
    errno = cause;
    return false;
}

static bool is_flocked(const char *path) {
    int descriptor = open(path, O_RDONLY | OPEN_FLAGS);
    if (descriptor < 0) return false;
    bool locked = flock(descriptor, LOCK_SH | LOCK_NB) && errno == EWOULDBLOCK;
    close(descriptor);
    return locked;
}

/* On its own machine a holder can be seen to be dead, and nobody need wait. A process that has ended has no
 * command line. The lock speaks for one that we may not see, as in a container. */
static bool holder_is_dead(const char *path, const content *theirs) {
    if (starts_with(theirs->text, OLD_HOLDER_START)) return !is_flocked(path);
    char machine[160], name[64];
    content line;
    name_machine(machine);
    if (!starts_with(theirs->text, HOLDER_START) || !strstr(theirs->text, machine)) return false;
    snprintf(name, sizeof name, "/proc/%ld/cmdline", strtol(theirs->text + strlen(HOLDER_START), NULL, 10));
    bool runs = read_file(name, &line) && *line.text;
    return !runs && read_file("/proc/self/cmdline", &line) && !is_flocked(path);
}

/* Replaces a stale claim. Whoever creates FILE.lock.next has the right to, so that of two jobs that have
 * waited together only one does. With `force`, a job that died with that right loses it. */
static bool take_over(claim *c, const content *stale, bool force) {
    char next[PATH_MAX + 16];
    content now;
    snprintf(next, sizeof next, "%s.next", c->ticket.path);
    if (force) unlink(next);
    if (!create_claim(c, next)) return false;
    bool unchanged = read_file(c->ticket.path, &now) && !strcmp(now.text, stale->text);
    if (unchanged && !rename(next, c->ticket.path)) return true;
    int cause = unchanged ? errno : EEXIST;
    close(c->descriptor);
    unlink(next);
    errno = cause;
    return false;
}

/* A silent holder may have woken and read its claim just before it was replaced. */
static void outwait_holder(void) {
    for (double end = stop_clock() + TRUST_SECONDS; stop_clock() < end;)
        nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
}

static drift_code cannot_write(const char *output_path, drift_error *error) {
    bool fault = errno == ENOSPC || errno == EDQUOT || errno == EIO || errno == EAGAIN;
    return FAIL(error, fault ? DRIFT_ERROR_FAILED : DRIFT_ERROR_INPUT, "cannot write %s: %s", output_path,
                strerror(errno));
}

static drift_code in_use(const claim *c, const char *output_path, const content *theirs, drift_error *error) {
    if (starts_with(theirs->text, OLD_HOLDER_START))
        return BAD_INPUT(error, "%s is in use: another job holds its lock (%s); if that is dead, remove %s",
                         output_path, theirs->text, c->ticket.path);
    return BAD_INPUT(error, "%s is in use by another job: it is %.*s", output_path, holder_length(theirs),
                     theirs->text);
}

/* Returns when the claim on the disk is ours, or with an error. */
static drift_code contend(claim *c, const char *output_path, const watch *w, drift_error *error) {
    const char *path = c->ticket.path;
    content first = {""}, now;
    bool told = false;
    for (double since = stop_clock(); !create_claim(c, path);) {
        if (errno != EEXIST) return cannot_write(output_path, error);
        bool there = read_file(path, &now); /* its holder may just have removed it */
        if (!there && errno != ENOENT && errno != ESTALE) return cannot_write(path, error);
        if (strcmp(now.text, first.text) != 0) {
            if (*first.text && *now.text) return in_use(c, output_path, &now, error);
            first = now;
            since = stop_clock();
        }
        double silence = stop_clock() - since;
        bool dead = there && holder_is_dead(path, &now);
        if (!dead && starts_with(now.text, OLD_HOLDER_START) && silence > 1)
            return in_use(c, output_path, &now, error);
        if (dead || (there && silence > LEASE_SECONDS)) {
            if (take_over(c, &now, silence > 2 * LEASE_SECONDS)) {
                if (!dead) outwait_holder();
                break;
            }
            if (errno != EEXIST) return cannot_write(path, error);
        }
        if (silence > QUIET_SECONDS && !told) {
            fprintf(stderr, "drift: the job that holds %s is silent; taking over if it stays so for %d s\n",
                    output_path, LEASE_SECONDS);
            told = true;
        }
        if (watch_stop(w)) return FAIL(error, DRIFT_ERROR_STOPPED, "stopped while waiting for %s", path);
        nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
    }
    return DRIFT_OK;
}

drift_code claim_take(claim *c, const char *output_path, const watch *w, drift_error *error) {
    snprintf(c->ticket.path, sizeof c->ticket.path, "%s.lock", output_path);
    name_holder(&c->ticket);
    TRY(contend(c, output_path, w, error));
    if (start_heartbeat(c)) return DRIFT_OK;
    drift_code code = FAIL(error, DRIFT_ERROR_FAILED, "cannot start a thread: %s", strerror(errno));
    close(c->descriptor);
    unlink(c->ticket.path);
    return code;
}
