/* The public functions that describe the build. */
#include "numerics/adams.h"
#include "numerics/mp.h"
#include "streamline/path/simd/processor.h"

#include <string.h>

const char *drift_version(void) {
    return DRIFT_VERSION;
}

const char *drift_instruction_set(void) {
    return kernel_choose()->name;
}

const char *drift_library_version(const char *library) {
    if (!strcmp(library, "SUNDIALS")) return adams_version();
    return strcmp(library, "MPFR") ? NULL : mpfr_get_version();
}
