/* The keys that place bodies, in any family. A pair is the table (0, 0), (-1, 1), stretched by dx and dy. */
#ifndef DRIFT_JOB_PLACING_H
#define DRIFT_JOB_PLACING_H

#include "input/settings.h"
#include "input/table/contents.h"

/* Reads the table of the key `name`, from its file or from memory, and passes on the reader's notes and its
 * unit. */
drift_code placing_read_table(settings *s, const char *name, bool in_space, table *result, notes *remarks,
                              drift_error *error);
/* For a table whose bodies are not all round. Tilts that differ may be the headings of animals, which a
 * steady flow would drag sideways, so they get a note. */
void placing_note_headings(const table *t, notes *remarks);
/* The radius that a row holds if it has none of its own: the key's, or 0 if that is an axis. */
double placing_shared_radius(const settings *s);
/* A body's radius in one cell, from what its row holds. */
double placing_radius(const settings *s, double of_row);
/* Whether any key of a pair is given. */
bool placing_is_pair(const settings *s);
/* Checks that a pair is given in one way, by separation and angle or by dx and dy, and names those keys. */
drift_code placing_choose_axes(settings *s, const char *axes[2], drift_error *error);
/* Checks a separation and an angle, if those are given. */
drift_code placing_check(const settings *s, drift_error *error);
/* The factors on the rows' x and y. */
cplx placing_stretch(const settings *s);

#endif
