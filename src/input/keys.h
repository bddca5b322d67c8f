/* The one table of settings. It drives flags, settings files, help, the man page, the checks of the library's
 * options, and what a sweep records. */
#ifndef DRIFT_INPUT_KEYS_H
#define DRIFT_INPUT_KEYS_H

#include "base/units.h"

typedef enum {
    KEY_NUMBER,
    KEY_WHOLE,
    KEY_LIST,   /* of numbers */
    KEY_ANGLES, /* a list of them, in radians once read */
    KEY_CHOICE, /* its value is the place of the word in the key's form */
    KEY_SWITCH,
    KEY_DURATION, /* in seconds once read */
    KEY_INPUT,    /* a file to read, which a settings file may name relative to itself */
    KEY_TEXT
} key_type;

/* A key's traits. */
enum {
    GEOMETRY = 1, /* it places or shapes the bodies, so a kind of flow that has no use for it refuses it */
    CHANGES_RESULTS = 2,  /* a sweep records it unless it has its default value, and a resume must match */
    ALWAYS_RECORDED = 4,  /* the same, whatever its value */
    MAY_BE_AXIS = 8,      /* it is one number, but a sweep takes a list of them */
    MAY_BE_INFINITE = 16, /* its list may hold inf */
    MAKES_FIELD = 32,     /* like those of GEOMETRY, it cannot change once a flow is made */
    IDLE_BY_DEFAULT = 64, /* with its default value it chooses no kind of flow, and any kind takes it */
    OF_SOLVER = 128,      /* any flow takes it, and its solver keeps it, though no result depends on it */
    MAY_BE_AUTO = 256     /* a whole number that may be the word auto, which is read as 0 */
};

/* Stands for every command that computes a flow. */
#define FLOW_COMMANDS "flow"

typedef struct {
    const char *name; /* NULL ends a table */
    key_type type;
    unsigned traits;
    const char *commands; /* that take it, between bars; none if it is for the program's own use */
    const char *form;     /* of its value, for help; for a choice, the words between bars */
    const char *help;     /* which stands alone, and is followed by any default */
    double default_value; /* its value if it is not given */
    double min, max;      /* of each number, unless both are 0 */
    const char *why_min;  /* the reason for the lower limit, if a user may wonder */
    /* Keys between bars that cannot go with it. As a flag, it overrides them in a file. */
    const char *replaces;
    drift_code (*check_text)(const char *text, drift_error *error);
    /* NULL, or between bars the only families whose measurements use it, though others have those commands */
    const char *family;
    const char *group; /* a heading, for help, of this key and those after it; or NULL */
    quantity quantity; /* of a key that may be a dimension of a sweep. An angle is known by its type. */
} key;

#define MAX_OWN_KEYS 64
extern const key keys[];

/* One of keys[], which must exist. */
const key *key_named(const char *name);
/* Whether the command takes the key. */
bool key_applies(const key *k, const char *command, bool computes_flow);
/* Whether the key is for the bodies or the method, and not for what one command is asked. */
bool key_describes_flow(const key *k);
bool key_suits_family(const key *k, const char *family);
drift_code key_check_number(const key *k, double value, drift_error *error);

#endif
