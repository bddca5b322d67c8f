#include "input/value.h"

#include "input/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

/* The length of the decimal number that starts the text, with Fortran's d for e; else 0. */
static size_t number_length(const char *text) {
    const char *c = text + (*text == '+' || *text == '-');
    size_t digits = strspn(c, DIGITS);
    c += digits;
    if (*c == '.') {
        size_t fraction = strspn(++c, DIGITS);
        c += fraction;
        digits += fraction;
    }
    if (!digits) return 0;
    if (*c == 'e' || *c == 'd') {
        const char *power = c + 1 + (c[1] == '+' || c[1] == '-');
        if (strspn(power, DIGITS)) c = power + strspn(power, DIGITS);
    }
    return (size_t)(c - text);
}

static drift_code refuse(const char *text, const char *kind, drift_error *error) {
    const char *bare = text + (*text == '+' || *text == '-');
    if (!*text) return BAD_INPUT(error, "%s is missing", kind);
    if (!strncmp(bare, "nan", 3) || !strncmp(bare, "inf", 3))
        return BAD_INPUT(error, "'%.40s' is not a finite number", text);
    if (strchr(text, ':'))
        return BAD_INPUT(error, "a range with colons is ambiguous; write linspace(first, last, count)");
    if (strchr(text, ','))
        return BAD_INPUT(
            error,
            "a comma is ambiguous here: one value is wanted, with a decimal point, not a decimal comma");
    return BAD_INPUT(error, "'%.40s' is not %s", text, kind);
}

/* Reads a number if one is there, and moves on past it and any spaces. */
static drift_code take_number(char **text, double *result, bool *found, drift_error *error) {
    char *start = *text;
    size_t length = number_length(start);
    if (!(*found = length > 0)) return DRIFT_OK;
    char after = start[length];
    start[length] = 0;
    char *fortran = strchr(start, 'd');
    if (fortran) *fortran = 'e';
    errno = 0;
    *result = number_read(start, NULL) + 0.0;
    bool lost = errno == ERANGE && (isinf(*result) || *result == 0);
    start[length] = after;
    *text += length + strspn(start + length, " ");
    return lost ? BAD_INPUT(error, "'%.*s' is beyond the range of a double", length < 40 ? (int)length : 40,
                            start)
                : DRIFT_OK;
}

static bool take_word(char **text, const char *word) {
    size_t length = strlen(word);
    if (strncmp(*text, word, length) != 0) return false;
    *text += length + strspn(*text + length, " ");
    return true;
}

drift_code value_number(char *text, double *result, drift_error *error) {
    char *rest = text = text_trim(text);
    bool found;
    TRY(take_number(&rest, result, &found, error));
    return found && !*rest ? DRIFT_OK : refuse(text, "a number", error);
}

/* Whole turns beyond the first few come off exactly, before the rounded pi comes in. */
static double from_half_turns(double top, double bottom) {
    return (fabs(top / bottom) > 20 ? fmod(top, 2 * bottom) : top) / bottom * PI;
}

drift_code value_angle(char *text, double *radians, drift_error *error) {
    char *rest = text = text_trim(text);
    double top = 1, bottom = 1;
    bool found;
    TRY(take_number(&rest, &top, &found, error));
    if (!found && take_word(&rest, "-")) top = -1;
    if (found && (take_word(&rest, "degrees") || take_word(&rest, "degree") || take_word(&rest, "deg") ||
                  take_word(&rest, "^"))) {
        *radians = from_half_turns(top, 180);
    } else if (take_word(&rest, "pi") || (found && (take_word(&rest, "*pi") || take_word(&rest, "* pi")))) {
        found = true;
        if (take_word(&rest, "/")) TRY(take_number(&rest, &bottom, &found, error));
        take_word(&rest, "rad");
        *radians = from_half_turns(top, bottom);
        found &= isfinite(*radians);
    } else {
        bool unit = take_word(&rest, "radians") || take_word(&rest, "rad");
        if (found && !unit && !*rest && top != 0)
            return BAD_INPUT(error, "a bare %g is ambiguous: an angle needs its unit, as in %gdeg or %grad",
                             top, top, top);
        *radians = top;
    }
    return found && !*rest ? DRIFT_OK : refuse(text, "an angle such as 45deg, 0.785rad or pi/4", error);
}

/* Commas that may be decimal ones: "0,05", or "2,5, 3,5". */
static bool commas_are_ambiguous(const char *text) {
    bool tight = false, loose = false, zero_led = false;
    for (const char *c = text; (c = strchr(c, ',')); c++) {
        size_t digits = strspn(c + 1, DIGITS);
        bool between = c > text && strchr(DIGITS, c[-1]) && digits;
        tight |= between;
        loose |= c[1] == ' ';
        zero_led |= between && c[1] == '0' && digits > 1;
    }
    return zero_led || (tight && (loose || strchr(text, ';')) && !strchr(text, '.'));
}

static drift_code split(char *text, list_kind kind, size_t numbers_from, number_list *result,
                        drift_error *error) {
    result->count = 1;
    for (const char *c = text; (c = strchr(c, ',')); c++) result->count++;
    if (result->count > LONGEST_LIST)
        return BAD_INPUT(error, "a list may hold at most %d values", LONGEST_LIST);
    result->values = calloc(result->count, sizeof *result->values);
    if (!result->values) return NO_MEMORY(error);
    for (size_t i = 0; i < result->count; i++) {
        char *item = text;
        text += strcspn(text, ",");
        if (*text) *text++ = 0;
        item = text_trim(item);
        if (kind == LIST_WITH_INFINITY &&
            word_place(item + (*item == '-' || *item == '+'), "inf|infinity") >= 0) {
            result->values[i] = *item == '-' ? -INFINITY : INFINITY;
            continue;
        }
        TRY((kind == LIST_OF_ANGLES && i < numbers_from ? value_angle
                                                        : value_number)(item, &result->values[i], error));
    }
    return DRIFT_OK;
}

static drift_code expand(bool geometric, number_list *result, drift_error *error) {
    if (result->count != 3)
        return BAD_INPUT(
            error,
            "there must be three values, (first, last, count), with decimal points and no decimal comma");
    double first = result->values[0], last = result->values[1], count = result->values[2],
           steps = fmax(count - 1, 1);
    if (count < 1 || count > LONGEST_LIST || count != floor(count))
        return BAD_INPUT(error, "the count must be a whole number from 1 to the limit of %d", LONGEST_LIST);
    if (geometric && !((first > 0 && last > 0) || (first < 0 && last < 0)))
        return BAD_INPUT(error, "geomspace needs ends of one sign, and not 0");
    free(result->values);
    result->values = calloc(result->count = (size_t)count, sizeof *result->values);
    if (!result->values) return NO_MEMORY(error);
    double low = log10(fabs(first)), high = log10(fabs(last));
    for (size_t i = 0; i < result->count; i++) {
        double k = (double)i, *value = &result->values[i];
        *value = geometric ? copysign(pow(10, (low * (steps - k) + high * k) / steps), first)
                           : (first * (steps - k) + last * k) / steps;
        if (i == 0 || k == steps) *value = i ? last : first;
        if (!isfinite(*value)) return BAD_INPUT(error, "the values are beyond the range of a double");
    }
    return DRIFT_OK;
}

static char *within(char *text, char open, char close) {
    size_t length = strlen(text);
    if (length < 2 || text[0] != open || text[length - 1] != close) return NULL;
    text[length - 1] = 0;
    return text + 1;
}

drift_code value_list(char *text, list_kind kind, number_list *result, drift_error *error) {
    *result = (number_list){0};
    char *rest = text = text_trim(text), *inner;
    bool geometric = take_word(&rest, "geomspace");
    if (geometric || take_word(&rest, "linspace")) {
        if (!(inner = within(rest, '(', ')')))
            return BAD_INPUT(error, "it must end with (first, last, count); a unit goes inside, on each end");
        TRY(split(inner, kind == LIST_OF_ANGLES ? kind : LIST_OF_NUMBERS, 2, result, error));
        return expand(geometric, result, error);
    }
    if ((inner = within(text, '[', ']')) || (inner = within(text, '(', ')'))) text = inner;
    if (commas_are_ambiguous(text))
        return BAD_INPUT(error,
                         "these commas are ambiguous: a list takes decimal points, not a decimal comma");
    return split(text, kind, LONGEST_LIST, result, error);
}

/* Slurm's MM:SS, HH:MM:SS, D-HH, D-HH:MM and D-HH:MM:SS. */
static bool read_clock(const char *text, double *seconds) {
    double fields[3] = {0}, days = 0;
    size_t digits = strspn(text, DIGITS), count = 0;
    bool has_days = digits && text[digits] == '-';
    if (has_days) {
        days = number_read(text, NULL);
        text += digits + 1;
    }
    do {
        digits = strspn(text, DIGITS);
        if (!digits || count == 3) return false;
        fields[count++] = number_read(text, NULL);
        text += digits;
    } while (*text == ':' && text++);
    *seconds =
        86400 * days + (3600 * fields[0] + 60 * fields[1] + fields[2]) / (has_days || count == 3 ? 1 : 60);
    return !*text && (has_days || count > 1);
}

drift_code value_duration(char *text, double *seconds, drift_error *error) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"seconds", 1},  {"sec", 1},     {"s", 1},    {"minutes", 60}, {"min", 60},    {"m", 60},
                 {"hours", 3600}, {"hour", 3600}, {"h", 3600}, {"days", 86400}, {"day", 86400}, {"d", 86400}};
    text = text_trim(text);
    bool good = read_clock(text, seconds), found = false;
    bool fortran = memchr(text, 'd', number_length(text)) != NULL; /* 1d12h must not pass for 1e12 hours */
    if (!good && !fortran) TRY(take_number(&text, seconds, &found, error));
    for (size_t k = 0; found && !good && k < COUNT(units); k++)
        if ((good = !strcmp(text, units[k].name))) *seconds *= units[k].seconds;
    if (!good) return BAD_INPUT(error, "a time is written 90s, 30m, 12h or D-HH:MM:SS");
    return *seconds > 0 && isfinite(*seconds) ? DRIFT_OK : BAD_INPUT(error, "a time must be positive");
}
