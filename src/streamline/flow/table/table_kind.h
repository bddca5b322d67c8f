/* The bodies of a table: circles, or shapes if its columns or the keys say so. */
#ifndef DRIFT_STREAMLINE_FLOW_TABLE_TABLE_KIND_H
#define DRIFT_STREAMLINE_FLOW_TABLE_TABLE_KIND_H

#include "streamline/flow/family.h"

extern const flow_kind table_kind;

#endif
