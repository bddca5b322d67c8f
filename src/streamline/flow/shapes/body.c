#include "streamline/flow/shapes/body.h"

#define MIN_WALL_POINTS 256
#define TOUCHING 1e-12 /* of the bodies' size */

body body_of_element(const drift_body *b, int k) {
    body part = {CMPLX(b->x, b->y), b->radius * unit_vector(b->tilt), b->aspect,
                 b->outline ? &b->outline->elements[k] : NULL};
    if (part.element) part.origin = body_place(&part, part.element->ring.centre);
    return part;
}

disc body_bound(const body *b) {
    disc own = b->element ? b->element->curve.bound : (disc){0, fmax(1, b->aspect)};
    return (disc){body_place(b, own.centre), cabs(b->factor) * own.radius};
}

double body_area(const body *b) {
    return norm(b->factor) * (b->element ? b->element->curve.area : PI * b->aspect);
}

double body_clearance(const body *b, cplx z) {
    cplx zeta = (z - b->origin) / b->factor;
    if (b->element) return cabs(b->factor) * curve_clearance(&b->element->curve, zeta, NULL);
    /* The wall is f = 1, and the distance about (f - 1) / |grad f|. */
    double x = creal(zeta), y = cimag(zeta) / b->aspect, f = hypot(x, y);
    return cabs(b->factor) * (f > 0 ? (f - 1) * f / hypot(x, y / b->aspect) : -fmin(1, b->aspect));
}

int body_cut(const body *b, double x, chord chords[MAX_CHORDS]) {
    if (fabs(x) > body_bound(b).radius) return 0;
    double size = cabs(b->factor), t[2 * MAX_CHORDS];
    cplx from = (b->element ? b->element->curve.bound.centre : 0) + x / b->factor, up = I * size / b->factor;
    int count = 2;
    if (b->element) {
        count = curve_crossings(&b->element->curve, from, up, t, 2 * MAX_CHORDS);
    } else { /* stretched so that the ellipse is the unit circle */
        from = CMPLX(creal(from), cimag(from) / b->aspect);
        up = CMPLX(creal(up), cimag(up) / b->aspect);
        double square = norm(up) - cross(from, up) * cross(from, up);
        if (square < 0) return 0;
        for (int k = 0; k < 2; k++) t[k] = ((k ? 1 : -1) * sqrt(square) - creal(from * conj(up))) / norm(up);
    }
    for (int k = 0; k + 1 < count; k += 2) chords[k / 2] = (chord){size * t[k], size * t[k + 1]};
    return count / 2;
}

cplx body_focus(const body *b) {
    return b->factor * csqrt((1 - b->aspect) * (1 + b->aspect));
}

int body_wall_points(const body *b) {
    int count = b->element ? b->element->curve.count : 1;
    return count * ((MIN_WALL_POINTS + count - 1) / count);
}

cplx body_wall(const body *b, double t) {
    t -= floor(t);
    if (!b->element) return body_place(b, CMPLX(cos(2 * PI * t), b->aspect * sin(2 * PI * t)));
    const curve *c = &b->element->curve;
    int index = (int)fmin(t * c->count, c->count - 1);
    return body_place(b, segment_point(&c->segments[index], t * c->count - index));
}

/* The least clearance from q of p's wall between two places, by ternary search. */
static double min_clearance(const body *p, const body *q, double from, double to) {
    for (int i = 0; i < 50; i++) {
        double third = (to - from) / 3;
        if (body_clearance(q, body_wall(p, from + third)) < body_clearance(q, body_wall(p, to - third)))
            to -= third;
        else
            from += third;
    }
    return body_clearance(q, body_wall(p, from));
}

static bool wall_enters(const body *p, const body *q, double touching) {
    int count = body_wall_points(p);
    disc bound = body_bound(q);
    for (int i = 0; i < count; i++) {
        double t = (double)i / count, next = (i + 1.0) / count;
        cplx z = body_wall(p, t);
        double step = 1.5 * cabs(body_wall(p, next) - z);
        if (cabs(z - bound.centre) > bound.radius + step) continue;
        double clearance = body_clearance(q, z);
        if (clearance <= touching || (clearance < step && min_clearance(p, q, t, next) <= touching))
            return true;
    }
    return false;
}

bool bodies_meet(const body *p, const body *q) {
    disc a = body_bound(p), b = body_bound(q);
    double touching = TOUCHING * (a.radius + b.radius);
    if (cabs(a.centre - b.centre) > a.radius + b.radius + touching) return false;
    return wall_enters(p, q, touching) || wall_enters(q, p, touching);
}
