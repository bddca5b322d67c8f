/* The values of the keys, from a settings file and from flags. A name that is no key has the
 * number NaN. */
#ifndef DRIFT_INPUT_SETTINGS_H
#define DRIFT_INPUT_SETTINGS_H

#include "input/cells/subject.h"
#include "input/keys.h"
#include "input/value.h"

#define MAX_KEYS (MAX_OWN_KEYS + 24) /* with those of plugins */

typedef struct {
    const key *key;
    double number;       /* the first, for a list */
    number_list numbers; /* of a list */
    char *text;
    drift_held held; /* what stands in memory for the file, which the text then only names; or zeros */
    long line;       /* of the settings file on which it was given, or 0 */
    bool flag;       /* it was given as a flag */
    bool claimed;    /* the library's caller has read it, so it is of use even if no measurement takes it */
    bool borrowed;   /* its list and its text belong to other settings */
    char shown[64];  /* as it was typed, for messages */
} setting;

typedef struct {
    setting all[MAX_KEYS + 1]; /* the one after the last stands for any unknown name */
    size_t count;
    const char *file;
} settings;

/* Every key of keys[] gets its default value. */
void settings_init(settings *s);
/* The same for those of a further table, which may be NULL, that the settings do not have yet. */
void settings_add_keys(settings *s, const key *table);
/* A copy that shares the lists and texts of the original, which must outlive it. Any of its keys may be set
 * anew, and only then does it need settings_clear. */
void settings_borrow(settings *copy, const settings *original);
void settings_clear(settings *s);

/* ---- Reading them */

/* Takes a name as a user types it, in any case and with _ for -. An unknown one is an error that suggests the
 * nearest. */
drift_code settings_find(settings *s, const char *name, setting **found, drift_error *error);
/* Flags override the file, so the file comes first. Overwrites the text. */
drift_code settings_parse(settings *s, const char *file, char *text, drift_error *error);
drift_code settings_read(settings *s, const char *file, drift_error *error);
drift_code settings_set_flag(settings *s, setting *which, const char *value, drift_error *error);
/* Finds the key of a flag that a caller of the library has given, and sets it. */
drift_code settings_take(settings *s, drift_setting flag, setting **which, drift_error *error);
/* Whether the word means yes or no. */
bool settings_is_answer(const char *word);

/* ---- Using them */

static inline bool setting_is_given(const setting *which) {
    return which->flag || which->line;
}

const setting *settings_get(const settings *s, const char *name);
bool settings_given(const settings *s, const char *name);
/* The value of a number, a switch or a choice. In a cell of a sweep, an axis has that cell's value. */
double settings_number(const settings *s, const char *name);
/* Empty, or NULL, if it is not given. */
number_list settings_list(const settings *s, const char *name);
const char *settings_text(const settings *s, const char *name);
/* The keys columns, missing and frame. */
#define READING_KEYS "columns|missing|frame"
reading_keys settings_reading_keys(const settings *s);
/* The keys length-unit and time-unit, and the unit that they give a quantity. */
unit_names settings_units(const settings *s);
unit_text settings_unit_of(const settings *s, quantity what);
/* Gives those keys the names that a file has, unless the user has given others, which get a note. */
drift_code settings_take_units(settings *s, const unit_names *found, notes *remarks, drift_error *error);
/* Replaces a number that the user has left to the program, such as a model of `auto`. */
void settings_settle(settings *s, const char *name, double number);
/* The same for the engine, if that is `auto`. */
void settings_settle_engine(settings *s, drift_engine engine);
/* The number of threads to use, if so many are wanted; 0 stands for auto. */
drift_code threads_choose(int wanted, int *threads, drift_error *error);
/* The number that the key `threads` stands for. If it is not given, that is 1 or what `auto` is. */
drift_code settings_threads(const settings *s, bool auto_by_default, int *threads, drift_error *error);
/* Gives a key a list that stays the caller's. */
void settings_lend_list(settings *s, const char *name, const double *values, size_t count);
/* As if it had not been given. */
void settings_forget(settings *s, const char *name);
/* Puts where the setting came from, and its value, before the error's message. */
drift_code settings_blame(const settings *s, const char *name, drift_error *error);
/* A number of that key as a user would write it: a choice or a switch as its word. */
number_text key_spell(const key *k, double number);
/* The same of its default, as help shows it. It is empty if there is none. */
number_text key_spell_default(const key *k);
/* Returns how many numbers it has, and fills the array if its capacity is enough for all. */
size_t setting_copy_numbers(const setting *which, double *numbers, size_t capacity);
/* Its text, its number or its whole list, in words that read back exactly. The caller frees them. NULL if
 * there is no memory. */
char *setting_spell(const setting *which);

#endif
