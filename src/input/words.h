/* The words that follow a command's name: at most one file, and flags. */
#ifndef DRIFT_INPUT_WORDS_H
#define DRIFT_INPUT_WORDS_H

#include "input/settings.h"

/* *file stays as it is if there is none. `-` is standard input. */
drift_code words_find_file(settings *s, const char *const *words, size_t count, const char **file,
                           drift_error *error);
/* Flags override a settings file, so that must have been read by now. */
drift_code words_set_flags(settings *s, const char *const *words, size_t count, drift_error *error);
/* Refuses a flag that the command does not take. Such a key in a settings file is forgotten, with a note,
 * since one file may serve several commands. So is one that a flag replaces. The keys with which a flow has
 * been made are not looked at again. `not_for` is NULL, or has between bars the keys that the command takes
 * only for other flows than this one. */
drift_code words_check_command(settings *s, const char *command, bool computes_flow, const char *not_for,
                               notes *remarks, drift_error *error);

#endif
