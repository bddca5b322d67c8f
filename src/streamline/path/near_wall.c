#include "streamline/path/near_wall.h"

#include "streamline/margins.h"

#define SPACING 3 /* the ratio of the offsets of neighbouring paths */

bool near_wall_plan(const flow *f, const path_request *request, near_wall *plan) {
    double min_offset = f->facts.min_offset;
    if (min_offset == 0 || request->start == START_Y0) return false;
    int body = request->start == START_HEIGHT ? flow_nearest_height(f, request->value) : request->body;
    double offset = request->start == START_HEIGHT ? flow_offset(f, body, request->value)
                                                   : ldexp(request->value, request->exponent);
    if (offset == 0 || fabs(offset) >= min_offset) return false;
    *plan = (near_wall){.offset = offset, .steps = log(min_offset / fabs(offset)) / log(SPACING)};
    for (int k = 0; k < NEAR_WALL_PATHS; k++) {
        path_request *followed = &plan->requests[k];
        *followed = *request;
        followed->start = START_OFFSET;
        followed->body = body;
        followed->exponent = 0;
        followed->value = copysign(min_offset * pow(SPACING, k), offset);
    }
    return true;
}

/* Fits a + b offset^c to three values, as in Aitken's delta-squared process, and returns its value `steps`
 * factors of SPACING below the first offset. As c tends to 0 the curve is a logarithm, which a stagnation
 * point on a smooth wall gives. One in a corner gives other powers. */
static double power_law(const double v[3], double steps) {
    double first = v[0] - v[1], ratio = first / (v[1] - v[2]);
    if (!(ratio > 0 && ratio < SPACING) || fabs(ratio - 1) < 1e-9) return v[0] + steps * first;
    return v[0] + first * ratio * expm1(steps * log(ratio)) / (ratio - 1);
}

/* The same on the curve a + b log(offset) + c offset^e through four values, with e > 0: a smooth stagnation
 * point at one end of the body, and a sharp one at the other. */
static double log_and_power(const double v[4], double steps) {
    double bend = v[0] - 2 * v[1] + v[2], ratio = bend / (v[1] - 2 * v[2] + v[3]);
    if (!(ratio > 0 && ratio < 1)) return NAN;
    double geometric = ratio / (1 - ratio);
    return v[0] + steps * (v[0] - v[1]) + bend * geometric * (steps + geometric * expm1(steps * log(ratio)));
}

/* How a law's value changes when the nearest path is left out. That can be small by chance, so the change on
 * leaving out the next counts too, though it is usually up to SPACING times as large. */
static double change_of(double (*law)(const double *, double), const double *values, double steps) {
    double second = law(values + 1, steps + 1), change = fabs(second - law(values, steps));
    return isnan(change) ? NAN : fmax(change, fabs(law(values + 2, steps + 2) - second) / SPACING);
}

/* Each law is fitted to the nearest paths, and the one that changes less is taken. */
double near_wall_value(const near_wall *plan, const double values[NEAR_WALL_PATHS], double relative_error,
                       double *error) {
    double steps = plan->steps, plain = power_law(values, steps), value = fmax(plain, values[0] / 2);
    double change = change_of(power_law, values, steps) + (value - plain);
    double finer = log_and_power(values, steps), finer_change = change_of(log_and_power, values, steps);
    if (finer_change < change && finer > values[0] / 2) {
        value = finer;
        change = finer_change;
    }
    *error = value > 0 ? MARGIN_EXTRAPOLATION * change / value + (1 + steps) * relative_error : 0;
    return isnan(change + values[0]) ? NAN : value;
}
