#include "tracer/flow/tracks/lone_body.h"

#include "numerics/rule.h"

#define LEAST_DISTANCE 2.5 /* in radii, from which x is quickly found from y */

/* Gauss's rule is exact for the moments. */
stretch stretch_of_piece(const cubic *piece) {
    stretch s = {piece->c[0], add3(piece->c[1], add3(piece->c[2], piece->c[3])), .bound = cubic_bound(piece)};
    cubic about = *piece;
    about.c[0] = subtract3(piece->c[0], s.bound.centre);
    const rule *r = &rules_smooth[0];
    for (const rule_point *point = r->points; point < r->points + r->n; point++) {
        vector3 at = cubic_place(&about, point->node),
                step = scale3(point->weight, cubic_velocity(piece, point->node));
        double first[] = {at.x, at.y, at.z}, second[] = {at.x * at.x, at.x * at.y, at.y * at.y};
        for (int k = 0; k < 3; k++) {
            s.first[k] = along3(s.first[k], first[k], step);
            s.second[k] = along3(s.second[k], second[k], step);
        }
        s.length += length3(step);
    }
    return s;
}

static void add_moments(stretch *sum, const stretch *part) {
    vector3 o = subtract3(part->bound.centre, sum->bound.centre);
    double offset[] = {o.x, o.y, o.z};
    for (int k = 0; k < 3; k++) {
        int i = k == YY, j = k != XX;
        vector3 moved = along3(along3(part->second[k], offset[i], part->first[j]), offset[j], part->first[i]);
        sum->second[k] = add3(sum->second[k], along3(moved, offset[i] * offset[j], part->chord));
        sum->first[k] = add3(sum->first[k], along3(part->first[k], offset[k], part->chord));
    }
}

stretch stretches_join(const stretch *a, const stretch *b) {
    stretch sum = {a->from, add3(a->chord, b->chord), balls_join(a->bound, b->bound),
                   .length = a->length + b->length};
    add_moments(&sum, a);
    add_moments(&sum, b);
    return sum;
}

/* Each error is a constant times L / distance^p, with all lengths in radii, R the stretch's radius and L its
 * length. The first is the next term of Taylor's series, for a straight stretch. The second is from the
 * motion of w. In the plane the third is from taking y for x in the second derivatives. */
double stretch_reach(const stretch *s, int dimensions, double radius, double error) {
    double R = s->bound.radius / radius, L = s->length / radius, scale = L * radius / error;
    double distance = dimensions == 2
                          ? fmax(fmax(pow(5 * R * R * R * scale, 1.0 / 7), pow(2 * L * scale, 1.0 / 9)),
                                 sqrt(sqrt(sqrt(15 * R * R * scale))))
                          : fmax(sqrt(sqrt(sqrt(7 * R * R * scale))), pow(3 * L * scale, 1.0 / 13));
    return s->bound.radius + radius * fmax(distance, LEAST_DISTANCE);
}
