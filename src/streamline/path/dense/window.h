/* The displacement of each particle on one streamline, in a passage of length L.
 *
 * The flow is steady in the bodies' frame. So with tau the time along a streamline, (y_inf, tau) are
 * coordinates of the fluid with dA = dy_inf dtau; and if X(tau) is the laboratory place along the whole path,
 * the particle that starts at tau is displaced by Delta = X(tau + L) - X(tau).
 *
 * The window from tau to tau + L slides along the path's pieces. A stretch is a range of tau in which its
 * tail and its head each stay in one piece, so that Delta is a polynomial. */
#ifndef DRIFT_STREAMLINE_PATH_DENSE_WINDOW_H
#define DRIFT_STREAMLINE_PATH_DENSE_WINDOW_H

#include "streamline/path/dense/piece.h"

#define GAUSS_POINTS 4

/* Gauss and Legendre's rule on [0, 1]. */
static const double gauss_nodes[GAUSS_POINTS] = {0.069431844202973712, 0.33000947820757187,
                                                 0.66999052179242813, 0.93056815579702629};
static const double gauss_weights[GAUSS_POINTS] = {0.17392742256872693, 0.32607257743127307,
                                                   0.32607257743127307, 0.17392742256872693};

/* Only times of at most L are added and subtracted, since a piece in a gap may last 1e15 times as long. */
typedef struct {
    /* NULL before the path's start and after its end, where the particle is at rest. */
    const piece *tail, *head;
    double duration;
    double tail_left;    /* the time that is left of the tail's piece, at the stretch's start */
    double head_elapsed; /* the time gone in the head's piece then; L if both ends are in one piece */
    cplx between;        /* the shift over the pieces between them */
} stretch;

typedef struct {
    const piece *pieces;
    ptrdiff_t count, tail, head; /* the tail starts at -1 */
    double length, tail_left, head_elapsed;
    cplx between;
} window;

static inline window window_open(const piece_list *path, double length) {
    return (window){path->pieces, (ptrdiff_t)path->count, .tail = -1, .length = length, .tail_left = length};
}

/* Sets the next stretch. False when the tail has passed the path's end. */
static inline bool window_slide(window *w, stretch *next) {
    if (w->tail == w->count) return false;
    const piece *head = w->head < w->count ? &w->pieces[w->head] : NULL;
    double head_left = !head                              ? INFINITY
                       : head->duration > w->head_elapsed ? head->duration - w->head_elapsed
                                                          : 0;
    bool one_piece = w->tail == w->head, tail_first = !one_piece && w->tail_left <= head_left;
    *next = (stretch){w->tail < 0 ? NULL : &w->pieces[w->tail],
                      head,
                      tail_first ? w->tail_left : head_left,
                      w->tail_left,
                      w->head_elapsed,
                      w->between};
    if (tail_first) {
        w->head_elapsed += w->tail_left;
        if (++w->tail == w->head) {
            w->head_elapsed = w->length;
            return true;
        }
        w->tail_left = w->pieces[w->tail].duration;
        w->between = w->tail + 1 == w->head ? 0 : w->between - w->pieces[w->tail].shift;
    } else if (head) {
        w->tail_left = one_piece ? w->length : w->tail_left - head_left;
        w->between = one_piece ? 0 : w->between + head->shift;
        w->head++;
        w->head_elapsed = 0;
    }
    return true;
}

/* These two are compiled for each instruction set. */

/* |Delta|^2 at the Gauss points of the part of the stretch that starts at `from` and lasts `duration`. */
typedef void stretch_sampler(const stretch *s, double from, double duration,
                             double shift_squared[GAUSS_POINTS]);
stretch_sampler stretch_sample_baseline, stretch_sample_avx2, stretch_sample_avx512;
/* The integrals of |Delta|^2 and |Delta|^4 over tau, for a passage of that length. */
typedef void window_integrator(const piece_list *path, double length, double integrals[2]);
window_integrator window_integrate_baseline, window_integrate_avx2, window_integrate_avx512;

#endif
