/* The Gauss points of a stretch are worked on as one vector, or as two where vectors are short. */
#include "streamline/path/dense/window.h"

#define WIDEST_VECTOR GAUSS_POINTS
#include "numerics/lanes.h"

#include <string.h>

#define PARTS (GAUSS_POINTS / WIDTH)

INLINE vec load_part(const double *values, int part) {
    return load(values + (ptrdiff_t)part * WIDTH);
}

INLINE cvec place_in_piece(const piece *p, vec x) {
    cvec sum = spread(p->terms[PIECE_TERMS - 1]);
#pragma GCC unroll 8
    for (int k = PIECE_TERMS - 2; k >= 0; k--)
        sum = (cvec){add_product(splat(creal(p->terms[k])), sum.re, x),
                     add_product(splat(cimag(p->terms[k])), sum.im, x)};
    return sum;
}

/* P(x + step) - P(x) as `step` times a divided difference, which does not cancel. */
INLINE cvec difference_in_piece(const piece *p, vec x, double step) {
    cvec at = spread(0), slope = spread(0);
    vec ahead = x + step;
#pragma GCC unroll 8
    for (int k = PIECE_TERMS - 1; k > 0; k--) {
        at = (cvec){add_product(splat(creal(p->terms[k])), at.re, x),
                    add_product(splat(cimag(p->terms[k])), at.im, x)};
        slope = (cvec){add_product(at.re, slope.re, ahead), add_product(at.im, slope.im, ahead)};
    }
    return (cvec){step * slope.re, step * slope.im};
}

/* |Delta|^2 when the stretch has lasted so long. */
INLINE vec shift_squared_at(const stretch *s, vec elapsed) {
    if (s->tail && s->tail == s->head)
        return vnorm(
            difference_in_piece(s->tail, elapsed * s->tail->rate - 0.5, s->head_elapsed * s->tail->rate));
    cvec tail = s->tail ? place_in_piece(s->tail, 0.5 - (s->tail_left - elapsed) * s->tail->rate) : spread(0);
    cvec head =
        s->head ? place_in_piece(s->head, (s->head_elapsed + elapsed) * s->head->rate - 0.5) : spread(0);
    cplx whole_pieces = s->between + (s->tail ? s->tail->shift : 0);
    return vnorm(
        (cvec){(creal(whole_pieces) - tail.re) + head.re, (cimag(whole_pieces) - tail.im) + head.im});
}

void KERNEL_NAME(stretch_sample)(const stretch *s, double from, double duration,
                                 double shift_squared[GAUSS_POINTS]) {
    EACH(part, PARTS) {
        vec values = shift_squared_at(s, from + duration * load_part(gauss_nodes, part));
        memcpy(shift_squared + (ptrdiff_t)part * WIDTH, &values, sizeof values);
    }
}

void KERNEL_NAME(window_integrate)(const piece_list *path, double length, double integrals[2]) {
    vec second = {0}, fourth = {0};
    window sliding = window_open(path, length);
    for (stretch next; window_slide(&sliding, &next);) {
        EACH(part, PARTS) {
            vec shift2 = shift_squared_at(&next, next.duration * load_part(gauss_nodes, part));
            vec term = next.duration * load_part(gauss_weights, part) * shift2;
            second += term;
            fourth = add_product(fourth, term, shift2);
        }
    }
    integrals[0] = integrals[1] = 0;
    for (int i = 0; i < WIDTH; i++) {
        integrals[0] += second[i];
        integrals[1] += fourth[i];
    }
}
