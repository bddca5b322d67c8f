/* The public functions that describe the build. */
#include "numerics/adams.h"
#include "numerics/instruction_sets.h"
#include "numerics/mp.h"

#include <string.h>

const char *drift_version(void) {
    return DRIFT_VERSION;
}

const char *drift_instruction_set(void) {
    static const char *const names[] = {"baseline", "avx2", "avx512"};
    return names[instruction_set_choose()];
}

const char *drift_library_version(const char *library) {
    if (!strcmp(library, "SUNDIALS")) return adams_version();
    return strcmp(library, "MPFR") ? NULL : mpfr_get_version();
}
