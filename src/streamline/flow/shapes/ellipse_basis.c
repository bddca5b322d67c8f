/* An ellipse's terms are the powers of its own Joukowski variable x, as in source.h. They are the Laurent
 * series about a circle, which Joukowski's map takes to the ellipse. */
#include "streamline/flow/shapes/basis.h"

#define FIRST_TERMS 1 /* which is exact for a lone ellipse */
#define SECOND_TERMS 16
#define MAX_TERMS 500
#define GROWTH 1.6 /* of the number of terms, in each later round */
#define POINTS_PER_TERM 3
#define EXTRA_POINTS 13

/* With the scale a + b, |x| = 1 on the wall, and its argument is the eccentric angle. */
drift_code ellipse_basis_build(basis *b, drift_error *error) {
    const body *e = &b->body;
    if (!b->terms) b->terms = FIRST_TERMS;
    TRY(basis_allocate(b, 1, (size_t)b->terms, error));
    cplx focus = body_focus(e);
    b->sources[0] = (source){
        SOURCE_SLIT, {e->origin + focus, e->origin - focus}, e->factor * (1 + e->aspect), .terms = b->terms};
    int count = POINTS_PER_TERM * b->terms + EXTRA_POINTS;
    b->fitted.count = b->checked.count = 0;
    for (int i = 0; i < count; i++) {
        TRY(wall_points_add(&b->fitted, (wall_point){.w = body_wall(e, (i + 0.25) / count)}, error));
        wall_point between = {body_wall(e, (i + 0.75) / count), .length = cabs(e->factor) * 2 * PI / count};
        TRY(wall_points_add(&b->checked, between, error));
    }
    return DRIFT_OK;
}

bool ellipse_basis_refine(basis *b) {
    if (b->terms == MAX_TERMS) return false;
    b->terms = b->terms == FIRST_TERMS ? SECOND_TERMS : (int)fmin(GROWTH * b->terms, MAX_TERMS);
    return true;
}
