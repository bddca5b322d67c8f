/* The tracer family: flows whose particles are simply followed. docs/tracer.md is its map. */
#ifndef DRIFT_TRACER_PLUGIN_H
#define DRIFT_TRACER_PLUGIN_H

#include "job/plugin.h"

extern const plugin tracer_plugin, tracks_plugin;

#endif
