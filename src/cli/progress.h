/* Progress on standard error, for any command that takes more than two seconds: a bar on a terminal, whole
 * lines in a log. A thread prints it, so it goes on while the command is inside a library. */
#ifndef DRIFT_CLI_PROGRESS_H
#define DRIFT_CLI_PROGRESS_H

#include "base/base.h"

/* `activity` is shown until something is counted, as in "solving for the field". It must outlive the command.
 */
void progress_start(const char *activity);
/* Cheap enough to call for each item. The rate is measured from the first call with this `unit`. */
void progress_count(const char *unit, size_t done, size_t total);
/* Call before anything else is printed: it takes the bar off the screen. After `results`, which may come
 * to the same terminal at any time, there are only whole lines. */
void progress_make_way(bool results);
/* With `final`, the last count is shown however quick the command was. */
void progress_stop(bool final);

#endif
