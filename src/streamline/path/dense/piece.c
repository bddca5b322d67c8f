#include "streamline/path/dense/piece.h"

#include <string.h>

void pieces_add(piece_list *path, double h, const cplx F[PIECE_TERMS - 1]) {
    if (!RESERVE(path->pieces, path->capacity, path->count + 1)) {
        path->short_of_memory = true;
        return;
    }
    /* With x = theta - 1/2, p = 1/4 - x^2, and F + theta G = (F + G/2) + x G. */
    cplx even[3] = {F[1] + 0.5 * F[2], F[3] + 0.5 * F[4], F[5] + 0.5 * F[6]};
    /* Backwards, x runs the other way, and the piece starts at the step's end. */
    double odd_sign = h < 0 ? -1 : 1;
    piece *added = &path->pieces[path->count++];
    added->duration = fabs(h);
    added->rate = 1 / added->duration;
    added->shift = odd_sign * F[0];
    added->terms[0] = 0.5 * added->shift + 0.25 * even[0] + 0.0625 * even[1] + 0.015625 * even[2];
    added->terms[1] = odd_sign * (F[0] + 0.25 * F[2] + 0.0625 * F[4] + 0.015625 * F[6]);
    added->terms[2] = -(even[0] + 0.5 * even[1] + 0.1875 * even[2]);
    added->terms[3] = -odd_sign * (F[2] + 0.5 * F[4] + 0.1875 * F[6]);
    added->terms[4] = even[1] + 0.75 * even[2];
    added->terms[5] = odd_sign * (F[4] + 0.75 * F[6]);
    added->terms[6] = -even[2];
    added->terms[7] = -odd_sign * F[6];
}

void pieces_join(piece_list *backward, const piece_list *forward) {
    REVERSE(backward->pieces, backward->count);
    backward->short_of_memory |= forward->short_of_memory || !RESERVE(backward->pieces, backward->capacity,
                                                                      backward->count + forward->count);
    if (backward->short_of_memory || !forward->count) return;
    memcpy(backward->pieces + backward->count, forward->pieces, forward->count * sizeof *forward->pieces);
    backward->count += forward->count;
}
