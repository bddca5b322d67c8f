/* The public functions that describe the build. */
#include "api/version.h"

#include "base/base.h"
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

void library_describe_build(char text[BUILD_TEXT_SIZE]) {
    format_text(text, BUILD_TEXT_SIZE, "compiler %s; SUNDIALS %s; MPFR %s", __VERSION__,
                drift_library_version("SUNDIALS"), drift_library_version("MPFR"));
}
