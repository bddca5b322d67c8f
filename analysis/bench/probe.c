/* Linked into drift with the kernels of instrument.py, for a run on one thread. A timer samples where the
 * program is. At its end the loop of peak.c runs, and then a line for each kernel goes to the standard error:
 *
 *     kernel NAME SECONDS OPERATIONS
 *
 * The seconds are those of the samples in its own code. The line `all` has those of the whole command. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for the names of the registers */
#include "peak.h"

#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <ucontext.h>

#define NANOSECONDS 250000 /* between samples */
#define PEAK_ROUNDS 100000000

typedef struct {
    const char *name;
    uintptr_t begin, end; /* of its code */
    uint64_t operations, scratch, samples;
} kernel_entry;

/* The linker gathers the entries, and names their ends. */
extern kernel_entry first_entry[] __asm__("__start_kernel_entries"), end_of_entries[] __asm__(
                                                                         "__stop_kernel_entries");
static volatile uint64_t all_samples;
static timer_t timer;

static void take_sample(int signal, siginfo_t *info, void *context) {
    (void)signal;
    (void)info;
    uintptr_t place = (uintptr_t)((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP];
    all_samples++;
    for (kernel_entry *k = first_entry; k < end_of_entries; k++)
        k->samples += place >= k->begin && place < k->end;
}

/* A timer of processor time would tick too seldom. While the process is not running, the ticks of this one
 * merge into a single signal, so the samples still measure processor time. */
__attribute__((constructor)) static void start_sampling(void) {
    struct sigaction action = {.sa_sigaction = take_sample, .sa_flags = SA_SIGINFO | SA_RESTART};
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGPROF};
    struct itimerspec period = {{0, NANOSECONDS}, {0, NANOSECONDS}};
    if (sigaction(SIGPROF, &action, NULL) || timer_create(CLOCK_MONOTONIC, &event, &timer) ||
        timer_settime(timer, 0, &period, NULL))
        abort();
}

static void print_line(const char *name, uint64_t samples, uint64_t operations) {
    fprintf(stderr, "kernel %s %g %g\n", name, 1e-9 * NANOSECONDS * (double)samples, (double)operations);
}

__attribute__((destructor)) static void report(void) {
    uint64_t of_command = all_samples;
    KERNEL_CHOICE(run_at_peak)(PEAK_ROUNDS);
    timer_delete(timer);
    print_line("all", of_command, 0);
    for (const kernel_entry *k = first_entry; k < end_of_entries; k++)
        if (k->samples) print_line(k->name, k->samples, k->operations);
}
