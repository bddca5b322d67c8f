#include "path/near_wall.h"

#define SPACING 3 /* the ratio of their offsets */

bool near_wall_plan(const flow *f, const path_request *request, near_wall *plan) {
    double least = f->facts.least_offset;
    if (least == 0 || request->start == START_Y0) return false;
    int body = request->start == START_HEIGHT ? flow_nearest_height(f, request->value) : request->body;
    double offset = request->start == START_HEIGHT ? request->value - f->dividing_heights[body]
                                                   : ldexp(request->value, request->exponent);
    if (offset == 0 || fabs(offset) >= least) return false;
    *plan = (near_wall){.offset = offset, .steps = log(least / fabs(offset)) / log(SPACING)};
    for (int k = 0; k < NEAR_WALL_PATHS; k++)
        plan->requests[k] = (path_request){
            START_OFFSET,     body, 0, request->integrand, copysign(least * pow(SPACING, k), offset),
            request->accuracy};
    return true;
}

/* So many steps before the first of three values, on the curve a + b offset^c through them. That is a
 * logarithm as c tends to 0, as at a stagnation point of a smooth wall; a corner that holds one gives other
 * powers. */
static double power_law(const double v[3], double steps) {
    double first = v[0] - v[1], ratio = first / (v[1] - v[2]);
    if (!(ratio > 0 && ratio < SPACING) || fabs(ratio - 1) < 1e-9) return v[0] + steps * first;
    return v[0] + first * ratio * expm1(steps * log(ratio)) / (ratio - 1);
}

/* From the nearest three paths. The furthest three give the estimate of its error. */
double near_wall_value(const near_wall *plan, const double values[NEAR_WALL_PATHS], double relative_error,
                       double *error) {
    double value = fmax(power_law(values, plan->steps), values[0] / 2),
           other = power_law(values + 1, plan->steps + 1);
    *error = value > 0 ? fabs(other / value - 1) + (1 + plan->steps) * relative_error : 0;
    return isnan(other + values[0]) ? NAN : value;
}
