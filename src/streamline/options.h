/* The library's options are keys of the table of settings, which has their defaults and limits. */
#ifndef DRIFT_STREAMLINE_OPTIONS_H
#define DRIFT_STREAMLINE_OPTIONS_H

#include "input/settings.h"

drift_options options_from_settings(const settings *s);
drift_code options_check(const drift_options *options, drift_error *error);

#endif
