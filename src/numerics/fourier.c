#include "numerics/fourier.h"

/* The roots are made from those of the first eighth of the circle, whose angles have the least rounding. */
static cplx root_of_unity(int j, int count) {
    int quarter = count / 4, within = j % quarter;
    bool mirrored = 2 * within > quarter;
    cplx root = unit_vector(2 * PI * (mirrored ? quarter - within : within) / count);
    if (mirrored) root = CMPLX(cimag(root), creal(root));
    for (int turn = 0; turn < j / quarter; turn++) root = CMPLX(-cimag(root), creal(root));
    return root;
}

void fourier_circle_init(fourier_circle *circle, int count) {
    circle->count = count;
    for (int j = 0; j < count; j++) {
        circle->roots[j] = root_of_unity(j, count);
        circle->reversed[j] = j ? circle->reversed[j / 2] / 2 + j % 2 * (count / 2) : 0;
    }
}

void fourier_coefficients(const fourier_circle *circle, const cplx *values, cplx *coefficients) {
    int count = circle->count;
    double share = 1.0 / count;
    for (int j = 0; j < count; j++) coefficients[j] = share * values[circle->reversed[j]];
    for (int half = 1, stride = count / 2; half < count; half *= 2, stride /= 2)
        for (int k = 0, power = 0; k < half; k++, power += stride) {
            cplx twiddle = conj(circle->roots[power]);
            for (cplx *even = coefficients + k; even < coefficients + count; even += half + half) {
                cplx odd = multiply(even[half], twiddle);
                even[half] = *even - odd;
                *even += odd;
            }
        }
}
