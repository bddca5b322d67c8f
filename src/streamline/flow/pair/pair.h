/* Two unit cylinders, as in Melkoumian and Protas, "Drift due to two obstacles in different arrangements",
 * which the comments call "the paper". Their frame puts cylinder 0 at w = r/2 and cylinder 1 at -r/2,
 * so that the stream is A = -exp(-i lambda). The bipolar coordinate t = atanh(s/w) has the walls at
 * Re t = b/2 and -b/2. */
#ifndef DRIFT_STREAMLINE_FLOW_PAIR_PAIR_H
#define DRIFT_STREAMLINE_FLOW_PAIR_PAIR_H

#include "streamline/flow/flow.h"

typedef struct {
    bool polar;          /* given[] is (separation, angle), not (dx, dy) */
    double given[2];     /* exact; all below is rounded */
    double r, b, s;      /* b = acosh(r/2), s = sinh b; both are 0 at contact */
    double cosine, sine; /* of lambda */
} pair;

/* The second cylinder at (-dx, dy), or at dx = r cos lambda, dy = r sin lambda. */
drift_code pair_from_offsets(pair *p, double dx, double dy, drift_error *error);
drift_code pair_from_polar(pair *p, double separation, double angle, drift_error *error);

/* The added mass, from its closed form. */
flow_facts pair_facts(const pair *p);
/* Sets an MPFR field's frame, wall heights and facts, and b and s, to all their digits. */
void pair_set_exactly(const pair *p, mp_field *f, mpfr_ptr b, mpfr_ptr s);
/* As find_throat in flow_methods. See throat.c. */
bool pair_find_throat(const pair *p, int body, double offset, int exponent, throat *found);

#endif
