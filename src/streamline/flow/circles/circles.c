#include "streamline/flow/circles/circles.h"

#include <float.h>

double circles_clearance(const flow *f, int body, double x, double y) {
    drift_cylinder c = f->shape.cylinders[body];
    return hypot(x - c.x, y - c.y) - c.radius;
}

int circles_cut(const flow *f, int body, double x, chord chords[MAX_CHORDS]) {
    double radius = f->shape.cylinders[body].radius;
    if (fabs(x) > radius) return 0;
    double half = sqrt((radius - x) * (radius + x));
    chords[0] = (chord){-half, half};
    return 1;
}

bool circles_clash(const drift_cylinder *cylinders, int count, int which[2]) {
    for (int k = 1; k < count; k++)
        for (int j = 0; j < k; j++) {
            drift_cylinder p = cylinders[j], q = cylinders[k];
            if (fabs(p.x - q.x) > 2 * (p.radius + q.radius) ||
                hypot(p.x - q.x, p.y - q.y) >= (p.radius + q.radius) * (1 + CONTACT / 2))
                continue;
            which[0] = j;
            which[1] = k;
            return true;
        }
    return false;
}

double bipolar_log_flux(double gamma, double c) {
    return gamma > 0 ? log(8 * PI * c / gamma) - PI * PI / gamma : -INFINITY;
}

/* For radii p and q at a distance d, cosh gamma = (d^2 - p^2 - q^2) / 2pq and c = pq sinh(gamma) / d. */
double circles_log_gap_flux(const flow *f, int j, int k) {
    const arrangement *a = &f->shape;
    double p = a->cylinders[j].radius, q = a->cylinders[k].radius, d = cabs(arrangement_separation(a, j, k));
    double gamma = 2 * asinh(sqrt(fmax(d - p - q, 0) * (d + p + q) / (4 * p * q)));
    return bipolar_log_flux(gamma, p * q * sinh(gamma) / d);
}

/* They gather at a focus, which is exp(-tau) radii from the centre if the wall has the bipolar coordinate
 * tau. */
double circles_image_ratio(const arrangement *a, int k, int j) {
    double d = sqrt(norm(arrangement_separation(a, j, k)));
    double radius = a->cylinders[k].radius, other = a->cylinders[j].radius;
    double cosh_tau = fmax(1, ((d - other) * (d + other) + radius * radius) / (2 * d * radius));
    return 1 / (cosh_tau + sqrt(cosh_tau * cosh_tau - 1));
}

double circles_convergence(const arrangement *a, int k, int *neighbour) {
    double worst = 0;
    for (int j = 0; j < a->count; j++) {
        double ratio = j == k || !circles_may_exceed(a, k, j, worst) ? 0 : circles_image_ratio(a, k, j);
        if (ratio <= worst) continue;
        worst = ratio;
        *neighbour = j;
    }
    return worst;
}

bool circles_series_exceed(const arrangement *a, double terms) {
    int neighbour;
    for (int k = 0; k < a->count && terms >= 0; k++)
        terms -= log(DBL_EPSILON) / log(fmin(circles_convergence(a, k, &neighbour), 1 - 1e-9));
    return terms < 0;
}
