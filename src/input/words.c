#include "input/words.h"

#include "input/text.h"

#include <string.h>

/* Takes the flag at words[*i] and its value, and moves *i to the last word used. */
static drift_code take_flag(settings *s, const char *const *words, size_t count, size_t *i, setting **which,
                            const char **value, drift_error *error) {
    const char *word = words[*i] + 2, *next = *i + 1 < count ? words[*i + 1] : NULL;
    char name[64];
    size_t length = strcspn(word, "=");
    format_text(name, sizeof name, "%.*s", (int)(length < sizeof name ? length : sizeof name - 1), word);
    TRY(settings_find(s, name, which, error));
    *value = word[length] ? word + length + 1 : NULL;
    if (*value) return DRIFT_OK;
    bool takes_next = next && strncmp(next, "--", 2) != 0;
    if ((*which)->key->type == KEY_SWITCH && !*(*which)->key->form) { /* it may stand alone */
        takes_next = next && settings_is_answer(next);
        *value = "yes";
    }
    if (takes_next) *value = words[++*i];
    return *value ? DRIFT_OK : BAD_INPUT(error, "--%s needs a value", (*which)->key->name);
}

/* Finds the file if there is somewhere to put it, and else sets the flags. */
static drift_code scan(settings *s, const char *const *words, size_t count, const char **file,
                       drift_error *error) {
    for (size_t i = 0; i < count; i++) {
        const char *word = words[i], *value;
        setting *which;
        if (!word) return BAD_INPUT(error, "word %zu is missing", i + 1);
        if (!strncmp(word, "--", 2)) {
            TRY(take_flag(s, words, count, &i, &which, &value, error));
            if (!file) TRY(settings_set_flag(s, which, value, error));
        } else if (word[0] == '-' && word[1]) {
            return BAD_INPUT(error, "unknown flag '%.60s'; flags start with --", word);
        } else if (file) {
            if (*file)
                return BAD_INPUT(error,
                                 "'%.200s' is a second file, after '%.200s'; a list with spaces needs quotes",
                                 word, *file);
            *file = strcmp(word, "-") ? word : STANDARD_INPUT;
        }
    }
    return DRIFT_OK;
}

drift_code words_find_file(settings *s, const char *const *words, size_t count, const char **file,
                           drift_error *error) {
    return scan(s, words, count, file, error);
}

drift_code words_set_flags(settings *s, const char *const *words, size_t count, drift_error *error) {
    return scan(s, words, count, NULL, error);
}

/* The flag that takes the place of a key in the file, or NULL. */
static const key *replacement_of(const settings *s, const setting *which) {
    if (!which->line || which->flag) return NULL;
    for (const setting *other = s->all; other < s->all + s->count; other++)
        if (other->flag && other->key->replaces && word_place(which->key->name, other->key->replaces) >= 0)
            return other->key;
    return NULL;
}

drift_code words_check_command(settings *s, const char *command, bool computes_flow, const char *not_for,
                               notes *remarks, drift_error *error) {
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        const key *k = which->key, *replacement = replacement_of(s, which);
        bool for_others = not_for && word_place(k->name, not_for) >= 0;
        bool applies = !for_others && key_applies(k, command, computes_flow);
        if (replacement && applies) {
            notes_add(remarks, "note: %s takes the place of the key '%s' in %s", replacement->name, k->name,
                      s->file);
            settings_forget(s, k->name);
        }
        if (!setting_is_given(which) || applies || (which->borrowed && key_describes_flow(k))) continue;
        if (which->flag)
            return BAD_INPUT(error, "--%s does not apply to %s%s", k->name, command,
                             for_others                  ? " with this kind of flow"
                             : strcmp(k->name, "output") ? ""
                                                         : "; redirect its standard output");
        if (!which->claimed)
            notes_add(remarks, "note: %s does not use the key '%s' in %s", command, k->name, s->file);
        settings_forget(s, k->name);
    }
    return DRIFT_OK;
}
