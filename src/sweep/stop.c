#include "sweep/stop.h"

#include "base/base.h"

#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t signalled;
static double start;

static void note_signal(int number) {
    (void)number;
    signalled = 1;
}

void stop_prepare(void) {
    start = stop_clock();
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    signal(SIGXFSZ, SIG_IGN); /* a write past the limit is then an error, not a death */
    signal(SIGPIPE, SIG_IGN);
}

double stop_clock(void) {
    return clock_seconds() - start;
}

bool stop_signalled(void) {
    return signalled;
}

static void give_up(int number) {
    (void)number;
    static const char message[] = "drift: the file cannot be closed; finished cells are safe\n";
    ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
    (void)written;
    _exit(1);
}

void stop_watchdog(bool on) {
    signal(SIGALRM, give_up);
    alarm(on ? 180 : 0);
}
