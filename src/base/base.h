/* What every layer needs: errors, notes, interruption, growing arrays and a little arithmetic. */
#ifndef DRIFT_BASE_BASE_H
#define DRIFT_BASE_BASE_H

#include <complex.h>
#include <drift/drift.h>
#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The error estimates and the tests for NaN need each operation rounded as it is written.
 * The Makefile sees to that; this is for a build that gets round it. */
#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || \
    (defined(__GCC_IEC_559_COMPLEX) && !__GCC_IEC_559_COMPLEX)
#error "drift needs IEEE arithmetic: compile it without -ffast-math, -Ofast, -ffp-contract=fast or their like"
#endif
#if FLT_EVAL_METHOD == 2 || FLT_EVAL_METHOD < 0
#error "drift needs IEEE arithmetic, with no excess precision: compile it with -msse2 -mfpmath=sse"
#endif

typedef double complex cplx;

#ifndef CMPLX
#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#endif

#define PI 3.14159265358979323846
#define LN2 0.69314718055994530942
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Passes a failure up. */
#define TRY(call)                              \
    do {                                       \
        drift_code tried_ = (call);            \
        if (tried_ != DRIFT_OK) return tried_; \
    } while (0)

/* Fills *error, if there is one, and has the value of the code. */
#define FAIL(error, code, ...) (error_set((error), (code), __VA_ARGS__), (drift_code)(code))
#define BAD_INPUT(error, ...) FAIL((error), DRIFT_ERROR_INPUT, __VA_ARGS__)
#define NO_MEMORY(error) FAIL((error), DRIFT_ERROR_MEMORY, "out of memory")
#define STOPPED(error) FAIL((error), DRIFT_ERROR_STOPPED, "stopped")

void error_set(drift_error *error, drift_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Puts "context: " before the message. */
void error_prefix(drift_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* What the user should be told that is no error. It starts zeroed; if it overflows, its last note says so. */
typedef struct {
    char text[24][400];
    size_t count;
} notes;
/* `list` may be NULL. */
void notes_add(notes *list, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The place of the word in a list such as "yes|no", or -1. */
int word_place(const char *word, const char *words);
/* Copies the word at that place in such a list. False if the list is shorter. */
bool word_at(const char *words, int place, char *word, size_t size);

/* What a long computation is given by whoever waits for it. */
typedef struct {
    bool (*stop)(
        void *data); /* asked often whether to give up. It must not call back into the computation. */
    void *data;
    int threads;                           /* that it may use, as in parallel.h; 0 stands for 1 */
    const struct checkpoints *checkpoints; /* that outlast the process, as in checkpoints.h; or NULL */
} watch;

static inline bool watch_stop(const watch *w) {
    return w && w->stop && w->stop(w->data);
}

/* Seconds on a clock that never goes back. */
double clock_seconds(void);

/* Grows the array that *address points to until it can hold `need` items. False, with nothing lost, if it
 * cannot. */
bool array_reserve(void *address, size_t *capacity, size_t need, size_t item_size);
#define RESERVE(array, capacity, need) array_reserve((void *)&(array), &(capacity), (need), sizeof *(array))

void array_reverse(void *items, size_t count, size_t item_size);
#define REVERSE(array, count) array_reverse((array), (count), sizeof *(array))

/* For qsort and bsearch: doubles in rising order. */
int compare_doubles(const void *a, const void *b);

/* Fowler, Noll and Vo's hash, carried on over more bytes. */
uint64_t hash_bytes(uint64_t hash, const void *data, size_t size);

/* strtod, snprintf and vsnprintf, with a decimal point whatever the host program's locale. The library uses
 * these alone, which `make lint` checks. */
double number_read(const char *text, char **end);
int format_text(char *text, size_t size, const char *format, ...) __attribute__((format(printf, 3, 4)));
int format_text_list(char *text, size_t size, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

/* The fewest of 15, 16 or 17 digits that read back as the same double. */
typedef struct {
    char text[32];
} number_text;
number_text number_show(double value);
/* Rounded to the safe side, with digits enough to show a change by `factor`. */
number_text number_round(double value, double factor, bool up);

/* Whether an angle is a multiple of pi/2 as nearly as a double can be. */
bool angle_is_square(double angle);
/* exp(i angle), which is exact for such an angle. */
cplx unit_vector(double angle);

static inline double norm(cplx z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* What rounding cuts from a + b, exactly: Knuth's two-sum. */
static inline double rest_of_sum(double a, double b) {
    double sum = a + b, part_of_b = sum - a;
    return (a - (sum - part_of_b)) + (b - part_of_b);
}

/* a b and 1/z, without the library's costly care for overflow. */
static inline cplx multiply(cplx a, cplx b) {
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b), creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline cplx inverse(cplx z) {
    return conj(z) * (1 / norm(z));
}

#endif
