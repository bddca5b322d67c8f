/* Times that are written as dates. */
#ifndef DRIFT_INPUT_TRACKS_DATES_H
#define DRIFT_INPUT_TRACKS_DATES_H

#include "base/base.h"

/* Reads a cell such as 2024-03-01t12:00:05.25+01:00, in ISO 8601's form but in lower case, as seconds since
 * 1970 began in UTC. A space may stand for the t. The seconds, the zone or the whole time of day may be left
 * out. */
bool date_read(const char *cell, double *seconds);

#endif
