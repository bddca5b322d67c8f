/* The kinds of flow whose bodies are the rows of a table. */
#ifndef DRIFT_STREAMLINE_FLOW_TABLE_TABLE_KIND_H
#define DRIFT_STREAMLINE_FLOW_TABLE_TABLE_KIND_H

#include "streamline/flow/family.h"

/* A file's rows: circles, or shapes if its columns or the keys say so. */
extern const flow_kind table_kind;
/* One ellipse or outline at the origin, or a pair of them, from the keys alone. */
extern const flow_kind shapes_kind;

#endif
