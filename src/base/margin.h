/* Defines a fitted factor of an error estimate, which `make margins` can vary. Each family has its own in
 * margins.h. */
#ifndef DRIFT_BASE_MARGIN_H
#define DRIFT_BASE_MARGIN_H

#ifdef ADJUSTABLE_MARGINS /* in the library that the trials load */
#define MARGIN(name, value) __attribute__((weak, visibility("default"))) double name = value
#else
#define MARGIN(name, value) static const double name = value
#endif

#endif
