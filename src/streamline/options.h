/* The library's options are keys of the table of settings, which has their defaults and limits. */
#ifndef DRIFT_STREAMLINE_OPTIONS_H
#define DRIFT_STREAMLINE_OPTIONS_H

#include "input/settings.h"

/* With NULL, the defaults of the keys. */
drift_options options_from_settings(const settings *s);
/* Refuses values beyond the keys' limits. */
drift_code options_to_settings(const drift_options *options, settings *s, drift_error *error);

#endif
