#include "cli/arguments.h"

#include "input/text.h"

#include <stdio.h>
#include <string.h>

/* Takes the flag at arguments[*i] and its value, and moves *i to the last word used. */
static drift_code take_flag(settings *s, int count, char **arguments, int *i, setting **which,
                            const char **value, drift_error *error) {
    const char *word = arguments[*i] + 2, *next = *i + 1 < count ? arguments[*i + 1] : NULL;
    char name[64];
    size_t length = strcspn(word, "=");
    snprintf(name, sizeof name, "%.*s", (int)(length < sizeof name ? length : sizeof name - 1), word);
    TRY(settings_find(s, name, which, error));
    *value = word[length] ? word + length + 1 : NULL;
    if (*value) return DRIFT_OK;
    bool takes_next = next && strncmp(next, "--", 2) != 0;
    if ((*which)->key->type == KEY_SWITCH && !*(*which)->key->form) { /* it may stand alone */
        takes_next = next && settings_is_answer(next);
        *value = "yes";
    }
    if (takes_next) *value = arguments[++*i];
    return *value ? DRIFT_OK : BAD_INPUT(error, "--%s needs a value", (*which)->key->name);
}

/* The first pass finds the file, and the second sets the flags, which override it. */
static drift_code scan(invocation *call, const command *c, int count, char **arguments, bool second_pass,
                       drift_error *error) {
    for (int i = 0; i < count; i++) {
        const char *word = arguments[i], *value;
        setting *which;
        if (!strncmp(word, "--", 2)) {
            TRY(take_flag(&call->settings, count, arguments, &i, &which, &value, error));
            const key *k = which->key;
            if (!command_takes(c, k))
                return BAD_INPUT(error, "--%s does not apply to %s%s", k->name, c->name,
                                 strcmp(k->name, "output") ? "" : "; redirect its standard output");
            if (second_pass) TRY(settings_set_flag(&call->settings, which, value, error));
        } else if (word[0] == '-' && word[1]) {
            return BAD_INPUT(error, "unknown flag '%.60s'; flags start with --", word);
        } else if (!second_pass) {
            if (call->file)
                return BAD_INPUT(error,
                                 "'%.200s' is a second file, after '%.200s'; a list with spaces needs quotes",
                                 word, call->file);
            call->file = strcmp(word, "-") ? word : STANDARD_INPUT;
        }
    }
    return DRIFT_OK;
}

drift_code arguments_read(invocation *call, const command *c, int count, char **arguments,
                          drift_error *error) {
    settings *s = &call->settings;
    TRY(scan(call, c, count, arguments, false, error));
    if (c->needs & SWEEP_FILE) {
        if (!call->file) return BAD_INPUT(error, "%s needs a sweep file, as in: %s", c->name, c->example);
    } else if (call->file) {
        TRY(settings_read(s, call->file, error));
    }
    TRY(scan(call, c, count, arguments, true, error));
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        if (!which->line || command_takes(c, which->key)) continue;
        call->unused = which->key->name; /* it is no error, since one file may serve several commands */
        settings_forget(s, which->key->name);
    }
    return DRIFT_OK;
}
