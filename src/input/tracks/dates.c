#include "input/tracks/dates.h"

#include <string.h>

/* One of the marks, if any are given, and then a number of exactly so many digits that is at most `max`. */
static bool take(const char **at, const char *marks, int digits, int max, int *value) {
    const char *c = *at;
    int number = 0;
    if (*marks && (!*c || !strchr(marks, *c++))) return false;
    for (; digits > 0; digits--, c++) {
        if (*c < '0' || *c > '9') return false;
        number = 10 * number + (*c - '0');
    }
    if (number > max) return false;
    *value = number;
    *at = c;
    return true;
}

/* Years are counted from March, so that a leap day comes last. The month may be 13. */
static int days_since_1970(int year, int month, int day) {
    int years = year - (month < 3), months = month < 3 ? month + 9 : month - 3;
    return 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day - 719469;
}

static double take_fraction(const char **at) {
    double digits = 0, scale = 1;
    if (**at != '.' && **at != ',') return 0;
    for (++*at; **at >= '0' && **at <= '9'; ++*at) {
        if (scale > 1e14) continue;
        digits = 10 * digits + (**at - '0');
        scale *= 10;
    }
    return digits / scale;
}

/* In minutes east of Greenwich. */
static int take_zone(const char **at) {
    int hours = 0, minutes = 0, sign = **at == '-' ? -1 : 1;
    if (!strcmp(*at, "z") || !strcmp(*at, " utc"))
        *at += strlen(*at);
    else if (take(at, "+-", 2, 23, &hours))
        take(at, **at == ':' ? ":" : "", 2, 59, &minutes);
    return sign * (60 * hours + minutes);
}

bool date_read(const char *cell, double *seconds) {
    int year, month, day, hour = 0, minute = 0, second = 0;
    double fraction = 0;
    if (!take(&cell, "", 4, 9999, &year) || !take(&cell, "-", 2, 12, &month) ||
        !take(&cell, "-", 2, 31, &day))
        return false;
    int days = days_since_1970(year, month, day);
    if (!year || !month || !day || days >= days_since_1970(year, month + 1, 1)) return false;
    if (take(&cell, "t ", 2, 23, &hour)) {
        if (!take(&cell, ":", 2, 59, &minute)) return false;
        if (take(&cell, ":", 2, 60, &second)) fraction = take_fraction(&cell);
        minute -= take_zone(&cell);
    }
    *seconds = 86400.0 * days + 3600 * hour + 60 * minute + second + fraction;
    return !*cell;
}
