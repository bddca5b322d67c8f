#include "streamline/flow/field/tiles.h"

void tiling_evaluate(const tiling *t, cplx w, cplx found[3]) {
    const tile *here = tiling_find(t, creal(w), cimag(w));
    bool outer = here == &t->tiles[OUTER_TILE];
    cplx z = outer ? here->radius * inverse(w) : (w - here->centre) * here->per_radius;
    cplx integral = 0, sum = 0, slope = 0;
    for (int n = TILE_TERMS - 1; n >= 0; n--) {
        cplx c = CMPLX(here->re[n], here->im[n]);
        integral = multiply(integral + c * (1.0 / (n + 1)), z);
        slope = multiply(slope, z) + sum;
        sum = multiply(sum, z) + c;
    }
    found[0] = here->value + here->radius * integral;
    found[1] = outer ? -z * z * sum : sum;
    found[2] = (outer ? z * z * z * (2 * sum + z * slope) : slope) * here->per_radius;
}

double tiling_height(const tiling *t, cplx stream, cplx w) {
    cplx found[3];
    tiling_evaluate(t, w, found);
    return -cimag(found[0] + stream * w);
}
