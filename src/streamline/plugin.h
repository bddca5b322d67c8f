/* The streamline solver: steady plane flows, in which a stream function names each particle. */
#ifndef DRIFT_STREAMLINE_PLUGIN_H
#define DRIFT_STREAMLINE_PLUGIN_H

#include "job/plugin.h"

extern const plugin streamline_plugin;

#endif
