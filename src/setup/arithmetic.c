/* Built with the flags of all else, and run first. Clang has no macros for most of its unsafe optimisations,
 * and nothing shows what the linker adds, so this looks at the arithmetic itself. */
#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>

#define REFUSED 3 /* the exit code that the Makefile looks for */

/* Hides a value from the compiler. */
static double hidden(double value) {
    volatile double kept = value;
    return kept;
}

#if defined(__x86_64__)
#define WITH_FMA __attribute__((target("fma"), noinline))
#define HAS_FMA __builtin_cpu_supports("fma")
#else
#define WITH_FMA
#define HAS_FMA true
#endif

WITH_FMA static bool fuses(void) {
    return hidden(1 + 0x1p-30) * hidden(1 - 0x1p-30) + hidden(-1) != 0;
}

static const char *find_fault(void) {
    double big = hidden(0x1p60), one = hidden(1);
    if (hidden(hidden(DBL_MIN) / 4) * hidden(4) != DBL_MIN) return "flushes subnormal numbers to zero";
    if (!isnan(hidden(NAN)) || !isinf(hidden(INFINITY))) return "assumes that all numbers are finite";
    if (one + big - big != 0) return "reorders sums, or keeps excess precision";
    if (hidden(5) / 3 != hidden(5) / hidden(3)) return "multiplies by reciprocals in place of dividing";
    if (hidden(1) / (hidden(-hidden(0)) + 0.0) < 0) return "ignores the sign of zero";
    if (hidden(0.1) != hidden(1) / hidden(10)) return "reads constants in single precision";
    if (HAS_FMA && fuses()) return "fuses multiplications with additions";
    double huge = ldexp(one, 600); /* as a constant, it would not compile in single precision */
    if (creal(hidden(huge) / (hidden(huge) + hidden(huge) * I)) != 0.5)
        return "lets complex division overflow";
    volatile long double unit = 1;
    if (unit + LDBL_EPSILON == unit) return "lowers the precision of the x87 unit";
    return NULL;
}

int main(void) {
    const char *fault = find_fault();
    if (!fault) return 0;
    fprintf(
        stderr,
        "drift needs IEEE arithmetic, but this build %s, and the Makefile's flags cannot undo that. Remove "
        "-ffast-math, -Ofast or the like from CC, MPICC, CFLAGS, CPPFLAGS and LDFLAGS, and from any compiler "
        "wrapper.\n",
        fault);
    return REFUSED;
}
