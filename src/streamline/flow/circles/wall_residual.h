/* How nearly a sum of Laurent series, or its tiles, makes each circle a streamline. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_WALL_RESIDUAL_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_WALL_RESIDUAL_H

#include "streamline/flow/field/double_field.h"

/* Directions from circle k's centre in which to check its wall: all round, and towards the neighbours that
 * are hardest for a series of so many terms. Returns how many there are. */
enum { MAX_WALL_SAMPLES = 400 };
int wall_samples(const arrangement *a, int k, int terms, double angles[MAX_WALL_SAMPLES]);
/* Sets the height of wall k, and raises facts.height_error to its residual. */
void measure_wall(double_field *q, const arrangement *a, int k, int terms);
/* Sets the constant, the walls' heights and facts.height_error from the field's sources. */
void sources_measure_walls(double_field *q, const arrangement *a);

#endif
