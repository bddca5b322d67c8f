/* The settings of a command, from a file and from flags. One table of keys drives reading, checking and help.
 */
#ifndef DRIFT_INPUT_SETTINGS_H
#define DRIFT_INPUT_SETTINGS_H

#include "input/value.h"

enum {
    AREA = 1,
    PROFILE = 2,
    TRACE = 4,
    VELOCITY = 8,
    CYLINDERS = 16,
    SWEEP = 32,
    STATUS = 64,
    EXPORT = 128,
    RANKS = 256
};
enum { MISSING_REFUSE, MISSING_SKIP };
enum { FORMAT_TEXT, FORMAT_CSV, FORMAT_JSON };

typedef enum {
    KEY_NUMBER,
    KEY_WHOLE,
    KEY_LIST,
    KEY_ANGLES,
    KEY_CHOICE,
    KEY_SWITCH,
    KEY_DURATION,
    KEY_PATH,
    KEY_TEXT
} key_type;

typedef struct {
    const char *name;
    key_type type;
    size_t offset;
    unsigned commands;
    const char *form; /* for help; for a choice, its words between bars */
    const char *help;
} key;

#define MOST_KEYS 64
extern const key keys[]; /* ends with a NULL name */

typedef struct {
    list separation, angle, dx, dy, y_inf, y0, times, at, x, y;
    char *cylinders, *output, *job, *report, *columns;
    int engine, model, rule, format, writer, missing; /* the place of the word in the key's form */
    int digits, points, max_nodes;
    int profiles, overwrite, redo, dry_run;
    double radius, tolerance, paper_eta, paper_reach, paper_step, max_time, deadline;

    const char *file; /* where the keys with a line came from */
    struct {
        long line; /* 0 if not in the file */
        bool flag;
        char shown[64];
    } given[MOST_KEYS];
} settings;

void settings_init(settings *s);
void settings_clear(settings *s);
/* Takes any case, and _ for -. An unknown key is an error that suggests the nearest. */
drift_code settings_find(const char *name, const key **found, drift_error *error);
/* Flags override the file, so the file comes first. Overwrites the text. */
drift_code settings_parse(settings *s, const char *file, char *text, drift_error *error);
drift_code settings_read(settings *s, const char *file, drift_error *error);
drift_code settings_set_flag(settings *s, const key *k, const char *value, drift_error *error);
/* Whether the word means yes or no. */
bool settings_is_answer(const char *word);

/* `member` is the address of one of s's own. */
const key *settings_key(const settings *s, const void *member);
bool settings_given(const settings *s, const void *member);
/* Puts where the setting came from, and its value, before the error's message. */
drift_code settings_blame(const settings *s, const void *member, drift_error *error);
drift_options settings_options(const settings *s);

#endif
