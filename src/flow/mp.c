#include "flow/mp.h"

#include <stdlib.h>

mpfr_t *mp_reals(size_t count, mpfr_prec_t bits) {
    size_t size = mpfr_custom_get_size(bits);
    mpfr_t *numbers = malloc(count * (sizeof(mpfr_t) + size) + 1);
    if (!numbers) return NULL;
    char *digits = (char *)(numbers + count);
    for (size_t i = 0; i < count; i++, digits += size) {
        mpfr_custom_init(digits, bits);
        mpfr_custom_init_set(numbers[i], MPFR_ZERO_KIND, 0, bits, digits);
    }
    return numbers;
}

mpcx *mp_complexes(size_t count, mpfr_prec_t bits) {
    _Static_assert(sizeof(mpcx) == 2 * sizeof(mpfr_t), "a complex number is two reals");
    return (mpcx *)mp_reals(2 * count, bits);
}
