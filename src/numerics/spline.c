#include "numerics/spline.h"

#include "numerics/rule.h"

#define LENGTH_TOLERANCE 1e-11 /* of the top speed */
#define MAX_HALVINGS 24

static vector3 chord_slope(const double *times, const vector3 *places, size_t i) {
    return scale3(1 / (times[i + 1] - times[i]), subtract3(places[i + 1], places[i]));
}

/* One equation for the slopes at three knots in a row. */
typedef struct {
    double before, own, after;
    vector3 right;
} equation;

/* At an inner knot the second derivative is continuous. At either end the third is continuous at the next
 * knot, unless that is the only inner one: then it is 0. */
static equation equation_at(const double *times, const vector3 *places, size_t count, size_t i) {
    bool is_first = i == 0, is_last = i + 1 == count;
    size_t middle = is_first ? 1 : is_last ? i - 1 : i;
    double steps[] = {times[middle] - times[middle - 1], times[middle + 1] - times[middle]};
    vector3 chords[] = {chord_slope(times, places, middle - 1), chord_slope(times, places, middle)};
    double both = steps[0] + steps[1];
    if (i == middle)
        return (equation){steps[1] / both, 2, steps[0] / both,
                          along3(scale3(3 * steps[1] / both, chords[0]), 3 * steps[0] / both, chords[1])};
    if (count == 3) return (equation){is_last, 1, is_first, scale3(2, chords[is_last])};
    double outer = steps[is_last] / both, inner = steps[is_first] / both;
    return (equation){is_last, inner, is_first,
                      along3(scale3((outer + 2) * inner, chords[is_last]), outer * outer, chords[is_first])};
}

void spline_slopes(const double *times, const vector3 *places, size_t count, vector3 *slopes, double *work) {
    if (count == 2) {
        slopes[0] = slopes[1] = chord_slope(times, places, 0);
        return;
    }
    for (size_t i = 0; i < count; i++) { /* Gauss's elimination, which leaves 1 and work[i] in each row */
        equation e = equation_at(times, places, count, i);
        if (i) e.own -= e.before * work[i - 1];
        if (i) e.right = along3(e.right, -e.before, slopes[i - 1]);
        work[i] = e.after / e.own;
        slopes[i] = scale3(1 / e.own, e.right);
    }
    for (size_t i = count - 1; i-- > 0;) slopes[i] = along3(slopes[i], -work[i], slopes[i + 1]);
}

cubic cubic_between(vector3 from, vector3 to, vector3 first_slope, vector3 last_slope) {
    vector3 chord = subtract3(to, from), first = subtract3(first_slope, chord),
            third = add3(first, subtract3(last_slope, chord));
    return (cubic){{from, first_slope, scale3(-1, add3(first, third)), third}};
}

cubic cubic_part(const cubic *p, double from, double to) {
    double h = to - from;
    return (cubic){{cubic_place(p, from), scale3(h, cubic_velocity(p, from)),
                    scale3(h * h, along3(p->c[2], 3 * from, p->c[3])), scale3(h * h * h, p->c[3])}};
}

ball cubic_bound(const cubic *p) {
    vector3 second = scale3(1.0 / 3, p->c[1]), last = add3(p->c[1], add3(p->c[2], p->c[3]));
    vector3 third = along3(scale3(2, second), 1.0 / 3, p->c[2]), middle = scale3(0.5, last);
    second = subtract3(second, middle);
    third = subtract3(third, middle);
    return (ball){add3(p->c[0], middle),
                  sqrt(fmax(dot3(middle, middle), fmax(dot3(second, second), dot3(third, third))))};
}

double cubic_top_speed(const cubic *p) {
    vector3 middle = add3(p->c[1], p->c[2]), last = cubic_velocity(p, 1);
    return sqrt(fmax(dot3(p->c[1], p->c[1]), fmax(dot3(middle, middle), dot3(last, last))));
}

static double gauss_length(const cubic *p, double from, double to) {
    const rule *r = &rules_smooth[0];
    double sum = 0;
    for (const rule_point *point = r->points; point < r->points + r->n; point++)
        sum += point->weight * length3(cubic_velocity(p, from + point->node * (to - from)));
    return sum * (to - from);
}

/* The speed has a corner where the body turns back. */
static double refine_length(const cubic *p, double from, double to, double rough, double allowed, int depth) {
    double middle = (from + to) / 2, left = gauss_length(p, from, middle),
           right = gauss_length(p, middle, to);
    if (depth == MAX_HALVINGS || !(fabs(left + right - rough) > allowed)) return left + right;
    return refine_length(p, from, middle, left, allowed, depth + 1) +
           refine_length(p, middle, to, right, allowed, depth + 1);
}

double cubic_length(const cubic *p) {
    return refine_length(p, 0, 1, gauss_length(p, 0, 1), LENGTH_TOLERANCE * cubic_top_speed(p), 0);
}

ball balls_join(ball a, ball b) {
    vector3 apart = subtract3(b.centre, a.centre);
    double distance = length3(apart), radius = (distance + a.radius + b.radius) / 2;
    if (radius <= a.radius) return a;
    if (radius <= b.radius) return b;
    return (ball){along3(a.centre, (radius - a.radius) / distance, apart), radius};
}
