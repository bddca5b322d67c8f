#include "input/settings.h"

#include "area/area.h"
#include "input/table/row.h"
#include "input/table/table.h"
#include "input/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LONGEST_KEY 40
#define ANSWERS "no|yes|false|true|off|on|0|1|.false.|.true.|n|y"

void settings_init(settings *s) {
    drift_options o = drift_options_default();
    *s = (settings){.engine = DRIFT_ENGINE_AUTO,
                    .digits = o.digits,
                    .tolerance = o.tolerance,
                    .paper_eta = o.paper_eta,
                    .paper_reach = o.paper_reach,
                    .paper_step = o.paper_step,
                    .points = 400,
                    .profiles = true,
                    .max_time = INFINITY,
                    .deadline = INFINITY};
}

static void release(settings *s, const key *k) {
    void *member = (char *)s + k->offset;
    if (k->type == KEY_LIST || k->type == KEY_ANGLES) {
        free(((list *)member)->values);
        *(list *)member = (list){0};
    } else if (k->type == KEY_PATH || k->type == KEY_TEXT) {
        free(*(char **)member);
        *(char **)member = NULL;
    }
}

void settings_clear(settings *s) {
    for (const key *k = keys; k->name; k++) release(s, k);
}

drift_options settings_options(const settings *s) {
    return (drift_options){.engine = (drift_engine)s->engine,
                           .model = (drift_model)s->model,
                           .rule = (drift_rule)s->rule,
                           .digits = s->digits,
                           .tolerance = s->tolerance,
                           .paper_eta = s->paper_eta,
                           .paper_reach = s->paper_reach,
                           .paper_step = s->paper_step};
}

/* Levenshtein's. */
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

drift_code settings_find(const char *name, const key **found, drift_error *error) {
    static const char *const synonyms[][2] = {
        {"r", "separation"},  {"lambda", "angle"},  {"precision", "digits"},
        {"eta", "paper-eta"}, {"m", "paper-reach"}, {"force", "overwrite"},
        {"retry", "redo"},    {"o", "output"},      {"rtol", "tolerance"}};
    char plain[LONGEST_KEY];
    snprintf(plain, sizeof plain, "%s", name);
    text_simplify(plain);
    for (char *c = plain; (c = strpbrk(c, "_ "));) *c = '-';
    const char *nearest = NULL;
    size_t length = strlen(plain), least = length < 4 ? 2 : 3 + length / 8;
    for (*found = keys; (*found)->name; ++*found) {
        size_t distance = edit_distance(plain, (*found)->name);
        if (distance == 0) return DRIFT_OK;
        if (length >= 3 && !strncmp(plain, (*found)->name, length)) distance = 1;
        if (distance >= least) continue;
        least = distance;
        nearest = (*found)->name;
    }
    for (size_t k = 0; k < COUNT(synonyms); k++)
        if (!strcmp(plain, synonyms[k][0])) nearest = synonyms[k][1];
    if (nearest) return BAD_INPUT(error, "unknown key '%.60s'; did you mean '%s'?", name, nearest);
    return BAD_INPUT(error, "unknown key '%.60s'; drift --help lists them", name);
}

bool settings_is_answer(const char *word) {
    char plain[LONGEST_KEY];
    snprintf(plain, sizeof plain, "%s", word);
    text_simplify(plain);
    return text_place_among(plain, ANSWERS) >= 0;
}

static drift_code convert(const key *k, char *text, void *member, drift_error *error) {
    double number;
    int place;
    text_simplify(text);
    switch (k->type) {
    case KEY_NUMBER:
        return value_number(text, member, error);
    case KEY_DURATION:
        return value_duration(text, member, error);
    case KEY_WHOLE:
        TRY(value_number(text, &number, error));
        if (number != floor(number) || number < 1 || number > LONGEST_LIST)
            return BAD_INPUT(error, "it must be a positive whole number, at most %d", LONGEST_LIST);
        *(int *)member = (int)number;
        return DRIFT_OK;
    case KEY_CHOICE:
        *(int *)member = place = text_place_among(text_trim(text), k->form);
        return place < 0 ? BAD_INPUT(error, "it must be one of %s", k->form) : DRIFT_OK;
    case KEY_SWITCH:
        place = text_place_among(text_trim(text), ANSWERS);
        *(int *)member = place % 2;
        return place < 0 ? BAD_INPUT(error, "it must be yes or no") : DRIFT_OK;
    default:
        return value_list(text, k->type == KEY_ANGLES, member, error);
    }
}

/* A table named in a settings file is looked for beside that file first. */
static char *find_path(const settings *s, const key *k, const char *value, bool in_file) {
    const char *slash =
        in_file && k->offset == offsetof(settings, cylinders) && *value != '/' ? strrchr(s->file, '/') : NULL;
    size_t folder = slash ? (size_t)(slash - s->file) + 1 : 0, size = folder + strlen(value) + 1;
    char *path = malloc(size);
    if (!path) return NULL;
    snprintf(path, size, "%.*s%s", (int)folder, slash ? s->file : "", value);
    if (access(path, F_OK) != 0 && access(value, F_OK) == 0) snprintf(path, size, "%s", value);
    return path;
}

/* A flag has line 0. */
static drift_code set(settings *s, const key *k, char *value, long line, drift_error *error) {
    void *member = (char *)s + k->offset;
    size_t index = (size_t)(k - keys);
    if (line && s->given[index].line)
        return BAD_INPUT(error, "%s:%ld: %s is repeated; it is already set on line %ld", s->file, line,
                         k->name, s->given[index].line);
    if (!line && s->given[index].flag) return BAD_INPUT(error, "--%s is repeated", k->name);
    if (line) s->given[index].line = line;
    s->given[index].flag = !line;
    snprintf(s->given[index].shown, sizeof s->given[index].shown, "%.56s%s", value,
             strlen(value) > 56 ? "..." : "");
    release(s, k);
    drift_code code = *value ? DRIFT_OK : BAD_INPUT(error, "the value is missing");
    if (!code && (k->type == KEY_PATH || k->type == KEY_TEXT))
        code = (*(char **)member = find_path(s, k, value, line)) ? DRIFT_OK : NO_MEMORY(error);
    else if (!code)
        code = convert(k, value, member, error);
    drift_options options = settings_options(s);
    if (!code) code = area_check_options(&options, error);
    if (!code && member == &s->columns) code = table_check_columns(s->columns, error);
    if (!code && member == &s->radius) code = cylinder_check((drift_cylinder){0, 0, s->radius}, error);
    return code ? settings_blame(s, member, error) : DRIFT_OK;
}

drift_code settings_set_flag(settings *s, const key *k, const char *value, drift_error *error) {
    char *copy = strdup(value);
    drift_code code = copy ? set(s, k, copy, 0, error) : NO_MEMORY(error);
    free(copy);
    return code;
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
        const key *k;
        if (settings_find(text_unquote(line + strspn(line, "-")), &k, error)) {
            error_prefix(error, "%s:%ld", file, number);
            return DRIFT_ERROR_INPUT;
        }
        TRY(set(s, k, text_unquote(equals + 1), number, error));
    }
    return DRIFT_OK;
}

drift_code settings_read(settings *s, const char *file, drift_error *error) {
    char *text;
    TRY(text_read(file, &text, error));
    drift_code code = settings_parse(s, file, text, error);
    free(text);
    return code;
}

const key *settings_key(const settings *s, const void *member) {
    const key *k = keys;
    while (k->name && (const char *)s + k->offset != member) k++;
    return k;
}

bool settings_given(const settings *s, const void *member) {
    ptrdiff_t index = settings_key(s, member) - keys;
    return s->given[index].flag || s->given[index].line;
}

drift_code settings_blame(const settings *s, const void *member, drift_error *error) {
    const key *k = settings_key(s, member);
    ptrdiff_t index = k - keys;
    if (s->given[index].flag)
        error_prefix(error, "--%s %s", k->name, s->given[index].shown);
    else
        error_prefix(error, "%s:%ld: %s = %s", s->file, s->given[index].line, k->name, s->given[index].shown);
    return DRIFT_ERROR_INPUT;
}
