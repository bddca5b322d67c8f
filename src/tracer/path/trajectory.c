#include "tracer/path/trajectory.h"

#include <stdlib.h>

double time_of_sigma(double stretch, double sigma) {
    double remainder = (1 - sigma) * (1 + sigma);
    return stretch == 0 ? sigma
                        : stretch * sigma / (remainder > LEAST_REMAINDER ? remainder : LEAST_REMAINDER);
}

double sigma_of_time(double stretch, double time) {
    if (stretch == 0) return time;
    return isinf(time) ? copysign(1, time) : 2 * time / (stretch + sqrt(stretch * stretch + 4 * time * time));
}

bool trajectory_append(trajectory *t, double start, double step, const double nodes[PIECE_TERMS - 1],
                       const vector3 values[PIECE_TERMS]) {
    if (!RESERVE(t->pieces, t->capacity, t->count + 1)) return false;
    path_piece *piece = &t->pieces[t->count++];
    piece->start = start;
    piece->step = step;
    for (int j = 0; j < PIECE_TERMS; j++) piece->terms[j] = values[j];
    for (int j = PIECE_TERMS - 2; j >= 0; j--) /* Horner's scheme, on polynomials */
        for (int k = j; k < PIECE_TERMS - 1 && nodes[j] != 0; k++)
            piece->terms[k] = along3(piece->terms[k], -nodes[j], piece->terms[k + 1]);
    return true;
}

void trajectory_clear(trajectory *t) {
    free(t->pieces);
    *t = (trajectory){0};
}

double trajectory_time(const trajectory *t, size_t piece) {
    const path_piece *last = &t->pieces[t->count - 1];
    return time_of_sigma(t->stretch, piece < t->count ? t->pieces[piece].start : last->start + last->step);
}

const path_piece *trajectory_find(const trajectory *t, double time) {
    double sigma = sigma_of_time(t->stretch, time);
    size_t low = 0, high = t->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if ((sigma - t->pieces[middle].start) * t->pieces->step >= 0)
            low = middle;
        else
            high = middle;
    }
    return &t->pieces[low];
}

vector3 piece_shift(const path_piece *piece, double stretch, double time) {
    double theta = (sigma_of_time(stretch, time) - piece->start) / piece->step;
    vector3 sum = piece->terms[PIECE_TERMS - 1];
    for (int j = PIECE_TERMS - 2; j >= 0; j--) sum = along3(piece->terms[j], theta, sum);
    return sum;
}

/* With t from sigma as in path.h, dt/dsigma = (1 + sigma^2) (t / sigma)^2 / stretch, and t / sigma is the
 * denominator of sigma_of_time over 2. */
vector3 piece_velocity(const path_piece *piece, double stretch, double time) {
    double sigma = sigma_of_time(stretch, time), theta = (sigma - piece->start) / piece->step;
    double ratio = (stretch + sqrt(stretch * stretch + 4 * time * time)) / 2;
    double rate = stretch == 0 ? 1 : (1 + sigma * sigma) * ratio * ratio / stretch;
    vector3 sum = {0};
    for (int j = PIECE_TERMS - 1; j > 0; j--) sum = along3(scale3(j, piece->terms[j]), theta, sum);
    return scale3(1 / (piece->step * rate), sum);
}

double trajectory_crossing(const trajectory *t, size_t piece, vector3 normal, double frame_speed,
                           double level) {
    const path_piece *p = &t->pieces[piece];
    double ends[2] = {p->start, p->start + p->step}, time = 0;
    bool starts_above = false;
    for (int i = 0; i < 60; i++) { /* bisection, after a look at the start */
        double sigma = i ? (ends[0] + ends[1]) / 2 : ends[0];
        time = time_of_sigma(t->stretch, sigma);
        bool above = dot3(normal, piece_shift(p, t->stretch, time)) - normal.x * frame_speed * time > level;
        if (!i) starts_above = above;
        ends[above != starts_above] = sigma;
    }
    return time;
}
