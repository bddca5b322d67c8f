#include "input/settings.h"

#include "base/parallel.h"
#include "input/cells/cell.h"
#include "input/text.h"
#include "numerics/mp.h"

#include <stdlib.h>
#include <string.h>

#define LONGEST_KEY 40
#define ANSWERS "no|yes|false|true|off|on|0|1|.false.|.true.|n|y"

static size_t place_of(const settings *s, const char *name) {
    size_t i = 0;
    while (i < s->count && (*s->all[i].key->name != *name || strcmp(s->all[i].key->name, name) != 0)) i++;
    return i;
}

static void add_key(settings *s, const key *k) {
    static const key unknown = {.name = "?", .default_value = NAN};
    s->all[s->count++] = (setting){.key = k, .number = k->default_value};
    s->all[s->count] = (setting){.key = &unknown, .number = NAN};
}

void settings_init(settings *s) {
    s->count = 0;
    s->file = NULL;
    for (const key *k = keys; k->name; k++) add_key(s, k);
}

void settings_add_keys(settings *s, const key *table) {
    for (const key *k = table; k && k->name && s->count < MAX_KEYS; k++)
        if (place_of(s, k->name) == s->count) add_key(s, k);
}

void settings_borrow(settings *copy, const settings *original) {
    *copy = *original;
    for (size_t i = 0; i < copy->count; i++) copy->all[i].borrowed = true;
}

static void release(setting *which) {
    if (!which->borrowed) {
        free(which->numbers.values);
        free(which->text);
    }
    which->numbers = (number_list){0};
    which->text = NULL;
    which->borrowed = false;
}

void settings_clear(settings *s) {
    for (size_t i = 0; i < s->count; i++) release(&s->all[i]);
}

/* ---- Reading them */

/* Levenshtein's distance: the fewest insertions, deletions and changes of a letter that turn a into b. */
static size_t edit_distance(const char *a, const char *b) {
    size_t cost[LONGEST_KEY + 1] = {0}, length = strlen(b);
    for (size_t j = 0; j <= length; j++) cost[j] = j;
    for (; *a; a++) {
        size_t diagonal = cost[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t best = diagonal + (*a != b[j - 1]);
            diagonal = cost[j];
            if (cost[j] + 1 < best) best = cost[j] + 1;
            cost[j] = cost[j - 1] + 1 < best ? cost[j - 1] + 1 : best;
        }
    }
    return cost[length];
}

drift_code settings_find(settings *s, const char *name, setting **found, drift_error *error) {
    static const char *const synonyms[][2] = {
        {"r", "separation"},  {"lambda", "angle"},  {"precision", "digits"},
        {"eta", "paper-eta"}, {"m", "paper-reach"}, {"force", "overwrite"},
        {"retry", "redo"},    {"o", "output"},      {"rtol", "tolerance"}};
    char plain[LONGEST_KEY];
    format_text(plain, sizeof plain, "%s", name);
    text_simplify(plain);
    for (char *c = plain; (c = strpbrk(c, "_ "));) *c = '-';
    const char *nearest = NULL;
    size_t length = strlen(plain), nearest_distance = length < 4 ? 2 : 3 + length / 8;
    for (*found = s->all; *found < s->all + s->count; ++*found) {
        if (!*(*found)->key->commands) continue;
        size_t distance = edit_distance(plain, (*found)->key->name);
        if (distance == 0) return DRIFT_OK;
        if (length >= 3 && !strncmp(plain, (*found)->key->name, length)) distance = 1;
        if (distance >= nearest_distance) continue;
        nearest_distance = distance;
        nearest = (*found)->key->name;
    }
    for (size_t k = 0; k < COUNT(synonyms); k++)
        if (!strcmp(plain, synonyms[k][0])) nearest = synonyms[k][1];
    if (nearest) return BAD_INPUT(error, "unknown key '%.60s'; did you mean '%s'?", name, nearest);
    return BAD_INPUT(error, "unknown key '%.60s'; drift --help lists them", name);
}

bool settings_is_answer(const char *word) {
    char plain[LONGEST_KEY];
    format_text(plain, sizeof plain, "%s", word);
    text_simplify(plain);
    return word_place(plain, ANSWERS) >= 0;
}

static drift_code read_numbers(setting *which, char *text, drift_error *error) {
    const key *k = which->key;
    int place;
    text_simplify(text);
    switch (k->type) {
    case KEY_NUMBER:
        return value_number(text, &which->number, error);
    case KEY_DURATION:
        return value_duration(text, &which->number, error);
    case KEY_WHOLE:
        which->number = 0;
        if (k->traits & MAY_BE_AUTO && !strcmp(text_trim(text), "auto")) return DRIFT_OK;
        TRY(value_number(text, &which->number, error));
        if (which->number == floor(which->number) && which->number >= 1 && which->number <= LONGEST_LIST)
            return DRIFT_OK;
        return BAD_INPUT(error, "it must be %sa positive whole number, at most %d",
                         k->traits & MAY_BE_AUTO ? "auto or " : "",
                         k->max > 0 && k->traits & MAY_BE_AUTO ? (int)k->max : LONGEST_LIST);
    case KEY_CHOICE:
        which->number = place = word_place(text_trim(text), k->form);
        return place < 0 ? BAD_INPUT(error, "it must be one of %s", k->form) : DRIFT_OK;
    case KEY_SWITCH:
        place = word_place(text_trim(text), ANSWERS);
        which->number = place % 2;
        return place < 0 ? BAD_INPUT(error, "it must be yes or no") : DRIFT_OK;
    default:
        TRY(value_list(text,
                       k->type == KEY_ANGLES         ? LIST_OF_ANGLES
                       : k->traits & MAY_BE_INFINITE ? LIST_WITH_INFINITY
                                                     : LIST_OF_NUMBERS,
                       &which->numbers, error));
        which->number = which->numbers.values[0];
        return DRIFT_OK;
    }
}

/* `file` is the settings file that the value stands in, or NULL for a flag. */
static drift_code read_value(setting *which, char *value, const char *file, drift_error *error) {
    const key *k = which->key;
    if (!*value) return BAD_INPUT(error, "the value is missing");
    if (k->type == KEY_INPUT || k->type == KEY_TEXT) {
        which->text = k->type == KEY_INPUT ? path_beside(file, value) : strdup(value);
        if (!which->text) return NO_MEMORY(error);
        return k->check_text ? k->check_text(which->text, error) : DRIFT_OK;
    }
    TRY(read_numbers(which, value, error));
    for (size_t i = 0; i < which->numbers.count; i++)
        TRY(key_check_number(k, which->numbers.values[i], error));
    return key_check_number(k, which->number, error);
}

/* A flag has line 0. */
static drift_code set(settings *s, setting *which, char *value, long line, drift_error *error) {
    const char *name = which->key->name;
    if (line && which->line)
        return BAD_INPUT(error, "%s:%ld: %s is repeated; it is already set on line %ld", s->file, line, name,
                         which->line);
    if (!line && which->flag && !which->borrowed) return BAD_INPUT(error, "--%s is repeated", name);
    if (line) which->line = line;
    which->flag = !line;
    format_text(which->shown, sizeof which->shown, "%.56s%s", value, strlen(value) > 56 ? "..." : "");
    release(which);
    return read_value(which, value, line ? s->file : NULL, error) ? settings_blame(s, name, error) : DRIFT_OK;
}

drift_code settings_set_flag(settings *s, setting *which, const char *value, drift_error *error) {
    char *copy = strdup(value);
    drift_code code = copy ? set(s, which, copy, 0, error) : NO_MEMORY(error);
    free(copy);
    return code;
}

drift_code settings_take(settings *s, drift_setting flag, setting **which, drift_error *error) {
    if (!flag.key || !flag.value) return BAD_INPUT(error, "a setting needs a key and a value");
    TRY(settings_find(s, flag.key, which, error));
    return settings_set_flag(s, *which, flag.value, error);
}

drift_code settings_parse(settings *s, const char *file, char *text, drift_error *error) {
    long number = 0;
    s->file = file;
    for (char *line; (line = text_next_line(&text));) {
        number++;
        text_cut_comment(line);
        line = text_trim(line);
        if (!*line) continue;
        char *equals = strchr(line, '=');
        if (!equals)
            return BAD_INPUT(error, "%s:%ld: '%.60s' is not of the form key = value%s", file, number, line,
                             strpbrk(line, ",;\t") || looks_numeric(line) ? "; a table goes after --cylinders"
                                                                          : "");
        *equals = 0;
        setting *which;
        if (settings_find(s, text_unquote(line + strspn(line, "-")), &which, error)) {
            error_prefix(error, "%s:%ld", file, number);
            return DRIFT_ERROR_INPUT;
        }
        TRY(set(s, which, text_unquote(equals + 1), number, error));
    }
    return DRIFT_OK;
}

drift_code settings_read(settings *s, const char *file, drift_error *error) {
    char *text;
    TRY(text_read(file, NULL, &text, error));
    drift_code code = settings_parse(s, file, text, error);
    free(text);
    return code;
}

/* ---- Using them */

const setting *settings_get(const settings *s, const char *name) {
    return &s->all[place_of(s, name)];
}

bool settings_given(const settings *s, const char *name) {
    return setting_is_given(settings_get(s, name));
}

double settings_number(const settings *s, const char *name) {
    return settings_get(s, name)->number;
}

number_list settings_list(const settings *s, const char *name) {
    return settings_get(s, name)->numbers;
}

const char *settings_text(const settings *s, const char *name) {
    return settings_get(s, name)->text;
}

void settings_settle(settings *s, const char *name, double number) {
    s->all[place_of(s, name)].number = number;
}

void settings_settle_engine(settings *s, drift_engine engine) {
    if (settings_number(s, "engine") == DRIFT_ENGINE_AUTO) settings_settle(s, "engine", engine);
}

drift_code threads_choose(int wanted, int *threads, drift_error *error) {
    bool is_safe = mpfr_buildopt_tls_p();
    if (wanted > 1 && !is_safe)
        return BAD_INPUT(error, "threads = %d needs an MPFR that was built thread-safe", wanted);
    *threads = wanted ? wanted : 1;
    return !wanted && is_safe ? parallel_default_threads(threads, error) : DRIFT_OK;
}

drift_code settings_threads(const settings *s, bool auto_by_default, int *threads, drift_error *error) {
    int wanted = (int)settings_number(s, "threads");
    return threads_choose(wanted || settings_given(s, "threads") || auto_by_default ? wanted : 1, threads,
                          error);
}

void settings_lend_list(settings *s, const char *name, const double *values, size_t count) {
    setting *which = &s->all[place_of(s, name)];
    release(which);
    which->numbers = (number_list){(double *)values, count};
    which->borrowed = true;
}

void settings_forget(settings *s, const char *name) {
    setting *which = &s->all[place_of(s, name)];
    release(which);
    *which = (setting){.key = which->key, .number = which->key->default_value};
}

reading_keys settings_reading_keys(const settings *s) {
    return (reading_keys){settings_text(s, "columns"), settings_number(s, "missing") != 0,
                          settings_given(s, "frame"), settings_number(s, "frame")};
}

unit_names settings_units(const settings *s) {
    const char *length = settings_text(s, "length-unit"), *time = settings_text(s, "time-unit");
    unit_names names;
    format_text(names.length, sizeof names.length, "%s", length ? length : "");
    format_text(names.time, sizeof names.time, "%s", time ? time : "");
    return names;
}

unit_text settings_unit_of(const settings *s, quantity what) {
    unit_names names = settings_units(s);
    return unit_of(what, &names, (int)settings_number(s, "dimensions"));
}

drift_code settings_take_units(settings *s, const unit_names *found, notes *remarks, drift_error *error) {
    const drift_setting names[] = {{"length-unit", found->length}, {"time-unit", found->time}};
    for (const drift_setting *each = names; each < names + COUNT(names); each++) {
        const char *given = settings_text(s, each->key);
        if (*each->value && !given) TRY(settings_take(s, *each, &(setting *){0}, error));
        if (*each->value && given && strcmp(given, each->value) != 0)
            notes_add(remarks,
                      "--%s %s only changes the labels: the numbers are in '%s', and are not converted",
                      each->key, given, each->value);
    }
    return DRIFT_OK;
}

drift_code settings_blame(const settings *s, const char *name, drift_error *error) {
    const setting *which = settings_get(s, name);
    if (which->flag)
        error_prefix(error, "--%s %s", name, which->shown);
    else if (which->line)
        error_prefix(error, "%s:%ld: %s = %s", s->file, which->line, name, which->shown);
    return DRIFT_ERROR_INPUT;
}

number_text key_spell(const key *k, double number) {
    number_text word = {"auto"};
    if (k->traits & MAY_BE_AUTO && number == 0) return word;
    if (k->type != KEY_CHOICE && k->type != KEY_SWITCH) return number_show(number);
    word_at(k->type == KEY_CHOICE ? k->form : ANSWERS, (int)number, word.text, sizeof word.text);
    return word;
}

number_text key_spell_default(const key *k) {
    bool has_default = k->type == KEY_CHOICE || (k->default_value != 0 && isfinite(k->default_value));
    return has_default ? key_spell(k, k->default_value) : (number_text){""};
}

size_t setting_copy_numbers(const setting *which, double *numbers, size_t capacity) {
    size_t count = which->numbers.count ? which->numbers.count : 1;
    if (count <= capacity)
        memcpy(numbers, which->numbers.count ? which->numbers.values : &which->number,
               count * sizeof *numbers);
    return count;
}

char *setting_spell(const setting *which) {
    if (which->text) return strdup(which->text);
    enum { WIDTH = sizeof(number_text) + sizeof ",rad" };
    size_t count = which->numbers.count > 1 ? which->numbers.count : 1;
    const double *values = count > 1 ? which->numbers.values : &which->number;
    char *text = malloc(count * WIDTH), *end = text;
    for (size_t i = 0; text && i < count; i++, end += strlen(end))
        format_text(end, WIDTH, "%s%s%s", i ? "," : "", key_spell(which->key, values[i]).text,
                    which->key->type == KEY_ANGLES ? "rad" : "");
    return text;
}
