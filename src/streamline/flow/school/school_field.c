#include "streamline/flow/school/school_field.h"

#include "streamline/flow/circles/circles.h"
#include "streamline/flow/circles/wall_residual.h"
#include "streamline/flow/school/narrow_gaps.h"
#include "streamline/flow/school/school_series.h"
#include "streamline/flow/school/tile_series.h"
#include "streamline/margins.h"

#include <float.h>

/* Up to so many terms in all, their plain sum is as fast as making tiles and using them. */
#define PLAIN_TERMS 160
/* The stages of a step may enter a body by this fraction of the way from its wall to its core. */
#define MAX_PENETRATION 0.2

/* A height on the tiles has the rounding of the whole extent, while the plain sum has only that of the radii.
 * If the extent is over SCATTERED times the largest radius, the tiles lose digits that the default tolerance
 * needs. The plain sum is then used unless it would be slow: for over MAX_SCATTERED_BODIES, or for more terms
 * than TERMS_PER_BODY each and TERMS_FOR_GAPS. Beyond WIDELY_SCATTERED, more terms are allowed. */
#define SCATTERED 3e3
#define WIDELY_SCATTERED 1e6
#define MAX_SCATTERED_BODIES 300
#define TERMS_PER_BODY 40
#define TERMS_FOR_GAPS 400
#define TERMS_FOR_GAPS_IF_WIDELY 4000

static bool is_scattered(const arrangement *a) {
    double spread = INFINITY;
    for (int k = 0; k < a->count; k++) spread = fmin(spread, a->extent / a->cylinders[k].radius);
    double terms =
        TERMS_PER_BODY * a->count + (spread > WIDELY_SCATTERED ? TERMS_FOR_GAPS_IF_WIDELY : TERMS_FOR_GAPS);
    return spread > SCATTERED && a->count <= MAX_SCATTERED_BODIES && !circles_series_exceed(a, terms);
}

bool school_field_is_worthwhile(const arrangement *a) {
    if (a->extent > WIDEST_SCHOOL * a->smallest_radius || is_scattered(a)) return false;
    return a->count > PLAIN_TERMS || circles_series_exceed(a, PLAIN_TERMS);
}

/* The disc is a cylinder's own series, or that of an image within it. */
static bool is_buried(const void *data, int disc, cplx centre, double radius) {
    const school_series *all = data;
    int body = disc < all->bodies ? disc : all->origins[disc - all->bodies].within;
    const expansion *own = &all->discs[disc], *wall = &all->discs[body];
    double depth = wall->radius - sqrt(norm(centre - wall->centre)) - radius;
    double to_core = wall->radius - sqrt(norm(own->centre - wall->centre)) - own->core;
    return depth > MAX_PENETRATION * to_core &&
           (disc == body || norm(centre - own->centre) < 4 * own->radius * own->radius);
}

static drift_code fill_field(double_field *q, school_series *s, const flow *f, drift_error *error) {
    const arrangement *a = &f->shape;
    TRY(school_series_solve(s, a, !f->needs_no_tensor, f->watch, error));
    TRY(tile_series(&q->tiling, &(tiled_terms){s->discs, s->count, s->bits, .is_buried = is_buried, s}, a,
                    f->watch, &q->facts.height_error, error));
    q->facts.height_error = fmax(q->facts.height_error, MARGIN_SERIES * s->remainder);
    facts_from_dipoles(&q->facts, a, s->dipoles[0], s->dipoles[1]);
    for (int k = 0; k < a->count; k++) {
        if (watch_stop(f->watch)) return STOPPED(error);
        measure_wall(q, a, k, s->discs[k].terms);
    }
    return narrow_gaps_resolve(q, f, error);
}

drift_code school_field(const flow *f, double_field **result, drift_error *error) {
    school_series s = {0};
    *result = double_field_new(&f->shape, FORM_TILES, 0, 0);
    drift_code code = *result ? fill_field(*result, &s, f, error) : NO_MEMORY(error);
    school_series_clear(&s);
    return code;
}
