#include "tracer/flow/tracks/multipoles.h"

#include <stdlib.h>
#include <string.h>

#define MAX_SWEEPS 20000
#define SOLVE_SHARE 0.2 /* of the accuracy, for all the reflections that are left out */
#define SLOWEST_DECAY 0.99999

/* The decay is exp(-alpha), for the body's bipolar or bispherical coordinate alpha. */
double multipole_decay(double a, double b, double distance) {
    double cosh_alpha = (distance * distance + a * a - b * b) / (2 * distance * a);
    if (!(distance > a + b && cosh_alpha > 1)) return SLOWEST_DECAY;
    return fmin(1 / (cosh_alpha + sqrt((cosh_alpha - 1) * (cosh_alpha + 1))), SLOWEST_DECAY);
}

double distance_for_decay(double a, double b, double decay) {
    double sinh_alpha = (1 / decay - decay) / 2;
    return a * (1 / decay + decay) / 2 + sqrt(b * b + a * a * sinh_alpha * sinh_alpha);
}

int multipoles_max_degree(int dimensions, int digits) {
    return dimensions == 2 ? (int)fmin(12 * digits, MAX_CIRCLE_DEGREE)
                           : (int)fmin(2 * digits + 4, MAX_SPHERE_DEGREE);
}

/* The rest of a geometric series. */
double multipoles_rest(int dimensions, double decay, int fewer_digits, int digits) {
    int degree = multipoles_max_degree(dimensions, digits);
    double ratio = pow(decay, degree - multipoles_max_degree(dimensions, fewer_digits));
    return pow(decay, degree) > pow(10, -digits) ? ratio / (1 - ratio) : 0;
}

/* On the unit sphere |I_n^m| is at most sqrt((n + m)! (n - m)!), and its gradient n + 1 times that. */
void multipole_sizes(int dimensions, const term_lanes *terms, int degree, int first_lane, double *sizes) {
    double factorial = 1;
    for (int n = 1; n <= degree; n++) {
        double weight = dimensions == 2 ? 1 : (factorial *= n + 1), largest = 0;
        for (int m = 0; m <= (dimensions == 2 ? 0 : n); m++, terms++) {
            double square = 0;
            for (int i = first_lane; i < BATCH; i++) {
                double own = terms->re[i] * terms->re[i] + terms->im[i] * terms->im[i];
                square = own > square ? own : square;
            }
            if (m) weight *= sqrt((double)(n + m) / (n - m + 1));
            largest += weight * weight * square * (m ? 2 : 1);
        }
        sizes[n] = sqrt(largest);
    }
}

typedef struct {
    multipole_system *system;
    double negligible; /* velocity, of one body on another's wall */
    double *distances; /* the least of each pair, in any lane */
    reflection *reflect;
    term_lanes *work;
} iteration;

static void find_distances(iteration *it) {
    const multipole_system *s = it->system;
    for (size_t j = 0; j < s->count; j++) {
        reflecting_body *a = &s->bodies[j];
        a->decay = 0;
        for (size_t k = 0; k < j; k++) {
            reflecting_body *b = &s->bodies[k];
            batch_row squares = {0};
            double least = INFINITY;
            for (int axis = 0; axis < s->dimensions; axis++)
                for (int i = 0; i < BATCH; i++)
                    squares[i] +=
                        (a->centre[axis][i] - b->centre[axis][i]) * (a->centre[axis][i] - b->centre[axis][i]);
            for (int i = 0; i < BATCH; i++) least = squares[i] < least ? squares[i] : least;
            double distance = it->distances[j * s->count + k] = it->distances[k * s->count + j] = sqrt(least);
            if (a->radius > a->decay * (distance - b->radius))
                a->decay = fmax(a->decay, multipole_decay(a->radius, b->radius, distance));
            if (b->radius > b->decay * (distance - a->radius))
                b->decay = fmax(b->decay, multipole_decay(b->radius, a->radius, distance));
        }
    }
}

/* How many degrees of the target answer a velocity of this strength on its wall. The source's singularities
 * lie within its `decay`, in radii, of its centre. */
static int degrees_reached(const iteration *it, const reflecting_body *source, const reflecting_body *target,
                           double distance, double strength, int limit) {
    double ratio = target->radius / (distance - source->decay * source->radius);
    int degree = 1;
    while (degree < limit && (strength *= ratio) * (degree + 1) > it->negligible) degree++;
    return degree;
}

/* On the target's wall, the source's degree n has fallen by this to the power n + dimensions - 1. */
static double falling(const reflecting_body *source, const reflecting_body *target, double distance) {
    double ratio = source->radius / (distance - target->radius);
    return ratio < 1 ? ratio : 1;
}

static drift_code allocate_terms(iteration *it, drift_error *error) {
    multipole_system *s = it->system;
    double top_speed = 0;
    size_t total = 0;
    int limit = multipoles_max_degree(s->dimensions, s->digits), highest = 1;
    for (const reflecting_body *b = s->bodies; b < s->bodies + s->count; b++)
        for (int i = 0; i < BATCH; i++)
            top_speed =
                fmax(top_speed, length3((vector3){b->velocity[0][i], b->velocity[1][i], b->velocity[2][i]}));
    for (size_t j = 0; j < s->count; j++) {
        reflecting_body *target = &s->bodies[j];
        target->degree = 1;
        for (size_t k = 0; k < s->count; k++) {
            if (k == j) continue;
            double distance = it->distances[j * s->count + k],
                   fall = falling(&s->bodies[k], target, distance);
            int degree = degrees_reached(it, &s->bodies[k], target, distance, top_speed * fall * fall, limit);
            if (degree > target->degree) target->degree = degree;
        }
        if (target->degree > highest) highest = target->degree;
        total += 2 * first_term(s->dimensions, target->degree + 1);
    }
    size_t work = s->dimensions == 2 ? 0 : first_term(3, 2 * highest + 1);
    term_lanes *next = s->storage = aligned_alloc(_Alignof(term_lanes), (total + work + 1) * sizeof *next);
    if (!next) return NO_MEMORY(error);
    memset(next, 0, total * sizeof *next);
    for (reflecting_body *b = s->bodies; b < s->bodies + s->count; b++) {
        size_t terms = first_term(s->dimensions, b->degree + 1);
        b->terms = next;
        b->news = next + terms;
        next += 2 * terms;
    }
    it->work = next;
    return DRIFT_OK;
}

/* A lone circle has M_1 = U + i V. A lone sphere has M_1^0 = -W / 2 and M_1^1 = -(U - i V) / 4. */
static void start_alone(int dimensions, reflecting_body *b) {
    for (int i = 0; i < BATCH; i++) {
        b->news[0].re[i] = dimensions == 2 ? b->velocity[0][i] : -b->velocity[2][i] / 2;
        b->news[0].im[i] = dimensions == 2 ? b->velocity[1][i] : 0;
        if (dimensions == 2) continue;
        b->news[1].re[i] = -b->velocity[0][i] / 4;
        b->news[1].im[i] = b->velocity[1][i] / 4;
    }
}

/* Has the others answer body k's news. False if it is negligible to all. */
static bool spread_news(iteration *it, size_t k) {
    const multipole_system *s = it->system;
    reflecting_body *source = &s->bodies[k];
    double sizes[MAX_CIRCLE_DEGREE + 1];
    bool has_spread = false;
    multipole_sizes(s->dimensions, source->news, source->degree, 0, sizes);
    for (int n = source->degree; n > 1; n--) sizes[n - 1] = fmax(sizes[n - 1], sizes[n]);
    for (size_t j = 0; j < s->count && source->degree > 0 && sizes[1] > it->negligible; j++) {
        if (j == k) continue;
        reflecting_body *target = &s->bodies[j];
        double distance = it->distances[k * s->count + j], fall = falling(source, target, distance);
        double power = fall * fall * (s->dimensions == 2 ? 1 : fall), strength = 0;
        int degree = 0;
        for (; degree < source->degree && sizes[degree + 1] * power > it->negligible; power *= fall)
            strength += sizes[++degree] * power;
        if (!degree) continue;
        it->reflect(source, degree, target,
                    degrees_reached(it, source, target, distance, strength, target->degree), it->work);
        has_spread = true;
    }
    size_t terms = first_term(s->dimensions, source->degree + 1);
    for (size_t t = 0; t < terms; t++)
        for (int i = 0; i < BATCH; i++) {
            source->terms[t].re[i] += source->news[t].re[i];
            source->terms[t].im[i] += source->news[t].im[i];
        }
    memset(source->news, 0, terms * sizeof *source->news);
    return has_spread;
}

static drift_code iterate(iteration *it, drift_error *error) {
    multipole_system *s = it->system;
    find_distances(it);
    TRY(allocate_terms(it, error));
    for (size_t k = 0; k < s->count; k++) start_alone(s->dimensions, &s->bodies[k]);
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
        bool has_spread = false;
        if (watch_stop(s->watch)) return STOPPED(error);
        for (size_t k = 0; k < s->count; k++) has_spread |= spread_news(it, k);
        if (!has_spread) return DRIFT_OK;
    }
    return FAIL(error, DRIFT_ERROR_FAILED,
                "the reflections between bodies that nearly touch do not converge");
}

drift_code multipoles_solve(multipole_system *s, drift_error *error) {
    iteration it = {s, SOLVE_SHARE * s->accuracy / sqrt((double)s->count),
                    malloc((s->count * s->count + 1) * sizeof(double)),
                    .reflect =
                        s->dimensions == 2 ? KERNEL_CHOICE(reflect_circle) : KERNEL_CHOICE(reflect_sphere)};
    drift_code code = it.distances ? iterate(&it, error) : NO_MEMORY(error);
    free(it.distances);
    return code;
}
