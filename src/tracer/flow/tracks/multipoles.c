#include "tracer/flow/tracks/multipoles.h"

#include <stdlib.h>
#include <string.h>

#define MAX_SWEEPS 20000
#define SOLVE_SHARE 0.2 /* of the accuracy, for all the reflections that are left out */
#define REMOTEST 63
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

/* A body that answers another, the source. */
typedef struct {
    float fall;  /* on its wall, the source's degree n has fallen by this to the power n + dimensions - 1 */
    float ratio; /* of each degree of its answer to the last */
    uint32_t body;
} neighbour;

typedef struct {
    multipole_system *system;
    double negligible;     /* velocity, of one body on another's wall */
    double *distances;     /* the least of each pair, in any lane */
    neighbour *neighbours; /* count - 1 for each source, and then room to sort as many */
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

/* The source's singularities lie within its `decay`, in radii, of its centre. */
static neighbour neighbour_of(const iteration *it, size_t source, size_t target) {
    const reflecting_body *from = &it->system->bodies[source], *to = &it->system->bodies[target];
    double distance = it->distances[source * it->system->count + target],
           fall = from->radius / (distance - to->radius);
    return (neighbour){(float)(fall < 1 ? fall : 1),
                       (float)(to->radius / (distance - from->decay * from->radius)), (uint32_t)target};
}

/* It grows by four for each halving of the fall. */
static size_t remoteness(const neighbour *n) {
    uint32_t bits;
    memcpy(&bits, &n->fall, sizeof bits);
    uint32_t quarters = (UINT32_C(127) << 2) - (bits >> 21);
    return quarters < REMOTEST ? quarters : REMOTEST;
}

/* Sorts them roughly, by counting. One after another then needs the same degrees, and the processor foresees
 * the loops. */
static void list_neighbours(iteration *it, size_t source, neighbour *unsorted) {
    size_t count = 0, starts[REMOTEST + 2] = {0};
    for (size_t target = 0; target < it->system->count; target++)
        if (target != source) unsorted[count++] = neighbour_of(it, source, target);
    for (size_t j = 0; j < count; j++) starts[remoteness(&unsorted[j]) + 1]++;
    for (size_t k = 1; k <= REMOTEST; k++) starts[k] += starts[k - 1];
    for (size_t j = 0; j < count; j++)
        it->neighbours[source * count + starts[remoteness(&unsorted[j])]++] = unsorted[j];
}

/* How many of its degrees answer a velocity of this strength on its wall. */
static int degrees_reached(const iteration *it, const neighbour *n, double strength, int limit) {
    int degree = 1;
    while (degree < limit && (strength *= n->ratio) * (degree + 1) > it->negligible) degree++;
    return degree;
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
    for (reflecting_body *b = s->bodies; b < s->bodies + s->count; b++) b->degree = 1;
    for (const neighbour *n = it->neighbours; n < it->neighbours + s->count * (s->count - 1); n++) {
        int degree = degrees_reached(it, n, top_speed * n->fall * n->fall, limit);
        if (degree > s->bodies[n->body].degree) s->bodies[n->body].degree = degree;
    }
    for (const reflecting_body *target = s->bodies; target < s->bodies + s->count; target++) {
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
    b->news_degree = 1;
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
    multipole_sizes(s->dimensions, source->news, source->news_degree, 0, sizes);
    for (int n = source->news_degree; n > 1; n--) sizes[n - 1] = fmax(sizes[n - 1], sizes[n]);
    const neighbour *first = it->neighbours + k * (s->count - 1);
    for (const neighbour *n = first;
         n < first + s->count - 1 && source->news_degree > 0 && sizes[1] > it->negligible; n++) {
        reflecting_body *target = &s->bodies[n->body];
        double fall = n->fall;
        double power = fall * fall * (s->dimensions == 2 ? 1 : fall), strength = 0;
        int degree = 0;
        for (; degree < source->news_degree && sizes[degree + 1] * power > it->negligible; power *= fall)
            strength += sizes[++degree] * power;
        if (!degree) continue;
        int reached = degrees_reached(it, n, strength, target->degree);
        it->reflect(source, degree, target, reached, it->work);
        if (reached > target->news_degree) target->news_degree = reached;
        has_spread = true;
    }
    size_t terms = first_term(s->dimensions, source->news_degree + 1);
    for (size_t t = 0; t < terms; t++)
        for (int i = 0; i < BATCH; i++) {
            source->terms[t].re[i] += source->news[t].re[i];
            source->terms[t].im[i] += source->news[t].im[i];
        }
    memset(source->news, 0, terms * sizeof *source->news);
    source->news_degree = 0;
    return has_spread;
}

static drift_code iterate(iteration *it, drift_error *error) {
    multipole_system *s = it->system;
    find_distances(it);
    for (size_t k = 0; k < s->count; k++) list_neighbours(it, k, it->neighbours + s->count * (s->count - 1));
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
                    malloc((s->count * s->count + 1) * sizeof(neighbour)),
                    .reflect =
                        s->dimensions == 2 ? KERNEL_CHOICE(reflect_circle) : KERNEL_CHOICE(reflect_sphere)};
    drift_code code = it.distances && it.neighbours ? iterate(&it, error) : NO_MEMORY(error);
    free(it.distances);
    free(it.neighbours);
    return code;
}
