#include "streamline/path/gap_windows.h"

#define ERF_REACH 5.8 /* at which erfc is below a double's last bit */

static double ramp_value(double part) {
    return part >= 1 ? 1 : erfc(ERF_REACH * (1 - 2 * part)) / 2;
}

double gap_window_value(const gap_window *g, cplx w) {
    cplx above = w - g->low, below = g->high - w;
    if (!(creal(above) > 0 && cimag(above) > 0 && creal(below) > 0 && cimag(below) > 0)) return 0;
    return ramp_value(fmin(creal(above), creal(below)) / g->ramp) *
           ramp_value(fmin(cimag(above), cimag(below)) / g->ramp);
}

double gap_windows_outside(const gap_windows *windows, cplx w) {
    double outside = 1;
    for (size_t k = 0; k < windows->count; k++) outside -= gap_window_value(&windows->list[k], w);
    return outside;
}
