/* Tracks in rows of text: a row for each animal and time, a row for each frame, or frames that follow each
 * other. */
#ifndef DRIFT_INPUT_TRACKS_TEXT_FILE_H
#define DRIFT_INPUT_TRACKS_TEXT_FILE_H

#include "input/tracks/options.h"
#include "input/tracks/sightings.h"

/* Overwrites the text. Messages start with the name and the line. */
drift_code text_file_read(const char *name, char *text, const track_options *options, sightings *result,
                          notes *remarks, drift_error *error);

#endif
