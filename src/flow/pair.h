/* The flow past two unit cylinders. In its frame the stream is A = -exp(-i lambda), and the bipolar
 * coordinate t = atanh(s/w) has the walls at Re t = b/2 and -b/2. */
#ifndef DRIFT_FLOW_PAIR_H
#define DRIFT_FLOW_PAIR_H

#include "flow/field.h"

/* The paper's field, in whichever of its two forms converges faster. NULL if there is no memory. */
field *pair_field(const arrangement *a, mpfr_prec_t bits);
field *elliptic_field(const arrangement *a, mpfr_prec_t bits); /* needs b > 0 */
field *modular_field(const arrangement *a, mpfr_prec_t bits);

/* For those two: sets the field's frame, walls and facts, and b and s, from the numbers as given. */
void pair_prepare(field *f, const arrangement *a, mpfr_ptr b, mpfr_ptr s);
flow_facts pair_facts(const pair *p);

/* Where a streamline is deepest in the cusp or gap between close cylinders. */
typedef struct {
    cplx w;
    double depth; /* minus the log of the flux there */
    int visits;   /* how many such places, all alike, the streamline has */
} pair_trap;

/* True if the streamline at wall `anchor`'s height + offset 2^exponent goes so deep that the rest of its
 * path adds nothing to the drift, to the precision of a double. */
bool pair_find_trap(const pair *p, int anchor, double offset, int exponent, pair_trap *trap);

#endif
