/* What can end a run from outside: the clock and the signals. */
#ifndef DRIFT_SWEEP_STOP_H
#define DRIFT_SWEEP_STOP_H

#include <stdbool.h>

/* Starts the clock, and takes USR1, TERM and INT as requests to stop. */
void stop_prepare(void);
/* In seconds. */
double stop_clock(void);
bool stop_signalled(void);
/* While it is on, a wait of minutes ends the job as a failure. */
void stop_watchdog(bool on);

#endif
