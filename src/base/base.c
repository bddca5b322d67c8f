#include "base/base.h"

#include <errno.h>
#include <locale.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Puts this thread in the C locale, until leave_c_locale is given the result. Neither changes errno. */
static locale_t enter_c_locale(void) {
    int cause = errno;
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), before = plain ? uselocale(plain) : plain;
    errno = cause;
    return before;
}

static void leave_c_locale(locale_t before) {
    int cause = errno;
    if (before) freelocale(uselocale(before));
    errno = cause;
}

double number_read(const char *text, char **end) {
    locale_t before = enter_c_locale();
    double value = strtod(text, end);
    leave_c_locale(before);
    return value;
}

int format_text_list(char *text, size_t size, const char *format, va_list arguments) {
    locale_t before = enter_c_locale();
    int length = vsnprintf(text, size, format, arguments);
    leave_c_locale(before);
    return length;
}

int format_text(char *text, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = format_text_list(text, size, format, arguments);
    va_end(arguments);
    return length;
}

/* A message quotes what the user gave, which may hold line ends. */
static void keep_to_one_line(char *text) {
    for (; *text; text++)
        if ((unsigned char)*text < ' ') *text = '?';
}

void error_set(drift_error *error, drift_code code, const char *format, ...) {
    if (!error) return;
    va_list arguments;
    va_start(arguments, format);
    format_text_list(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    keep_to_one_line(error->message);
    error->code = code;
}

void error_prefix(drift_error *error, const char *format, ...) {
    if (!error) return;
    drift_error inner = *error;
    char context[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    format_text_list(context, sizeof context, format, arguments);
    va_end(arguments);
    error_set(error, inner.code, "%s: %s", context, inner.message);
}

void notes_add(notes *list, const char *format, ...) {
    if (!list) return;
    if (list->count == COUNT(list->text)) {
        format_text(list->text[list->count - 1], sizeof list->text[0],
                    "there are more notes, which are not shown");
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    format_text_list(list->text[list->count++], sizeof list->text[0], format, arguments);
    va_end(arguments);
}

int word_place(const char *word, const char *words) {
    for (int place = 0; *words; place++) {
        const char *letter = word;
        while (*letter && *letter != '|' && *letter == *words) {
            letter++;
            words++;
        }
        if (!*letter && (!*words || *words == '|')) return place;
        while (*words && *words++ != '|') continue;
    }
    return -1;
}

bool word_at(const char *words, int place, char *word, size_t size) {
    for (; place > 0 && words; place--)
        if ((words = strchr(words, '|'))) words++;
    format_text(word, size, "%.*s", words ? (int)strcspn(words, "|") : 0, words ? words : "");
    return *word;
}

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool array_reserve(void *address, size_t *capacity, size_t need, size_t item_size) {
    if (need <= *capacity) return true;
    if (need > SIZE_MAX / 2 / item_size) return false;
    size_t wanted = need > 2 * *capacity ? need : 2 * *capacity;
    void *items;
    memcpy(&items, address, sizeof items);
    items = realloc(items, wanted * item_size);
    if (!items) return false;
    memcpy(address, &items, sizeof items);
    *capacity = wanted;
    return true;
}

void array_reverse(void *items, size_t count, size_t item_size) {
    char held[64];
    for (size_t i = 0; i < count / 2; i++) {
        char *first = (char *)items + i * item_size, *last = (char *)items + (count - 1 - i) * item_size;
        for (size_t done = 0, size; done < item_size; done += size) {
            size = item_size - done < sizeof held ? item_size - done : sizeof held;
            memcpy(held, first + done, size);
            memcpy(first + done, last + done, size);
            memcpy(last + done, held, size);
        }
    }
}

number_text number_show(double value) {
    number_text shown = {"nan"};
    for (int digits = 15; digits <= 17 && !isnan(value); digits++) {
        format_text(shown.text, sizeof shown.text, "%.*g", digits, value + 0.0); /* + 0.0 turns -0 into 0 */
        if (number_read(shown.text, NULL) == value) break;
    }
    return shown;
}

int compare_doubles(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

uint64_t hash_bytes(uint64_t hash, const void *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)data)[i]) * UINT64_C(0x100000001b3);
    return hash;
}

bool angle_is_square(double angle) {
    double quarters = nearbyint(angle / (PI / 2));
    return fabs(angle) <= 1e3 && fabs(angle - quarters * (PI / 2)) <= DBL_EPSILON * fabs(angle);
}

cplx unit_vector(double angle) {
    if (!angle_is_square(angle)) return CMPLX(cos(angle), sin(angle));
    int quarter = ((int)nearbyint(angle / (PI / 2)) % 4 + 4) % 4;
    return CMPLX((quarter == 0) - (quarter == 2), (quarter == 1) - (quarter == 3));
}

number_text number_round(double value, double factor, bool up) {
    int digits = 4 + (int)fmin(11, fmax(0, -log10(fabs(factor - 1))));
    double unit = pow(10, floor(log10(fabs(value))) + 1 - digits);
    number_text shown;
    format_text(shown.text, sizeof shown.text, "%.*g", digits,
                copysign((up ? ceil : floor)(fabs(value) / unit) * unit, value));
    return shown;
}
