/* eq:W_Sk, with the derivatives in gamma taken term by term in the Fourier-Laurent series of log omega.
 * zeta = a / (w - w0) maps the largest cylinder to the unit circle, and infinity to gamma = 0. Without the
 * infinite constant, and for a stream A,
 *
 *     W = -a (A d/dgamma log omega(zeta, gamma) + conj(A) d/dgamma log(gamma omega(zeta, 1 / gamma))).
 *
 * Every local variable t is a Moebius function of w, so W is a sum of the Laurent series of source.h. */
#include "streamline/flow/circles/fields.h"
#include "streamline/flow/circles/laurent_field.h"
#include "streamline/flow/circles/prime_domain.h"
#include "streamline/flow/circles/wall_residual.h"

#include <float.h>
#include <string.h>

/* The circles as the holes of a disc. */
typedef struct {
    prime_domain domain;
    cplx origin;   /* w0, */
    double radius; /* and a */
    size_t size;   /* of the coefficients about all circles */
} disc_map;

static void map_to_disc(disc_map *c, const arrangement *a) {
    int largest = 0, count = 0;
    for (int k = 1; k < a->count; k++)
        if (a->cylinders[k].radius > a->cylinders[largest].radius) largest = k;
    c->origin = a->places[largest];
    c->radius = a->cylinders[largest].radius;
    double ratio = 0; /* of the generators' terms: q / |delta| */
    drift_cylinder holes[DRIFT_PRIME_MAX_HOLES];
    for (int k = 0; k < a->count; k++) { /* eq:DQ */
        if (k == largest) continue;
        cplx centre = a->places[k] - c->origin;
        double radius = a->cylinders[k].radius, factor = c->radius / (norm(centre) - radius * radius);
        ratio = fmax(ratio, radius / cabs(centre));
        holes[count++] = (drift_cylinder){factor * creal(centre), -factor * cimag(centre), factor * radius};
    }
    prime_domain_init(&c->domain, holes, count, ratio);
    c->size = (size_t)c->domain.circles * (size_t)c->domain.terms;
}

/* Fills the sources of q for a stream, and finds their dipole. */
static drift_code solve(const disc_map *c, cplx stream, double_field *q, const watch *w, cplx *dipole,
                        drift_error *error) {
    const prime_domain *p = &c->domain;
    cplx *first = q->storage, *rest = first + c->size, *own = rest + c->size;
    double change;
    memset(first, 0, 2 * c->size * sizeof *first);
    prime_add_dipole(p, 0, false, -c->radius * stream, first);
    prime_add_dipole(p, 0, true, -c->radius * conj(stream), first);
    TRY(prime_sum_group(p, first, rest, w, &change, error));
    for (size_t i = 0; i < c->size; i++) first[i] += rest[i];

    for (int k = 0; k < p->circles; k++) {
        moebius m = moebius_after(p->local[k], (moebius){0, c->radius, 1, -c->origin});
        size_t start = (size_t)k * (size_t)p->terms;
        cplx scale = (m.b * m.c - m.a * m.d) / (m.c * m.c);
        q->sources[k] =
            (source){SOURCE_LAURENT,    .scale = scale,         .centre = -m.d / m.c, .shift = m.a / m.c,
                     .terms = p->terms, .value = first + start, .slope = rest + start};
    }
    own[0] = c->radius * conj(stream); /* the identity's term */
    q->sources[p->circles] = (source){SOURCE_LAURENT, .scale = c->radius, .centre = c->origin,
                                      .terms = 1,     .value = own,       .slope = own + 1};
    *dipole = 0;
    for (source *s = q->sources; s < q->sources + q->source_count; s++) {
        source_finish(s, DBL_EPSILON / 16 * cabs(s->value[0]));
        *dipole += source_dipole(s);
    }
    return DRIFT_OK;
}

drift_code prime_double_field(const flow *f, double_field **result, drift_error *error) {
    disc_map c;
    map_to_disc(&c, &f->shape);
    double_field *q = *result =
        double_field_new(&f->shape, FORM_SOURCES, c.domain.circles + 1, 2 * c.size + 2);
    if (!q) return NO_MEMORY(error);
    cplx along_x, along_y;
    TRY(solve(&c, -I * q->stream, q, f->watch, &along_y, error));
    TRY(solve(&c, q->stream, q, f->watch, &along_x, error));
    facts_from_dipoles(&q->facts, &f->shape, along_x, along_y);
    sources_measure_walls(q, &f->shape);
    return DRIFT_OK;
}

drift_code prime_mp_field(flow *f, mpfr_prec_t bits, mp_field **result, drift_error *error) {
    const double_field *doubles;
    TRY(flow_double_field(f, &doubles, error));
    laurent_field *made = laurent_field_new(&f->shape, doubles, bits);
    if (!made) return NO_MEMORY(error);
    *result = &made->base;
    return laurent_field_finish(made, f->watch, error);
}
