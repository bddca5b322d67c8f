#include "base/base.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A message quotes what the user gave, which may hold line ends. */
static void keep_to_one_line(char *text) {
    for (; *text; text++)
        if ((unsigned char)*text < ' ') *text = '?';
}

void error_set(drift_error *error, drift_code code, const char *format, ...) {
    if (!error) return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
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
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    error_set(error, inner.code, "%s: %s", context, inner.message);
}

bool array_reserve(void *address, size_t *room, size_t need, size_t item_size) {
    if (need <= *room) return true;
    if (need > SIZE_MAX / 2 / item_size) return false;
    size_t wanted = need > 2 * *room ? need : 2 * *room;
    void *items;
    memcpy(&items, address, sizeof items);
    items = realloc(items, wanted * item_size);
    if (!items) return false;
    memcpy(address, &items, sizeof items);
    *room = wanted;
    return true;
}

number_text number_show(double value) {
    number_text shown = {"nan"};
    for (int digits = 15; digits <= 17 && !isnan(value); digits++) {
        snprintf(shown.text, sizeof shown.text, "%.*g", digits, value + 0.0); /* + 0.0 turns -0 into 0 */
        if (strtod(shown.text, NULL) == value) break;
    }
    return shown;
}
